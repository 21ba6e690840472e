//! A mesh's `motion`.

use multimesh_formula::Variable;

use super::field::Field;
use crate::{
    description::{Drive, Motion, Vector},
    source::Fault,
};

pub(super) fn motion(field: Field) -> Result<Motion, Fault> {
    const CHOICES: &str =
        "write \"free\", or a table with a `velocity` or a `force`, and a `spin` or a `torque`";
    if field.value.is_str() {
        return field.choice(&[(
            "free",
            Motion {
                translation: Drive::Free(None),
                rotation: Drive::Free(None),
            },
        )]);
    }
    if !field.value.is_table() {
        return Err(field.wrong("\"free\" or a table", CHOICES));
    }
    let table = field.table(&["velocity", "force", "spin", "torque"])?;
    let drive = |prescribed, free, read: fn(Field) -> Result<Option<Vector>, Fault>| {
        let hint = format!(
            "keep one: a `{prescribed}` prescribes the motion, and a `{free}` leaves it free"
        );
        table.exclusive(prescribed, free, &hint)?;
        let given = table.optional(prescribed, read)?.map(Drive::Prescribed);
        let drive = given.or(table.optional(free, read)?.map(Drive::Free));
        drive
            .as_ref()
            .and_then(Drive::vector)
            .map_or(Ok(()), only_time)?;
        Ok(drive)
    };
    let zero_like = |drive: &Drive| {
        if drive.is_free() {
            Drive::Free(None)
        } else {
            Drive::Prescribed(None)
        }
    };
    match (
        drive("velocity", "force", |field| field.vector().map(Some))?,
        drive("spin", "torque", angular)?,
    ) {
        (Some(translation), Some(rotation)) => Ok(Motion {
            translation,
            rotation,
        }),
        (Some(translation), None) => Ok(Motion {
            rotation: zero_like(&translation),
            translation,
        }),
        (None, Some(rotation)) => Ok(Motion {
            translation: zero_like(&rotation),
            rotation,
        }),
        (None, None) => Err(field.fault("the `motion` is empty", CHOICES)),
    }
}

/// A spin or torque: a scalar for 2D or a vector for 3D. A plain 0 serves for both.
fn angular(field: Field) -> Result<Option<Vector>, Fault> {
    if field.value.is_array() {
        let components = field
            .list("")?
            .into_iter()
            .map(Field::formula)
            .collect::<Result<_, _>>()?;
        return Ok(Some(field.spanned(components)));
    }
    let scalar = field.formula()?;
    Ok((scalar.value.as_constant() != Some(0.0)).then(|| field.spanned(vec![scalar])))
}

fn only_time(vector: &Vector) -> Result<(), Fault> {
    for component in &vector.value {
        if let Some(variable) = Variable::SPACE
            .into_iter()
            .find(|&x| component.value.uses(x))
        {
            return Err(Fault::new(
                component.span,
                format!(
                    "a `motion` takes formulas in t only, but this one uses `{}`",
                    variable.name()
                ),
                "for a velocity that varies over the surface, give the boundary a `swim` or a `velocity`",
            ));
        }
    }
    Ok(())
}
