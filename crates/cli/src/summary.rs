//! The report as a short text for people.

use std::io::{self, Write};

use multimesh_case::{
    outline,
    report::{Axial, Check, Geometry, Resistance, Seconds, Snapshot, Solver},
    text::{number, printable, tuple},
};

use crate::{matrix, table::Table};

/// A longer table is cut short in the summary of a solve.
const MOST_ROWS: usize = 20;

/// What `check` understood.
pub fn of_check(out: &mut dyn Write, meshes: &[outline::Mesh], report: &Check) -> io::Result<()> {
    geometry(out, &report.geometry, usize::MAX)?;
    solids(out, &report.geometry, usize::MAX)?;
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
    motions.write(out, usize::MAX)
}

pub fn of_solve(out: &mut dyn Write, flow: &Snapshot) -> io::Result<()> {
    if let Some(time) = flow.time {
        write!(out, "At t = {}: ", number(time))?;
    }
    geometry(out, &flow.geometry, MOST_ROWS)?;
    bodies(out, &flow.geometry)?;

    let mut loads = Table::new(["boundary", "force", "torque", "flux"]);
    for (name, load) in &flow.boundaries {
        loads.add([
            name.clone(),
            tuple(&load.force),
            axial(load.torque),
            number(load.flux),
        ]);
    }
    loads.write(out, MOST_ROWS)?;

    contacts(out, flow)?;

    let mut probes = Table::new(["probe", "velocity", "pressure"]);
    let outside = || "not in the fluid".to_owned();
    for probe in &flow.probes {
        let velocity = probe.velocity.as_deref().map_or_else(outside, tuple);
        probes.add([
            tuple(&probe.at),
            velocity,
            probe.pressure.map_or_else(outside, number),
        ]);
    }
    probes.write(out, MOST_ROWS)?;

    if let Some(errors) = flow.errors {
        let mut table = Table::new([
            "velocity error, L2",
            "velocity error, H1",
            "pressure error, L2",
        ]);
        table.add([errors.velocity_l2, errors.velocity_h1, errors.pressure_l2].map(number));
        table.write(out, MOST_ROWS)?;
    }
    cost(out, flow.unknowns, &flow.solver, &flow.seconds)
}

pub fn of_resistance(out: &mut dyn Write, report: &Resistance) -> io::Result<()> {
    geometry(out, &report.geometry, MOST_ROWS)?;
    solids(out, &report.geometry, MOST_ROWS)?;
    matrix::write_both(out, report)?;
    cost(out, report.unknowns, &report.solver, &report.seconds)
}

fn cost(
    out: &mut dyn Write,
    unknowns: usize,
    solver: &Solver,
    seconds: &Seconds,
) -> io::Result<()> {
    writeln!(
        out,
        "\n{unknowns} unknowns; {} solver, {} iterations, residual {:.1e}; {:.2} s",
        printable(&solver.kind),
        solver.iterations,
        solver.residual,
        seconds.total,
    )
}

fn geometry(out: &mut dyn Write, geometry: &Geometry, most: usize) -> io::Result<()> {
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
            false => [number(mesh.volume), tuple(&mesh.centre)],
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

fn bodies(out: &mut dyn Write, geometry: &Geometry) -> io::Result<()> {
    let mut moving = Table::new(["body", "velocity", "spin"]);
    let mut gone = Table::new(["body", "left at t"]);
    for mesh in &geometry.meshes {
        if let Some(time) = mesh.left {
            gone.add([mesh.name.clone(), number(time)]);
        } else if let (Some(velocity), Some(spin)) = (&mesh.velocity, mesh.spin) {
            moving.add([mesh.name.clone(), tuple(velocity), axial(spin)]);
        }
    }
    moving.write(out, MOST_ROWS)?;
    gone.write(out, MOST_ROWS)
}

fn contacts(out: &mut dyn Write, flow: &Snapshot) -> io::Result<()> {
    let mut table = Table::new(["contact on", "from", "at", "force"]);
    for contact in flow.contacts.iter().flatten() {
        let [on, from] = contact.meshes.clone();
        table.add([on, from, tuple(&contact.point), tuple(&contact.force)]);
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

fn axial(value: Axial) -> String {
    match value {
        Axial::Scalar(value) => number(value),
        Axial::Vector(vector) => tuple(&vector),
    }
}
