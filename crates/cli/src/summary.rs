//! The report as a short text for people.

use std::io::{self, Write};

use multimesh_case::{
    outline,
    report::{Axial, Check, Geometry, Snapshot},
    text::{number, printable, tuple},
};

/// A longer table is cut short in the summary of a solve.
const MOST_ROWS: usize = 20;

/// What `check` understood.
pub fn of_check(out: &mut dyn Write, meshes: &[outline::Mesh], report: &Check) -> io::Result<()> {
    geometry(out, &report.geometry, usize::MAX)?;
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
    let solver = &flow.solver;
    writeln!(
        out,
        "\n{} unknowns; {} solver, {} iterations, residual {:.1e}; {:.2} s",
        flow.unknowns,
        printable(&solver.kind),
        solver.iterations,
        solver.residual,
        flow.seconds.total,
    )
}

fn geometry(out: &mut dyn Write, geometry: &Geometry, most: usize) -> io::Result<()> {
    let [volume, interface] = if geometry.dimension == 2 {
        ["area", "length"]
    } else {
        ["volume", "area"]
    };
    writeln!(
        out,
        "{}D, fluid {volume} {}, interface {interface} {}",
        geometry.dimension,
        number(geometry.volume),
        number(geometry.interface)
    )?;
    let visible = format!("visible {volume}");
    let mut table = Table::new(["mesh", "cells", "cut", "hidden", &visible, "centre"]);
    for mesh in &geometry.meshes {
        let [cells, cut, hidden] =
            [mesh.cells, mesh.cut, mesh.hidden].map(|count| count.to_string());
        table.add([
            mesh.name.clone(),
            cells,
            cut,
            hidden,
            number(mesh.volume),
            tuple(&mesh.centre),
        ]);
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

/// Text in `N` columns. The first line has their heads.
struct Table<const N: usize>(Vec<[String; N]>);

impl<const N: usize> Table<N> {
    fn new(heads: [&str; N]) -> Self {
        Self(vec![heads.map(String::from)])
    }

    fn add(&mut self, row: [String; N]) {
        self.0.push(row.map(|cell| printable(&cell)));
    }

    /// Writes the first `most` rows, or nothing if there are none.
    fn write(&self, out: &mut dyn Write, most: usize) -> io::Result<()> {
        let rows = self.0.len() - 1;
        if rows == 0 {
            return Ok(());
        }
        let lines = &self.0[..=rows.min(most)];
        let mut widths = [0; N];
        for line in lines {
            for (width, cell) in widths.iter_mut().zip(line) {
                *width = cell.chars().count().max(*width);
            }
        }
        writeln!(out)?;
        for line in lines {
            let mut text = String::new();
            for (cell, width) in line.iter().zip(widths) {
                text += cell;
                text += &" ".repeat(width + 2 - cell.chars().count());
            }
            writeln!(out, "{}", text.trim_end())?;
        }
        if rows > most {
            writeln!(out, "and {} more, which --json lists", rows - most)?;
        }
        Ok(())
    }
}
