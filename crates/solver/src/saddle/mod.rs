//! Saddle point systems whose velocity block is mostly one scalar matrix for all components.

mod blocks;
mod floating;
mod gradient;
mod inverse;
mod joint;
mod methods;
mod preconditioners;
mod strategy;

use crate::error::{Error, require, require_finite, require_vector};
use crate::krylov::require_tolerance;
use crate::spectrum::deflated_condition_number;
use crate::vector::{largest, norm, scale};
use crate::{Csr, Options, Report};
use floating::Floating;
use gradient::difference;
use strategy::Kept;

/// The system
///
/// ```text
/// ⎡ A ⊗ I + K    G ⎤ ⎡u⎤   ⎡f⎤
/// ⎣     B       −C ⎦ ⎣p⎦ = ⎣g⎦
/// ```
///
/// with `n` velocity nodes of `d` components and `m` pressure unknowns. A vector holds `u`, with
/// component `c` of node `i` at `i * d + c`, and then `p`. Products use the whole system, but of
/// the velocity block only the scalar matrix A is factorised, or given to multigrid.
///
/// The builder methods are optional. If one is given bad input, the error comes from
/// [`solve`](Self::solve) or [`condition_number`](Self::condition_number).
#[derive(Clone, Debug)]
pub struct Saddle {
    // All matrices are held scaled, so that `a` and `mass` have unit diagonals.
    a: Csr,
    /// About the greatest norm of a row of A − Aᵀ, unless that is only rounding.
    asymmetry: Option<f64>,
    /// K, unless it is zero.
    cross_terms: Option<Csr>,
    /// Whether the preconditioner has K too.
    is_joint: bool,
    gradient: Csr,
    /// Bᵀ − G, unless it is zero.
    extra_divergence: Option<Csr>,
    c: Csr,
    mass: Csr,
    velocity_scales: Vec<f64>,
    pressure_scales: Vec<f64>,
    /// Whether the whole system is.
    symmetric: bool,
    floating: Floating,
    first_multiplier: usize,
    prolongation: Option<Csr>,
    coupled: Vec<bool>,
    volumes: Option<Vec<f64>>,
    /// The first error of a builder method.
    fault: Option<Error>,
}

impl Saddle {
    /// Makes the system in which B = Gᵀ, K = 0 and C = 0.
    ///
    /// - `a` is n × n, and normally positive definite. It need not be symmetric, but is solved
    ///   fastest if it is. Both triangles are given.
    /// - `gradient` is G: n × m, with a width `d` of 2 or 3.
    /// - `mass` is m × m and positive definite, and approximates the Schur complement
    ///   B A⁻¹ G + C. For Stokes flow it is the pressure mass matrix over the viscosity, plus C.
    ///
    /// # Errors
    ///
    /// If the shapes do not fit together, or a value is not finite.
    pub fn new(mut a: Csr, mut gradient: Csr, mut mass: Csr) -> Result<Self, Error> {
        let (n, m, d) = (a.rows(), mass.rows(), gradient.width());
        require(d == 2 || d == 3, || {
            format!("the gradient has width {d}, but must have 2 or 3")
        })?;
        mass.require_shape("the mass matrix", m, m, 1)?;
        let (first, second) = rayon::join(
            || a.require_shape("the velocity matrix", n, n, 1),
            || gradient.require_shape("the gradient", n, m, d),
        );
        first.and(second)?;
        let (velocity_scales, pressure_scales) = (a.normalise(), mass.normalise());
        gradient.scale(&velocity_scales, &pressure_scales);
        let asymmetry = (!a.seems_symmetric()).then(|| a.asymmetry());
        Ok(Self {
            symmetric: asymmetry.is_none(),
            a,
            asymmetry,
            cross_terms: None,
            is_joint: false,
            gradient,
            extra_divergence: None,
            c: Csr::from_triplets(m, m, &[])?,
            mass,
            velocity_scales,
            pressure_scales,
            floating: Floating::default(),
            first_multiplier: m,
            prolongation: None,
            coupled: vec![false; n],
            volumes: None,
            fault: None,
        })
    }

    /// Gives K, the part of the velocity block that differs between components or couples them, as
    /// in ε(u):ε(v). It is n × n with width d², and entry `c * d + e` is that of component `e` in
    /// the equation of component `c`. The more it weighs beside A, the more iterations it costs.
    #[must_use]
    pub fn cross_terms(self, mut k: Csr) -> Self {
        self.with(|saddle| {
            let (n, _, d) = saddle.shape();
            k.require_shape("the cross terms", n, n, d * d)?;
            k.scale(&saddle.velocity_scales, &saddle.velocity_scales);
            saddle.symmetric &= k.seems_symmetric();
            saddle.cross_terms = Some(k);
            Ok(())
        })
    }

