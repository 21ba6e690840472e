//! Triangles for a face with more than three corners, by clipping ears.
//!
//! An ear is a convex corner whose triangle holds no corner that is not convex. Clipping one
//! changes that only for its two neighbours, so each clip costs two tests.

use std::collections::VecDeque;

use multimesh_geometry::vector::sub;
use multimesh_geometry::{Bounds, BoxTree, Side, Simplex};

/// Appends two triangles fewer than there are corners. Together they have the face's outline, even
/// if that is not flat, or crosses itself.
pub(super) fn triangulate(vertices: &[[f64; 3]], corners: &[u32], triangles: &mut Vec<[u32; 3]>) {
    let count = corners.len();
    let mut ring = Ring::new(shadow(vertices, corners));
    // A corner is tested only at its last place in the queue, which spreads the ears round the ring.
    let mut queue: VecDeque<usize> = (0..count).collect();
    let mut places = vec![1_u32; count];
    let (mut left, mut kept) = (count, 0);
    while left > 3
        && let Some(tip) = queue.pop_front()
    {
        places[tip] -= 1;
        if places[tip] == 0 && ring.is_ear(tip) {
            let [before, _, after] = ring.clip(tip);
            triangles.push([before, tip, after].map(|i| corners[i]));
            for neighbour in [before, after] {
                places[neighbour] += 1;
                queue.push_back(neighbour);
            }
            (left, kept) = (left - 1, after);
        }
    }
    // One triangle is left of a simple polygon. Of any other, the rest becomes a fan.
    for _ in 2..left {
        triangles.push(ring.clip(ring.after[kept]).map(|i| corners[i]));
    }
}

/// The corners seen along the axis that shows most of the face, so that they run anticlockwise.
fn shadow(vertices: &[[f64; 3]], corners: &[u32]) -> Vec<[f64; 2]> {
    let point = |i: usize| vertices[corners[i] as usize];
    let mut areas = [0.0; 3];
    for i in 2..corners.len() {
        let (u, v) = (sub(point(i - 1), point(0)), sub(point(i), point(0)));
        for axis in 0..3 {
            let (j, k) = ((axis + 1) % 3, (axis + 2) % 3);
            areas[axis] += u[j] * v[k] - u[k] * v[j];
        }
    }
    let by_area = |&a: &usize, &b: &usize| areas[a].abs().total_cmp(&areas[b].abs());
    let axis = (0..3).max_by(by_area).unwrap_or_default();
    let steps = if areas[axis] > 0.0 { [1, 2] } else { [2, 1] };
    let flat = |i: usize| steps.map(|step| point(i)[(axis + step) % 3]);
    (0..corners.len()).map(flat).collect()
}

struct Ring {
    points: Vec<[f64; 2]>,
    before: Vec<usize>,
    after: Vec<usize>,
    /// The corners that were not convex at first, and a tree over them.
    dents: Vec<[f64; 2]>,
    tree: BoxTree<2>,
}

fn turn(corners: [[f64; 2]; 3]) -> Side {
    Simplex::new(corners).orientation()
}

impl Ring {
    fn new(points: Vec<[f64; 2]>) -> Self {
        let count = points.len();
        let before: Vec<_> = (0..count).map(|i| (i + count - 1) % count).collect();
        let after: Vec<_> = (0..count).map(|i| (i + 1) % count).collect();
        let dents: Vec<_> = (0..count)
            .filter(|&i| turn([before[i], i, after[i]].map(|i| points[i])) != Side::Above)
            .map(|i| points[i])
            .collect();
        let tree = BoxTree::new(dents.len(), |i| Bounds::around(&[dents[i]]));
        Self {
            points,
            before,
            after,
            dents,
            tree,
        }
    }

    fn is_ear(&self, tip: usize) -> bool {
        let ear = [self.before[tip], tip, self.after[tip]].map(|i| self.points[i]);
        // An outline that goes in to a hole and back passes twice through the same points.
        let holds = |x: [f64; 2]| {
            !ear.contains(&x) && (0..3).all(|i| turn([ear[i], ear[(i + 1) % 3], x]) != Side::Below)
        };
        turn(ear) == Side::Above
            && !(self.tree).any_meeting(&Bounds::around(&ear), |i| holds(self.dents[i]))
    }

    /// Takes a corner out of the ring, and returns its triangle.
    fn clip(&mut self, tip: usize) -> [usize; 3] {
        let (before, after) = (self.before[tip], self.after[tip]);
        (self.after[before], self.before[after]) = (after, before);
        [before, tip, after]
    }
}
