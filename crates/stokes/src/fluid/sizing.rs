//! How large the cells of other meshes may be near a wall.
//!
//! A lower cell that reaches under a collar is tied to the collar's cells by the overlap's
//! penalties. If it reaches round a thin solid, or into a narrow gap, it ties places of very
//! different pressure together, and fluid passes from one to the other through that cell.
//!
//! So each wall facet, with centroid x, asks for a size s. A cell's size h is its diameter over √D,
//! the side of a cube that it could have come from. With centroid c, it is too large if for some facet
//!
//! ```text
//! h > max(s, GRADING · |c − x|).
//! ```
//!
//! With t the solid's thickness behind the facet, and g the gap in front of it, both along its normal,
//! and w its distance from the collar's rim,
//!
//! ```text
//! s = clamp(PER_GAP · g,  w/√D,  w/√D + PER_THICKNESS · t)     for the meshes below the collar,
//! s = PER_THICKNESS · t                                        for the collars above it,
//! s = min(PER_GAP · g,  PER_THICKNESS · t)                     for other meshes above it.
//! ```
//!
//! A cell of size w/√D cannot reach from the rim to the wall. Where a moving wall meets another the
//! pressure has no bound, and g counts as zero. Nor is s ever much less than the wall's own cells.

use std::cmp::Ordering;

use multimesh_geometry::vector::{add, norm, scale, sub};
use multimesh_geometry::{Bounds, Lattice, Simplex};
use multimesh_mesh::FacetId;
use multimesh_overlay::{MeshId, Overlay};
use rayon::prelude::*;

use super::distances::{Crossing, Ray, shortest};
use super::refining::Origins;
use super::sight::Sight;
use crate::gaps::Walls;
use crate::problem::prepared::{Prepared, PreparedBody};
use crate::tiled::Tiled;

// The factors were set by the random flows of `cargo xtask robustness`, whose worst load or flux they
// keep within about 1% of a fine background's. Halving any of them takes up to 2^D times the cells.

/// A lower cell may be larger than the collar is wide by this share of the solid's thickness. At 0.3
/// the worst flow is 2% off.
const PER_THICKNESS: f64 = 0.2;

/// It may be this many times the gap. At twice this the worst flow is 3% off.
const PER_GAP: f64 = 0.7;

/// Cells may grow by this much for each unit of distance. At 1.1 the worst flow is 2% off.
const GRADING: f64 = 0.85;

/// The same for a mesh with no solid that hides the collar, and so has to resolve the wall itself. With
/// [`GRADING`] the flux under a blade was 3% off.
const GRADING_ON_TOP: f64 = 0.4;

/// No lower cell need be smaller than this many of the wall's own. Those may be long and flat: with
/// twice this, a thin blade in 3D leaked 8%.
const LEAST_BELOW: f64 = 0.5;

/// Nor an upper collar's cell than this many, which leaves alone the outer cells of a like collar. A mesh
/// with no solid has no reason to hide finer cells, and goes down to the wall's own.
const LEAST_ABOVE: f64 = 2.0;

/// A facet is on the ground within this share of its size, which allows for a curved ground's faceting.
const ON_GROUND: f64 = 0.1;

/// What one wall facet asks for.
struct Request<const D: usize> {
    mesh: MeshId,
    point: [f64; D],
    /// The size for the meshes below the wall's own.
    below: f64,
    /// For those above it with a solid, and with none.
    above: f64,
    on_top: f64,
    /// How far from the facet the background has to follow.
    reach: f64,
}

pub(super) struct Sizes<const D: usize> {
    requests: Vec<Request<D>>,
    tree: Tiled<D>,
    lattice: Lattice<D>,
    least: f64,
    has_solid: Vec<bool>,
}

impl<const D: usize> Sizes<D> {
    /// `None` if no wall asks for anything.
    pub(super) fn new(
        problem: &Prepared<D>,
        overlay: &Overlay<D>,
        origins: &Origins,
        slides: &[bool],
    ) -> Option<Self> {
        if overlay.layers().len() == 1 {
            return None;
        }
        let wetted = overlay.boundary().iter();
        let mut facets: Vec<_> = wetted
            .map(|patch| (overlay.source_of(patch.mesh()), patch.facet()))
            .collect();
        facets.retain(|&(mesh, facet)| !overlay.sources()[mesh.0].mesh().is_periodic(facet));
        facets.sort_unstable();
        facets.dedup();
        let features = Features::new(problem, overlay, origins, slides);
        let requests: Vec<_> = facets
            .par_iter()
            .filter_map(|&(mesh, facet)| features.request(mesh, facet))
            .collect();
        let sizes = requests.iter().map(|asked| asked.below.min(asked.on_top));
        let lattice = overlay.mesh(MeshId(0)).lattice();
        Some(Self {
            lattice,
            least: sizes.reduce(f64::min)?,
            tree: Tiled::new(lattice, requests.len(), |i| {
                Bounds::around(&[requests[i].point])
            }),
            requests,
            has_solid: overlay
                .sources()
                .iter()
                .map(|layer| !layer.wall().is_empty())
                .collect(),
        })
    }

