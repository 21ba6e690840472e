//! The connected bodies of fluid, and whether the problem in each has a solution.

use multimesh_form::{Form, Function};
use multimesh_geometry::Simplex;
use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_overlay::{BoundaryPatch, Overlay};
use multimesh_quadrature::Rule;
use multimesh_space::Space;
use rayon::prelude::*;

use super::boundary::Boundary;
use crate::Error;
use crate::problem::prepared::Prepared;

/// A net flux below this share of ∫|u| over a pocket's boundary is put down to the facets that
/// stand in for a curved wall, through which a tangential velocity leaks a little.
const FACETING: f64 = 1e-3;

/// Below this share of ∫|u| over the whole boundary, a net flux is round-off.
const ROUND_OFF: f64 = 1e-9;

/// A step or a narrow jet fools a rule on whole facets, so a flux that looks unbalanced is taken
/// again on facets that have been bisected this often.
const BISECTIONS: usize = 7;

#[derive(Debug)]
pub(crate) struct Pockets {
    /// The pressure nodes of each pocket that has no open boundary, and so a constant of its own.
    pub(crate) sealed: Vec<Vec<u32>>,
    /// The largest net flux into a sealed pocket that quadrature does not explain, relative to ∫|u|.
    pub(crate) mismatch: f64,
}

#[derive(Clone, Default)]
struct Pocket {
    open: bool,
    held: bool,
    flux: Flux,
    /// Each stretch with a given velocity, and its net flux.
    sources: Vec<(usize, f64)>,
}

#[derive(Clone, Copy, Default)]
struct Flux {
    net: f64,
    /// How far a cruder rule differs.
    doubt: f64,
    speed: f64,
}

impl Pockets {
    pub(super) fn new<const D: usize>(
        problem: &Prepared<D>,
        space: &Space<D>,
        boundary: &Boundary,
    ) -> Result<Self, Error> {
        let overlay = space.overlay();
        let count = overlay.pocket_count();
        let pocket_of = |patch: usize| overlay.pocket_of(overlay.boundary()[patch].cell());
        let mut pockets = vec![Pocket::default(); count];
        for stretch in &boundary.stretches {
            let holds =
                !stretch.is_open() && !problem.bodies[stretch.mesh.0].motion.translation.free;
            for pocket in stretch.patches().map(pocket_of) {
                pockets[pocket].open |= stretch.is_open();
                pockets[pocket].held |= holds;
            }
        }
        hold_through_free_bodies(&mut pockets, boundary, problem, pocket_of);
        let with_fluxes = |bisections: usize| -> Result<Vec<Pocket>, Error> {
            let mut pockets = pockets.clone();
            for (index, stretch) in boundary.stretches.iter().enumerate() {
                let Some(velocity) = stretch.velocity() else {
                    continue;
                };
                let patches: Vec<_> = stretch
                    .patches()
                    .filter(|&patch| !pockets[pocket_of(patch)].open)
                    .collect();
                let of_patch = |&patch: &usize| {
                    flux(
                        &overlay.boundary()[patch],
                        velocity,
                        problem.degrees[0],
                        bisections,
                    )
                };
                let fluxes: Vec<_> = patches.par_iter().with_min_len(64).map(of_patch).collect();
                for (&patch, flux) in patches.iter().zip(fluxes) {
                    pockets[pocket_of(patch)].add(index, flux?);
                }
            }
            Ok(pockets)
        };
        let mut pockets = with_fluxes(0)?;
        let floor = ROUND_OFF * pockets.iter().map(|pocket| pocket.flux.speed).sum::<f64>();
        let is_doubtful = |Pocket { flux, .. }: &Pocket| {
            flux.net.abs() + flux.doubt > 0.1 * FACETING * flux.speed + floor
        };
        if pockets.iter().any(is_doubtful) {
            pockets = with_fluxes(BISECTIONS)?;
        }

        let mut mismatch = 0.0_f64;
        for (
            label,
            Pocket {
                held,
                flux,
                sources,
                ..
            },
        ) in pockets.iter().enumerate()
        {
            if !held {
                return Err(Error::NoWall {
                    near: point_in(overlay, label),
                });
            }
            let excess = flux.net.abs() - 2.0 * flux.doubt - floor;
            if excess > FACETING * flux.speed {
                let most = sources
                    .iter()
                    .fold(0.0, |most, source| source.1.abs().max(most));
                let guilty = sources
                    .iter()
                    .filter(|source| source.1.abs() > 0.01 * most)
                    .map(|source| &boundary.stretches[source.0]);
                let boundaries = guilty
                    .map(|stretch| problem.bodies[stretch.mesh.0].label(stretch.condition))
                    .collect();
                return Err(Error::Sealed {
                    near: point_in(overlay, label),
                    boundaries,
                    rate: -flux.net,
                });
            }
            mismatch = mismatch.max(excess / flux.speed);
        }
        let (nodes, mut groups) = (space.parts()[1].nodes(), vec![Vec::new(); count]);
        (0..nodes.count())
            .for_each(|node| groups[overlay.pocket_of(nodes.home(node).0)].push(node as u32));
        let sealed = groups
            .into_iter()
            .zip(&pockets)
            .filter(|(_, pocket)| !pocket.open)
            .map(|(group, _)| group);
        Ok(Self {
            sealed: sealed.collect(),
            mismatch,
        })
    }

