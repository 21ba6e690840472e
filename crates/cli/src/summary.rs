//! The report as a short text for people.

use std::io::{self, Write};

use multimesh_case::{
    outline,
    report::{
        Accuracy, Axial, Check, Geometry, Mesh, Resistance, Scales, Seconds, Snapshot, Solver,
    },
    text::{number, printable, tuple},
};

use crate::{
    digits::{Digits, largest},
    matrix,
    table::Table,
};

/// A longer table is cut short in the summary of a solve.
const MOST_ROWS: usize = 20;

/// A position has at least this error, as a share of its mesh's size.
const PLACE: f64 = 1e-9;

/// A value at a point has about the root of a load's error. It keeps three digits of its own, down to this
/// share of the flow's scale.
const LEAST_AT_POINT: f64 = 1e-4;

/// The digits of one flow.
struct Shown {
    error: f64,
    scales: Scales,
    is_asked: bool,
}

impl Shown {
    fn new(accuracy: &Accuracy) -> Self {
        Self {
            error: accuracy.estimated_error.unwrap_or(0.0),
            scales: accuracy.scales.unwrap_or_default(),
            is_asked: accuracy.accuracy_met.is_some(),
        }
    }

    fn at(&self, scale: f64) -> Digits {
        Digits::new(self.error, scale, self.is_asked)
    }

    fn at_point(&self, values: &[f64], scale: f64) -> Digits {
        let own = (0.1 * self.error.sqrt()).min(1e-3) * largest(values, 0.0);
        let error = own.max(self.error.min(LEAST_AT_POINT) * scale);
        Digits::new(0.01, 100.0 * error, false)
    }
}

/// Whether a mesh's translation is free, and its rotation.
fn is_free(mesh: &outline::Mesh) -> [bool; 2] {
    mesh.motion.map_or([false; 2], |motion| {
        [motion.translation, motion.rotation]
            .map(|drive| matches!(drive, outline::Drive::Free | outline::Drive::Loaded))
    })
}

/// About the radius of a mesh's solid, or else of the mesh.
fn radius(geometry: &Geometry, mesh: &Mesh) -> f64 {
    0.6 * mesh
        .solid_volume
        .unwrap_or(mesh.volume)
        .powf(1.0 / geometry.dimension as f64)
}

/// What `check` understood.
pub fn of_check(out: &mut dyn Write, meshes: &[outline::Mesh], report: &Check) -> io::Result<()> {
    geometry(out, &report.geometry, &[], usize::MAX)?;
    solids(out, &report.geometry, usize::MAX)?;
    let mut parameters = Table::new(["parameter", "value"]);
    for (name, value) in &report.geometry.parameters {
        parameters.add([name.clone(), number(*value)]);
    }
    parameters.write(out, usize::MAX)?;
    let mut roles = Table::new(["boundary", "role"]);
    let mut motions = Table::new(["mesh", "translation", "rotation"]);
    for mesh in meshes {
        let name = &mesh.name;
        for boundary in &mesh.boundaries {
            roles.add([
                format!("{name}.{}", boundary.name),
                boundary.role.to_string(),
            ]);
        }
        let rest = if mesh.boundaries.is_empty() {
            "all"
        } else {
            "any other"
        };
        roles.add([format!("{name}, {rest}"), mesh.unlisted.to_string()]);
        if let Some(motion) = mesh.motion {
            motions.add([
                name.clone(),
                motion.translation.to_string(),
                motion.rotation.to_string(),
            ]);
        }
    }
    roles.write(out, usize::MAX)?;
    motions.write(out, usize::MAX)?;
    estimate(out, &report.accuracy)
}

pub fn of_solve(out: &mut dyn Write, meshes: &[outline::Mesh], flow: &Snapshot) -> io::Result<()> {
    if let Some(time) = flow.time {
        write!(out, "At t = {}: ", number(time))?;
    }
    let shown = Shown::new(&flow.accuracy);
    let of_path = |mesh: &outline::Mesh| {
        if flow.time.is_some() && is_free(mesh)[0] {
            shown.error
        } else {
            0.0
        }
    };
    geometry(
        out,
        &flow.geometry,
        &meshes.iter().map(of_path).collect::<Vec<_>>(),
        MOST_ROWS,
    )?;
    bodies(out, meshes, &flow.geometry, &shown)?;
    loads(out, flow, &shown)?;
    means(out, flow, &shown)?;
    contacts(out, flow, &shown)?;
    samples(out, flow, &shown)?;
    if let Some(errors) = flow.errors {
        let mut table = Table::new([
            "velocity error, L2",
            "velocity error, H1",
            "pressure error, L2",
        ]);
        table.add([errors.velocity_l2, errors.velocity_h1, errors.pressure_l2].map(number));
        table.write(out, MOST_ROWS)?;
    }
    estimate(out, &flow.accuracy)?;
    cost(out, flow.unknowns, &flow.solver, &flow.seconds)
}

