//! From what a file lists to a simplicial mesh.

use std::collections::{BTreeMap, HashSet};

use super::{
    Gmsh, Group, Warning,
    cursor::Cursor,
    listing::{Element, Listing, Node},
    shape::Shape,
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
    let mut seen = HashSet::new();
    let mut elements = Vec::new();
    for element in &listing.elements[dimension] {
        let corners = nodes.corners(element)?;
        if seen.insert(sorted(corners)) {
            elements.push((element, corners));
            for &node in &corners[..element.shape.corners()] {
                vertex_of[node as usize] = 0;
            }
        }
    }
    let mut points = Vec::new();
    for (node, vertex) in nodes.sorted.iter().zip(&mut vertex_of) {
        if *vertex != UNUSED {
            *vertex = points.len() as u32;
            points.push(node.point);
        }
    }

    let mut mesh = Gmsh {
        dimension,
        vertices: points
            .iter()
            .flat_map(|point| &point[..dimension])
            .copied()
            .collect(),
        cells: Vec::new(),
        cell_tags: Vec::new(),
        groups: Vec::new(),
        warnings: Vec::new(),
    };
    if dimension == 2 {
        check_flat(&points, has_volume, &mut mesh.warnings)?;
    }
    if elements.iter().any(|(element, _)| element.higher_order) {
        mesh.warnings.push(Warning::CurvatureDropped);
    }
    for (element, corners) in elements {
        let corners = renumber(corners, &vertex_of);
        if element.shape != Shape::Quadrilateral {
            mesh.cells.extend(&corners[..=dimension]);
        } else if !split(corners, &points, &mut mesh.cells) {
            return Err(Error::Quadrilateral {
                location: cursor.locate(element.offset),
                tag: element.tag,
            });
        }
        mesh.cell_tags
            .resize(mesh.cells.len() / (dimension + 1), element.tag);
    }
    add_groups(&mut mesh, &listing, &nodes, &vertex_of)?;
    Ok(mesh)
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

    fn corners(&self, element: &Element) -> Result<[u32; 4], Error> {
        let mut corners = [UNUSED; 4];
        for (corner, &tag) in corners
            .iter_mut()
            .zip(&element.corners[..element.shape.corners()])
        {
            *corner = self.find(tag).ok_or_else(|| Error::Malformed {
                location: self.cursor.locate(element.offset),
                section: "Elements".into(),
                problem: format!(
                    "element {} has node {tag}, which is not in $Nodes",
                    element.tag
                ),
            })? as u32;
        }
        Ok(corners)
    }
}

fn sorted(mut corners: [u32; 4]) -> [u32; 4] {
    corners.sort_unstable();
    corners
}

fn renumber(corners: [u32; 4], vertex_of: &[u32]) -> [u32; 4] {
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
    nodes: &Nodes,
    vertex_of: &[u32],
) -> Result<(), Error> {
    #[derive(Default)]
    struct Members {
        facets: Vec<u32>,
        seen: HashSet<[u32; 4]>,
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
    for facet in facets {
        for &number in groups_of(facet) {
            let corners = renumber(nodes.corners(facet)?, vertex_of);
            let members = groups.entry(number).or_default();
            if facet.shape == Shape::Quadrilateral || corners[..dimension].contains(&UNUSED) {
                members.stray += 1;
            } else if members.seen.insert(sorted(corners)) {
                members.facets.extend(&corners[..dimension]);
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
