//! A run's own numbering Q_e of its nodes: their ranks in ascending order.
//!
//! A table over all nodes of the space finds the ranks with few comparisons, but has to be cleared
//! first. A sweep over one body's wall sorts its nodes instead, and so costs nothing for the rest.

/// A table pays if a sweep lists one in this many of its nodes. Sorting takes some 10 ns for each
/// node that is listed, and clearing about 0.3 ns for each that exists. Both give the same numbers.
const NODES_PER_LISTED: usize = 32;

/// The nodes that a run has of one basis.
#[derive(Default)]
pub(super) struct RunNodes {
    /// In ascending order. A node's number in the run is its index here.
    pub nodes: Vec<u32>,
    /// Where each first comes in the entities' lists.
    pub positions: Vec<u32>,
}

/// One thread's memory.
pub(super) enum Numbering {
    /// For each node of a basis, one more than its number in the run. All zero between uses.
    Table(Vec<u32>),
    Sorting,
}

impl Numbering {
    /// For a sweep whose lists have `listed` entries in all, each below `node_count`.
    pub fn new(listed: usize, node_count: usize) -> Self {
        if listed.saturating_mul(NODES_PER_LISTED) >= node_count {
            Self::Table(super::zeros(node_count))
        } else {
            Self::Sorting
        }
    }

    /// Replaces each node of a list by its number in the run.
    pub fn renumber(&mut self, list: &mut [u32]) -> RunNodes {
        match self {
            Self::Table(numbers) => by_table(numbers, list),
            Self::Sorting => by_sorting(list),
        }
    }
}

/// A node in the high half and its position in the low, as integers sort faster than pairs.
fn key(node: u32, position: usize) -> u64 {
    u64::from(node) << 32 | position as u64
}

fn by_table(numbers: &mut [u32], list: &mut [u32]) -> RunNodes {
    let mut firsts = Vec::new();
    for (position, &node) in list.iter().enumerate() {
        if std::mem::replace(&mut numbers[node as usize], 1) == 0 {
            firsts.push(key(node, position));
        }
    }
    firsts.sort_unstable();
    let nodes: Vec<_> = firsts.iter().map(|&first| (first >> 32) as u32).collect();
    let positions = firsts.iter().map(|&first| first as u32).collect();

    for (number, &node) in (1..).zip(&nodes) {
        numbers[node as usize] = number;
    }
    for node in list {
        *node = numbers[*node as usize] - 1;
    }
    for &node in &nodes {
        numbers[node as usize] = 0;
    }
    RunNodes { nodes, positions }
}

fn by_sorting(list: &mut [u32]) -> RunNodes {
    let listed = list.iter().enumerate();
    let mut keys: Vec<_> = listed.map(|(place, &node)| key(node, place)).collect();
    keys.sort_unstable();
    let mut run = RunNodes::default();
    for key in keys {
        let (node, position) = ((key >> 32) as u32, key as u32);
        if run.nodes.last() != Some(&node) {
            run.nodes.push(node);
            run.positions.push(position);
        }
        list[position as usize] = run.nodes.len() as u32 - 1;
    }
    run
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_sweep_has_no_table_and_the_same_numbers() {
        // A table for the second could not be allocated.
        for mut numbering in [Numbering::new(12, 100), Numbering::new(12, usize::MAX)] {
            for _ in 0..2 {
                let mut list = [70, 5, 99, 5, 0, 70];
                let RunNodes { nodes, positions } = numbering.renumber(&mut list);
                assert_eq!(list, [2, 1, 3, 1, 0, 2]);
                assert_eq!((nodes, positions), (vec![0, 5, 70, 99], vec![4, 1, 0, 2]));
            }
        }
    }
}
