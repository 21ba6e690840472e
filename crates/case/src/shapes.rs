//! The solids and containers of a case as the library's shapes.

use std::{any::Any, array::from_fn};

use multimesh::{
    mesh::ClosedSurface,
    shape::{self, Shape},
};

use crate::{
    description::{Description, Figure, Mesh},
    error::Error,
};

/// The shape of a mesh, scaled but not yet turned or shifted. `surface` is what its file holds.
pub fn build<const D: usize>(
    case: &Description,
    given: &Mesh,
    figure: &Figure,
    surface: Option<&ClosedSurface<3>>,
) -> Result<Shape<D>, Error> {
    let shape = match *figure {
        Figure::Ball { radius, .. } => Shape::ball(radius),
        Figure::Ellipsoid { ref radii } => Shape::ellipsoid(from_fn(|i| radii[i])),
        Figure::Cylinder { radius, length } => Shape::cylinder(radius, length).map(generic),
        Figure::Capsule { radius, length } => Shape::capsule(radius, length),
        Figure::Block { ref size } => Shape::block(from_fn(|i| size[i])),
        Figure::Polygon { ref points } => Shape::polygon(points.clone()).map(generic),
        Figure::Unbounded { has_floor, .. } if has_floor => Ok(Shape::half_space()),
        Figure::Unbounded { .. } => Ok(Shape::space()),
        Figure::Surface(_) => {
            let surface = surface.expect("every file has been read");
            Ok(generic(Shape::surface(surface.clone())))
        }
    };
    let scaled = match given.scale.filter(|&scale| scale != 1.0) {
        Some(scale) => shape.and_then(|shape| shape.scaled(scale)),
        None => shape,
    };
    scaled.map_err(|error| {
        let reason = format!("mesh `{}`: {}", given.name.value, error.reason());
        case.refuse(given.shape.span, reason, hint(&error))
    })
}

pub fn hint(error: &shape::Error) -> &str {
    let otherwise = "check the shape's lengths, its `scale` and `cell_size`, and the units";
    error.hint().unwrap_or(otherwise)
}

/// A shape that exists in only one dimension, which is that of the case.
fn generic<const OWN: usize, const D: usize>(shape: Shape<OWN>) -> Shape<D> {
    let shape: Box<dyn Any> = Box::new(shape);
    *shape.downcast().expect("the dimension has been checked")
}
