//! Coarsening by smoothed aggregation.

use crate::Csr;

/// A coupling is strong if it is negative, and at least this share of the row's strongest.
const STRENGTH: f64 = 0.25;

/// A row with more entries than this smooths the prolongation with its large ones only, and lumps the
/// others (Vaněk, Mandel and Brezina 1996). The lubrication matrix at degree 3 in 3D has rows of about a
/// thousand, and its coarse matrix would take many minutes.
const WIDE: usize = 200;

/// An entry is large if it is at least this share of the row's largest off the diagonal.
const LARGE: f64 = 0.1;

const NONE: u32 = u32::MAX;

/// Groups the free nodes with their strong neighbours. Each coupled node stays alone.
/// Returns the group of each node, and the number of groups.
pub(super) fn aggregate(matrix: &Csr, coupled: &[bool]) -> (Vec<u32>, usize) {
    let size = matrix.rows();
    let strong = |i: usize| {
        let free = move || {
            matrix
                .entries(i)
                .filter(move |&(j, _)| j != i && !coupled[j])
        };
        let bound = STRENGTH
            * free()
                .map(|(_, value)| -value)
                .fold(f64::MIN_POSITIVE, f64::max);
        free().filter(move |&(_, value)| -value >= bound)
    };
    let mut groups = vec![NONE; size];
    let mut count = 0;
    for i in 0..size {
        if coupled[i] {
            groups[i] = count;
            count += 1;
        } else if groups[i] == NONE && strong(i).all(|(j, _)| groups[j] == NONE) {
            groups[i] = count;
            strong(i).for_each(|(j, _)| groups[j] = count);
            count += 1;
        }
    }
    // A node that is left was passed over because a strong neighbour had a group: it joins that.
    let join = |i: usize| {
        let taken = strong(i).filter(|&(j, _)| groups[j] != NONE);
        taken
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |(j, _)| groups[j])
    };
    let joined = (0..size).map(|i| {
        if groups[i] == NONE {
            join(i)
        } else {
            groups[i]
        }
    });
    (joined.collect(), count as usize)
}

/// The prolongation that is `constant` on each group, after a Jacobi step on the free nodes.
/// `radius` is the largest eigenvalue of the matrix, which has a unit diagonal.
pub(super) fn prolongation(
    matrix: &Csr,
    coupled: &[bool],
    constant: &[f64],
    (groups, count): (&[u32], usize),
    radius: f64,
) -> Csr {
    let damping = 4.0 / (3.0 * radius);
    Csr::from_rows(matrix.rows(), count, |i, row| {
        row.add(groups[i], constant[i]);
        if !coupled[i] {
            let others = matrix.entries(i).filter(|&(j, _)| j != i);
            let least = match matrix.row(i).0.len() > WIDE {
                true => LARGE * others.fold(0.0, |most, (_, value)| value.abs().max(most)),
                false => 0.0,
            };
            for (j, value) in matrix.entries(i).filter(|entry| entry.1 != 0.0) {
                let group = groups[if value.abs() < least { i } else { j }];
                row.add(group, -damping * value * constant[j]);
            }
        }
    })
}
