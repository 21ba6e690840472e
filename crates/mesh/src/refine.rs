//! Local conforming refinement, by Rivara's longest-edge bisection (1984).
//!
//! An edge is split only when it is the longest of every cell round it, and then all those cells
//! are cut through its midpoint at once, so the mesh conforms at all times. A cell round it with a
//! longer edge has that one split first. Lengths grow along such a path, so it ends.
//!
//! Edges are ranked and halved as if all walls were straight. Near a curved wall the new vertex is then
//! moved by [`Blending`], unless that would crush a cell. Twin edges on periodic sides count as one.

use std::array::from_fn;

use multimesh_geometry::vector::{add, dot, scale, sub};
use multimesh_geometry::{Frame, Simplex};

use crate::blending::Blending;
use crate::twins::Twins;
use crate::{Across, CellId, Error, FacetId, MAX_CELLS, Mesh};

/// A vertex is moved only if each half of each cell keeps this share of the cell's volume,
/// of which it would have a half. Much less makes slivers.
const LEAST_HALF: f64 = 0.15;

/// A refined mesh, and where its cells and boundary facets came from.
#[derive(Clone, Debug)]
#[doc(alias = "bisection", alias = "AMR")]
pub struct Refined<const D: usize> {
    mesh: Mesh<D>,
    cells: Vec<CellId>,
    facets: Vec<FacetId>,
}

impl<const D: usize> Refined<D> {
    /// The mesh. It has the vertices of the original first, and the same named boundaries,
    /// curved walls, periodic sides and immersed surface.
    pub fn mesh(&self) -> &Mesh<D> {
        &self.mesh
    }

    /// The cell of the original that a cell lies in.
    pub fn parent_cell(&self, cell: CellId) -> CellId {
        self.cells[cell.0]
    }

    /// The facet of the original that a boundary facet or an immersed one comes from.
    pub fn parent_facet(&self, facet: FacetId) -> FacetId {
        self.facets[facet.0]
    }
}

impl<const D: usize> Mesh<D> {
    /// Bisects each of `cells`, and then its parts, for as long as they are `too_large`. Other cells
    /// are bisected where the mesh would not conform otherwise. It fails with [`Error::TooLarge`] as soon
    /// as there are more than `most_cells`.
    ///
    /// ```
    /// use multimesh_mesh::Mesh;
    ///
    /// let mesh = Mesh::cuboid([0.0, 0.0], [1.0, 1.0], [2, 2])?;
    /// let at_origin = |cell: &multimesh_geometry::Simplex<2>| cell.corners().contains(&[0.0, 0.0]);
    /// let refined = mesh.refined(mesh.cells(), 100, |cell| at_origin(cell) && cell.diameter() > 1e-3)?;
    /// assert!(refined.mesh().cell_count() > 8 && refined.mesh().volume() == 1.0);
    /// # Ok::<(), multimesh_mesh::Error>(())
    /// ```
    pub fn refined(
        &self,
        cells: impl IntoIterator<Item = CellId>,
        most_cells: usize,
        too_large: impl Fn(&Simplex<D>) -> bool,
    ) -> Result<Refined<D>, Error> {
        let mut bisection = Bisection::new(self, cells);
        while let Some(cell) = bisection.pending.pop() {
            if too_large(&bisection.simplex(cell)) {
                bisection.bisect(cell, most_cells.min(MAX_CELLS))?;
            }
        }
        bisection.finish()
    }
}

/// The two vertices of an edge, in ascending order.
pub(crate) type Edge = [u32; 2];

/// Only the first `D + 1` entries of each array count.
#[derive(Clone, Copy)]
struct Cell {
    vertices: [u32; 4],
    /// The original's boundary facet that the facet opposite each corner lies on.
    facets: [Option<FacetId>; 4],
    parent: CellId,
}

