//! A checked mesh and its queries.

use std::array::from_fn;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use multimesh_geometry::vector::{add, scale, sub};
use multimesh_geometry::{Bounds, BoxTree, CurvedFacet, Frame, Side, Simplex, Surface};
use rayon::prelude::*;

use crate::immersed::require_planes;
use crate::periodic::Periodic;
use crate::topology::{BOUNDARY, Topology};
use crate::{Error, MAX_CELLS, Placement};

/// Fewer cells than this are not worth handing to another thread.
const CELLS_PER_TASK: usize = 4096;

/// The number of a cell in its mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellId(pub usize);

/// The number of a facet among those on its mesh's boundary, and then those immersed in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FacetId(pub usize);

/// What lies across a facet of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Across {
    /// Another cell.
    Cell(CellId),
    /// Nothing: it is this facet of the boundary.
    Boundary(FacetId),
}

impl Across {
    /// The other cell, if there is one.
    #[inline]
    pub fn cell(self) -> Option<CellId> {
        match self {
            Self::Cell(cell) => Some(cell),
            Self::Boundary(_) => None,
        }
    }
}

/// A conforming mesh of triangles (`D` = 2) or tetrahedra (`D` = 3). Clones share their memory.
///
/// Methods that take a [`CellId`] or [`FacetId`] index like a slice: it must be this mesh's.
#[derive(Clone, Debug)]
pub struct Mesh<const D: usize> {
    topology: Arc<Topology<D>>,
    shape: Arc<Shape<D>>,
    boundaries: Arc<Vec<(String, Vec<FacetId>)>>,
    /// Each name's place in `boundaries`.
    places: Arc<HashMap<String, usize>>,
    /// One for each boundary facet, or none at all.
    pub(crate) curves: Arc<[Option<CurvedFacet<D>>]>,
    /// The corners of the immersed surface's facets.
    pub(crate) immersed: Arc<[[u32; D]]>,
    pub(crate) periodic: Arc<Periodic>,
}

/// What changes when a mesh moves.
#[derive(Debug)]
struct Shape<const D: usize> {
    vertices: Vec<[f64; D]>,
    /// Whether each cell's last corner is above the plane of the others.
    positive: Vec<bool>,
    tree: BoxTree<D>,
    rim: OnceLock<Surface<D>>,
    immersed: OnceLock<Surface<D>>,
}

impl<const D: usize> Mesh<D> {
    /// The mesh whose cells are given by `D + 1` consecutive indices into `vertices` each.
    pub fn new(vertices: Vec<[f64; D]>, cells: Vec<u32>) -> Result<Self, Error> {
        if !cells.len().is_multiple_of(D + 1) {
            return Err(Error::IndexCount {
                indices: cells.len(),
                group: D + 1,
            });
        }
        let count = cells.len() / (D + 1);
        match count {
            0 => return Err(Error::Empty),
            _ if count > MAX_CELLS => return Err(Error::TooLarge),
            _ => {}
        }
        if let Some(slot) = cells
            .iter()
            .position(|&vertex| vertex as usize >= vertices.len())
        {
            let (cell, vertex) = (slot / (D + 1), cells[slot] as usize);
            return Err(Error::IndexOutOfRange {
                cell,
                vertex,
                vertices: vertices.len(),
            });
        }
        let positive = orientations(&vertices, &cells)?;
        let (topology, tree) = rayon::join(
            || {
                let topology = Topology::new(cells.clone(), vertices.len())?;
                topology.check_folds(&positive).map(|()| topology)
            },
            || BoxTree::new(count, |cell| simplex(&vertices, &cells, cell).bounds()),
        );
        let shape = Shape {
            vertices,
            positive,
            tree,
            rim: OnceLock::new(),
            immersed: OnceLock::new(),
        };
        Ok(Self {
            topology: Arc::new(topology?),
            shape: Arc::new(shape),
            boundaries: Arc::default(),
            places: Arc::default(),
            curves: Arc::default(),
            immersed: Arc::default(),
            periodic: Arc::default(),
        })
    }

