//! From what a file lists to a simplicial mesh.

use std::{
    array::from_fn,
    collections::{BTreeMap, HashSet},
};

use super::{
    Gmsh, Group, Warning,
    cursor::Cursor,
    curves::{self, Curves},
    face::CurvedElement,
    listing::{Element, Listing, Node},
    shape::{MAX_CORNERS, Shape},
    solids::{self, Diagonals},
};
use crate::Error;

/// How far z may vary in a 2D mesh, relative to its width. CAD kernels leave noise below this,
/// and a tilt this small changes no length by as much as a rounding error.
const FLATNESS: f64 = 1e-8;

/// The most facets in all groups together. A facet counts once for each of its groups, so the
/// file's size alone does not bound this.
const MAX_GROUP_FACETS: usize = 50_000_000;

/// Marks a node that is no cell's corner, and pads a list of corners.
const UNUSED: u32 = u32::MAX;

type Corners = [u32; MAX_CORNERS];

pub(super) fn build(mut listing: Listing, cursor: &Cursor) -> Result<Gmsh, Error> {
    let has_volume = !listing.entities[3].is_empty();
    let dimension = match listing
        .elements
        .iter()
        .rposition(|elements| !elements.is_empty())
    {
        None => return Err(Error::Empty),
        Some(0 | 1) => {
            return Err(Error::OnlyBoundary {
                dimension: 2 + usize::from(has_volume),
            });
        }
        Some(dimension) => dimension,
    };
    if listing.lacks_a_partition(dimension) {
        return Err(Error::OnePartition);
    }
    let nodes = Nodes::new(std::mem::take(&mut listing.nodes), cursor)?;

    let mut vertex_of = vec![UNUSED; nodes.sorted.len()];
    let mut seen = HashSet::with_capacity(listing.elements[dimension].len());
    let mut elements = Vec::new();
    for element in &listing.elements[dimension] {
        let corners = nodes.corners(&listing, element)?;
        if seen.insert(sorted(corners)) {
            elements.push((element, corners));
            for &node in &corners[..element.kind.shape.corners()] {
                vertex_of[node as usize] = 0;
            }
        }
    }
    drop(seen);
    let mut points = Vec::new();
    for (node, vertex) in nodes.sorted.iter().zip(&mut vertex_of) {
        if *vertex != UNUSED {
            *vertex = points.len() as u32;
            points.push(node.point);
        }
    }
    for (_, corners) in &mut elements {
        *corners = renumber(*corners, &vertex_of);
    }

    let mut mesh = Gmsh {
        dimension,
        vertices: Vec::new(),
        cells: Vec::new(),
        cell_tags: Vec::new(),
        groups: Vec::new(),
        curves: Curves::default(),
        warnings: Vec::new(),
    };
    if dimension == 2 {
        check_flat(&points, has_volume, &mut mesh.warnings)?;
    }
    if listing.periodic {
        mesh.warnings.push(Warning::PeriodicDropped);
    }
    let shapes = elements
        .iter()
        .map(|(element, corners)| (element.kind.shape, &corners[..element.kind.shape.corners()]));
    let diagonals = Diagonals::new(shapes.clone(), points.len());
    for (element, corners) in &elements {
        let corners = &corners[..element.kind.shape.corners()];
        if !add_cells(&mut mesh, element, corners, &diagonals, &mut points) {
            return Err(unsplit(element, cursor));
        }
    }
    mesh.vertices = points
        .iter()
        .flat_map(|point| &point[..dimension])
        .copied()
        .collect();
    if elements.iter().any(|(element, _)| element.kind.order > 1) {
        let split = |corners: &[u32]| facets_of(corners, &diagonals, &points);
        for (facet, side) in curves::boundary(shapes, split) {
            let (element, corners) = &elements[side.element];
            if element.kind.order > 1 {
                let element = nodes.curved(&listing, element)?;
                mesh.curves.add(facet, side.index, &element, corners);
            }
        }
    }
    add_groups(&mut mesh, &listing, |facet| {
        let corners = renumber(nodes.corners(&listing, facet)?, &vertex_of);
        Ok(facets_of(
            &corners[..facet.kind.shape.corners()],
            &diagonals,
            &points,
        ))
    })?;
    Ok(mesh)
}

