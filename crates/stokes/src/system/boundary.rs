//! The boundary conditions at one time, on the patches where they hold.

use std::ops::Range;

use multimesh_form::{Function, Measure, ds};
use multimesh_geometry::vector::{add, sub};
use multimesh_overlay::{BoundaryPatch, MeshId, Overlay};

use crate::problem::condition::Kind;
use crate::problem::prepared::Prepared;
use crate::{Error, State};

/// One stretch for each condition of each body, in order.
#[derive(Debug)]
pub(crate) struct Boundary {
    pub(crate) stretches: Vec<Stretch>,
    /// Where each body's stretches start, and where the last one's end.
    starts: Vec<usize>,
}

/// The part of the fluid's boundary on which one condition holds.
#[derive(Debug)]
pub(crate) struct Stretch {
    pub(crate) mesh: MeshId,
    pub(crate) condition: usize,
    /// Of a free body's velocity, only what is prescribed.
    pub(crate) given: Given,
    /// Positions in the overlay's boundary.
    pub(crate) fitted: Vec<usize>,
    pub(crate) unfitted: Vec<usize>,
}

/// `None` is zero.
#[derive(Debug)]
pub(crate) enum Given {
    Pressure(Option<Function>),
    Velocity(Option<Function>),
}

impl Stretch {
    pub(crate) fn is_open(&self) -> bool {
        matches!(self.given, Given::Pressure(_))
    }

    pub(crate) fn velocity(&self) -> Option<&Function> {
        if let Given::Velocity(velocity) = &self.given {
            velocity.as_ref()
        } else {
            None
        }
    }

    pub(crate) fn patches(&self) -> impl Iterator<Item = usize> {
        self.fitted.iter().chain(&self.unfitted).copied()
    }

    /// Where a velocity is imposed by Nitsche's method.
    pub(crate) fn nitsche(&self) -> Measure {
        ds.at(self.unfitted.iter().copied())
    }
}

impl Boundary {
    pub(crate) fn new<const D: usize>(
        problem: &Prepared<D>,
        overlay: &Overlay<D>,
        states: &[State<D>],
        time: f64,
    ) -> Result<Self, Error> {
        let (mut stretches, mut starts) = (Vec::new(), vec![0]);
        for (body, state) in problem.bodies.iter().zip(states) {
            for condition in 0..body.conditions.len() {
                let given = given(problem, (body.id, condition), state, time)?;
                stretches.push(Stretch {
                    mesh: body.id,
                    condition,
                    given,
                    fitted: Vec::new(),
                    unfitted: Vec::new(),
                });
            }
            starts.push(stretches.len());
        }
        let mut boundary = Self { stretches, starts };
        for (position, patch) in overlay.boundary().iter().enumerate() {
            let index = boundary.governing(problem, patch);
            let stretch = &mut boundary.stretches[index];
            if patch.is_fitted() {
                &mut stretch.fitted
            } else {
                &mut stretch.unfitted
            }
            .push(position);
        }
        Ok(boundary)
    }

    /// The positions of a body's stretches.
    pub(crate) fn of(&self, mesh: MeshId) -> Range<usize> {
        self.starts[mesh.0]..self.starts[mesh.0 + 1]
    }

    fn governing<const D: usize>(&self, problem: &Prepared<D>, patch: &BoundaryPatch<D>) -> usize {
        let (mesh, facet) = (patch.mesh(), patch.facet());
        self.starts[mesh.0]
            + problem.bodies[mesh.0].governing[facet.0].expect("each wall has a condition")
    }
}

/// What one condition of a body gives at a time, when the body is in this state.
pub(crate) fn given<const D: usize>(
    problem: &Prepared<D>,
    (mesh, condition): (MeshId, usize),
    state: &State<D>,
    time: f64,
) -> Result<Given, Error> {
    let body = &problem.bodies[mesh.0];
    let at = |data: &crate::Timed<Function>, rank| {
        let what = ["pressure", "velocity"][rank];
        shaped(
            data.at(time),
            rank,
            &format!("the {what} on {}", body.label(condition)),
        )
    };
    let (state, moves) = (*state, state.velocity != [0.0; D] || state.spin != [0.0; 3]);
    Ok(
        match (&body.conditions[condition].1, &problem.wall_velocity) {
            (Kind::Open(pressure), _) => Given::Pressure(
                pressure
                    .as_ref()
                    .map(|pressure| at(pressure, 0))
                    .transpose()?,
            ),
            (Kind::Velocity(velocity), _) => Given::Velocity(Some(at(velocity, 1)?)),
            (Kind::Wall(None), Some(velocity)) if !body.motion.is_free() => {
                Given::Velocity(Some(at(velocity, 1)?))
            }
            (Kind::Wall(None), _) => Given::Velocity(
                moves.then(|| Function::vector(move |x| state.velocity_at(x)).degree(1)),
            ),
            (Kind::Wall(Some(slip)), _) => {
                let slip = at(slip, 1)?;
                slip.at::<D>(&[])?;
                Given::Velocity(Some(
                    swimming(slip, state).named(&format!("the slip on {}", body.label(condition))),
                ))
            }
        },
    )
}

/// A wall's velocity plus a slip that is given in the body's own axes.
fn swimming<const D: usize>(slip: Function, state: State<D>) -> Function {
    let (rotation, inverse) = (state.pose.rotation, state.pose.rotation.inverse());
    Function::batched(1, move |points: &[[f64; D]], values| {
        let own: Vec<_> = points
            .iter()
            .map(|&x| inverse.apply(sub(x, state.centre)))
            .collect();
        let Ok(slips) = slip.at(&own) else {
            return values.fill(f64::NAN);
        };
        for (i, &x) in points.iter().enumerate() {
            let velocity = add(
                state.velocity_at(x),
                rotation.apply(std::array::from_fn(|c| slips[c * points.len() + i])),
            );
            (0..D).for_each(|c| values[c * points.len() + i] = velocity[c]);
        }
    })
}

/// The function under this name, if it has the rank.
pub(crate) fn shaped(function: Function, rank: usize, name: &str) -> Result<Function, Error> {
    if function.rank() == rank {
        Ok(function.named(name))
    } else {
        Err(Error::Shape { name: name.into() })
    }
}
