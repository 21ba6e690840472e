//! The product formula for the basis.
//!
//! The function of the node with multi-index m is ∏ₐ ℓ(mₐ, λₐ), where λ are the barycentric
//! coordinates and ℓ(m, λ) = ∏_{j<m} (kλ − j)/(j + 1). Unlike an inverted Vandermonde matrix, it
//! loses no digits as the degree k grows.
//!
//! Everything is inlined into one dispatched call, so that all of it is compiled for the chosen
//! instruction set.

use std::ops::{Add, Mul, Sub};

use crate::Order;

/// The highest degree. Interpolation at equispaced nodes is badly conditioned beyond it.
pub const MAX_DEGREE: usize = 10;

/// Degrees up to this one get a smaller scratch array, as clearing it shows in short calls.
const LOW_DEGREE: usize = 4;

/// Points taken at once: one AVX register.
const WIDTH: usize = 4;

/// 1/(j + 1), to keep divisions out of the loop.
const RECIPROCALS: [f64; MAX_DEGREE] = {
    let mut reciprocals = [0.0; MAX_DEGREE];
    let mut j = 0;
    while j < MAX_DEGREE {
        reciprocals[j] = 1.0 / (j + 1) as f64;
        j += 1;
    }
    reciprocals
};

/// One number for each of `L` points.
#[derive(Clone, Copy)]
struct Lanes<const L: usize>([f64; L]);

macro_rules! lane_by_lane {
    ($trait:ident, $method:ident) => {
        impl<const L: usize> $trait for Lanes<L> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for i in 0..L {
                    self.0[i] = self.0[i].$method(other.0[i]);
                }
                self
            }
        }
    };
}
lane_by_lane!(Add, add);
lane_by_lane!(Sub, sub);
lane_by_lane!(Mul, mul);

/// What to tabulate. It is not generic, so that the kernels are compiled once, in this crate.
#[derive(Clone, Copy)]
pub(crate) struct Basis<'a> {
    pub dimension: usize,
    pub degree: usize,
    pub lattice: &'a [[u8; 4]],
    pub order: Order,
}

impl Basis<'_> {
    /// Fills `out`, laid out `[derivative][node][point]`, from coordinates laid out `[point][axis]`.
    pub fn tabulate(&self, arch: pulp::Arch, points: &[f64], out: &mut [f64]) {
        match (self.dimension, self.order) {
            (2, Order::Values) => self.dispatch::<2, 0>(arch, points, out),
            (2, Order::Gradients) => self.dispatch::<2, 1>(arch, points, out),
            (2, Order::Hessians) => self.dispatch::<2, 2>(arch, points, out),
            (_, Order::Values) => self.dispatch::<3, 0>(arch, points, out),
            (_, Order::Gradients) => self.dispatch::<3, 1>(arch, points, out),
            (_, Order::Hessians) => self.dispatch::<3, 2>(arch, points, out),
        }
    }

    fn dispatch<const D: usize, const ORDER: usize>(
        &self,
        arch: pulp::Arch,
        points: &[f64],
        out: &mut [f64],
    ) {
        let (basis, points) = (*self, points.as_chunks().0);
        if self.degree <= LOW_DEGREE {
            arch.dispatch(Kernel::<D, ORDER, { LOW_DEGREE + 1 }> { basis, points, out });
        } else {
            arch.dispatch(Kernel::<D, ORDER, { MAX_DEGREE + 1 }> { basis, points, out });
        }
    }
}

/// One call, for derivatives up to `ORDER` and a degree below `M`.
struct Kernel<'a, const D: usize, const ORDER: usize, const M: usize> {
    basis: Basis<'a>,
    points: &'a [[f64; D]],
    out: &'a mut [f64],
}

impl<const D: usize, const ORDER: usize, const M: usize> pulp::WithSimd
    for Kernel<'_, D, ORDER, M>
{
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, _: S) {
        let count = self.points.len();
        let whole = count - count % WIDTH;
        self.sweep::<WIDTH>(0, whole);
        self.sweep::<1>(whole, count);
    }
}