struct Bisection<'a, const D: usize> {
    original: &'a Mesh<D>,
    blending: Blending<'a, D>,
    twins: Twins,
    vertices: Vec<[f64; D]>,
    /// Where the vertices would be if no wall were curved.
    straight: Vec<[f64; D]>,
    cells: Vec<Cell>,
    /// The cells round each vertex.
    stars: Vec<Vec<u32>>,
    /// Of each of the original's cells, whether the caller chose it.
    is_chosen: Vec<bool>,
    /// The parts of chosen cells that have not been judged yet.
    pending: Vec<u32>,
}

impl<'a, const D: usize> Bisection<'a, D> {
    fn new(mesh: &'a Mesh<D>, chosen: impl IntoIterator<Item = CellId>) -> Self {
        let mut bisection = Self {
            original: mesh,
            blending: Blending::new(mesh),
            twins: Twins::of(mesh),
            vertices: mesh.vertices().to_vec(),
            straight: mesh.vertices().to_vec(),
            cells: Vec::with_capacity(mesh.cell_count()),
            stars: vec![Vec::new(); mesh.vertices().len()],
            is_chosen: vec![false; mesh.cell_count()],
            pending: Vec::new(),
        };
        for cell in mesh.cells() {
            let vertices = mesh.cell_vertices(cell);
            for &vertex in vertices {
                bisection.stars[vertex as usize].push(cell.0 as u32);
            }
            bisection.cells.push(Cell {
                vertices: from_fn(|corner| vertices[corner.min(D)]),
                facets: from_fn(|corner| match mesh.across(cell, corner.min(D)) {
                    Across::Boundary(facet) => Some(facet),
                    Across::Cell(_) => None,
                }),
                parent: cell,
            });
        }
        for cell in chosen {
            bisection.is_chosen[cell.0] = true;
            bisection.pending.push(cell.0 as u32);
        }
        bisection
    }

    fn corners(&self, cell: u32) -> &[u32] {
        &self.cells[cell as usize].vertices[..=D]
    }

    fn simplex(&self, cell: u32) -> Simplex<D> {
        Simplex::cell(|corner| self.vertices[self.corners(cell)[corner] as usize])
    }

    /// Ties go by the vertices' numbers, so that all cells rank their edges alike.
    fn longest_edge(&self, cell: u32) -> Edge {
        let corners = self.corners(cell);
        let mut longest = (0.0, [0; 2]);
        for (i, &a) in corners.iter().enumerate() {
            for &b in &corners[..i] {
                let [a, b] = self.twins.first_of([a.min(b), a.max(b)]);
                let way = sub(self.straight[a as usize], self.straight[b as usize]);
                let rank = (dot(way, way), [a, b]);
                if rank > longest {
                    longest = rank;
                }
            }
        }
        longest.1
    }

    fn bisect(&mut self, cell: u32, most_cells: usize) -> Result<(), Error> {
        let mut path = vec![self.longest_edge(cell)];
        while let Some(&edge) = path.last() {
            let mut edges = self.twins.all_of(edge);
            edges.retain(|&edge| self.round(edge).next().is_some());
            let round = || edges.iter().flat_map(|&edge| self.round(edge));
            let longer = round()
                .map(|cell| self.longest_edge(cell))
                .find(|&other| other != edge);
            match longer {
                Some(longer) => path.push(longer),
                None if self.cells.len() + round().count() > most_cells => {
                    return Err(Error::TooLarge);
                }
                None => {
                    self.split_all(&edges)?;
                    path.pop();
                }
            }
        }
        Ok(())
    }

    /// The cells round an edge.
    fn round(&self, [a, b]: Edge) -> impl Iterator<Item = u32> {
        let star = self.stars[a as usize].iter().copied();
        star.filter(move |&cell| self.corners(cell).contains(&b))
    }

