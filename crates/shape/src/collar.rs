//! The collar of a built-in shape: its surface, extruded in layers.
//!
//! Over a vertex where the flow has the scale ℓ, layer j of n in a collar of thickness T lies at
//!
//! ```text
//! the height z with ξ(z) = ξ(T) j/n,     ξ(z) = (1 − (1 + z/ℓ)^−p)/p.
//! ```
//!
//! With p = 0 the radii round a sphere would form a geometric series, and all cells have one shape. But
//! outer layers have less of a share in a load, and so may be thicker.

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
const HEIGHT: f64 = 0.75;

/// The exponent p.
const THICKENING: f64 = 0.25;

/// At a sharp edge the stress has no bound, and the error of a load goes nearly as the cells there.
/// They are this share of those on a ball of the same breadth, in 2D and in 3D.
const AT_EDGE: [f64; 2] = [0.004, 0.7];

/// The size of a cell over its distance from a sharp edge, in 2D and in 3D.
const GRADING: [f64; 2] = [0.5, 1.2];

pub(crate) fn collar<const D: usize>(form: &Form<D>, cells: &Cells) -> Result<Mesh<D>, Error> {
    let [thinnest, longest] = form.extremes();
    // The rim of a plate takes many cells, and has little share in its load.
    let coarsening = (form.breadth() / thinnest).powf(0.25);
    let turn = cells.turn::<D>(thinnest, coarsening);
    require_few(turn.powi(-(D as i32)))?;
    let thickness = cells.reach.unwrap_or((thinnest * longest).sqrt());
    let skin = Skin::new(form, turn)?;

    // Tips have little share in a load, so their columns make do with the layers of a typical one.
    let xi = |vertex: &Vertex<D>| {
        (1.0 - (1.0 + thickness / vertex.scale).powf(-THICKENING)) / THICKENING
    };
    let mean_xi = skin.vertices.iter().map(xi).sum::<f64>() / skin.vertices.len() as f64;
    let layers = whole(mean_xi / (HEIGHT * turn).ln_1p());
    require_few(((D << D) * skin.facets.len()) as f64 * layers as f64)?;
    let lifted = |vertex: usize, layer: usize| {
        let vertex = &skin.vertices[vertex];
        let xi = xi(vertex) * layer as f64 / layers as f64;
        let height = vertex.scale * ((1.0 - THICKENING * xi).powf(-1.0 / THICKENING) - 1.0);
        add(vertex.point, scale(height, form.outwards(vertex.point)))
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
    graded_to_edges(
        mesh,
        form,
        AT_EDGE[D - 2] * turn * cells.size.map_or(form.breadth(), |_| thinnest),
    )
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
