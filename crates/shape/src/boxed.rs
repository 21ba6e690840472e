//! The box round a closed surface, refined towards it.

use multimesh_mesh::{ClosedSurface, FacetId, Mesh};

use crate::{Cells, Error};

pub(crate) fn collar<const D: usize>(
    surface: &ClosedSurface<D>,
    cells: &Cells,
) -> Result<Mesh<D>, Error> {
    let inwards = surface
        .facets()
        .iter()
        .map(|facet| std::array::from_fn(|i| facet[D - 1 - i]));
    named(surface, inwards.collect(), cells, "body")
}

pub(crate) fn interior<const D: usize>(
    surface: &ClosedSurface<D>,
    cells: &Cells,
) -> Result<Mesh<D>, Error> {
    named(surface, surface.facets().to_vec(), cells, "wall")
}

fn named<const D: usize>(
    surface: &ClosedSurface<D>,
    facets: Vec<[u32; D]>,
    cells: &Cells,
    whole: &str,
) -> Result<Mesh<D>, Error> {
    let bounds = surface.bounds().grown(0.3 * surface.bounds().size());
    let count = cells
        .size
        .map_or(12, |size| (bounds.size() / size).ceil() as usize);
    let grid = Mesh::cuboid(bounds.min, bounds.max, [count; D])?;
    let corners = grid
        .cells()
        .flat_map(|cell| grid.cell_vertices(cell))
        .copied()
        .collect();
    let mut mesh =
        Mesh::new(grid.vertices().to_vec(), corners)?.with_immersed(surface.vertices(), &facets)?;
    let all = mesh.outline_facets();
    for (name, part) in surface.parts() {
        mesh =
            mesh.with_named_facets(name, part.iter().map(|i| FacetId(all.start + i)).collect())?;
    }
    Ok(mesh.with_named_facets(whole, all.map(FacetId).collect())?)
}
