//! Smoothing on one level: Chebyshev's iteration, preconditioned by a sparse approximate inverse.

use super::inverse_factor::inverse_factor;
use super::single::{Lanes, Single, ZERO};
use crate::Csr;
use crate::operator::Map;
use crate::spectrum::largest_eigenvalue;
use crate::vector::{minus, noise, plus};

/// Ten Lanczos steps come within a few per cent of the largest eigenvalue, from below. The
/// smoother diverges on whatever lies well above its interval, so the estimate is raised.
const LANCZOS_STEPS: usize = 10;
const SAFETY: f64 = 1.08;

/// Fewer rounds than this leave too much of an error's rough part to tell its smooth directions by.
const ROUNDS_ON_NOISE: usize = 10;

/// The polynomial of a Chebyshev smoother.
#[derive(Clone, Copy)]
pub(crate) struct Chebyshev {
    pub degree: usize,
    /// It damps the eigenvalues from the largest down to the largest over this.
    pub range: f64,
}

/// The vectors of a level.
pub(super) struct Vectors {
    pub rhs: Vec<Lanes>,
    pub x: Vec<Lanes>,
    /// The iterate before `x`.
    old: Vec<Lanes>,
    /// F times the residual.
    half_way: Vec<Lanes>,
    pub residual: Vec<Lanes>,
}

impl Vectors {
    /// With noise in `x`, which is all error, as the right-hand side is zero.
    pub fn of_noise(size: usize) -> Self {
        let mut vectors = Self::new(size);
        let values = vectors.x.as_flattened_mut();
        for (noise, x) in noise(values.len()).into_iter().zip(values) {
            *x = noise as f32;
        }
        vectors
    }

    pub fn new(size: usize) -> Self {
        let [rhs, x, old, half_way, residual] = [(); 5].map(|()| vec![ZERO; size]);
        Self {
            rhs,
            x,
            old,
            half_way,
            residual,
        }
    }
}

pub(super) struct Smoother {
    matrix: Single,
    /// F and Fᵀ, where FᵀF is near the matrix's inverse.
    factor: Single,
    transpose: Single,
    polynomial: Chebyshev,
    /// The largest eigenvalue of FᵀF times the matrix.
    radius: f64,
}

impl Smoother {
    /// `matrix` has a unit diagonal.
    pub fn new(matrix: &Csr, coupled: &[bool], polynomial: Chebyshev) -> Self {
        let factor = inverse_factor(matrix, coupled);
        let (matrix, (transpose, factor)) = rayon::join(
            || Single::of(matrix),
            || (Single::of(&factor.transpose()), Single::of(&factor)),
        );
        let mut smoother = Self {
            matrix,
            factor,
            transpose,
            polynomial,
            radius: 1.0,
        };
        smoother.radius = smoother.estimate_radius().max(1.0);
        smoother
    }

    pub fn size(&self) -> usize {
        self.matrix.rows()
    }

    fn estimate_radius(&self) -> f64 {
        let size = self.matrix.rows();
        let symmetric = Map(size, |x: &[f64], y: &mut [f64]| {
            let mut x: Vec<Lanes> = x.iter().map(|&x| [x as f32; 4]).collect();
            let mut image = vec![ZERO; size];
            self.transpose.apply(&x, &mut image);
            self.matrix.apply(&image, &mut x);
            self.factor.apply(&x, &mut image);
            for (y, image) in y.iter_mut().zip(image) {
                *y = f64::from(image[0]);
            }
        });
        largest_eigenvalue(&symmetric, LANCZOS_STEPS)
    }

    /// What some rounds of smoothing leave of an error that is noise.
    pub fn smooth_errors(&self) -> Vec<Lanes> {
        let mut vectors = Vectors::of_noise(self.size());
        for _ in 0..ROUNDS_ON_NOISE {
            self.smooth(&mut vectors, false);
        }
        vectors.x
    }

    pub fn find_residual(&self, vectors: &mut Vectors) {
        let Vectors {
            rhs, x, residual, ..
        } = vectors;
        self.matrix.apply_with(
            x,
            residual,
            #[inline(always)]
            |i, product, r| *r = minus(rhs[i], 1.0, product),
        );
    }

    /// Smooths `vectors.x`, or zero in its place, by the three-term recurrence.
    pub fn smooth(&self, vectors: &mut Vectors, from_zero: bool) {
        let top = SAFETY * self.radius;
        let bottom = top / self.polynomial.range;
        let (centre, half) = (0.5 * (top + bottom), 0.5 * (top - bottom));
        let mut rho = half / centre;
        let (mut momentum, mut step) = (0.0, centre.recip() as f32);
        for k in 0..self.polynomial.degree {
            if from_zero && k == 0 {
                self.factor.apply(&vectors.rhs, &mut vectors.half_way);
                vectors.x.fill(ZERO);
            } else {
                self.find_residual(vectors);
                self.factor.apply(&vectors.residual, &mut vectors.half_way);
            }
            let Vectors {
                x, old, half_way, ..
            } = vectors;
            self.transpose.apply_with(
                half_way,
                old,
                #[inline(always)]
                |i, correction, old| {
                    let moved = if k == 0 { ZERO } else { minus(x[i], 1.0, *old) };
                    *old = plus(plus(x[i], momentum, moved), step, correction);
                },
            );
            std::mem::swap(x, old);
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
    let smoother = Smoother::new(&matrix, &vec![false; size], polynomial);
    let matrices = [&smoother.matrix, &smoother.factor, &smoother.transpose];
    // It reads five vectors and writes three.
    let bytes = matrices.map(Single::bytes).iter().sum::<usize>() + 8 * size * size_of::<Lanes>();
    let mut vectors = Vectors::new(size);
    vectors.rhs.fill([1.0; 4]);
    Ok(move || {
        smoother.smooth(&mut vectors, false);
        bytes
    })
}
