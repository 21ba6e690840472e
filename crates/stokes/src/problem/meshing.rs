//! The meshes of the bodies that are given as shapes.

use multimesh_geometry::Bounds;
use multimesh_geometry::vector::{add, sub};
use multimesh_mesh::Mesh;
use multimesh_shape::Cells;

use super::body::Source;
use crate::{Body, BodyError, Stokes};

/// The flow round a force in space dies out as 1/r, and a wall at R raises a drag by about 2a/R. This
/// is R over the size of all bodies together at degree 2, which makes that 1e-4. Each doubling costs
/// about a thousand cells.
const FAR_IN_SPACE: f64 = 1e4;

/// It grows by this for each further degree, up to 4, as the default cells' error falls.
const FURTHER: f64 = 10.0;

/// Above a floor, and in the plane, the error goes as (a/R)² or better. What sets R is room to move.
const FAR_ELSEWHERE: f64 = 1e4;

/// Layers are the cheapest cells, so a solid that is alone in unbounded fluid has a collar this many
/// times its greatest half-side thick.
const ALONE: f64 = 6.0;

/// With an accuracy the first cells are this many times the usual size, in 2D and in 3D.
const AT_FIRST: [f64; 2] = [2.0, 1.0];

/// On those cells a lone smooth solid has about this estimate, which falls as the sixth power of their size.
const FIRST_ESTIMATE: [f64; 2] = [1e-5, 6e-4];

/// A finer accuracy starts on cells down to this share of that size, which saves a round. Each solid may then
/// need this much memory times 2^k, and among more solids than this the errors are no longer spread evenly.
const HEAD_START: f64 = 0.7;
const BYTES_PER_SOLID: u64 = 1 << 28;
const FEW_SOLIDS: usize = 3;

/// And the far wall in space takes no more than about the inverse of this, as a share of that accuracy.
const FAR_BY_ACCURACY: f64 = 20.0;

/// But it is at most this far, beyond which rounding at the bodies is more than the wall's effect.
const FURTHEST: f64 = 1e8;

/// The mesh of the body at this place in the stack.
pub(super) fn mesh_of<const D: usize>(
    problem: &Stokes<D>,
    index: usize,
) -> Result<Mesh<D>, BodyError> {
    let body = &problem.bodies[index];
    let mut cells = Cells::for_degree(problem.degrees()[0]);
    if problem.accuracy.is_some() {
        cells = cells.coarsened(AT_FIRST[D - 2] * head_start(problem));
    }
    if let Some(size) = body.cell_size {
        cells = cells.size(size);
    }
    Ok(match &body.source {
        Source::Mesh(mesh) => mesh.clone(),
        Source::Solid(_) if index == 0 => return Err(BodyError::SolidAsBackground),
        Source::Container(_) if index > 0 => return Err(BodyError::ContainerOnTop),
        Source::Solid(shape) => {
            let container = problem.bodies[0].unbounded();
            if problem.bodies.len() == 2
                && !shape.is_unbounded()
                && container.is_some_and(|space| !space.has_floor())
            {
                cells = cells.reach(ALONE * greatest(shape.half_sides()));
            }
            shape.collar(&cells)?
        }
        Source::Container(shape) if shape.is_unbounded() => {
            shape.interior(&cells.reach(far(problem, shape.has_floor())?))?
        }
        Source::Container(shape) => shape.interior(&cells)?,
    })
}

/// The factor on the first cells of a few smooth solids, which the rounds would refine everywhere alike.
pub(super) fn head_start<const D: usize>(problem: &Stokes<D>) -> f64 {
    let Some(accuracy) = problem.accuracy else {
        return 1.0;
    };
    let solids = &problem.bodies[1..];
    let is_smooth =
        |body: &Body<D>| matches!(&body.source, Source::Solid(shape) if shape.is_smooth());
    let degree = problem.degrees()[0];
    let bytes = (BYTES_PER_SOLID << degree.clamp(2, 4)) * solids.len() as u64;
    let fits = degree <= 4 && (D == 2 || problem.memory >= bytes);
    if !((1..=FEW_SOLIDS).contains(&solids.len()) && solids.iter().all(is_smooth) && fits) {
        return 1.0;
    }
    (accuracy / FIRST_ESTIMATE[D - 2])
        .powf(1.0 / 6.0)
        .clamp(HEAD_START, 1.0)
}

fn greatest<const D: usize>(lengths: [f64; D]) -> f64 {
    lengths.into_iter().fold(0.0, f64::max)
}

/// How far unbounded fluid is meshed.
fn far<const D: usize>(problem: &Stokes<D>, has_floor: bool) -> Result<f64, BodyError> {
    let boxes = problem.bodies[1..].iter().filter_map(roughly_round);
    let all = boxes.reduce(|all, one| all.union(&one));
    let all = all.ok_or(BodyError::NothingInUnboundedFluid)?;
    let by_accuracy =
        |accuracy: f64| (FAR_BY_ACCURACY / accuracy.sqrt()).clamp(FAR_ELSEWHERE, FURTHEST);
    let elsewhere = problem.accuracy.map_or(FAR_ELSEWHERE, by_accuracy);
    let mut conditions = problem.bodies[0].conditions.iter();
    let slips = conditions.any(|(_, condition)| condition.0.is_free_slip());
    Ok(match D == 3 && (!has_floor || slips) {
        true => {
            // The bodies' mirror images count too.
            let origin = Bounds::around(&[problem.bodies[0].pose.translation]);
            let all = if slips { all.union(&origin) } else { all };
            let by_degree =
                FAR_IN_SPACE * FURTHER.powi(problem.degrees()[0].clamp(2, 4) as i32 - 2);
            let by_accuracy =
                |accuracy: f64| (FAR_BY_ACCURACY / accuracy).clamp(FAR_IN_SPACE, FURTHEST);
            problem.accuracy.map_or(by_degree, by_accuracy) * all.size()
        }
        false if has_floor => {
            let (floor, pivot) = (
                &problem.bodies[0].pose,
                problem.bodies[0].centre.unwrap_or([0.0; D]),
            );
            let origin = add(floor.translation, sub(pivot, floor.rotation.apply(pivot)));
            let above = sub(all.centre(), origin);
            elsewhere * (all.size() + floor.rotation.inverse().apply(above)[D - 1].abs())
        }
        false => elsewhere * all.size(),
    })
}

/// The box round a body at the start, if it were not turned.
fn roughly_round<const D: usize>(body: &Body<D>) -> Option<Bounds<D>> {
    let (centre, size) = match &body.source {
        Source::Mesh(mesh) => (mesh.bounds().centre(), 0.5 * mesh.bounds().size()),
        Source::Solid(shape) if !shape.is_unbounded() => {
            (shape.centroid(), greatest(shape.half_sides()))
        }
        Source::Solid(_) | Source::Container(_) => return None,
    };
    Some(Bounds::around(&[add(centre, body.pose.translation)]).grown(size))
}
