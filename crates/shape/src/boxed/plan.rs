//! Bisecting the box in the coordinates of its lattice, and carrying it back to the surface's.

use std::cell::RefCell;
use std::collections::HashMap;
use std::f64::consts::PI;

use multimesh_geometry::{Simplex, Surface};
use multimesh_mesh::{ClosedSurface, FacetId, Mesh};

use super::bends::Bends;
use super::lattice::Lattice;
use crate::Error;
use crate::cells::MOST_CELLS;

/// At a distance d from the wall, cells may have the size (1 + GRADING · d)^(1/EXPONENT). A greater
/// grading saves few cells, since bisection cannot grade much more steeply.
const GRADING: f64 = 0.5;

/// It is below 1, since the share of a shell in a load falls with its distance.
const EXPONENT: f64 = 0.85;

/// The wall's bend is summed within this many sizes of a cell's centroid, which takes in its corners.
const BEND_RADIUS: f64 = 1.3;

/// Each round lowers the bound on η by this factor, so that the last leaves little of the budget unused.
const STEP: f64 = 0.7;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Solid,
    Container,
}

/// When to stop bisecting.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// The bound on η.
    pub(super) tolerance: f64,
    /// About how many unknowns may be added.
    pub(super) budget: f64,
}

/// A surface in the coordinates of its lattice.
pub(super) struct Plan<'a, const D: usize> {
    surface: &'a ClosedSurface<D>,
    role: Role,
    pub(super) lattice: Lattice<D>,
    /// The surface's facets, facing out of the fluid.
    facets: Vec<[u32; D]>,
    pub(super) wall: Surface<D>,
    bends: Bends<D>,
}

impl<'a, const D: usize> Plan<'a, D> {
    pub(super) fn new(surface: &'a ClosedSurface<D>, role: Role, size: f64) -> Self {
        let lattice = Lattice::new(surface, role, size);
        let mut facets = surface.facets().to_vec();
        if role == Role::Solid {
            facets.iter_mut().for_each(|facet| facet.swap(0, 1));
        }
        let corner = |vertex: u32| lattice.coordinates(surface.vertices()[vertex as usize]);
        let wall = Surface::new(facets.iter().map(|facet| Simplex::new(facet.map(corner))))
            .expect("a closed surface has no facet that rounding flattens");
        Self {
            surface,
            role,
            bends: Bends::new(&wall, &facets),
            lattice,
            facets,
            wall,
        }
    }

    fn is_within(&self, point: [f64; D], distance: f64) -> bool {
        self.wall.nearest_facet(point, distance, |_| true).is_some()
    }

    fn is_fluid(&self, point: [f64; D]) -> bool {
        (self.wall.winding_round(&Simplex::new([point])) == 0) == (self.role == Role::Solid)
    }

    /// It may hold for a cell that is only near the fluid.
    pub(super) fn has_fluid(&self, cell: &Simplex<D>) -> bool {
        self.is_fluid(cell.centroid()) || self.is_within(cell.centroid(), 0.6 * cell.diameter())
    }

    pub(super) fn is_coarse_for_wall(&self, cell: &Simplex<D>) -> bool {
        let size = size_of(cell);
        let reach = 0.5 * size + (size.powf(EXPONENT) - 1.0) / GRADING;
        // Sizes are powers of 2^(1/D), and 1.1 lies between two of them.
        size > 1.1 && self.is_within(cell.centroid(), reach) && self.has_fluid(cell)
    }

    pub(super) fn bend(&self, cell: &Simplex<D>) -> f64 {
        let radius = BEND_RADIUS * size_of(cell);
        self.bends.near(cell.centroid(), radius).clamp(0.0, PI)
    }

    /// The number of vertices of the cells that have a corner in the fluid.
    fn wet_vertices(&self, mesh: &Mesh<D>) -> usize {
        let is_fluid: Vec<_> = mesh.vertices().iter().map(|&x| self.is_fluid(x)).collect();
        let mut is_wet = is_fluid.clone();
        for corners in mesh.cells().map(|cell| mesh.cell_vertices(cell)) {
            if corners.iter().any(|&vertex| is_fluid[vertex as usize]) {
                corners.iter().for_each(|&i| is_wet[i as usize] = true);
            }
        }
        is_wet.iter().filter(|&&is_wet| is_wet).count()
    }

    /// Lowers the bound on η step by step, for as long as the mesh stays within the budget. `angle` is τ.
    pub(super) fn adapted(
        &self,
        mut mesh: Mesh<D>,
        goal: Goal,
        degree: usize,
        angle: impl Fn(&Simplex<D>) -> f64,
    ) -> Result<Mesh<D>, Error> {
        // Each round asks again about every cell. No cell has the centroid of another, or of a parent.
        let known = RefCell::new(HashMap::new());
        let eta = |cell: &Simplex<D>| {
            let key = cell.centroid().map(f64::to_bits);
            let eta = || size_of(cell).powi(D as i32 - 1) * angle(cell).powi(4);
            *known.borrow_mut().entry(key).or_insert_with(eta)
        };
        let k = degree.max(2) as f64;
        let per_vertex = D as f64 * k.powi(D as i32) + (k - 1.0).powi(D as i32);
        let most = (goal.budget / per_vertex + self.wet_vertices(&mesh) as f64) as usize;
        let mut bound = mesh
            .cells()
            .map(|cell| eta(&mesh.cell(cell)))
            .fold(0.0, f64::max);
        while bound > goal.tolerance {
            bound = goal.tolerance.max(STEP * bound);
            let finer = refined(&mesh, |cell| eta(cell) > bound)?;
            if finer.vertices().len() > most && self.wet_vertices(&finer) > most {
                break;
            }
            mesh = finer;
        }
        Ok(mesh)
    }

    /// The mesh in the surface's coordinates, with the surface in it and its parts named.
    pub(super) fn finish(&self, mesh: &Mesh<D>) -> Result<Mesh<D>, Error> {
        let vertices = mesh.vertices().iter().map(|&x| self.lattice.point(x));
        let corners = mesh.cells().flat_map(|cell| mesh.cell_vertices(cell));
        let mut mesh = Mesh::new(vertices.collect(), corners.copied().collect())?
            .with_immersed(self.surface.vertices(), &self.facets)?;
        for (name, facets) in self.surface.parts() {
            mesh = with_name(mesh, name, facets.iter().copied())?;
        }
        Ok(mesh)
    }
}

pub(super) fn size_of<const D: usize>(cell: &Simplex<D>) -> f64 {
    ([2.0, 6.0][D - 2] * cell.measure()).powf(1.0 / D as f64)
}

pub(super) fn refined<const D: usize>(
    mesh: &Mesh<D>,
    too_large: impl Fn(&Simplex<D>) -> bool,
) -> Result<Mesh<D>, Error> {
    match mesh.refined(mesh.cells(), MOST_CELLS, too_large) {
        Ok(refined) => Ok(refined.mesh().clone()),
        Err(multimesh_mesh::Error::TooLarge) => Err(Error::TooManyCells { most: MOST_CELLS }),
        Err(error) => Err(error.into()),
    }
}

pub(super) fn with_name<const D: usize>(
    mesh: Mesh<D>,
    name: &str,
    facets: impl Iterator<Item = usize>,
) -> Result<Mesh<D>, Error> {
    let first = mesh.outline_facets().start;
    let facets = facets.map(|i| FacetId(first + i)).collect();
    Ok(mesh.with_named_facets(name, facets)?)
}
