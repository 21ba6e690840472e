//! Known solutions of the Stokes equations with viscosity 1.

use std::array::from_fn;
use std::f64::consts::PI;

use multimesh::prelude::*;

/// A solution, with the force that drives it.
#[derive(Clone)]
pub struct Solution {
    /// The velocity.
    pub velocity: Function,
    /// −Δu + ∇p.
    pub force: Function,
    /// What errors are measured against.
    pub exact: Exact,
}

impl Solution {
    /// The problem that has this solution, on a stack of meshes or bodies.
    pub fn problem<const D: usize>(
        &self,
        stack: impl IntoIterator<Item = impl Into<Body<D>>>,
    ) -> Stokes<D> {
        let mut stack = stack.into_iter();
        let problem = Stokes::new(stack.next().expect("a background")).with_all(stack);
        problem
            .force(self.force.clone())
            .wall_velocity(self.velocity.clone())
    }

    /// The velocity's errors in L² and H¹, and the pressure's in L².
    pub fn errors<const D: usize>(&self, flow: &Flow<D>) -> [f64; 3] {
        let errors = flow.errors(&self.exact).expect("the solution is finite");
        [errors.velocity_l2, errors.velocity_h1, errors.pressure_l2]
    }

    /// The paper's vortex in the unit square. In the cube its velocity is multiplied by sin πz,
    /// and its pressure by sin 2πz.
    pub fn vortex<const D: usize>() -> Self {
        // The velocity is (f(x) f′(y), −f′(x) f(y), 0) g(z), with f = sin² πx and g = sin πz.
        let waves = |x: [f64; D]| {
            let wave = |i: usize| x.get(i).map_or((1.0, 0.0), |x| (2.0 * PI * x).sin_cos());
            let f = |(sin, cos): (f64, f64)| {
                [
                    0.5 - 0.5 * cos,
                    PI * sin,
                    2.0 * PI * PI * cos,
                    -4.0 * PI.powi(3) * sin,
                ]
            };
            let waves: [_; 3] = from_fn(wave);
            let (sin, cos) = x.get(2).map_or((1.0, 0.0), |z| (PI * z).sin_cos());
            (
                f(waves[0]),
                f(waves[1]),
                [sin, PI * cos, if D == 3 { -PI * PI * sin } else { 0.0 }],
                waves,
            )
        };
        let derivative = |(a, b, g, _): &([f64; 4], [f64; 4], [f64; 3], _),
                          component: usize,
                          axis: usize,
                          order: usize| {
            let [i, j, k] = from_fn(|along| if along == axis { order } else { 0 });
            [a[i] * b[j + 1], -a[i + 1] * b[j], 0.0][component] * g[k]
        };
        let velocity = Function::vector(move |x| {
            let at = waves(x);
            from_fn(|c| derivative(&at, c, 0, 0))
        });
        let gradient = Function::tensor(move |x| {
            let at = waves(x);
            from_fn(|c| from_fn(|axis| derivative(&at, c, axis, 1)))
        });
        let force = Function::vector(move |x| {
            let at = waves(x);
            let slope = |c: usize| {
                2.0 * PI
                    * (0..3)
                        .map(|i| if i == c { at.3[i].1 } else { at.3[i].0 })
                        .product::<f64>()
            };
            from_fn(|c| slope(c) - (0..D).map(|axis| derivative(&at, c, axis, 2)).sum::<f64>())
        });
        let pressure =
            Function::scalar(|x: [f64; D]| x.iter().map(|x| (2.0 * PI * x).sin()).product());
        Self {
            exact: Exact::new(velocity.clone(), gradient, pressure),
            velocity,
            force,
        }
    }

    /// A quadratic velocity and a linear pressure, which every Taylor–Hood space holds, in
    /// coordinates from `origin` and in units of `length`.
    pub fn patch<const D: usize>(origin: [f64; D], length: f64) -> Self {
        let own = move |x: [f64; D]| -> [f64; 3] {
            from_fn(|i| x.get(i).map_or(0.0, |x| (x - origin[i]) / length))
        };
        let velocity = Function::vector(move |at| {
            let [x, y, z] = own(at);
            let u = match D {
                2 => [x * x + 2.0 * x * y + y, -2.0 * x * y - y * y + 3.0 * x, 0.0],
                _ => [x * x + y * z, -2.0 * x * y + z * z + x, x * y - y],
            };
            from_fn(|c| u[c])
        });
        let gradient = Function::tensor(move |at| {
            let [x, y, z] = own(at);
            let rows = match D {
                2 => [
                    [2.0 * (x + y), 2.0 * x + 1.0, 0.0],
                    [3.0 - 2.0 * y, -2.0 * (x + y), 0.0],
                    [0.0; 3],
                ],
                _ => [
                    [2.0 * x, z, y],
                    [1.0 - 2.0 * y, -2.0 * x, 2.0 * z],
                    [y, x - 1.0, 0.0],
                ],
            };
            from_fn(|c| from_fn(|axis| rows[c][axis] / length))
        });
        let (slope, laplacian) = if D == 2 {
            ([2.0, -3.0, 0.0], [2.0, -2.0, 0.0])
        } else {
            ([1.0, -2.0, 3.0], [2.0, 2.0, 0.0])
        };
        let pressure =
            Function::scalar(move |at| multimesh::geometry::vector::dot(slope, own(at)) / length);
        let force: [f64; D] = from_fn(|c| (slope[c] - laplacian[c]) / (length * length));
        Self {
            exact: Exact::new(velocity.clone(), gradient, pressure),
            velocity,
            force: force.into(),
        }
    }
}
