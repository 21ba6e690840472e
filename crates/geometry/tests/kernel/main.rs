//! The kernel, against rational arithmetic and `geo`.

mod clipping;
mod nearest;
mod polygons;
mod predicates;
mod rational;

use std::array::from_fn;

use multimesh_geometry::{Convex, Simplex};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Points of a coarse lattice, so that many are coplanar: exactly, up to rounding, or nearly.
fn points<const D: usize>(count: usize) -> impl Strategy<Value = Vec<[f64; D]>> {
    let nudge = prop_oneof![3 => Just(0.0), 1 => (-17.0..-1.0).prop_map(|power| 10f64.powf(power))];
    let coordinates = prop::collection::vec((-2..=2, nudge), count * D);
    let style = (
        prop_oneof![Just(0.25), Just(0.1)],
        any::<bool>(),
        prop_oneof![Just(0.0), 0.0..3.0],
    );
    (coordinates, style).prop_map(|(coordinates, (step, nudged, angle))| {
        let point = |x: &[(i32, f64)]| {
            turned(
                from_fn(|i| 0.3 + step * f64::from(x[i].0) + if nudged { x[i].1 } else { 0.0 }),
                angle,
            )
        };
        coordinates.chunks(D).map(point).collect()
    })
}

fn turned<const D: usize>(mut x: [f64; D], angle: f64) -> [f64; D] {
    let (sin, cos) = angle.sin_cos();
    for i in 1..D {
        (x[i - 1], x[i]) = (cos * x[i - 1] - sin * x[i], sin * x[i - 1] + cos * x[i]);
    }
    x
}

/// The cell with these corners, unless it is flat.
fn cell<const D: usize>(corners: &[[f64; D]]) -> Option<Convex<D>> {
    Convex::new(&Simplex::cell(|i| corners[i])).ok()
}
