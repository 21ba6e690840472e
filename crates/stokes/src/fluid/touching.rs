//! Walls that were drawn to touch.
//!
//! The overlay is exact, so it would keep the fluid in a gap of one rounding error, and that between
//! two polygons which stand in for the same circle. Such walls are pressed a little into each other,
//! by moving vertices. That only takes away fluid which was never meant to be there.

use std::collections::{BTreeMap, BTreeSet};

use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_overlay::{Layer, MeshId};
use rayon::prelude::*;

use crate::gaps::{FACING, Walls};
use crate::problem::faceting::sagitta;
use crate::problem::prepared::{Prepared, PreparedBody};

/// Walls within this share of the coordinates are meant to touch. A file's 16 digits and a placement
/// cost some units in the last place, and a thousand steps along a wall some tens.
pub(super) const ROUNDING: f64 = 128.0 * f64::EPSILON;

/// A wall is pressed in by this many times the gap that counts as touching, so that no part of
/// that gap is left.
const DEPTH: f64 = 2.0;

/// Walls whose normals have a product above this meet at a right angle or wider, and leave no gap.
const ACUTE: f64 = -0.05;

/// The layers after pressing, and whether each slides on another.
///
/// A gap within rounding is always closed. One within the walls' sagittas is closed only between
/// walls that move, and only if it narrows to nothing, as at a rotor's tips in a bore of their radius.
pub(super) fn press_together<const D: usize>(
    problem: &Prepared<D>,
    layers: &[Layer<D>],
) -> (Vec<Layer<D>>, Vec<bool>) {
    if layers.iter().all(|layer| layer.wall().is_empty()) {
        return (layers.to_vec(), vec![false; layers.len()]);
    }
    let walls = Walls::new(layers);
    let press = |body: &PreparedBody<D>| {
        let layer = &layers[body.id.0];
        let rounding = ROUNDING * layer.mesh().bounds().magnitude();
        let mut shifts = Shifts::default();
        let mut slides_on = BTreeSet::new();
        for &facet in layer.wall() {
            let shape = layer.mesh().facet(facet);
            walls.for_each_near(body.id, &shape, rounding, |gap| {
                if walls.are_apart(body.id, facet, gap) {
                    return;
                }
                let normals = [shape.normal(), walls.normal(&gap)];
                if dot(normals[0], normals[1]) < ACUTE {
                    shifts.across(
                        &layer.mesh().facet_vertices(facet),
                        normals,
                        DEPTH * rounding,
                    );
                }
                if body.moves_on(facet) || problem.bodies[gap.mesh.0].moves_on(gap.facet) {
                    slides_on.insert(gap.mesh);
                }
            });
        }
        if !body.motion.is_free() && !slides_on.is_empty() {
            close_faceting(problem, &walls, (body, layer), &slides_on, &mut shifts);
        }
        (shifts.applied(body, layer), !slides_on.is_empty())
    };
    problem.bodies.par_iter().map(press).unzip()
}

/// A facet that faces another wall across no more than their sagittas.
struct Grazing<const D: usize> {
    vertices: [u32; D],
    normals: [[f64; D]; 2],
    faceting: f64,
}

fn close_faceting<const D: usize>(
    problem: &Prepared<D>,
    walls: &Walls<D>,
    (body, layer): (&PreparedBody<D>, &Layer<D>),
    others: &BTreeSet<MeshId>,
    shifts: &mut Shifts<D>,
) {
    let rounding = ROUNDING * layer.mesh().bounds().magnitude();
    let sagittas = others
        .iter()
        .flat_map(|other| problem.bodies[other.0].sagittas());
    let greatest = sagittas.copied().fold(0.0, f64::max);
    let (mut at_vertex, mut closing) = (BTreeMap::<u32, Vec<Grazing<D>>>::new(), Vec::new());
    for &facet in layer.wall() {
        let (shape, own) = (layer.mesh().facet(facet), body.sagittas()[facet.0]);
        let vertices = layer.mesh().facet_vertices(facet);
        walls.for_each_near(body.id, &shape, own + greatest, |gap| {
            let normals = [shape.normal(), walls.normal(&gap)];
            if !others.contains(&gap.mesh) || dot(normals[0], normals[1]) >= FACING {
                return;
            }
            let faceting = own + problem.bodies[gap.mesh.0].sagittas()[gap.facet.0];
            if gap.width < faceting {
                for vertex in vertices {
                    at_vertex.entry(vertex).or_default().push(Grazing {
                        vertices,
                        normals,
                        faceting,
                    });
                }
            }
            if gap.width < rounding {
                closing.extend(vertices);
            }
        });
    }
    // From where the walls cross, along all the facets that graze.
    while let Some(vertex) = closing.pop() {
        for grazing in at_vertex.remove(&vertex).unwrap_or_default() {
            shifts.across(&grazing.vertices, grazing.normals, DEPTH * grazing.faceting);
            closing.extend(grazing.vertices);
        }
    }
}