    /// Splits an edge and its twins. A curved wall moves all their middles, or none.
    fn split_all(&mut self, edges: &[Edge]) -> Result<(), Error> {
        let points: Option<Vec<_>> = edges.iter().map(|&edge| self.blended(edge)).collect();
        let mut middles = Vec::new();
        for (i, &edge) in edges.iter().enumerate() {
            middles.push((edge, self.vertices.len() as u32));
            let round: Vec<_> = self.round(edge).collect();
            self.split(edge, &round, points.as_ref().map(|points| points[i]))?;
        }
        self.twins.add(&middles);
        Ok(())
    }

    fn straight_middle(&self, edge: Edge) -> [f64; D] {
        let halves = edge.map(|end| scale(0.5, self.straight[end as usize]));
        add(halves[0], halves[1])
    }

    /// Cuts all the cells round an edge through its midpoint, or through the place that this is moved to.
    fn split(
        &mut self,
        [a, b]: Edge,
        round: &[u32],
        blended: Option<[f64; D]>,
    ) -> Result<(), Error> {
        let ends = [a, b].map(|end| self.vertices[end as usize]);
        let midpoint = add(scale(0.5, ends[0]), scale(0.5, ends[1]));
        if ends.contains(&midpoint) {
            let cell = self.cells[round[0] as usize].parent.0;
            return Err(Error::FlatCell { cell });
        }
        let middle = self.vertices.len() as u32;
        self.vertices.push(blended.unwrap_or(midpoint));
        self.straight.push(self.straight_middle([a, b]));
        self.stars.push(round.to_vec());
        self.stars[b as usize].retain(|cell| !round.contains(cell));
        for &old in round {
            let (whole, new) = (self.cells[old as usize], self.cells.len() as u32);
            self.cells[old as usize] = whole.half(a, b, middle);
            self.cells.push(whole.half(b, a, middle));
            for &vertex in &self.cells[new as usize].vertices[..=D] {
                self.stars[vertex as usize].push(new);
            }
            if self.is_chosen[whole.parent.0] {
                self.pending.extend([old, new]);
            }
        }
        Ok(())
    }

    /// Where a curved wall moves the middle of an edge to, if it does and the cells allow it.
    fn blended(&self, edge: Edge) -> Option<[f64; D]> {
        let parent = self.cells[self.round(edge).next()? as usize].parent;
        let point = self.blending.moved(parent, self.straight_middle(edge))?;
        // The half at one end has the share of the cell that is the point's weight for the other.
        let keeps_its_halves = |cell: u32| {
            let reference = Frame::new(&self.simplex(cell)).reference(point);
            let weights = [1.0 - reference.iter().sum::<f64>()]
                .into_iter()
                .chain(reference);
            let mut corners = self.corners(cell).iter().zip(weights);
            corners.all(|(corner, weight)| !edge.contains(corner) || weight > LEAST_HALF)
        };
        self.round(edge).all(keeps_its_halves).then_some(point)
    }

    fn finish(self) -> Result<Refined<D>, Error> {
        let original = self.original;
        let corners = self.cells.iter().flat_map(|cell| &cell.vertices[..=D]);
        let mut mesh = Mesh::new(self.vertices, corners.copied().collect())?;
        mesh.immersed = original.immersed.clone();
        let (mut facets, mut curves) = (Vec::new(), Vec::new());
        for facet in mesh.boundary_facets() {
            let (cell, corner) = mesh.facet_cell(facet);
            let parent = self.cells[cell.0].facets[corner].expect("the mesh conforms");
            facets.push(parent);
            curves.push(original.curve(parent).map(|curve| {
                let over = mesh
                    .facet_vertices(facet)
                    .map(|i| self.straight[i as usize]);
                match mesh.facet(facet) {
                    flat if flat == *curve.flat() => curve.clone(),
                    flat => curve.part(&Simplex::new(over), flat),
                }
            }));
        }
        facets.extend((original.boundary_facets().len()..original.facet_count()).map(FacetId));
        let mut children = vec![Vec::new(); original.facet_count()];
        for (facet, parent) in facets.iter().enumerate() {
            children[parent.0].push(FacetId(facet));
        }
        let sides = self.twins.into_sides([original, &mesh], &children);
        Ok(Refined {
            mesh: mesh
                .with_sides(sides)
                .with_curve_list(curves)
                .with_boundaries_of(original, &children),
            cells: self.cells.iter().map(|cell| cell.parent).collect(),
            facets,
        })
    }
}

