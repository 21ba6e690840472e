//! A multigrid V-cycle for a scalar matrix, in single precision, on up to three components at once.
//!
//! The first coarse level is given (P_1 on the same cells), and those below come from smoothed
//! aggregation. *Coupled* nodes are tied by penalties that no point smoother can relax, so every level
//! smooths with a sparse approximate inverse, whose rows are longer at those nodes. They are not
//! aggregated: an aggregate's function would jump across the interface, and the penalty would then lock it.
//! So the coarsest level, which is factored, holds all the coupled vertices.

mod aggregation;
mod inverse_factor;
mod single;
mod smoother;

use std::sync::{Mutex, PoisonError};

pub(crate) use smoother::Chebyshev;
#[cfg(feature = "internal-bench")]
pub use smoother::smoothing_step;

use crate::factor::Factor;
use crate::vector::{Real, for_each_row, plus};
use crate::{Csr, Error};
use single::{Lanes, Single};
use smoother::{Smoother, Vectors};

/// Coarsening stops at this many nodes, where a factorisation costs next to nothing.
const COARSEST: usize = 1500;

/// It also stops at one in this many of the finest level's nodes. Solving with that factor costs
/// little beside the smoothing, and each further level of aggregates costs iterations.
const COARSEST_SHARE: usize = 32;

/// Added to the coarsest unit diagonal, which may be semidefinite, at the level of rounding.
const COARSEST_SHIFT: f64 = 1e-7;

/// If so many nodes fill a volume, their factor takes 2 GB.
const MOST_HARD: usize = 400_000;

/// After this many cycles, what is left of noise is mostly the errors that fall slowest.
const PROBING_CYCLES: usize = 10;

/// The smoother of the levels that are aggregated.
const ALGEBRAIC: Chebyshev = Chebyshev {
    degree: 2,
    range: 8.0,
};

/// [`Multigrid::new`] or [`Multigrid::thorough`].
pub(crate) type Build =
    fn(&Csr, &[f64], &[bool], Option<(&Csr, Chebyshev)>) -> Result<Multigrid, Error>;

struct Level {
    smoother: Smoother,
    /// The prolongation from the next level, and its transpose.
    transfer: Option<(Single, Single)>,
}

/// An approximation to the inverse of a matrix with a unit diagonal.
#[derive(Default)]
pub(crate) struct Multigrid {
    levels: Vec<Level>,
    coarsest: Option<Factor<f32>>,
    vectors: Mutex<Vec<Vectors>>,
}

impl Multigrid {
    /// The hierarchy of `matrix`, which has been scaled on both sides by `scales`. `given` is the first
    /// prolongation, of the unscaled matrix, and the smoother to go with it.
    pub fn new(
        matrix: &Csr,
        scales: &[f64],
        coupled: &[bool],
        given: Option<(&Csr, Chebyshev)>,
    ) -> Result<Self, Error> {
        let coarsening = Coarsening::for_size(matrix.rows(), true);
        let Some((given, polynomial)) = given else {
            return coarsening.hierarchy(matrix, scales, coupled);
        };
        let mut prolongation = given.clone();
        prolongation.scale(&inverses(scales), &vec![1.0; given.columns()]);
        let (smoother, below) = rayon::join(
            || Smoother::new(matrix, coupled, polynomial),
            || coarsening.below(matrix, coupled, prolongation),
        );
        let (transfer, below) = below?;
        Ok(below.under(smoother, Some(transfer)))
    }

    /// The same, with the nodes that are hard to smooth in the coarsest level. Those are the coupled ones, and
    /// those that the given prolongation keeps as they are.
    pub fn thorough(
        matrix: &Csr,
        scales: &[f64],
        coupled: &[bool],
        given: Option<(&Csr, Chebyshev)>,
    ) -> Result<Self, Error> {
        let Some((given, polynomial)) = given else {
            return Self::new(matrix, scales, coupled, None);
        };
        let restriction = given.transpose();
        let is_vertex = |i: usize| matches!(given.row(i).1, [weight] if *weight == 1.0);
        let is_kept =
            |i: usize| is_vertex(i) && restriction.row(given.row(i).0[0] as usize).0.len() == 1;
        let hard: Vec<_> = (0..matrix.rows())
            .map(|i| coupled[i] || is_kept(i))
            .collect();
        if hard.iter().filter(|&&is| is).count() > MOST_HARD {
            return Err(Error::TooLarge);
        }
        let added: Vec<_> = (0..matrix.rows())
            .filter(|&i| hard[i] && !is_vertex(i))
            .collect();
        let columns = given.columns() + added.len();
        let enriched = Csr::from_rows(matrix.rows(), columns, |i, row| {
            match added.binary_search(&i) {
                Ok(at) => row.add((given.columns() + at) as u32, 1.0),
                Err(_) => row.add_row(1.0, given.row(i)),
            }
        });
        Self::new(matrix, scales, &hard, Some((&enriched, polynomial)))
    }

    /// The factor by which a cycle reduces its most stubborn errors.
    pub fn contraction(&self) -> f64 {
        let Some(Level { smoother, .. }) = self.levels.first() else {
            return 0.0;
        };
        let mut vectors = self.vectors.lock().unwrap_or_else(PoisonError::into_inner);
        let mut probe = Vectors::of_noise(smoother.size());
        let length = |x: &[Lanes]| {
            x.iter()
                .map(|x| f64::from(x[0]).powi(2))
                .sum::<f64>()
                .sqrt()
        };
        let mut ratio = 0.0;
        for _ in 0..PROBING_CYCLES {
            let before = length(&probe.x);
            smoother.find_residual(&mut probe);
            vectors[0].rhs.copy_from_slice(&probe.residual);
            self.cycle(0, &mut vectors);
            for_each_row(&mut probe.x, |i, x| *x = plus(*x, 1.0, vectors[0].x[i]));
            ratio = length(&probe.x) / before;
        }
        ratio
    }

