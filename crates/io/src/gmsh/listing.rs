//! What a file lists, in terms common to all versions of the format.

use std::collections::{HashMap, HashSet};

use super::{cursor::Cursor, shape::ElementType};
use crate::Error;

pub(super) struct Node {
    pub tag: u64,
    pub point: [f64; 3],
    /// Where it is in the file.
    pub offset: usize,
}

pub(super) struct Element {
    pub tag: u64,
    pub kind: ElementType,
    /// Where its nodes start in the listing's tags.
    first_node: usize,
    /// Its entity. Version 2 has groups on the elements, so each group stands in as an entity.
    pub entity: i32,
    /// Where it is in the file.
    pub offset: usize,
}

#[derive(Default)]
pub(super) struct Listing {
    pub nodes: Vec<Node>,
    /// By dimension.
    pub elements: [Vec<Element>; 4],
    /// The node tags of all elements.
    tags: Vec<u64>,
    /// By dimension, each entity's physical groups.
    pub entities: [HashMap<i32, Vec<u32>>; 4],
    /// By dimension, each entity of a partition, and the one that it is a part of.
    pub parts: [Vec<(i32, i32)>; 4],
    /// By dimension, each physical group's name.
    pub names: [HashMap<u32, String>; 4],
    /// Whether any entity's mesh is stated to be a copy of another's.
    pub periodic: bool,
}

impl Listing {
    /// An element's node tags, from its corners on.
    pub fn node_tags(&self, element: &Element) -> &[u64] {
        &self.tags[element.first_node..][..element.kind.nodes]
    }

    /// Whether a partition is listed whose cells went to another file. An entity in no physical
    /// group is rightly not saved, unless another part of the same entity is.
    pub fn lacks_a_partition(&self, dimension: usize) -> bool {
        let parts = &self.parts[dimension];
        if parts.is_empty() {
            return false;
        }
        let elements = self.elements[dimension].iter();
        let filled: HashSet<_> = elements.map(|element| element.entity).collect();
        let (present, absent): (Vec<_>, Vec<_>) =
            parts.iter().partition(|part| filled.contains(&part.0));
        let saved: HashSet<_> = present.into_iter().map(|&(_, parent)| parent).collect();
        let is_grouped = |tag| {
            self.entities[dimension]
                .get(tag)
                .is_some_and(|groups| !groups.is_empty())
        };
        absent
            .into_iter()
            .any(|(tag, parent)| is_grouped(tag) || saved.contains(parent))
    }

    pub fn read_node(&mut self, cursor: &mut Cursor, tag: u64) -> Result<(), Error> {
        let point = cursor.point()?;
        self.nodes.push(Node {
            tag,
            point,
            offset: cursor.start,
        });
        Ok(())
    }

    /// Reads an element's node tags, each with `node_tag`.
    pub fn read_element<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        (tag, entity): (u64, i32),
        kind: ElementType,
        node_tag: fn(&mut Cursor<'a>) -> Result<u64, Error>,
    ) -> Result<(), Error> {
        let offset = cursor.start;
        let first_node = self.tags.len();
        for _ in 0..kind.nodes {
            self.tags.push(node_tag(cursor)?);
        }
        self.elements[kind.shape.dimension()].push(Element {
            tag,
            kind,
            first_node,
            entity,
            offset,
        });
        Ok(())
    }
}
