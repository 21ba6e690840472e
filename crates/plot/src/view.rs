//! The part of an overlay that a picture shows, and the plane that it is cut by.
//!
//! That is the whole container, unless every body would be a speck in it, as in unbounded fluid.
//! Then it is a close-up of the bodies.

use std::array::from_fn;
use std::f64::consts::TAU;

use multimesh_geometry::Bounds;
use multimesh_geometry::vector::{norm, sub};
use multimesh_mesh::{FacetId, Mesh};
use multimesh_overlay::{MeshId, Overlay};

use crate::Slice;

/// A container that is this many times the largest body, along every axis, gets a close-up. That body
/// would have some 30 pixels.
const VAST: f64 = 25.0;

/// The room round the bodies, in sizes of the largest. There a sphere's flow has fallen to a third.
const ROOM: f64 = 1.5;

/// Bodies that are far apart get at least this share of their extent as room.
const LEAST_ROOM: f64 = 0.15;

/// A wall is shown if it is within this many times the bodies' extent. Further off they would be specks.
const NEAR: f64 = 6.0;

/// A close-up reaches past a wall by this share of its size, so that the wall is not lost in the frame.
const PAST_WALL: f64 = 0.04;

/// The flow in a plane is sampled at this many points on a circle round the first body.
const SAMPLES: usize = 16;

/// The planes of constant z, y and x are tried in turn, and a later one must score this much more.
/// It is well above the cells' error, so that symmetric flows get the same plane on any mesh.
const CLEARLY_BETTER: f64 = 0.05;

/// The velocity at a point, if that is in the fluid.
pub(crate) type Velocity<'a, const D: usize> = dyn Fn([f64; D]) -> Option<[f64; D]> + 'a;

pub(crate) struct View<const D: usize> {
    pub bounds: Bounds<D>,
    /// The lowest corner of the container.
    pub lowest: [f64; D],
    /// The point that an automatic plane passes through.
    centre: [f64; D],
    close_up: Option<CloseUp<D>>,
}

struct CloseUp<const D: usize> {
    /// The box round each solid or, if there is none, round each upper mesh.
    bodies: Vec<Bounds<D>>,
    /// The unit direction from the bodies to a wall that is shown, or else zero.
    to_wall: [f64; D],
}

impl<const D: usize> View<D> {
    pub fn new(overlay: &Overlay<D>) -> Self {
        let background = overlay.mesh(MeshId(0));
        let container = bounds_of(background, background.outline_facets().map(FacetId));
        let is_in_fluid = |mesh: &MeshId| overlay.active_in(*mesh).len() > 0;
        let uppers = overlay.meshes().skip(1).filter(is_in_fluid);
        let uppers: Vec<_> = uppers.map(|mesh| &overlay.layers()[mesh.0]).collect();
        let solids = || uppers.iter().filter(|layer| !layer.wall().is_empty());

        let mut bodies: Vec<_> = solids()
            .map(|layer| bounds_of(layer.mesh(), layer.wall().iter().copied()))
            .collect();
        if bodies.is_empty() {
            bodies.extend(uppers.iter().map(|layer| layer.mesh().bounds()));
        }
        let is_inside = |centre: &[f64; D]| container.overlaps(&Bounds::around(&[*centre]));
        let centre = solids().map(|layer| layer.centre()).find(is_inside);
        let largest = bodies.iter().map(Bounds::size).fold(0.0, f64::max);
        let is_vast = |side: &f64| *side > VAST * largest;
        if bodies.is_empty() || !sub(container.max, container.min).iter().all(is_vast) {
            return Self {
                bounds: container,
                lowest: container.min,
                centre: centre.unwrap_or(container.centre()),
                close_up: None,
            };
        }

        let all = bodies.iter().fold(Bounds::EMPTY, |all, one| all.union(one));
        let mut bounds = all.grown((ROOM * largest).max(LEAST_ROOM * all.size()));
        let wall = nearest_wall(background, all.centre());
        let (way, mut to_wall) = (sub(wall, all.centre()), [0.0; D]);
        if norm(way) < NEAR * all.size() {
            bounds = bounds.union(&Bounds::around(&[wall]).grown(PAST_WALL * bounds.size()));
            to_wall = way.map(|x| x / norm(way).max(f64::MIN_POSITIVE));
        }
        let outer = container.grown(PAST_WALL * bounds.size());
        bounds.min = from_fn(|i| bounds.min[i].max(outer.min[i]));
        bounds.max = from_fn(|i| bounds.max[i].min(outer.max[i]));
        Self {
            bounds,
            lowest: container.min,
            centre: centre.unwrap_or(bodies[0].centre()),
            close_up: Some(CloseUp { bodies, to_wall }),
        }
    }

