//! The box round a closed surface, refined towards it.
//!
//! The box lies along the surface's own [`axes`], and is bisected in the coordinates of a [`lattice`].
//! A cell's size h is the side of a cube of D! such cells, and is 1 at a smooth wall. First the cells get
//! the sizes that the shape as a whole needs. Then those with the largest
//!
//! ```text
//! η = h^(D−1) · τ⁴
//! ```
//!
//! are bisected, until η is within a tolerance or a budget of unknowns is spent. Here τ is the angle by
//! which the wall [`bends`] near the cell or, in a container, a multiple of h over the fluid's
//! [width](widths) if that is more. This models a cell's share of the error in the dissipation, and so
//! in a load, for a velocity of degree 2. At an edge τ is constant and the stress goes about as 1/√r,
//! and on a smooth wall τ goes as h.

mod axes;
mod bends;
mod lattice;
mod plan;
mod widths;

use std::f64::consts::PI;

use multimesh_geometry::Simplex;
use multimesh_mesh::{ClosedSurface, Mesh};

use crate::cells::require_few;
use crate::{Cells, Error};
use plan::{Goal, Plan, Role, refined, size_of, with_name};
use widths::Widths;

// Pairs are for 2D and 3D, at degree 2. `cargo xtask surfaces` shows the errors that they give.

/// The cells across the ball that has a solid's area. A sphere's drag is then 0.4% high, and with 7 it
/// is 0.3% high for over twice the cells.
const ACROSS_SOLID: [f64; 2] = [24.0, 4.5];

/// The cells across a container's hydraulic diameter. A square duct's flux is then 0.3% low.
const ACROSS_CONTAINER: [f64; 2] = [12.0, 5.0];

/// At ten times this tolerance a thin disc's torque is 3% off, and with a quarter of the budget so is
/// that of a part with many edges.
const SOLID: [Goal; 2] = [
    PLANE,
    Goal {
        tolerance: 0.1,
        budget: 150_000.0,
    },
];

/// Three times the unknowns change the flux of a coiled pipe by less than 0.1%.
const CONTAINER: [Goal; 2] = [
    PLANE,
    Goal {
        tolerance: 0.01,
        budget: 60_000.0,
    },
];

/// Corners are cheap to refine towards in 2D. A square's drag is then 4e-4 off.
const PLANE: Goal = Goal {
    tolerance: 1e-3,
    budget: 40_000.0,
};

/// A solid's box reaches this many of those diameters beyond it, so that the cells under its rim can be
/// half as large as the solid.
const MARGIN: f64 = 0.5;

/// The coarsest cells are at least this share of a solid's margin. Smaller ones cost up to a quarter
/// more unknowns in unbounded fluid and gain little, and larger ones swell the box.
const BRICK_OF_MARGIN: f64 = 0.4;

/// The same share of the least side of the box round a container.
const BRICK_OF_CONTAINER: f64 = 0.25;

/// Whatever the budget, a passage gets this share of [`ACROSS_CONTAINER`], in cells down to half the
/// usual size.
const LEAST_ACROSS: f64 = 0.3;

/// τ over h/width. It is about that of a sphere whose diameter is the width.
const ANGLE_OF_WIDTH: f64 = 4.0;

/// The mesh round a solid. All of its surface is the boundary `body`, and each part has its name.
pub(crate) fn collar<const D: usize>(
    surface: &ClosedSurface<D>,
    cells: &Cells,
) -> Result<Mesh<D>, Error> {
    let diameter = (area(surface) / PI).powf(1.0 / (D - 1) as f64);
    let usual = diameter / (ACROSS_SOLID[D - 2] * fineness(cells));
    let size = wall_size(surface, cells, usual, diameter)?;
    let plan = Plan::new(surface, Role::Solid, size);
    let margin = cells.reach.unwrap_or(MARGIN * diameter) / size;
    let coarse = plan
        .lattice
        .coarse_box(margin, (BRICK_OF_MARGIN * margin).max(1.0))?;
    let mesh = refined(&coarse, |cell| plan.is_coarse_for_wall(cell))?;
    let goal = scaled::<D>(SOLID[D - 2], usual / size);
    let mesh = plan.adapted(mesh, goal, cells.degree, |cell| plan.bend(cell))?;
    with_name(plan.finish(&mesh)?, "body", 0..surface.facets().len())
}

/// The mesh of a container. Each part is a boundary. Unless one is called `wall`, that is the facets of
/// no part or, if there are none, all of them.
pub(crate) fn interior<const D: usize>(
    surface: &ClosedSurface<D>,
    cells: &Cells,
) -> Result<Mesh<D>, Error> {
    let diameter = 2.0 * D as f64 * surface.volume() / area(surface);
    let across = ACROSS_CONTAINER[D - 2] * fineness(cells);
    let size = wall_size(surface, cells, diameter / across, diameter)?;
    let plan = Plan::new(surface, Role::Container, size);
    let widest = 2.0
        * plan
            .lattice
            .halves
            .into_iter()
            .fold(f64::INFINITY, f64::min);
    let widths = Widths::new(&plan.wall, widest);
    // The number of cells like this one across the fluid near it.
    let count = |cell: &Simplex<D>| match plan.has_fluid(cell) {
        true => widths.near(cell.centroid(), 0.5 * cell.diameter()) / size_of(cell),
        false => f64::INFINITY,
    };
    let coarse = plan.lattice.coarse_box(0.0, BRICK_OF_CONTAINER * widest)?;
    let mesh = refined(&coarse, |cell| match cells.size {
        Some(_) => plan.is_coarse_for_wall(cell),
        None => size_of(cell) > 0.5 && count(cell) < LEAST_ACROSS * across,
    })?;
    let angle = |cell: &Simplex<D>| match count(cell) {
        count if count < across => plan.bend(cell).max(ANGLE_OF_WIDTH / count),
        _ => plan.bend(cell),
    };
    let goal = scaled::<D>(CONTAINER[D - 2], diameter / across / size);
    let mesh = plan.finish(&plan.adapted(mesh, goal, cells.degree, angle)?)?;
    if surface.parts().iter().any(|(name, _)| name == "wall") {
        return Ok(mesh);
    }
    let mut is_left = vec![true; surface.facets().len()];
    for &facet in surface.parts().iter().flat_map(|(_, facets)| facets) {
        is_left[facet] = false;
    }
    let none_is_left = !is_left.contains(&true);
    with_name(
        mesh,
        "wall",
        (0..is_left.len()).filter(|&facet| none_is_left || is_left[facet]),
    )
}

fn area<const D: usize>(surface: &ClosedSurface<D>) -> f64 {
    let facets = 0..surface.facets().len();
    facets.map(|i| surface.facet(i).measure()).sum()
}

/// The number of cells along a length, over that at degree 2. It keeps the number of nodes.
fn fineness(cells: &Cells) -> f64 {
    2.0 / cells.degree.max(2) as f64
}

/// The size of the cells at the wall, unless they would be too many.
fn wall_size<const D: usize>(
    surface: &ClosedSurface<D>,
    cells: &Cells,
    usual: f64,
    greatest: f64,
) -> Result<f64, Error> {
    let size = cells.size.unwrap_or(usual).min(greatest);
    require_few([2.0, 6.0][D - 2] * area(surface) / size.powi(D as i32 - 1))?;
    Ok(size)
}

/// `finer` is the usual size over the one that was asked for. The budget grows as the wall's cells do.
fn scaled<const D: usize>(goal: Goal, finer: f64) -> Goal {
    Goal {
        budget: goal.budget * finer.powi(D as i32 - 1),
        ..goal
    }
}
