//! Meshes of rectangles and bricks.

use std::array::from_fn;

use crate::{Error, MAX_CELLS, Mesh};

const SIDES: [[&str; 2]; 3] = [["xmin", "xmax"], ["ymin", "ymax"], ["zmin", "zmax"]];

/// Each cell is a path from a brick's lowest corner to its highest, along the axes in one order.
const PATHS_2D: &[&[usize]] = &[&[0, 1], &[1, 0]];
const PATHS_3D: &[&[usize]] = &[
    &[0, 1, 2],
    &[0, 2, 1],
    &[1, 0, 2],
    &[1, 2, 0],
    &[2, 0, 1],
    &[2, 1, 0],
];

impl<const D: usize> Mesh<D> {
    /// A rectangle or brick, divided `cells` times along each axis, with the boundaries `xmin`,
    /// `xmax`, `ymin` and so on at exactly the numbers given.
    ///
    /// Each small rectangle is split by the diagonal from its lowest corner to its highest, and each
    /// small brick into the six tetrahedra round that diagonal.
    pub fn cuboid(min: [f64; D], max: [f64; D], cells: [usize; D]) -> Result<Self, Error> {
        let sound = |i: usize| min[i] < max[i] && (max[i] - min[i]).is_finite() && cells[i] > 0;
        if let Some(axis) = (0..D).find(|&i| !sound(i)) {
            return Err(Error::EmptyBox { axis });
        }
        let paths = if D == 2 { PATHS_2D } else { PATHS_3D };
        let count = cells
            .iter()
            .try_fold(paths.len(), |count, &n| count.checked_mul(n));
        let count = count
            .filter(|&count| count <= MAX_CELLS)
            .ok_or(Error::TooLarge)?;

        let strides: [usize; D] = from_fn(|i| cells[..i].iter().map(|n| n + 1).product());
        let place =
            |vertex: usize| -> [usize; D] { from_fn(|i| vertex / strides[i] % (cells[i] + 1)) };
        let coordinate = |i: usize, step: usize| match step == cells[i] {
            true => max[i],
            false => min[i] + (max[i] - min[i]) * (step as f64 / cells[i] as f64),
        };
        let mut vertices = Vec::with_capacity(strides[D - 1] * (cells[D - 1] + 1));
        let mut corners = Vec::with_capacity(count * (D + 1));
        for vertex in 0..strides[D - 1] * (cells[D - 1] + 1) {
            let steps = place(vertex);
            vertices.push(from_fn(|i| coordinate(i, steps[i])));
            for path in paths.iter().filter(|_| (0..D).all(|i| steps[i] < cells[i])) {
                corners.push(vertex as u32);
                path.iter().for_each(|&axis| {
                    corners.push(corners[corners.len() - 1] + strides[axis] as u32)
                });
            }
        }
        let mut mesh = Self::new(vertices, corners)?;
        for axis in 0..D {
            for (name, level) in SIDES[axis].into_iter().zip([min[axis], max[axis]]) {
                mesh = mesh.with_boundary_where(name, |facet| {
                    facet.corners().iter().all(|x| x[axis] == level)
                });
            }
        }
        Ok(mesh)
    }
}