    /// Gives a K that the preconditioner must have too, as a penalty on the normal velocity is. Its nodes
    /// should be few, and [`coupled`](Self::coupled). Each iteration then costs two to three times as much.
    #[must_use]
    pub fn strong_cross_terms(mut self, k: Csr) -> Self {
        self.is_joint = true;
        self.cross_terms(k)
    }

    /// Gives C, which is m × m, symmetric and positive semidefinite.
    #[must_use]
    pub fn stabilisation(self, mut c: Csr) -> Self {
        self.with(|saddle| {
            let m = saddle.mass.rows();
            c.require_shape("the stabilisation", m, m, 1)?;
            c.scale(&saddle.pressure_scales, &saddle.pressure_scales);
            saddle.symmetric &= c.seems_symmetric();
            saddle.c = c;
            Ok(())
        })
    }

    /// Gives Bᵀ, in the shape of the gradient, for a system in which it differs from G.
    #[must_use]
    pub fn divergence(self, mut transposed: Csr) -> Self {
        self.with(|saddle| {
            let (n, m, d) = saddle.shape();
            transposed.require_shape("the transposed divergence", n, m, d)?;
            transposed.scale(&saddle.velocity_scales, &saddle.pressure_scales);
            saddle.extra_divergence = Some(match d {
                2 => difference::<2>(&transposed, &saddle.gradient)?,
                _ => difference::<3>(&transposed, &saddle.gradient)?,
            });
            saddle.symmetric = false;
            Ok(())
        })
    }

    /// Gives Bᵀ − G in the place of the [`divergence`](Self::divergence). That is cheaper where the two
    /// differ in few rows, as at a wall.
    #[must_use]
    pub fn extra_divergence(self, mut extra: Csr) -> Self {
        self.with(|saddle| {
            let (n, m, d) = saddle.shape();
            extra.require_shape("the extra divergence", n, m, d)?;
            extra.scale(&saddle.velocity_scales, &saddle.pressure_scales);
            saddle.extra_divergence = Some(extra);
            saddle.symmetric = false;
            Ok(())
        })
    }

    /// Names disjoint groups of pressure unknowns, counted from 0, that are each fixed only up to
    /// a constant: that constant is a left and a right null vector.
    ///
    /// The sum of `g` over a group is then taken out of it, in proportion to the row sums of the
    /// mass matrix, and the solution has an arbitrary constant on each group.
    #[must_use]
    pub fn floating(self, groups: Vec<Vec<u32>>) -> Self {
        self.with(|saddle| {
            saddle.floating = Floating::new(groups, &saddle.mass, &saddle.pressure_scales)?;
            saddle.floating.spare(saddle.first_multiplier);
            Ok(())
        })
    }

    /// Says that the last `count` pressure unknowns are the multipliers of other constraints, which
    /// must hold exactly. They take no share of a [floating](Self::floating) group's mismatch.
    #[must_use]
    pub fn multipliers(mut self, count: usize) -> Self {
        self.first_multiplier = self.mass.rows().saturating_sub(count);
        self.floating.spare(self.first_multiplier);
        self
    }

    /// Gives the interpolation from P_1 to the velocity's P_k on the same cells, with a row for
    /// each node. It is multigrid's first coarse level, and it makes ordering much cheaper. On
    /// stretched cells P_1 lacks the smooth errors, so their nodes should each keep a column.
    #[must_use]
    pub fn coarse(self, prolongation: Csr) -> Self {
        self.with(|saddle| {
            let (n, columns) = (saddle.a.rows(), prolongation.columns());
            prolongation.require_shape("the prolongation", n, columns, 1)?;
            // A node's parents are read from the pattern, so zeros and round-off must go.
            saddle.prolongation = Some(Csr::from_rows(n, columns, |i, row| {
                let parents = prolongation
                    .entries(i)
                    .filter(|entry| entry.1.abs() > 1e-12);
                parents.for_each(|(j, weight)| row.add(j as u32, weight));
            }));
            Ok(())
        })
    }

    /// Names the velocity nodes that penalties tie together, or that have very many neighbours.
    /// Multigrid smooths them harder than the others, and does not aggregate them.
    #[must_use]
    pub fn coupled(self, nodes: Vec<u32>) -> Self {
        self.with(|saddle| {
            let n = saddle.a.rows();
            saddle.coupled.fill(false);
            for i in nodes {
                require((i as usize) < n, || {
                    format!("coupled node {i} is not among the {n} nodes")
                })?;
                saddle.coupled[i as usize] = true;
            }
            Ok(())
        })
    }

    /// Gives a positive lumped volume for each velocity node; without it they count as equal.
    /// They shape the preconditioner for long channels and narrow gaps.
    #[must_use]
    pub fn volumes(self, volumes: Vec<f64>) -> Self {
        self.with(|saddle| {
            let n = saddle.a.rows();
            require_finite(&volumes, "the list of volumes")?;
            require(
                volumes.len() == n && volumes.iter().all(|&volume| volume > 0.0),
                || format!("give one positive volume for each of the {n} velocity nodes"),
            )?;
            saddle.volumes = Some(volumes);
            Ok(())
        })
    }

