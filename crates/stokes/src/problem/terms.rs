//! The terms of the discrete Stokes problem, as `docs/method.md` states them.
//!
//! The interface and overlap terms are those of Johansson, Larson and Logg (2020), *A MultiMesh
//! finite element method for the Stokes problem*. The ghost penalty is Burman's (2010), in the form
//! that compares two cells' polynomials.
//!
//! A curved wall lies at the distance δ from its facet. Its velocity g is compared with
//!
//! ```text
//! S u = u + δ ∂u/∂n + ½ δ² ∂²u/∂n²,
//! ```
//!
//! which is the boundary value correction of Bramble, Dupont and Thomée (1972), and for cut cells of
//! Burman, Hansbo and Larson (2018).

use multimesh_form::*;

use super::choices::{Average, CellSize};

const U: Symbol = trial(0);
const P: Symbol = trial(1);
const V: Symbol = test(0);
const Q: Symbol = test(1);

/// A part of the boundary on which a velocity is imposed by Nitsche's method.
pub(crate) struct Wall {
    pub(crate) ds: Measure,
    pub(crate) is_curved: bool,
}

impl Wall {
    /// S w: the value on the true wall of what is known on its facets.
    pub(crate) fn shift(&self, w: impl Into<Expr>) -> Expr {
        let w = w.into();
        if !self.is_curved {
            return w;
        }
        let slope = dot(grad(&w), NORMAL);
        w + OFFSET * slope.clone() + 0.5 * OFFSET * OFFSET * dot(grad(slope), NORMAL)
    }

    /// A given function, taken on the true wall.
    pub(crate) fn given(&self, g: &Function) -> Expr {
        g.clone().on_curve().into()
    }
}

/// A formulation with all its parameters settled.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    pub(crate) mu: f64,
    pub(super) degree: usize,
    pub(super) beta0: f64,
    pub(super) beta: [f64; 3],
    pub(super) delta: f64,
    pub(super) ghost: f64,
    pub(super) cell_size: CellSize,
    pub(super) average: Average,
    pub(super) symmetric: bool,
    pub(super) least_squares: Measure,
}

impl Terms {
    /// A_h, without the terms on walls.
    pub(crate) fn interior(&self) -> Form {
        let (u, p, v, q, n, h, mu) = (U, P, V, Q, NORMAL, self.h(), self.mu);
        let [beta1, beta2, beta3] = self.beta;
        let a = inner(grad(u), grad(v)) * dX
            - inner(self.average(grad(u)), tensor_jump(v, n)) * dI
            - inner(self.average(grad(v)), tensor_jump(u, n)) * dI
            + self.interface_penalty() * inner(jump(u), jump(v)) * dI;
        let s = beta1 * inner(jump(grad(u)), jump(grad(v))) * dO
            + beta2 / (h * h) * inner(jump(u), jump(v)) * dO;
        let b = |v: Symbol, q: Symbol| -div(v) * q * dX + dot(jump(v), n) * self.average(q) * dI;
        let c = beta3 * jump(p) * jump(q) * dO;
        let d = self.residual_test(mu * div(grad(u)) - grad(p));
        // The jump of the values alone does not bound a sliver's normal derivative on its wall: at
        // any weight that keeps the accuracy, the viscous block is then indefinite for some cuts.
        let jumps = inner(jump(grad(u)), jump(grad(v)))
            + avg(1.0 / (HEIGHT * HEIGHT)) * inner(jump(u), jump(v));
        let ghost = self.ghost * (mu * jumps - jump(p) * jump(q) / mu) * dG;
        mu * (a + s) + b(u, q) + b(v, p) - 1.0 / mu * c + d + ghost
    }

