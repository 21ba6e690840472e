//! The boundary conditions at one time, on the patches where they hold.
//!
//! ```text
//! Dirichlet:   u = g
//! Neumann:     μ ∂u/∂n − p n = −P n     (the do-nothing condition, if P = 0)
//! ```
//!
//! [Slip](crate::slip) has its own terms, and periodic sides need none.

use std::array::from_fn;
use std::ops::Range;

use multimesh_form::{Function, Measure, ds};
use multimesh_geometry::vector::{add, sub};
use multimesh_overlay::MeshId;

use super::far_field::far_velocity;
use crate::fluid::Fluid;
use crate::problem::condition::Kind;
use crate::problem::prepared::Prepared;
use crate::problem::terms::{Terms, Wall};
use crate::{Error, State, Timed};

/// One segment for each condition of each image of each body, in order.
#[derive(Debug)]
pub(crate) struct Boundary<const D: usize> {
    pub(crate) segments: Vec<Segment<D>>,
    /// Where each body's segments start, and where the last one's end.
    starts: Vec<usize>,
    /// The segment of each patch.
    owners: Vec<usize>,
}

/// The part of the fluid's boundary on which one condition holds.
#[derive(Debug)]
pub(crate) struct Segment<const D: usize> {
    /// The body, and the way from it to the periodic image that this is of.
    pub(crate) mesh: MeshId,
    pub(crate) shift: [f64; D],
    /// The place of the condition among those of its body.
    pub(crate) condition: usize,
    pub(crate) data: Data,
    pub(crate) patches: Patches,
}

/// Positions in the overlay's boundary, by how a velocity is imposed there.
#[derive(Debug, Default)]
pub(crate) struct Patches {
    /// At the nodes, on straight facets of the visible cell.
    pub(crate) fitted: Vec<usize>,
    /// By Nitsche's method, on straight walls that run through cells.
    pub(crate) unfitted: Vec<usize>,
    /// By Nitsche's method with its correction, on all curved walls.
    pub(crate) curved: Vec<usize>,
}

impl Patches {
    pub(crate) fn add<const D: usize>(&mut self, fluid: &Fluid<D>, patch: usize) {
        if fluid.is_curved(patch) {
            self.curved.push(patch);
        } else if fluid.overlay.boundary()[patch].is_fitted() {
            self.fitted.push(patch);
        } else {
            self.unfitted.push(patch);
        }
    }

    /// Adds those of others that take Nitsche's method.
    pub(crate) fn extend_weak(&mut self, others: &Self) {
        self.unfitted.extend(&others.unfitted);
        self.curved.extend(&others.curved);
    }

    /// The walls of those that take Nitsche's method.
    pub(crate) fn weak(&self, terms: &Terms) -> Vec<Wall> {
        let lists = [(&self.unfitted, false), (&self.curved, true)].into_iter();
        let lists = lists.filter(|(patches, _)| !patches.is_empty());
        lists
            .map(|(patches, is_curved)| terms.wall(patches.iter().copied(), is_curved))
            .collect()
    }
}

/// What a condition gives. `None` is zero.
#[derive(Debug)]
pub(crate) enum Data {
    /// The velocity g. On a free body, it is only the part that is not solved for. In a far flow,
    /// it is the disturbance.
    Dirichlet(Option<Function>),
    /// The pressure P outside.
    Neumann(Option<Function>),
    /// The wall's own velocity, which is taken like g, and the slip length.
    Slip {
        velocity: Option<Function>,
        length: f64,
    },
    Periodic,
}

impl<const D: usize> Segment<D> {
    /// What its condition gives when the bodies are in these states, as they are once a solve has found them.
    pub(crate) fn data_in(
        &self,
        problem: &Prepared<D>,
        states: &[State<D>],
        time: f64,
    ) -> Result<Data, Error> {
        let state = states[self.mesh.0].shifted(self.shift);
        let data = Data::new(problem, self.mesh, self.condition, &state, time)?;
        Ok(
            match (
                data,
                &problem.bodies[self.mesh.0].conditions[self.condition].kind,
            ) {
                (Data::Dirichlet(Some(g)), Kind::Velocity(_)) if self.shift != [0.0; D] => {
                    Data::Dirichlet(Some(carried(g, self.shift)?))
                }
                (data, _) => data,
            },
        )
    }

