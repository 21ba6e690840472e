//! The connected components of the fluid, and whether the problem in each has a solution.
//!
//! There are two conditions.
//!
//! - **It is held.** Some Dirichlet boundary does not move with the flow. Otherwise any constant
//!   could be added to the velocity. Walls with free slip hold it [in some directions](super::unresisted),
//!   and along periodic ones it [may drift](super::periodic).
//! - **It is balanced.** If it has no Neumann boundary, then div u = 0 needs ∫ g·n = 0.

use multimesh_geometry::vector::norm;
use multimesh_overlay::{MeshId, Overlay};
use rayon::prelude::*;

use super::boundary::{Boundary, Data};
use super::flux::Flux;
use super::unresisted::{Resisting, parts};
use crate::fluid::Fluid;
use crate::problem::prepared::Prepared;
use crate::problem::state::narrow;
use crate::{BoundaryName, Error};

/// A net flux below this share of ∫|g| is put down to the facets that stand in for a curved wall,
/// through which a tangential velocity leaks a little. Ten times less would refuse a turning body
/// with uneven facets, and ten times more would let an inflow pass that is wrong by 1%.
const FACETING: f64 = 1e-3;

/// Where a moving wall runs into another, the place is uncertain by their sagittas, and so the flux
/// by that times the wall's speed. This many are allowed: two such places, with two walls each.
const SAGITTAS: f64 = 4.0;

/// Below this share of ∫|g| over the whole boundary, a net flux is round-off. That of map
/// coordinates, 1e-16 of 1e7, sets it.
const ROUND_OFF: f64 = 1e-9;

/// A step or a narrow jet fools a rule on whole facets. So if the net flux may be above this share
/// of what [`FACETING`] allows, it is taken again on small pieces.
const SECOND_LOOK: f64 = 0.1;

/// The bisections that make those pieces: 128 of each facet, at as many times the cost.
const BISECTIONS: usize = 7;

/// A refusal names the boundaries with at least this share of the greatest flux through any.
const NAMED_SHARE: f64 = 0.01;

/// An unresisted motion of unit size has a part if that is above this.
const ASKEW: f64 = 1e-3;

/// Patches for one task: enough work to pay for waking a thread.
const PATCHES_PER_TASK: usize = 64;

/// The components, in the numbering of [`Overlay::pocket_of`].
pub(super) struct Components<'a, const D: usize> {
    problem: &'a Prepared<D>,
    fluid: &'a Fluid<D>,
    overlay: &'a Overlay<D>,
    boundary: &'a Boundary<D>,
    /// Whether each has a Neumann boundary.
    open: Vec<bool>,
    /// Whether each has that, or reaches to infinity.
    has_way_out: Vec<bool>,
    held: Vec<bool>,
}

/// The flux out of one component.
#[derive(Clone, Default)]
struct Balance {
    total: Flux,
    sources: Vec<Source>,
    /// The greatest speed of a wall that slides on another.
    sliding_speed: f64,
}

/// The net flux out of one component through one segment of the boundary.
#[derive(Clone)]
struct Source {
    segment: usize,
    net: f64,
}

impl<'a, const D: usize> Components<'a, D> {
    pub(super) fn new(
        problem: &'a Prepared<D>,
        fluid: &'a Fluid<D>,
        boundary: &'a Boundary<D>,
    ) -> Self {
        let overlay = &fluid.overlay;
        let mut components = Self {
            problem,
            fluid,
            overlay,
            boundary,
            open: vec![false; overlay.pocket_count()],
            has_way_out: vec![false; overlay.pocket_count()],
            held: vec![false; overlay.pocket_count()],
        };
        for segment in &boundary.segments {
            let drifts = problem.bodies[segment.mesh.0].motion.translation.free;
            for patch in segment.patches() {
                let component = components.beside(patch);
                match segment.data {
                    Data::Neumann(_) => components.open[component] = true,
                    Data::Slip { length, .. } if length.is_infinite() => {}
                    Data::Dirichlet(_) | Data::Slip { .. } => components.held[component] |= !drifts,
                    Data::Periodic => {}
                }
                components.has_way_out[component] |=
                    components.open[component] || problem.is_far(segment.mesh, segment.condition);
            }
        }
        while components.held.contains(&false) && components.hold_through_free_bodies() {}
        components
    }

    pub(super) fn are_open(&self) -> &[bool] {
        &self.open
    }