/// A layer whose open wall is carried out of the background, where its edge is within the faceting
/// of that boundary: a piston's face that has the bore's own radius.
pub(super) fn reach_container<const D: usize>(
    problem: &Prepared<D>,
    background: &Layer<D>,
    layer: &Layer<D>,
    id: MeshId,
) -> Layer<D> {
    let body = &problem.bodies[id.0];
    let (mesh, container) = (layer.mesh(), background.mesh().outline());
    let is_immersed = background.mesh().immersed().is_some();
    let interfaces = mesh
        .boundary_facets()
        .filter(|&facet| body.condition_on(facet).is_none());
    let on_interfaces: BTreeSet<_> = interfaces
        .flat_map(|facet| mesh.facet_vertices(facet))
        .collect();
    let mut shifts = Shifts::default();
    for &facet in layer.wall() {
        let shape = mesh.facet(facet);
        let mut on_edge = mesh.facet_vertices(facet).to_vec();
        on_edge.retain(|vertex| on_interfaces.contains(vertex));
        let near = shape.bounds().grown(shape.diameter());
        container.tree().for_each_meeting(&near, |other| {
            // The edge's own chords lie on the same curve, and a sagitta goes as the chord squared.
            let theirs = &container.facets()[other];
            let (own, chord) = match is_immersed {
                // A file's facets run the whole length of a pipe, so their chord is their width.
                true => (
                    sagitta(container, other),
                    2.0 * theirs.measure() / theirs.diameter(),
                ),
                false => (problem.bodies[0].sagittas()[other], theirs.diameter()),
            };
            let ratio = if D == 2 {
                0.0
            } else {
                shape.diameter() / chord
            };
            let faceting = own * (1.0 + ratio * ratio);
            for &vertex in &on_edge {
                let point = mesh.vertices()[vertex as usize];
                if norm(sub(theirs.nearest(point), point)) < faceting {
                    shifts.at_least(vertex, theirs.normal(), DEPTH * faceting);
                }
            }
        });
    }
    shifts.applied(body, layer)
}

/// How far some vertices of a mesh are to move.
#[derive(Default)]
struct Shifts<const D: usize>(BTreeMap<u32, [f64; D]>);

impl<const D: usize> Shifts<D> {
    /// Moves a facet across its gap, given its own normal and the other wall's.
    fn across(&mut self, vertices: &[u32], [own, other]: [[f64; D]; 2], depth: f64) {
        let direction = sub(other, own);
        for &vertex in vertices {
            self.at_least(vertex, scale(1.0 / norm(direction), direction), depth);
        }
    }

    /// Adds what a vertex's shift lacks along a unit vector.
    fn at_least(&mut self, vertex: u32, direction: [f64; D], depth: f64) {
        let shift = self.0.entry(vertex).or_insert([0.0; D]);
        let lacking = (depth - dot(*shift, direction)).max(0.0);
        *shift = add(*shift, scale(lacking, direction));
    }

    /// The layer stays as it is if the shifts would fold a cell. The gap then earns its warning.
    fn applied(&self, body: &PreparedBody<D>, layer: &Layer<D>) -> Layer<D> {
        if self.0.is_empty() {
            return layer.clone();
        }
        let shifts = self.0.iter().map(|(&vertex, &shift)| (vertex, shift));
        let mesh = layer.mesh().nudged(shifts).ok();
        let pressed = mesh.and_then(|mesh| body.layer_of(mesh).ok());
        pressed.unwrap_or_else(|| layer.clone())
    }
}
