//! Solids on backgrounds whose cells reach under their collars. The known values are NGSolve's, on
//! fitted meshes.

use approx::assert_relative_eq;
use multimesh::prelude::*;
use multimesh_tests::bodies::{grid_round, shell, solid};
use multimesh_tests::obstacles::{Obstacles, TOLERANCE};

/// A blade 0.04 thick that leaves a gap of 0.1 above the floor, in a collar 0.06 wide.
fn gate() -> Body<2> {
    let xs = [
        -0.08, -0.055, -0.036, -0.025, -0.02, -0.015, 0.0, 0.015, 0.02, 0.025, 0.036, 0.055, 0.08,
    ];
    let mut ys = vec![
        -0.02, 0.02, 0.05, 0.07, 0.085, 0.095, 0.1, 0.105, 0.115, 0.13,
    ];
    ys.extend((0..22).map(|i| 0.15 + 0.05 * f64::from(i)));
    solid(grid_round([&xs, &ys], |[x, y]| {
        x.abs() < 0.02 && 0.1 < y && y < 1.1
    }))
}

fn under_pressure(cells: [usize; 2]) -> Body<2> {
    Body::new(Mesh::cuboid([0.0; 2], [4.0, 1.0], cells).unwrap())
        .boundary("xmin", Condition::pressure(100.0))
        .boundary("xmax", Condition::outflow())
}

fn gate_in(cells: [usize; 2], x: f64) -> Stokes<2> {
    Stokes::new(under_pressure(cells)).with(gate().translate([x, 0.0]))
}

fn flux(problem: Stokes<2>) -> f64 {
    problem
        .solve()
        .unwrap()
        .load(MeshId(0), "xmax")
        .unwrap()
        .flux
}

#[test]
fn no_fluid_passes_through_a_gate_on_any_background() {
    assert!(flux(gate_in([16, 4], 2.03).refine(false)) > 0.2);
    for cells in [[16, 4], [1, 1], [2, 40], [60, 1], [31, 7]] {
        for x in [2.03, 2.0, 1.37] {
            assert_relative_eq!(flux(gate_in(cells, x)), 0.04886, max_relative = 0.01);
        }
    }
}

fn channel_with_cylinder(cells: [usize; 2]) -> Stokes<2> {
    let profile = Function::vector(|[_, y]| [4.0 * y * (1.0 - y), 0.0]);
    let channel = Body::new(Mesh::cuboid([0.0; 2], [8.0, 1.0], cells).unwrap())
        .boundary("xmin", Condition::velocity(profile))
        .boundary("xmax", Condition::outflow());
    Stokes::new(channel).with(solid(shell([0.2; 2], [0.35; 2], 16, 6)))
}

#[test]
fn a_cylinder_has_its_drag_wherever_it_is_moved_and_leaves_no_cells_behind() {
    for cells in [[16, 8], [1, 1], [4, 32]] {
        let mut solver = Solver::new(&channel_with_cylinder(cells)).unwrap();
        let mut counts = Vec::new();
        for x in [4.03, 2.5, 5.81, 4.03] {
            solver
                .place(MeshId(1), Pose::new(Rotation::IDENTITY, [x, 0.5]))
                .unwrap();
            let flow = solver.solve().unwrap();
            let drag = flow.total_load(MeshId(1)).unwrap().force[0];
            assert_relative_eq!(drag, 48.395, max_relative = 0.01);
            assert_relative_eq!(
                flow.load(MeshId(0), "xmax").unwrap().flux,
                2.0 / 3.0,
                epsilon = 1e-9
            );
            counts.push(flow.unknown_count());
        }
        assert_eq!(counts[0], counts[3]);
    }
}

#[test]
fn a_background_that_is_fine_enough_keeps_its_cells() {
    let mut solver = Solver::new(&channel_with_cylinder([56, 7])).unwrap();
    solver
        .place(MeshId(1), Pose::new(Rotation::IDENTITY, [4.03, 0.5]))
        .unwrap();
    assert_eq!(
        solver.overlay().unwrap().mesh(MeshId(0)).cell_count(),
        2 * 56 * 7
    );
}

#[test]
fn a_coarse_mesh_on_top_of_a_solid_is_refined_too() {
    let patch = Mesh::cuboid([3.0, 0.1], [5.0, 0.9], [2, 1]).unwrap();
    let mut solver = Solver::new(&channel_with_cylinder([56, 7]).with(patch)).unwrap();
    solver
        .place(MeshId(1), Pose::new(Rotation::IDENTITY, [4.03, 0.5]))
        .unwrap();
    let drag = solver.solve().unwrap().total_load(MeshId(1)).unwrap().force[0];
    assert_relative_eq!(drag, 48.395, max_relative = 0.02);

    let cover = Mesh::cuboid([1.0, -0.2], [3.0, 1.2], [3, 3]).unwrap();
    assert_relative_eq!(
        flux(gate_in([16, 4], 2.03).with(cover)),
        0.04886,
        max_relative = 0.02
    );
}