    /// Adds facets, given by `D` consecutive vertex indices each, to the boundary of this name.
    pub fn with_boundary(self, name: &str, facets: &[u32]) -> Result<Self, Error> {
        if !facets.len().is_multiple_of(D) {
            return Err(Error::IndexCount {
                indices: facets.len(),
                group: D,
            });
        }
        let find = |(facet, vertices): (usize, &[u32])| {
            self.find_facet(from_fn(|i| vertices[i]))
                .ok_or_else(|| Error::NotOnBoundary {
                    name: name.into(),
                    facet,
                })
        };
        let found = facets
            .chunks(D)
            .enumerate()
            .map(find)
            .collect::<Result<_, _>>()?;
        Ok(self.with_facets(name, found))
    }

    /// Adds the boundary facets that pass `test` to the boundary of this name.
    pub fn with_boundary_where(self, name: &str, test: impl Fn(&Simplex<D>) -> bool) -> Self {
        let found = self
            .boundary_facets()
            .filter(|&facet| test(&self.facet(facet)))
            .collect();
        self.with_facets(name, found)
    }

    /// Adds facets of the boundary or of the immersed surface to the boundary of this name.
    pub fn with_named_facets(self, name: &str, facets: Vec<FacetId>) -> Result<Self, Error> {
        let count = self.facet_count();
        match facets.iter().position(|facet| facet.0 >= count) {
            Some(facet) => Err(Error::NotOnBoundary {
                name: name.into(),
                facet,
            }),
            None => Ok(self.with_facets(name, facets)),
        }
    }

    /// The same cells among more vertices, with other immersed facets.
    pub(crate) fn with_immersed_list(
        &self,
        vertices: Vec<[f64; D]>,
        immersed: Arc<[[u32; D]]>,
    ) -> Result<Self, Error> {
        require_planes(&vertices, &immersed)?;
        let mut boundaries = self.boundaries.to_vec();
        for (_, facets) in &mut boundaries {
            facets.retain(|&facet| !self.is_immersed(facet));
        }
        Ok(Self {
            shape: Arc::new(Shape {
                vertices,
                positive: self.shape.positive.clone(),
                tree: self.tree().clone(),
                rim: OnceLock::new(),
                immersed: OnceLock::new(),
            }),
            boundaries: Arc::new(boundaries),
            immersed,
            ..self.clone()
        })
    }

    fn with_facets(mut self, name: &str, mut facets: Vec<FacetId>) -> Self {
        let boundaries = Arc::make_mut(&mut self.boundaries);
        let index = *Arc::make_mut(&mut self.places)
            .entry(name.into())
            .or_insert_with(|| {
                boundaries.push((name.into(), Vec::new()));
                boundaries.len() - 1
            });
        let all = &mut boundaries[index].1;
        all.append(&mut facets);
        all.sort_unstable();
        all.dedup();
        self
    }

    /// Takes the named boundaries of a coarser mesh, given the parts of each of its facets.
    pub(crate) fn with_boundaries_of(mut self, coarse: &Self, parts: &[Vec<FacetId>]) -> Self {
        let mut boundaries = Vec::new();
        for (name, facets) in coarse.boundaries.iter() {
            let mut own: Vec<_> = facets
                .iter()
                .flat_map(|facet| &parts[facet.0])
                .copied()
                .collect();
            own.sort_unstable();
            boundaries.push((name.clone(), own));
        }
        self.boundaries = Arc::new(boundaries);
        self.places = coarse.places.clone();
        self
    }

    /// The mesh in another place. It shares this one's topology, boundaries and tree structure.
    pub fn placed(&self, placement: &Placement<D>) -> Result<Self, Error> {
        if placement.is_identity() {
            Ok(self.clone())
        } else {
            self.mapped(|x| placement.apply(x))
        }
    }

    /// The mesh with each vertex moved by `map`, which must not flatten or fold any cell.
    pub fn mapped(&self, map: impl Fn([f64; D]) -> [f64; D]) -> Result<Self, Error> {
        let moved = self.with_vertices(self.vertices().iter().map(|&x| map(x)).collect())?;
        Ok(moved.with_curves_of(self, |curve| curve.map(&map)))
    }

    /// The mesh with some vertices shifted, which must not flatten or fold any cell. Its curved walls
    /// stay where they are.
    #[doc(hidden)]
    pub fn nudged(&self, shifts: impl IntoIterator<Item = (u32, [f64; D])>) -> Result<Self, Error> {
        let mut vertices = self.vertices().to_vec();
        for (vertex, shift) in shifts {
            vertices[vertex as usize] = add(vertices[vertex as usize], shift);
        }
        Ok(self
            .with_vertices(vertices)?
            .with_curves_of(self, Clone::clone))
    }

