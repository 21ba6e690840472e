//! The library's errors, traced back to the line of the case file that caused them.

use multimesh::{
    mesh,
    solver::{self, Kind},
    stokes::{self, BodyError},
};
use multimesh_formula::spelling;

use crate::{
    description::{Boundary, Condition, Description, Mesh, SolverKind},
    error::Error,
    shapes,
    source::{Fault, Span},
    text,
    unsound::{self, Role, Unsound},
};

/// `noted` has the unsound values that formulas gave in the call that failed.
pub fn explain(case: &Description, error: &stokes::Error, noted: &[Unsound]) -> Error {
    if let Some(unsound) = unsound::cause(error, noted) {
        return case.source.diagnose(formula(unsound));
    }
    if let Some(fault) = unknown_boundary(case, error) {
        return case.source.diagnose(fault);
    }
    let reason = error.reason();
    if is_of_iterative_solver(case, error) {
        let direct = "set `kind = \"direct\"` under [solver], which takes more memory";
        let otherwise = error.hint().map(|hint| format!("; or else {hint}"));
        let hint = direct.to_owned() + &otherwise.unwrap_or_default();
        return Error::failed(&reason, Some(&hint));
    }
    if !error.is_bad_input() {
        return Error::failed(&reason, error.hint());
    }
    let hint = error.hint().unwrap_or(general_hint(error));
    case.source
        .diagnose(Fault::new(place(case, error), reason, hint))
}

/// The same for a resistance, in which the library takes every solid as free.
pub fn of_resistance(case: &Description, error: &stokes::Error) -> Error {
    let background = case.meshes[0].shape.span;
    match error {
        stokes::Error::NetForceInPlane => case.refuse(
            background,
            "in the whole plane there is no resistance, as a net force on the fluid has no solution (Stokes's paradox)",
            "use the \"half-plane\", or a container of finite size",
        ),
        stokes::Error::NoSolid => case.refuse(
            background,
            error.reason(),
            "add a [[mesh]] with a `solid`, or list the wall of a mesh that has one",
        ),
        stokes::Error::Body { mesh, name, cause: BodyError::FreeOutsideFluid, .. } => case.refuse(
            case.meshes[mesh.0].shape.span,
            format!("mesh `{name}` touches or overlaps a wall or another solid, so its resistance is not finite"),
            "move it clear",
        ),
        stokes::Error::Body { mesh, name, cause: BodyError::FreeWithoutSolid, .. } => case.refuse(
            case.meshes[mesh.0].shape.span,
            format!("mesh `{name}` has no resistance, as its walls do not close round a solid"),
            "close them, or make them a part of the background",
        ),
        _ => explain(case, error, &[]),
    }
}

/// The boundaries of a shape are known only to the library, which meshes it.
fn unknown_boundary(case: &Description, error: &stokes::Error) -> Option<Fault> {
    let stokes::Error::Body {
        mesh,
        name: owner,
        cause: BodyError::Mesh(mesh::Error::UnknownBoundary { name, known, .. }),
        ..
    } = error
    else {
        return None;
    };
    let known: Vec<_> = known.iter().map(String::as_str).collect();
    Some(Fault::new(
        listed(case.meshes.get(mesh.0)?, name)?.name.span,
        format!("mesh `{owner}` has no boundary `{name}`"),
        spelling::hint(name, &known),
    ))
}

fn listed<'a>(mesh: &'a Mesh, name: &str) -> Option<&'a Boundary> {
    mesh.boundaries
        .iter()
        .find(|boundary| boundary.name.value == name)
}

/// Whether the iterative solver failed, and the direct one has not been tried.
fn is_of_iterative_solver(case: &Description, error: &stokes::Error) -> bool {
    match error {
        stokes::Error::Solver(solver::Error::NotConverged { kind, .. }) => *kind == Kind::Iterative,
        stokes::Error::Solver(solver::Error::Singular) => case.solver.kind == SolverKind::Iterative,
        _ => false,
    }
}

fn formula(unsound: &Unsound) -> Fault {
    let which = if unsound.role == Role::Derived {
        "a derivative of this"
    } else {
        "this"
    };
    let mut reason = format!("{which} formula gives {}", unsound.value);
    if !unsound.uniform {
        reason += &format!(" at {}", text::tuple(&unsound.point));
    }
    if !unsound.steady {
        reason += &format!(" when t = {}", text::number(unsound.time));
    }
    Fault::new(
        unsound.span,
        reason,
        "make it a finite number there: look for a division by zero, or a root or logarithm of a negative number",
    )
}