impl<const D: usize, const ORDER: usize, const M: usize> Kernel<'_, D, ORDER, M> {
    /// Tabulates the points `start..end`, `L` at a time.
    #[inline(always)]
    fn sweep<const L: usize>(&mut self, start: usize, end: usize) {
        if start == end {
            return;
        }
        let Basis {
            degree, lattice, ..
        } = self.basis;
        let count = self.points.len();
        let (zero, one) = (Lanes([0.0; L]), Lanes([1.0; L]));
        // factors[a][m][n] is the n-th derivative of ℓ(m, ·) at λₐ.
        let mut factors = [[[one, zero, zero]; M]; 4];
        for first in (start..end).step_by(L) {
            let points = &self.points[first..first + L];
            let mut rest = one;
            for axis in 0..D {
                let mut x = zero;
                for lane in 0..L {
                    x.0[lane] = points[lane][axis];
                }
                rest = rest - x;
                Self::fill_factors(degree, x, &mut factors[axis + 1]);
            }
            Self::fill_factors(degree, rest, &mut factors[0]);

            for (node, index) in lattice.iter().enumerate() {
                let mut own = [[zero; 3]; 4];
                for a in 0..=D {
                    own[a] = factors[a][usize::from(index[a])];
                }
                let derivatives = Self::multiply(&own);
                for d in 0..[1, D + 1, (D + 1) * (D + 2) / 2][ORDER] {
                    let at = (d * lattice.len() + node) * count + first;
                    self.out[at..at + L].copy_from_slice(&derivatives[d].0);
                }
            }
        }
    }

    /// ℓ(m, λ) and its derivatives for m from 1 to the degree.
    #[inline(always)]
    fn fill_factors<const L: usize>(
        degree: usize,
        lambda: Lanes<L>,
        factors: &mut [[Lanes<L>; 3]; M],
    ) {
        let k = Lanes([degree as f64; L]);
        let mut f = [Lanes([1.0; L]), Lanes([0.0; L]), Lanes([0.0; L])];
        for j in 0..degree.min(M - 1) {
            let reciprocal = Lanes([RECIPROCALS[j]; L]);
            let linear = (k * lambda - Lanes([j as f64; L])) * reciprocal;
            let slope = k * reciprocal;
            f = [
                f[0] * linear,
                f[1] * linear + f[0] * slope,
                f[2] * linear + f[1] * (slope + slope),
            ];
            factors[j + 1][..=ORDER].copy_from_slice(&f[..=ORDER]);
        }
    }

    /// The derivatives of f(1 − Σx) g(x), where f is the factor of corner 0 and g is the product
    /// of the others. The compiler drops those above `ORDER`.
    #[inline(always)]
    fn multiply<const L: usize>(factors: &[[Lanes<L>; 3]; 4]) -> [Lanes<L>; 10] {
        let [f, x, y, z] = factors;
        // ∂ᵢ∂ⱼ g, where the index NONE stands for no derivative.
        const NONE: usize = 3;
        macro_rules! g {
            ($i:expr, $j:expr) => {{
                let times = |axis| usize::from($i == axis) + usize::from($j == axis);
                let plane = x[times(0)] * y[times(1)];
                if D == 2 { plane } else { plane * z[times(2)] }
            }};
        }
        macro_rules! second {
            ($i:expr, $j:expr) => {
                f[0] * g!($i, $j) - f[1] * (g!($i, NONE) + g!($j, NONE)) + f[2] * g!(NONE, NONE)
            };
        }
        let mut out = [f[0] * g!(NONE, NONE); 10];
        for i in 0..D {
            out[1 + i] = f[0] * g!(i, NONE) - f[1] * g!(NONE, NONE);
        }
        if D == 2 {
            [out[3], out[4], out[5]] = [second!(0, 0), second!(0, 1), second!(1, 1)];
        } else {
            [out[4], out[5], out[6]] = [second!(0, 0), second!(0, 1), second!(0, 2)];
            [out[7], out[8], out[9]] = [second!(1, 1), second!(1, 2), second!(2, 2)];
        }
        out
    }
}
