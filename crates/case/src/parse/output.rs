//! The table `[output]`.

use super::field::{Field, Table};
use crate::{
    description::{Line, MAX_PROBES, MAX_STEPS, Output, Point, Section, Slice},
    source::{Fault, Spanned},
};

/// The samples on a line, unless it says otherwise.
const POINTS: usize = 101;

/// Each section passes over all cells.
const MAX_SECTIONS: usize = 1000;

pub(super) fn all(table: &Table) -> Result<Output, Fault> {
    let probes = |field: Field| {
        let example = "[[0.5, 0.5], [1, 2]]";
        let probes = field.list(example)?;
        if probes.len() > MAX_PROBES {
            let reason = format!(
                "there are {} probes, past the limit of {MAX_PROBES}",
                probes.len()
            );
            return Err(field.fault(reason, "use fewer, and sample the VTU file for the rest"));
        }
        if probes.iter().any(|probe| !probe.value.is_array()) {
            return Err(field.fault(
                "`probes` must be a list of points",
                format!("write it like {example}"),
            ));
        }
        probes.into_iter().map(Field::point).collect()
    };
    Ok(Output {
        probes: table.optional("probes", probes)?.unwrap_or_default(),
        lines: table.optional("lines", lines)?.unwrap_or_default(),
        sections: table.optional("sections", sections)?.unwrap_or_default(),
        slice: table.optional("slice", slice)?,
        view: table.optional("view", view)?,
        every: table
            .optional("every", |field| field.count(1..=MAX_STEPS))?
            .unwrap_or(1),
    })
}

fn slice(field: Field) -> Result<Spanned<Slice>, Fault> {
    let table = field.table(&["axis", "at"])?;
    let axis = table
        .required("axis")?
        .choice(&[("x", 0), ("y", 1), ("z", 2)])?;
    Ok(field.spanned(Slice {
        axis,
        at: table.required("at")?.number()?,
    }))
}

fn lines(field: Field) -> Result<Vec<Line>, Fault> {
    let line = |field: Field| {
        let table = field.table(&["from", "to", "points"])?;
        Ok(Line {
            from: table.required("from")?.point()?,
            to: table.required("to")?.point()?,
            points: table
                .optional("points", |field| field.count(2..=MAX_PROBES))?
                .unwrap_or(POINTS),
        })
    };
    let lines = field.list("[{ from = [0, 0], to = [1, 0], points = 101 }]")?;
    let lines = lines
        .into_iter()
        .map(line)
        .collect::<Result<Vec<_>, Fault>>()?;
    match lines.iter().map(|line| line.points).sum() {
        0..=MAX_PROBES => Ok(lines),
        count => Err(field.fault(
            format!("the lines have {count} points, past the limit of {MAX_PROBES}"),
            "use fewer, and sample the VTU file for the rest",
        )),
    }
}

fn sections(field: Field) -> Result<Vec<Section>, Fault> {
    let section = |field: Field| {
        let table = field.table(&["at", "normal"])?;
        let (at, normal) = (
            table.required("at")?.point()?,
            table.required("normal")?.point()?,
        );
        if normal.value.iter().all(|&x| x == 0.0) {
            return Err(Fault::new(
                normal.span,
                "the `normal` is zero",
                "give the direction in which the flux counts",
            ));
        }
        Ok(Section { at, normal })
    };
    let sections = field.list("[{ at = [0, 0], normal = [1, 0] }]")?;
    if sections.len() > MAX_SECTIONS {
        let reason = format!(
            "there are {} sections, past the limit of {MAX_SECTIONS}",
            sections.len()
        );
        return Err(field.fault(reason, "use fewer"));
    }
    sections.into_iter().map(section).collect()
}

fn view(field: Field) -> Result<[Point; 2], Fault> {
    let table = field.table(&["min", "max"])?;
    let (min, max) = (
        table.required("min")?.point()?,
        table.required("max")?.point()?,
    );
    if !min
        .value
        .iter()
        .zip(&max.value)
        .all(|(low, high)| low < high && (high - low).is_normal())
    {
        return Err(field.fault(
            "the `view` is empty",
            "make `min` less than `max` on every axis",
        ));
    }
    Ok([min, max])
}
