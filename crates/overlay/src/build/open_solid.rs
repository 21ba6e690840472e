//! Solids whose walls close against the background's boundary, as a building's do on the ground.
//!
//! The wall is carried on to just beyond that boundary, so that no flood gets round its edge.

use std::array::from_fn;
use std::collections::BTreeMap;

use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_geometry::{Bounds, Plane, Simplex};
use multimesh_mesh::{FacetId, Mesh};

use crate::Layer;
use crate::layer::Ridge;

/// An edge this close to the background's boundary, relative to the coordinates, is meant to be on
/// it. Few points are exactly on a slanted ground.
const REACH: f64 = 1024.0 * f64::EPSILON;

/// Normals whose product passes this belong to one side of the background, and count once.
const ALIKE: f64 = 0.99;

/// Facets that carry the wall on from its edge to just beyond the background's boundary, or a
/// point where the edge is in the open.
pub(super) fn skirt<const D: usize>(
    layer: &Layer<D>,
    background: &Mesh<D>,
) -> Result<Vec<(FacetId, Simplex<D>)>, [f64; D]> {
    let mesh = layer.mesh();
    let ends = |ridge: &Ridge| {
        [1, D - 1]
            .map(|step| mesh.facet_vertices(ridge.facet)[(ridge.opposite + step) % D] as usize)
    };
    let mut next_to = BTreeMap::<usize, Vec<[f64; D]>>::new();
    for [a, b] in layer.edge().iter().map(ends) {
        next_to.entry(a).or_default().push(mesh.vertices()[b]);
        next_to.entry(b).or_default().push(mesh.vertices()[a]);
    }
    let mut skirt = Vec::new();
    for ridge in layer.edge() {
        let [a, b] = ends(ridge).map(|end| mesh.vertices()[end]);
        beyond(scale(0.5, add(a, b)), &[], background)?;
        let [a_out, b_out] =
            ends(ridge).map(|end| beyond(mesh.vertices()[end], &next_to[&end], background));
        let (a_out, b_out) = (a_out?, b_out?);
        let strips = match D {
            2 if ridge.opposite == 0 => vec![[a, a_out, a]],
            2 => vec![[a_out, a, a]],
            _ => vec![[b, a, a_out], [b, a_out, b_out]],
        };
        let strips = strips
            .into_iter()
            .map(|corners| Simplex::new::<D>(from_fn(|i| corners[i])));
        skirt.extend(
            strips
                .filter(|strip| Plane::of(strip).is_ok())
                .map(|strip| (ridge.facet, strip)),
        );
    }
    Ok(skirt)
}

/// The point, moved out of the background if it is on or very near its boundary. So is a point
/// far outside, if the edge from it to one `next_to` it runs along the boundary.
fn beyond<const D: usize>(
    point: [f64; D],
    next_to: &[[f64; D]],
    background: &Mesh<D>,
) -> Result<[f64; D], [f64; D]> {
    let (rim, reach) = (
        background.outline(),
        REACH * background.bounds().magnitude(),
    );
    let mut normals: Vec<[f64; D]> = Vec::new();
    let mut add_normals = |ends: [[f64; D]; 2], test: &dyn Fn(&Simplex<D>) -> bool| {
        rim.tree()
            .for_each_meeting(&Bounds::around(&ends).grown(reach), |i| {
                let normal = rim.facets()[i].normal();
                if test(&rim.facets()[i])
                    && !normals.iter().any(|&known| dot(known, normal) > ALIKE)
                {
                    normals.push(normal);
                }
            });
        !normals.is_empty()
    };
    let is_near = add_normals([point; 2], &|facet| {
        norm(sub(facet.nearest(point), point)) <= reach
    });
    if !is_near && rim.winding_round(&Simplex::new([point])) != 0 {
        return Err(point);
    }
    for ends in next_to.iter().map(|&other| [point, other]) {
        add_normals(ends, &|facet| {
            let height = |x| dot(facet.normal(), sub(x, facet.corners()[0]));
            ends.iter().all(|&x| height(x).abs() <= reach)
        });
    }
    Ok(normals
        .iter()
        .fold(point, |x, &normal| add(x, scale(4.0 * reach, normal))))
}
