//! Iteration counts stay flat, and the default tolerance gives away no accuracy.

use multimesh::prelude::*;
use multimesh::solver::{Approach, Kind, Options};
use multimesh_tests::arrays::settling_spheres;
use multimesh_tests::bodies::{shell, solid, stretched};
use multimesh_tests::layouts::{background, cube, paper, turned_box};
use multimesh_tests::smooth::{ball, bowl, space};
use multimesh_tests::solutions::Solution;

use crate::{difference, gmsh, gmsh_body, largest};

fn by_multigrid<const D: usize>(problem: Stokes<D>) -> Flow<D> {
    let options = Options::default().kind(Kind::Iterative);
    problem.solver_options(options).solve().unwrap()
}

fn assert_flat<const D: usize>(problems: impl IntoIterator<Item = Stokes<D>>) {
    let count = |problem| by_multigrid(problem).report().iterations;
    let counts: Vec<_> = problems.into_iter().map(count).collect();
    let (least, most) = (counts.iter().min().unwrap(), counts.iter().max().unwrap());
    assert!(3 * most <= 4 * least && *most < 60, "{counts:?}");
}

fn vortex<const D: usize>(stack: Vec<Mesh<D>>) -> Stokes<D> {
    Solution::vortex::<D>().problem(stack)
}

#[test]
fn cells_shrink() {
    assert_flat([16, 32, 96].map(|n| vortex(paper(8, n))));
    assert_flat([6, 12].map(|n| vortex(cube(1, n))));
}

#[test]
fn meshes_pile_up() {
    assert_flat([0, 2, 32].map(|count| vortex(paper(count, 32))));
    assert_flat([0, 4].map(|count| vortex(cube(count, 6))));
}

#[test]
fn slivers_thin() {
    let upper = |width: f64| turned_box([0.25 + width; 2], [0.7; 2], Rotation::IDENTITY, 32);
    assert_flat([1e-2, 1e-6, 1e-14].map(|width| vortex(vec![background(32), upper(width)])));
}

#[test]
fn a_body_crosses_a_gmsh_mesh() {
    let collar = gmsh_body::<2>("collar").motion(Motion::fixed().spin(1.0));
    assert_flat(
        [0.0, 0.7, 1.5]
            .map(|x| Stokes::new(gmsh::<2>("disc")).with(collar.clone().translate([x, 0.0]))),
    );
}

#[test]
fn a_channel_lengthens() {
    assert_flat([1, 10, 100].map(|length| {
        let mesh = Mesh::cuboid([0.0; 2], [length as f64, 1.0], [6 * length, 6]).unwrap();
        let inflow = Condition::velocity(Function::vector(|[_, y]| [y * (1.0 - y), 0.0]));
        Stokes::new(
            Body::new(mesh)
                .boundary("xmin", inflow)
                .boundary("xmax", Condition::outflow()),
        )
    }));
}

#[test]
fn bodies_are_set_free() {
    let iterations = |motion: Motion<2>| {
        let cavity = Body::new(background(36)).boundary("ymax", Condition::velocity([1.0, 0.0]));
        let disc = solid(shell([0.06; 2], [0.12; 2], 8, 4)).motion(motion);
        let place = |i: u8| [i % 3, i / 3].map(|at| (f64::from(at) + 0.5) / 3.0);
        let discs = (0..9).map(|i| disc.clone().translate(place(i)));
        Stokes::new(cavity)
            .with_all(discs)
            .solve()
            .unwrap()
            .report()
            .iterations
    };
    let (fixed, free) = (iterations(Motion::fixed()), iterations(Motion::free()));
    assert!(4 * free <= 5 * fixed, "{free} against {fixed}");
}

#[test]
fn multigrid_passes_the_patch_test() {
    let patch = Solution::patch([0.0; 3], 1.0);
    let errors = patch.errors(&by_multigrid(patch.problem(cube(1, 10))));
    assert!(largest(errors) < 5e-10, "{errors:?}");
}

/// The background is large enough for most of its sums to be kept from an earlier step.
#[test]
fn kept_sums_equal_fresh_ones() {
    let disc =
        solid(shell([0.02; 2], [0.04; 2], 4, 2)).motion(Motion::fixed().velocity([1.0, 0.3]));
    let at = |shift| Stokes::new(background(128)).with(disc.clone().translate(shift));
    let mut solver = Solver::new(&at([0.0; 2])).unwrap();
    for shift in [[0.1, 0.1], [0.11, 0.12], [0.8, 0.5], [0.1, 0.1]] {
        solver
            .place(MeshId(1), Pose::new(Rotation::IDENTITY, shift))
            .unwrap();
        let (moved, fresh) = (solver.solve().unwrap(), at(shift).solve().unwrap());
        assert!(difference(moved.velocity(), fresh.velocity()) < 1e-9);
    }
}

/// The iterations, once the flow has been checked in the middle of the channel.
fn poiseuille<const D: usize>(sides: [usize; D], cells: [usize; D], degree: usize) -> usize {
    let flow = by_multigrid(stretched(sides, cells, degree));
    let middle = flow.overlay().mesh(MeshId(0)).bounds().centre();
    let speed = flow.at(middle).unwrap().velocity[0];
    assert!((speed - 1.0).abs() < 1e-6, "{sides:?}: {speed}");
    flow.report().iterations
}