impl Cell {
    /// The half at the end `kept` of an edge.
    fn half(mut self, kept: u32, dropped: u32, middle: u32) -> Self {
        for corner in 0..4 {
            if self.vertices[corner] == dropped {
                self.vertices[corner] = middle;
            } else if self.vertices[corner] == kept {
                self.facets[corner] = None;
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use multimesh_geometry::vector::norm;

    use super::*;
    use crate::Rotation;

    /// Grades a stretched, turned box towards a point on its floor.
    fn graded<const D: usize>() {
        let size = from_fn(|axis| [4.0, 1.0, 0.7][axis]);
        let turn = Rotation::from_vector([0.0, 0.0, 0.4]);
        let mesh = Mesh::cuboid([0.0; D], size, [2; D]).unwrap();
        let mesh = mesh.mapped(|x| turn.apply(x)).unwrap();
        let target = turn.apply(from_fn(|axis| [1.3, 0.0, 0.2][axis]));
        let too_large =
            |cell: &Simplex<D>| cell.diameter() > norm(sub(cell.centroid(), target)).max(1e-3);
        let refined = mesh
            .refined(mesh.cells(), [1000, 30_000][D - 2], too_large)
            .unwrap();
        let fine = refined.mesh();

        let quality = |mesh: &Mesh<D>| {
            let cells = mesh.cells().map(|cell| mesh.cell(cell));
            let ratios = cells.map(|cell| Frame::new(&cell).height() / cell.diameter());
            ratios.fold(1.0, f64::min)
        };
        assert!(fine.cells().all(|cell| !too_large(&fine.cell(cell))));
        assert!(quality(fine) > 0.2 * quality(&mesh));

        let mut volumes = vec![0.0; mesh.cell_count()];
        for cell in fine.cells() {
            volumes[refined.parent_cell(cell).0] += fine.cell(cell).measure();
        }
        assert!(
            mesh.cells()
                .all(|cell| (volumes[cell.0] - mesh.cell(cell).measure()).abs() < 1e-13)
        );
        // A hanging node would add to the boundary.
        let mut areas = vec![0.0; mesh.boundary_facets().len()];
        for facet in fine.boundary_facets() {
            areas[refined.parent_facet(facet).0] += fine.facet(facet).measure();
        }
        assert!(
            mesh.boundary_facets()
                .all(|facet| (areas[facet.0] - mesh.facet(facet).measure()).abs() < 1e-13)
        );
        for name in mesh.boundary_names() {
            let parents = mesh.boundary(name).unwrap();
            let children = fine
                .boundary_facets()
                .filter(|&facet| parents.contains(&refined.parent_facet(facet)));
            assert_eq!(fine.boundary(name).unwrap(), children.collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_graded_mesh_conforms_and_keeps_its_boundaries_and_its_quality() {
        graded::<2>();
        graded::<3>();
    }

    #[test]
    fn refining_without_end_is_an_error() {
        let mesh = Mesh::cuboid([1.0; 2], [2.0; 2], [1; 2]).unwrap();
        let endless = mesh.refined(mesh.cells(), MAX_CELLS, |cell| {
            cell.corners().contains(&[1.0; 2])
        });
        assert!(matches!(endless, Err(Error::FlatCell { .. })));
        assert!(matches!(
            mesh.refined(mesh.cells(), 1000, |cell| cell.diameter() > 1e-3),
            Err(Error::TooLarge)
        ));
    }
}