pub fn of_resistance(out: &mut dyn Write, report: &Resistance) -> io::Result<()> {
    geometry(out, &report.geometry, &[], MOST_ROWS)?;
    solids(out, &report.geometry, MOST_ROWS)?;
    matrix::write_both(out, report)?;
    estimate(out, &report.accuracy)?;
    cost(out, report.unknowns, &report.solver, &report.seconds)
}

fn loads(out: &mut dyn Write, flow: &Snapshot, shown: &Shown) -> io::Result<()> {
    let mut table = Table::new(["boundary", "force", "torque", "flux"]);
    let geometry = &flow.geometry;
    for (name, load) in &flow.boundaries {
        let own = name.split('.').next();
        let mesh = geometry
            .meshes
            .iter()
            .find(|mesh| Some(mesh.name.as_str()) == own);
        let force = largest(&load.force, shown.scales.force);
        let torque = force * mesh.map_or(0.0, |mesh| radius(geometry, mesh));
        table.add([
            name.clone(),
            shown.at(force).tuple(&load.force),
            axial(load.torque, shown.at(torque)),
            shown.at(0.5 * shown.scales.flux).number(load.flux),
        ]);
    }
    table.write(out, MOST_ROWS)
}

fn samples(out: &mut dyn Write, flow: &Snapshot, shown: &Shown) -> io::Result<()> {
    let outside = || "not in the fluid".to_owned();
    let pressure = |value: Option<f64>| {
        value.map_or_else(outside, |p| {
            shown.at_point(&[p], shown.scales.pressure).number(p)
        })
    };
    let mut probes = Table::new(["probe", "velocity", "pressure"]);
    for probe in &flow.probes {
        let velocity = probe
            .velocity
            .as_deref()
            .map_or_else(outside, |u| shown.at_point(u, shown.scales.speed).tuple(u));
        probes.add([tuple(&probe.at), velocity, pressure(probe.pressure)]);
    }
    probes.write(out, MOST_ROWS)?;
    let mut sections = Table::new(["section at", "normal", "flux", "mean pressure"]);
    for section in &flow.sections {
        let flux = shown
            .at_point(&[section.flux], shown.scales.flux)
            .number(section.flux);
        sections.add([
            tuple(&section.at),
            tuple(&section.normal),
            flux,
            pressure(section.pressure),
        ]);
    }
    sections.write(out, MOST_ROWS)
}

fn estimate(out: &mut dyn Write, accuracy: &Accuracy) -> io::Result<()> {
    let (Some(error), Some(degree)) = (accuracy.estimated_error, accuracy.degree) else {
        return Ok(());
    };
    let verdict = match accuracy.accuracy_met {
        Some(true) => "; the accuracy is met",
        Some(false) => "; the accuracy is not met",
        None => "",
    };
    writeln!(
        out,
        "\nEstimated error {error:.1e}, at degree {degree}{verdict}"
    )
}

fn cost(
    out: &mut dyn Write,
    unknowns: usize,
    solver: &Solver,
    seconds: &Seconds,
) -> io::Result<()> {
    let method = match (&solver.method, &solver.given_up[..]) {
        (None, _) => String::new(),
        (Some(method), []) => format!(" ({method})"),
        (Some(method), tried) => format!(" ({method}, after {})", tried.join(" and ")),
    };
    writeln!(
        out,
        "{unknowns} unknowns; {} solver{}, {} iterations, residual {:.1e}; {:.2} s",
        printable(&solver.kind),
        printable(&method),
        solver.iterations,
        solver.residual,
        seconds.total,
    )
}

