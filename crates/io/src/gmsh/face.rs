//! The edges and faces of an element of higher order p, as polynomials through its nodes.
//!
//! Gmsh lists the corners, then p − 1 nodes along each edge, and then, in a complete element, those
//! inside each face. These are listed as a smaller face of the same shape: its corners, its edges,
//! and so on inwards. A face without them is blended from its edges, which is exact for quadratics.

use std::array::from_fn;

use multimesh_geometry::vector::{add, scale, sub};

use super::shape::ElementType;

pub(super) type Point = [f64; 3];

pub(super) struct CurvedElement {
    pub kind: ElementType,
    /// All its nodes, in the file's order.
    pub nodes: Vec<Point>,
}

impl CurvedElement {
    /// The p + 1 nodes from one corner to another. They are on the chord if no edge joins the two.
    pub fn edge(&self, from: usize, to: usize) -> Vec<Point> {
        let (shape, order) = (self.kind.shape, self.kind.order);
        let [start, end] = [self.nodes[from], self.nodes[to]];
        let mut nodes: Vec<_> = (0..order)
            .map(|step| mix(start, end, step as f64 / order as f64))
            .chain([end])
            .collect();
        let joins = |&ends: &[usize; 2]| ends == [from, to] || ends == [to, from];
        if let Some(edge) = shape.edges().iter().position(joins) {
            let inner = &mut nodes[1..order];
            inner.copy_from_slice(&self.nodes[shape.corners() + edge * (order - 1)..][..order - 1]);
            if shape.edges()[edge][0] != from {
                inner.reverse();
            }
        }
        nodes
    }

    /// The nodes of a face, each with its steps from the face's first corner towards its second and
    /// towards its last. Those inside it are left out if the element is incomplete.
    fn face_nodes(&self, face: usize) -> Vec<([usize; 2], Point)> {
        let (shape, order) = (self.kind.shape, self.kind.order);
        let corners = shape.numbered_faces()[face];
        let mut points: Vec<_> = corners.iter().map(|&corner| self.nodes[corner]).collect();
        for (i, &from) in corners.iter().enumerate() {
            points.extend(&self.edge(from, corners[(i + 1) % corners.len()])[1..order]);
        }
        if self.kind.is_complete {
            let inside = |face: &&[usize]| match face.len() {
                3 => (order - 1) * (order - 2) / 2,
                _ => (order - 1) * (order - 1),
            };
            let earlier: usize = shape.numbered_faces()[..face].iter().map(inside).sum();
            let first = shape.corners() + shape.edges().len() * (order - 1) + earlier;
            points.extend(&self.nodes[first..][..inside(&corners)]);
        }
        spiral(corners.len(), order)
            .into_iter()
            .zip(points)
            .collect()
    }

    /// The triangle on three corners, blended from its edges after Szabó and Babuška:
    ///
    /// ```text
    /// x(λ) = Σ λ_a x_a + Σ_edges λ_a λ_b d(s) / (s (1 − s)),     s = (1 + λ_b − λ_a) / 2,
    /// ```
    ///
    /// where d(s) is the way from the chord to the edge. It has degree p.
    pub fn blended_triangle(&self, corners: [usize; 3], weights: [f64; 3]) -> Point {
        let mut point = [0.0; 3];
        for a in 0..3 {
            let b = (a + 1) % 3;
            let [start, end] = [a, b].map(|i| self.nodes[corners[i]]);
            point = add(point, scale(weights[a], start));
            if weights[a] > 0.0 && weights[b] > 0.0 {
                let s = 0.5 * (1.0 + weights[b] - weights[a]);
                let way = sub(
                    curve(&self.edge(corners[a], corners[b]), s),
                    mix(start, end, s),
                );
                point = add(point, scale(weights[a] * weights[b] / (s * (1.0 - s)), way));
            }
        }
        point
    }

    /// A face's nodes in rows: `rows[j][i]` is `i` steps towards its second corner and `j` towards
    /// its last. A triangle's rows get shorter.
    pub fn rows(&self, face: usize) -> Vec<Vec<Point>> {
        let (corners, order) = (self.kind.shape.numbered_faces()[face], self.kind.order);
        let length = |j: usize| order + 1 - if corners.len() == 3 { j } else { 0 };
        let mut rows: Vec<_> = (0..=order).map(|j| vec![[0.0; 3]; length(j)]).collect();
        for ([i, j], point) in self.face_nodes(face) {
            rows[j][i] = point;
        }
        if !self.kind.is_complete {
            for j in 1..order {
                for i in 1..length(j) - 1 {
                    rows[j][i] = match *corners {
                        [a, b, c] => {
                            let weights = [order - i - j, i, j].map(|n| n as f64 / order as f64);
                            self.blended_triangle([a, b, c], weights)
                        }
                        _ => coons(&rows, [i, j]),
                    };
                }
            }
        }
        rows
    }
}

/// The places of the nodes of a triangle or a quadrilateral, in Gmsh's order.
fn spiral(corners: usize, order: usize) -> Vec<[usize; 2]> {
    let units: &[[usize; 2]] = match corners {
        3 => &[[0, 0], [1, 0], [0, 1]],
        _ => &[[0, 0], [1, 0], [1, 1], [0, 1]],
    };
    let shrinkage = if corners == 3 { 3 } else { 2 };
    let mut places = Vec::new();
    for inset in 0..=order / shrinkage {
        let size = order - shrinkage * inset;
        let place = |side: usize, step: usize| -> [usize; 2] {
            let (from, to) = (units[side], units[(side + 1) % corners]);
            from_fn(|i| inset + (size - step) * from[i] + step * to[i])
        };
        places.extend((0..if size == 0 { 1 } else { corners }).map(|side| place(side, 0)));
        for side in 0..corners {
            places.extend((1..size).map(|step| place(side, step)));
        }
    }
    places
}

/// A node inside a quadrilateral, by Coons's blend of its edges.
fn coons(rows: &[Vec<Point>], [i, j]: [usize; 2]) -> Point {
    let last = rows.len() - 1;
    let [s, t] = [i, j].map(|steps| steps as f64 / last as f64);
    let chord = |j: usize| mix(rows[j][0], rows[j][last], s);
    let bulge = |j: usize| sub(rows[j][i], chord(j));
    add(chord(j), mix(bulge(0), bulge(last), t))
}

/// The point of a quadrilateral with these rows at (s, t) in the unit square.
pub(super) fn tensor_product(rows: &[Vec<Point>], [s, t]: [f64; 2]) -> Point {
    let column: Vec<_> = rows.iter().map(|row| curve(row, s)).collect();
    curve(&column, t)
}

/// Lagrange's interpolant through nodes that are equally spaced from s = 0 to 1.
fn curve(nodes: &[Point], s: f64) -> Point {
    let steps = s * (nodes.len() - 1) as f64;
    let mut offset = [0.0; 3];
    for (i, &node) in nodes.iter().enumerate() {
        let others = (0..nodes.len()).filter(|&j| j != i);
        let weight = others.map(|j| (steps - j as f64) / (i as f64 - j as f64));
        offset = add(offset, scale(weight.product(), sub(node, nodes[0])));
    }
    add(nodes[0], offset)
}

fn mix(from: Point, to: Point, share: f64) -> Point {
    add(from, scale(share, sub(to, from)))
}
