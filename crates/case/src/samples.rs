//! The flow at probes, along lines and over sections.

use std::{
    array::from_fn,
    io::{self, Write},
};

use multimesh::{prelude::*, stokes};

use crate::{
    description::{self, Line},
    problem::point,
    report::{Probe, Section, Snapshot},
};

pub fn probe<const D: usize>(flow: &Flow<D>, at: [f64; D]) -> Probe {
    let found = flow.at(at);
    Probe {
        at: at.to_vec(),
        velocity: found.map(|probe| probe.velocity.to_vec()),
        pressure: found.map(|probe| probe.pressure),
    }
}

pub fn line<const D: usize>(flow: &Flow<D>, line: &Line) -> Vec<Probe> {
    let (from, to) = (&line.from.value, &line.to.value);
    let sample = |index: usize| {
        let share = index as f64 / (line.points - 1) as f64;
        // Both ends are exact, and so is a coordinate that does not change.
        let between = |i: usize| {
            if from[i] == to[i] {
                from[i]
            } else {
                (1.0 - share) * from[i] + share * to[i]
            }
        };
        probe(flow, from_fn(between))
    };
    (0..line.points).map(sample).collect()
}

pub fn section<const D: usize>(
    flow: &Flow<D>,
    given: &description::Section,
) -> Result<Section, stokes::Error> {
    let found = flow.section(point(&given.at), point(&given.normal))?;
    Ok(Section {
        at: given.at.value.clone(),
        normal: given.normal.value.clone(),
        flux: found.map_or(0.0, |section| section.flux),
        pressure: found.map(|section| section.pressure),
        area: found.map_or(0.0, |section| section.area),
    })
}

/// A CSV table with a row for each sample. Outside the fluid its values are empty.
pub fn write_lines(out: &mut dyn Write, report: &Snapshot) -> io::Result<()> {
    let axes = &["x", "y", "z"][..report.geometry.dimension];
    writeln!(
        out,
        "line,distance,{},velocity_{},pressure",
        axes.join(","),
        axes.join(",velocity_")
    )?;
    for (number, line) in report.lines.iter().enumerate() {
        for Probe {
            at,
            velocity,
            pressure,
        } in line
        {
            let distance = at
                .iter()
                .zip(&line[0].at)
                .fold(0.0, |length: f64, (a, b)| length.hypot(a - b));
            write!(out, "{number},{distance:?}")?;
            let velocity =
                (0..axes.len()).map(|i| velocity.as_ref().and_then(|u| u.get(i).copied()));
            for value in at
                .iter()
                .copied()
                .map(Some)
                .chain(velocity)
                .chain([*pressure])
            {
                match value {
                    Some(value) => write!(out, ",{value:?}")?,
                    None => write!(out, ",")?,
                }
            }
            writeln!(out)?;
        }
    }
    Ok(())
}
