//! Forms that are not Stokes's own, through the blocks and the fast solvers, against the general
//! direct solver.

use std::array::from_fn;
use std::sync::Arc;

use multimesh_form::*;
use multimesh_mesh::{Mesh, Rotation};
use multimesh_overlay::MeshId;
use multimesh_solver::{Kind, Options};
use multimesh_space::{Constraints, Space};

use super::blocks::{Assemblers, Blocks};
use super::forms::Forms;
use super::setting::Setting;
use super::solve::{Solution, System};
use crate::fluid::Fluid;
use crate::{Body, Condition, Error, Formulation, Motion, Solver, Stokes};

const U: Symbol = trial(0);
const P: Symbol = trial(1);
const V: Symbol = test(0);
const Q: Symbol = test(1);

/// A box with an inflow that is not zero in any component, an outflow, and a patch across its floor.
struct Channel<const D: usize> {
    solver: Solver<D>,
    fluid: Arc<Fluid<D>>,
    setting: Setting<D>,
}

fn inflow<const D: usize>(x: [f64; D]) -> [f64; D] {
    let bump: f64 = x[1..].iter().map(|x| 4.0 * x * (1.0 - x)).product();
    from_fn(|c| bump / (c + 1) as f64)
}

impl<const D: usize> Channel<D> {
    fn new(formulation: Formulation) -> Self {
        let cells = if D == 2 { 10 } else { 3 };
        let channel = Body::new(Mesh::cuboid([0.0; D], [1.0; D], [cells; D]).unwrap())
            .boundary("xmin", Condition::velocity(Function::vector(inflow::<D>)))
            .boundary("xmax", Condition::outflow());
        let corner = from_fn(|axis| if axis == 1 { -0.1 } else { 0.4 });
        let patch = Mesh::cuboid(corner, corner.map(|x| x + 0.4), [cells / 2; D]).unwrap();
        let patch = Body::new(patch).rotate(Rotation::from_vector([0.0, 0.0, 0.3]));
        Self::of(Stokes::new(channel).with(patch).formulation(formulation))
    }

    fn of(problem: Stokes<D>) -> Self {
        let mut solver = Solver::new(&problem.force([1.0; D])).unwrap();
        let fluid = solver.fluid().unwrap();
        let overlay = fluid.overlay.clone();
        let parts = [Space::vector(&overlay, 2), Space::scalar(&overlay, 1)];
        let space = Space::mixed(parts.map(Result::unwrap)).unwrap();
        let setting = Setting::new(
            &solver.problem,
            &fluid,
            space,
            &solver.states(0.0).unwrap(),
            0.0,
        );
        Self {
            setting: setting.unwrap(),
            fluid,
            solver,
        }
    }

    /// Stokes's own forms, with more on the left.
    fn forms_with(&self, more: Form) -> Forms {
        let forms = Forms::new(&self.solver.problem, &self.setting).unwrap();
        Forms {
            bilinear: forms.bilinear + more,
            ..forms
        }
    }

    fn solve(&self, forms: &Forms, kind: Kind) -> Result<Solution<D>, Error> {
        let (problem, states) = (&self.solver.problem, self.solver.states(0.0)?);
        let system = System::of_forms(
            forms,
            problem,
            &self.fluid,
            &self.setting,
            &states,
            &mut Assemblers::once(),
        )?;
        system.solve(&self.setting, states, None, &Options::default().kind(kind))
    }

    /// Checks the field and the reactions of both kinds of solver.
    fn check(&self, forms: &Forms, most_iterations: usize) {
        let space = &self.setting.space;
        let mut given = Constraints::new(space)
            .on(0, MeshId(0), "xmin", inflow::<D>)
            .unwrap();
        for wall in &["ymin", "ymax", "zmin", "zmax"][..2 * (D - 1)] {
            given = given.on(0, MeshId(0), wall, |_| [0.0; D]).unwrap();
        }
        let known = solve(&forms.bilinear, &forms.linear, &given).unwrap();
        let (matrix, load) = (
            forms.bilinear.matrix(space).unwrap(),
            forms.linear.vector(space).unwrap(),
        );
        let residual = |row: usize| {
            let (columns, entries) = matrix.row(row);
            let values = columns.iter().map(|&j| known.values()[j as usize]);
            values.zip(entries).map(|(x, a)| a * x).sum::<f64>() - load[row]
        };
        // The general solver shares the elimination, so its own answer is checked on the whole matrix.
        let mut is_given = vec![false; load.len()];
        for (dof, value) in given.values() {
            is_given[dof] = true;
            assert_eq!(known.values()[dof], value);
        }
        assert!((0..load.len()).all(|row| is_given[row] || residual(row).abs() < 1e-11));

        let plain = self
            .solve(&self.forms_with(Form::default()), Kind::Direct)
            .unwrap();
        assert!(
            distance(plain.field.values(), known.values()) > 0.1,
            "the added terms matter"
        );
        for kind in [Kind::Direct, Kind::Iterative] {
            let found = self.solve(forms, kind).unwrap();
            let (error, report) = (
                distance(found.field.values(), known.values()),
                &found.report,
            );
            assert!(error < 1e-7, "{kind:?}: {error:e}");
            assert!(
                report.kind == kind && report.iterations <= most_iterations,
                "{report:?}"
            );
            assert_eq!(D * found.reactions.len(), given.values().count());
            for (node, reaction) in found.reactions {
                let expected: [f64; D] = from_fn(|c| residual(D * node + c));
                assert!(distance(&reaction, &expected) < 1e-9);
            }
        }
    }
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, f64::max)
}

