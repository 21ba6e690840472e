//! The rows and columns that active contacts add to the blocks.
//!
//! Each has a multiplier λ, its push, which keeps its two points from closing:
//!
//! ```text
//! … + λ n·(w′₀(x₀) − w′₁(x₁)) = …          n·(w₀(x₀) − w₁(x₁)) = −(the prescribed closing speed)
//! ```
//!
//! Their rows must be independent. Which contacts are active is the caller's choice.

use std::collections::BTreeMap;

use multimesh_geometry::vector::scale;
use multimesh_overlay::MeshId;

use super::border::Border;
use super::free_body::FreeBodies;
use super::rows::Entry;
use crate::State;
use crate::problem::prepared::Prepared;
use crate::touch::Touch;

/// Appends their multipliers to those of the free bodies. `states` has the prescribed motion alone.
pub(super) fn add_contacts<const D: usize>(
    touches: &[Touch<D>],
    problem: &Prepared<D>,
    states: &[State<D>],
    free: &mut FreeBodies<D>,
    border: &mut Border<D>,
) {
    let first = free.pressure_count;
    free.pressure_count += touches.len();
    let mut on_body = BTreeMap::<usize, Vec<usize>>::new();
    for (index, touch) in touches.iter().enumerate() {
        border.closing_speeds.push(-touch.closing_speed(states));
        for side in 0..2 {
            let Some(body) = free.of(MeshId(touch.bodies[side])) else {
                continue;
            };
            on_body.entry(body.mesh.0).or_default().push(index);
            for (row, mode) in body.modes() {
                let values = scale(
                    body.shape_at(mode, touch.points[side]),
                    touch.normal_from(side),
                );
                border.gradient.push(Entry::new(row, first + index, values));
            }
        }
    }

    // Their Schur complement is near J M⁻¹Jᵀ, which has an entry for any two on one body.
    let rows: Vec<_> = touches
        .iter()
        .map(|touch| touch.row(problem, states))
        .collect();
    for (i, touch) in touches.iter().enumerate() {
        let lists = touch.bodies.iter().filter_map(|body| on_body.get(body));
        let mut others: Vec<_> = lists.flatten().copied().collect();
        others.sort_unstable();
        others.dedup();
        for j in others {
            border
                .schur
                .push(Entry::new(first + i, first + j, [rows[i].with(&rows[j])]));
        }
    }
}
