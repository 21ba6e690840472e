//! The form language, as a user who tries new forms meets it.

use approx::assert_relative_eq;
use multimesh::form::*;
use multimesh::prelude::*;
use multimesh_tests::layouts;
use multimesh_tests::solutions::Solution;

use crate::{difference, largest};

fn taylor_hood<const D: usize>(overlay: &Overlay<D>) -> Space<D> {
    Space::mixed([
        Space::vector(overlay, 2).unwrap(),
        Space::scalar(overlay, 1).unwrap(),
    ])
    .unwrap()
}

#[test]
fn the_papers_form_written_by_a_user_gives_the_librarys_velocity() {
    let (meshes, solution) = (layouts::paper(4, 8), Solution::vortex::<2>());
    let space = taylor_hood(&Overlay::new(meshes.clone()).unwrap());
    let (u, p, v, q, n, h, f) = (
        trial(0),
        trial(1),
        test(0),
        test(1),
        NORMAL,
        DIAMETER,
        &solution.force,
    );
    let (beta0, beta1, delta) = (48.0, 0.5, 0.05 / 16.0);

    let a = inner(grad(u), grad(v)) * dX
        - inner(avg(grad(u)), tensor_jump(v, n)) * dI
        - inner(avg(grad(v)), tensor_jump(u, n)) * dI
        + beta0 / h * inner(jump(u), jump(v)) * dI;
    let s = beta1 * inner(jump(grad(u)), jump(grad(v))) * dO;
    let b = |v: Symbol, q: Symbol| -div(v) * q * dX + dot(jump(v), n) * avg(q) * dI;
    let d = delta * h * h * inner(div(grad(u)) - grad(p), div(grad(v)) + grad(q)) * dC;
    let l = inner(f, v) * dX - delta * h * h * inner(f, div(grad(v)) + grad(q)) * dC;

    let walls = Constraints::new(&space)
        .on_boundary(0, |_| [0.0; 2])
        .unwrap()
        .pin(1)
        .unwrap();
    let theirs = solve(&(a + s + b(u, q) + b(v, p) + d), &l, &walls).unwrap();
    let ours = solution
        .problem(meshes)
        .formulation(Formulation::paper())
        .solve()
        .unwrap();
    assert!(difference(&theirs.part(0).unwrap(), ours.velocity()) < 1e-9);
}

#[test]
fn functionals_measure_the_geometry() {
    let overlay = Overlay::new(layouts::cube(2, 4)).unwrap();
    let value = |form: Form| form.value(&overlay).unwrap();
    let x = |axis| component(POSITION, axis);
    assert_relative_eq!(value(x(0) * x(1) * x(1) * dX), 1.0 / 6.0, epsilon = 1e-13);
    assert_relative_eq!(value(dot(POSITION, NORMAL) * ds), 3.0, epsilon = 1e-13);
    assert_relative_eq!(value(x(2) * ds.on(MeshId(0), "xmax")), 0.5, epsilon = 1e-13);
    assert_relative_eq!(
        value(1.0 * dI),
        overlay.interface_measure(),
        epsilon = 1e-13
    );
    assert_relative_eq!(value(1.0 * dK), value(1.0 * dX + 1.0 * dO), epsilon = 1e-13);
    assert_eq!(value(dot(plus(NORMAL) + minus(NORMAL), NORMAL) * dI), 0.0);
}

#[test]
fn each_restriction_narrows_a_boundary_further() {
    let overlay = Overlay::new(layouts::paper(0, 4)).unwrap();
    let length = |measure: Measure| (1.0 * measure).value(&overlay).unwrap();
    let left = || ds.on(MeshId(0), "xmin");
    assert_relative_eq!(length(left().fitted()), 1.0, epsilon = 1e-14);
    assert_relative_eq!(length(ds.at([3, 3, 5]).at([5, 3, 7])), 0.5, epsilon = 1e-14);
    assert_eq!(length(left().on(MeshId(0), "xmax")), 0.0);
    assert_eq!(length(ds.unfitted().fitted()), 0.0);
    assert!((1.0 * left().at([16])).value(&overlay).is_err());
}

#[test]
fn values_are_given_on_a_named_boundary_and_must_be_finite() {
    let space = Space::scalar(&Overlay::new(layouts::paper(2, 8)).unwrap(), 2).unwrap();
    let ends = Constraints::new(&space)
        .on(0, MeshId(0), "xmin", |_| [1.0])
        .and_then(|so_far| so_far.on(0, MeshId(0), "xmax", |_| [3.0]))
        .unwrap();
    assert_eq!(ends.values().count(), 2 * 17);
    assert!(ends.clone().on(0, MeshId(3), "xmin", |_| [1.0]).is_err());
    assert!(ends.on(0, MeshId(0), "ymin", |[x, _]| [x.ln()]).is_err());
    assert!(Field::interpolate(&space, |[x, _]| [x.ln()]).is_err());
}

#[test]
fn an_assembler_that_keeps_its_rows_gives_the_bits_of_a_fresh_one() {
    let (u, v) = (trial(0), test(0));
    let form = inner(grad(u), grad(v)) * dX + jump(u) * jump(v) * dO + avg(u) * jump(v) * dI;
    let (below, above) = (
        layouts::background(96),
        Mesh::cuboid([0.1; 2], [0.14; 2], [3; 2]),
    );
    let (above, mut assembler) = (above.unwrap(), Assembler::default());
    for shift in [0.0, 0.003, 0.02, 0.7, 0.0, 0.0] {
        let moved = above.placed(&Placement::default().translate([shift; 2]));
        let overlay = Overlay::new([below.clone(), moved.unwrap()]).unwrap();
        let space = Space::scalar(&overlay, 2).unwrap();
        let [kept, fresh] = [&mut assembler, &mut Assembler::once()].map(|assembler| {
            let blocks = assembler.blocks(&space, &[Block::new(&form, 0, 0)]);
            blocks.unwrap()[0].to_csr().unwrap()
        });
        assert!(kept == fresh, "after a shift of {shift}");
    }
}

