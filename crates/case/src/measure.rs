//! Filling in a report from the library's geometry and flow.

use std::array::from_fn;

use multimesh::{
    prelude::*,
    solver::{self, Kind},
    stokes::{self, Estimate, State, Volumes},
};

use crate::{
    description::{self, Description},
    error::Error,
    memory,
    problem::{Problem, point},
    report::{self, Axial, Geometry, Load, Orientation, Seconds, Snapshot},
    samples,
};

/// What every command reports.
pub fn geometry<const D: usize>(
    case: &Description,
    overlay: &Overlay<D>,
    states: &[State<D>],
    volumes: &Volumes,
) -> Geometry {
    let meshes = || (0..case.meshes.len()).map(MeshId);
    let counts: Vec<_> = meshes().map(|mesh| cut_and_hidden(overlay, mesh)).collect();
    let mesh = |mesh: MeshId| report::Mesh {
        name: case.meshes[mesh.0].name.value.clone(),
        cells: overlay.sources()[mesh.0].mesh().cell_count(),
        cut: counts[mesh.0][0],
        hidden: counts[mesh.0][1],
        volume: volumes.visible[mesh.0],
        solid_volume: volumes.solids[mesh.0],
        centre: states[mesh.0].centre.to_vec(),
        velocity: None,
        spin: None,
        orientation: None,
        load: None,
        left: states[mesh.0].left,
    };
    Geometry {
        dimension: D,
        parameters: case.parameters.clone(),
        unbounded: case.is_unbounded(),
        volume: volumes.fluid,
        interface: overlay.interface_measure(),
        meshes: meshes().map(mesh).collect(),
    }
}

/// The counts of a mesh's cells. One that crosses a periodic side is cut by that.
fn cut_and_hidden<const D: usize>(overlay: &Overlay<D>, mesh: MeshId) -> [usize; 2] {
    // Of each cell that is visible, whether it is cut.
    let mut cells = vec![None; overlay.sources()[mesh.0].mesh().cell_count()];
    for cell in overlay
        .images_of(mesh)
        .flat_map(|image| overlay.active_in(image))
    {
        cells[cell.cell().0] = Some(cell.is_cut());
    }
    [Some(true), None].map(|kind| cells.iter().filter(|&&cell| cell == kind).count())
}

/// The report of one solve. `mesh_seconds` is added to its time for the geometry.
pub fn flow<const D: usize>(
    problem: &Problem<D>,
    flow: &Flow<D>,
    mesh_seconds: f64,
) -> Result<Snapshot, Error> {
    let (case, errors) = (&problem.case, errors(problem, flow)?);
    let mut geometry = geometry(case, flow.overlay(), flow.states(), &flow.volumes());
    let mut boundaries = Vec::new();
    for (index, (given, state)) in case.meshes.iter().zip(flow.states()).enumerate() {
        let (id, mesh) = (MeshId(index), &mut geometry.meshes[index]);
        for boundary in &given.boundaries {
            let name = format!("{}.{}", given.name.value, boundary.name.value);
            boundaries.push((
                name,
                load(problem.explain(flow.load(id, &boundary.name.value))?),
            ));
        }
        if given.motion.is_some() {
            mesh.velocity = Some(state.velocity.to_vec());
            mesh.spin = Some(axial::<D>(state.spin));
            mesh.orientation = Some(orientation(given, &state.pose));
        }
        if index > 0 {
            mesh.load = match given.boundaries.len() {
                0 => None,
                1 => boundaries.last().map(|(_, load)| load.clone()),
                _ => Some(load(problem.explain(flow.total_load(id))?)),
            };
        }
    }
    let snapshot = Snapshot {
        time: case.time.is_some().then(|| flow.time()),
        geometry,
        unknowns: flow.unknown_count(),
        accuracy: accuracy_of(problem, flow)?,
        errors,
        boundaries,
        mean_velocity: problem.explain(flow.mean_velocity())?.map(Vec::from),
        pressure_gradient: case
            .is_periodic()
            .then(|| flow.pressure_gradient().to_vec()),
        probes: case
            .output
            .probes
            .iter()
            .map(|at| samples::probe(flow, point(at)))
            .collect(),
        lines: case
            .output
            .lines
            .iter()
            .map(|line| samples::line(flow, line))
            .collect(),
        sections: problem.explain(
            case.output
                .sections
                .iter()
                .map(|given| samples::section(flow, given))
                .collect(),
        )?,
        contacts: case.time.is_some().then(|| contacts(case, flow)),
        first_contact: flow.first_contact(),
        solver: solver(flow.report()),
        seconds: seconds(flow.seconds(), mesh_seconds),
        peak_megabytes: memory::peak_megabytes(),
    };
    require_finite(&results(&snapshot))?;
    Ok(snapshot)
}

