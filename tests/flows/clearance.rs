//! Pistons, vanes and gears that are drawn with no clearance.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use approx::assert_relative_eq;
use multimesh::prelude::*;
use multimesh::stokes::{BodyError, Error, Warning};
use multimesh_tests::bodies::{grid_round, shell, solid};

/// A duct from 0.3 to 0.6 across, which no sum of its middle and half its width gives exactly.
fn duct<const D: usize>(turn: Rotation<D>, ends: Condition) -> Body<D> {
    let [min, max] = [[0.0, 0.3], [1.2, 0.6]].map(|sides| from_fn(|axis| sides[axis.min(1)]));
    let mesh = Mesh::cuboid(min, max, from_fn(|axis| [12, 3][axis.min(1)])).unwrap();
    let duct = Body::new(mesh.mapped(|x| turn.apply(x)).unwrap());
    duct.boundary("xmin", ends.clone()).boundary("xmax", ends)
}

/// A piston of the duct's own width, plus some clearance.
fn piston<const D: usize>(turn: Rotation<D>, x: f64, clearance: f64) -> Body<D> {
    let half = 0.15 - clearance;
    let (along, across) = ([-0.2, -0.1, 0.0, 0.1, 0.2], [-0.25, -half, 0.0, half, 0.25]);
    let lines = from_fn(|axis| if axis == 0 { &along[..] } else { &across[..] });
    let mesh = grid_round(lines, |x| {
        x[0].abs() < 0.1 && x.iter().all(|x| x.abs() < half)
    });
    let at = turn.apply(from_fn(|axis| if axis == 0 { x } else { 0.45 }));
    solid(mesh).rotate(turn).translate(at)
}

fn along<const D: usize>(turn: Rotation<D>) -> [f64; D] {
    turn.apply(from_fn(|axis| f64::from(axis == 0)))
}

fn piston_with_rounding<const D: usize>() {
    let mut forces = Vec::new();
    for (angle, clearance) in [
        (0.0, -1e-9),
        (0.0, 0.0),
        (0.0, 3e-16),
        (0.3, 0.0),
        (2.1, 1e-15),
    ] {
        let turn = Rotation::<D>::from_vector([0.0, 0.0, angle]);
        let moving = piston(turn, 0.5, clearance).motion(Motion::fixed().velocity(along(turn)));
        let flow = Stokes::new(duct(turn, Condition::outflow()))
            .with(moving)
            .solve()
            .unwrap();
        let flux = flow.load(MeshId(0), "xmax").unwrap().flux;
        assert_relative_eq!(flux, 0.3_f64.powi(D as i32 - 1), max_relative = 1e-8);
        // The friction of a sliding piston has no limit.
        assert!(matches!(flow.warnings()[..], [Warning::Inaccurate { .. }]));
        forces.push(
            turn.inverse()
                .apply(flow.total_load(MeshId(1)).unwrap().force)[0],
        );
    }
    assert!(
        forces
            .iter()
            .all(|force| (force / forces[0] - 1.0).abs() < 0.02),
        "{forces:?}"
    );
}

#[test]
fn a_gap_within_rounding_is_closed() {
    piston_with_rounding::<2>();
    piston_with_rounding::<3>();
}

#[test]
fn a_free_piston_and_a_compressed_chamber_are_refused_for_what_they_are() {
    let turn = Rotation::<2>::IDENTITY;
    let fed = duct(turn, Condition::outflow()).boundary("xmin", Condition::velocity([1.0, 0.0]));
    let free = piston(turn, 0.5, 0.0).motion(Motion::fixed().force([0.0; 2]));
    let refusal = Stokes::new(fed).with(free).solve().unwrap_err();
    assert!(
        matches!(
            refusal,
            Error::Body {
                cause: BodyError::FreeOutsideFluid,
                ..
            }
        ),
        "{refusal}"
    );

    // The second chamber is a thirtieth of a cell thick.
    for x in [0.9, 0.7033] {
        let ram = piston(turn, 0.5, 0.0)
            .named("ram")
            .motion(Motion::fixed().velocity([1.0, 0.0]));
        let problem =
            Stokes::new(duct(turn, Condition::outflow())).with_all([ram, piston(turn, x, 0.0)]);
        let refusal = problem.solve().unwrap_err();
        assert!(
            matches!(refusal, Error::Sealed { .. }) && refusal.to_string().contains("`ram.wall`"),
            "{refusal}"
        );
    }
}

