//! The report, as JSON. Its keys are listed in the case file reference.

use std::io::{self, Write};

use multimesh::{
    prelude::*,
    solver::Kind,
    stokes::{Load, State},
};
use serde_json::{Map, Value, json};

use crate::{
    case::{self, Case},
    failure::Failure,
    memory,
    problem::{Problem, point},
};

/// The stages under `seconds`.
pub const STAGES: [&str; 4] = ["geometry", "space", "assembly", "solve"];

pub fn seconds(stages: [f64; 4]) -> Value {
    let total = ("total", stages.iter().sum());
    STAGES.into_iter().zip(stages).chain([total]).collect()
}

/// What `check` and `solve` both report, but for the time and memory.
pub fn of_geometry<const D: usize>(
    case: &Case,
    overlay: &Overlay<D>,
    states: &[State<D>],
) -> Value {
    let mesh = |mesh: MeshId| {
        json!({
            "name": case.meshes[mesh.0].name.value,
            "cells": overlay.mesh(mesh).cell_count(),
            "cut": overlay.cut_count(mesh),
            "hidden": overlay.hidden_count(mesh),
            "volume": overlay.visible_volume(mesh),
            "centre": states[mesh.0].centre[..],
        })
    };
    json!({
        "dimension": D,
        "volume": overlay.volume(),
        "interface": overlay.interface_measure(),
        "meshes": overlay.meshes().map(mesh).collect::<Value>(),
    })
}

/// The report of one solve. `mesh_seconds` is added to its time for the geometry.
pub fn of_flow<const D: usize>(
    problem: &Problem<D>,
    flow: &Flow<D>,
    mesh_seconds: f64,
) -> Result<Value, Failure> {
    let case = problem.case;
    let mut report = of_geometry(case, flow.overlay(), flow.states());
    report["unknowns"] = flow.unknown_count().into();
    if let Some(exact) = problem.exact(flow.time()) {
        let errors = problem.explain(flow.errors(&exact))?;
        report["errors"] = json!({
            "velocity_l2": errors.velocity_l2,
            "velocity_h1": errors.velocity_h1,
            "pressure_l2": errors.pressure_l2,
        });
    }
    let mut boundaries = Map::new();
    for (index, (given, state)) in case.meshes.iter().zip(flow.states()).enumerate() {
        let (mesh, mut loads) = (&mut report["meshes"][index], Vec::new());
        for boundary in &given.boundaries {
            let on_boundary =
                load(&problem.explain(flow.load(MeshId(index), &boundary.name.value))?);
            boundaries.insert(
                format!("{}.{}", given.name.value, boundary.name.value),
                on_boundary.clone(),
            );
            loads.push(on_boundary);
        }
        if given.motion.is_some() {
            mesh["velocity"] = state.velocity[..].into();
            mesh["spin"] = axial::<D>(state.spin);
            mesh["orientation"] = orientation(given, &state.pose);
        }
        if index > 0 && !loads.is_empty() {
            mesh["load"] = match loads.len() {
                1 => loads.remove(0),
                _ => load(&problem.explain(flow.total_load(MeshId(index)))?),
            };
        }
        if let Some(time) = state.left {
            mesh["left"] = time.into();
        }
    }
    report["boundaries"] = boundaries.into();
    if !is_finite(&report) {
        return Err(Failure::Run(
            "a result is out of the range of floating point; state the case in other units".into(),
        ));
    }
    let probe = |at: &case::Point| {
        let found = flow.at(point(at));
        json!({
            "at": at.value,
            "velocity": found.map(|probe| probe.velocity.to_vec()),
            "pressure": found.map(|probe| probe.pressure),
        })
    };
    report["probes"] = case.output.probes.iter().map(probe).collect();
    let (solver, took) = (flow.report(), flow.seconds());
    report["solver"] = json!({
        "kind": if solver.kind == Kind::Direct { "direct" } else { "iterative" },
        "iterations": solver.iterations,
        "residual": solver.residual,
    });
    add_cost(
        &mut report,
        [
            took.geometry + mesh_seconds,
            took.space,
            took.assembly,
            took.solve,
        ],
    );
    Ok(report)
}

/// Sets `seconds` and `peak_megabytes`.
pub fn add_cost(report: &mut Value, stages: [f64; 4]) {
    report["seconds"] = seconds(stages);
    report["peak_megabytes"] = memory::peak_megabytes().into();
}

fn load<const D: usize>(load: &Load<D>) -> Value {
    json!({ "force": load.force[..], "torque": axial::<D>(load.torque), "flux": load.flux })
}

/// A spin or a torque.
fn axial<const D: usize>(vector: [f64; 3]) -> Value {
    if D == 2 {
        vector[2].into()
    } else {
        vector[..].into()
    }
}

pub fn orientation<const D: usize>(given: &case::Mesh, pose: &Pose<D>) -> Value {
    if D == 2 {
        let start = given
            .rotate
            .as_ref()
            .map_or(0.0, |rotate| rotate.value.degrees);
        (start.to_radians() + pose.angle).into()
    } else {
        pose.rotation.matrix().iter().map(|row| &row[..]).collect()
    }
}

/// JSON has `null` for a number that is not finite.
fn is_finite(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().all(is_finite),
        Value::Object(entries) => entries.values().all(is_finite),
        other => !other.is_null(),
    }
}

/// The numbers in a number, vector or matrix, row by row.
pub fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        other => other.as_f64().into_iter().collect(),
    }
}

/// The entries of a list, or none.
pub fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// Writes a report with one key to a line. The `steps` come one by one, as they may be many.
pub fn write(
    out: &mut dyn Write,
    report: &Value,
    steps: impl Iterator<Item = io::Result<String>>,
) -> io::Result<()> {
    let mut separator = "{";
    for (key, value) in report.as_object().into_iter().flatten() {
        write!(out, "{separator}\n  \"{key}\": {value}")?;
        separator = ",";
    }
    let mut end = "";
    for step in steps {
        write!(
            out,
            ",{}\n    {}",
            if end.is_empty() {
                "\n  \"steps\": ["
            } else {
                ""
            },
            step?
        )?;
        end = "\n  ]";
    }
    writeln!(out, "{end}\n}}")
}
