//! The discrete forms of the Stokes problem.

use multimesh_form::*;

use crate::{Average, CellSize};

const V: Symbol = test(0);
const Q: Symbol = test(1);

/// What a form is applied to: the trial functions, or a flow that has been found.
pub(crate) struct Unknown {
    pub(crate) u: Expr,
    pub(crate) p: Expr,
}

impl Unknown {
    pub(crate) fn trial() -> Self {
        Self {
            u: trial(0).into(),
            p: trial(1).into(),
        }
    }
}

/// A formulation with all its parameters settled.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    pub(crate) mu: f64,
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
    pub(crate) fn is_symmetric(&self) -> bool {
        self.symmetric || self.delta == 0.0
    }

    /// A_h, without the terms on walls.
    pub(crate) fn interior(&self, Unknown { u, p }: &Unknown) -> Form {
        let (v, q, n, h, mu) = (&V.into(), &Q.into(), NORMAL, self.h(), self.mu);
        let [beta1, beta2, beta3] = self.beta;
        let a = inner(grad(u), grad(v)) * dX
            - inner(self.average(grad(u)), tensor_jump(v, n)) * dI
            - inner(self.average(grad(v)), tensor_jump(u, n)) * dI
            + self.interface_penalty() * inner(jump(u), jump(v)) * dI;
        let s = beta1 * inner(jump(grad(u)), jump(grad(v))) * dO
            + beta2 / (h * h) * inner(jump(u), jump(v)) * dO;
        let b = |v: &Expr, q: &Expr| -div(v) * q * dX + dot(jump(v), n) * self.average(q) * dI;
        let c = beta3 * jump(p) * jump(q) * dO;
        let d = self.residual_test(mu * div(grad(u)) - grad(p));
        // The jump of the values alone does not bound a sliver's normal derivative on its wall: at
        // any weight that keeps the accuracy, the viscous block is then indefinite for some cuts.
        let steadied = inner(jump(grad(u)), jump(grad(v)))
            + avg(1.0 / (HEIGHT * HEIGHT)) * inner(jump(u), jump(v));
        let ghost = self.ghost * (mu * steadied - jump(p) * jump(q) / mu) * dG;
        mu * (a + s) + b(u, q) + b(v, p) - 1.0 / mu * c + d + ghost
    }

    /// Nitsche's terms on `walls`. In A_h the slip is u, and in a residual u − g.
    pub(crate) fn nitsche(&self, Unknown { u, p }: &Unknown, slip: Expr, walls: &Measure) -> Form {
        self.wall_test(slip, walls) - inner(self.traction(u, p), V) * walls.clone()
    }

    /// l_h for a body force.
    pub(crate) fn linear(&self, f: &Function) -> Form {
        inner(f, V) * dX - self.residual_test(f.into())
    }

    /// The load of a pressure on an open boundary.
    pub(crate) fn open(&self, pressure: &Function, boundary: Measure) -> Form {
        -pressure * dot(V, NORMAL) * boundary
    }

    /// The terms of Nitsche's method that test a velocity on a wall: the trial function on the left
    /// of the equations, and the given one on the right.
    pub(crate) fn wall_test(&self, velocity: Expr, walls: &Measure) -> Form {
        inner(velocity, self.wall_penalty() * V - self.traction(V, Q)) * walls.clone()
    }

    /// μ ∂u/∂n − p n.
    pub(crate) fn traction(&self, u: impl Into<Expr>, p: impl Into<Expr>) -> Expr {
        self.mu * dot(grad(u), NORMAL) - p.into() * NORMAL
    }

    /// A wall's flux comes from one cell and not two, and a ghost patch steadies that cell less than
    /// an overlap would. Each doubles the penalty that it needs.
    pub(crate) fn wall_penalty(&self) -> Expr {
        4.0 * self.mu * self.beta0 / THICKNESS
    }

    /// An approximation of the pressure's Schur complement, without the stabilisation.
    pub(crate) fn pressure_mass(&self) -> Form {
        trial(1) * Q / self.mu * dX
    }

    /// What the pressure mass lacks in gaps so narrow that cells are thinner than their height.
    pub(crate) fn narrow_gaps(&self) -> Form {
        (1.0 - THICKNESS / HEIGHT) * trial(1) * Q / self.mu * dC
    }

    /// The left and right sides for the cells where `in_film` is 1: their fluid is carried along
    /// with a wall's velocity `g`, and its pressure balances the forces on it.
    pub(crate) fn films(
        &self,
        Unknown { u, p }: &Unknown,
        [in_film, g]: [Expr; 2],
        f: Option<&Function>,
    ) -> [Form; 2] {
        let (h, mu) = (HEIGHT, self.mu);
        let side = |u: Expr, slope: Expr| {
            let carried = inner(grad(&u), grad(V)) + inner(&u, V) / (h * h);
            &in_film * (mu * carried - h * h / mu * inner(slope, grad(Q))) * dC
        };
        let viscous = mu * div(grad(&g));
        let slope = f.map_or_else(|| viscous.clone(), |f| &viscous + f);
        [side(u.clone(), grad(p)), side(g, slope)]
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
