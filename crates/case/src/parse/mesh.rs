//! The `[[mesh]]` tables: names, shapes and placement.

use std::collections::HashSet;

use multimesh_formula::Variable;

use super::{
    boundary::boundaries,
    copies::{self, Copies},
    field::{Field, Table},
    figure::figure,
    keys,
    motion::motion,
    path,
};
use crate::{
    description::{
        BODY, Boundary, Condition, Figure, MAX_CELLS, MAX_MESHES, Mesh, Rotation, Shape,
    },
    source::{Fault, Source, Spanned},
    warnings::Warned,
};

/// A box's cell is at least this wide, relative to its coordinates, or rounding would flatten it.
const NARROWEST_CELL: f64 = 4.0 * f64::EPSILON;

/// Each copy is a mesh of its own. What is doubtful is added to `warnings`.
pub(super) fn all(
    root: &Table,
    source: &Source,
    warnings: &mut Vec<Warned>,
) -> Result<Vec<Mesh>, Fault> {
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
        let hint = "add a [[mesh]] with a `container`, a `file`, or `box = { min = [0, 0], max = [1, 1], cells = [8, 8] }`";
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
    let (mut entries, mut tally) = (Vec::new(), Tally::default());
    for (index, field) in fields.into_iter().enumerate() {
        let table = field.table(keys::MESH)?;
        let mesh = mesh(field, &table, index, source)?;
        let copies = table.optional("copies", |field| match index {
            0 => Err(Fault::new(
                field.key_span,
                "the background, which is the first mesh, cannot have `copies`",
                "put a [[mesh]] for the fluid before this one",
            )),
            _ => copies::read(field, source, warnings),
        })?;
        tally.add(&mesh, copies.as_ref())?;
        entries.push((mesh, copies));
    }
    let mut meshes = Vec::new();
    for (mesh, copies) in entries {
        let Some(Copies { placements, .. }) = copies else {
            meshes.push(mesh);
            continue;
        };
        for (number, placement) in placements.into_iter().enumerate() {
            meshes.push(copies::copy(&mesh, number, placement)?);
        }
    }
    check_held(&meshes)?;
    Ok(meshes)
}

/// The names and the cells so far. They are checked before any copy is made.
#[derive(Default)]
struct Tally {
    names: HashSet<String>,
    cells: usize,
}

impl Tally {
    fn add(&mut self, mesh: &Mesh, copies: Option<&Copies>) -> Result<(), Fault> {
        let count = copies.map_or(1, |copies| copies.placements.len());
        if self.names.len() + count > MAX_MESHES {
            return Err(copies::too_many(
                copies.map_or(mesh.name.span, |copies| copies.span),
            ));
        }
        for number in 0..count {
            let name = match copies {
                Some(_) => copies::name(mesh, number),
                None => mesh.name.value.clone(),
            };
            if let Some(name) = self.names.replace(name) {
                let hint = "give each its own `name`; those with none are called mesh0, mesh1 and so on, and the copies of `a` are a-0, a-1 and so on";
                let reason = format!("two meshes are named `{name}`");
                return Err(Fault::new(mesh.name.span, reason, hint));
            }
        }
        // Each side of a polygon takes at least one cell.
        let each = match mesh.shape.value.figure() {
            Some(Figure::Polygon { points }) => points.len(),
            _ => mesh.shape.value.simplices().unwrap_or(0),
        };
        self.cells = self.cells.saturating_add(each.saturating_mul(count));
        if self.cells <= MAX_CELLS {
            return Ok(());
        }
        let (span, what, hint) = match copies {
            Some(copies) => (copies.span, "these copies", "use fewer, or a coarser mesh"),
            None => (
                mesh.shape.span,
                "this mesh",
                "use fewer `cells`; a rectangle counts as 2 triangles, and a brick as 6 tetrahedra",
            ),
        };
        let reason = format!("with {what} the case has more cells than the limit of {MAX_CELLS}");
        Err(Fault::new(span, reason, hint))
    }
}

/// Refuses a box that is open on every side and has no solid in it.
fn check_held(meshes: &[Mesh]) -> Result<(), Fault> {
    let background = &meshes[0];
    let Shape::Box { cells, .. } = &background.shape.value else {
        return Ok(());
    };
    let all_open = meshes
        .iter()
        .flat_map(|mesh| &mesh.boundaries)
        .all(|boundary| boundary.condition.is_open());
    if all_open && background.boundaries.len() == 2 * cells.len() {
        return Err(Fault::new(
            background.boundaries[0].name.span,
            "there is no wall to hold the fluid: every boundary is an outflow or has a pressure",
            "make at least one a \"wall\", or give it a velocity",
        ));
    }
    Ok(())
}

