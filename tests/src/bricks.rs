//! A grid of bricks, some of which are divided into simplices.

use std::array::from_fn;

/// The grid with these ascending coordinates along each axis.
pub(crate) struct Bricks<'a, const D: usize>(pub [&'a [f64]; D]);

impl<const D: usize> Bricks<'_, D> {
    pub fn vertices(&self) -> impl Iterator<Item = [f64; D]> {
        indices(self.0.map(<[f64]>::len)).map(|index| self.point(index))
    }

    /// `D + 1` vertices for each cell of the bricks that are `chosen`, by their lowest and highest
    /// corners. The cells share the diagonal between those or, if `mirrored`, its image along x.
    pub fn cells(&self, mirrored: bool, chosen: impl Fn([f64; D], [f64; D]) -> bool) -> Vec<u32> {
        let counts = self.0.map(<[f64]>::len);
        let number =
            |index: [usize; D]| (0..D).rfold(0, |sum, i| sum * counts[i] + index[i]) as u32;
        let mut cells = Vec::new();
        for brick in indices(counts.map(|count| count - 1)) {
            if !chosen(self.point(brick), self.point(brick.map(|i| i + 1))) {
                continue;
            }
            // A cell is a path along the axes, in some order, to the brick's opposite corner.
            for path in indices([D; D]).filter(|path| (0..D).all(|axis| path.contains(&axis))) {
                cells.extend((0..=D).map(|steps| {
                    let is_far = |i| path[..steps].contains(&i) != (mirrored && i == 0);
                    number(from_fn(|i| brick[i] + usize::from(is_far(i))))
                }));
            }
        }
        cells
    }

    fn point(&self, index: [usize; D]) -> [f64; D] {
        from_fn(|i| self.0[i][index[i]])
    }
}

/// All indices below `counts`, with the first running fastest.
pub(crate) fn indices<const D: usize>(counts: [usize; D]) -> impl Iterator<Item = [usize; D]> {
    let stride = move |axis: usize| counts[..axis].iter().product::<usize>();
    (0..stride(D)).map(move |k| from_fn(|i| k / stride(i) % counts[i]))
}
