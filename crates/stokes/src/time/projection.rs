//! The motion nearest to a given one that closes no gap faster than it may.
//!
//! With V the free velocities and spins, J V the contacts' closing speeds, and a what is allowed of
//! each, the pushes λ solve the linear complementarity problem
//!
//! ```text
//! V′ = V − M⁻¹Jᵀλ,     λ ≥ 0,     a − J V′ ≥ 0,     λ·(a − J V′) = 0.
//! ```
//!
//! M is the rough resistance of [`Row`]. The method is the dual active-set method of Goldfarb and
//! Idnani (1983): the worst violated row is pushed until it is met, while the active rows stay met,
//! and one whose push falls to zero leaves. So the active rows are always independent, however many
//! points of a flat side touch, and a jam is found exactly.

use std::collections::BTreeMap;

use multimesh_geometry::vector::{add, dot, scale};

use crate::State;
use crate::problem::prepared::Prepared;
use crate::touch::{Row, Touch};
use crate::triangle::Triangle;

/// A violation below this share of the greatest at the start is none. It is far above rounding, and
/// far below the error of a time step.
const MET: f64 = 1e-9;

/// A row is a combination of the active ones if the squared sine of its angle to them is below this.
/// Two points of one side are told apart down to 1e-4 of the body's radius.
const DEPENDENT: f64 = 1e-8;

/// A row of J is about 1 long for a body that is free to move. Below this squared length, the push is
/// straight at an axle to a thousandth of the radius, and moves nothing.
const LEAST_YIELD: f64 = 1e-6;

/// In exact arithmetic no active set comes twice, and a row seldom enters more than once or twice.
/// This many times keeps rounding from making a loop.
const MOST_ENTRIES: usize = 10;

/// A contact, and how fast it may close.
pub(super) struct Limit<const D: usize> {
    pub(super) touch: Touch<D>,
    pub(super) allowed: f64,
}

#[derive(Default)]
pub(super) struct Projection {
    /// The limits that push, in ascending order.
    pub(super) active: Vec<usize>,
    /// A limit that no motion can meet together with the others.
    pub(super) conflict: Option<usize>,
}

/// Changes the free velocities as little as it can, so that no gap closes faster than it may.
pub(super) fn project<const D: usize>(
    problem: &Prepared<D>,
    limits: &[Limit<D>],
    states: &mut [State<D>],
) -> Projection {
    let rows: Vec<_> = limits
        .iter()
        .map(|limit| limit.touch.row(problem, states))
        .collect();
    let excess = |limit: &Limit<D>| limit.touch.closing_speed(states) - limit.allowed;
    let mut solver = DualActiveSet {
        rows: &rows,
        excesses: limits.iter().map(excess).collect(),
        changes: vec![[0.0; 6]; states.len()],
        active: Vec::new(),
        factor: Triangle::default(),
    };
    let mut projection = Projection::default();
    for cluster in clusters(&rows, states.len()) {
        projection.conflict = projection.conflict.or(solver.solve(&cluster));
        for Pushed { row, push } in solver.active.drain(..) {
            rows[row].push(push, problem, states);
            projection.active.push(row);
        }
        solver.factor = Triangle::default();
    }
    projection.active.sort_unstable();
    projection
}

/// Whether a push on this row moves anything.
pub(super) fn yields(row: &Row) -> bool {
    row.entries
        .iter()
        .map(|&entry| dot(entry, entry))
        .sum::<f64>()
        > LEAST_YIELD
}

/// The rows that yield, in groups that share no free body.
fn clusters(rows: &[Row], body_count: usize) -> Vec<Vec<usize>> {
    let mut parents: Vec<_> = (0..body_count).collect();
    let root = |parents: &mut [usize], mut body: usize| {
        while parents[body] != body {
            parents[body] = parents[parents[body]];
            body = parents[body];
        }
        body
    };
    for row in rows.iter().filter(|row| row.mobilities[1] > 0.0) {
        let [a, b] = row.bodies.map(|body| root(&mut parents, body));
        parents[a] = b;
    }
    let mut clusters = BTreeMap::<usize, Vec<usize>>::new();
    for (index, row) in rows.iter().enumerate().filter(|(_, row)| yields(row)) {
        let cluster = root(&mut parents, row.bodies[0]);
        clusters.entry(cluster).or_default().push(index);
    }
    clusters.into_values().collect()
}

struct Pushed {
    row: usize,
    push: f64,
}

struct DualActiveSet<'a> {
    rows: &'a [Row],
    /// J V − a.
    excesses: Vec<f64>,
    /// V′ − V of each body.
    changes: Vec<[f64; 6]>,
    active: Vec<Pushed>,
    /// The Cholesky factor of J M⁻¹Jᵀ on the active rows.
    factor: Triangle,
}

impl DualActiveSet<'_> {
    /// Returns a row that cannot be met, if there is one.
    fn solve(&mut self, cluster: &[usize]) -> Option<usize> {
        let violations = cluster.iter().map(|&row| self.violation(row));
        let least = MET * violations.fold(0.0, f64::max);
        for _ in 0..MOST_ENTRIES * cluster.len() {
            let violations = cluster.iter().map(|&row| (row, self.violation(row)));
            let (worst, violation) = violations.max_by(|a, b| a.1.total_cmp(&b.1))?;
            if violation <= least {
                break;
            }
            if !self.enter(worst) {
                return Some(worst);
            }
        }
        None
    }

    /// J V′ − a, for one row.
    fn violation(&self, row: usize) -> f64 {
        let Row {
            bodies, entries, ..
        } = &self.rows[row];
        let of_side = |side: usize| dot(entries[side], self.changes[bodies[side]]);
        self.excesses[row] + of_side(0) + of_side(1)
    }

    /// Pushes on a row until it is met, and makes it active. False if that cannot be done.
    fn enter(&mut self, row: usize) -> bool {
        let (rows, mut push) = (self.rows, 0.0);
        let diagonal = rows[row].with(&rows[row]);
        loop {
            let products = self
                .active
                .iter()
                .map(|other| rows[row].with(&rows[other.row]));
            let below = self.factor.solve_lower(products.collect());
            // A unit push on this row takes these off the active pushes, and this off its violation.
            let reliefs = self.factor.solve_upper(below.clone());
            let effect = diagonal - below.iter().map(|x| x * x).sum::<f64>();

            let mut step = f64::INFINITY;
            if effect > DEPENDENT * diagonal {
                step = self.violation(row) / effect;
            }
            let mut leaving = None;
            for (place, (other, &relief)) in self.active.iter().zip(&reliefs).enumerate() {
                if relief > 0.0 && other.push / relief < step {
                    (step, leaving) = (other.push / relief, Some(place));
                }
            }
            if step.is_infinite() {
                return false;
            }
            push += step;
            self.apply(row, step);
            for (place, relief) in reliefs.into_iter().enumerate() {
                self.active[place].push -= step * relief;
                self.apply(self.active[place].row, -step * relief);
            }
            let Some(place) = leaving else {
                self.factor.append(below, effect.sqrt());
                self.active.push(Pushed { row, push });
                return true;
            };
            self.factor.remove(place);
            self.active.remove(place);
        }
    }

    fn apply(&mut self, row: usize, push: f64) {
        let row = &self.rows[row];
        for side in 0..2 {
            let change = &mut self.changes[row.bodies[side]];
            *change = add(
                *change,
                scale(-push * row.mobilities[side], row.entries[side]),
            );
        }
    }
}