/// `errors` has that of each mesh's path, if there are paths.
fn geometry(
    out: &mut dyn Write,
    geometry: &Geometry,
    errors: &[f64],
    most: usize,
) -> io::Result<()> {
    let [volume, interface] = if geometry.dimension == 2 {
        ["area", "length"]
    } else {
        ["volume", "area"]
    };
    let fluid = match geometry.unbounded {
        true => "unbounded fluid".to_owned(),
        false => format!("fluid {volume} {}", number(geometry.volume)),
    };
    writeln!(
        out,
        "{}D, {fluid}, interface {interface} {}",
        geometry.dimension,
        number(geometry.interface)
    )?;
    let visible = format!("visible {volume}");
    let mut table = Table::new(["mesh", "cells", "cut", "hidden", &visible, "centre"]);
    for (index, mesh) in geometry.meshes.iter().enumerate() {
        // The background of unbounded fluid follows the bodies, and ends where it does not matter.
        let [visible, centre] = match geometry.unbounded && index == 0 {
            true => ["unbounded".to_owned(), String::new()],
            false => {
                let share = errors.get(index).map_or(PLACE, |error| error.max(PLACE));
                [
                    number(mesh.volume),
                    Digits::new(share, radius(geometry, mesh), false).tuple(&mesh.centre),
                ]
            }
        };
        let [cells, cut, hidden] =
            [mesh.cells, mesh.cut, mesh.hidden].map(|count| count.to_string());
        table.add([mesh.name.clone(), cells, cut, hidden, visible, centre]);
    }
    table.write(out, most)
}

fn solids(out: &mut dyn Write, geometry: &Geometry, most: usize) -> io::Result<()> {
    let volume = if geometry.dimension == 2 {
        "area"
    } else {
        "volume"
    };
    let mut table = Table::new(["solid", volume]);
    for mesh in &geometry.meshes {
        if let Some(volume) = mesh.solid_volume {
            table.add([mesh.name.clone(), number(volume)]);
        }
    }
    table.write(out, most)
}

fn bodies(
    out: &mut dyn Write,
    meshes: &[outline::Mesh],
    geometry: &Geometry,
    shown: &Shown,
) -> io::Result<()> {
    let mut moving = Table::new(["body", "velocity", "spin"]);
    let mut gone = Table::new(["body", "left at t"]);
    for (mesh, given) in geometry.meshes.iter().zip(meshes) {
        if let Some(time) = mesh.left {
            gone.add([mesh.name.clone(), number(time)]);
        } else if let (Some(velocity), Some(spin)) = (&mesh.velocity, mesh.spin) {
            // What is prescribed has no error.
            let [speed, turning] =
                is_free(given).map(|is_free| if is_free { shown.scales.speed } else { 0.0 });
            moving.add([
                mesh.name.clone(),
                shown.at(speed).tuple(velocity),
                axial(spin, shown.at(turning / radius(geometry, mesh))),
            ]);
        }
    }
    moving.write(out, MOST_ROWS)?;
    gone.write(out, MOST_ROWS)
}

fn means(out: &mut dyn Write, flow: &Snapshot, shown: &Shown) -> io::Result<()> {
    let mut table = Table::new(["mean velocity", "mean pressure gradient"]);
    if let (Some(velocity), Some(gradient)) = (&flow.mean_velocity, &flow.pressure_gradient) {
        let speed = largest(velocity, 0.1 * shown.scales.speed);
        table.add([
            shown.at(speed).tuple(velocity),
            Digits::new(1e-6, largest(gradient, 0.0), false).tuple(gradient),
        ]);
    }
    table.write(out, MOST_ROWS)
}

fn contacts(out: &mut dyn Write, flow: &Snapshot, shown: &Shown) -> io::Result<()> {
    let mut table = Table::new(["contact on", "from", "at", "force"]);
    for contact in flow.contacts.iter().flatten() {
        let [on, from] = contact.meshes.clone();
        let point = Digits::new(1e-6, largest(&contact.point, 0.0), false).tuple(&contact.point);
        table.add([
            on,
            from,
            point,
            shown
                .at(largest(&contact.force, shown.scales.force))
                .tuple(&contact.force),
        ]);
    }
    table.write(out, MOST_ROWS)?;
    if let Some(time) = flow.first_contact {
        writeln!(
            out,
            "\nContact first changed a path at t = {}. From then on the results depend on `contact_gap`.",
            number(time)
        )?;
    }
    Ok(())
}

fn axial(value: Axial, digits: Digits) -> String {
    match value {
        Axial::Scalar(value) => digits.number(value),
        Axial::Vector(vector) => digits.tuple(&vector),
    }
}
