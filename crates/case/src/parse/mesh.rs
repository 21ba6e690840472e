//! The `[[mesh]]` tables: names, shapes and placement.

use std::collections::HashSet;

use multimesh_formula::Variable;

use super::{
    boundary::boundaries,
    field::{Field, Table},
    keys,
    motion::motion,
    path,
};
use crate::{
    description::{MAX_CELLS, MAX_MESHES, Mesh, Rotation, Shape},
    source::{Fault, Source, Spanned},
};

/// A box's cell is at least this wide, relative to its coordinates, or rounding would flatten it.
const NARROWEST_CELL: f64 = 4.0 * f64::EPSILON;

pub(super) fn all(root: &Table, source: &Source) -> Result<Vec<Mesh>, Fault> {
    let fields = match root.get("mesh") {
        Some(field) if !field.value.is_array() => {
            return Err(field.fault(
                "`mesh` must be a list of tables",
                "start each mesh with [[mesh]], in double brackets",
            ));
        }
        Some(field) => field.list("[[mesh]]")?,
        None => Vec::new(),
    };
    if fields.is_empty() {
        let hint = "add a [[mesh]] with a `file`, or with `box = { min = [0, 0], max = [1, 1], cells = [8, 8] }`";
        return Err(Fault::new(
            root.get("mesh").map(|field| field.span),
            "the case has no [[mesh]]",
            hint,
        ));
    }
    if let Some(field) = fields.get(MAX_MESHES) {
        return Err(field.fault(
            format!("there are more meshes than the limit of {MAX_MESHES}"),
            "use fewer",
        ));
    }
    let mut meshes = Vec::new();
    let mut names = HashSet::new();
    let mut cells = 0_usize;
    for (index, field) in fields.into_iter().enumerate() {
        let mesh = mesh(field, index, source)?;
        if !names.insert(mesh.name.value.clone()) {
            let hint =
                "give each its own `name`; those with none are called mesh0, mesh1 and so on";
            return Err(Fault::new(
                mesh.name.span,
                format!("two meshes are named `{}`", mesh.name.value),
                hint,
            ));
        }
        cells = cells.saturating_add(mesh.shape.value.simplices().unwrap_or(0));
        if cells > MAX_CELLS {
            let reason =
                format!("with this box the case has more cells than the limit of {MAX_CELLS}");
            let hint =
                "use fewer `cells`; a rectangle counts as 2 triangles, and a brick as 6 tetrahedra";
            return Err(Fault::new(mesh.shape.span, reason, hint));
        }
        meshes.push(mesh);
    }
    check_held(&meshes)?;
    Ok(meshes)
}

/// Refuses a box that is open on every side and has no solid in it.
fn check_held(meshes: &[Mesh]) -> Result<(), Fault> {
    let background = &meshes[0];
    let Some(dimension) = background.shape.value.dimension() else {
        return Ok(());
    };
    let all_open = meshes
        .iter()
        .flat_map(|mesh| &mesh.boundaries)
        .all(|boundary| boundary.condition.is_open());
    if all_open && background.boundaries.len() == 2 * dimension {
        return Err(Fault::new(
            background.boundaries[0].name.span,
            "there is no wall to hold the fluid: every boundary is an outflow or has a pressure",
            "make at least one a \"wall\", or give it a velocity",
        ));
    }
    Ok(())
}

