//! The pattern of the factor: its supernodes, and their division into tasks for threads.

use std::ops::Range;

use super::ordering;
use crate::{Csr, Error};

const NONE: u32 = u32::MAX;

/// A column joins the supernode before it if the zeros that are then stored number at most this,
/// or one in [`ZERO_SHARE`] of the entries. A supernode costs as much as a few dozen entries do.
const FREE_ZEROS: usize = 24;
const ZERO_SHARE: usize = 16;

/// The factor is cut into about this many subtrees, whatever the number of threads, so that the
/// results do not depend on it.
const SUBTREES: usize = 48;

/// A subtree with fewer entries than this is not worth sharing between threads.
const LEAST_TASK: usize = 30_000;

/// Consecutive columns of the factor that are stored as one dense trapezium.
pub(super) struct Supernode {
    pub columns: Range<usize>,
    /// The rows below the columns, as a range of [`Analysis::rows`].
    below: Range<usize>,
    first_child: u32,
    sibling: u32,
}

impl Supernode {
    pub fn size(&self) -> usize {
        self.columns.len() + self.below.len()
    }

    fn entries(&self) -> usize {
        let width = self.columns.len();
        width * (width + 1) / 2 + width * self.below.len()
    }
}

/// Supernodes that one thread takes in order, once the child tasks are done.
#[derive(Default)]
pub(super) struct Plan {
    pub supernodes: Vec<u32>,
    pub children: Vec<usize>,
}

/// All that can be known of a factor without the matrix's values.
pub(crate) struct Analysis {
    /// The node that each column of the factor stands for, and the column of each node.
    pub(super) order: Vec<u32>,
    pub(super) column_of: Vec<u32>,
    pub(super) supernodes: Vec<Supernode>,
    rows: Vec<u32>,
    /// The tree of tasks, with its root first.
    pub(super) plans: Vec<Plan>,
}

impl Analysis {
    /// Analyses a symmetric matrix. `parents` is the prolongation from its vertices, if known.
    pub fn new(matrix: &Csr, parents: Option<&Csr>) -> Result<Self, Error> {
        let order = postorder(matrix, &ordering::order(matrix, parents)?);
        let mut analysis = Self {
            column_of: invert(&order),
            order,
            supernodes: Vec::new(),
            rows: Vec::new(),
            plans: Vec::new(),
        };
        analysis.find_supernodes(matrix);
        analysis.plan_tasks();
        Ok(analysis)
    }

    /// The number of entries in the factor.
    pub fn entries(&self) -> usize {
        self.supernodes.iter().map(Supernode::entries).sum()
    }

    /// The rows below a supernode's columns, ascending.
    pub(super) fn below(&self, s: usize) -> &[u32] {
        &self.rows[self.supernodes[s].below.clone()]
    }

    pub(super) fn children(&self, s: usize) -> impl Iterator<Item = usize> {
        self.siblings(self.supernodes[s].first_child)
    }

    fn siblings(&self, first: u32) -> impl Iterator<Item = usize> {
        let known = |s: u32| (s != NONE).then_some(s as usize);
        std::iter::successors(known(first), move |&s| known(self.supernodes[s].sibling))
    }

    /// A column's rows are those of the matrix and of the supernodes whose first row it is.
    /// The open supernode's rows are marked, so a column that adds few is seen to be cheap.
    fn find_supernodes(&mut self, matrix: &Csr) {
        let size = self.order.len();
        let mut waiting = vec![NONE; size];
        let mut mark = vec![NONE; size];
        let (mut open, mut fresh) = (Vec::<u32>::new(), Vec::new());
        let (mut start, mut zeros, mut children) = (0, 0, Vec::new());
        for j in 0..size {
            let width = j - start;
            let follows = mark[j] == start as u32;
            if width > 0 && !follows {
                self.close(start..j, &mut open, &mut children, &mut waiting);
                open.clear();
                (start, zeros) = (j, 0);
            }
            let adopted = children.len();
            children.extend(self.siblings(waiting[j]));
            let mut visit = |i: u32| {
                if i as usize > j && mark[i as usize] != start as u32 {
                    mark[i as usize] = start as u32;
                    fresh.push(i);
                }
            };
            for &node in matrix.row(self.order[j] as usize).0 {
                visit(self.column_of[node as usize]);
            }
            for &child in &children[adopted..] {
                self.below(child).iter().copied().for_each(&mut visit);
            }
            if follows && !fresh.is_empty() {
                zeros += width * fresh.len();
                let entries = width * (open.len() + fresh.len() - width / 2);
                if zeros > FREE_ZEROS.max(entries / ZERO_SHARE) {
                    let own = children.split_off(adopted);
                    self.close(start..j, &mut open, &mut children, &mut waiting);
                    children.extend(own);
                    children.push(self.supernodes.len() - 1);
                    open.remove(0);
                    (start, zeros) = (j, 0);
                    open.iter()
                        .chain(&fresh)
                        .for_each(|&i| mark[i as usize] = j as u32);
                }
            }
            open.append(&mut fresh);
        }
        if size > 0 {
            self.close(start..size, &mut open, &mut children, &mut waiting);
        }
    }