    /// The periodic directions in which nothing holds the fluid. Any other unresisted motion is refused.
    pub(super) fn drift(&mut self) -> Result<Vec<[f64; D]>, Error> {
        let Some(loose) = self.held.iter().position(|held| !held) else {
            return Ok(Vec::new());
        };
        let (bounds, lattice) = (self.overlay.mesh(MeshId(0)).bounds(), self.fluid.lattice());
        let mut resisting = Resisting::new(bounds.centre(), 0.5 * bounds.size());
        (lattice.periods().iter()).for_each(|&period| resisting.hold_spin_across(period));
        for segment in &self.boundary.segments {
            let motion = &self.problem.bodies[segment.mesh.0].motion;
            for patch in segment
                .patches()
                .filter(|&patch| !self.held[self.beside(patch)])
            {
                match segment.data {
                    Data::Periodic => {}
                    Data::Slip { .. } if !motion.translation.free => {
                        resisting.add_wall(self.problem, self.fluid, patch, [0.0; D])
                    }
                    Data::Slip { length, .. } if length.is_infinite() => {}
                    Data::Dirichlet(_) | Data::Slip { .. } if motion.rotation.free => {}
                    // The do-nothing condition resists a turn.
                    Data::Dirichlet(_) | Data::Slip { .. } | Data::Neumann(_) => {
                        resisting.hold_spin_across([0.0; D])
                    }
                }
            }
        }
        let motions: Vec<_> = resisting.unresisted().into_iter().map(parts).collect();
        let is_periodic =
            |[velocity, _]: &[[f64; 3]; 2]| norm(lattice.across(narrow(*velocity))) < ASKEW;
        let turns = |[_, spin]: &[[f64; 3]; 2]| norm(*spin) > ASKEW;
        // Only the fluid as a whole may drift, and not a part of it by itself.
        let was_held = self.held.contains(&true);
        self.held[loose] = true;
        while self.hold_through_free_bodies() {}
        if motions
            .iter()
            .any(|motion| !turns(motion) && !is_periodic(motion))
            || (!motions.is_empty() && (was_held || self.held.contains(&false)))
        {
            let near = self.point_in(loose);
            return Err(Error::NoWall { near });
        } else if motions.iter().any(turns) {
            return Err(Error::FluidTurnsFreely);
        }
        Ok(motions
            .into_iter()
            .map(|[velocity, _]| narrow(velocity))
            .collect())
    }

    /// The largest net flux that is let pass although quadrature does not explain it, as a share of
    /// ∫|g|. The solver spreads it over its component.
    pub(super) fn require_balanced(&self) -> Result<f64, Error> {
        let mut balances = self.balances(0)?;
        let all_speeds: f64 = balances.iter().map(|balance| balance.total.speed).sum();
        let round_off = ROUND_OFF * all_speeds;
        let is_doubtful = |Balance { total, .. }: &Balance| {
            total.net.abs() + total.doubt > SECOND_LOOK * FACETING * total.speed + round_off
        };
        if balances.iter().any(is_doubtful) {
            balances = self.balances(BISECTIONS)?;
        }

        let mut mismatch = 0.0_f64;
        let seams = self.seams(&balances);
        for (
            component,
            Balance {
                total,
                sources,
                sliding_speed,
            },
        ) in balances.iter().enumerate()
        {
            // At a step both rules can err to the same side, so their difference counts twice.
            let excess = total.net.abs() - 2.0 * total.doubt - round_off;
            if excess > FACETING * total.speed + sliding_speed * seams[component] {
                return Err(Error::Sealed {
                    near: self.point_in(component),
                    boundaries: self.names_of_greatest(sources),
                    rate: -total.net,
                });
            }
            if excess > 0.0 {
                mismatch = mismatch.max(excess / total.speed);
            }
        }
        Ok(mismatch)
    }

    /// The fluid inside a hollow free body is held if the fluid round that body is. Says whether
    /// any more is held now.
    fn hold_through_free_bodies(&mut self) -> bool {
        let mut has_changed = false;
        for body in self
            .problem
            .bodies
            .iter()
            .filter(|body| body.motion.is_free())
        {
            let patches = self.boundary.patches_of(body.id);
            let touched: Vec<_> = patches.map(|patch| self.beside(patch)).collect();
            if touched.iter().any(|&component| self.held[component]) {
                for component in touched {
                    has_changed |= !self.held[component];
                    self.held[component] = true;
                }
            }
        }
        has_changed
    }