fn mesh(field: Field, index: usize, source: &Source) -> Result<Mesh, Fault> {
    let table = field.table(keys::MESH)?;
    table.exclusive(
        "box",
        "file",
        "keep one, or start another [[mesh]] between them",
    )?;
    let shape = match (table.get("box"), table.get("file")) {
        (Some(field), _) => field.spanned(brick(field)?),
        (_, Some(field)) => field.spanned(Shape::File(path::read(field, source)?)),
        _ => {
            return Err(field.fault(
                "this mesh has neither a `box` nor a `file`",
                "add one of them",
            ));
        }
    };
    let mesh = Mesh {
        name: table
            .optional("name", name)?
            .unwrap_or_else(|| field.spanned(format!("mesh{index}"))),
        scale: table.optional("scale", Field::positive)?,
        rotate: table.optional("rotate", |field| Ok(field.spanned(rotation(field)?)))?,
        translate: table.optional("translate", Field::point)?,
        centre: table.optional("centre", Field::point)?,
        boundaries: table
            .optional("boundary", |field| boundaries(field, &shape.value))?
            .unwrap_or_default(),
        motion: table.optional("motion", |field| Ok(field.spanned(motion(field)?)))?,
        shape,
    };
    match &mesh.motion {
        Some(motion) if index == 0 => Err(Fault::new(
            motion.span,
            "the background, which is the first mesh, cannot have a `motion`",
            "give its boundaries a `velocity`, or move the meshes on top of it",
        )),
        Some(Spanned { value, span })
            if mesh.boundaries.is_empty()
                && (value.translation.is_free() || value.rotation.is_free()) =>
        {
            Err(Fault::new(
                *span,
                format!(
                    "mesh `{}` cannot be free, because it has no solid",
                    mesh.name.value
                ),
                "list the body's surface, as in `boundary.body = \"wall\"`, or prescribe a `velocity` and a `spin`",
            ))
        }
        _ => Ok(mesh),
    }
}

fn name(field: Field) -> Result<Spanned<String>, Fault> {
    let name = field.string()?;
    if name.trim().is_empty() {
        return Err(field.fault(
            "a mesh's `name` cannot be empty",
            "name it, or leave the key out",
        ));
    }
    if name.contains('.') {
        let hint =
            "use `_` or `-`: in the report, a dot separates a mesh's name from its boundary's";
        return Err(field.fault(format!("the name `{name}` has a dot in it"), hint));
    }
    Ok(field.spanned(name.to_owned()))
}

fn brick(field: Field) -> Result<Shape, Fault> {
    let table = field.table(&["min", "max", "cells"])?;
    let (min, max) = (
        table.required("min")?.point()?.value,
        table.required("max")?.point()?.value,
    );
    let cells = table
        .required("cells")?
        .per_axis(|field| field.count(1..=MAX_CELLS))?
        .value;
    if min.len() != max.len() || min.len() != cells.len() {
        let reason = format!(
            "the box mixes dimensions: `min` has {} entries, `max` {} and `cells` {}",
            min.len(),
            max.len(),
            cells.len()
        );
        return Err(field.fault(reason, "give each 2 entries for 2D, or 3 for 3D"));
    }
    for axis in 0..min.len() {
        let (low, high, name) = (min[axis], max[axis], Variable::SPACE[axis].name());
        let width = (high - low) / cells[axis] as f64;
        if low >= high {
            let reason =
                format!("the box is empty: in {name}, `min` is {low:?} and `max` is {high:?}");
            return Err(field.fault(reason, "make `max` greater than `min` on every axis"));
        }
        if !width.is_normal() || width < NARROWEST_CELL * low.abs().max(high.abs()) {
            let reason = format!(
                "in {name}, double precision cannot hold the box's cells, which are {width:e} wide"
            );
            return Err(field.fault(reason, "use fewer `cells`, other units or a nearer origin"));
        }
    }
    Ok(Shape::Box { min, max, cells })
}

fn rotation(field: Field) -> Result<Rotation, Fault> {
    if !field.value.is_table() {
        let degrees = field.number_if(
            "an angle in degrees or, in 3D, a table of `axis` and `angle`",
            |_| true,
        )?;
        return Ok(Rotation {
            axis: None,
            degrees,
        });
    }
    let table = field.table(&["axis", "angle"])?;
    let axis = table.required("axis")?;
    let Ok(direction) = <[f64; 3]>::try_from(axis.point()?.value) else {
        return Err(axis.wrong(
            "a list of 3",
            "in 2D, give only the angle, as in `rotate = 30`",
        ));
    };
    let largest = direction
        .iter()
        .fold(0.0, |largest, x| x.abs().max(largest));
    if largest == 0.0 {
        return Err(axis.fault(
            "the `axis` of the rotation is zero",
            "give a direction, such as [0, 0, 1]",
        ));
    }
    // Dividing by the largest entry first keeps the squares in range.
    let direction = direction.map(|x| x / largest);
    let length = direction.iter().map(|x| x * x).sum::<f64>().sqrt();
    Ok(Rotation {
        axis: Some(direction.map(|x| x / length)),
        degrees: table.required("angle")?.number()?,
    })
}