/// Takes the square [−1, 1]² in the first two coordinates onto a disc.
fn rounded<const D: usize>(mut x: [f64; D], radius: f64) -> [f64; D] {
    let [u, v] = [x[0], x[1]];
    (x[0], x[1]) = (
        radius * u * (1.0 - 0.5 * v * v).sqrt(),
        radius * v * (1.0 - 0.5 * u * u).sqrt(),
    );
    x
}

/// The fluxes out of a pump's ports and the fluid's area, at each of some steps of a turn.
fn one_turn(problem: &Stokes<2>, steps: usize) -> Vec<[f64; 3]> {
    let flows = Simulation::new(problem, TAU, steps)
        .unwrap()
        .map(Result::unwrap);
    let read = |flow: Flow<2>| {
        let flux = |port| flow.load(MeshId(0), port).unwrap().flux;
        [flux("in"), flux("out"), flow.overlay().volume()]
    };
    flows.take(steps).map(read).collect()
}

fn with_ports(mesh: Mesh<2>, port: impl Fn([f64; 2]) -> f64) -> Body<2> {
    let mesh = mesh
        .with_boundary_where("in", |facet| port(facet.centroid()) < 0.0)
        .with_boundary_where("out", |facet| port(facet.centroid()) > 0.0);
    Body::new(mesh)
        .boundary("in", Condition::outflow())
        .boundary("out", Condition::outflow())
}

#[test]
fn vanes_with_the_radius_of_their_bore_run_a_whole_turn() {
    let bore = Mesh::cuboid([-1.0; 2], [1.0; 2], [13; 2])
        .unwrap()
        .mapped(|x| rounded(x, 1.0))
        .unwrap();
    let bore = with_ports(bore, |[x, y]| if y.abs() < 0.3 { x } else { 0.0 });
    let across = [-0.36, -0.24, -0.12, -0.04, 0.04, 0.12, 0.24, 0.36];
    let length: Vec<_> = (-12..=12).map(|i| f64::from(i) / 10.0).collect();
    let blade = grid_round([&across, &length], |[x, y]| x.abs() < 0.12 && y.abs() < 1.0);
    let blade = solid(
        blade
            .mapped(|[x, y]| [x, y * (1.0 - x * x).sqrt()])
            .unwrap(),
    )
    .motion(Motion::fixed().spin(1.0));
    // A second blade seals chambers in between the ports.
    for angles in [&[1.0][..], &[1.0, 91.0]] {
        let blades = angles
            .iter()
            .map(|&angle| blade.clone().rotate(Rotation::degrees(angle)));
        let steps = one_turn(&Stokes::new(bore.clone()).with_all(blades), 37);
        for [inflow, outflow, area] in &steps {
            assert!(
                (inflow + outflow).abs() < 0.02 && (area - steps[0][2]).abs() < 2e-3,
                "{steps:?}"
            );
        }
    }
}