    /// The hierarchy of a matrix whose penalties are weak, so that its coupled nodes may be aggregated too.
    pub fn aggregating(matrix: &Csr, scales: &[f64], coupled: &[bool]) -> Result<Self, Error> {
        Coarsening::for_size(matrix.rows(), false).hierarchy(matrix, scales, coupled)
    }

    /// The hierarchy with one more level on top.
    fn under(mut self, smoother: Smoother, transfer: Option<(Single, Single)>) -> Self {
        let vectors = self
            .vectors
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner);
        vectors.insert(0, Vectors::new(smoother.size()));
        self.levels.insert(0, Level { smoother, transfer });
        self
    }

    /// Smoothing alone, for a matrix such as a mass matrix that needs no coarse level.
    pub fn smoothing(matrix: &Csr, coupled: &[bool], polynomial: Chebyshev) -> Self {
        Self::default().under(Smoother::new(matrix, coupled, polynomial), None)
    }

    /// Replaces `x`, which has `N` values for each node, by one cycle's solution for it.
    pub fn solve<const N: usize>(&self, x: &mut [[f64; N]]) {
        let unit = crate::vector::norm(x.as_flattened());
        if unit == 0.0 {
            return;
        }
        let inverse = unit.recip();
        let mut vectors = self.vectors.lock().unwrap_or_else(PoisonError::into_inner);
        for_each_row(&mut vectors[0].rhs, |i, b| {
            *b = std::array::from_fn(|c| {
                if c < N {
                    f32::round_from(x[i][c] * inverse)
                } else {
                    0.0
                }
            });
        });
        self.cycle(0, &mut vectors);
        let solution = &vectors[0].x;
        for_each_row(x, |i, x| {
            *x = std::array::from_fn(|c| f64::from(solution[i][c]) * unit)
        });
    }

    fn cycle(&self, depth: usize, vectors: &mut [Vectors]) {
        let (own, below) = vectors.split_first_mut().expect("each level has vectors");
        let Some(Level { smoother, transfer }) = self.levels.get(depth) else {
            own.x.copy_from_slice(&own.rhs);
            self.coarsest
                .iter()
                .for_each(|factor| factor.solve(&mut own.x));
            return;
        };
        smoother.smooth(own, true);
        let Some((prolongation, restriction)) = transfer else {
            return;
        };
        smoother.find_residual(own);
        restriction.apply(&own.residual, &mut below[0].rhs);
        self.cycle(depth + 1, below);
        prolongation.apply_with(
            &below[0].x,
            &mut own.x,
            #[inline(always)]
            |_, correction, x| *x = plus(*x, 1.0, correction),
        );
        smoother.smooth(own, false);
    }
}

fn inverses(scales: &[f64]) -> Vec<f64> {
    scales.iter().map(|scale| scale.recip()).collect()
}

/// How the levels of aggregates are made.
#[derive(Clone, Copy)]
struct Coarsening {
    /// A level is factored once no more nodes than this can be aggregated.
    coarsest: usize,
    /// Whether coupled nodes go down to that level as they are.
    keeps_coupled: bool,
}

impl Coarsening {
    fn for_size(finest: usize, keeps_coupled: bool) -> Self {
        Self {
            coarsest: COARSEST.max(finest / COARSEST_SHARE),
            keeps_coupled,
        }
    }

    fn hierarchy(self, matrix: &Csr, scales: &[f64], coupled: &[bool]) -> Result<Multigrid, Error> {
        let alone: Vec<_> = coupled.iter().map(|&is| is && self.keeps_coupled).collect();
        let free = alone.iter().filter(|&&is| !is).count();
        if free > self.coarsest {
            let smoother = Smoother::new(matrix, coupled, ALGEBRAIC);
            let errors = smoother.smooth_errors();
            let prolongation =
                aggregation::prolongation(matrix, &inverses(scales), &alone, &errors);
            // Nodes that will not aggregate have few neighbours, and are cheap to factor.
            if 4 * (matrix.rows() - prolongation.columns()) >= free {
                let (transfer, below) = self.below(matrix, coupled, prolongation)?;
                return Ok(below.under(smoother, Some(transfer)));
            }
        }
        Ok(Multigrid {
            levels: Vec::new(),
            coarsest: Some(Factor::of(&matrix.symmetrised(), COARSEST_SHIFT)?),
            vectors: Mutex::new(vec![Vectors::new(matrix.rows())]),
        })
    }

    /// The hierarchy below a matrix, and the transfers to it.
    fn below(
        self,
        matrix: &Csr,
        coupled: &[bool],
        mut prolongation: Csr,
    ) -> Result<((Single, Single), Multigrid), Error> {
        let mut coarse = matrix.galerkin(&prolongation);
        let scales = coarse.normalise();
        prolongation.scale(&vec![1.0; matrix.rows()], &scales);
        let mut is_coupled = vec![false; coarse.rows()];
        for i in (0..matrix.rows()).filter(|&i| coupled[i]) {
            prolongation
                .entries(i)
                .for_each(|(j, _)| is_coupled[j] = true);
        }
        let transfer = (
            Single::of(&prolongation),
            Single::of(&prolongation.transpose()),
        );
        drop(prolongation);
        Ok((transfer, self.hierarchy(&coarse, &scales, &is_coupled)?))
    }
}
