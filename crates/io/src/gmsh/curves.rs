//! The curved walls over the boundary facets of a mesh of higher order.
//!
//! They are taken from the cells, since a file need have no elements on its boundary.

use std::array::from_fn;
use std::collections::{BTreeMap, HashMap};

use multimesh_geometry::vector::{add, dot, norm, scale, sub};
use multimesh_geometry::{Bounds, CurvedFacet, Simplex};

use super::face::{CurvedElement, Point, tensor_product};
use super::shape::Shape;

/// A node is on a straight facet if it is within this share of the facet's size. Gmsh finds nodes
/// by iteration, to about 10⁻¹¹ of a whole line. A true arc this flat has 10⁷ facets to a radian.
const STRAIGHT: f64 = 1e-8;

/// And this share of its coordinates, for the rounding of sixteen digits and of the blends.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// The highest order of a [`CurvedFacet`].
const MAX_ORDER: usize = 10;

/// A facet's vertices in ascending order, padded in 2D.
pub(super) type Key = [u32; 3];

/// The facet of an element: its edge in 2D, and in 3D all or half of one of its numbered faces.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub element: usize,
    pub index: usize,
}

/// The facets that only one element has. `split` gives the simplices of an edge or a face.
pub(super) fn boundary<'a>(
    elements: impl Iterator<Item = (Shape, &'a [u32])>,
    split: impl Fn(&[u32]) -> Vec<Key>,
) -> BTreeMap<Key, Side> {
    let (mut lone, mut vertices) = (HashMap::new(), Vec::new());
    for (element, (shape, corners)) in elements.enumerate() {
        let edges = shape.edges().iter().filter(|_| shape.dimension() == 2);
        let sides = (edges.map(|edge| &edge[..])).chain(shape.numbered_faces().iter().copied());
        for (index, side) in sides.enumerate() {
            vertices.clear();
            vertices.extend(side.iter().map(|&corner| corners[corner]));
            for mut key in split(&vertices) {
                key.sort_unstable();
                if key[0] != key[1] && key[1] != key[2] && lone.remove(&key).is_none() {
                    lone.insert(key, Side { element, index });
                }
            }
        }
    }
    lone.into_iter().collect()
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Curves {
    patches: BTreeMap<Key, Patch>,
    /// The coordinates of each patch's nodes, in the order of [`lattice`].
    pub coordinates: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
struct Patch {
    order: usize,
    first_coordinate: usize,
}

impl Curves {
    /// Adds the wall over a side of an element that has these vertices, unless it is straight.
    pub fn add(&mut self, key: Key, side: usize, element: &CurvedElement, vertices: &[u32]) {
        let shape = element.kind.shape;
        let dimension = shape.dimension();
        let (order, nodes) = if dimension == 2 {
            let [a, b] = shape.edges()[side];
            let (from, to) = if vertices[a] == key[0] {
                (a, b)
            } else {
                (b, a)
            };
            (element.kind.order, element.edge(from, to))
        } else {
            over_triangle(key, side, element, vertices)
        };
        let corners = [0, order, nodes.len() - 1].map(|node| nodes[node]);
        let slack = slack(&corners);
        let is_straight = lattice(dimension, order)
            .zip(&nodes)
            .all(|(shares, &node)| norm(sub(node, combination(weights(shares), corners))) <= slack);
        if !is_straight {
            let first_coordinate = self.coordinates.len();
            self.patches.insert(
                key,
                Patch {
                    order,
                    first_coordinate,
                },
            );
            (self.coordinates).extend(nodes.iter().flat_map(|node| &node[..dimension]));
        }
    }

    /// Whether any wall folds. `vertices` has the coordinates of all of the mesh's.
    pub fn folds<const D: usize>(&self, vertices: &[f64]) -> bool {
        self.patches.keys().any(|key| {
            let corners: [u32; D] = from_fn(|i| key[i]);
            let flat =
                Simplex::<D>::new(corners.map(|corner| vertices.as_chunks().0[corner as usize]));
            self.over(corners, flat)
                .is_some_and(|curve| !curve.is_sound())
        })
    }

    /// The wall over the facet with these vertices.
    pub fn over<const D: usize>(
        &self,
        vertices: [u32; D],
        flat: Simplex<D>,
    ) -> Option<CurvedFacet<D>> {
        let mut ascending: [usize; D] = from_fn(|i| i);
        ascending.sort_unstable_by_key(|&i| vertices[i]);
        let key = from_fn(|i| ascending.get(i).map_or(u32::MAX, |&i| vertices[i]));
        let patch = self.patches.get(&key)?;
        let nodes = self.coordinates[patch.first_coordinate..].as_chunks().0;
        CurvedFacet::new(flat, patch.order, |shares| {
            let row = ascending.get(2).map_or(0, |&corner| shares[corner]);
            let earlier: usize = (0..row).map(|j| patch.order + 1 - j).sum();
            nodes[earlier + shares[ascending[1]]]
        })
    }
}

/// The order and the nodes of the wall over a triangle that is all or half of a face.
fn over_triangle(
    key: Key,
    face: usize,
    element: &CurvedElement,
    vertices: &[u32],
) -> (usize, Vec<Point>) {
    let corners = element.kind.shape.numbered_faces()[face];
    let (order, rows) = (element.kind.order, element.rows(face));
    // Which corner of the face each vertex of the triangle is.
    let places = key.map(|vertex| {
        let place = corners
            .iter()
            .position(|&corner| vertices[corner] == vertex);
        place.expect("the triangle was made from the face")
    });
    if corners.len() == 3 {
        let node = |shares: [usize; 3]| {
            let mut steps = [0; 3];
            for k in 0..3 {
                steps[places[k]] = shares[k];
            }
            rows[steps[2]][steps[1]]
        };
        return (order, lattice(3, order).map(node).collect());
    }
    let triangle = places.map(|place| corners[place]);
    let is_collapsed = (0..4).any(|i| vertices[corners[i]] == vertices[corners[(i + 1) % 4]]);
    // The square's diagonal is bent within a flat face, unless that is a parallelogram. Only the
    // edges matter there, so it is left straight.
    if is_collapsed || is_flat(triangle.map(|corner| element.nodes[corner]), &rows) {
        let node = |shares| element.blended_triangle(triangle, weights(shares));
        return (order, lattice(3, order).map(node).collect());
    }
    // On half of the square, degree p in each variable is degree 2p in all.
    let order = MAX_ORDER.min(2 * order);
    let in_square = places.map(|place| [[0., 0.], [1., 0.], [1., 1.], [0., 1.]][place]);
    let node = |shares| tensor_product(&rows, combination(weights(shares), in_square));
    (order, lattice(3, order).map(node).collect())
}

/// Whether all nodes are in the plane of three of them.
fn is_flat(corners: [Point; 3], rows: &[Vec<Point>]) -> bool {
    let (normal, slack) = (Simplex::new(corners).normal(), slack(&corners));
    let mut nodes = rows.iter().flatten();
    nodes.all(|&node| dot(normal, sub(node, corners[0])).abs() <= slack)
}

fn slack(corners: &[Point]) -> f64 {
    let bounds = Bounds::around(corners);
    STRAIGHT * bounds.size() + ROUNDING * bounds.magnitude()
}

/// Each corner's shares in the nodes of a facet, row by row. In 2D there is only the first row.
fn lattice(dimension: usize, order: usize) -> impl Iterator<Item = [usize; 3]> {
    let rows = 0..=if dimension == 2 { 0 } else { order };
    rows.flat_map(move |j| (0..=order - j).map(move |i| [order - i - j, i, j]))
}

fn weights(shares: [usize; 3]) -> [f64; 3] {
    shares.map(|share| share as f64 / shares.iter().sum::<usize>() as f64)
}

fn combination<const N: usize>(weights: [f64; 3], points: [[f64; N]; 3]) -> [f64; N] {
    (0..3).fold([0.0; N], |sum, i| add(sum, scale(weights[i], points[i])))
}
