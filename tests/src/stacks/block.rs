//! One box of a stack, and how the sides of boxes divide space into bricks.

/// The name of a solid's wall.
pub const WALL: &str = "wall";

/// A meshed box, which may have another box cut out of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block<const D: usize> {
    pub(super) outer: [[f64; D]; 2],
    /// Along each axis, between one side of either box and the next.
    pub(super) cells: [usize; D],
    pub(super) cutout: Option<[[f64; D]; 2]>,
    pub(super) solid: bool,
    pub(super) mirrored: bool,
    pub(super) turn: [f64; 3],
}

impl<const D: usize> Block<D> {
    /// A whole box.
    pub fn new(min: [f64; D], max: [f64; D], cells: [usize; D]) -> Self {
        Self {
            outer: [min, max],
            cells,
            cutout: None,
            solid: false,
            mirrored: false,
            turn: [0.0; 3],
        }
    }

    /// The unit square or cube.
    pub fn unit(cells: usize) -> Self {
        Self::new([0.0; D], [1.0; D], [cells; D])
    }

    /// Cuts out a box, which leaves a ring, a U, an L or two pieces.
    pub fn without(mut self, min: [f64; D], max: [f64; D]) -> Self {
        self.cutout = Some([min, max]);
        self
    }

    /// Cuts out a box and makes it solid. Where it sticks out of the block, the wall is open.
    pub fn round_solid(mut self, min: [f64; D], max: [f64; D]) -> Self {
        self.solid = true;
        self.without(min, max)
    }

    /// Lets the diagonals run the other way.
    pub fn mirrored(mut self) -> Self {
        self.mirrored = true;
        self
    }

    /// Turns the block about its centre, by a rotation vector.
    pub fn turned(mut self, turn: [f64; 3]) -> Self {
        self.turn = turn;
        self
    }
}

/// The sides of some boxes along an axis, in ascending order.
pub(super) fn sorted_sides<const D: usize>(
    boxes: impl Iterator<Item = [[f64; D]; 2]>,
    axis: usize,
) -> Vec<f64> {
    let mut sides: Vec<_> = boxes.flatten().map(|corner| corner[axis]).collect();
    sides.sort_by(f64::total_cmp);
    sides.dedup();
    sides
}

/// Whether a box holds the brick with this lowest corner, given that its sides cut no brick.
pub(super) fn holds<const D: usize>([min, max]: [[f64; D]; 2], corner: [f64; D]) -> bool {
    (0..D).all(|i| min[i] <= corner[i] && corner[i] < max[i])
}
