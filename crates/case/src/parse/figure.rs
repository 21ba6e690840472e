//! The table of a mesh's `solid` or `container`.

use multimesh_formula::spelling;

use super::{
    field::{Field, Table},
    keys, path,
};
use crate::{
    description::Figure,
    source::{Fault, Source},
};

/// A value of `shape`.
#[derive(Clone, Copy)]
struct Kind {
    /// All of them are required.
    keys: &'static [&'static str],
    read: fn(&Table) -> Result<Figure, Fault>,
}

const fn kind(keys: &'static [&'static str], read: fn(&Table) -> Result<Figure, Fault>) -> Kind {
    Kind { keys, read }
}

const KINDS: &[(&str, Kind)] = &[
    ("disc", kind(&["radius"], ball::<2>)),
    ("sphere", kind(&["radius"], ball::<3>)),
    ("ellipse", kind(&["radii"], ellipsoid::<2>)),
    ("ellipsoid", kind(&["radii"], ellipsoid::<3>)),
    ("cylinder", kind(&["radius", "length"], cylinder)),
    ("capsule", kind(&["radius", "length"], capsule)),
    ("block", kind(&["size"], block)),
    ("polygon", kind(&["points"], polygon)),
    ("plane", kind(&[], unbounded::<2, false>)),
    ("space", kind(&[], unbounded::<3, false>)),
    ("half-plane", kind(&[], unbounded::<2, true>)),
    ("half-space", kind(&[], unbounded::<3, true>)),
];

pub(super) fn figure(field: Field, source: &Source) -> Result<Figure, Fault> {
    let example = format!(
        "write it like `{0} = {{ shape = \"sphere\", radius = 1 }}` or `{0} = {{ file = \"part.stl\" }}`",
        field.key
    );
    if !field.value.is_table() {
        return Err(field.wrong("a table", &example));
    }
    let table = field.table(keys::FIGURE)?;
    table.exclusive("shape", "file", "keep one")?;
    if let Some(file) = table.get("file") {
        if let Some(stray) = table.entries.iter().find(|entry| entry.key != "file") {
            return Err(Fault::new(
                stray.key_span,
                format!("a surface from a `file` takes no `{}`", stray.key),
                "remove it; `scale`, directly under the [[mesh]], changes the size",
            ));
        }
        return Ok(Figure::Surface(path::read(file, source)?));
    }
    let Some(shape) = table.get("shape") else {
        let reason = format!("`{}` has neither a `shape` nor a `file`", field.key);
        return Err(field.fault(reason, example));
    };
    let kind = shape.choice(KINDS)?;
    let is_stray = |entry: &&Field| entry.key != "shape" && !kind.keys.contains(&entry.key);
    if let Some(stray) = table.entries.iter().find(is_stray) {
        let hint = match kind.keys {
            [] => "remove it".to_owned(),
            keys => spelling::hint(stray.key, keys),
        };
        let reason = format!("the shape \"{}\" takes no `{}`", shape.string()?, stray.key);
        return Err(Fault::new(stray.key_span, reason, hint));
    }
    (kind.read)(&table)
}

fn ball<const D: usize>(table: &Table) -> Result<Figure, Fault> {
    Ok(Figure::Ball {
        dimension: D,
        radius: table.required("radius")?.positive()?,
    })
}

fn ellipsoid<const D: usize>(table: &Table) -> Result<Figure, Fault> {
    let field = table.required("radii")?;
    let radii = field.per_axis(Field::positive)?.value;
    if radii.len() != D {
        let hint = "an \"ellipse\" has 2 radii, and an \"ellipsoid\" has 3";
        return Err(field.wrong(&format!("a list of {D}"), hint));
    }
    Ok(Figure::Ellipsoid { radii })
}

fn cylinder(table: &Table) -> Result<Figure, Fault> {
    Ok(Figure::Cylinder {
        radius: table.required("radius")?.positive()?,
        length: table.required("length")?.positive()?,
    })
}

fn capsule(table: &Table) -> Result<Figure, Fault> {
    Ok(Figure::Capsule {
        radius: table.required("radius")?.positive()?,
        length: table.required("length")?.positive()?,
    })
}

fn block(table: &Table) -> Result<Figure, Fault> {
    let size = table.required("size")?.per_axis(Field::positive)?.value;
    Ok(Figure::Block { size })
}

fn polygon(table: &Table) -> Result<Figure, Fault> {
    const EXAMPLE: &str = "[[0, 0], [1, 0], [0, 1]]";
    let (field, hint) = (
        table.required("points")?,
        format!("write it like {EXAMPLE}"),
    );
    let entries = field.list(EXAMPLE)?;
    if entries.len() < 3 || entries.iter().any(|entry| !entry.value.is_array()) {
        return Err(field.fault("`points` must be a list of 3 or more points", hint));
    }
    let mut points = Vec::new();
    for entry in entries {
        let [x, y] = entry.point()?.value[..] else {
            return Err(entry.fault(
                "a polygon is 2D, but this point has 3 coordinates",
                "give x and y; in 3D, give a surface, as in `{ file = \"part.stl\" }`",
            ));
        };
        points.push([x, y]);
    }
    Ok(Figure::Polygon { points })
}

fn unbounded<const D: usize, const HAS_FLOOR: bool>(_: &Table) -> Result<Figure, Fault> {
    Ok(Figure::Unbounded {
        dimension: D,
        has_floor: HAS_FLOOR,
    })
}
