//! Meshes that are made in the orthant where no coordinate is negative, and mirrored.

use std::array::from_fn;
use std::collections::HashMap;

use multimesh_geometry::Simplex;
use multimesh_mesh::Mesh;

use crate::Error;

/// The mesh of these cells and their images across the first `axes` axes. Corners that are the same
/// bit for bit are one vertex.
pub(crate) fn mirrored<const D: usize>(
    cells: &[Simplex<D>],
    axes: usize,
) -> Result<Mesh<D>, Error> {
    let (mut numbers, mut vertices, mut corners) = (HashMap::new(), Vec::new(), Vec::new());
    for image in 0..1 << axes {
        for corner in cells.iter().flat_map(Simplex::corners) {
            // Adding zero turns −0 into 0.
            let x: [f64; D] = from_fn(|i| [1.0, -1.0][image >> i & 1] * corner[i] + 0.0);
            corners.push(*numbers.entry(x.map(f64::to_bits)).or_insert_with(|| {
                vertices.push(x);
                vertices.len() as u32 - 1
            }));
        }
    }
    Ok(Mesh::new(vertices, corners)?)
}

/// The `D` cells of the prism between two facets. Prisms that list their shared corners in the same
/// order conform.
pub(crate) fn prism<const D: usize>(
    low: [[f64; D]; D],
    high: [[f64; D]; D],
) -> impl Iterator<Item = Simplex<D>> {
    (0..D).map(move |raised| Simplex::cell(|i| if i <= raised { low[i] } else { high[i - 1] }))
}

/// The cells of a grid of unit bricks from the origin.
pub(crate) fn grid<const D: usize>(counts: [usize; D]) -> Result<Vec<Simplex<D>>, Error> {
    let mesh = Mesh::cuboid([0.0; D], counts.map(|count| count as f64), counts)?;
    let cells = mesh.cells().map(|cell| mesh.cell(cell));
    Ok(cells.map(|cell| cell.map(|x| x.map(f64::round))).collect())
}
