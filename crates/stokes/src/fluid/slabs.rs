//! Shortening the stretched cells of a box, by adding planes to its grid.
//!
//! Bisection keeps the shape of cells. To make a needle n times shorter it makes it n times thinner
//! too, which takes n^D cells that are as bad for the solver as the needle was. A box along the axes
//! has a better way: a plane across it halves all the cells of one slab, along one axis only.

use std::array::from_fn;
use std::collections::BTreeSet;

use multimesh_geometry::vector::{add, norm, scale, sub};
use multimesh_geometry::{Bounds, Simplex};
use multimesh_mesh::{CellId, FacetId, Mesh};

/// A brick is stretched if one side is more than this many times another. Halving that side then
/// makes it no worse.
const STRETCHED: f64 = 2.0;

/// Volumes and areas that agree to this share are the same. Map coordinates round at 1e-9 of a cell.
const SAME: f64 = 1e-7;

/// A box with more planes in its grid.
pub(super) struct Sliced<const D: usize> {
    pub(super) mesh: Mesh<D>,
    /// For each boundary facet, one of the original's that has the same names.
    pub(super) facets: Vec<FacetId>,
    /// The cells in the bricks of those that were chosen.
    pub(super) chosen: Vec<CellId>,
}

/// The coordinates of the planes along each axis, in ascending order.
struct Grid<const D: usize>([Vec<f64>; D]);

/// Halves the bricks of the chosen cells along their longest sides, while they are stretched and
/// too large. `None` if the mesh is no such box, has no such brick, or would get too many cells.
pub(super) fn sliced<const D: usize>(
    mesh: &Mesh<D>,
    chosen: &[CellId],
    most_cells: usize,
    too_large: impl Fn(&Simplex<D>) -> bool,
) -> Option<Sliced<D>> {
    let coarse = Grid::of(mesh)?;
    let place = |cell: Simplex<D>| coarse.place_of(cell.centroid());
    let places: BTreeSet<_> = chosen.iter().map(|&cell| place(mesh.cell(cell))).collect();

    let mut planes = coarse.0.clone();
    let mut pending: Vec<_> = places.iter().map(|&place| coarse.brick(place)).collect();
    while let Some(Bounds { min, max }) = pending.pop() {
        let sides = sub(max, min);
        let axis = (0..D).max_by(|&a, &b| sides[a].total_cmp(&sides[b]))?;
        // The diagonal has the diameter of the brick's cells.
        if sides.iter().any(|&side| sides[axis] > STRETCHED * side)
            && too_large(&Simplex::new([min, max]))
        {
            let (mut low, mut high) = (Bounds { min, max }, Bounds { min, max });
            let middle = add(scale(0.5, min), scale(0.5, max))[axis];
            (low.max[axis], high.min[axis]) = (middle, middle);
            planes[axis].push(middle);
            pending.extend([low, high]);
        }
    }
    let fine = Grid::through(planes);
    let bricks: f64 = fine
        .0
        .iter()
        .map(|along| (along.len() - 1) as f64)
        .product();
    if fine.0 == coarse.0 || bricks * [2.0, 6.0][D - 2] > most_cells as f64 {
        return None;
    }
    let (fine, facets) = named_as(fine.mesh()?, mesh)?;
    let chosen = fine
        .cells()
        .filter(|&cell| places.contains(&place(fine.cell(cell))));
    Some(Sliced {
        chosen: chosen.collect(),
        mesh: fine,
        facets,
    })
}

impl<const D: usize> Grid<D> {
    fn through(mut planes: [Vec<f64>; D]) -> Self {
        for along in &mut planes {
            along.sort_unstable_by(f64::total_cmp);
            along.dedup();
        }
        Self(planes)
    }

    /// The grid of a mesh that fills a box, and has a vertex at each point of that grid.
    fn of(mesh: &Mesh<D>) -> Option<Self> {
        let grid = Self::through(from_fn(|axis| {
            mesh.vertices().iter().map(|x| x[axis]).collect()
        }));
        let points: f64 = grid.0.iter().map(|along| along.len() as f64).product();
        let volume: f64 = sub(mesh.bounds().max, mesh.bounds().min).iter().product();
        let is_box = points == mesh.vertices().len() as f64 && is_same(mesh.volume(), volume);
        (is_box && !mesh.is_curved()).then_some(grid)
    }

    /// The brick that an inner point is in.
    fn place_of(&self, point: [f64; D]) -> [usize; D] {
        from_fn(|axis| {
            let inner = &self.0[axis][1..self.0[axis].len() - 1];
            inner.partition_point(|&plane| plane <= point[axis])
        })
    }

    fn brick(&self, place: [usize; D]) -> Bounds<D> {
        let [min, max] = [0, 1].map(|side| from_fn(|axis| self.0[axis][place[axis] + side]));
        Bounds { min, max }
    }

    /// The mesh, with no named boundaries.
    fn mesh(&self) -> Option<Mesh<D>> {
        let counts: [usize; D] = from_fn(|axis| self.0[axis].len() - 1);
        let steps = Mesh::cuboid([0.0; D], counts.map(|count| count as f64), counts).ok()?;
        let vertex = |steps: &[f64; D]| from_fn(|axis| self.0[axis][steps[axis].round() as usize]);
        let cells = steps.cells().flat_map(|cell| steps.cell_vertices(cell));
        Mesh::new(
            steps.vertices().iter().map(vertex).collect(),
            cells.copied().collect(),
        )
        .ok()
    }
}

/// The mesh with the named boundaries of another of the same box, and the other's facet at the middle
/// of each of its own. `None` if a boundary ends along a diagonal that the mesh does not have.
fn named_as<const D: usize>(
    mut mesh: Mesh<D>,
    original: &Mesh<D>,
) -> Option<(Mesh<D>, Vec<FacetId>)> {
    let rim = original.rim();
    let (mut parents, mut children) = (Vec::new(), vec![Vec::new(); rim.facets().len()]);
    for facet in mesh.boundary_facets() {
        let (shape, mut nearest) = (mesh.facet(facet), (f64::INFINITY, 0));
        let middle = shape.centroid();
        rim.tree().for_each_meeting(&shape.bounds(), |other| {
            let distance = norm(sub(rim.facets()[other].nearest(middle), middle));
            if distance < nearest.0 {
                nearest = (distance, other);
            }
        });
        parents.push(FacetId(nearest.1));
        children[nearest.1].push(facet);
    }
    for name in original.boundary_names() {
        let (mut vertices, mut areas) = (Vec::new(), [0.0; 2]);
        for &parent in original.boundary(name).ok()? {
            areas[0] += original.facet(parent).measure();
            for &child in &children[parent.0] {
                areas[1] += mesh.facet(child).measure();
                vertices.extend(mesh.facet_vertices(child));
            }
        }
        if !is_same(areas[0], areas[1]) {
            return None;
        }
        mesh = mesh.with_boundary(name, &vertices).ok()?;
    }
    Some((mesh.with_periodic_of(original, &children)?, parents))
}

fn is_same(a: f64, b: f64) -> bool {
    (a - b).abs() <= SAME * b
}
