//! What the pictures show.

use multimesh::{geometry::Bounds, mesh::FacetId, plot::Slice, prelude::*};

use crate::{description::Description, error::Error, problem::point, source::Spanned};

pub fn slice(case: &Description) -> Slice {
    match &case.output.slice {
        Some(Spanned { value, .. }) => [Slice::X, Slice::Y, Slice::Z][value.axis](value.at),
        None => Slice::Auto,
    }
}

/// The `view`, if there is one.
pub fn region<const D: usize>(case: &Description) -> Option<Bounds<D>> {
    let [min, max] = case.output.view.as_ref()?.each_ref().map(point);
    Some(Bounds { min, max })
}

/// Refuses a plane that misses the background now, and not after the solve.
pub fn check_slice<const D: usize>(case: &Description, overlay: &Overlay<D>) -> Result<(), Error> {
    let Some(Spanned { value, span }) = &case.output.slice else {
        return Ok(());
    };
    let background = overlay.mesh(MeshId(0));
    let bounds = background
        .outline_facets()
        .fold(Bounds::EMPTY, |all, facet| {
            all.union(&background.facet(FacetId(facet)).bounds())
        });
    let (low, high) = (bounds.min[value.axis], bounds.max[value.axis]);
    if (low..=high).contains(&value.at) {
        return Ok(());
    }
    let hint = match case.is_unbounded() {
        true => "choose an `at` near the bodies".to_owned(),
        false => format!("choose `at` from {low:?} to {high:?}"),
    };
    Err(case.refuse(*span, "the `slice` misses the background", hint))
}