    fn with_vertices(&self, vertices: Vec<[f64; D]>) -> Result<Self, Error> {
        let cells = &self.topology.cells;
        let positive = orientations(&vertices, cells)?;
        if positive != self.shape.positive {
            self.topology.check_folds(&positive)?;
        }
        let mut immersed = self.immersed.clone();
        require_planes(&vertices, &immersed)?;
        // A mirror turns the immersed facets over.
        if positive[0] != self.shape.positive[0] {
            let reversed = |facet: &[u32; D]| from_fn(|i| facet[D - 1 - i]);
            immersed = immersed.iter().map(reversed).collect();
        }
        let tree = self
            .tree()
            .refitted(|cell| simplex(&vertices, cells, cell).bounds());
        Ok(Self {
            shape: Arc::new(Shape {
                vertices,
                positive,
                tree,
                rim: OnceLock::new(),
                immersed: OnceLock::new(),
            }),
            immersed,
            ..self.clone()
        })
    }

    /// The mesh turned about its own centroid.
    pub fn rotated(&self, rotation: crate::Rotation<D>) -> Result<Self, Error> {
        self.placed(&Placement::rotate(rotation, self.centroid()))
    }

    /// Whether both meshes stem from one by cloning, naming or moving it.
    pub fn shares_cells_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.topology, &other.topology)
    }

    /// Whether both meshes stem from one and lie in exactly the same place.
    pub fn coincides_with(&self, other: &Self) -> bool {
        self.shares_cells_with(other)
            && (Arc::ptr_eq(&self.shape, &other.shape) || self.vertices() == other.vertices())
    }

    /// The vertices' coordinates.
    #[inline]
    pub fn vertices(&self) -> &[[f64; D]] {
        &self.shape.vertices
    }

    /// The number of cells.
    #[inline]
    pub fn cell_count(&self) -> usize {
        self.shape.positive.len()
    }

    /// All cells.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = CellId> + use<D> {
        (0..self.cell_count()).map(CellId)
    }

    /// The indices of a cell's `D + 1` corners.
    #[inline]
    pub fn cell_vertices(&self, cell: CellId) -> &[u32] {
        &self.topology.cells[cell.0 * (D + 1)..][..D + 1]
    }

    /// A cell's shape.
    #[inline]
    pub fn cell(&self, cell: CellId) -> Simplex<D> {
        simplex(self.vertices(), &self.topology.cells, cell.0)
    }

    /// What lies across the facet opposite a corner of a cell.
    #[inline]
    pub fn across(&self, cell: CellId, corner: usize) -> Across {
        match self.topology.across[cell.0 * (D + 1)..][..D + 1][corner] {
            across if across & BOUNDARY == 0 => Across::Cell(CellId(across as usize)),
            across => Across::Boundary(FacetId((across ^ BOUNDARY) as usize)),
        }
    }

    /// All facets on the boundary.
    pub fn boundary_facets(&self) -> impl ExactSizeIterator<Item = FacetId> + use<D> {
        (0..self.topology.boundary.len()).map(FacetId)
    }

    /// The boundary facet that has these corners, in any order.
    pub fn find_facet(&self, vertices: [u32; D]) -> Option<FacetId> {
        self.topology.find_boundary(vertices).map(FacetId)
    }

    /// The cell of a boundary facet, and the corner of it that lies opposite.
    #[inline]
    pub fn facet_cell(&self, facet: FacetId) -> (CellId, usize) {
        let slot = self.topology.boundary[facet.0] as usize;
        (CellId(slot / (D + 1)), slot % (D + 1))
    }

    /// The indices of a boundary facet's corners, in the order that makes it face outwards.
    #[inline]
    pub fn facet_vertices(&self, facet: FacetId) -> [u32; D] {
        let Some(&slot) = self.topology.boundary.get(facet.0) else {
            return self.immersed[facet.0 - self.topology.boundary.len()];
        };
        let slot = slot as usize;
        let (mut vertices, odd) = self.topology.sorted_facet(slot);
        if odd != self.shape.positive[slot / (D + 1)] {
            vertices.swap(0, 1);
        }
        vertices
    }

    /// A boundary facet's shape, facing out of the mesh.
    #[inline]
    pub fn facet(&self, facet: FacetId) -> Simplex<D> {
        let corners = self
            .facet_vertices(facet)
            .map(|vertex| self.vertices()[vertex as usize]);
        Simplex::new(corners)
    }

    /// All boundary facets as one surface, in the order of their numbers.
    pub fn rim(&self) -> &Surface<D> {
        let build = || Surface::new(self.boundary_facets().map(|facet| self.facet(facet)));
        self.shape
            .rim
            .get_or_init(|| build().expect("the facets of cells that are not flat are not flat"))
    }

    /// The surface that walls lie on: the immersed one if there is one, and otherwise the rim.
    pub fn outline(&self) -> &Surface<D> {
        if self.immersed.is_empty() {
            return self.rim();
        }
        let facets = || self.outline_facets().map(|i| self.facet(FacetId(i)));
        let build = || Surface::new(facets()).expect("the immersed facets have planes");
        self.shape.immersed.get_or_init(build)
    }

    /// The names of the boundaries, in the order in which they were added.
    pub fn boundary_names(&self) -> impl Iterator<Item = &str> {
        self.boundaries.iter().map(|(name, _)| name.as_str())
    }

    /// The facets of a named boundary, in ascending order.
    pub fn boundary(&self, name: &str) -> Result<&[FacetId], Error> {
        self.places
            .get(name)
            .map(|&place| self.boundaries[place].1.as_slice())
            .ok_or_else(|| Error::UnknownBoundary {
                name: name.into(),
                known: self.boundary_names().map(String::from).collect(),
            })
    }

    /// The search tree over the cells.
    #[inline]
    pub fn tree(&self) -> &BoxTree<D> {
        &self.shape.tree
    }

    /// The box round all cells.
    pub fn bounds(&self) -> &Bounds<D> {
        self.tree().root().bounds()
    }

    /// The total area or volume.
    pub fn volume(&self) -> f64 {
        self.cells().map(|cell| self.cell(cell).measure()).sum()
    }

    /// The centre of the area or volume.
    pub fn centroid(&self) -> [f64; D] {
        let origin = self.bounds().centre();
        let (volume, moment) = self
            .cells()
            .fold((0.0, [0.0; D]), |(volume, moment), cell| {
                let cell = self.cell(cell).map(|x| sub(x, origin));
                (
                    volume + cell.measure(),
                    add(moment, scale(cell.measure(), cell.centroid())),
                )
            });
        // A symmetric mesh turns about its exact middle, whatever the sums have rounded to.
        let offset = scale(1.0 / volume, moment);
        add(
            origin,
            offset.map(|x| {
                if x.abs() < 1e-13 * self.bounds().size() {
                    0.0
                } else {
                    x
                }
            }),
        )
    }
}

