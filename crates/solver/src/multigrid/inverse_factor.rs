//! A sparse approximate inverse A⁻¹ ≈ FᵀF, in which F is lower triangular.
//!
//! Row i of F is the vector of least energy that is 1 at node i and otherwise lies on a few earlier nodes,
//! scaled to an energy of 1 (Kolotilina and Yeremin 1993, doi:10.1137/0614004). Those nodes are chosen a few
//! at a time, as the ones whose equations the vector fails by most (Janna and Ferronato 2011,
//! doi:10.1137/100810368). So a row finds the nodes that a penalty ties it to, at a cost that does not
//! depend on the rest of the matrix.

use crate::Csr;
use crate::product::RowSum;

/// Added to the unit diagonal. Single precision cannot tell smaller eigenvalues from zero.
const SHIFT: f64 = 1e-6;

/// The most nodes in a row beside its own, and the most at a coupled node. With half as many of
/// the first, degree 4 in 3D takes an eighth more iterations.
const MOST: usize = 10;
const MOST_COUPLED: usize = 40;

/// A row starts with this many, and doubles them for as long as that lowers its energy by the share below.
/// Longer rows save fewer iterations than they take to find.
const FIRST: usize = 5;
const LEAST_GAIN: f64 = 0.05;

/// The place of each node that is not in the row, and that of the row's own.
const ELSEWHERE: u8 = 255;
const OWN: u8 = 254;

/// F, for a symmetric matrix with a unit diagonal.
pub(super) fn inverse_factor(matrix: &Csr, coupled: &[bool]) -> Csr {
    let size = matrix.rows();
    Csr::from_rows_with(
        size,
        size,
        || Search::new(size),
        |i, row, search| {
            search.grow(matrix, i, if coupled[i] { MOST_COUPLED } else { MOST });
            let scale = search.energy.sqrt().recip();
            row.add(i as u32, scale);
            for (&j, weight) in search.nodes.iter().zip(&search.weights) {
                row.add(j, scale * weight);
            }
        },
    )
}

/// The search for one row. With N its nodes, L Lᵀ = A(N, N) and L y = A(N, i).
struct Search {
    nodes: Vec<u32>,
    /// For each node of the matrix, its place among those.
    places: Vec<u8>,
    /// A row of the matrix, by those places.
    gathered: [f64; 256],
    /// L by rows, with the inverses of its diagonal.
    lower: Vec<f64>,
    y: Vec<f64>,
    /// The vector's values at the nodes, and its energy.
    weights: Vec<f64>,
    energy: f64,
    image: RowSum,
    candidates: Vec<(f64, u32)>,
}

impl Search {
    fn new(size: usize) -> Self {
        Self {
            nodes: Vec::new(),
            places: vec![ELSEWHERE; size],
            gathered: [0.0; 256],
            lower: Vec::new(),
            y: Vec::new(),
            weights: Vec::new(),
            energy: 1.0,
            image: RowSum::new(size),
            candidates: Vec::new(),
        }
    }

    fn grow(&mut self, matrix: &Csr, i: usize, most: usize) {
        self.nodes.clear();
        self.lower.clear();
        self.y.clear();
        self.weights.clear();
        self.energy = 1.0 + SHIFT;
        self.places[i] = OWN;
        while self.nodes.len() < most {
            let (before, count) = (self.energy, self.nodes.len());
            self.find_candidates(matrix, i, count.max(FIRST).min(most - count));
            for at in 0..self.candidates.len() {
                self.add(matrix, i, self.candidates[at].1);
            }
            self.find_weights();
            if self.energy > (1.0 - LEAST_GAIN) * before {
                break;
            }
        }
        self.places[i] = ELSEWHERE;
        for &j in &self.nodes {
            self.places[j as usize] = ELSEWHERE;
        }
    }

    /// The `count` other nodes before `i` at which A times the vector is largest.
    fn find_candidates(&mut self, matrix: &Csr, i: usize, count: usize) {
        let earlier = |j: usize| {
            let (indices, values) = matrix.row(j);
            let end = indices.partition_point(|&k| (k as usize) < i);
            (&indices[..end], &values[..end])
        };
        self.image.add_row(1.0, earlier(i));
        for (&j, &weight) in self.nodes.iter().zip(&self.weights) {
            self.image.add_row(weight, earlier(j as usize));
        }
        let (best, mut least) = (&mut self.candidates, SHIFT);
        best.clear();
        self.image.drain(|j, value| {
            if value.abs() > least && self.places[j as usize] == ELSEWHERE {
                let place = best.partition_point(|other| other.0 >= value.abs());
                best.insert(place, (value.abs(), j));
                best.truncate(count);
                if best.len() == count {
                    least = best[count - 1].0;
                }
            }
        });
    }

    /// Adds a node, unless the matrix is not positive definite with it.
    fn add(&mut self, matrix: &Csr, i: usize, node: u32) {
        let (count, start) = (self.nodes.len(), self.lower.len());
        self.gathered[..=count].fill(0.0);
        self.gathered[OWN as usize] = 0.0;
        for (j, value) in matrix.entries(node as usize).take_while(|&(j, _)| j <= i) {
            self.gathered[self.places[j] as usize] = value;
        }
        self.lower.extend_from_slice(&self.gathered[..=count]);
        let (known, own) = self.lower.split_at_mut(start);
        let (mut known, link) = (&*known, self.gathered[OWN as usize]);
        for at in 0..count {
            let row;
            (row, known) = known.split_at(at + 1);
            own[at] = (own[at] - dot(&row[..at], own)) * row[at];
        }
        let pivot = 1.0 + SHIFT - dot(&own[..count], own);
        own[count] = pivot.sqrt().recip();
        let y = (link - dot(&self.y, own)) * own[count];
        if pivot > 0.5 * SHIFT && self.energy - y * y > 0.5 * SHIFT {
            self.places[node as usize] = count as u8;
            self.nodes.push(node);
            self.y.push(y);
            self.energy -= y * y;
        } else {
            self.lower.truncate(start);
        }
    }

    /// They are −L⁻ᵀ y.
    fn find_weights(&mut self) {
        self.weights.clear();
        self.weights.extend(self.y.iter().map(|y| -y));
        for at in (0..self.nodes.len()).rev() {
            let row = &self.lower[at * (at + 1) / 2..][..=at];
            let weight = self.weights[at] * row[at];
            self.weights[at] = weight;
            for (other, entry) in self.weights.iter_mut().zip(&row[..at]) {
                *other -= weight * entry;
            }
        }
    }
}

fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_finds_the_node_that_a_penalty_ties_it_to() {
        // A chain whose ends are tied together.
        let size = 30;
        let mut entries = vec![(0, 0, 1.0)];
        for (i, j, weight) in (1..size)
            .map(|i| (i, i - 1, 1.0))
            .chain([(size - 1, 0, 1e4)])
        {
            entries.extend([
                (i, i, weight),
                (j, j, weight),
                (i, j, -weight),
                (j, i, -weight),
            ]);
        }
        let mut matrix = Csr::from_triplets(size, size, &entries).unwrap();
        matrix.normalise();
        let factor = inverse_factor(&matrix, &vec![false; size]);
        assert!(factor.row(size - 1).0.contains(&0));
        let product = matrix.galerkin(&factor.transpose());
        assert!(
            product
                .diagonal()
                .iter()
                .all(|entry| (entry - 1.0).abs() < 0.02)
        );
        assert!(
            product
                .entries(size - 1)
                .all(|(j, entry)| j == size - 1 || entry.abs() < 0.2)
        );
    }
}
