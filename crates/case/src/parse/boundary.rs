//! A mesh's `boundary` table.

use multimesh_formula::spelling;

use super::field::Field;
use crate::{
    description::{Boundary, Condition, SIDES, Shape},
    source::{Fault, Spanned},
};

pub(super) fn boundaries(field: Field, shape: &Shape) -> Result<Vec<Boundary>, Fault> {
    // The boundaries of the others are known once their meshes are built.
    let sides = match shape {
        Shape::Box { cells, .. } => Some(&SIDES[..2 * cells.len()]),
        Shape::File(_) | Shape::Solid(_) | Shape::Container(_) => None,
    };
    let boundary = |entry: Field| match sides {
        Some(sides) if !sides.contains(&entry.key) => {
            let hint = match SIDES.contains(&entry.key) {
                true => format!("the box is 2D, so its sides are {}", sides.join(", ")),
                false => spelling::hint(entry.key, sides),
            };
            Err(Fault::new(
                entry.key_span,
                format!("the box has no boundary `{}`", entry.key),
                hint,
            ))
        }
        _ => Ok(Boundary {
            name: Spanned {
                value: entry.key.to_owned(),
                span: entry.key_span,
            },
            condition: condition(entry)?,
        }),
    };
    field
        .entries("write it like `boundary.NAME = \"wall\"`")?
        .into_iter()
        .map(boundary)
        .collect()
}

fn condition(field: Field) -> Result<Condition, Fault> {
    const KINDS: &[&str] = &["velocity", "swim", "pressure", "slip_length"];
    const CHOICES: &str = "write \"wall\", \"outflow\", \"slip\", \"periodic\", { velocity = [...] }, { swim = [...] }, \
         { pressure = ... } or { slip_length = ... }";
    match field.value.as_str() {
        Some("wall") => Ok(Condition::Wall),
        Some("outflow") => Ok(Condition::Outflow),
        Some("slip") => Ok(Condition::Slip(f64::INFINITY)),
        Some("periodic") => Ok(Condition::Periodic),
        Some(word) => {
            let guess = spelling::nearest(word, ["wall", "outflow", "slip", "periodic"])
                .map(|name| format!("did you mean `{name}`? If not, "));
            Err(field.fault(
                format!("unknown boundary condition \"{word}\""),
                guess.unwrap_or_default() + CHOICES,
            ))
        }
        None if !field.value.is_table() => Err(field.wrong("a boundary condition", CHOICES)),
        None => match field.table(KINDS)?.entries[..] {
            [entry] if entry.key == "velocity" => entry.vector().map(Condition::Velocity),
            [entry] if entry.key == "swim" => entry.vector().map(Condition::Swim),
            [entry] if entry.key == "pressure" => entry.formula().map(Condition::Pressure),
            [entry] if entry.key == "slip_length" => entry.non_negative().map(Condition::Slip),
            _ => Err(field.fault(
                format!("boundary `{}` needs exactly one condition", field.key),
                CHOICES,
            )),
        },
    }
}