/// Adds the simplices of an element, and tells whether it has any.
fn add_cells(
    mesh: &mut Gmsh,
    element: &Element,
    corners: &[u32],
    diagonals: &Option<Diagonals>,
    points: &mut Vec<[f64; 3]>,
) -> bool {
    let cells = &mut mesh.cells;
    let added = match (element.kind.shape, diagonals) {
        (Shape::Quadrilateral, _) => split(from_fn(|i| corners[i]), points, cells),
        (shape @ (Shape::Pyramid | Shape::Prism | Shape::Hexahedron), Some(diagonals)) => {
            solids::split(shape, corners, diagonals, points, cells)
        }
        _ => {
            cells.extend(corners);
            true
        }
    };
    let count = cells.len() / (mesh.dimension + 1);
    mesh.cell_tags.resize(count, element.tag);
    added
}

/// The error for an element that has no simplices.
fn unsplit(element: &Element, cursor: &Cursor) -> Error {
    let (location, tag) = (cursor.locate(element.offset), element.tag);
    match element.kind.shape {
        Shape::Quadrilateral => Error::Quadrilateral { location, tag },
        _ => Error::BadCells {
            tags: vec![tag],
            problem: format!(
                "{location}, in section $Elements: element {tag} is twisted or flat, \
                 so it cannot be split into tetrahedra"
            ),
        },
    }
}

/// The simplices of a boundary element, padded. There are none if it can be on no cell.
fn facets_of(corners: &[u32], diagonals: &Option<Diagonals>, points: &[[f64; 3]]) -> Vec<[u32; 3]> {
    match (corners, diagonals) {
        _ if corners.contains(&UNUSED) => Vec::new(),
        (&[a, b], _) => vec![[a, b, UNUSED]],
        (&[a, b, c], _) => vec![[a, b, c]],
        (&[a, b, c, d], Some(diagonals)) => diagonals.split([a, b, c, d], points).collect(),
        _ => Vec::new(),
    }
}

/// The nodes, in the order of their tags. The limit on the file's size keeps their count in `u32`.
struct Nodes<'a> {
    sorted: Vec<Node>,
    cursor: &'a Cursor<'a>,
}

impl<'a> Nodes<'a> {
    fn new(mut sorted: Vec<Node>, cursor: &'a Cursor<'a>) -> Result<Self, Error> {
        sorted.sort_by_key(|node| node.tag);
        if let Some([_, node]) = sorted
            .windows(2)
            .find(|w| w[0].tag == w[1].tag && w[0].point != w[1].point)
        {
            return Err(Error::Malformed {
                location: cursor.locate(node.offset),
                section: "Nodes".into(),
                problem: format!("node {} is listed twice, at different points", node.tag),
            });
        }
        sorted.dedup_by_key(|node| node.tag);
        Ok(Self { sorted, cursor })
    }

    fn find(&self, tag: u64) -> Option<usize> {
        // Tags nearly always run without gaps.
        let guess = tag.wrapping_sub(self.sorted.first()?.tag) as usize;
        if self.sorted.get(guess).is_some_and(|node| node.tag == tag) {
            return Some(guess);
        }
        self.sorted.binary_search_by_key(&tag, |node| node.tag).ok()
    }

    fn of(&self, element: &Element, tag: u64) -> Result<usize, Error> {
        self.find(tag).ok_or_else(|| Error::Malformed {
            location: self.cursor.locate(element.offset),
            section: "Elements".into(),
            problem: format!(
                "element {} has node {tag}, which is not in $Nodes",
                element.tag
            ),
        })
    }

    fn corners(&self, listing: &Listing, element: &Element) -> Result<Corners, Error> {
        let mut corners = [UNUSED; MAX_CORNERS];
        let tags = &listing.node_tags(element)[..element.kind.shape.corners()];
        for (corner, &tag) in corners.iter_mut().zip(tags) {
            *corner = self.of(element, tag)? as u32;
        }
        Ok(corners)
    }

    fn curved(&self, listing: &Listing, element: &Element) -> Result<CurvedElement, Error> {
        let point = |&tag: &u64| Ok(self.sorted[self.of(element, tag)?].point);
        let nodes = listing.node_tags(element).iter().map(point);
        Ok(CurvedElement {
            kind: element.kind,
            nodes: nodes.collect::<Result<_, Error>>()?,
        })
    }
}

fn sorted<const N: usize>(mut corners: [u32; N]) -> [u32; N] {
    corners.sort_unstable();
    corners
}

