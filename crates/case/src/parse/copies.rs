//! A mesh's `copies`.

use std::collections::HashMap;

use super::{encoding, field::Field, path, sheet};
use crate::{
    description::{MAX_MESHES, Mesh, Shift},
    source::{Fault, Source, Span, Spanned},
    warnings::Warned,
};

const FORMS: &str = "write shifts like [[0, 0], [2, 0]], a lattice like { count = [7, 7], step = [1, 1] }, or the name of a CSV file";

/// At least one, and at most [`MAX_MESHES`].
pub(super) struct Copies {
    pub span: Span,
    pub placements: Vec<Placement>,
}

/// How one copy differs from its mesh.
pub(super) struct Placement {
    shift: Shift,
    scale: f64,
}

impl Placement {
    fn shifted(by: Spanned<Vec<f64>>) -> Self {
        Self {
            shift: Shift { by, line: None },
            scale: 1.0,
        }
    }
}

/// What is doubtful in a CSV file is added to `warnings`.
pub(super) fn read(
    field: Field,
    source: &Source,
    warnings: &mut Vec<Warned>,
) -> Result<Copies, Fault> {
    let placements = if field.value.is_array() {
        list(field)?
    } else if field.value.is_table() {
        lattice(field)?
    } else if field.value.is_str() {
        file(field, source, warnings)?
    } else {
        return Err(field.wrong("a list, a table or a path", FORMS));
    };
    check_distinct(field, &placements)?;
    Ok(Copies {
        span: field.span,
        placements,
    })
}

pub(super) fn too_many(span: Span) -> Fault {
    let reason = format!("with the copies there are more meshes than the limit of {MAX_MESHES}");
    Fault::new(span, reason, "use fewer")
}

fn list(field: Field) -> Result<Vec<Placement>, Fault> {
    let shifts = field.list("")?;
    if shifts.is_empty() || shifts.iter().any(|shift| !shift.value.is_array()) {
        return Err(field.fault("`copies` must be a list of one or more shifts", FORMS));
    }
    if shifts.len() > MAX_MESHES {
        return Err(too_many(field.span));
    }
    shifts
        .into_iter()
        .map(|shift| shift.point().map(Placement::shifted))
        .collect()
}

/// The shifts (i, j, k) ∘ `step`, from zero and with i the fastest.
fn lattice(field: Field) -> Result<Vec<Placement>, Fault> {
    let table = field.table(&["count", "step"])?;
    let counts = table
        .required("count")?
        .per_axis(|field| field.count(1..=MAX_MESHES))?
        .value;
    let steps = table.required("step")?.point()?.value;
    if counts.len() != steps.len() {
        let reason = format!(
            "`copies` mixes dimensions: `count` has {} entries, and `step` {}",
            counts.len(),
            steps.len()
        );
        return Err(field.fault(reason, "give each 2 entries for 2D, or 3 for 3D"));
    }
    let total = counts.iter().copied().fold(1, usize::saturating_mul);
    if total > MAX_MESHES {
        return Err(too_many(field.span));
    }
    let placement = |mut rest: usize| {
        let mut by = Vec::new();
        for (count, step) in counts.iter().zip(&steps) {
            by.push((rest % count) as f64 * step);
            rest /= count;
        }
        Placement::shifted(field.spanned(by))
    };
    Ok((0..total).map(placement).collect())
}

fn file(
    field: Field,
    source: &Source,
    warnings: &mut Vec<Warned>,
) -> Result<Vec<Placement>, Fault> {
    let path = path::read(field, source)?;
    let path = path.find();
    let name = path.display();
    let hint = "give the path of a CSV file, relative to the case file";
    // Opening a pipe would wait for its writer.
    if path.exists() && !path.is_file() {
        return Err(field.fault(format!("{name} is not a file"), hint));
    }
    let bytes = encoding::bytes(path)
        .map_err(|error| field.fault(format!("cannot read {name}: {error}"), hint))?;
    let sheet = sheet::read(&bytes).map_err(|flaw| {
        let place = flaw.line.map(|line| format!(", line {line}"));
        let reason = format!("{name}{}: {}", place.unwrap_or_default(), flaw.reason);
        field.fault(reason, flaw.hint)
    })?;
    for doubt in sheet.doubts {
        let text = format!("{name}: {}", doubt.text);
        warnings.push(Warned::new(doubt.kind, name.to_string(), text));
    }
    let placements = sheet.rows.into_iter().map(|row| Placement {
        shift: Shift {
            by: field.spanned(row.shift),
            line: Some(row.line),
        },
        scale: row.scale,
    });
    Ok(placements.collect())
}

/// Refuses two copies of which one would hide the other exactly.
fn check_distinct(field: Field, placements: &[Placement]) -> Result<(), Fault> {
    let mut seen = HashMap::new();
    for (number, Placement { shift, scale }) in placements.iter().enumerate() {
        // Adding zero turns −0 into 0.
        let numbers = shift.by.value.iter().chain([scale]);
        let bits: Vec<_> = numbers.map(|x| (x + 0.0).to_bits()).collect();
        if let Some(first) = seen.insert(bits, number) {
            let which = match placements[first].shift.line.zip(shift.line) {
                Some((first, second)) => format!("on lines {first} and {second} of this file"),
                None => format!("{first} and {number}"),
            };
            let reason = format!("the copies {which} are in the same place");
            return Err(field.fault(reason, "give each copy a shift of its own"));
        }
    }
    Ok(())
}

pub(super) fn name(mesh: &Mesh, number: usize) -> String {
    format!("{}-{number}", mesh.name.value)
}