    /// Its patches, if it has a Dirichlet condition.
    pub(crate) fn dirichlet(&self) -> Option<&Patches> {
        matches!(self.data, Data::Dirichlet(_)).then_some(&self.patches)
    }

    pub(crate) fn patches(&self) -> impl Iterator<Item = usize> {
        let Patches {
            fitted,
            unfitted,
            curved,
        } = &self.patches;
        fitted.iter().chain(unfitted).chain(curved).copied()
    }

    /// The measure of the whole segment.
    pub(crate) fn ds(&self) -> Measure {
        ds.at(self.patches())
    }
}

impl<const D: usize> Boundary<D> {
    pub(crate) fn new(
        problem: &Prepared<D>,
        fluid: &Fluid<D>,
        states: &[State<D>],
        time: f64,
    ) -> Result<Self, Error> {
        let (mut segments, mut starts, mut firsts) = (Vec::new(), vec![0], Vec::new());
        for body in &problem.bodies {
            for image in fluid.overlay.images_of(body.id) {
                firsts.push(segments.len());
                for condition in 0..body.conditions.len() {
                    let mut segment = Segment {
                        mesh: body.id,
                        shift: fluid.overlay.shift_of(image),
                        condition,
                        data: Data::Periodic,
                        patches: Patches::default(),
                    };
                    segment.data = segment.data_in(problem, states, time)?;
                    segments.push(segment);
                }
            }
            starts.push(segments.len());
        }
        let mut owners = Vec::new();
        for (position, patch) in fluid.overlay.boundary().iter().enumerate() {
            let facet = fluid.user_facet(patch.mesh(), patch.facet());
            let condition = fluid.body_of(problem, patch.mesh()).governing[facet.0];
            owners.push(firsts[patch.mesh().0] + condition.expect("a wall has a condition"));
            segments[owners[position]].patches.add(fluid, position);
        }
        Ok(Self {
            segments,
            starts,
            owners,
        })
    }

    /// The segment that a patch belongs to.
    pub(crate) fn segment_of(&self, patch: usize) -> &Segment<D> {
        &self.segments[self.owners[patch]]
    }

    /// The segments of one body.
    pub(crate) fn of(&self, mesh: MeshId) -> &[Segment<D>] {
        &self.segments[self.range(mesh)]
    }

    /// All that the fluid touches of one body.
    pub(crate) fn patches_of(&self, mesh: MeshId) -> impl Iterator<Item = usize> {
        self.of(mesh).iter().flat_map(Segment::patches)
    }

    fn range(&self, mesh: MeshId) -> Range<usize> {
        self.starts[mesh.0]..self.starts[mesh.0 + 1]
    }
}

impl Data {
    /// What one condition of a body gives at a time, when the body is in this state.
    fn new<const D: usize>(
        problem: &Prepared<D>,
        mesh: MeshId,
        condition: usize,
        state: &State<D>,
        time: f64,
    ) -> Result<Self, Error> {
        let given = Self::given(problem, mesh, condition, state, time)?;
        Ok(match (given, far_velocity(problem, time)?) {
            (_, Some(_)) if problem.is_far(mesh, condition) => Self::Dirichlet(None),
            (Self::Dirichlet(g), Some(far)) => Self::Dirichlet(Some(disturbance::<D>(g, far)?)),
            (Self::Slip { velocity, length }, Some(far)) => Self::Slip {
                velocity: Some(disturbance::<D>(velocity, far)?),
                length,
            },
            (given, _) => given,
        })
    }

    fn given<const D: usize>(
        problem: &Prepared<D>,
        mesh: MeshId,
        condition: usize,
        state: &State<D>,
        time: f64,
    ) -> Result<Self, Error> {
        let (body, state) = (&problem.bodies[mesh.0], *state);
        let name = |quantity: &str| format!("the {quantity} on {}", body.label(condition));
        let velocity = |given: &Timed<Function>| shaped(given.at(time), 1, &name("velocity"));
        Ok(match &body.conditions[condition].kind {
            Kind::Open { pressure: None } => Self::Neumann(None),
            Kind::Open {
                pressure: Some(pressure),
            } => Self::Neumann(Some(shaped(pressure.at(time), 0, &name("pressure"))?)),
            Kind::Periodic => Self::Periodic,
            &Kind::Slip { length } => Self::Slip {
                velocity: rigid_velocity(state),
                length,
            },
            Kind::Velocity(given) => Self::Dirichlet(Some(velocity(given)?)),
            Kind::Wall { swim: None } => match &problem.wall_velocity {
                Some(given) if !body.motion.is_free() => Self::Dirichlet(Some(velocity(given)?)),
                _ => Self::Dirichlet(rigid_velocity(state)),
            },
            Kind::Wall { swim: Some(slip) } => {
                let slip = velocity(slip)?;
                // A function of the wrong dimension is refused here, and not as a NaN later.
                slip.at::<D>(&[])?;
                Self::Dirichlet(Some(swimming(slip, state).named(&name("slip"))))
            }
        })
    }
}

