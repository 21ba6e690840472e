//! The library's errors, traced back to the line of the case file that caused them.

use multimesh::stokes::{BodyError, Error};

use crate::{
    case::{Case, Condition, Mesh},
    diagnostic::{Fault, Span},
    failure::Failure,
    functions::Unsound,
    summary,
};

/// `time` is the end of the step in which a run stopped, unless that was at its start.
pub fn explain(
    case: &Case,
    error: &Error,
    unsound: Option<&Unsound>,
    time: Option<f64>,
) -> Failure {
    if let Some(unsound) = unsound {
        return case.source.diagnose(formula(unsound)).into();
    }
    let message = match time {
        Some(time) => format!("in the step to t = {}: {error}", summary::number(time)),
        None => error.to_string(),
    };
    if !error.is_bad_input() {
        return Failure::Run(message);
    }
    // The library gives the way out after the last semicolon. A name, in backticks, may have one too.
    let parts = message
        .rsplit_once("; ")
        .filter(|(_, way_out)| way_out.matches('`').count() % 2 == 0);
    let (cause, way_out) = parts.unwrap_or((&message, way_out(error)));
    case.source
        .diagnose(Fault::new(place(case, error), cause, way_out))
        .into()
}

fn formula(
    Unsound {
        span,
        value,
        point,
        time,
        derived,
    }: &Unsound,
) -> Fault {
    let mut cause = format!(
        "{} formula gives {value}",
        if *derived {
            "a derivative of this"
        } else {
            "this"
        }
    );
    if !point.is_empty() {
        cause += &format!(" at {}", summary::tuple(point));
    }
    if let Some(time) = time {
        cause += &format!(" when t = {}", summary::number(*time));
    }
    Fault::new(
        *span,
        cause,
        "make it a finite number there: look for a division by zero, or a root or logarithm of a negative number",
    )
}

fn way_out(error: &Error) -> &'static str {
    match error {
        Error::Parameter { .. } | Error::Degrees { .. } => "change it, or leave it to its default",
        Error::Body { .. } => "check this mesh's boundaries, place and motion",
        _ => "check the sizes and places of the meshes, and the units",
    }
}

fn place(case: &Case, error: &Error) -> Option<Span> {
    let mut boundaries = case
        .meshes
        .iter()
        .flat_map(|mesh| mesh.boundaries.iter().map(move |boundary| (mesh, boundary)));
    let motion = |mesh: &Mesh| mesh.motion.as_ref().map(|motion| motion.span);
    let wall = |mesh: &Mesh| mesh.boundaries.first().map(|boundary| boundary.name.span);
    match error {
        Error::Body { mesh, cause, .. } => {
            let mesh = case.meshes.get(mesh.0)?;
            let line = match cause {
                BodyError::Mesh(_) => None,
                BodyError::Walls(_) => wall(mesh),
                _ => motion(mesh),
            };
            line.or(Some(mesh.shape.span))
        }
        Error::NoWall { .. } => boundaries
            .find(|(_, boundary)| boundary.condition.is_open())
            .map(|(_, boundary)| boundary.name.span),
        Error::Sealed {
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
            let driver = exact
                .or(motion(mesh))
                .filter(|_| boundary.condition == Condition::Wall);
            driver.or(Some(boundary.name.span))
        }
        Error::Parameter { name: key, .. } => {
            let text = &case.source.text;
            let assigned = |&(start, _): &(usize, &str)| {
                text[start + key.len()..].trim_start().starts_with('=')
            };
            text.match_indices(key)
                .find(assigned)
                .map(|(start, _)| (start..start + key.len()).into())
        }
        Error::TooCoarse { .. } => Some(case.meshes[0].shape.span),
        Error::Overlay(_) => case.meshes[1..].iter().find_map(wall),
        _ => None,
    }
}
