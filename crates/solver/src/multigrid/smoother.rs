//! Smoothing on one level: Chebyshev's iteration on the free nodes, and a solve on the coupled ones.

use super::block::Block;
use super::single::{Lanes, Single, ZERO};
use crate::Csr;
use crate::factor::Factor;
use crate::operator::Map;
use crate::spectrum::largest_eigenvalue;
use crate::vector::{for_each_row, minus, plus};

/// Ten Lanczos steps come within a few per cent of the largest eigenvalue, from below. The
/// smoother diverges on whatever lies well above its interval, so the estimate is raised.
const LANCZOS_STEPS: usize = 10;
const SAFETY: f64 = 1.08;

/// The polynomial of a Chebyshev smoother.
#[derive(Clone, Copy)]
pub(crate) struct Chebyshev {
    pub degree: usize,
    /// It damps the eigenvalues from the largest down to the largest over this.
    pub range: f64,
}

pub(super) struct Smoother {
    /// The level's matrix, less the part that `factor` holds. Where there is no factor, the
    /// coupled nodes are left to the coarser level, and their block is not needed either.
    rest: Single,
    is_coupled: Vec<bool>,
    coupled: Vec<u32>,
    factor: Option<Factor<f32>>,
    /// Whether `factor` leaves out some of the coupled nodes' block.
    is_in_pieces: bool,
    polynomial: Chebyshev,
    /// The largest eigenvalue of the free nodes' block.
    pub radius: f64,
}

impl Smoother {
    /// `matrix` has a unit diagonal.
    pub fn new(
        matrix: &Csr,
        is_coupled: &[bool],
        polynomial: Chebyshev,
        block: Option<Block>,
    ) -> Self {
        let coupled = super::marked(is_coupled);
        let mut rest = Single::with_room_for(matrix);
        let mut at = 0;
        for i in 0..matrix.rows() {
            if is_coupled[i] {
                rest.extend(matrix.entries(i).filter(|&(j, _)| !is_coupled[j]));
                if let Some(block) = &block {
                    rest.extend(
                        block
                            .remainder
                            .entries(at)
                            .map(|(j, a)| (coupled[j] as usize, a)),
                    );
                }
                at += 1;
            } else {
                rest.extend(matrix.entries(i));
            }
            rest.end_row();
        }
        let free_block = Map(matrix.rows(), |x: &[f64], y: &mut [f64]| {
            let free = |(&x, &coupled): (&f64, &bool)| if coupled { ZERO } else { [x as f32; 4] };
            let x: Vec<Lanes> = x.iter().zip(is_coupled).map(free).collect();
            for_each_row(
                y,
                #[inline(always)]
                |i, y| {
                    *y = if is_coupled[i] {
                        0.0
                    } else {
                        f64::from(rest.product(i, &x)[0])
                    };
                },
            );
        });
        let radius = largest_eigenvalue(&free_block, LANCZOS_STEPS).max(1.0);
        let is_in_pieces = block
            .as_ref()
            .is_some_and(|block| block.remainder.entry_count() > at);
        let factor = block.map(|block| block.factor);
        Self {
            rest,
            is_coupled: is_coupled.to_vec(),
            coupled,
            factor,
            is_in_pieces,
            polynomial,
            radius,
        }
    }

    /// Smooths from zero into `x`, and leaves the residual in `spare`.
    pub fn before(&self, b: &[Lanes], x: &mut Vec<Lanes>, spare: &mut Vec<Lanes>) {
        self.chebyshev(b, x, spare, true);
        let loads = self.solve_coupled(b, x);
        for_each_row(
            spare,
            #[inline(always)]
            |i, r| *r = minus(b[i], 1.0, self.rest.product(i, x)),
        );
        // The factored part of the matrix, times x, is the right-hand side that it was solved with.
        for (&i, load) in self.coupled.iter().zip(loads) {
            let r = &mut spare[i as usize];
            *r = std::array::from_fn(|c| r[c] - load[c]);
        }
    }

