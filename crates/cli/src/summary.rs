//! The report as a short text for people.

use std::io::{self, Write};

use serde_json::Value;

use crate::{
    case::{Case, Condition, Drive, Mesh},
    diagnostic::printable,
    report::{items, numbers},
};

/// A longer table is cut short in the summary of a solve.
const MOST_ROWS: usize = 20;

/// Six significant digits, with no trailing zeros.
pub fn number(value: f64) -> String {
    let scientific = format!("{:.5e}", value + 0.0);
    let rounded: f64 = scientific.parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e7).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

pub fn tuple(values: &[f64]) -> String {
    let parts: Vec<_> = values.iter().map(|&value| number(value)).collect();
    format!("({})", parts.join(", "))
}

/// What `check` understood.
pub fn of_check(out: &mut dyn Write, case: &Case, report: &Value) -> io::Result<()> {
    geometry(out, report, usize::MAX)?;
    let mut rows = Vec::new();
    for (index, mesh) in case.meshes.iter().enumerate() {
        let name = &mesh.name.value;
        rows.extend(mesh.boundaries.iter().map(|boundary| {
            vec![
                format!("{name}.{}", boundary.name.value),
                role(case, &boundary.condition, index).to_owned(),
            ]
        }));
        let rest = if index == 0 {
            role(case, &Condition::Wall, 0)
        } else {
            "interface"
        };
        rows.push(vec![
            format!(
                "{name}, {}",
                if mesh.boundaries.is_empty() {
                    "all"
                } else {
                    "any other"
                }
            ),
            rest.to_owned(),
        ]);
    }
    table(out, &["boundary", "role"], rows, usize::MAX)?;
    let moving = case.meshes.iter().filter_map(motion).collect();
    table(
        out,
        &["mesh", "translation", "rotation"],
        moving,
        usize::MAX,
    )
}

pub fn of_solve(out: &mut dyn Write, report: &Value) -> io::Result<()> {
    if let Some(time) = report["time"].as_f64() {
        write!(out, "At t = {}: ", number(time))?;
    }
    geometry(out, report, MOST_ROWS)?;
    let meshes = items(&report["meshes"]);
    let having = |key: &'static str| meshes.iter().filter(move |mesh| mesh.get(key).is_some());
    let moving = having("velocity").filter(|mesh| mesh.get("left").is_none());
    let rows = moving
        .map(|mesh| row(mesh, &["name", "velocity", "spin"]))
        .collect();
    table(out, &["body", "velocity", "spin"], rows, MOST_ROWS)?;
    let rows = having("left")
        .map(|mesh| row(mesh, &["name", "left"]))
        .collect();
    table(out, &["body", "left at t"], rows, MOST_ROWS)?;
    let boundaries = report["boundaries"].as_object().into_iter().flatten();
    let rows = boundaries
        .map(|(name, load)| [vec![name.clone()], row(load, &["force", "torque", "flux"])].concat());
    table(
        out,
        &["boundary", "force", "torque", "flux"],
        rows.collect(),
        MOST_ROWS,
    )?;
    let rows = items(&report["probes"])
        .iter()
        .map(|probe| row(probe, &["at", "velocity", "pressure"]));
    table(
        out,
        &["probe", "velocity", "pressure"],
        rows.collect(),
        MOST_ROWS,
    )?;
    let rows = report
        .get("errors")
        .map(|errors| row(errors, &["velocity_l2", "velocity_h1", "pressure_l2"]));
    table(
        out,
        &[
            "velocity error, L2",
            "velocity error, H1",
            "pressure error, L2",
        ],
        rows.into_iter().collect(),
        1,
    )?;
    let solver = &report["solver"];
    writeln!(
        out,
        "\n{} unknowns; {} solver, {} iterations, residual {:.1e}; {:.2} s",
        report["unknowns"],
        show(&solver["kind"]),
        solver["iterations"],
        solver["residual"].as_f64().unwrap_or(f64::NAN),
        report["seconds"]["total"].as_f64().unwrap_or(f64::NAN),
    )
}

fn geometry(out: &mut dyn Write, report: &Value, most: usize) -> io::Result<()> {
    let [volume, interface] = if report["dimension"] == 2 {
        ["area", "length"]
    } else {
        ["volume", "area"]
    };
    writeln!(
        out,
        "{}D, fluid {volume} {}, interface {interface} {}",
        report["dimension"],
        show(&report["volume"]),
        show(&report["interface"])
    )?;
    let rows = items(&report["meshes"]).iter().map(|mesh| {
        row(
            mesh,
            &["name", "cells", "cut", "hidden", "volume", "centre"],
        )
    });
    table(
        out,
        &[
            "mesh",
            "cells",
            "cut",
            "hidden",
            &format!("visible {volume}"),
            "centre",
        ],
        rows.collect(),
        most,
    )
}

fn role(case: &Case, condition: &Condition, mesh: usize) -> &'static str {
    match condition {
        Condition::Wall if case.exact.is_some() => "wall, with the exact velocity",
        Condition::Wall if mesh == 0 => "wall",
        Condition::Wall => "wall of a solid",
        Condition::Velocity(_) => "given velocity",
        Condition::Swim(_) => "wall with a given slip",
        Condition::Outflow => "outflow",
        Condition::Pressure(_) => "given pressure",
    }
}

fn motion(mesh: &Mesh) -> Option<Vec<String>> {
    let motion = &mesh.motion.as_ref()?.value;
    let drive = |drive: &Drive| match drive {
        Drive::Prescribed(None) => "none",
        Drive::Prescribed(Some(_)) => "prescribed",
        Drive::Free(None) => "free",
        Drive::Free(Some(_)) => "free, under a load",
    };
    Some(
        [
            &mesh.name.value,
            drive(&motion.translation),
            drive(&motion.rotation),
        ]
        .map(String::from)
        .into(),
    )
}

fn row(object: &Value, keys: &[&str]) -> Vec<String> {
    keys.iter().map(|&key| show(&object[key])).collect()
}

fn show(value: &Value) -> String {
    match value {
        Value::Null => "not in the fluid".to_owned(),
        Value::String(text) => text.clone(),
        Value::Array(_) => tuple(&numbers(value)),
        Value::Number(float) if float.is_f64() => number(numbers(value)[0]),
        other => other.to_string(),
    }
}

fn table(
    out: &mut dyn Write,
    heads: &[&str],
    rows: Vec<Vec<String>>,
    most: usize,
) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    let mut lines = vec![
        heads
            .iter()
            .map(|&head| head.to_owned())
            .collect::<Vec<_>>(),
    ];
    lines.extend(
        rows.iter()
            .take(most)
            .map(|row| row.iter().map(|cell| printable(cell)).collect()),
    );
    let width = |column: usize| {
        lines
            .iter()
            .map(|line| line[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<_> = (0..heads.len()).map(width).collect();
    writeln!(out)?;
    for line in &lines {
        let padded = line
            .iter()
            .zip(&widths)
            .map(|(cell, width)| cell.clone() + &" ".repeat(width + 2 - cell.chars().count()));
        writeln!(out, "{}", padded.collect::<String>().trim_end())?;
    }
    if rows.len() > most {
        writeln!(out, "and {} more, which --json lists", rows.len() - most)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_have_six_digits_and_no_padding() {
        let shown = super::tuple(&[132.35712, -0.0, 0.5, -1.2345678e-13, 9999999.6, f64::NAN]);
        assert_eq!(shown, "(132.357, 0, 0.5, -1.23457e-13, 1e7, NaN)");
    }
}