/// (w·∇u, v): one scalar matrix for all components, which is not symmetric.
fn convection<const D: usize>() -> Form {
    let wind = Function::vector(|x: [f64; D]| from_fn(|c| if c == 0 { 20.0 } else { 5.0 * x[0] }));
    inner(dot(grad(U), wind), V) * dX
}

/// 2 (ε(u), ε(v)), less the (∇u, ∇v) that Stokes's form has already.
fn strain() -> Form {
    let epsilon = |w: Symbol| 0.5 * (grad(w) + transpose(grad(w)));
    2.0 * inner(epsilon(U), epsilon(V)) * dX - inner(grad(U), grad(V)) * dX
}

/// (u·∇w, v), as Newton's method adds it: not symmetric, and it couples the components.
fn newton<const D: usize>() -> Form {
    let shear: [[f64; D]; D] = from_fn(|i| from_fn(|j| if i < j { 15.0 } else { 0.0 }));
    inner(dot(Function::tensor(move |_: [f64; D]| shear), U), V) * dX
}

#[test]
fn an_unsymmetric_form_with_given_velocities_agrees_with_the_general_solver() {
    let plane = Channel::<2>::new(Formulation::robust());
    plane.check(&plane.forms_with(convection::<2>()), 100);
    let space = Channel::<3>::new(Formulation::robust());
    space.check(&space.forms_with(convection::<3>()), 100);
}

#[test]
fn a_form_in_the_strain_agrees_with_the_general_solver() {
    let plane = Channel::<2>::new(Formulation::robust());
    plane.check(&plane.forms_with(strain()), 100);
    let space = Channel::<3>::new(Formulation::robust());
    space.check(&space.forms_with(strain()), 100);
}

#[test]
fn a_form_with_no_symmetry_in_any_block_agrees_with_the_general_solver() {
    let drift = 1e-3 * dot(grad(P), [1.0, 0.5]) * Q * dX + 0.5 * component(U, 0) * Q * dX;
    let channel = Channel::<2>::new(Formulation::paper());
    channel.check(
        &channel.forms_with(convection::<2>() + newton::<2>() + drift),
        100,
    );
}

#[test]
fn one_component_with_a_term_of_its_own_keeps_it() {
    let channel = Channel::<2>::new(Formulation::robust());
    channel.check(
        &channel.forms_with(50.0 * component(U, 1) * component(V, 1) * dX),
        100,
    );
}

#[test]
fn stokes_own_forms_assemble_no_block_that_they_do_not_need() {
    for (formulation, has_divergence) in [
        (Formulation::robust(), false),
        (Formulation::paper().symmetric(true), false),
        (Formulation::paper(), true),
    ] {
        let channel = Channel::<3>::new(formulation);
        let (forms, space) = (channel.forms_with(Form::default()), &channel.setting.space);
        let blocks = Blocks::assemble(&forms, space, &mut Assemblers::once()).unwrap();
        assert!(blocks.coupling.is_none());
        assert_eq!(blocks.unsymmetric.is_some(), has_divergence);
    }
}

#[test]
fn a_term_that_fits_no_block_is_an_error() {
    let channel = Channel::<2>::new(Formulation::robust());
    let third_field = channel.solve(&channel.forms_with(trial(2) * Q * dX), Kind::Auto);
    assert!(matches!(
        third_field,
        Err(Error::Form(multimesh_form::Error::NoPart { .. }))
    ));
    let no_trial = channel.solve(&channel.forms_with(Q * dX), Kind::Auto);
    assert!(matches!(
        no_trial,
        Err(Error::Form(multimesh_form::Error::Arity { .. }))
    ));
}

#[test]
fn terms_that_the_border_or_the_null_space_would_get_wrong_are_errors() {
    let square = |half: f64| [[-half, -half], [half, -half], [half, half], [-half, half]];
    let cells = (0..4).flat_map(|i| [i, (i + 1) % 4, i + 4, (i + 1) % 4, (i + 1) % 4 + 4, i + 4]);
    let collar = Mesh::new([square(0.2), square(0.4)].concat(), cells.collect()).unwrap();
    let collar = collar
        .with_boundary("wall", &[0, 1, 1, 2, 2, 3, 3, 0])
        .unwrap();
    let body = Body::new(collar).boundary("wall", Condition::wall());
    let tank = Mesh::cuboid([-1.0; 2], [1.0; 2], [10; 2]).unwrap();
    let tank = Channel::of(Stokes::new(tank).with(body.motion(Motion::free())));

    assert!(
        tank.solve(&tank.forms_with(Form::default()), Kind::Auto)
            .is_ok()
    );
    for more in [strain(), -1e-3 * P * Q * dX] {
        let outcome = tank.solve(&tank.forms_with(more), Kind::Auto);
        assert!(matches!(outcome, Err(Error::Unsupported { .. })));
    }
}