    /// Ends a supernode, leaves its rows in `open`, and has it wait for the first of them.
    fn close(
        &mut self,
        columns: Range<usize>,
        open: &mut Vec<u32>,
        children: &mut Vec<usize>,
        waiting: &mut [u32],
    ) {
        open.retain(|&i| i as usize >= columns.end);
        open.sort_unstable();
        let mut first_child = NONE;
        for child in children.drain(..) {
            self.supernodes[child].sibling = std::mem::replace(&mut first_child, child as u32);
        }
        let id = self.supernodes.len() as u32;
        let sibling = open
            .first()
            .map_or(NONE, |&i| std::mem::replace(&mut waiting[i as usize], id));
        let below = self.rows.len()..self.rows.len() + open.len();
        self.rows.extend_from_slice(open);
        self.supernodes.push(Supernode {
            columns,
            below,
            first_child,
            sibling,
        });
    }

    /// Light subtrees are gathered into tasks. Above them, each unbranched chain is a task.
    fn plan_tasks(&mut self) {
        let count = self.supernodes.len();
        let mut weight = vec![0; count];
        let mut parent = vec![None; count];
        for s in 0..count {
            weight[s] = self.supernodes[s].entries();
            for child in self.children(s) {
                weight[s] += weight[child];
                parent[child] = Some(s);
            }
        }
        let grain = LEAST_TASK.max(self.entries() / SUBTREES);
        let heavy = |s: usize| weight[s] > grain;
        let mut plans = vec![Plan::default()];
        let mut task_of = vec![0; count];
        // For each task, the child that is gathering its light subtrees, and the weight so far.
        let mut gathering = vec![(0, usize::MAX)];
        for s in (0..count).rev() {
            let above = parent[s].map_or(0, |p| task_of[p]);
            let continues = parent[s].is_some_and(|p| {
                !heavy(p) || heavy(s) && self.children(p).filter(|&c| heavy(c)).count() == 1
            });
            task_of[s] = if continues {
                above
            } else if !heavy(s) && gathering[above].1 <= grain - weight[s] {
                gathering[above].1 += weight[s];
                gathering[above].0
            } else {
                let task = plans.len();
                plans.push(Plan::default());
                plans[above].children.push(task);
                gathering.push((0, usize::MAX));
                if !heavy(s) {
                    gathering[above] = (task, weight[s]);
                }
                task
            };
        }
        for s in 0..count {
            plans[task_of[s]].supernodes.push(s as u32);
        }
        self.plans = plans;
    }
}

fn invert(order: &[u32]) -> Vec<u32> {
    let mut inverse = vec![0; order.len()];
    for (at, &i) in order.iter().enumerate() {
        inverse[i as usize] = at as u32;
    }
    inverse
}

/// An order with the same fill, in which each subtree of the elimination tree is consecutive and
/// the largest child comes just before its parent.
fn postorder(matrix: &Csr, order: &[u32]) -> Vec<u32> {
    let size = order.len();
    let column_of = invert(order);
    // Liu's algorithm, with path compression. The index `size` is the root of all the trees.
    let mut parent = vec![size as u32; size];
    let mut ancestor = vec![NONE; size];
    for j in 0..size as u32 {
        for &node in matrix.row(order[j as usize] as usize).0 {
            let mut i = column_of[node as usize];
            while i < j {
                let next = std::mem::replace(&mut ancestor[i as usize], j);
                if next == NONE {
                    parent[i as usize] = j;
                }
                i = next;
            }
        }
    }
    let mut count = vec![1_u32; size + 1];
    let mut largest = vec![NONE; size + 1];
    for j in 0..size {
        let p = parent[j] as usize;
        count[p] += count[j];
        if largest[p] == NONE || count[j] >= count[largest[p] as usize] {
            largest[p] = j as u32;
        }
    }
    // Each subtree is given a range. Children fill it from the start, but the largest ends it.
    let (mut free, mut place) = (vec![0; size + 1], vec![size as u32; size + 1]);
    let mut result = vec![0; size];
    for j in (0..size).rev() {
        let p = parent[j] as usize;
        if largest[p] == j as u32 {
            free[j] = place[p] - count[j];
        } else {
            free[j] = free[p];
            free[p] += count[j];
        }
        place[j] = free[j] + count[j] - 1;
        result[place[j] as usize] = order[j];
    }
    result
}