    /// Smooths `x` further. A second exact solve on the coupled nodes would make the cycle
    /// symmetric, but GMRES gains no iteration from it, and in 3D it is the dearest step.
    pub fn after(&self, b: &[Lanes], x: &mut Vec<Lanes>, spare: &mut Vec<Lanes>) {
        if self.is_in_pieces {
            self.solve_coupled(b, x);
        }
        self.chebyshev(b, x, spare, false);
    }

    /// Solves for the coupled nodes with the others held, and returns the right-hand side of that.
    fn solve_coupled(&self, b: &[Lanes], x: &mut [Lanes]) -> Vec<Lanes> {
        let Some(factor) = &self.factor else {
            return Vec::new();
        };
        let mut loads = vec![ZERO; self.coupled.len()];
        for_each_row(
            &mut loads,
            #[inline(always)]
            |at, load| {
                let i = self.coupled[at] as usize;
                *load = minus(b[i], 1.0, self.rest.product(i, x));
            },
        );
        let mut solution = loads.clone();
        factor.solve(&mut solution);
        for (&i, value) in self.coupled.iter().zip(solution) {
            x[i as usize] = value;
        }
        loads
    }

    /// The three-term recurrence. Each step writes the next iterate over the last but one.
    fn chebyshev(&self, b: &[Lanes], x: &mut Vec<Lanes>, old: &mut Vec<Lanes>, from_zero: bool) {
        let top = SAFETY * self.radius;
        let bottom = top / self.polynomial.range;
        let (centre, half) = (0.5 * (top + bottom), 0.5 * (top - bottom));
        let mut rho = half / centre;
        let (mut momentum, mut step) = (0.0, centre.recip() as f32);
        for k in 0..self.polynomial.degree {
            if from_zero && k == 0 {
                for_each_row(
                    x,
                    #[inline(always)]
                    |i, x| {
                        *x = if self.is_coupled[i] {
                            ZERO
                        } else {
                            plus(ZERO, step, b[i])
                        };
                    },
                );
                old.fill(ZERO);
            } else {
                let now = x.as_slice();
                for_each_row(
                    old,
                    #[inline(always)]
                    |i, old| {
                        let mut next = now[i];
                        if !self.is_coupled[i] {
                            let r = minus(b[i], 1.0, self.rest.product(i, now));
                            next = plus(plus(next, momentum, minus(next, 1.0, *old)), step, r);
                        }
                        *old = next;
                    },
                );
                std::mem::swap(x, old);
            }
            let next = (2.0 * centre / half - rho).recip();
            (momentum, step, rho) = ((next * rho) as f32, (2.0 * next / half) as f32, next);
        }
    }
}

/// For benchmarks: a function that takes one smoothing step on three components with a matrix of
/// width 1, and returns the bytes that the step must move.
#[cfg(feature = "internal-bench")]
pub fn smoothing_step(matrix: &Csr) -> Result<impl FnMut() -> usize + use<>, crate::Error> {
    crate::Operator::check(matrix)?;
    let (mut matrix, size) = (matrix.clone(), matrix.rows());
    matrix.normalise();
    let polynomial = Chebyshev {
        degree: 1,
        range: 8.0,
    };
    let smoother = Smoother::new(&matrix, &vec![false; size], polynomial, None);
    let Single {
        offsets,
        indices,
        values,
    } = &smoother.rest;
    // It reads three vectors and writes one.
    let bytes = size_of_val(&offsets[..])
        + size_of_val(&indices[..])
        + size_of_val(&values[..])
        + 4 * size * size_of::<Lanes>();
    let [b, mut x, mut spare] = [(); 3].map(|()| vec![[1.0; 4]; size]);
    Ok(move || {
        smoother.after(&b, &mut x, &mut spare);
        bytes
    })
}
