//! The collar of a built-in shape: its surface, extruded in layers.
//!
//! Over a vertex where the flow has the scale ℓ, layer j of n in a collar of thickness T lies at
//!
//! ```text
//! ℓ ((1 + T/ℓ)^(j/n) − 1),
//! ```
//!
//! so round a sphere the radii form a geometric series, and all cells have one shape.

use std::collections::HashSet;

use multimesh_geometry::Simplex;
use multimesh_geometry::vector::{add, scale};
use multimesh_mesh::Mesh;

use crate::cells::{MOST_CELLS, require_few};
use crate::form::Form;
use crate::orthant::{mirrored, prism};
use crate::skin::{Skin, Vertex};
use crate::spacing::whole;
use crate::{Cells, Error};

/// The height of a layer over the size of its facets.
const HEIGHT: f64 = 0.9;

/// At a sharp edge the stress has no bound, and the error of a load goes nearly as the cells there.
/// They are this share of the others, in 2D and in 3D.
const AT_EDGE: [f64; 2] = [0.004, 0.3];

/// The size of a cell over its distance from a sharp edge, in 2D and in 3D.
const GRADING: [f64; 2] = [0.5, 1.2];

pub(crate) fn collar<const D: usize>(form: &Form<D>, cells: &Cells) -> Result<Mesh<D>, Error> {
    let [thinnest, longest] = form.extremes();
    let turn = cells.turn::<D>(thinnest);
    require_few(turn.powi(-(D as i32)))?;
    let thickness = cells.reach.unwrap_or((thinnest * longest).sqrt());
    let skin = Skin::new(form, turn)?;

    let least_scale = skin.vertices.iter().map(|vertex| vertex.scale);
    let least_scale = least_scale.fold(f64::INFINITY, f64::min);
    let layers = whole((thickness / least_scale).ln_1p() / (HEIGHT * turn).ln_1p());
    require_few(((D << D) * skin.facets.len()) as f64 * layers as f64)?;
    let lifted = |vertex: usize, layer: usize| {
        let Vertex { point, scale: own } = skin.vertices[vertex];
        let height = own * (layer as f64 / layers as f64 * (thickness / own).ln_1p()).exp_m1();
        add(point, scale(height, form.outwards(point)))
    };
    let mut simplices = Vec::new();
    for facet in &skin.facets {
        for layer in 0..layers {
            let [low, high] = [layer, layer + 1].map(|layer| facet.map(|i| lifted(i, layer)));
            simplices.extend(prism(low, high));
        }
    }

    let key = |x: [f64; D]| x.map(|x| x.abs().to_bits());
    let on_wall: HashSet<_> = skin.vertices.iter().map(|x| key(x.point)).collect();
    let is_wall = |facet: &Simplex<D>| on_wall.contains(&key(facet.corners()[0]));
    let mesh = mirrored(&simplices, D)?.with_boundary_where("body", is_wall);
    let mesh = form.curve(mesh.clone(), |facet| is_wall(&mesh.facet(facet)))?;
    graded_to_edges(mesh, form, AT_EDGE[D - 2] * turn * thinnest)
}

fn graded_to_edges<const D: usize>(
    mesh: Mesh<D>,
    form: &Form<D>,
    least: f64,
) -> Result<Mesh<D>, Error> {
    let too_large = |cell: &Simplex<D>| {
        let size = cell.diameter() / (D as f64).sqrt();
        size > least.max(GRADING[D - 2] * form.edge_distance(cell.centroid()))
    };
    match mesh.refined(mesh.cells(), MOST_CELLS, too_large) {
        Ok(refined) => Ok(refined.mesh().clone()),
        Err(multimesh_mesh::Error::TooLarge) => Err(Error::TooManyCells { most: MOST_CELLS }),
        Err(error) => Err(error.into()),
    }
}