/// Whether a condition gives the fluid its body's rigid motion, and nothing else.
pub(crate) fn is_rigid<const D: usize>(
    problem: &Prepared<D>,
    mesh: MeshId,
    condition: usize,
) -> bool {
    let body = &problem.bodies[mesh.0];
    match body.conditions[condition].kind {
        Kind::Wall { swim: None } => problem.wall_velocity.is_none() || body.motion.is_free(),
        Kind::Wall { swim: Some(_) }
        | Kind::Velocity(_)
        | Kind::Open { .. }
        | Kind::Slip { .. }
        | Kind::Periodic => false,
    }
}

/// U + Ω × (x − centre), unless that is zero.
fn rigid_velocity<const D: usize>(state: State<D>) -> Option<Function> {
    let moves = state.velocity != [0.0; D] || state.spin != [0.0; 3];
    moves.then(|| Function::vector(move |x| state.velocity_at(x)).degree(1))
}

/// A wall's velocity plus a slip that is given in the body's own axes.
fn swimming<const D: usize>(slip: Function, state: State<D>) -> Function {
    let (rotation, inverse) = (state.pose.rotation, state.pose.rotation.inverse());
    Function::batched(1, move |points: &[[f64; D]], values| {
        let to_own_axes = |&x| inverse.apply(sub(x, state.centre));
        let own_points: Vec<_> = points.iter().map(to_own_axes).collect();
        let Ok(slips) = slip.at(&own_points) else {
            return values.fill(f64::NAN);
        };
        let count = points.len();
        for (i, &x) in points.iter().enumerate() {
            let slip = rotation.apply(from_fn(|c| slips[c * count + i]));
            let velocity = add(state.velocity_at(x), slip);
            for c in 0..D {
                values[c * count + i] = velocity[c];
            }
        }
    })
}

/// A velocity that is given where a body is, for its periodic image.
fn carried<const D: usize>(g: Function, shift: [f64; D]) -> Result<Function, Error> {
    g.at::<D>(&[])?;
    let carried = Function::batched(1, move |points: &[[f64; D]], values| {
        let at_body: Vec<_> = points.iter().map(|&x| sub(x, shift)).collect();
        match g.at(&at_body) {
            Ok(given) => values.copy_from_slice(&given),
            Err(_) => values.fill(f64::NAN),
        }
    });
    Ok(carried.named("the velocity on a body's periodic image"))
}

/// g − U, where no g is zero.
fn disturbance<const D: usize>(g: Option<Function>, far: Function) -> Result<Function, Error> {
    let g = g.unwrap_or_else(|| [0.0; D].into());
    g.at::<D>(&[]).and(far.at::<D>(&[]))?;
    let difference = Function::batched(1, move |points: &[[f64; D]], values| {
        let (Ok(g), Ok(far)) = (g.at(points), far.at(points)) else {
            return values.fill(f64::NAN);
        };
        for i in 0..values.len() {
            values[i] = g[i] - far[i];
        }
    });
    Ok(difference.named("a wall's velocity, less the far flow"))
}

/// The values of a vector function at some points.
pub(crate) fn vectors_at<const D: usize>(
    function: &Function,
    points: &[[f64; D]],
) -> Result<Vec<[f64; D]>, multimesh_form::Error> {
    let (values, count) = (function.at(points)?, points.len());
    Ok((0..count)
        .map(|i| from_fn(|c| values[c * count + i]))
        .collect())
}

/// The function under this name, if it has the rank: 0 for a scalar, 1 for a vector.
pub(crate) fn shaped(function: Function, rank: usize, name: &str) -> Result<Function, Error> {
    if function.rank() == rank {
        Ok(function.named(name))
    } else {
        Err(Error::Shape { name: name.into() })
    }
}