    pub(super) fn is_too_large(&self, mesh: MeshId, cell: &Simplex<D>) -> bool {
        let size = size_of(cell);
        if size <= self.least {
            return false;
        }
        let (centroid, is_cover) = (cell.centroid(), mesh.0 > 0 && !self.has_solid[mesh.0]);
        let reach = size / if is_cover { GRADING_ON_TOP } else { GRADING };
        self.tree.any_meeting(
            &Bounds::around(&[centroid]).grown(reach),
            |request, shift| {
                let asked = &self.requests[request];
                let distance = norm(sub(add(asked.point, shift), centroid));
                // The images of one mesh lie on each other in the order of their steps.
                let order = (mesh, [0; D]).cmp(&(asked.mesh, self.lattice.steps(shift)));
                let (allowed, grading) = match order {
                    _ if mesh.0 == 0 && asked.mesh.0 == 0 => return false,
                    Ordering::Equal => return false,
                    Ordering::Less if mesh.0 == 0 && distance > asked.reach => return false,
                    Ordering::Less => (asked.below, GRADING),
                    Ordering::Greater if is_cover => (asked.on_top, GRADING_ON_TOP),
                    Ordering::Greater => (asked.above, GRADING),
                };
                size > allowed && size > grading * distance
            },
        )
    }
}

pub(super) fn size_of<const D: usize>(cell: &Simplex<D>) -> f64 {
    cell.diameter() / (D as f64).sqrt()
}

/// The facets with no condition, but for those on which an open wall's collar stands on the ground.
fn rim_of<const D: usize>(
    body: &PreparedBody<D>,
    overlay: &Overlay<D>,
    origins: &Origins,
) -> Vec<bool> {
    if body.layer.wall().is_empty() {
        return Vec::new();
    }
    let (mesh, ground) = (
        overlay.sources()[body.id.0].mesh(),
        overlay.mesh(MeshId(0)).outline(),
    );
    let is_on_ground = |shape: Simplex<D>| {
        !body.layer.has_closed_solid()
            && shortest(shape.centroid(), ground, |_| true) < ON_GROUND * shape.diameter()
    };
    let is_rim = |facet| {
        body.condition_on(origins.of(body.id, facet)).is_none() && !is_on_ground(mesh.facet(facet))
    };
    mesh.boundary_facets().map(is_rim).collect()
}

/// Measures the walls.
struct Features<'a, const D: usize> {
    problem: &'a Prepared<D>,
    overlay: &'a Overlay<D>,
    origins: &'a Origins,
    slides: &'a [bool],
    walls: Walls<'a, D>,
    sight: Sight<'a, D>,
    /// The longest side of the box round each solid's wall. The background has no limit.
    extents: Vec<f64>,
    /// For each boundary facet of each collar, whether lower cells can reach under it there.
    rims: Vec<Vec<bool>>,
}

impl<'a, const D: usize> Features<'a, D> {
    fn new(
        problem: &'a Prepared<D>,
        overlay: &'a Overlay<D>,
        origins: &'a Origins,
        slides: &'a [bool],
    ) -> Self {
        let mut extents = vec![f64::INFINITY];
        for body in &problem.bodies[1..] {
            let facets = body.layer.wall().iter();
            let boxes = facets.map(|&facet| body.layer.mesh().facet(facet).bounds());
            let all = boxes.reduce(|all, one| all.union(&one));
            extents.push(all.map_or(0.0, |all| all.size()));
        }
        Self {
            problem,
            overlay,
            origins,
            slides,
            walls: Walls::new(overlay.sources()),
            sight: Sight::new(problem, overlay, origins),
            extents,
            rims: problem
                .bodies
                .iter()
                .map(|body| rim_of(body, overlay, origins))
                .collect(),
        }
    }

    fn request(&self, id: MeshId, facet: FacetId) -> Option<Request<D>> {
        let (body, mesh) = (
            &self.problem.bodies[id.0],
            self.overlay.sources()[id.0].mesh(),
        );
        let shape = mesh.facet(facet);
        let backwards = Ray {
            origin: shape.centroid(),
            direction: shape.normal(),
        };
        let first = mesh.outline_facets().start;
        let has_condition = |i| {
            body.condition_on(self.origins.of(id, FacetId(first + i)))
                .is_some_and(|_| !mesh.is_periodic(FacetId(first + i)))
        };
        let extent = self.extents[id.0];
        let thickness =
            backwards.distance_to(mesh.outline(), Crossing::IntoMesh, has_condition, extent);
        if thickness.is_infinite() {
            return None;
        }
        let for_thickness = PER_THICKNESS * thickness;
        let own_cell = size_of(&mesh.cell(mesh.cell_at_facet(facet)));

        let forwards = Ray {
            direction: scale(-1.0, backwards.direction),
            ..backwards
        };
        let (mut below, mut on_top) = (f64::INFINITY, for_thickness);
        if id.0 > 0 {
            let width = shortest(backwards.origin, mesh.rim(), |facet| self.rims[id.0][facet]);
            let for_width = width / (D as f64).sqrt();
            let for_solid = for_width + for_thickness;
            let mut for_gap = PER_GAP * self.sight.gap(&forwards, for_solid / PER_GAP, |_| true);
            if self.slides[id.0] {
                self.walls
                    .for_each_near(id, &shape, own_cell, |_| for_gap = 0.0);
            }
            on_top = on_top.min(for_gap);
            below = for_gap.max(for_width).max(LEAST_BELOW * own_cell);
        }
        Some(Request {
            mesh: id,
            point: backwards.origin,
            below,
            // Further out, a background that was made to match has a grading of its own.
            reach: match self.problem.bodies[0].is_generated {
                true => 0.5 * mesh.bounds().size(),
                false => f64::INFINITY,
            },
            on_top: on_top.max(own_cell),
            above: for_thickness.max(LEAST_ABOVE * own_cell),
        })
    }
}
