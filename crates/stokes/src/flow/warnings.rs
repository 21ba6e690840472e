//! What is allowed, but seldom meant.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use multimesh_geometry::Frame;
use multimesh_geometry::vector::{add, dot, scale, sub};
use multimesh_overlay::MeshId;

use crate::adapt::Solved;
use crate::curved::bulge_of;
use crate::error::point;
use crate::estimate::Errors;
use crate::fluid::Fluid;
use crate::gaps::{FACING, Walls};
use crate::problem::prepared::Prepared;
use crate::{BoundaryName, Flow, Shortfall};

/// The ghost penalty extends polynomials from one cell to the next, which magnifies round-off more
/// with each degree. Under a box that is turned across the floor, a linear pressure comes back to
/// 2e-13 at degree 4, to 3e-11 at degree 5 and to 1e-7 at degree 7.
const HIGHEST_UNFITTED_DEGREE: usize = 4;

/// An estimated error above this gets a warning.
const INACCURATE: f64 = 0.05;

/// Something doubtful about a problem that was solved all the same.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)] // The messages say what the fields are.
pub enum Warning {
    /// A mesh has no part in the fluid.
    #[non_exhaustive]
    OutsideFluid { name: String },
    /// A mesh has a hole with no wall.
    #[non_exhaustive]
    OpenHole { name: String },
    /// A solid's whole mesh is less than two cells of another mesh across.
    #[non_exhaustive]
    CoarseSurroundings {
        name: String,
        size: f64,
        cell_size: f64,
    },
    /// Two walls are closer than the cells between them are thick.
    #[non_exhaustive]
    UnresolvedGap {
        names: [String; 2],
        gap: f64,
        cell_size: f64,
    },
    /// The given velocities do not quite keep the volume of sealed fluid.
    #[non_exhaustive]
    FluxAbsorbed { share: f64 },
    /// Some fluid between walls is too thin to be solved in its cells, and was taken out.
    #[non_exhaustive]
    FilmsClosed { count: usize, near: Vec<f64> },
    /// The fluid's boundary runs through a mesh's cells, and the degree is too high for that.
    #[non_exhaustive]
    DegreeLosesDigits { name: String, degree: usize },
    /// A known solution does not satisfy the condition on an open boundary.
    #[non_exhaustive]
    ExactMissesOpenBoundary { boundary: BoundaryName, share: f64 },
    /// Some of a curved wall was taken as straight.
    #[non_exhaustive]
    CurveLeftOut { name: String, near: Vec<f64> },
    /// The [estimated error](crate::Estimate) is above 5%, and no accuracy was asked. `limit` is what an
    /// accuracy would not mend, if that is known.
    #[non_exhaustive]
    Inaccurate {
        error: f64,
        name: String,
        near: Vec<f64>,
        limit: Option<Shortfall>,
    },
    /// The accuracy that was asked was not met.
    #[non_exhaustive]
    AccuracyMissed {
        asked: f64,
        error: f64,
        cause: Shortfall,
    },
    /// The accuracy holds for the bodies and the fluxes, but the loads on the walls at a point have no limit.
    #[non_exhaustive]
    VelocityJumps { near: Vec<f64> },
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::OutsideFluid { name } => write!(
                out,
                "mesh `{name}` is wholly outside the fluid, and drops out"
            ),
            Self::OpenHole { name } => write!(
                out,
                "mesh `{name}` has a hole with no listed boundary, which shows the mesh below; list it as a wall to make it a solid"
            ),
            Self::CoarseSurroundings {
                name,
                size,
                cell_size,
            } => write!(
                out,
                "mesh `{name}` is {size:.3e} across and the cells round it are {cell_size:.3e}, so its force is not resolved; widen its mesh, or put a finer one under it"
            ),
            Self::UnresolvedGap {
                names: [a, b],
                gap,
                cell_size,
            } => write!(
                out,
                "the gap between `{a}` and `{b}` is {gap:.3e}, narrower than the cells in it ({cell_size:.3e}), so the force is not resolved; refine the mesh there"
            ),
            Self::FluxAbsorbed { share } => write!(
                out,
                "the given velocities miss the balance of inflow and outflow by {share:.1e} of their size; the difference is spread over the fluid"
            ),
            Self::DegreeLosesDigits { name, degree } => write!(
                out,
                "a wall or open boundary runs through the cells of mesh `{name}`, where degree {degree} loses digits, most of all in the pressure; keep the degree to {HIGHEST_UNFITTED_DEGREE}, and use more cells"
            ),
            Self::ExactMissesOpenBoundary { boundary, share } => write!(
                out,
                "the exact solution misses the condition μ ∂u/∂n − p n = −P n on the open boundary {boundary} by {share:.1e} of the stress, so the errors will not go to zero; make that boundary a wall, or give it the pressure P that fits"
            ),
            Self::CurveLeftOut { name, near } => write!(
                out,
                "near {} the curved wall of mesh `{name}` is too far from its facets for the thin cells there, so it is taken as straight; give the wall shorter facets",
                point(near)
            ),
            Self::Inaccurate {
                error,
                name,
                near,
                limit,
            } => {
                match *error < 1.0 {
                    true => write!(out, "the estimated error is {:.0}%", 100.0 * error)?,
                    false => write!(out, "the estimated error is over 100%")?,
                }
                match limit {
                    Some(limit) => write!(out, ": {limit}"),
                    None => write!(
                        out,
                        ", with the most in mesh `{name}` near {}; set an `accuracy`, or use smaller cells there",
                        point(near)
                    ),
                }
            }
            Self::AccuracyMissed {
                asked,
                error,
                cause,
            } => write!(
                out,
                "the accuracy {asked:e} was not met, and the estimated error is {error:.1e}: {cause}"
            ),
            Self::VelocityJumps { near } => write!(
                out,
                "the given velocity jumps near {}, so the forces on the walls that meet there have no limit, and the accuracy does not hold for them",
                point(near)
            ),
            Self::FilmsClosed { count, near } => {
                write!(out, "the film of fluid near {}", point(near))?;
                if *count > 1 {
                    write!(out, ", like {} more,", count - 1)?;
                }
                write!(
                    out,
                    " is too thin for its cells to solve, so its walls count as touching and its friction is left out; give it thinner cells if that matters"
                )
            }
        }
    }
}

