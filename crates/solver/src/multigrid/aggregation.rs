//! Coarsening by smoothed aggregation (Vaněk, Mandel and Brezina 1996, doi:10.1007/BF02238511).
//!
//! Nodes are grouped along the directions in which the smoother leaves smooth errors. The entries of a
//! matrix of high degree on stretched cells do not show those, so they are found by smoothing noise (Chen and
//! Safro 2011, doi:10.1137/090775087).

use rayon::prelude::*;

use super::single::Lanes;
use crate::Csr;

/// A link is strong if its entry is negative, and at least this share of the row's most negative. At 0.25 with
/// no other test, P_2 on cells of aspect 1,000 in 3D does not converge.
const STRENGTH: f64 = 0.4;

/// And the squared difference of the errors along it must be at most this many times the least of those.
/// Without this test, cells like needles take up to three times the iterations.
const ROUGHNESS: f64 = 16.0;

const NONE: u32 = u32::MAX;

/// The prolongation that is `constant` on each group of nodes, after a Jacobi step. Each of the nodes that
/// stay `alone` is a group. `errors` are what smoothing leaves of noise.
pub(super) fn prolongation(
    matrix: &Csr,
    constant: &[f64],
    alone: &[bool],
    errors: &[Lanes],
) -> Csr {
    let strong = strong_links(matrix, constant, alone, errors);
    let (groups, count) = aggregate(&strong, alone);
    Csr::from_rows(matrix.rows(), count, |i, row| {
        row.add(groups[i], constant[i]);
        if alone[i] {
            return;
        }
        // Entries with other groups are lumped, or the coarse matrix would spread along the weak directions.
        let is_linked = |group| strong.entries(i).any(|(j, _)| groups[j] == group);
        let is_kept = |j: usize| j == i || alone[j] || is_linked(groups[j]);
        // Gershgorin's bound stands in for the largest eigenvalue.
        let kept = matrix.entries(i).filter(|entry| is_kept(entry.0));
        let sum: f64 = kept.map(|(j, value)| value.abs() * constant[j]).sum();
        let damping = 4.0 / 3.0 / (sum / constant[i]).max(2.0);
        for (j, value) in matrix.entries(i).filter(|entry| entry.1 != 0.0) {
            let group = groups[if is_kept(j) { j } else { i }];
            row.add(group, -damping * value * constant[j]);
        }
    })
}

/// For each node, the neighbours that it may share a group with, and the distances to them.
fn strong_links(matrix: &Csr, constant: &[f64], alone: &[bool], errors: &[Lanes]) -> Csr {
    let unscaled = |(error, constant): (&Lanes, &f64)| error.map(|x| f64::from(x) / constant);
    let errors: Vec<_> = errors.par_iter().zip(constant).map(unscaled).collect();
    Csr::from_rows(matrix.rows(), matrix.rows(), |i, row| {
        let others = || {
            matrix
                .entries(i)
                .filter(|&(j, _)| j != i && !alone[i] && !alone[j])
        };
        let bound =
            STRENGTH * others().fold(f64::MIN_POSITIVE, |most, (_, value)| most.max(-value));
        let distance = |j: usize| {
            (0..4)
                .map(|c| (errors[i][c] - errors[j][c]).powi(2))
                .sum::<f64>()
        };
        let links = || {
            others()
                .filter(|&(_, value)| -value >= bound)
                .map(|(j, _)| (j, distance(j)))
        };
        let least = links().fold(f64::MAX, |least, (_, distance)| least.min(distance));
        for (j, distance) in links().filter(|link| link.1 <= ROUGHNESS * least) {
            row.add(j as u32, distance);
        }
    })
}

/// Returns the group of each node, and the number of groups.
fn aggregate(strong: &Csr, alone: &[bool]) -> (Vec<u32>, usize) {
    let mut groups = vec![NONE; alone.len()];
    let mut count = 0;
    for i in 0..alone.len() {
        if groups[i] == NONE && strong.entries(i).all(|(j, _)| groups[j] == NONE) {
            groups[i] = count;
            strong.entries(i).for_each(|(j, _)| groups[j] = count);
            count += 1;
        }
    }
    // A node that is left was passed over because a strong neighbour had a group: it joins that.
    let join = |i: usize| {
        let taken = strong.entries(i).filter(|&(j, _)| groups[j] != NONE);
        taken
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |(j, _)| groups[j])
    };
    let joined = (0..alone.len()).map(|i| match groups[i] {
        NONE => join(i),
        own => own,
    });
    (joined.collect(), count as usize)
}
