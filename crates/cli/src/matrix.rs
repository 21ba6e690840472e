//! The resistance and the mobility as tables, one for each pair of bodies.

use std::{
    array::from_fn,
    io::{self, Write},
};

use multimesh_case::{
    report::{Accuracy, Resistance},
    text::printable,
};

use crate::{digits::Digits, table::Table};

/// Only the blocks of this many bodies are shown, as their number grows as the square.
const MOST_BODIES: usize = 2;

const MOTIONS_2D: &[&str] = &["velocity x", "velocity y", "spin"];
const LOADS_2D: &[&str] = &["force x", "force y", "torque"];
const MOTIONS_3D: &[&str] = &[
    "velocity x",
    "velocity y",
    "velocity z",
    "spin x",
    "spin y",
    "spin z",
];
const LOADS_3D: &[&str] = &[
    "force x", "force y", "force z", "torque x", "torque y", "torque z",
];

/// The column of names, and a body's six in 3D. In 2D the last three are empty.
const COLUMNS: usize = 7;

/// A matrix, with the names of one body's rows and columns.
struct Named<'a> {
    title: &'a str,
    entries: &'a [Vec<f64>],
    rows: &'a [&'a str],
    columns: &'a [&'a str],
    accuracy: &'a Accuracy,
}

pub fn write_both(out: &mut dyn Write, report: &Resistance) -> io::Result<()> {
    let (motions, loads) = match report.geometry.dimension {
        2 => (MOTIONS_2D, LOADS_2D),
        _ => (MOTIONS_3D, LOADS_3D),
    };
    let resistance = Named {
        title: "Resistance: the load on the fluid for each unit motion, about the centre",
        entries: &report.resistance,
        rows: loads,
        columns: motions,
        accuracy: &report.accuracy,
    };
    let mobility = Named {
        title: "Mobility: the motion under each unit load",
        entries: &report.mobility,
        rows: motions,
        columns: loads,
        accuracy: &report.accuracy,
    };
    let shown = &report.bodies[..report.bodies.len().min(MOST_BODIES)];
    resistance.write(out, shown)?;
    mobility.write(out, shown)?;
    match report.bodies.len() - shown.len() {
        0 => Ok(()),
        more => writeln!(out, "\nand the blocks of {more} more, which --json lists"),
    }
}

impl Named<'_> {
    /// The matrix is symmetric, so the blocks below its diagonal are left out.
    fn write(&self, out: &mut dyn Write, bodies: &[String]) -> io::Result<()> {
        writeln!(out, "\n{}", self.title)?;
        for (a, first) in bodies.iter().enumerate() {
            for (b, second) in bodies.iter().enumerate().skip(a) {
                let corner = match a == b {
                    true => printable(first),
                    false => printable(&format!("{first}, by {second}")),
                };
                self.block(&corner, [a, b]).write(out, usize::MAX)?;
            }
        }
        Ok(())
    }

    fn block(&self, corner: &str, [a, b]: [usize; 2]) -> Table<COLUMNS> {
        let size = self.rows.len();
        let mut table = Table::new(from_fn(|column| match column {
            0 => corner,
            _ => self.columns.get(column - 1).copied().unwrap_or(""),
        }));
        for (row, &name) in self.rows.iter().enumerate() {
            table.add(from_fn(|column| match column {
                0 => name.to_owned(),
                _ if column > size => String::new(),
                _ => self.entry(a * size + row, b * size + column - 1),
            }));
        }
        table
    }

    /// The error of Aᵢⱼ goes with √(Aᵢᵢ Aⱼⱼ), which bounds it in any units.
    fn entry(&self, i: usize, j: usize) -> String {
        let bound = self.entries[i][i].sqrt() * self.entries[j][j].sqrt();
        let Accuracy {
            estimated_error,
            accuracy_met,
            ..
        } = self.accuracy;
        Digits::new(
            estimated_error.unwrap_or(0.0),
            bound,
            accuracy_met.is_some(),
        )
        .number(self.entries[i][j])
    }
}
