//! Lattice stacks on a periodic background.
//!
//! The unit box repeats along all axes but y. The blocks lie across its sides and edges, or far outside it, and may
//! be longer than it is. The oracle for the volumes has their images as blocks of their own. The flow is
//! Poiseuille's, which the elements hold, and which shows any seam that is not joined or is joined twice.

use std::array::from_fn;

use fastrand::Rng;
use multimesh::prelude::*;
use multimesh::stokes::{BodyError, Error};

use super::{Block, Stack, WALL};
use crate::bricks::indices;

/// The images are moved by 1e-12, which the volumes show.
const VOLUMES: f64 = 1e-10;

/// The errors of the flow that pass, as in the patch test.
const ERRORS: f64 = crate::patch_test::TOLERANCE;

/// A block's images are within this many periods of the box.
const FURTHEST: usize = 4;

impl<const D: usize> Stack<D> {
    /// The stack for a periodic background that has this seed. All its blocks may be off the lattice alike, by
    /// 10⁻¹⁷ to 10⁻¹ along the periods.
    pub fn random_periodic(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let steps = [2, 4, 5, 6][rng.usize(..4)];
        let off: [f64; D] = from_fn(|axis| match axis != 1 && rng.bool() {
            true => (rng.f64() - 0.5) * 10_f64.powf(-1.0 - 16.0 * rng.f64()),
            false => 0.0,
        });
        let cells = from_fn(|axis| rng.usize(1 + usize::from(axis == 1)..=[6, 3][D - 2]));
        let mut blocks = vec![Block::new([0.0; D], [1.0; D], cells)];
        for _ in 0..rng.usize(1..=6 - D) {
            let min: [i32; D] = from_fn(|axis| match axis {
                1 => rng.i32(-1..steps),
                _ => rng.i32(-2 * steps..2 * steps),
            });
            let sides: [i32; D] = from_fn(|_| rng.i32(1..=steps + 1));
            let at = |more: [i32; D]| {
                from_fn(|i| f64::from(min[i] + more[i]) / f64::from(steps) + off[i])
            };
            let cells = from_fn(|_| rng.usize(1..=[3, 1][D - 2]));
            blocks.push(match rng.bool() {
                true => Block::new(at([0; D]), at(sides), cells),
                false => Block::new(
                    at([-1; D]),
                    at(sides.map(|side| side.div_euclid(2) + 2)),
                    cells,
                )
                .round_solid(at([0; D]), at(sides.map(|side| side.div_euclid(2) + 1))),
            });
        }
        Self::new(blocks)
    }

    /// The greatest error on a periodic background, as a share of what passes. There is none if the oracle agrees
    /// that there is no fluid, or that a solid is given twice.
    pub fn check_periodic(&self) -> Result<Option<f64>, String> {
        let expected = self.volumes_with_images();
        let flow = match self.poiseuille().solve() {
            Err(Error::Overlay(_) | Error::OnlyFilms) if expected.iter().sum::<f64>() < VOLUMES => {
                return Ok(None);
            }
            Err(Error::Body {
                cause: BodyError::Repeats { .. },
                ..
            }) if self.repeats_a_solid() => return Ok(None),
            flow => flow.map_err(|error| error.to_string())?,
        };
        let found = flow.volumes().visible;
        if found
            .iter()
            .zip(&expected)
            .any(|(a, b)| (a - b).abs() > VOLUMES)
        {
            return Err(format!(
                "the volumes are {found:?}, and the oracle's {expected:?}"
            ));
        }
        let exact = Exact::new(
            Function::vector(velocity::<D>),
            Function::tensor(|x: [f64; D]| {
                from_fn(|i| from_fn(|j| f64::from([i, j] == [0, 1]) * (1.0 - 2.0 * x[1])))
            }),
            Function::scalar(|x: [f64; D]| 0.5 * x[1] - 2.0 * x[0]),
        );
        let errors = flow.errors(&exact).map_err(|error| error.to_string())?;
        let worst = errors
            .velocity_l2
            .max(errors.velocity_h1)
            .max(errors.pressure_l2)
            / ERRORS;
        match worst < 1.0 {
            true => Ok(Some(worst)),
            false => Err(format!("the patch test has {errors:?}")),
        }
    }

    /// Whether one solid is another, moved by whole periods.
    fn repeats_a_solid(&self) -> bool {
        let solids: Vec<_> = self
            .blocks
            .iter()
            .filter_map(|block| block.cutout)
            .collect();
        let is_image = |a: &[[f64; D]; 2], b: &[[f64; D]; 2]| {
            (0..D).all(|axis| {
                let shift = if axis == 1 {
                    0.0
                } else {
                    (a[0][axis] - b[0][axis]).round()
                };
                (0..2).all(|end| (a[end][axis] - b[end][axis] - shift).abs() < VOLUMES)
            })
        };
        (0..solids.len()).any(|i| solids[..i].iter().any(|other| is_image(&solids[i], other)))
    }

    fn poiseuille(&self) -> Stokes<D> {
        let background =
            Mesh::cuboid([0.0; D], [1.0; D], self.blocks[0].cells).expect("the box is sound");
        let sides = ["xmin", "xmax", "zmin", "zmax"].into_iter().take(2 * D - 2);
        let background = sides.fold(Body::new(background), |body, side| {
            body.boundary(side, Condition::periodic())
        });
        let bodies = self
            .layers()
            .into_iter()
            .skip(1)
            .map(|layer| match layer.wall() {
                [] => Body::new(layer.mesh().clone()),
                _ => Body::new(layer.mesh().clone()).boundary(WALL, Condition::wall()),
            });
        Stokes::new(background)
            .with_all(bodies)
            .wall_velocity(Function::vector(velocity::<D>))
            .force(from_fn::<_, D, _>(|axis| 0.5 * f64::from(axis == 1)))
            .pressure_gradient(from_fn::<_, D, _>(|axis| -2.0 * f64::from(axis == 0)))
    }

    /// The visible volume of each block's images together.
    fn volumes_with_images(&self) -> Vec<f64> {
        let (mut images, mut sources) = (vec![self.blocks[0]], vec![0]);
        for (source, block) in self.blocks.iter().enumerate().skip(1) {
            for steps in indices::<D>(from_fn(|axis| if axis == 1 { 1 } else { 2 * FURTHEST + 1 }))
            {
                let shift = |axis: usize| {
                    if axis == 1 {
                        0.0
                    } else {
                        steps[axis] as f64 - FURTHEST as f64
                    }
                };
                let moved =
                    |corners: [[f64; D]; 2]| corners.map(|x| from_fn(|axis| x[axis] + shift(axis)));
                let [min, max] = moved(block.outer);
                if (0..D).all(|axis| min[axis] < 1.0 && max[axis] > 0.0) {
                    images.push(Block {
                        outer: [min, max],
                        cutout: block.cutout.map(moved),
                        ..*block
                    });
                    sources.push(source);
                }
            }
        }
        let mut volumes = vec![0.0; self.blocks.len()];
        for (source, volume) in sources
            .into_iter()
            .zip(Self::new(images).expected().volumes)
        {
            volumes[source] += volume;
        }
        volumes
    }
}

fn velocity<const D: usize>(x: [f64; D]) -> [f64; D] {
    from_fn(|axis| [0.3 + x[1] * (1.0 - x[1]), 0.2, -0.1][axis])
}