    /// The flux of the given velocities out of each component. That of an open one is left at zero.
    fn balances(&self, bisections: usize) -> Result<Vec<Balance>, Error> {
        let mut balances = vec![Balance::default(); self.open.len()];
        for (index, segment) in self.boundary.segments.iter().enumerate() {
            let velocity = match &segment.data {
                Data::Dirichlet(Some(velocity))
                | Data::Slip {
                    velocity: Some(velocity),
                    ..
                } => velocity,
                Data::Dirichlet(None)
                | Data::Slip { velocity: None, .. }
                | Data::Neumann(_)
                | Data::Periodic => continue,
            };
            let is_sealed = |&patch: &usize| !self.has_way_out[self.beside(patch)];
            let patches: Vec<_> = segment.patches().filter(is_sealed).collect();
            let flux = |&patch: &usize| {
                let patch = &self.overlay.boundary()[patch];
                Flux::through(
                    self.overlay,
                    patch,
                    velocity,
                    self.problem.degrees[0],
                    bisections,
                )
            };
            let tasks = patches.par_iter().with_min_len(PATCHES_PER_TASK);
            let fluxes: Vec<_> = tasks.map(flux).collect();
            for (&patch, flux) in patches.iter().zip(fluxes) {
                let (balance, flux) = (&mut balances[self.beside(patch)], flux?);
                balance.add(index, flux);
                if self.fluid.slides[segment.mesh.0] {
                    let speed = flux.speed / self.overlay.boundary()[patch].measure();
                    balance.sliding_speed = balance.sliding_speed.max(speed);
                }
            }
        }
        Ok(balances)
    }

    /// For each component with a sliding wall, the area by which faceting leaves its seams uncertain.
    fn seams(&self, balances: &[Balance]) -> Vec<f64> {
        let (mut sagittas, mut areas) = (vec![0.0_f64; balances.len()], vec![0.0; balances.len()]);
        for (position, patch) in self.overlay.boundary().iter().enumerate() {
            let component = self.beside(position);
            if balances[component].sliding_speed > 0.0 {
                let facet = self.fluid.user_facet(patch.mesh(), patch.facet());
                let sagitta = self.fluid.body_of(self.problem, patch.mesh()).sagittas()[facet.0];
                sagittas[component] = sagittas[component].max(sagitta);
                areas[component] += patch.measure();
            }
        }
        // A seam is a point in 2D, and in 3D about as long as its component.
        let seam =
            |(sagitta, area): (f64, f64)| SAGITTAS * sagitta * area.sqrt().powi(D as i32 - 2);
        sagittas.into_iter().zip(areas).map(seam).collect()
    }

    fn names_of_greatest(&self, sources: &[Source]) -> Vec<BoundaryName> {
        let sizes = sources.iter().map(|source| source.net.abs());
        let least = NAMED_SHARE * sizes.fold(0.0, f64::max);
        let mut names = Vec::new();
        for source in sources.iter().filter(|source| source.net.abs() > least) {
            let segment = &self.boundary.segments[source.segment];
            names.push(self.problem.bodies[segment.mesh.0].label(segment.condition));
        }
        names
    }

    /// The component that a patch of the boundary touches.
    fn beside(&self, patch: usize) -> usize {
        self.overlay
            .pocket_of(self.overlay.boundary()[patch].cell())
    }

    /// A point to name a component by.
    fn point_in(&self, component: usize) -> Vec<f64> {
        let cells = || {
            let all = self.overlay.active_cells();
            all.filter(|cell| self.overlay.pocket_of(cell.id()) == component)
        };
        // A component may be so thin that none of its visible pieces has any volume.
        let visible = cells().find_map(|cell| cell.visible().next());
        let piece = visible.or_else(|| cells().next().map(|cell| cell.simplex()));
        piece.map_or_else(Vec::new, |piece| piece.centroid().to_vec())
    }
}

impl Balance {
    /// Adds the flux through one patch. The patches of a segment come one after another.
    fn add(&mut self, segment: usize, flux: Flux) {
        self.total += flux;
        match self.sources.last_mut() {
            Some(last) if last.segment == segment => last.net += flux.net,
            _ => self.sources.push(Source {
                segment,
                net: flux.net,
            }),
        }
    }
}
