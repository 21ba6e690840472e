//! Seeded random stacks: boxes on a coarse lattice, so that much coincides, and then disturbed.

use std::array::from_fn;

use fastrand::Rng;

use super::Stack;
use super::block::Block;

/// What a stack is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Boxes inside the background.
    Boxes,
    /// Rings, Us, Ls and meshes in two pieces, and the same mesh twice.
    Shapes,
    /// Needles of 1000:1, and cells a hundred times smaller than others.
    Scales,
    /// Boxes on and across the walls of a background that may have a notch or a hole.
    Walls,
    /// Rings round solids and thin plates, which overlap each other and sink into walls.
    Solids,
    /// Walls that close against the background: on the ground, in a corner, across a duct.
    OpenWalls,
}

impl Layout {
    /// All of them.
    pub const ALL: [Self; 6] = [
        Self::Boxes,
        Self::Shapes,
        Self::Scales,
        Self::Walls,
        Self::Solids,
        Self::OpenWalls,
    ];
}

/// How a stack leaves its lattice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Disturbance {
    /// Not at all.
    None,
    /// Corners move by 10⁻¹⁷ to 10⁻¹.
    Moved,
    /// One box turns by such an angle.
    OneTurned,
    /// The whole stack turns, so that what coincided does so only up to rounding.
    AllTurned,
    /// Each box turns by any angle.
    EachTurned,
    /// Corners move, and the stack becomes a device 10⁻⁵ across, or a site at map coordinates.
    Far,
}

impl Disturbance {
    /// All of them.
    pub const ALL: [Self; 6] = [
        Self::None,
        Self::Moved,
        Self::OneTurned,
        Self::AllTurned,
        Self::EachTurned,
        Self::Far,
    ];
}

impl<const D: usize> Stack<D> {
    /// The stack of a family that has this seed.
    pub fn random(layout: Layout, disturbance: Disturbance, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut draw = Draw {
            steps: [4, 5, 6, 8, 10][rng.usize(..5)],
            moved: matches!(disturbance, Disturbance::Moved | Disturbance::Far),
            rng,
        };
        let mut stack = Self::new([draw.background(layout)]);
        // Rings in 3D have so many facets that more of them would keep the oracle busy for seconds.
        let most = if D == 2 || layout == Layout::Boxes {
            5
        } else {
            3
        };
        for _ in 0..draw.rng.usize(1..=most) {
            let block = match draw.rng.usize(..12) {
                0 if layout != Layout::Boxes => stack.blocks[draw.rng.usize(..stack.blocks.len())],
                _ => draw.block(layout),
            };
            stack.blocks.push(if draw.rng.bool() {
                block.mirrored()
            } else {
                block
            });
        }
        // An open wall that turned by itself would lift off the ground.
        let is_closed = |block: &&mut Block<D>| !(block.solid && layout == Layout::OpenWalls);
        let mut free: Vec<_> = stack.blocks[1..].iter_mut().filter(is_closed).collect();
        draw.rng.shuffle(&mut free);
        match disturbance {
            Disturbance::None | Disturbance::Moved => {}
            Disturbance::OneTurned => {
                let angle = draw.small();
                free.iter_mut()
                    .take(1)
                    .for_each(|block| block.turn = draw.turn::<D>(angle));
            }
            Disturbance::EachTurned => free
                .iter_mut()
                .for_each(|block| block.turn = draw.any_turn::<D>()),
            Disturbance::AllTurned => stack.turn = draw.any_turn::<D>(),
            Disturbance::Far => {
                if draw.rng.bool() {
                    stack.turn = draw.any_turn::<D>();
                }
                (stack.origin, stack.length) = match draw.rng.bool() {
                    true => ([0.0; D], 1e-5),
                    false => (from_fn(|i| [5e5, 6e6, 300.0][i]), 100.0),
                };
            }
        }
        stack
    }
}

struct Draw {
    rng: Rng,
    /// The lattice's divisions of the unit length.
    steps: i32,
    moved: bool,
}

impl Draw {
    /// From 10⁻¹⁷ to 10⁻¹, of either sign.
    fn small(&mut self) -> f64 {
        let sign = if self.rng.bool() { 1.0 } else { -1.0 };
        sign * 10f64.powf(-1.0 - 16.0 * self.rng.f64())
    }

    fn turn<const D: usize>(&mut self, angle: f64) -> [f64; 3] {
        match D == 2 || self.rng.usize(..3) == 0 {
            true => [0.0, 0.0, angle],
            false => from_fn(|_| angle * (2.0 * self.rng.f64() - 1.0)),
        }
    }

    fn any_turn<const D: usize>(&mut self) -> [f64; 3] {
        let angle = std::f64::consts::PI * self.rng.f64();
        self.turn::<D>(angle)
    }

    /// A line of the lattice. It never moves as far as half-way to the next.
    fn line(&mut self, step: i32) -> f64 {
        let (steps, moves) = (f64::from(self.steps), self.moved && self.rng.usize(..4) > 0);
        f64::from(step) / steps
            + if moves {
                4.0 * self.small() / steps
            } else {
                0.0
            }
    }

