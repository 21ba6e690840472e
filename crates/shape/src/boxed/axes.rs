//! A surface's own axes, so that its mesh turns with it.
//!
//! They are the normals of its largest flat faces, as far as it has any at right angles. The others
//! are principal axes of the second moments of its area, by Jacobi's method.

use std::array::from_fn;

use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_mesh::{ClosedSurface, Rotation};

/// Normals within this angle are parallel. Six digits in a file turn a small facet by a tenth of it.
const PARALLEL: f64 = 1e-3;

/// Parallel facets set an axis if they have this share of the area. A tenth of it would let the
/// facets of a coarse round shape do so, which have no meaning.
const LEAST_FACE: f64 = 0.05;

/// The normals of this many of the largest facets are tried. Each takes a pass over all facets.
const CANDIDATES: usize = 24;

/// Products of inertia below this share of the moments are the rounding of a symmetric shape.
const SYMMETRIC: f64 = 1e-6;

/// Jacobi's method converges quadratically, and needs four or five for a 3 × 3 matrix.
const SWEEPS: usize = 8;

#[derive(Clone, Copy)]
struct Face<const D: usize> {
    normal: [f64; D],
    area: f64,
}

/// The rows of a rotation.
pub(super) fn own_axes<const D: usize>(surface: &ClosedSurface<D>) -> [[f64; D]; D] {
    let facets = (0..surface.facets().len()).map(|i| surface.facet(i));
    let mut faces: Vec<_> = facets
        .map(|facet| Face {
            normal: facet.normal(),
            area: facet.measure(),
        })
        .collect();
    faces.sort_by(|a, b| b.area.total_cmp(&a.area));
    let least = LEAST_FACE * faces.iter().map(|face| face.area).sum::<f64>();

    let (mut axes, mut fixed) = (Rotation::<D>::IDENTITY.matrix(), 0);
    while fixed < D - 1
        && let Some(face) = largest_face(&faces).filter(|face| face.area >= least)
    {
        for other in fixed + 1..D {
            let [x, y] = [fixed, other].map(|i| dot(axes[i], face.normal));
            turn(&mut axes, [fixed, other], x, y);
        }
        faces.retain(|other| dot(other.normal, face.normal).abs() < PARALLEL);
        fixed += 1;
    }
    let moments = second_moments(surface);
    for _ in 0..SWEEPS {
        for (i, j) in (fixed..D).flat_map(|j| (fixed..j).map(move |i| (i, j))) {
            let moment = |i: usize, j: usize| dot(axes[i], moments.map(|row| dot(row, axes[j])));
            if moment(i, j).abs() > SYMMETRIC * (moment(i, i) + moment(j, j)) {
                let angle = 0.5 * (2.0 * moment(i, j)).atan2(moment(i, i) - moment(j, j));
                turn(&mut axes, [i, j], angle.cos(), angle.sin());
            }
        }
    }
    axes
}

/// Turns two axes in their plane, until the first points along (x, y).
fn turn<const D: usize>(axes: &mut [[f64; D]; D], [i, j]: [usize; 2], x: f64, y: f64) {
    let length = x.hypot(y);
    if length > 0.0 {
        let (cos, sin) = (x / length, y / length);
        (axes[i], axes[j]) = (
            add(scale(cos, axes[i]), scale(sin, axes[j])),
            sub(scale(cos, axes[j]), scale(sin, axes[i])),
        );
    }
}

/// The parallel facets of the most area, taken as one. `faces` starts with the largest.
fn largest_face<const D: usize>(faces: &[Face<D>]) -> Option<Face<D>> {
    let with_parallels = |candidate: &Face<D>| {
        let mut sum = [0.0; D];
        for face in faces {
            let cosine = dot(face.normal, candidate.normal);
            if 1.0 - cosine * cosine < PARALLEL * PARALLEL {
                sum = add(sum, scale(face.area.copysign(cosine), face.normal));
            }
        }
        Face {
            normal: scale(1.0 / norm(sum), sum),
            area: norm(sum),
        }
    };
    let candidates = faces.iter().take(CANDIDATES).map(with_parallels);
    candidates.max_by(|a, b| a.area.total_cmp(&b.area))
}

/// A multiple of ∫ x xᵀ over the surface, about the solid's centroid.
fn second_moments<const D: usize>(surface: &ClosedSurface<D>) -> [[f64; D]; D] {
    let mut moments = [[0.0; D]; D];
    for i in 0..surface.facets().len() {
        let facet = surface.facet(i).map(|x| sub(x, surface.centroid()));
        let (area, sum) = (facet.measure(), scale(D as f64, facet.centroid()));
        for &x in facet.corners().iter().chain([&sum]) {
            moments = from_fn(|i| add(moments[i], scale(area * x[i], x)));
        }
    }
    moments
}
