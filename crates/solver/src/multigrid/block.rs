//! The exact solver for the coupled nodes of a level.

use std::collections::VecDeque;

use crate::factor::{Analysis, Factor};
use crate::{Csr, Error};

/// Added to the unit diagonal. Single precision cannot tell smaller eigenvalues from zero.
const SHIFT: f64 = 1e-6;

/// Coupled nodes mostly form shells, whose factor has up to a dozen times the entries of their matrix.
/// If they fill a volume it has far more, and above this ratio they are cut into pieces.
const MOST_FILL: usize = 16;

/// A factor with no more entries than this is affordable whatever its fill.
pub(super) const SMALL_FACTOR: usize = 40_000_000;

/// The factors of a matrix M that is at least the coupled nodes' block of A, and mostly equals it.
pub(super) struct Block {
    pub factor: Factor<f32>,
    /// The block minus M, in the block's numbering.
    pub remainder: Csr,
}

impl Block {
    /// `nodes` ascend. The factor gets at most `allowance` entries, or [`MOST_FILL`] times its matrix's.
    pub fn new(
        matrix: &Csr,
        nodes: &[u32],
        parents: Option<&Csr>,
        allowance: usize,
    ) -> Result<Self, Error> {
        let size = nodes.len();
        let parents = parents.map(|parents| parents.select_rows(nodes));
        let mut block = matrix.principal(nodes);
        let allowance = allowance.max(MOST_FILL * block.entry_count());
        let mut remainder = Csr::from_rows(size, size, |i, row| row.add(i as u32, -SHIFT));
        let mut piece_size = size;
        loop {
            let analysis = Analysis::new(&block, parents.as_ref())?;
            if analysis.entries() <= allowance || piece_size == 1 {
                return Ok(Self {
                    factor: Factor::new(&block, &analysis, SHIFT)?,
                    remainder,
                });
            }
            piece_size = piece_size.div_ceil(8);
            let piece = grow_pieces(&block, piece_size);
            // Moving the size of each dropped entry to the diagonal keeps the smoother convergent.
            let dropped = |i: usize| {
                let piece = &piece;
                block.entries(i).filter(move |&(j, _)| piece[j] != piece[i])
            };
            remainder = Csr::from_rows(size, size, |i, row| {
                row.add_row(1.0, remainder.row(i));
                for (j, value) in dropped(i) {
                    row.add(j as u32, value);
                    row.add(i as u32, -value.abs());
                }
            });
            block = Csr::from_rows(size, size, |i, row| {
                let kept = block.entries(i).filter(|&(j, _)| piece[j] == piece[i]);
                kept.for_each(|(j, value)| row.add(j as u32, value));
                dropped(i).for_each(|(_, value)| row.add(i as u32, value.abs()));
            });
        }
    }
}

/// Labels the nodes with connected pieces of at most `most` nodes, grown breadth first.
fn grow_pieces(graph: &Csr, most: usize) -> Vec<usize> {
    let mut piece = vec![usize::MAX; graph.rows()];
    let mut queue = VecDeque::new();
    for seed in 0..graph.rows() {
        if piece[seed] != usize::MAX {
            continue;
        }
        piece[seed] = seed;
        queue.push_back(seed);
        let mut count = 1;
        while let Some(i) = queue.pop_front() {
            for (j, _) in graph.entries(i) {
                if piece[j] == usize::MAX && count < most {
                    piece[j] = seed;
                    queue.push_back(j);
                    count += 1;
                }
            }
        }
    }
    piece
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Operator;
    use crate::tests::stokes::Grid;

    #[test]
    fn nodes_that_fill_a_volume_are_cut_into_pieces() {
        let system = Grid::new(&[18; 3]).assemble();
        let size = system.nodes.len();
        let mut matrix = Csr::from_triplets(size, size, &system.a).unwrap();
        matrix.normalise();
        let block = Block::new(&matrix, &(0..size as u32).collect::<Vec<_>>(), None, 0).unwrap();
        assert!(block.remainder.entry_count() > 2 * size);

        // What was factored and what remains must add up to the matrix.
        let exact = crate::vector::noise(size);
        let (mut whole, mut rest) = (vec![0.0; size], vec![0.0; size]);
        matrix.apply(&exact, &mut whole);
        block.remainder.apply(&exact, &mut rest);
        let mut x: Vec<_> = (0..size).map(|i| [(whole[i] - rest[i]) as f32]).collect();
        block.factor.solve(&mut x);
        assert!((0..size).all(|i| (f64::from(x[i][0]) - exact[i]).abs() < 1e-4));
    }
}
