//! What a file lists, in terms common to all versions of the format.

use std::collections::HashMap;

use super::{
    cursor::Cursor,
    shape::{ElementType, Shape},
};
use crate::Error;

pub(super) struct Node {
    pub tag: u64,
    pub point: [f64; 3],
    /// Where it is in the file.
    pub offset: usize,
}

pub(super) struct Element {
    pub tag: u64,
    pub shape: Shape,
    pub higher_order: bool,
    /// Node tags, padded with zeros.
    pub corners: [u64; 4],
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
    /// By dimension, each entity's physical groups.
    pub entities: [HashMap<i32, Vec<u32>>; 4],
    /// By dimension, each physical group's name.
    pub names: [HashMap<u32, String>; 4],
}

impl Listing {
    pub fn read_node(&mut self, cursor: &mut Cursor, tag: u64) -> Result<(), Error> {
        let point = cursor.point()?;
        self.nodes.push(Node {
            tag,
            point,
            offset: cursor.start,
        });
        Ok(())
    }

    /// Reads an element's node tags, each with `node_tag`, and keeps its corners.
    pub fn read_element<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        (tag, entity): (u64, i32),
        ElementType { shape, nodes }: ElementType,
        node_tag: fn(&mut Cursor<'a>) -> Result<u64, Error>,
    ) -> Result<(), Error> {
        let offset = cursor.start;
        let mut corners = [0; 4];
        for i in 0..nodes {
            let node = node_tag(cursor)?;
            if i < shape.corners() {
                corners[i] = node;
            }
        }
        let higher_order = nodes > shape.corners();
        self.elements[shape.dimension()].push(Element {
            tag,
            shape,
            higher_order,
            corners,
            entity,
            offset,
        });
        Ok(())
    }
}