    /// The left-hand side of Nitsche's terms on a wall.
    pub(crate) fn nitsche(&self, wall: &Wall) -> Form {
        let terms =
            self.wall_test(wall.shift(U), wall) - inner(self.traction(U, P), V) * wall.ds.clone();
        if !wall.is_curved {
            return terms;
        }
        // The continuity equation reaches to the true wall. Without that, a gap's pressure works on δ div u.
        terms - OFFSET * div(U) * Q * wall.ds.clone()
    }

    /// l_h for a body force.
    pub(crate) fn body_force(&self, f: &Function) -> Form {
        inner(f, V) * dX - self.residual_test(f.into())
    }

    /// The load of a pressure on an open boundary.
    pub(crate) fn outside_pressure(&self, pressure: &Function, boundary: Measure) -> Form {
        -pressure * dot(V, NORMAL) * boundary
    }

    /// The terms of Nitsche's method that test a velocity on a wall: the trial function on the left
    /// of the equations, and the given one on the right.
    pub(crate) fn wall_test(&self, velocity: Expr, wall: &Wall) -> Form {
        inner(
            velocity,
            self.wall_penalty() * wall.shift(V) - self.traction(V, Q),
        ) * wall.ds.clone()
    }

    /// The wall of some patches, which are all curved or all straight. One rule serves all terms on a
    /// curved one, as their cancellation needs, and leaves out what δ adds to their degrees.
    pub(crate) fn wall(&self, patches: impl IntoIterator<Item = usize>, is_curved: bool) -> Wall {
        let patches = ds.at(patches);
        Wall {
            ds: if is_curved {
                patches.degree(2 * self.degree + 2)
            } else {
                patches
            },
            is_curved,
        }
    }

    /// μ ∂u/∂n − p n.
    pub(crate) fn traction(&self, u: impl Into<Expr>, p: impl Into<Expr>) -> Expr {
        self.mu * dot(grad(u), NORMAL) - p.into() * NORMAL
    }

    /// A wall's flux comes from one cell and not two, and a ghost penalty controls that cell less than
    /// an overlap would. Each doubles the penalty that it needs.
    pub(crate) fn wall_penalty(&self) -> Expr {
        self.penalty_at(1.0) / THICKNESS
    }

    /// That penalty in a cell of some thickness.
    pub(crate) fn penalty_at(&self, thickness: f64) -> f64 {
        4.0 * self.mu * self.beta0 / thickness
    }

    /// An approximation of the pressure's Schur complement, without the stabilisation.
    pub(crate) fn pressure_mass(&self) -> Form {
        P * Q / self.mu * dX
    }

    /// What the pressure mass lacks in gaps so narrow that cells are thinner than their height.
    pub(crate) fn narrow_gaps(&self) -> Form {
        (1.0 - THICKNESS / HEIGHT) * P * Q / self.mu * dC
    }

    /// The least-squares term for one side of μΔu − ∇p = −f.
    fn residual_test(&self, residual: Expr) -> Form {
        if self.delta == 0.0 {
            return Form::default();
        }
        let (h, sign) = (self.h(), if self.symmetric { -1.0 } else { 1.0 });
        self.delta * h * h / self.mu
            * inner(residual, sign * self.mu * div(grad(V)) + grad(Q))
            * self.least_squares.clone()
    }

    fn h(&self) -> Symbol {
        if self.cell_size == CellSize::Height {
            HEIGHT
        } else {
            DIAMETER
        }
    }

    /// The cell size on interfaces, which is less than `h` only in a narrow gap.
    fn depth(&self) -> Expr {
        if self.cell_size == CellSize::Height {
            THICKNESS.into()
        } else {
            DIAMETER * THICKNESS / HEIGHT
        }
    }

    fn interface_penalty(&self) -> Expr {
        self.beta0 / avg(self.depth())
    }

    fn average(&self, w: impl Into<Expr>) -> Expr {
        let w = w.into();
        match self.average {
            Average::Weighted => avg(self.depth() * w) / avg(self.depth()),
            Average::Upper(weight) => weight * plus(&w) + (1.0 - weight) * minus(w),
        }
    }
}