#[test]
fn a_lobe_pump_with_no_clearance_delivers_its_displacement() {
    // Three lobes, traced by a circle that rolls outside and inside the pitch circle by turns.
    const ROLLING: f64 = 1.0 / 6.0;
    const TIP: f64 = 1.0 + 2.0 * ROLLING;
    let cycloid = |[x, y]: [f64; 2]| {
        let t = y.atan2(x);
        let a = ROLLING * (3.0 * t).sin().signum();
        let [cos, sin] = [f64::cos, f64::sin].map(|f| (1.0 + a) * f(t) - a * f((1.0 + a) / a * t));
        [cos, sin].map(|coordinate| coordinate * x.hypot(y))
    };
    let rotor =
        shell([1.0; 2], [1.25; 2], 27, 3).mapped(|x| cycloid(Rotation::degrees(1.0).apply(x)));
    let rotor = solid(rotor.unwrap()).centre([0.0; 2]);
    let rotors = [-1.0, 1.0].map(|side| {
        let rotor = rotor
            .clone()
            .rotate(Rotation::degrees(30.0))
            .translate([side, 0.0]);
        rotor.motion(Motion::fixed().spin(-side))
    });
    let casing = Mesh::cuboid([-2.0, -1.0], [2.0, 1.0], [40, 20])
        .unwrap()
        .mapped(|[u, v]| {
            let [x, y] = rounded([(u.abs() - 1.0).max(0.0), v], TIP);
            [u.clamp(-1.0, 1.0) + u.signum() * x, y]
        });
    let casing = with_ports(
        casing.unwrap(),
        |[x, y]| if x.abs() < 0.5 { -y } else { 0.0 },
    );

    let steps = one_turn(&Stokes::new(casing).with_all(rotors), 23);
    let mean = steps.iter().map(|[_, outflow, _]| outflow).sum::<f64>() / 23.0;
    let rotor_area = PI * (1.0 + 2.0 * ROLLING * ROLLING);
    // Some 2% slips back between the lobes, whose polygons do not quite meet.
    assert_relative_eq!(mean, TIP * TIP - rotor_area / PI, max_relative = 0.03);
}

fn pipe(length: [f64; 2], cells: [usize; 3]) -> Mesh<3> {
    let mesh = Mesh::cuboid([-1.0, -1.0, length[0]], [1.0, 1.0, length[1]], cells).unwrap();
    mesh.mapped(|x| rounded(x, 0.5)).unwrap()
}

#[test]
fn a_piston_with_the_radius_of_its_pipe_pushes_its_whole_section() {
    let bore = pipe([0.0, 2.0], [4, 4, 8]);
    let section = bore.volume() / 2.0;
    let ends = Body::new(bore).boundary("zmax", Condition::outflow());

    let face = Body::new(pipe([0.5, 0.9], [5, 5, 2])).boundary("zmin", Condition::wall());
    let (across, along) = (
        [-1.4, -1.0, -0.6, -0.2, 0.2, 0.6, 1.0, 1.4],
        [0.3, 0.5, 0.7, 0.9, 1.1],
    );
    let whole = grid_round([&across, &across, &along], |[x, y, z]| {
        x.abs().max(y.abs()) < 1.0 && (z - 0.7).abs() < 0.2
    });
    let whole = whole.mapped(|[x, y, z]| {
        let out = x.abs().max(y.abs()).max(1.0);
        rounded([x / out, y / out, z], 0.5 * out)
    });
    let open_ends = ends.clone().boundary("zmin", Condition::outflow());
    for (ends, piston) in [(ends, face), (open_ends, solid(whole.unwrap()))] {
        let turned = piston.rotate(Rotation::from_vector([0.0, 0.0, 0.2]));
        let moving = turned.motion(Motion::fixed().velocity([0.0, 0.0, 1.0]));
        let flow = Stokes::new(ends).with(moving).solve().unwrap();
        assert_relative_eq!(
            flow.load(MeshId(0), "zmax").unwrap().flux,
            section,
            max_relative = 1e-6
        );
    }
}

#[test]
fn a_true_clearance_under_a_moving_chamfered_gate_stays_open() {
    let (xs, ys) = (
        [-0.4, -0.25, -0.1, 0.1, 0.25, 0.4],
        [-0.1, 0.005, 0.2, 0.5, 0.8, 1.1, 1.3],
    );
    let gate = grid_round([&xs, &ys], |[x, y]| x.abs() < 0.25 && 0.005 < y && y < 1.1);
    let gate = solid(
        gate.mapped(|[x, y]| [x, y + 0.55 * (x.abs() - 0.1).clamp(0.0, 0.15)])
            .unwrap(),
    );
    let channel = Body::new(Mesh::cuboid([-1.0, 0.0], [1.0, 1.0], [20, 10]).unwrap())
        .boundary("xmin", Condition::pressure(100.0))
        .boundary("xmax", Condition::outflow());
    let flow = Stokes::new(channel)
        .with(gate.motion(Motion::fixed()))
        .solve()
        .unwrap();
    assert!(flow.at([0.0, 0.002]).is_some());
    assert!(matches!(
        flow.warnings()[..],
        [Warning::UnresolvedGap { .. }, Warning::Inaccurate { .. }]
    ));
}
