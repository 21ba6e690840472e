//! Nearest points of simplices, in floating point.

use std::array::from_fn;

use crate::vector::{add, dot, scale, sub};
use crate::{Frame, Plane, Side, Simplex};

fn squared_distance<const D: usize>([a, b]: &[[f64; D]; 2]) -> f64 {
    dot(sub(*a, *b), sub(*a, *b))
}

fn closest<const D: usize>(pairs: impl Iterator<Item = [[f64; D]; 2]>) -> [[f64; D]; 2] {
    pairs
        .min_by(|a, b| squared_distance(a).total_cmp(&squared_distance(b)))
        .expect("a simplex has a corner")
}

impl<const D: usize> Simplex<D> {
    /// The point of the simplex that is nearest to `point`.
    pub fn nearest(&self, point: [f64; D]) -> [f64; D] {
        let (origin, dimension) = (self.corners()[0], self.dimension());
        let offset = sub(point, origin);
        let inside = match dimension {
            0 => return origin,
            1 => {
                let t = dot(offset, self.edge(0)) / dot(self.edge(0), self.edge(0));
                return if t > 0.0 {
                    self.point(&[t.min(1.0)])
                } else {
                    origin
                };
            }
            _ if dimension == D && self.holds(point) => return point,
            _ if dimension == D => None,
            _ => {
                let normal = self.normal();
                let apex = add(origin, scale(self.diameter(), normal));
                let cone = Self::cell(|i| self.corners().get(i).copied().unwrap_or(apex));
                let weights = Frame::new(&cone).reference(point);
                (weights[0] >= 0.0 && weights[1] >= 0.0 && weights[0] + weights[1] <= 1.0)
                    .then(|| self.point(&weights))
            }
        };
        // The projection on a needle may be all rounding, so its edges always compete.
        let on_facets = (0..=dimension).map(|i| self.facet(i).nearest(point));
        closest(inside.into_iter().chain(on_facets).map(|x| [x, point]))[0]
    }

    /// A point of each of two facets, as near to each other as any. Facets that cross give one point.
    ///
    /// # Panics
    ///
    /// If either is not a facet.
    pub fn nearest_pair(&self, other: &Self) -> [[f64; D]; 2] {
        let flip = |[a, b]: [[f64; D]; 2]| [b, a];
        closest(
            self.candidates(other)
                .chain(other.candidates(self).map(flip)),
        )
    }

    /// Points of this simplex's corners and edges that may be nearest to `other`, with their partners.
    fn candidates(&self, other: &Self) -> impl Iterator<Item = [[f64; D]; 2]> {
        let height = move |x| dot(other.normal(), sub(x, other.corners()[0]));
        let on_edges = self.edges().flat_map(move |[a, b]| {
            let (u, through) = (sub(b, a), height(a) / (height(a) - height(b)));
            let skew = other.edges().filter(|_| D == 3).map(move |[c, d]| {
                let (v, w) = (sub(d, c), sub(c, a));
                (dot(w, u) * dot(v, v) - dot(w, v) * dot(u, v))
                    / (dot(u, u) * dot(v, v) - dot(u, v) * dot(u, v))
            });
            skew.chain([through])
                .filter(|t| *t > 0.0 && *t < 1.0)
                .map(move |t| add(a, scale(t, u)))
        });
        self.corners()
            .iter()
            .copied()
            .chain(on_edges)
            .map(move |x| [x, other.nearest(x)])
    }

    fn edges(&self) -> impl Iterator<Item = [[f64; D]; 2]> {
        let corners = self.corners();
        (1..corners.len()).flat_map(move |i| (0..i).map(move |j| [corners[j], corners[i]]))
    }

    /// Exact, since the barycentric coordinates of a sliver are all rounding.
    fn holds(&self, point: [f64; D]) -> bool {
        let corner = |i: usize| self.corners()[i % (D + 1)];
        (0..=D).all(|opposite| {
            let plane = Plane::spanned(from_fn(|i| corner(opposite + 1 + i)));
            let inside = plane.side(corner(opposite));
            inside != Side::On && plane.side(point) != inside.opposite()
        })
    }
}