#[inline]
fn simplex<const D: usize>(vertices: &[[f64; D]], cells: &[u32], cell: usize) -> Simplex<D> {
    Simplex::cell(|corner| vertices[cells[cell * (D + 1) + corner] as usize])
}

/// Each cell's exact orientation, or the first cell that has none.
fn orientations<const D: usize>(vertices: &[[f64; D]], cells: &[u32]) -> Result<Vec<bool>, Error> {
    let orientation = |cell: usize| {
        let shape = simplex(vertices, cells, cell);
        let side = shape.orientation();
        let frame = Frame::new(&shape);
        let usable =
            frame.volume().is_normal() && frame.gradients().iter().flatten().all(|x| x.is_finite());
        (side != Side::On && usable).then_some(side == Side::Above)
    };
    let all = (0..cells.len() / (D + 1))
        .into_par_iter()
        .with_min_len(CELLS_PER_TASK);
    let found: Vec<_> = all.map(orientation).collect();
    let explain = |cell: usize| {
        let mut corners = cells[cell * (D + 1)..][..D + 1]
            .iter()
            .map(|&vertex| vertex as usize);
        let bad = corners.find(|&vertex| !vertices[vertex].iter().all(|x| x.is_finite()));
        bad.map_or(Error::FlatCell { cell }, |vertex| Error::NotFinite {
            cell,
            vertex,
        })
    };
    found
        .iter()
        .enumerate()
        .map(|(cell, positive)| positive.ok_or_else(|| explain(cell)))
        .collect()
}
