//! How wide the fluid is, between walls that face each other.

use std::collections::HashSet;

use multimesh_geometry::vector::{dot, norm, scale, sub};
use multimesh_geometry::{Bounds, BoxTree, Simplex, Surface};

/// Facets face each other if their normals are within 37° of opposite. Others make a corner, whose width
/// goes to zero with no harm.
const FACING: f64 = -0.8;

/// Of the facets that are smaller than this share of their width, one in each such cube is kept.
const SPACING: f64 = 0.25;

/// A passage counts as narrower than another below this share of its width. With 1, every facet of a
/// uniform pipe would be measured for every cell.
const NARROWER: f64 = 0.85;

/// A facet, and the one that its normal meets across the fluid.
struct Passage<const D: usize> {
    sides: [Simplex<D>; 2],
    width: f64,
}

pub(super) struct Widths<const D: usize> {
    passages: Vec<Passage<D>>,
    tree: BoxTree<D>,
    widest: f64,
}

impl<const D: usize> Widths<D> {
    /// The wall's facets face out of the fluid, which counts as nowhere wider than `widest`.
    pub(super) fn new(wall: &Surface<D>, widest: f64) -> Self {
        let (mut passages, mut taken) = (Vec::new(), HashSet::new());
        for facet in wall.facets() {
            let (origin, normal) = (facet.centroid(), facet.normal());
            let cosine = |other: usize| dot(wall.facets()[other].normal(), normal);
            let hit = wall.first_hit(origin, scale(-1.0, normal), widest, |i| cosine(i) < 0.0);
            let Some((other, width)) = hit.filter(|&(i, width)| cosine(i) < FACING && width > 0.0)
            else {
                continue;
            };
            let level = (SPACING * width).log2().floor();
            let cube = origin.map(|x| (x / level.exp2()).floor() as i64);
            if facet.diameter() > level.exp2() || taken.insert((level as i32, cube)) {
                let sides = [*facet, wall.facets()[other]];
                passages.push(Passage { sides, width });
            }
        }
        let around = |i: usize| passages[i].sides[0].bounds().grown(passages[i].width);
        Self {
            tree: BoxTree::new(passages.len(), around),
            passages,
            widest,
        }
    }

    /// About the width of the narrowest passage that comes within `radius` of a point.
    pub(super) fn near(&self, point: [f64; D], radius: f64) -> f64 {
        let mut least = self.widest;
        let near = Bounds::around(&[point]).grown(radius);
        self.tree.for_each_meeting(&near, |i| {
            let Passage { sides, width } = &self.passages[i];
            let is_near =
                |side: &Simplex<D>| norm(sub(side.nearest(point), point)) < width + radius;
            let may_be_near = || sides[1].bounds().grown(*width).meets(&near);
            if *width < NARROWER * least && may_be_near() && sides.iter().rev().all(is_near) {
                least = *width;
            }
        });
        least
    }
}