    /// The same, showing a given region. An automatic plane passes through that.
    pub fn within(self, bounds: Bounds<D>) -> Self {
        let is_inside = bounds.meets(&Bounds::around(&[self.centre]));
        Self {
            centre: if is_inside {
                self.centre
            } else {
                bounds.centre()
            },
            bounds,
            ..self
        }
    }

    /// The plane that a slice stands for, which in 3D is not [`Slice::Auto`].
    pub fn resolve(&self, slice: Slice, velocity: &Velocity<D>) -> Slice {
        if D == 2 || slice != Slice::Auto {
            return slice;
        }
        let normal = match &self.close_up {
            Some(close_up) => close_up.best_normal(self.centre, velocity),
            None => 2,
        };
        [Slice::X, Slice::Y, Slice::Z][normal](self.centre[normal])
    }
}

impl<const D: usize> CloseUp<D> {
    /// The axis across the plane through `centre` that shows the most: above all the wall, then the
    /// other bodies, and then the flow. Each of the three scores from 0 to 1, before its weight.
    fn best_normal(&self, centre: [f64; D], velocity: &Velocity<D>) -> usize {
        let speeds: [f64; D] = from_fn(|normal| self.speed_in_plane(centre, normal, velocity));
        let fastest = speeds.into_iter().fold(f64::MIN_POSITIVE, f64::max);
        let score = |normal: usize| {
            let is_cut =
                |body: &&Bounds<D>| (body.min[normal]..=body.max[normal]).contains(&centre[normal]);
            let cut = self.bodies.iter().filter(is_cut).count() as f64 / self.bodies.len() as f64;
            4.0 * (1.0 - self.to_wall[normal].abs()) + 2.0 * cut + speeds[normal] / fastest
        };
        let mut best = 2;
        for normal in [1, 0] {
            if score(normal) > score(best) + CLEARLY_BETTER {
                best = normal;
            }
        }
        best
    }

    /// The sum of the speeds within a plane, on a circle round the first body.
    fn speed_in_plane(&self, centre: [f64; D], normal: usize, velocity: &Velocity<D>) -> f64 {
        let (a, b, radius) = ((normal + 1) % D, (normal + 2) % D, self.bodies[0].size());
        let mut sum = 0.0;
        for sample in 0..SAMPLES {
            let (sin, cos) = (TAU * sample as f64 / SAMPLES as f64).sin_cos();
            let mut point = centre;
            point[a] += radius * cos;
            point[b] += radius * sin;
            sum += velocity(point).map_or(0.0, |u| u[a].hypot(u[b]));
        }
        sum
    }
}

fn bounds_of<const D: usize>(mesh: &Mesh<D>, facets: impl Iterator<Item = FacetId>) -> Bounds<D> {
    facets.fold(Bounds::EMPTY, |all, facet| {
        all.union(&mesh.facet(facet).bounds())
    })
}

fn nearest_wall<const D: usize>(background: &Mesh<D>, to: [f64; D]) -> [f64; D] {
    let facets = background.outline_facets().map(FacetId);
    facets
        .map(|facet| background.facet(facet).nearest(to))
        .min_by(|&a, &b| norm(sub(a, to)).total_cmp(&norm(sub(b, to))))
        .expect("a mesh has a boundary")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The view of a unit cube of mesh, 1 above the floor of a container that reaches this far.
    fn view(reach: f64) -> View<3> {
        let container = Mesh::cuboid([-reach, -reach, 0.0], [reach; 3], [1; 3]).unwrap();
        let patch = Mesh::cuboid([0.0, 0.0, 1.0], [1.0, 1.0, 2.0], [1; 3]).unwrap();
        View::new(&Overlay::new([container, patch]).unwrap())
    }

    #[test]
    fn a_container_is_shown_whole() {
        let view = view(10.0);
        assert_eq!(view.bounds.min, [-10.0, -10.0, 0.0]);
        assert_eq!(view.bounds.max, [10.0; 3]);
        assert_eq!(view.resolve(Slice::Auto, &|_| None), Slice::Z(5.0));
    }

    #[test]
    fn a_close_up_shows_the_floor_and_the_plane_of_the_flow() {
        let view = view(1e5);
        assert!(view.bounds.size() < 15.0 && view.bounds.min[2] < 0.0 && view.bounds.max[2] > 2.0);
        let along = |velocity| view.resolve(Slice::Auto, &move |_| Some(velocity));
        assert_eq!(along([1.0, 0.0, 0.0]), Slice::Y(0.5));
        assert_eq!(along([0.0, 1.0, 0.0]), Slice::X(0.5));
    }
}