/// The copy of this number. Its spans are the mesh's, so that is where later errors point.
pub(super) fn copy(mesh: &Mesh, number: usize, placement: Placement) -> Result<Mesh, Fault> {
    let Placement { shift, scale } = placement;
    let span = shift.by.span;
    let mut copy = mesh.clone();
    copy.name.value = name(mesh, number);
    copy.shift = Some(shift);
    if scale != 1.0 {
        copy.scale = Some(scale * mesh.scale.unwrap_or(1.0));
        // These two are given after `scale`.
        copy.cell_size = mesh.cell_size.map(|size| scale * size);
        for x in copy.centre.iter_mut().flat_map(|centre| &mut centre.value) {
            *x *= scale;
        }
    }
    let mut sizes = copy.scale.iter().chain(&copy.cell_size);
    let centre = copy.centre.iter().flat_map(|centre| &centre.value);
    if sizes.all(|&size| size > 0.0 && size.is_finite())
        && centre
            .chain(&copy.translation::<3>())
            .all(|x| x.is_finite())
    {
        return Ok(copy);
    }
    let reason = format!(
        "the place or size of mesh `{}` is out of the range of floating point",
        copy.name.value
    );
    Err(Fault::new(span, reason, "use other units"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parse::tests::{CUBE, SQUARE, read, refused};

    const POST: &str = "[[mesh]]\nname = \"post\"\nfile = \"post.msh\"\n";

    #[test]
    fn shifts_add_to_the_translation_and_x_is_the_fastest() {
        let case = read(format!(
            "parameters.a = 2\n{CUBE}{POST}translate = [10, 20, 30]\n\
             copies = {{ count = [\"a\", 1, 2], step = [\"a\", 0, -3] }}\n\
             [[mesh]]\nfile = \"a\"\ncopies = [[0, \"a\", 1]]\n[[mesh]]\nfile = \"a\""
        ));
        let found = case.meshes[1..].iter();
        let found: Vec<_> = found
            .map(|mesh| (mesh.name.value.as_str(), mesh.translation()))
            .collect();
        let expected = [
            ("post-0", [10.0, 20.0, 30.0]),
            ("post-1", [12.0, 20.0, 30.0]),
            ("post-2", [10.0, 20.0, 27.0]),
            ("post-3", [12.0, 20.0, 27.0]),
            ("mesh2-0", [0.0, 2.0, 1.0]),
            ("mesh3", [0.0; 3]),
        ];
        assert_eq!(found, expected);
    }

    #[test]
    fn a_scale_multiplies_every_length_but_the_translation() {
        let case = read(format!(
            "{SQUARE}[[mesh]]\nsolid = {{ shape = \"disc\", radius = 1 }}\n\
             scale = 3\ncell_size = 0.25\ncentre = [1, -1]\ntranslate = [5, 6]"
        ));
        let mesh = &case.meshes[1];
        let scaled = |scale| {
            let shifted = Placement::shifted(mesh.translate.clone().unwrap());
            copy(mesh, 0, Placement { scale, ..shifted })
        };
        let copy = scaled(2.0).unwrap();
        assert_eq!((copy.scale, copy.cell_size), (Some(6.0), Some(0.5)));
        assert_eq!(copy.translation(), [10.0, 12.0]);
        assert_eq!(copy.centre.unwrap().value, [2.0, -2.0]);
        assert!(scaled(1e308).is_err());
    }

    #[test]
    fn bad_copies_are_refused() {
        refused(SQUARE, "copies = [[0, 0]]", "background");
        for (copies, expected) in [
            ("3", "a list, a table or a path"),
            ("[]", "one or more shifts"),
            ("[1, 2]", "one or more shifts"),
            ("[[0, 0], [1, 2, 0]]", "the background is 2D"),
            (
                "[[0, 1], [2, 3], [-0.0, 1]]",
                "copies 0 and 2 are in the same place",
            ),
            ("{ count = [2, 2], step = [1, 0] }", "same place"),
            ("{ count = [2, 0], step = [1, 1] }", "from 1"),
            ("{ count = [2, 2], step = [1, 1, 1] }", "mixes dimensions"),
            ("{ count = [2, 2], steps = [1, 1] }", "did you mean `step`?"),
            (
                "{ count = [3, 1], step = [1e308, 0] }",
                "`post-2` is out of the range",
            ),
            ("{ count = [100, 100], step = [1, 1] }", "limit of 10000"),
            (
                "{ count = [1e4, 1e4, 1e4], step = [1, 1, 1] }",
                "limit of 10000",
            ),
            (r#""no\table.csv""#, "no/table.csv: "),
        ] {
            refused(
                &format!("{SQUARE}{POST}"),
                &format!("copies = {copies}"),
                expected,
            );
        }
        let head = format!("{SQUARE}{POST}copies = {{ count = [99, 101], step = [1, 1] }}\n");
        assert_eq!(read(&head).meshes.len(), MAX_MESHES);
        refused(
            &head,
            "[[mesh]]\nfile = \"a\"\nname = \"b\"",
            "limit of 10000",
        );
        refused(
            &format!("{SQUARE}{POST}copies = [[0, 0], [1, 0]]\n"),
            "[[mesh]]\nfile = \"a\"\nname = \"post-1\"",
            "two meshes are named `post-1`",
        );
        refused(
            &format!("{SQUARE}{}", SQUARE.replace("4, 4", "1000, 1000")),
            "copies = { count = [5, 5], step = [1, 1] }",
            "with these copies the case has more cells",
        );
    }
}
