//! Segments, triangles and tetrahedra, with their rounded measures.

use crate::Bounds;
use crate::vector::{add, dot, norm, perpendicular, scale, sub};

/// A point, segment, triangle or tetrahedron in `D` = 2 or 3 dimensions, of either orientation.
///
/// ```
/// use multimesh_geometry::Simplex;
///
/// let triangle = Simplex::new([[0.0, 0.0], [2.0, 0.0], [0.0, 1.0]]);
/// assert_eq!(triangle.measure(), 1.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias = "triangle", alias = "tetrahedron")]
pub struct Simplex<const D: usize> {
    corners: [[f64; D]; 4],
    count: u8,
}

impl<const D: usize> Simplex<D> {
    /// The simplex with these corners. More than `D + 1` of them do not compile.
    #[inline]
    pub fn new<const N: usize>(corners: [[f64; D]; N]) -> Self {
        const { assert!(N >= 1 && N <= D + 1, "a simplex has 1 to D + 1 corners") };
        Self::with(N, |i| corners[i])
    }

    /// The triangle in 2D, or tetrahedron in 3D, with the corners `corner(0)` to `corner(D)`.
    #[inline]
    pub fn cell(corner: impl FnMut(usize) -> [f64; D]) -> Self {
        Self::with(D + 1, corner)
    }

    #[inline]
    pub(crate) fn with(count: usize, mut corner: impl FnMut(usize) -> [f64; D]) -> Self {
        const { assert!(D == 2 || D == 3, "the dimension is 2 or 3") };
        // A plain loop is inlined where `from_fn` often is not.
        let mut corners = [[0.0; D]; 4];
        for i in 0..4 {
            if i < count {
                corners[i] = corner(i);
            }
        }
        Self {
            corners,
            count: count as u8,
        }
    }

    /// The corners, in the order given.
    #[inline]
    pub fn corners(&self) -> &[[f64; D]] {
        &self.corners[..self.count as usize]
    }

    /// 1 for a segment, 2 for a triangle, 3 for a tetrahedron.
    #[inline]
    pub fn dimension(&self) -> usize {
        self.count as usize - 1
    }

    /// The facet opposite a corner. It keeps the other corners in their order.
    ///
    /// # Panics
    ///
    /// If there is no such corner.
    #[inline]
    pub fn facet(&self, opposite: usize) -> Self {
        assert!(
            opposite <= self.dimension(),
            "the simplex has no such corner"
        );
        let count = self.dimension().max(1);
        Self::with(count, |i| self.corners[i + usize::from(i >= opposite)])
    }

    /// The length, area or volume.
    #[inline]
    pub fn measure(&self) -> f64 {
        let edge = |i| self.edge(i);
        let factorial = if D == 2 { 2.0 } else { 6.0 };
        match self.dimension() {
            0 => 1.0,
            1 => norm(edge(0)),
            d if d == D => dot(perpendicular(edge), edge(D - 1)).abs() / factorial,
            _ => norm(perpendicular(edge)) / 2.0,
        }
    }

    /// The mean of the corners.
    #[inline]
    pub fn centroid(&self) -> [f64; D] {
        self.point(&[1.0 / f64::from(self.count); 3])
    }

    /// The point whose barycentric coordinates for the corners 1, 2, … are `reference`. Those that it
    /// lacks are zero, and any beyond the last corner are ignored.
    #[inline]
    pub fn point(&self, reference: &[f64]) -> [f64; D] {
        let steps = (0..self.dimension()).zip(reference);
        let offset = steps.fold([0.0; D], |x, (i, &t)| add(x, scale(t, self.edge(i))));
        add(self.corners[0], offset)
    }

    /// The length of the longest edge.
    pub fn diameter(&self) -> f64 {
        let mut longest = 0.0_f64;
        for (i, &a) in self.corners().iter().enumerate() {
            for &b in &self.corners()[..i] {
                longest = longest.max(dot(sub(a, b), sub(a, b)));
            }
        }
        longest.sqrt()
    }

    /// The smallest box that holds the simplex.
    #[inline]
    pub fn bounds(&self) -> Bounds<D> {
        Bounds::around(self.corners())
    }

    /// The simplex of the other orientation.
    #[inline]
    pub fn reversed(mut self) -> Self {
        self.corners.swap(0, usize::from(self.count > 1));
        self
    }

    /// The simplex with each corner moved by `map`.
    #[inline]
    pub fn map(&self, map: impl Fn([f64; D]) -> [f64; D]) -> Self {
        Self::with(self.corners().len(), |i| map(self.corners[i]))
    }

    /// The unit normal of a facet, which has `D` corners. It points to the left of a segment, and
    /// to the side from which a triangle's corners run anticlockwise.
    ///
    /// # Panics
    ///
    /// If the simplex is not a facet.
    #[inline]
    pub fn normal(&self) -> [f64; D] {
        assert!(self.dimension() == D - 1, "only a facet has a normal");
        let normal = perpendicular(|i| self.edge(i));
        scale(1.0 / norm(normal), normal)
    }

    /// A fold has no early exit, and so is vectorised. The corners that are not used are zero.
    #[inline]
    pub(crate) fn is_finite(&self) -> bool {
        let coordinates = self.corners.as_flattened().iter();
        coordinates.fold(true, |all, x| all & x.is_finite())
    }

    #[inline]
    pub(crate) fn edge(&self, i: usize) -> [f64; D] {
        sub(self.corners[i + 1], self.corners[0])
    }
}
