//! The measures of axis-aligned boxes, with no clipping: their sorted sides make a lattice, each
//! brick of which belongs to one mesh or to none.

use std::array::from_fn;

use super::block::{Block, holds, sorted_sides};
use super::{Measures, Stack};
use crate::bricks::indices;

pub(super) fn measures<const D: usize>(stack: &Stack<D>) -> Measures {
    let place = |corners: [[f64; D]; 2]| corners.map(|x| stack.place(x));
    let placed = |block: &Block<D>| Block {
        outer: place(block.outer),
        cutout: block.cutout.map(place),
        ..*block
    };
    let blocks: Vec<_> = stack.blocks.iter().map(placed).collect();
    let boxes = || {
        blocks
            .iter()
            .flat_map(|block| block.cutout.into_iter().chain([block.outer]))
    };
    // With a layer of bricks below all boxes, every facet has a brick beneath it.
    let lines: [_; D] = from_fn(|axis| [vec![f64::MIN], sorted_sides(boxes(), axis)].concat());
    let owner = |brick: [usize; D]| {
        let corner = from_fn(|i| lines[i][brick[i]]);
        let cut_out = |block: &Block<D>| block.cutout.is_some_and(|cutout| holds(cutout, corner));
        let meshed = |block: &Block<D>| holds(block.outer, corner) && !cut_out(block);
        let fluid = meshed(&blocks[0]) && !blocks.iter().any(|block| block.solid && cut_out(block));
        blocks.iter().rposition(meshed).filter(|_| fluid)
    };
    let mut measures = Measures::zero(blocks.len());
    for brick in indices::<D>(from_fn(|i| lines[i].len() - 1)) {
        let side = |i: usize| lines[i][brick[i] + 1] - lines[i][brick[i]];
        let mine = owner(brick);
        if let Some(mesh) = mine {
            measures.volumes[mesh] += (0..D).map(side).product::<f64>();
        }
        for axis in 0..D {
            let next = owner(from_fn(|i| brick[i] + usize::from(i == axis)));
            let area = (0..D).filter(|&i| i != axis).map(side).product();
            measures.add_facet([mine, next], area);
        }
    }
    measures
}
