//! A body's pose after a time.

use multimesh_geometry::vector::{add, scale};

use crate::problem::state::{axial, cross};
use crate::{Motion, Pose, State};

/// Prescribed motion costs no solve, so it is integrated in this many parts of a step, each to the
/// fourth order.
const PARTS: usize = 4;

/// The pose a time `step` after `start`. What is free moves at the rate that `rates` has.
pub(super) fn advance<const D: usize>(
    pose: Pose<D>,
    motion: &Motion<D>,
    rates: &State<D>,
    (start, step): (f64, f64),
) -> Pose<D> {
    let part = step / PARTS as f64;
    (0..PARTS).fold(pose, |pose, i| {
        let gauss =
            [-1.0, 1.0].map(|side| start + part * (i as f64 + 0.5 + side / 12.0_f64.sqrt()));
        let velocity = gauss.map(|time| {
            if motion.translation.free {
                rates.velocity
            } else {
                motion.translation.value.at(time)
            }
        });
        let spin = gauss.map(|time| {
            if motion.rotation.free {
                rates.spin
            } else {
                axial::<D>(motion.rotation.value.at(time))
            }
        });
        // The second term of Magnus's series, since turns about different axes do not commute.
        let turn = add(
            scale(0.5 * part, add(spin[0], spin[1])),
            scale(part * part / 48.0_f64.sqrt(), cross(spin[1], spin[0])),
        );
        pose.moved(scale(0.5 * part, add(velocity[0], velocity[1])), turn)
    })
}

/// Sets what is prescribed of a state's motion to its mean over a step, by Simpson's rule.
pub(super) fn take_mean_of_prescribed<const D: usize>(
    state: &mut State<D>,
    motion: &Motion<D>,
    (start, step): (f64, f64),
) {
    fn mean<const N: usize>([first, middle, last]: [[f64; N]; 3]) -> [f64; N] {
        scale(1.0 / 6.0, add(add(first, last), scale(4.0, middle)))
    }
    let times = [0.0, 0.5, 1.0].map(|share| start + share * step);
    if !motion.translation.free {
        state.velocity = mean(times.map(|time| motion.translation.value.at(time)));
    }
    if !motion.rotation.free {
        state.spin = axial::<D>(mean(times.map(|time| motion.rotation.value.at(time))));
    }
}