    /// Shifts nodal pressures by a constant in each sealed pocket: the mean there of the function
    /// whose product with the pressure's test function is `weighted`.
    pub(crate) fn subtract_means<const D: usize>(
        &self,
        space: &Space<D>,
        weighted: Option<&Form>,
        pressure: &mut [f64],
    ) -> Result<(), Error> {
        if self.sealed.is_empty() {
            return Ok(());
        }
        let first = space.parts()[1].unknowns().start;
        let weights = (multimesh_form::test(1) * multimesh_form::dX)
            .vector(space)?
            .split_off(first);
        let moments = match weighted {
            Some(form) => form.vector(space)?.split_off(first),
            None => weights
                .iter()
                .zip(&*pressure)
                .map(|(weight, p)| weight * p)
                .collect(),
        };
        for nodes in &self.sealed {
            let sum = |values: &[f64]| nodes.iter().map(|&node| values[node as usize]).sum::<f64>();
            let mean = Some(sum(&moments) / sum(&weights))
                .filter(|mean| mean.is_finite())
                .unwrap_or(0.0);
            nodes
                .iter()
                .for_each(|&node| pressure[node as usize] -= mean);
        }
        Ok(())
    }
}

impl Pocket {
    fn add(&mut self, stretch: usize, flux: Flux) {
        self.flux = Flux {
            net: self.flux.net + flux.net,
            doubt: self.flux.doubt + flux.doubt,
            speed: self.flux.speed + flux.speed,
        };
        match self.sources.last_mut() {
            Some((last, net)) if *last == stretch => *net += flux.net,
            _ => self.sources.push((stretch, flux.net)),
        }
    }
}

/// The flux of the given velocity itself. That of its interpolant differs, and is absorbed.
fn flux<const D: usize>(
    patch: &BoundaryPatch<D>,
    velocity: &Function,
    degree: usize,
    bisections: usize,
) -> Result<Flux, multimesh_form::Error> {
    let mut pieces = patch.simplices().to_vec();
    for _ in 0..bisections {
        pieces = pieces.iter().flat_map(halves).collect();
    }
    let integrals = |degree| -> Result<_, multimesh_form::Error> {
        let rule = Rule::on(&pieces, degree)?;
        let (values, count) = (velocity.at(rule.points())?, rule.points().len());
        Ok(rule
            .weights()
            .iter()
            .enumerate()
            .fold((0.0, 0.0), |(net, speed), (i, weight)| {
                let u = std::array::from_fn(|c| values[c * count + i]);
                (
                    net + weight * dot(u, patch.normal()),
                    speed + weight * norm(u),
                )
            }))
    };
    let ((crude, _), (net, speed)) = (integrals(degree)?, integrals(degree + 3)?);
    Ok(Flux {
        net,
        doubt: (net - crude).abs(),
        speed,
    })
}

/// A facet, cut across its longest edge.
fn halves<const D: usize>(facet: &Simplex<D>) -> [Simplex<D>; 2] {
    let edge = |i: usize| [facet.corners()[i], facet.corners()[(i + 1) % D]];
    let length = |i: usize| norm(sub(edge(i)[0], edge(i)[1]));
    let ends = edge((1..D).fold(0, |best, i| if length(i) > length(best) { i } else { best }));
    let middle = scale(0.5, add(ends[0], ends[1]));
    ends.map(|end| facet.map(|corner| if corner == end { middle } else { corner }))
}

/// The fluid inside a hollow free body is held if the fluid round that body is.
fn hold_through_free_bodies<const D: usize>(
    pockets: &mut [Pocket],
    boundary: &Boundary,
    problem: &Prepared<D>,
    pocket_of: impl Fn(usize) -> usize,
) {
    let loose = |pockets: &[Pocket]| pockets.iter().filter(|pocket| !pocket.held).count();
    let mut before = usize::MAX;
    while (1..before).contains(&loose(pockets)) {
        before = loose(pockets);
        for body in problem.bodies.iter().filter(|body| body.motion.is_free()) {
            let touched = || {
                boundary.stretches[boundary.of(body.id)]
                    .iter()
                    .flat_map(|stretch| stretch.patches())
                    .map(&pocket_of)
            };
            if touched().any(|pocket| pockets[pocket].held) {
                touched().for_each(|pocket| pockets[pocket].held = true);
            }
        }
    }
}

fn point_in<const D: usize>(overlay: &Overlay<D>, pocket: usize) -> Vec<f64> {
    let cells = || {
        overlay
            .active_cells()
            .filter(|cell| overlay.pocket_of(cell.id()) == pocket)
    };
    let piece = cells()
        .flat_map(|cell| cell.visible())
        .chain(cells().map(|cell| cell.simplex()))
        .next();
    piece.map_or_else(Vec::new, |piece| piece.centroid().to_vec())
}