#[test]
fn fields_have_exact_derivatives_on_cut_cells() {
    let overlay = Overlay::new(layouts::paper(8, 4)).unwrap();
    let field = Field::interpolate(&Space::scalar(&overlay, 4).unwrap(), |[x, y]| {
        [x.powi(3) * y + y * y]
    })
    .unwrap();
    let hessian = Function::tensor(|[x, y]| [[6.0 * x * y, 3.0 * x * x], [3.0 * x * x, 2.0]]);
    let (error, kink) = (grad(grad(&field)) - hessian, jump(grad(&field)));
    assert!(
        (inner(&error, &error) * dX + inner(&kink, &kink) * dO)
            .value(&overlay)
            .unwrap()
            < 1e-16
    );
    // The product and chain rules: ∫ div(f² x) = ∮ f² x·n.
    let flux = pow(&field, 3.0) * POSITION;
    assert_relative_eq!(
        (div(&flux) * dX).value(&overlay).unwrap(),
        (dot(flux, NORMAL) * ds).value(&overlay).unwrap(),
        epsilon = 1e-11
    );
}

#[test]
fn a_matrix_with_varying_coefficients_agrees_with_its_functional() {
    let overlay = Overlay::new(layouts::paper(4, 4)).unwrap();
    let space = Space::vector(&overlay, 3).unwrap();
    let rough = |seed: f64| {
        Field::new(
            &space,
            (0..space.unknown_count())
                .map(|i| (seed * i as f64).sin())
                .collect(),
        )
        .unwrap()
    };
    let (a, b, weight) = (
        rough(1.3),
        rough(2.9),
        Function::scalar(|[x, y]| 1.0 + x * y).degree(2),
    );
    let form = |u: Expr, v: Expr| {
        &weight * inner(grad(&u) + transpose(grad(&u)), grad(&v)) * dX
            + dot(dot(grad(&u), POSITION), div(grad(&v))) * HEIGHT * dC
            + &weight * dot(plus(&u), NORMAL) * trace(minus(grad(&v))) * dI
            + inner(jump(&u), avg(&v)) * dO
            + inner(outer(&u, NORMAL), IDENTITY) * component(&v, 1) * ds
    };
    let matrix = form(trial(0).into(), test(0).into())
        .matrix(&space)
        .unwrap();
    let row = |i: usize| {
        matrix
            .row(i)
            .0
            .iter()
            .zip(matrix.row(i).1)
            .map(|(&j, entry)| entry * a.values()[j as usize])
            .sum::<f64>()
    };
    let product: f64 = (0..matrix.rows()).map(|i| b.values()[i] * row(i)).sum();
    assert_relative_eq!(
        product,
        form((&a).into(), (&b).into()).value(&overlay).unwrap(),
        max_relative = 1e-10
    );
    let vector = form((&a).into(), test(0).into()).vector(&space).unwrap();
    assert!(largest((0..matrix.rows()).map(|i| vector[i] - row(i))) < 1e-9 * largest(vector));
}

#[test]
fn mistakes_in_a_form_are_named() {
    let overlay = Overlay::new(layouts::paper(1, 4)).unwrap();
    let (space, u, p, v, q) = (taylor_hood(&overlay), trial(0), trial(1), test(0), test(1));
    let elsewhere = Field::interpolate(
        &Space::scalar(&Overlay::new(layouts::paper(0, 2)).unwrap(), 1).unwrap(),
        |_| [1.0],
    )
    .unwrap();
    let mistakes = [
        (
            inner(u, q) * dX,
            "`inner` cannot take a vector and a scalar",
        ),
        (u * q * dX, "`an integral` cannot take a vector"),
        (div(p) * q * dX, "`div` cannot take a scalar"),
        (jump(p) * q * dX, "need two sides"),
        (p * q * dI, "needs `jump`"),
        (dot(u, NORMAL) * q * dX, "normal only"),
        (p * p * q * dX, "must be linear"),
        (q / p * dX, "must be linear"),
        ((p + 1.0) * q * dX, "a test and a trial function"),
        (inner(grad(div(grad(p))), v) * dX, "at most twice"),
        (dot([1.0, 0.0, 0.0], u) * q * dX, "2 dimensions"),
        (trial(2) * q * dX, "no part 2"),
        (p * q * ds.on(MeshId(0), "top"), "no boundary `top`"),
        (p * q * dX.unfitted(), "ds only"),
        (p * q * dX.degree(99), "99"),
        (
            pow(component(POSITION, 0) - 0.5, 0.5) * p * q * dX,
            "the form is not a finite number",
        ),
        (
            f64::NAN * jump(p) * jump(q) * dO,
            "the form is not a finite number",
        ),
        (p * q * &elsewhere * dX, "not on the overlay"),
        (
            Function::scalar(|[x, _]| (x - 0.5).sqrt()).named("the density") * p * q * dX,
            "the density is not a finite number",
        ),
    ];
    for (form, message) in mistakes {
        let error = form.matrix(&space).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_singular_form_is_an_error() {
    let space = Space::scalar(&Overlay::new(layouts::paper(0, 4)).unwrap(), 1).unwrap();
    let result = solve(
        &(inner(grad(trial(0)), grad(test(0))) * dX),
        &(test(0) * dX),
        &Constraints::new(&space),
    );
    assert!(matches!(result, Err(Error::Solver(_))), "{result:?}");
}