impl<const D: usize> Flow<D> {
    /// What is doubtful about this flow.
    pub fn warnings(&self) -> Vec<Warning> {
        let left: Vec<_> = self.states.iter().map(|state| state.left).collect();
        let mut warnings = of_geometry(&self.problem, &self.fluid, &left);
        let share = self.setting.flux_mismatch;
        warnings.extend((share > 0.0).then_some(Warning::FluxAbsorbed { share }));
        if let (Ok(errors), Ok(estimate)) = (Solved::errors(self), self.estimate()) {
            add_of_estimate(
                &mut warnings,
                &self.problem,
                errors,
                estimate.error,
                self.shortfall(),
            );
        }
        warnings
    }
}

/// Adds what an estimate has to say. The guesses from the sizes of cells stay only to explain a large error.
pub(crate) fn add_of_estimate<const D: usize>(
    warnings: &mut Vec<Warning>,
    problem: &Prepared<D>,
    errors: &Errors<D>,
    error: f64,
    shortfall: Option<&Shortfall>,
) {
    if error <= INACCURATE || problem.accuracy.is_some() {
        warnings.retain(|warning| {
            !matches!(
                warning,
                Warning::CoarseSurroundings { .. } | Warning::UnresolvedGap { .. }
            )
        });
    }
    let name = |mesh: MeshId| problem.bodies[mesh.0].name.clone();
    let jump = errors.jump.map(Vec::from);
    warnings.extend(match (problem.accuracy, shortfall) {
        (Some(asked), Some(cause)) => Some(Warning::AccuracyMissed {
            asked,
            error,
            cause: cause.clone(),
        }),
        (Some(_), None) => jump.map(|near| Warning::VelocityJumps { near }),
        (None, _) if error > INACCURATE => Some(Warning::Inaccurate {
            error,
            name: name(errors.estimate.mesh),
            near: errors.estimate.near.to_vec(),
            limit: match errors.without_limit.map(Vec::from) {
                Some(near) => Some(Shortfall::NoLimit { near }),
                None if errors.estimate.error <= INACCURATE => Some(Shortfall::Paths),
                None => (errors.faceting.0 > 0.5 * error).then(|| Shortfall::Facets {
                    name: name(errors.faceting.1),
                }),
            },
        }),
        (None, _) => None,
    });
}

