//! Fields on overlapping meshes, as one grid with no gap and no overlap.

use std::{array::from_fn, path::Path};

use multimesh_geometry::{Simplex, vector::sub};
use multimesh_space::Field;

use super::Vtu;
use crate::{Error, write_whole};

/// A piece below this share of its cell is flat to round-off. It shows nothing, and a viewer may
/// find it inverted.
const SLIVER: f64 = 1e-13;

/// Writes named fields to a `.vtu` file that shows each point of the fluid once.
///
/// Only visible parts are written, so a cut cell becomes the simplices that tile its visible part.
/// The cells have the highest degree of the fields, and so hold them exactly. The cell array `mesh`
/// has each cell's position in the stack. Each field must be one scalar or vector, and all must
/// be on one overlay.
///
/// ```no_run
/// # use multimesh_space::{Field, Space};
/// # let overlay = multimesh_overlay::Overlay::new([multimesh_mesh::Mesh::cuboid([0.0; 2], [1.0; 2], [2; 2])?])?;
/// let height = Field::interpolate(&Space::scalar(&overlay, 2)?, |[x, y]| [x * y])?;
/// multimesh_io::write_fields("height.vtu", &[("height", &height)])?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_fields<const D: usize>(
    path: impl AsRef<Path>,
    fields: &[(&str, &Field<D>)],
) -> Result<(), Error> {
    let refuse = |name: &str, problem: &str| Error::Data {
        name: name.into(),
        problem: problem.into(),
    };
    let (_, first) = fields
        .first()
        .ok_or_else(|| refuse("fields", "there are none"))?;
    let (overlay, mut degree) = (first.space().overlay(), 1);
    for (name, field) in fields {
        let [part] = field.space().parts() else {
            return Err(refuse(
                name,
                "it has several parts; give each as a field of its own",
            ));
        };
        if !field.space().overlay().is_same(overlay) {
            return Err(refuse(
                name,
                "it is on another overlay than the first field",
            ));
        }
        degree = degree.max(part.nodes().element().degree());
    }
    let nodes: Vec<[f64; D]> = Vtu::node_order(D, degree)?
        .iter()
        .map(|index| from_fn(|i| index[i + 1] as f64 / degree as f64))
        .collect();

    let (mut points, mut meshes) = (Vec::new(), Vec::new());
    let mut values = vec![Vec::new(); fields.len()];
    for cell in overlay.active_cells() {
        let least = SLIVER * cell.simplex().measure();
        for piece in cell
            .visible()
            .filter(|piece| piece.measure() > least)
            .map(positive)
        {
            meshes.push(overlay.source_of(cell.mesh()).0 as i32);
            for point in nodes.iter().map(|node| piece.point(node)) {
                points.extend(point);
                for ((_, field), values) in fields.iter().zip(&mut values) {
                    values.extend(field.in_cell(cell.id(), point));
                }
            }
        }
    }
    let mut grid = Vtu::new(D, degree, &points)?.cell_integers("mesh", &meshes)?;
    for ((name, field), values) in fields.iter().zip(&values) {
        grid = match field.space().parts()[0].component_count() {
            1 => grid.point_scalars(name, values)?,
            _ => grid.point_vectors(name, values)?,
        };
    }
    write_whole(path, |writer| grid.write(writer))
}

/// The simplex in the orientation to which VTK gives a positive volume.
fn positive<const D: usize>(simplex: Simplex<D>) -> Simplex<D> {
    let corners = simplex.corners();
    let edge = |i: usize| -> [f64; 3] {
        let edge = corners.get(i + 1).map(|&corner| sub(corner, corners[0]));
        edge.map_or([0.0, 0.0, 1.0], |edge| {
            from_fn(|axis| edge.get(axis).copied().unwrap_or(0.0))
        })
    };
    let [a, b, c] = from_fn(edge);
    let term =
        |i: usize| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]);
    if term(0) + term(1) + term(2) < 0.0 {
        simplex.reversed()
    } else {
        simplex
    }
}