/// For an error that has no hint of its own.
fn general_hint(error: &stokes::Error) -> &str {
    match error {
        stokes::Error::Body {
            cause: BodyError::Shape(error),
            ..
        } => shapes::hint(error),
        stokes::Error::Parameter { .. } | stokes::Error::Degrees { .. } => {
            "change it, or leave it to its default"
        }
        stokes::Error::Body { .. } => "check this mesh's boundaries, place and motion",
        _ => "check the sizes and places of the meshes, and the units",
    }
}

fn place(case: &Description, error: &stokes::Error) -> Option<Span> {
    let mut boundaries = case
        .meshes
        .iter()
        .flat_map(|mesh| mesh.boundaries.iter().map(move |boundary| (mesh, boundary)));
    let motion = |mesh: &Mesh| mesh.motion.as_ref().map(|motion| motion.span);
    let wall = |mesh: &Mesh| mesh.boundaries.first().map(|boundary| boundary.name.span);
    let background = &case.meshes[0];
    let on_background = |name| listed(background, name).map(|boundary| boundary.name.span);
    match error {
        stokes::Error::Body { mesh, cause, .. } => {
            let mesh = case.meshes.get(mesh.0)?;
            let with = |is_meant: fn(&Condition) -> bool| {
                let mut own = mesh.boundaries.iter();
                own.find(|boundary| is_meant(&boundary.condition))
                    .map(|boundary| boundary.name.span)
            };
            let line = match cause {
                BodyError::Mesh(mesh::Error::NoPeriodicPartner { name, .. })
                | BodyError::Mesh(mesh::Error::PeriodicMismatch {
                    names: [name, _], ..
                }) => listed(mesh, name).map(|boundary| boundary.name.span),
                BodyError::CannotBePeriodic => with(|condition| *condition == Condition::Periodic),
                BodyError::SlipOnFacets { .. } | BodyError::SlippingFloor => {
                    with(|condition| matches!(condition, Condition::Slip(_)))
                }
                BodyError::Mesh(_) | BodyError::Shape(_) | BodyError::TooFineToRefine { .. } => {
                    None
                }
                BodyError::OpenInUnboundedFluid => with(Condition::is_open)
                    .or(listed(mesh, "far").map(|boundary| boundary.name.span)),
                BodyError::Walls(_) => wall(mesh),
                _ => motion(mesh),
            };
            line.or(Some(mesh.shape.span))
        }
        stokes::Error::NoWall { .. } => boundaries
            .find(|(_, boundary)| boundary.condition.is_open())
            .map(|(_, boundary)| boundary.name.span),
        stokes::Error::Sealed {
            boundaries: named, ..
        } => {
            let found = boundaries.find(|(mesh, boundary)| {
                named.iter().any(|named| {
                    named.mesh_name == mesh.name.value
                        && named.name.as_ref() == Some(&boundary.name.value)
                })
            });
            let exact = case.exact.as_ref().map(|exact| exact.velocity.span);
            let Some((mesh, boundary)) = found else {
                return exact.or(Some(case.meshes[0].shape.span));
            };
            let driver = match boundary.condition {
                Condition::Wall => exact.or(motion(mesh)),
                Condition::Slip(_) => motion(mesh),
                Condition::Velocity(_)
                | Condition::Swim(_)
                | Condition::Outflow
                | Condition::Periodic
                | Condition::Pressure(_) => None,
            };
            driver.or(Some(boundary.name.span))
        }
        stokes::Error::Parameter { name: key, .. } => {
            let text = &case.source.text;
            let assigned = |&(start, _): &(usize, &str)| {
                text[start + key.len()..].trim_start().starts_with('=')
            };
            text.match_indices(key)
                .find(assigned)
                .map(|(start, _)| (start..start + key.len()).into())
        }
        stokes::Error::FarFlow { .. } => on_background("far"),
        stokes::Error::FloorAgainstFarFlow => on_background("floor").or(on_background("far")),
        stokes::Error::ForceAtInfinity => case.force().map(|force| force.span),
        stokes::Error::GradientAcrossPeriods | stokes::Error::GradientUnresisted => case
            .flow
            .pressure_gradient
            .as_ref()
            .map(|gradient| gradient.span),
        stokes::Error::NetForceInPlane
        | stokes::Error::TooCoarse { .. }
        | stokes::Error::FluidTurnsFreely
        | stokes::Error::NoResistance { .. } => Some(case.meshes[0].shape.span),
        stokes::Error::Overlay(_) => case.meshes[1..].iter().find_map(wall),
        _ => None,
    }
}
