//! Stacks of boxes that are hard on the geometry, and oracles for their measures.

mod block;
mod check;
mod families;
mod grid;
mod lattice;
mod periodic;
mod rational;

use std::array::from_fn;
use std::fmt;

use multimesh::mesh::{Placement, Rotation};
use multimesh::overlay::Layer;

pub use block::{Block, WALL};
pub use check::{Deviations, Measures, TOLERANCE, check_overlay};
pub use families::{Disturbance, Layout};
use grid::Grid;

/// Blocks from the background upwards. It displays as the code that makes it.
#[derive(Clone, Debug, PartialEq)]
pub struct Stack<const D: usize> {
    blocks: Vec<Block<D>>,
    turn: [f64; 3],
    origin: [f64; D],
    length: f64,
}

impl<const D: usize> Stack<D> {
    /// The blocks as they are.
    pub fn new(blocks: impl IntoIterator<Item = Block<D>>) -> Self {
        Self {
            blocks: blocks.into_iter().collect(),
            turn: [0.0; 3],
            origin: [0.0; D],
            length: 1.0,
        }
    }

    /// Turns the whole stack by a rotation vector.
    pub fn turned(self, turn: [f64; 3]) -> Self {
        Self { turn, ..self }
    }

    /// Scales the whole stack by `length` and shifts it to `origin`.
    pub fn at(self, origin: [f64; D], length: f64) -> Self {
        Self {
            origin,
            length,
            ..self
        }
    }

    /// Where the unit box's lowest corner lies, and how long its sides are.
    pub fn units(&self) -> ([f64; D], f64) {
        (self.origin, self.length)
    }

    /// How much coarser the coordinates' rounding is than at the origin.
    pub fn coarseness(&self) -> f64 {
        let furthest = self.origin.iter().fold(0.0, |most, x| x.abs().max(most));
        1.0 + furthest / self.length
    }

    /// The stack with at least this many divisions of the background.
    pub fn with_background_of(&self, least: usize) -> Self {
        let mut stack = self.clone();
        stack.blocks[0].cells = self.blocks[0].cells.map(|cells| cells.max(least));
        stack
    }

    /// The stack with a background on which Taylor–Hood elements determine the pressure. Its
    /// vertices round differently, so a film of fluid as thin as that may come or go.
    pub fn solvable(&self) -> Self {
        self.with_background_of(2)
    }

    /// The meshes, with their solids.
    pub fn layers(&self) -> Vec<Layer<D>> {
        self.grids().iter().map(Grid::layer).collect()
    }

    /// The measures by sorting coordinates, unless something is turned.
    pub fn lattice_measures(&self) -> Option<Measures> {
        let mut turns = self
            .blocks
            .iter()
            .map(|block| block.turn)
            .chain([self.turn]);
        turns
            .all(|turn| turn == [0.0; 3])
            .then(|| lattice::measures(self))
    }

    /// The measures of the rounded meshes, in rational arithmetic.
    pub fn rational_measures(&self) -> Measures {
        rational::measures(&self.grids())
    }

    /// A stack that still `fails`, and no longer does if it is made any simpler.
    pub fn shrunk(mut self, fails: impl Fn(&Self) -> bool) -> Self {
        while let Some(simpler) = self.simpler().find(|other| *other != self && fails(other)) {
            self = simpler;
        }
        self
    }

    fn simpler(&self) -> impl Iterator<Item = Self> + use<D> {
        let edited = |edit: &dyn Fn(&mut Self)| {
            let mut stack = self.clone();
            edit(&mut stack);
            stack
        };
        let mut all = vec![
            self.clone().at([0.0; D], 1.0),
            self.clone().turned([0.0; 3]),
        ];
        for i in 0..self.blocks.len() {
            all.extend((i > 0).then(|| edited(&|stack| _ = stack.blocks.remove(i))));
            all.push(edited(&|stack| stack.blocks[i].cells = [1; D]));
            all.push(edited(&|stack| stack.blocks[i].turn = [0.0; 3]));
            all.push(edited(&|stack| stack.blocks[i].mirrored = false));
            all.push(edited(&|stack| {
                (stack.blocks[i].cutout, stack.blocks[i].solid) = (None, false)
            }));
        }
        all.into_iter()
    }

    fn place(&self, point: [f64; D]) -> [f64; D] {
        let turned = Placement::rotate(Rotation::from_vector(self.turn), [0.5; D]).apply(point);
        from_fn(|i| self.origin[i] + self.length * turned[i])
    }

    fn grids(&self) -> Vec<Grid<D>> {
        let grid = |block: &Block<D>| {
            let centre = from_fn(|i| 0.5 * (block.outer[0][i] + block.outer[1][i]));
            let turn = Placement::rotate(Rotation::from_vector(block.turn), centre);
            Grid::new(block, |x| self.place(turn.apply(x)))
        };
        self.blocks.iter().map(grid).collect()
    }
}

impl<const D: usize> fmt::Display for Stack<D> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let turned = |f: &mut fmt::Formatter, turn: [f64; 3]| match turn == [0.0; 3] {
            true => Ok(()),
            false => write!(f, ".turned({turn:?})"),
        };
        writeln!(f, "Stack::new([")?;
        for block in &self.blocks {
            let [min, max] = block.outer;
            write!(f, "    Block::new({min:?}, {max:?}, {:?})", block.cells)?;
            if let Some([min, max]) = block.cutout {
                let method = if block.solid {
                    "round_solid"
                } else {
                    "without"
                };
                write!(f, ".{method}({min:?}, {max:?})")?;
            }
            if block.mirrored {
                write!(f, ".mirrored()")?;
            }
            turned(f, block.turn)?;
            writeln!(f, ",")?;
        }
        write!(f, "])")?;
        turned(f, self.turn)?;
        if self.units() != ([0.0; D], 1.0) {
            write!(f, ".at({:?}, {:?})", self.origin, self.length)?;
        }
        Ok(())
    }
}