pub(crate) fn of_geometry<const D: usize>(
    problem: &Prepared<D>,
    fluid: &Fluid<D>,
    left: &[Option<f64>],
) -> Vec<Warning> {
    let (overlay, closed) = (&fluid.overlay, &fluid.closed);
    let mut warnings = Vec::new();
    if let Some(near) = closed.first() {
        warnings.push(Warning::FilmsClosed {
            count: closed.len(),
            near: near.to_vec(),
        });
    }
    for (body, layer) in problem
        .bodies
        .iter()
        .zip(overlay.sources())
        .skip(1)
        .filter(|(body, _)| left[body.id.0].is_none())
    {
        let in_fluid = |cell| {
            let mut images = overlay.wrapped(layer.mesh().cell(cell).centroid());
            images.any(|point| overlay.locate(point).is_some())
        };
        let mut images = overlay.images_of(body.id);
        if images.all(|mesh| overlay.active_in(mesh).len() == 0)
            && !layer.mesh().cells().any(in_fluid)
        {
            warnings.push(Warning::OutsideFluid {
                name: body.name.clone(),
            });
        } else if layer.open_hole_count() > 0 {
            warnings.push(Warning::OpenHole {
                name: body.name.clone(),
            });
        }
    }
    let mut coarsest = vec![0.0_f64; problem.bodies.len()];
    for [upper, lower] in overlay
        .interfaces()
        .iter()
        .map(|patch| patch.cells().map(|id| overlay.active(id)))
    {
        let found = &mut coarsest[overlay.source_of(upper.mesh()).0];
        *found = found.max(Frame::new(&lower.simplex()).height());
    }
    for (body, cell_size) in problem.bodies.iter().zip(coarsest) {
        let size = body.layer.mesh().bounds().size();
        if !body.layer.wall().is_empty() && size < 2.0 * cell_size {
            warnings.push(Warning::CoarseSurroundings {
                name: body.name.clone(),
                size,
                cell_size,
            });
        }
    }
    let name = |mesh: MeshId| problem.bodies[mesh.0].name.clone();
    let mut straightened = BTreeMap::new();
    for (position, patch) in overlay.boundary().iter().enumerate() {
        if let Some(curve) = bulge_of(overlay, patch).filter(|_| !fluid.is_curved(position)) {
            straightened
                .entry(overlay.source_of(patch.mesh()))
                .or_insert(curve.flat().centroid());
        }
    }
    warnings.extend(
        straightened
            .into_iter()
            .map(|(mesh, near)| Warning::CurveLeftOut {
                name: name(mesh),
                near: near.to_vec(),
            }),
    );
    let degree = problem.degrees[0];
    if degree > HIGHEST_UNFITTED_DEGREE {
        let cells = overlay.ghosts().iter().map(|patch| patch.cells()[0]);
        let meshes: BTreeSet<_> = cells
            .map(|cell| overlay.source_of(overlay.active(cell).mesh()))
            .collect();
        for name in meshes.into_iter().map(name) {
            warnings.push(Warning::DegreeLosesDigits { name, degree });
        }
    }
    let gaps = unresolved_gaps(problem, fluid).into_iter();
    warnings.extend(
        gaps.map(|(meshes, (gap, cell_size))| Warning::UnresolvedGap {
            names: meshes.map(name),
            gap,
            cell_size,
        }),
    );
    warnings
}

/// For each pair of meshes, the narrowest gap between their walls that is less than a cell.
fn unresolved_gaps<const D: usize>(
    problem: &Prepared<D>,
    fluid: &Fluid<D>,
) -> BTreeMap<[MeshId; 2], (f64, f64)> {
    let overlay = &fluid.overlay;
    let (walls, mut narrowest) = (Walls::new(overlay.sources()), BTreeMap::new());
    for patch in overlay.boundary().iter().filter(|patch| patch.mesh().0 > 0) {
        let (mesh, shift) = (
            overlay.source_of(patch.mesh()),
            overlay.shift_of(patch.mesh()),
        );
        let cell_size = Frame::new(&overlay.active(patch.cell()).simplex()).height();
        for simplex in patch.simplices() {
            walls.for_each_near(mesh, &simplex.map(|x| sub(x, shift)), cell_size, |gap| {
                let facet = fluid.facet_of_user(gap.mesh, gap.facet);
                let middle = scale(0.5, add(gap.points[0], gap.points[1]));
                if !problem.bodies[gap.mesh.0].is_open(facet)
                    && dot(walls.normal(&gap), patch.normal()) < FACING
                    && overlay
                        .wrapped(middle)
                        .any(|point| overlay.locate(point).is_some())
                {
                    let pair = [mesh.min(gap.mesh), mesh.max(gap.mesh)];
                    let entry = narrowest.entry(pair).or_insert((gap.width, cell_size));
                    if gap.width < entry.0 {
                        *entry = (gap.width, cell_size);
                    }
                }
            });
        }
    }
    narrowest
}