fn renumber(corners: Corners, vertex_of: &[u32]) -> Corners {
    corners.map(|node| vertex_of.get(node as usize).copied().unwrap_or(UNUSED))
}

fn check_flat(
    points: &[[f64; 3]],
    has_volume: bool,
    warnings: &mut Vec<Warning>,
) -> Result<(), Error> {
    let [x, y, (low, high)] = [0, 1, 2].map(|axis| {
        points.iter().fold((f64::MAX, f64::MIN), |(low, high), p| {
            (low.min(p[axis]), high.max(p[axis]))
        })
    });
    let slack = FLATNESS * (x.1 - x.0).max(y.1 - y.0);
    if high - low > slack + 4.0 * f64::EPSILON * high.abs() {
        return Err(match has_volume {
            true => Error::OnlyBoundary { dimension: 3 },
            false => Error::NotFlat { low, high },
        });
    }
    if low.abs() > slack {
        warnings.push(Warning::HeightDropped { z: low });
    }
    if has_volume {
        warnings.push(Warning::VolumeNotSaved);
    }
    Ok(())
}

/// Appends the triangles of a quadrilateral to `cells`, and tells whether it has any.
///
/// A diagonal lies inside if its two triangles turn the same way. Where both do, as in a convex
/// quadrilateral, the one that gives the fatter triangles is taken.
fn split(corners: [u32; 4], points: &[[f64; 3]], cells: &mut Vec<u32>) -> bool {
    let from = |first: usize| [0, 1, 2, 3].map(|i| corners[(first + i) % 4]);
    // Some programs write a triangle as a quadrilateral with one corner twice.
    if let Some([_, a, b, c]) = (0..4).map(from).find(|turned| turned[0] == turned[1]) {
        cells.extend([a, b, c]);
        return true;
    }
    let fatness = |turned: [u32; 4]| {
        let [a, b, c, d] = turned.map(|vertex| points[vertex as usize]);
        let [b, c, d] = [b, c, d].map(|p| [p[0] - a[0], p[1] - a[1]]);
        let (left, right) = (b[0] * c[1] - b[1] * c[0], c[0] * d[1] - c[1] * d[0]);
        let inside = (left > 0.0 && right > 0.0) || (left < 0.0 && right < 0.0);
        inside.then(|| left.abs().min(right.abs()) / (c[0] * c[0] + c[1] * c[1]))
    };
    let [a, b, c, d] = match (fatness(from(0)), fatness(from(1))) {
        (None, None) => return false,
        (first, second) => from(usize::from(second > first)),
    };
    cells.extend([a, b, c, a, c, d]);
    true
}

fn add_groups(
    mesh: &mut Gmsh,
    listing: &Listing,
    simplices_of: impl Fn(&Element) -> Result<Vec<[u32; 3]>, Error>,
) -> Result<(), Error> {
    #[derive(Default)]
    struct Members {
        facets: Vec<u32>,
        seen: HashSet<[u32; 3]>,
        stray: usize,
    }
    let dimension = mesh.dimension;
    let facets = &listing.elements[dimension - 1];
    let groups_of = |facet: &Element| {
        listing.entities[dimension - 1]
            .get(&facet.entity)
            .map_or(&[][..], Vec::as_slice)
    };
    if facets
        .iter()
        .map(|facet| groups_of(facet).len())
        .fold(0, usize::saturating_add)
        > MAX_GROUP_FACETS
    {
        return Err(Error::TooLarge {
            what: "facets in its physical groups",
            limit: MAX_GROUP_FACETS,
        });
    }
    let mut groups = BTreeMap::<u32, Members>::new();
    for facet in facets.iter().filter(|facet| !groups_of(facet).is_empty()) {
        let simplices = simplices_of(facet)?;
        for &number in groups_of(facet) {
            let members = groups.entry(number).or_default();
            members.stray += usize::from(simplices.is_empty());
            for &corners in &simplices {
                if members.seen.insert(sorted(corners)) {
                    members.facets.extend(&corners[..dimension]);
                }
            }
        }
    }
    for (number, Members { facets, stray, .. }) in groups {
        if stray > 0 {
            mesh.warnings.push(Warning::StrayFacets {
                group: number,
                count: stray,
            });
        }
        if !facets.is_empty() {
            let name = listing.names[dimension - 1].get(&number).cloned();
            mesh.groups.push(Group {
                name,
                number,
                facets,
            });
        }
    }
    Ok(())
}