    /// The number of unknowns, `n * d + m`.
    pub fn size(&self) -> usize {
        let (n, m, d) = self.shape();
        n * d + m
    }

    /// Solves the system, starting from `x`. The result does not depend on the number of threads,
    /// beyond round-off. On an error, `x` is left as it was.
    ///
    /// # Errors
    ///
    /// If a length is wrong, a value is not finite, or the true residual cannot be brought down
    /// to the tolerance, as when the system has no solution.
    pub fn solve(&self, rhs: &[f64], x: &mut [f64], options: &Options) -> Result<Report, Error> {
        self.check()?;
        self.solve_with(rhs, x, options, &mut Kept::default())
    }

    /// Solves the system for one right-hand side after another, each from zero, and hands over each
    /// solution. They share the factors or the multigrid hierarchy.
    ///
    /// # Errors
    ///
    /// As [`solve`](Self::solve), at the first that fails.
    pub fn solve_each(
        &self,
        right_hand_sides: impl IntoIterator<Item = Vec<f64>>,
        options: &Options,
        mut solved: impl FnMut(&[f64], Report),
    ) -> Result<(), Error> {
        self.check()?;
        let mut kept = Kept::default();
        for rhs in right_hand_sides {
            let mut x = vec![0.0; self.size()];
            let report = self.solve_with(&rhs, &mut x, options, &mut kept)?;
            solved(&x, report);
        }
        Ok(())
    }

    fn solve_with<'a>(
        &'a self,
        rhs: &[f64],
        x: &mut [f64],
        options: &Options,
        kept: &mut Kept<'a>,
    ) -> Result<Report, Error> {
        options.tolerance.map_or(Ok(()), require_tolerance)?;
        if options.enough != 0.0 {
            require_tolerance(options.enough)?;
        }
        require_vector(rhs, self.size(), "the right-hand side")?;
        require_vector(x, self.size(), "the starting guess")?;
        let mut b: Vec<f64> = rhs.iter().zip(self.scales()).map(|(b, s)| b * s).collect();
        self.floating.balance(&mut b[self.velocity_size()..]);
        self.floating.project(&mut b[self.velocity_size()..]);
        require_finite(&b, "the scaled right-hand side")?;
        let most = largest(&b);
        if !most.is_normal() {
            x.fill(0.0);
            return Ok(Report::starting(self.choose(options.kind), 0.0));
        }
        // In two steps, so that no square overflows. From here on the right-hand side has norm 1.
        scale(&mut b, most.recip());
        let length = norm(&b);
        scale(&mut b, length.recip());
        let unit = most * length;
        let guess: Vec<f64> = x
            .iter()
            .zip(self.scales())
            .map(|(x, s)| x / s / unit)
            .collect();
        // On a thread of the pool, a parallel loop starts without a sleep and a wake-up.
        let (mut solution, mut report) =
            rayon::scope(|_| self.solve_scaled(&b, guess, options, kept))?;
        solution
            .iter_mut()
            .zip(self.scales())
            .for_each(|(x, s)| *x *= s * unit);
        require_finite(&solution, "the solution")?;
        x.copy_from_slice(&solution);
        report.rhs_norm = unit;
        Ok(report)
    }

    /// Estimates the 2-norm condition number of the system, scaled on both sides by diag(A)^-1/2
    /// and diag(mass)^-1/2, and without its floating constants. It costs a sparse LU factorisation.
    ///
    /// # Errors
    ///
    /// If the system is empty, or exactly singular in some other way.
    pub fn condition_number(&self) -> Result<f64, Error> {
        self.check()?;
        let start = self.velocity_size();
        let project = |x: &mut [f64]| self.floating.project(&mut x[start..]);
        deflated_condition_number(&self.to_matrix(), self.regularised(0.0), &project)
    }

    fn with(mut self, change: impl FnOnce(&mut Self) -> Result<(), Error>) -> Self {
        if self.fault.is_none() {
            self.fault = change(&mut self).err();
        }
        self
    }

    fn check(&self) -> Result<(), Error> {
        self.fault.clone().map_or(Ok(()), Err)?;
        self.floating.check(&self.gradient)
    }

    /// The numbers of velocity nodes, pressure unknowns and components.
    fn shape(&self) -> (usize, usize, usize) {
        (self.a.rows(), self.mass.rows(), self.gradient.width())
    }

    fn velocity_size(&self) -> usize {
        self.a.rows() * self.gradient.width()
    }

    /// For each unknown, its true value over its scaled one.
    fn scales(&self) -> impl Iterator<Item = f64> {
        let d = self.gradient.width();
        let velocity = self
            .velocity_scales
            .iter()
            .flat_map(move |s| std::iter::repeat_n(s, d));
        velocity.chain(&self.pressure_scales).copied()
    }
}