#[test]
fn a_jump_in_cell_size_beyond_a_collar_is_graded() {
    let square = |half: f64, cells| Mesh::cuboid([-half; 2], [half; 2], [cells; 2]).unwrap();
    let shear = Condition::velocity(Function::vector(|[_, y]| [y, 0.0]));
    let sides = ["xmin", "xmax", "ymin", "ymax"].into_iter();
    let far = sides.fold(Body::new(square(405.0, 8)), |far, side| {
        far.boundary(side, shear.clone())
    });
    let disc = solid(shell([1.0; 2], [1.5; 2], 32, 5)).motion(Motion::free());
    let problem = Stokes::new(far)
        .with_all([
            square(135.0, 8),
            square(45.0, 8),
            square(15.0, 8),
            square(5.0, 24),
        ])
        .with_all([[3.0, 0.3], [-3.0, -0.3]].map(|at| disc.clone().translate(at)));
    let velocity = problem.solve().unwrap().states()[5].velocity;
    assert_relative_eq!(velocity[..], [0.26753, -0.00986][..], epsilon = 1e-3);
}

fn random_flows<const D: usize>(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let flow = Obstacles::<D>::random(seed);
        let deviation = flow.deviation().unwrap();
        assert!(deviation < TOLERANCE, "{seed}: {deviation} in {flow:?}");
    }
}

#[test]
fn random_flows_past_solids_are_those_on_a_fine_background() {
    random_flows::<2>(0..16);
    random_flows::<3>(0..1);
}

#[test]
fn a_box_of_needles_is_shortened_and_not_thinned() {
    let duct = Mesh::cuboid([0.0; 3], [8.0, 1.0, 1.0], [2, 16, 16]).unwrap();
    let duct = duct.with_boundary_where("port", |facet| {
        facet.corners().iter().all(|x| x[1] == 0.0 && x[2] <= 0.5)
    });
    let sphere = solid(shell([0.2; 3], [0.32; 3], 3, 2)).translate([4.03, 0.5, 0.5]);
    let overlay = Solver::new(&Stokes::new(duct).with(sphere))
        .unwrap()
        .overlay()
        .unwrap();
    let fine = overlay.mesh(MeshId(0));
    let port = fine
        .boundary("port")
        .unwrap()
        .iter()
        .map(|&facet| fine.facet(facet).measure());
    assert_relative_eq!(port.sum::<f64>(), 4.0, epsilon = 1e-12);
    assert!(
        (15_000..40_000).contains(&fine.cell_count()),
        "{}",
        fine.cell_count()
    );
}

#[test]
fn needles_that_would_take_too_many_cells_are_refused() {
    let duct = Mesh::cuboid([-4.0, -0.5, -0.5], [4.0, 0.5, 0.5], [1, 24, 24]).unwrap();
    let turned = Body::new(duct).rotate(Rotation::from_vector([0.0, 0.0, 0.1]));
    let problem = Stokes::new(turned).with(solid(shell([0.2; 3], [0.32; 3], 3, 2)));
    let refusal = Solver::new(&problem).unwrap().overlay().unwrap_err();
    assert!(refusal.to_string().contains("less stretched"), "{refusal}");
}

#[test]
fn no_fluid_passes_round_the_mouth_of_a_long_gap() {
    // The collar is 0.04 wide at the block's sides, and reaches far through the floor.
    let mut xs = vec![-0.34, -0.32, -0.31, -0.304];
    xs.extend([-0.3, -0.296, -0.29, -0.28, -0.25, -0.2, -0.1]);
    xs.extend(xs.clone().iter().rev().map(|x| -x));
    let mut ys = vec![-0.1, 0.0, 0.015, 0.028, 0.036, 0.04, 0.044, 0.052, 0.07];
    ys.extend((2..26).map(|i| 0.05 * f64::from(i)));
    let block = solid(grid_round([&xs, &ys], |[x, y]| {
        x.abs() < 0.3 && 0.04 < y && y < 1.1
    }));
    for cells in [[16, 4], [1, 1], [2, 1], [24, 6]] {
        let problem = Stokes::new(under_pressure(cells)).with(block.clone().translate([2.0, 0.0]));
        assert_relative_eq!(flux(problem), 8.191e-4, max_relative = 0.01);
    }
}