#[test]
fn cells_stretch() {
    for degree in [2, 4] {
        let counts = [1, 50, 1000].map(|a| poiseuille([a, 1], [8, 200 / degree], degree));
        assert!(
            counts.iter().all(|&count| count <= 3 * counts[0]),
            "{counts:?}"
        );
    }
    let counts =
        [[1, 1, 1], [1000, 1, 1], [1000, 1, 1000]].map(|sides| poiseuille(sides, [8; 3], 2));
    assert!(
        counts.iter().all(|&count| count <= 3 * counts[0]),
        "{counts:?}"
    );
}

#[test]
fn cells_grow_towards_a_far_field() {
    let towed = || ball::<3>().motion(Motion::fixed().velocity([1.0, 0.0, 0.0]));
    let [near, far] = [Stokes::new(bowl(4.0)), space()]
        .map(|fluid| by_multigrid(fluid.with(towed())).report().iterations);
    assert!(far <= 2 * near, "{far} against {near}");
}

#[test]
fn free_spheres_crowd() {
    let flow = by_multigrid(settling_spheres(8));
    assert!(flow.report().iterations < 130, "{:?}", flow.report());
}

#[test]
fn a_gap_narrows_at_degree_four() {
    let [wide, narrow] = [0.1, 0.001].map(|gap| {
        let channel = Mesh::cuboid([-5.0, -2.0], [5.0, 2.0], [25, 10]).unwrap();
        let disc = gmsh_body::<2>("collar").motion(Motion::fixed().velocity([0.3, -1.0]));
        let problem = Stokes::new(channel).with(disc.translate([0.0, gap - 1.0]));
        problem.degree(4).solve().unwrap().report().clone()
    });
    assert!(
        narrow.iterations <= 3 * wide.iterations && narrow.iterations < 150,
        "{wide:?} {narrow:?}"
    );
    assert_eq!(narrow.approach, Approach::WholeLdl);
    assert!(!narrow.given_up.is_empty());
}

/// The error that the solver leaves in a body's drag, and its residual.
fn left_by_solver(problem: Stokes<3>) -> (f64, f64) {
    let tight = problem
        .clone()
        .solver_options(Options::default().tolerance(1e-12));
    let [loose, tight] = [problem, tight].map(|problem| problem.accuracy(1e-2).solve().unwrap());
    assert_eq!(loose.unknown_count(), tight.unknown_count());
    let [found, right] = [&loose, &tight].map(|flow| flow.total_load(MeshId(1)).unwrap().force[0]);
    ((found / right - 1.0).abs(), loose.report().residual)
}

#[test]
fn the_solver_stops_at_what_an_accuracy_needs() {
    let towed = ball::<3>().motion(Motion::fixed().velocity([1.0, 0.0, 0.0]));
    let (error, residual) = left_by_solver(Stokes::new(bowl(4.0)).with(towed));
    assert!(error < 1e-4 && residual > 1e-9, "{error} {residual}");

    // The far flow makes up nearly all of the right-hand side.
    let shear = Condition::velocity(Function::vector(|[_, y, _]| [y + 1.0, 0.0, 0.0]));
    let sheared = Body::container(Shape::space()).boundary("far", shear);
    let (error, _) = left_by_solver(Stokes::new(sheared).with(ball()));
    assert!(error < 1e-4, "{error}");
}

/// The wall cuts slivers from the disc's cells, which the usual cycle cannot smooth.
#[test]
fn multigrid_solves_a_narrow_bearing_at_a_high_degree() {
    let journal = ball::<2>()
        .translate([0.99, 0.0])
        .motion(Motion::fixed().spin(1.0));
    let flow = by_multigrid(Stokes::new(bowl(2.0)).with(journal).accuracy(1e-5));
    let torque = flow.total_load(MeshId(1)).unwrap().torque[2];
    // Wannier (1950).
    assert!((torque / 126.028454 + 1.0).abs() < 1e-5, "{torque}");
}

#[test]
fn needles_of_degree_four() {
    let counts = [1, 1000].map(|a| poiseuille([a, 1, 1], [4; 3], 4));
    assert!(counts[1] <= 3 * counts[0], "{counts:?}");
}

/// In this symmetric layout the slivers magnify the asymmetry of the curved walls' terms.
#[test]
fn multigrid_solves_a_sphere_near_its_container_at_degree_four() {
    let rising = ball::<3>()
        .translate([0.0, 0.0, 0.7])
        .motion(Motion::fixed().velocity([0.0, 0.0, 1.0]));
    let problem = Stokes::new(bowl(2.0)).with(rising).degree(4);
    let options = Options::default().kind(Kind::Iterative).tolerance(1e-7);
    let flow = problem.solver_options(options).solve().unwrap();
    let force = flow.total_load(MeshId(1)).unwrap().force[2];
    // That of a solve to the default tolerance on the same cells. It is not the exact force.
    assert!((force / 264.79571 + 1.0).abs() < 1e-4, "{force}");
}