fn mesh(field: Field, table: &Table, index: usize, source: &Source) -> Result<Mesh, Fault> {
    let shape = shape(field, table, index, source)?;
    let mut mesh = Mesh {
        cell_size: table.optional("cell_size", |field| cell_size(field, &shape.value))?,
        curved: table
            .optional("curved", |field| curved(field, &shape.value))?
            .unwrap_or(true),
        name: table
            .optional("name", name)?
            .unwrap_or_else(|| field.spanned(format!("mesh{index}"))),
        scale: table.optional("scale", Field::positive)?,
        rotate: table.optional("rotate", |field| Ok(field.spanned(rotation(field)?)))?,
        translate: table.optional("translate", Field::point)?,
        shift: None,
        centre: table.optional("centre", Field::point)?,
        boundaries: table
            .optional("boundary", |field| boundaries(field, &shape.value))?
            .unwrap_or_default(),
        motion: table.optional("motion", |field| Ok(field.spanned(motion(field)?)))?,
        shape,
    };
    let lists_body = mesh
        .boundaries
        .iter()
        .any(|listed| listed.name.value == BODY);
    if matches!(mesh.shape.value, Shape::Solid(_)) && !lists_body {
        mesh.boundaries.push(Boundary {
            name: Spanned {
                value: BODY.to_owned(),
                span: mesh.shape.span,
            },
            condition: Condition::Wall,
        });
    }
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

fn shape(
    mesh: Field,
    table: &Table,
    index: usize,
    source: &Source,
) -> Result<Spanned<Shape>, Fault> {
    let is_shape = |entry: &&Field| ["box", "file", "solid", "container"].contains(&entry.key);
    let mut given = table.entries.iter().filter(is_shape);
    let Some(&field) = given.next() else {
        return Err(mesh.fault(
            "this mesh has neither a `solid`, a `container`, a `box` nor a `file`",
            "add one of them",
        ));
    };
    if let Some(second) = given.next() {
        let hint = "keep one, or start another [[mesh]] between them";
        table.exclusive(field.key, second.key, hint)?;
    }
    let misplaced = |reason, hint| Err(Fault::new(field.key_span, reason, hint));
    Ok(field.spanned(match field.key {
        "box" => brick(field)?,
        "file" => Shape::File(path::read(field, source)?),
        "container" if index == 0 => Shape::Container(figure(field, source)?),
        "container" => {
            return misplaced(
                "only the background, which is the first mesh, can be a `container`",
                "put this [[mesh]] first, or make it a `solid`",
            );
        }
        _ => match figure(field, source)? {
            Figure::Unbounded { .. } => {
                return misplaced(
                    "unbounded fluid cannot be a `solid`",
                    "make it the `container` of the first [[mesh]]",
                );
            }
            _ if index == 0 => {
                return misplaced(
                    "the background, which is the first mesh, cannot be a `solid`",
                    "put a [[mesh]] for the fluid before it, such as `container = { shape = \"space\" }` in 3D, \
                     or write `container` for fluid inside this shape",
                );
            }
            figure => Shape::Solid(figure),
        },
    }))
}

fn cell_size(field: Field, shape: &Shape) -> Result<f64, Fault> {
    let hint = match shape {
        _ if field
            .word()
            .is_some_and(|word| ["height", "diameter"].contains(&word)) =>
        {
            return Err(field.wrong("a length", "as a choice of h, it belongs under [method]"));
        }
        Shape::Solid(_) | Shape::Container(_) => return field.positive(),
        Shape::Box { .. } => "remove it, and set the box's `cells`",
        Shape::File(_) => "remove it, and set the size of the cells in Gmsh",
    };
    let reason = "`cell_size` is only for a `solid` or a `container`";
    Err(Fault::new(field.key_span, reason, hint))
}

fn curved(field: Field, shape: &Shape) -> Result<bool, Fault> {
    match shape {
        Shape::File(_) => field.boolean(),
        Shape::Box { .. } | Shape::Solid(_) | Shape::Container(_) => Err(Fault::new(
            field.key_span,
            "`curved` is only for a mesh from a Gmsh `file`",
            "remove it: a box, a solid and a container always have their true shapes",
        )),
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
