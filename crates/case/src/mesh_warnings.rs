//! What is doubtful in a file's mesh, given the boundaries that the case lists for it.

use std::collections::BTreeMap;

use multimesh::{
    geometry::Bounds,
    mesh::{FacetId, Mesh},
};

use crate::{
    description::{self, Boundary, Condition},
    text,
};

/// The most pairs of groups that a warning names. It counts the rest.
const NAMED_PAIRS: usize = 5;

/// The kind and the text of each warning. `seams` are the mesh's [own](Mesh::seams).
pub fn of<const D: usize>(
    given: &description::Mesh,
    mesh: &Mesh<D>,
    seams: &[[FacetId; 2]],
    is_background: bool,
) -> impl Iterator<Item = (&'static str, String)> {
    let governing = governing(&given.boundaries, mesh);
    // A condition on either side shows that the slit is meant.
    let unlisted: Vec<_> = seams
        .iter()
        .filter(|sides| sides.iter().all(|facet| governing[facet.0].is_none()))
        .map(|&[facet, _]| facet)
        .collect();
    let seam = open_seam(mesh, &unlisted, is_background);
    let shared = shared_facets(&given.boundaries, mesh, &governing);
    let kinds = [("seam", seam), ("groups", shared)].into_iter();
    kinds.filter_map(|(kind, text)| Some((kind, text?)))
}

/// For each boundary facet, the listed boundary whose condition holds on it. As in the library, the
/// higher precedence wins, and of equals the later.
fn governing<const D: usize>(listed: &[Boundary], mesh: &Mesh<D>) -> Vec<Option<usize>> {
    let precedence = |index: usize| match listed[index].condition {
        Condition::Outflow | Condition::Pressure(_) => 0,
        Condition::Slip(length) if length > 0.0 => 1,
        Condition::Velocity(_) => 2,
        Condition::Wall | Condition::Swim(_) | Condition::Slip(_) => 3,
        Condition::Periodic => 4,
    };
    let mut governing = vec![None; mesh.boundary_facets().len()];
    for (index, boundary) in listed.iter().enumerate() {
        for facet in facets(mesh, boundary) {
            if governing[facet.0].is_none_or(|other| precedence(other) <= precedence(index)) {
                governing[facet.0] = Some(index);
            }
        }
    }
    governing
}

fn facets<'a, const D: usize>(mesh: &'a Mesh<D>, boundary: &Boundary) -> &'a [FacetId] {
    mesh.boundary(&boundary.name.value).unwrap_or_default()
}

/// A seam is not joined, since one that is not listed is a wall of the background, and may be meant.
fn open_seam<const D: usize>(
    mesh: &Mesh<D>,
    seam: &[FacetId],
    is_background: bool,
) -> Option<String> {
    let first = mesh.facet(*seam.first()?).centroid();
    let bounds = seam.iter().fold(Bounds::EMPTY, |all, &facet| {
        all.union(&mesh.facet(facet).bounds())
    });
    let (effect, if_meant) = match is_background {
        true => (
            "it acts as a wall",
            "; if a slit is meant, list it as a boundary",
        ),
        false => (
            "its sides are not joined to each other, and the flow there is not reliable",
            "",
        ),
    };
    Some(format!(
        "the mesh has a seam of unmerged or hanging nodes at {} ({} in all, from {} to {}), so {effect}; \
         join the pieces in Gmsh with `BooleanFragments` or `Coherence`, and mesh again{if_meant}",
        text::tuple(&first),
        count(seam.len()),
        text::tuple(&bounds.min),
        text::tuple(&bounds.max),
    ))
}

fn shared_facets<const D: usize>(
    listed: &[Boundary],
    mesh: &Mesh<D>,
    governing: &[Option<usize>],
) -> Option<String> {
    // How many facets each group loses to each other.
    let mut lost = BTreeMap::<[usize; 2], usize>::new();
    for (loser, boundary) in listed.iter().enumerate() {
        let winners = facets(mesh, boundary).iter().filter_map(|f| governing[f.0]);
        for winner in winners.filter(|&winner| winner != loser) {
            *lost.entry([loser, winner]).or_default() += 1;
        }
    }
    let mut clauses = Vec::new();
    for (pair, &facets) in lost.iter().take(NAMED_PAIRS) {
        let [loser, winner] = pair.map(|index| &listed[index].name.value);
        clauses.push(format!(
            "`{loser}` and `{winner}` share {}, where `{winner}` wins",
            count(facets)
        ));
    }
    if lost.len() > NAMED_PAIRS {
        clauses.push(format!(
            "{} pairs of groups in all share facets",
            lost.len()
        ));
    }
    (!clauses.is_empty()).then(|| {
        format!(
            "the listed groups {}; put each facet in only one of the groups that are listed",
            clauses.join("; ")
        )
    })
}

fn count(facets: usize) -> String {
    format!("{facets} facet{}", if facets == 1 { "" } else { "s" })
}
