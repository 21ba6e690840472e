//! The library's errors, traced back to the line of the case file that caused them.

use multimesh::{
    solver::{self, Kind},
    stokes::{self, BodyError},
};

use crate::{
    description::{Condition, Description, Mesh, SolverKind},
    error::Error,
    source::{Fault, Span},
    text,
    unsound::{self, Role, Unsound},
};

/// `noted` has the unsound values that formulas gave in the call that failed.
pub fn explain(case: &Description, error: &stokes::Error, noted: &[Unsound]) -> Error {
    if let Some(unsound) = unsound::cause(error, noted) {
        return case.source.diagnose(formula(unsound));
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
fn general_hint(error: &stokes::Error) -> &'static str {
    match error {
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
    match error {
        stokes::Error::Body { mesh, cause, .. } => {
            let mesh = case.meshes.get(mesh.0)?;
            let line = match cause {
                BodyError::Mesh(_) | BodyError::TooFineToRefine { .. } => None,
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
                Condition::Velocity(_)
                | Condition::Swim(_)
                | Condition::Outflow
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
        stokes::Error::TooCoarse { .. } => Some(case.meshes[0].shape.span),
        stokes::Error::Overlay(_) => case.meshes[1..].iter().find_map(wall),
        _ => None,
    }
}
