//! A multigrid V-cycle for a scalar matrix, in single precision, on up to three components at once.
//!
//! The first coarse level is given (P_1 on the same cells), and those below come from smoothed
//! aggregation. *Coupled* nodes are tied by penalties that no point smoother can relax. They are
//! solved for exactly on the finest level, and never aggregated: an aggregate's function would
//! jump across the interface, and the penalty would then lock it. So the coarsest level, which
//! is factored, holds all the coupled vertices. They lie on surfaces, so that costs O(n) in 3D.

mod aggregation;
mod block;
mod single;
mod smoother;

use std::sync::{Mutex, PoisonError};

pub(crate) use smoother::Chebyshev;
#[cfg(feature = "internal-bench")]
pub use smoother::smoothing_step;

use crate::factor::Factor;
use crate::vector::{Real, for_each_row, plus};
use crate::{Csr, Error};
use block::{Block, SMALL_FACTOR};
use single::{Lanes, Single, ZERO};
use smoother::Smoother;

/// Coarsening stops at this many free nodes, where a factorisation costs next to nothing.
const COARSEST: usize = 1500;

/// It also stops at one in this many of the finest level's nodes. Solving with that factor costs
/// little beside the smoothing, and each further level of aggregates costs iterations.
const COARSEST_SHARE: usize = 32;

/// Added to the coarsest unit diagonal, which may be semidefinite, at the level of rounding.
const COARSEST_SHIFT: f64 = 1e-7;

/// The smoother of the aggregated levels, which are small enough to afford a high degree.
const ALGEBRAIC: Chebyshev = Chebyshev {
    degree: 5,
    range: 25.0,
};

struct Level {
    smoother: Smoother,
    /// The prolongation from the next level, and its transpose.
    transfer: Option<(Single, Single)>,
}

/// The right-hand side, the solution and a spare vector of a level.
type Vectors = [Vec<Lanes>; 3];

/// An approximation to the inverse of a matrix with a unit diagonal.
pub(crate) struct Multigrid {
    levels: Vec<Level>,
    coarsest: Option<Factor<f32>>,
    vectors: Mutex<Vec<Vectors>>,
}

impl Multigrid {
    /// The hierarchy of `matrix`, which has been scaled on both sides by `scales`.
    /// `first` is the prolongation of the unscaled matrix, and the smoother to go with it.
    pub fn new(
        matrix: &Csr,
        scales: &[f64],
        coupled: &[bool],
        mut first: Option<(&Csr, Chebyshev)>,
    ) -> Result<Self, Error> {
        let mut levels = Vec::new();
        let mut sizes = vec![matrix.rows()];
        let (mut scales, mut coupled) = (scales.to_vec(), coupled.to_vec());
        let mut coarse: Option<Csr> = None;
        loop {
            let matrix = coarse.as_ref().unwrap_or(matrix);
            let fixed = marked(&coupled);
            let free = matrix.rows() - fixed.len();
            let constant: Vec<f64> = scales.iter().map(|scale| scale.recip()).collect();
            let (smoother, mut prolongation, mut next);
            if let Some((given, polynomial)) = first.take() {
                prolongation = given.clone();
                prolongation.scale(&constant, &vec![1.0; given.columns()]);
                let block;
                (block, next) = rayon::join(
                    || Block::new(matrix, &fixed, Some(given), SMALL_FACTOR),
                    || matrix.galerkin(&prolongation),
                );
                smoother = Smoother::new(matrix, &coupled, polynomial, Some(block?));
            } else {
                if free <= COARSEST.max(sizes[0] / COARSEST_SHARE) {
                    break;
                }
                let (groups, count) = aggregation::aggregate(matrix, &coupled);
                // Nodes that will not aggregate have few neighbours, and are cheap to factor.
                if 4 * (count - fixed.len()) > 3 * free {
                    break;
                }
                smoother = Smoother::new(matrix, &coupled, ALGEBRAIC, None);
                let groups = (groups.as_slice(), count);
                prolongation =
                    aggregation::prolongation(matrix, &coupled, &constant, groups, smoother.radius);
                next = matrix.galerkin(&prolongation);
            }
            scales = next.normalise();
            prolongation.scale(&vec![1.0; matrix.rows()], &scales);
            coupled = vec![false; next.rows()];
            for &i in &fixed {
                prolongation
                    .entries(i as usize)
                    .for_each(|(j, _)| coupled[j] = true);
            }
            let transfer = Some(rayon::join(
                || Single::of(&prolongation),
                || Single::of(&prolongation.transpose()),
            ));
            levels.push(Level { smoother, transfer });
            sizes.push(next.rows());
            coarse = Some(next);
        }
        let coarsest = Factor::of(coarse.as_ref().unwrap_or(matrix), COARSEST_SHIFT)?;
        Ok(Self::assemble(levels, Some(coarsest), &sizes))
    }

    /// Smoothing alone, for a matrix such as a mass matrix that needs no coarse level.
    pub fn smoothing(matrix: &Csr, coupled: &[bool], polynomial: Chebyshev) -> Result<Self, Error> {
        let block = Block::new(matrix, &marked(coupled), None, SMALL_FACTOR)?;
        let smoother = Smoother::new(matrix, coupled, polynomial, Some(block));
        Ok(Self::assemble(
            vec![Level {
                smoother,
                transfer: None,
            }],
            None,
            &[matrix.rows()],
        ))
    }

    fn assemble(levels: Vec<Level>, coarsest: Option<Factor<f32>>, sizes: &[usize]) -> Self {
        let vectors = sizes
            .iter()
            .map(|&size| [(); 3].map(|()| vec![ZERO; size]))
            .collect();
        Self {
            levels,
            coarsest,
            vectors: Mutex::new(vectors),
        }
    }

    /// Replaces `x`, which has `N` values for each node, by one cycle's solution for it.
    pub fn solve<const N: usize>(&self, x: &mut [[f64; N]]) {
        let unit = crate::vector::norm(x.as_flattened());
        if unit == 0.0 {
            return;
        }
        let inverse = unit.recip();
        let mut vectors = self.vectors.lock().unwrap_or_else(PoisonError::into_inner);
        for_each_row(&mut vectors[0][0], |i, b| {
            *b = std::array::from_fn(|c| {
                if c < N {
                    f32::round_from(x[i][c] * inverse)
                } else {
                    0.0
                }
            });
        });
        self.cycle(0, &mut vectors);
        let solution = &vectors[0][1];
        for_each_row(x, |i, x| {
            *x = std::array::from_fn(|c| f64::from(solution[i][c]) * unit)
        });
    }

    fn cycle(&self, depth: usize, vectors: &mut [Vectors]) {
        let (own, below) = vectors.split_at_mut(1);
        let [b, x, spare] = &mut own[0];
        let Some(level) = self.levels.get(depth) else {
            x.copy_from_slice(b);
            self.coarsest.iter().for_each(|factor| factor.solve(x));
            return;
        };
        level.smoother.before(b, x, spare);
        if let Some((prolongation, restriction)) = &level.transfer {
            for_each_row(
                &mut below[0][0],
                #[inline(always)]
                |i, b| *b = restriction.product(i, spare),
            );
            self.cycle(depth + 1, below);
            let correction = &below[0][1];
            for_each_row(
                x,
                #[inline(always)]
                |i, x| *x = plus(*x, 1.0, prolongation.product(i, correction)),
            );
        }
        level.smoother.after(b, x, spare);
    }
}

/// The indices of the flags that are set.
fn marked(flags: &[bool]) -> Vec<u32> {
    (0..flags.len() as u32)
        .filter(|&i| flags[i as usize])
        .collect()
}
