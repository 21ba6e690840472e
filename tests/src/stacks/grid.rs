//! The cells of a block and of its solid, as plain arrays.

use std::array::from_fn;
use std::collections::BTreeMap;

use multimesh::mesh::Mesh;
use multimesh::overlay::Layer;

use super::block::{Block, WALL, holds, sorted_sides};
use crate::bricks::Bricks;

pub(super) struct Grid<const D: usize> {
    pub(super) vertices: Vec<[f64; D]>,
    /// `D + 1` vertices for each cell of the mesh.
    pub(super) fluid: Vec<u32>,
    /// The same for the solid, which only the oracle needs divided.
    pub(super) solid: Vec<u32>,
}

impl<const D: usize> Grid<D> {
    pub(super) fn new(block: &Block<D>, place: impl Fn([f64; D]) -> [f64; D]) -> Self {
        let lines: [_; D] = from_fn(|axis| lines(block, axis));
        let bricks = Bricks(lines.each_ref().map(Vec::as_slice));
        let is_cut_out = |low| block.cutout.is_some_and(|cutout| holds(cutout, low));
        let is_fluid = |low, _| holds(block.outer, low) && !is_cut_out(low);
        Self {
            vertices: bricks.vertices().map(place).collect(),
            fluid: bricks.cells(block.mirrored, is_fluid),
            solid: bricks.cells(block.mirrored, |low, _| block.solid && is_cut_out(low)),
        }
    }

    pub(super) fn layer(&self) -> Layer<D> {
        let mesh =
            Mesh::new(self.vertices.clone(), self.fluid.clone()).expect("the block is sound");
        if self.solid.is_empty() {
            return mesh.into();
        }
        let solid = rim::<D>(&self.solid);
        let facets = rim::<D>(&self.fluid).into_keys();
        let wall: Vec<_> = facets
            .filter(|facet| solid.contains_key(facet))
            .flatten()
            .collect();
        let mesh = mesh
            .with_boundary(WALL, &wall)
            .expect("the wall is on the rim");
        Layer::with_solid(mesh, [WALL]).expect("the wall faces the solid")
    }
}

/// The facets that only one cell has, each with that cell and the corner opposite.
pub(super) fn rim<const D: usize>(cells: &[u32]) -> BTreeMap<[u32; D], (usize, usize)> {
    let mut rim = BTreeMap::new();
    for (cell, corners) in cells.chunks(D + 1).enumerate() {
        for opposite in 0..=D {
            let mut facet: [u32; D] = from_fn(|i| corners[(opposite + 1 + i) % (D + 1)]);
            facet.sort_unstable();
            if rim.remove(&facet).is_none() {
                rim.insert(facet, (cell, opposite));
            }
        }
    }
    rim
}

fn lines<const D: usize>(block: &Block<D>, axis: usize) -> Vec<f64> {
    let sides = sorted_sides(block.cutout.into_iter().chain([block.outer]), axis);
    let cells = block.cells[axis];
    let between = |ends: &[f64]| {
        let (low, high) = (ends[0], ends[1]);
        (0..cells).map(move |k| low + (high - low) * (k as f64 / cells as f64))
    };
    sides
        .windows(2)
        .flat_map(between)
        .chain(sides.last().copied())
        .collect()
}
