//! The flow in which closed contacts hold.
//!
//! Each closed contact either pushes and does not close, or opens and does not push:
//!
//! ```text
//! λ ≥ 0,     closing speed ≤ 0,     λ · closing speed = 0.
//! ```
//!
//! This is a primal–dual active-set method. A solve takes the active contacts as constraints. If it
//! finds one that pulls, or another that closes, a new set is chosen by the [`project`]ion of
//! V + M⁻¹Jᵀλ: the velocities that the bodies would roughly have with no contact. Those are kept for
//! the first choice at the next position, so one solve is the rule.

use multimesh_geometry::vector::norm;

use super::projection::{Limit, project, yields};
use crate::problem::prepared::Prepared;
use crate::touch::Touch;
use crate::{Error, Flow, Seconds, Solver, State};

/// A pull or a closing speed below this share of the bodies' speeds with no contact is none. It is a
/// thousand times the iterative solver's tolerance.
const SETTLED: f64 = 1e-7;

/// A held body whose speed is below this share of its speed with no contact is at rest. What is left
/// is the solver's error, which a very long step would turn into a real move.
const AT_REST: f64 = 1e-8;

/// A jam is reported after this many solves. A pile needs a few.
const MOST_SOLVES: usize = 100;

/// The bodies' states without the pushes of the last solve, if there were any.
#[derive(Debug, Default)]
pub(super) struct Resting<const D: usize> {
    unheld: Option<Vec<State<D>>>,
}

/// What is wrong with an active set.
enum Fault {
    /// The contact at this place in the set pulls.
    Pulls(usize),
    /// This contact is not in the set, and closes.
    Closes(usize),
}

impl<const D: usize> Resting<D> {
    /// The flow at the solver's poses. Its seconds are those of all the solves.
    pub(super) fn solve(
        &mut self,
        solver: &mut Solver<D>,
        mut closed: Vec<Touch<D>>,
        time: f64,
    ) -> Result<Flow<D>, Error> {
        let (problem, prescribed) = (solver.problem.clone(), solver.states(time)?);
        closed.retain(|touch| yields(&touch.row(&problem, &prescribed)));
        let everyone: Vec<_> = (0..closed.len()).collect();
        let choose = |among: &[usize], unheld: &[State<D>]| {
            let states = with_free_motion_of(unheld, prescribed.clone(), &problem);
            choose(&problem, &closed, among, states).map_err(|touch| jammed(&problem, touch, time))
        };
        let mut active = choose(
            &everyone,
            self.unheld.take().as_ref().unwrap_or(&prescribed),
        )?;

        let (mut tried, mut is_cycling, mut seconds) = (Vec::new(), false, Seconds::default());
        while tried.len() < MOST_SOLVES {
            let touches: Vec<_> = active.iter().map(|&index| closed[index]).collect();
            let mut flow = solver.solve_holding(time, &touches)?;
            seconds += flow.seconds;
            let unheld = without_pushes(&problem, &flow);
            let Some(fault) = first_fault(&problem, &closed, &active, &flow, &unheld) else {
                self.unheld = (!active.is_empty()).then_some(unheld);
                flow.seconds = seconds;
                return Ok(flow);
            };
            tried.push(active.clone());
            let chosen = choose(&everyone, &unheld)?;
            is_cycling |= tried.contains(&chosen);
            // Changing many at once can go round in a circle. Murty's rule (1974) mends only the first.
            match fault {
                _ if !is_cycling => active = chosen,
                Fault::Pulls(place) => _ = active.remove(place),
                Fault::Closes(index) => {
                    active.insert(active.partition_point(|&other| other < index), index);
                    active = choose(&active, &unheld)?;
                }
            }
        }
        Err(jammed(&problem, &closed[0], time))
    }
}

/// The states to move on with: those of a flow, in which held bodies that are at rest are exactly so.
pub(super) fn settled<const D: usize>(problem: &Prepared<D>, flow: &Flow<D>) -> Vec<State<D>> {
    let (mut states, unheld) = (flow.states.clone(), without_pushes(problem, flow));
    for (body, state) in problem.bodies.iter().zip(&mut states) {
        if wall_speed(state, body.radius) < AT_REST * wall_speed(&unheld[body.id.0], body.radius) {
            (state.velocity, state.spin) = ([0.0; D], [0.0; 3]);
        }
    }
    states
}

/// A bound on the speed of any point of a body's wall.
pub(super) fn wall_speed<const D: usize>(state: &State<D>, radius: f64) -> f64 {
    match state.left {
        Some(_) => 0.0,
        None => norm(state.velocity) + norm(state.spin) * radius,
    }
}

/// Those `among` the closed contacts that push when the states are projected, or one that is jammed.
fn choose<'a, const D: usize>(
    problem: &Prepared<D>,
    closed: &'a [Touch<D>],
    among: &[usize],
    mut states: Vec<State<D>>,
) -> Result<Vec<usize>, &'a Touch<D>> {
    let limit = |&index: &usize| Limit {
        touch: closed[index],
        allowed: 0.0,
    };
    let limits: Vec<_> = among.iter().map(limit).collect();
    let projection = project(problem, &limits, &mut states);
    match projection.conflict {
        Some(conflict) => Err(&closed[among[conflict]]),
        None => Ok(projection
            .active
            .iter()
            .map(|&limit| among[limit])
            .collect()),
    }
}

fn first_fault<const D: usize>(
    problem: &Prepared<D>,
    closed: &[Touch<D>],
    active: &[usize],
    flow: &Flow<D>,
    unheld: &[State<D>],
) -> Option<Fault> {
    let speed = |body: usize| wall_speed(&unheld[body], problem.bodies[body].radius);
    let speeds = closed.iter().flat_map(|touch| touch.bodies.map(speed));
    let least = SETTLED * speeds.fold(0.0, f64::max);
    for (index, touch) in closed.iter().enumerate() {
        match active.binary_search(&index) {
            Ok(place) => {
                let mobility = touch.row(problem, &flow.states).mobilities[0];
                if flow.pushes[place].1 * mobility < -least {
                    return Some(Fault::Pulls(place));
                }
            }
            Err(_) if touch.closing_speed(&flow.states) > least => {
                return Some(Fault::Closes(index));
            }
            Err(_) => {}
        }
    }
    None
}

/// V + M⁻¹Jᵀλ.
fn without_pushes<const D: usize>(problem: &Prepared<D>, flow: &Flow<D>) -> Vec<State<D>> {
    let mut states = flow.states.clone();
    for (touch, push) in &flow.pushes {
        touch
            .row(problem, &flow.states)
            .push(-push, problem, &mut states);
    }
    states
}

/// The states, with what is free of their motion taken from others.
fn with_free_motion_of<const D: usize>(
    others: &[State<D>],
    mut states: Vec<State<D>>,
    problem: &Prepared<D>,
) -> Vec<State<D>> {
    for (body, (state, other)) in problem.bodies.iter().zip(states.iter_mut().zip(others)) {
        if body.motion.translation.free {
            state.velocity = other.velocity;
        }
        if body.motion.rotation.free {
            state.spin = other.spin;
        }
    }
    states
}

fn jammed<const D: usize>(problem: &Prepared<D>, touch: &Touch<D>, time: f64) -> Error {
    Error::Jammed {
        name: problem.bodies[touch.bodies[0]].name.clone(),
        time,
    }
}
