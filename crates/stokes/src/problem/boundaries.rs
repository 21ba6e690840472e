//! Which condition holds on each facet of a body, and whether it can.

use multimesh_mesh::{FacetId, Mesh};

use super::body::Source;
use super::condition::Kind;
use super::faceting::sagitta;
use super::prepared::NamedCondition;
use crate::{Body, BodyError, Condition};

/// The boundaries that shapes give their meshes.
const BODY: &str = "body";
pub(super) const FAR: &str = "far";
const WALL: &str = "wall";

/// A facet is of a flat wall if its sagitta is below this share of it, as in single precision.
const FLAT: f64 = 1e-5;

/// A body's conditions, and which holds on each facet. What is not listed is a wall on the background
/// and on a shape, and an interface on any other mesh.
pub(super) fn conditions_of<const D: usize>(
    body: &Body<D>,
    mesh: &Mesh<D>,
    is_background: bool,
) -> Result<(Vec<NamedCondition>, Vec<Option<usize>>), multimesh_mesh::Error> {
    let mut listed = body.conditions.clone();
    let whole = match body.source {
        Source::Solid(_) => Some(BODY),
        Source::Mesh(_) | Source::Container(_) => body.unbounded().map(|_| FAR),
    };
    if let Some(whole) = whole.filter(|&whole| listed.iter().all(|(name, _)| name != whole)) {
        listed.push((whole.into(), Condition::wall()));
    }
    // It may be a whole surface, of which the other boundaries are parts.
    let yielding = whole.or(mesh.immersed().map(|_| WALL));
    let rank = |index: usize| {
        let (name, condition) = &listed[index];
        (Some(name.as_str()) != yielding, condition.0.precedence())
    };
    let mut governing = vec![None; mesh.facet_count()];
    for (index, (name, _)) in listed.iter().enumerate() {
        for facet in mesh.boundary(name)? {
            if governing[facet.0].is_none_or(|other| rank(other) <= rank(index)) {
                governing[facet.0] = Some(index);
            }
        }
    }
    let named = |(name, condition): (String, Condition)| NamedCondition {
        name: Some(name),
        kind: condition.0,
    };
    let mut conditions: Vec<_> = listed.into_iter().map(named).collect();
    if is_background {
        for condition in &mut governing[mesh.outline_facets()] {
            condition.get_or_insert(conditions.len());
        }
        conditions.push(NamedCondition {
            name: None,
            kind: Kind::Wall { swim: None },
        });
    }
    Ok((conditions, governing))
}

/// The mesh with the body's periodic boundaries joined, and no others.
pub(super) fn with_periodic_sides<const D: usize>(
    body: &Body<D>,
    mesh: &Mesh<D>,
    is_background: bool,
) -> Result<Mesh<D>, BodyError> {
    let listed = body.conditions.iter();
    let periodic = listed.filter(|(_, condition)| matches!(condition.0, Kind::Periodic));
    let names: Vec<_> = periodic.map(|(name, _)| name.as_str()).collect();
    if !names.is_empty()
        && (!is_background || mesh.immersed().is_some() || body.unbounded().is_some())
    {
        return Err(BodyError::CannotBePeriodic);
    }
    Ok(mesh.with_periodic(&names)?)
}

/// Slip needs a length that is not negative, and the wall's true normal.
pub(super) fn require_sound_slip<const D: usize>(
    body: &Body<D>,
    mesh: &Mesh<D>,
    conditions: &[NamedCondition],
    governing: &[Option<usize>],
) -> Result<(), BodyError> {
    let length = |condition: &NamedCondition| match condition.kind {
        Kind::Slip { length } => Some(length),
        Kind::Open { .. } | Kind::Velocity(_) | Kind::Wall { .. } | Kind::Periodic => None,
    };
    if let Some(length) = conditions
        .iter()
        .filter_map(length)
        .find(|x| x.is_nan() || *x < 0.0)
    {
        return Err(BodyError::SlipLength { length });
    }
    let is_exact = match body.source {
        Source::Mesh(_) => mesh.is_curved(),
        Source::Solid(_) | Source::Container(_) => D == 2 || mesh.immersed().is_none(),
    };
    if is_exact || body.is_faceted {
        return Ok(());
    }
    for (index, facet) in mesh.outline_facets().enumerate() {
        let (shape, condition) = (mesh.facet(FacetId(facet)), governing[facet]);
        if condition.is_some_and(|condition| length(&conditions[condition]).is_some())
            && sagitta(mesh.outline(), index) > FLAT * shape.diameter()
        {
            let near = shape.centroid().to_vec();
            return Err(BodyError::SlipOnFacets { near });
        }
    }
    Ok(())
}