    /// Different lines in ascending order, at most `beyond` steps outside the unit length.
    fn lines<const N: usize>(&mut self, beyond: i32) -> [f64; N] {
        let mut steps: Vec<_> = (-beyond..=self.steps + beyond).collect();
        self.rng.shuffle(&mut steps);
        steps[..N].sort_unstable();
        from_fn(|i| self.line(steps[i]))
    }

    fn cells<const D: usize>(&mut self, [in_2d, in_3d]: [usize; 2]) -> [usize; D] {
        from_fn(|_| self.rng.usize(1..=if D == 2 { in_2d } else { in_3d }))
    }

    fn background<const D: usize>(&mut self, layout: Layout) -> Block<D> {
        let whole = Block::new([0.0; D], [1.0; D], self.cells([2, 1]));
        match (layout, self.rng.usize(..6)) {
            (Layout::Walls | Layout::Solids | Layout::OpenWalls, 0) => {
                self.cut(whole, |draw, _| draw.lines(-1))
            }
            (Layout::Walls | Layout::Solids, 1) => self.cut(whole, |draw, axis| match axis {
                0 => draw.lines(-1),
                _ => [draw.lines::<1>(-1)[0], 1.0],
            }),
            (_, 2) if D == 2 || self.steps == 4 => Block::unit(self.steps as usize),
            _ => Block::new([0.0; D], [1.0; D], self.cells([6, 3])),
        }
    }

    fn cut<const D: usize>(
        &mut self,
        block: Block<D>,
        ends: impl Fn(&mut Self, usize) -> [f64; 2],
    ) -> Block<D> {
        let ends: [_; D] = from_fn(|axis| ends(self, axis));
        block.without(ends.map(|x| x[0]), ends.map(|x| x[1]))
    }

    fn block<const D: usize>(&mut self, layout: Layout) -> Block<D> {
        let (special, axis) = (self.rng.bool(), self.rng.usize(..D));
        match layout {
            Layout::Shapes if special => self.ring(false, |draw, i| {
                let [a, b, c, d] = draw.lines(0);
                match draw.rng.usize(..4) {
                    0 => [a, a, c, d],
                    1 if i != axis => [a, a, d, d],
                    _ => [a, b, c, d],
                }
            }),
            Layout::Scales if special => {
                let (mut block, needle) = (self.plain::<D>(0), self.rng.bool());
                let [min, max] = &mut block.outer;
                for i in (0..D).filter(|&i| !needle || i == axis) {
                    max[i] = min[i] + if needle { 1e-3 } else { 1e-2 } * (max[i] - min[i]);
                }
                block
            }
            Layout::Solids if special => self.ring(true, |draw, i| {
                let [a, b, c, d] = draw.lines(2);
                let plate = i == axis && draw.rng.usize(..3) == 0;
                [a, b, if plate { b + 1e-3 } else { c }, d]
            }),
            Layout::OpenWalls if special => self.open_wall(axis),
            Layout::Boxes => self.plain(-1),
            Layout::Shapes | Layout::Scales => self.plain(0),
            Layout::Walls | Layout::Solids | Layout::OpenWalls => self.plain(1),
        }
    }

    fn plain<const D: usize>(&mut self, beyond: i32) -> Block<D> {
        let ends: [[f64; 2]; D] = from_fn(|_| self.lines(beyond));
        Block::new(ends.map(|x| x[0]), ends.map(|x| x[1]), self.cells([4, 2]))
    }

    /// Along each axis, `sides` gives the block's low side, the cutout's two, and the block's high one.
    fn ring<const D: usize>(
        &mut self,
        solid: bool,
        sides: impl Fn(&mut Self, usize) -> [f64; 4],
    ) -> Block<D> {
        let sides: [_; D] = from_fn(|axis| sides(self, axis));
        let [min, low, high, max] = from_fn(|k| sides.map(|sides| sides[k]));
        let block = Block::new(min, max, self.cells([2, 1])).without(low, high);
        Block { solid, ..block }
    }

    /// A wall that is open on one side along `axis`, or across a duct that runs along it.
    fn open_wall<const D: usize>(&mut self, axis: usize) -> Block<D> {
        let duct = self.rng.usize(..4) == 0;
        self.ring(true, |draw, i| {
            let [b, c] = draw.lines(-1);
            let (a, d) = (
                draw.line(0).min(b - 0.05),
                draw.line(draw.steps).max(c + 0.05),
            );
            let (low, high) = (-draw.past_the_wall(), 1.0 + draw.past_the_wall());
            match (duct, i == axis, draw.rng.usize(..4)) {
                (true, true, 0) => [b, c, 2.0, c],
                (true, true, 1) => [a, b, b + 1e-3, c],
                (true, true, _) | (false, false, 2..) => [a, b, c, d],
                (true, false, _) | (false, false, 0) => [low, -1.0, 2.0, high],
                (false, true, 0) => [b, c, 2.0, high],
                (false, ..) => [low, -1.0, b, c],
            }
        })
    }

    /// How far an open wall's edge is beyond the background's boundary, which it may miss by rounding.
    fn past_the_wall(&mut self) -> f64 {
        match self.rng.usize(..4) {
            0 => 1.0 / f64::from(self.steps),
            _ if self.moved => self.small().max(-f64::EPSILON),
            _ => 0.0,
        }
    }
}