/// The report of a resistance, with no warnings yet.
pub fn resistance<const D: usize>(
    problem: &Problem<D>,
    found: &stokes::Resistance<D>,
) -> Result<report::Resistance, Error> {
    let case = &problem.case;
    for row in found.matrix.iter().chain(&found.mobility) {
        require_finite(row)?;
    }
    let name = |mesh: &MeshId| case.meshes[mesh.0].name.value.clone();
    Ok(report::Resistance {
        geometry: geometry(case, &found.overlay, &found.states, &found.volumes),
        unknowns: found.unknown_count,
        accuracy: accuracy(
            problem,
            &found.estimate,
            found.shortfall.is_none(),
            &found.rounds,
        )?,
        bodies: found.bodies.iter().map(name).collect(),
        resistance: found.matrix.clone(),
        mobility: found.mobility.clone(),
        solver: solver(&found.report),
        seconds: seconds(found.seconds, problem.mesh_seconds),
        peak_megabytes: memory::peak_megabytes(),
        warnings: Vec::new(),
        unwritten: Vec::new(),
    })
}

/// How right a flow is. The rounds of a step are left out.
pub fn accuracy_of<const D: usize>(
    problem: &Problem<D>,
    flow: &Flow<D>,
) -> Result<report::Accuracy, Error> {
    let rounds = if problem.case.time.is_some() {
        &[]
    } else {
        flow.rounds()
    };
    accuracy(
        problem,
        &problem.explain(flow.estimate())?,
        flow.shortfall().is_none(),
        rounds,
    )
}

fn accuracy<const D: usize>(
    problem: &Problem<D>,
    estimate: &Estimate<D>,
    is_met: bool,
    rounds: &[stokes::Round<D>],
) -> Result<report::Accuracy, Error> {
    let Estimate {
        error,
        force,
        speed,
        flux,
        pressure,
        ..
    } = *estimate;
    require_finite(&[error, force, speed, flux, pressure])?;
    Ok(report::Accuracy {
        degree: Some(problem.stokes.degrees()[0]),
        estimated_error: Some(error),
        scales: Some(report::Scales {
            force,
            speed,
            flux,
            pressure,
        }),
        accuracy_met: problem.case.flow.accuracy.map(|_| is_met),
        rounds: rounds.iter().map(round).collect(),
    })
}

pub fn round<const D: usize>(round: &stokes::Round<D>) -> report::Round {
    report::Round {
        unknowns: round.unknown_count,
        estimated_error: round.estimate.error,
        seconds: round.seconds.total(),
    }
}

/// JSON has no way to write a number that is not finite.
fn require_finite(numbers: &[f64]) -> Result<(), Error> {
    if numbers.iter().all(|x| x.is_finite()) {
        return Ok(());
    }
    let reason = "a result is out of the range of floating point";
    Err(Error::failed(reason, Some("state the case in other units")))
}

fn solver(solved: &solver::Report) -> report::Solver {
    let kind = if solved.kind == Kind::Direct {
        "direct"
    } else {
        "iterative"
    };
    report::Solver {
        kind: kind.to_owned(),
        method: Some(solved.approach.name().to_owned()),
        given_up: (solved.given_up.iter().map(|tried| tried.name().to_owned())).collect(),
        iterations: solved.iterations,
        residual: solved.residual,
    }
}

