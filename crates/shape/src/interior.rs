//! The inside of a built-in shape, and unbounded fluid.
//!
//! A ball is the regular subdivision of an octahedron, blown up along its rays. Unlike a blown-up
//! cube, that has no cell with two facets on the wall. A rod is its equator, drawn out.

use std::array::from_fn;
use std::f64::consts::FRAC_PI_2;

use multimesh_geometry::Simplex;
use multimesh_geometry::vector::{norm, scale};
use multimesh_mesh::Mesh;

use crate::cells::require_few;
use crate::form::Form;
use crate::orthant::{grid, mirrored, prism};
use crate::spacing::whole;
use crate::{Cells, Error};

/// Cells along a rod are this many times as long as they are wide, if their size is not given.
const ALONG: f64 = 1.5;

/// By default no half of a container is divided more often than this along its length, in 2D and in 3D.
/// The cells of a longer one are stretched, and bodies in it ask for the cells that they need.
const MOST_SEGMENTS: [usize; 2] = [200, 20];

const SIDES: [[&str; 2]; 3] = [["xmin", "xmax"], ["ymin", "ymax"], ["zmin", "zmax"]];

pub(crate) fn interior<const D: usize>(form: &Form<D>, cells: &Cells) -> Result<Mesh<D>, Error> {
    let [thinnest, longest] = form.extremes();
    let along = |half: f64, size: f64| match cells.size {
        Some(_) => whole(half / size).max(2),
        None => whole(half / (ALONG * size)).clamp(2, MOST_SEGMENTS[D - 2]),
    };
    let simplices = match *form {
        Form::Ellipsoid { radii } => {
            let turn = cells.turn::<D>(thinnest, 1.0) / (longest / thinnest).cbrt();
            let ball = ball(turn)?.into_iter();
            ball.map(|cell: Simplex<D>| cell.map(|x| from_fn(|i| radii[i] * x[i])))
                .collect()
        }
        Form::Capsule { radius, half } | Form::Cylinder { radius, half } => {
            let turn = cells.turn::<D>(radius, 1.0);
            let ball = ball(turn)?;
            let mut rod = shaft(&ball, radius, half, along(half, turn * radius))?;
            if matches!(form, Form::Capsule { .. }) {
                let at_end = |x: [f64; D]| from_fn(|i| radius * x[i] + [half, 0.0, 0.0][i]);
                rod.extend(ball.iter().map(|cell| cell.map(at_end)));
            }
            rod
        }
        Form::Block { halves } => {
            let size = cells.turn::<D>(thinnest, 1.0) * thinnest;
            let counts = halves.map(|half| along(half, size).max(whole(thinnest / size)));
            brick(halves, counts)?
        }
    };
    let mesh = form.curve(mirrored(&simplices, D)?, |_| true)?;
    let (halves, walls, sides) = match form {
        Form::Ellipsoid { .. } | Form::Capsule { .. } => (form.halves(), true, 0),
        Form::Cylinder { .. } => (form.halves(), true, 1),
        Form::Block { halves } => (*halves, false, D),
    };
    let is_on = |facet: &Simplex<D>, axis: usize, side: usize| {
        let level = [-halves[axis], halves[axis]][side];
        axis < sides && facet.corners().iter().all(|x| x[axis] == level)
    };
    let mut mesh = match walls {
        true => {
            mesh.with_boundary_where("wall", |facet| !is_on(facet, 0, 0) && !is_on(facet, 0, 1))
        }
        false => mesh,
    };
    for (axis, side) in (0..sides).flat_map(|axis| [(axis, 0), (axis, 1)]) {
        mesh = mesh.with_boundary_where(SIDES[axis][side], |facet| is_on(facet, axis, side));
    }
    Ok(mesh)
}

/// A cube about the origin, or its upper half. All diagonals point away from the origin, so that
/// bisection towards it adds the fewest cells.
pub(crate) fn unbounded<const D: usize>(reach: f64, has_floor: bool) -> Result<Mesh<D>, Error> {
    let mesh = mirrored(&brick([reach; D], [2; D])?, D - usize::from(has_floor))?;
    let is_floor = |facet: &Simplex<D>| facet.corners().iter().all(|x| x[D - 1] == 0.0);
    let mesh = match has_floor {
        true => mesh.with_boundary_where("floor", is_floor),
        false => mesh,
    };
    Ok(mesh.with_boundary_where("far", |facet| !is_floor(facet)))
}

fn brick<const D: usize>(halves: [f64; D], counts: [usize; D]) -> Result<Vec<Simplex<D>>, Error> {
    let bricks: f64 = counts.iter().map(|&count| 2.0 * count as f64).product();
    require_few([2.0, 6.0][D - 2] * bricks)?;
    let point = |x: [f64; D]| from_fn(|i| halves[i] * (x[i] / counts[i] as f64));
    Ok(grid(counts)?.iter().map(|cell| cell.map(point)).collect())
}

/// One orthant of the unit ball, whose facets turn by about `turn`.
fn ball<const D: usize>(turn: f64) -> Result<Vec<Simplex<D>>, Error> {
    let count = whole(FRAC_PI_2 / turn);
    require_few((2.0 * count as f64).powi(D as i32))?;
    let blown_up = |steps: [f64; D]| {
        // The cells with descending coordinates tile a simplex, and the differences of those
        // coordinates are barycentric. Their sines space the facets evenly along the ball's equators.
        let weights: [f64; D] = from_fn(|i| steps[i] - steps.get(i + 1).unwrap_or(&0.0));
        let way = weights.map(|weight| (FRAC_PI_2 * weight / steps[0].max(1.0)).sin());
        scale(
            steps[0] / count as f64 / norm(way).max(f64::MIN_POSITIVE),
            way,
        )
    };
    let mut cells = grid([count; D])?;
    cells.retain(|cell| cell.centroid().is_sorted_by(|a, b| a > b));
    Ok(cells.iter().map(|cell| cell.map(blown_up)).collect())
}

/// The prisms from x = 0 to `half` over the facets that a unit ball has in the plane x = 0.
fn shaft<const D: usize>(
    ball: &[Simplex<D>],
    radius: f64,
    half: f64,
    segments: usize,
) -> Result<Vec<Simplex<D>>, Error> {
    let mut section = Vec::new();
    for cell in ball {
        let mut corners = cell.corners().to_vec();
        corners.retain(|x| x[0] == 0.0);
        // From the wall inwards, so that the diagonals at the ends reach into the fluid.
        corners.sort_by(|a, b| {
            (norm(*a), a)
                .partial_cmp(&(norm(*b), b))
                .expect("they are finite")
        });
        section.extend(<[_; D]>::try_from(corners));
    }
    require_few(((D << D) * section.len()) as f64 * segments as f64)?;
    let mut cells = Vec::new();
    for facet in section {
        let at = |step: usize| {
            let along = half * (step as f64 / segments as f64);
            facet.map(|x| from_fn(|i| if i == 0 { along } else { radius * x[i] }))
        };
        (0..segments).for_each(|step| cells.extend(prism(at(step), at(step + 1))));
    }
    Ok(cells)
}