/// What is doubtful about a flow, and about `[exact]` as its measure.
pub fn warnings<const D: usize>(problem: &Problem<D>, flow: &Flow<D>) -> Vec<stokes::Warning> {
    let mut warnings = flow.warnings();
    if let Some(exact) = problem.exact(flow.time()) {
        warnings.extend(flow.warnings_against(&exact));
    }
    warnings
}

/// The library's times, with more for the geometry.
pub fn seconds(took: stokes::Seconds, geometry: f64) -> Seconds {
    Seconds {
        geometry: took.geometry + geometry,
        space: took.space,
        assembly: took.assembly,
        solve: took.solve,
        total: took.total() + geometry,
    }
}

pub fn orientation<const D: usize>(given: &description::Mesh, pose: &Pose<D>) -> Orientation {
    if D == 2 {
        let start = given
            .rotate
            .as_ref()
            .map_or(0.0, |rotate| rotate.value.degrees);
        Orientation::Angle(start.to_radians() + pose.angle)
    } else {
        let matrix = pose.rotation.matrix();
        Orientation::Matrix(from_fn(|i| from_fn(|j| matrix[i][j])))
    }
}

fn errors<const D: usize>(
    problem: &Problem<D>,
    flow: &Flow<D>,
) -> Result<Option<report::Errors>, Error> {
    let Some(exact) = problem.exact(flow.time()) else {
        return Ok(None);
    };
    let norms = problem.explain(flow.errors(&exact))?;
    Ok(Some(report::Errors {
        velocity_l2: norms.velocity_l2,
        velocity_h1: norms.velocity_h1,
        pressure_l2: norms.pressure_l2,
    }))
}

fn contacts<const D: usize>(case: &Description, flow: &Flow<D>) -> Vec<report::Contact> {
    let contact = |contact: stokes::Contact<D>| report::Contact {
        meshes: contact
            .meshes
            .map(|mesh| case.meshes[mesh.0].name.value.clone()),
        point: contact.point.to_vec(),
        force: contact.force.to_vec(),
    };
    flow.contacts().into_iter().map(contact).collect()
}

fn load<const D: usize>(load: stokes::Load<D>) -> Load {
    Load {
        force: load.force.to_vec(),
        torque: axial::<D>(load.torque),
        flux: load.flux,
    }
}

fn axial<const D: usize>(vector: [f64; 3]) -> Axial {
    if D == 2 {
        Axial::Scalar(vector[2])
    } else {
        Axial::Vector(vector)
    }
}

/// Every number that was computed.
fn results(snapshot: &Snapshot) -> Vec<f64> {
    let Snapshot {
        geometry,
        errors,
        boundaries,
        probes,
        ..
    } = snapshot;
    let mut numbers = vec![geometry.volume, geometry.interface];
    for mesh in &geometry.meshes {
        numbers.push(mesh.volume);
        numbers.extend(mesh.solid_volume);
        numbers.extend(&mesh.centre);
        numbers.extend(mesh.velocity.iter().flatten());
        numbers.extend(mesh.spin.iter().flat_map(Axial::as_slice));
        numbers.extend(mesh.orientation.iter().flat_map(Orientation::as_slice));
    }
    let on_bodies = geometry.meshes.iter().flat_map(|mesh| &mesh.load);
    for load in on_bodies.chain(boundaries.iter().map(|(_, load)| load)) {
        numbers.extend(load.force.iter().chain(load.torque.as_slice()));
        numbers.push(load.flux);
    }
    if let Some(errors) = errors {
        numbers.extend([errors.velocity_l2, errors.velocity_h1, errors.pressure_l2]);
    }
    numbers.extend(snapshot.mean_velocity.iter().flatten());
    for contact in snapshot.contacts.iter().flatten() {
        numbers.extend(&contact.force);
    }
    for section in &snapshot.sections {
        numbers.extend(section.pressure.iter().chain([&section.flux]));
    }
    for probe in probes.iter().chain(snapshot.lines.iter().flatten()) {
        numbers.extend(probe.velocity.iter().flatten().chain(&probe.pressure));
    }
    numbers
}
