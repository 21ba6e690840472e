//! Nodes and elements in MSH 2.

use super::{cursor::Cursor, listing::Listing, shape::ElementType};
use crate::Error;

/// A section's count is a line of text in a binary file too.
fn count(cursor: &mut Cursor) -> Result<u64, Error> {
    let count = cursor.text("a count")?;
    if cursor.binary.is_some() {
        cursor.line();
    }
    Ok(count)
}

pub(super) fn nodes(
    cursor: &mut Cursor,
    listing: &mut Listing,
    parametric: bool,
) -> Result<(), Error> {
    for _ in 0..count(cursor)? {
        let tag = cursor.short_size()?;
        listing.read_node(cursor, tag)?;
        if parametric {
            let dimension = cursor.dimension()?;
            let _entity = cursor.int()?;
            // Only nodes on curves and surfaces have parameters.
            cursor.skip_doubles(if dimension == 3 { 0 } else { dimension })?;
        }
    }
    Ok(())
}

pub(super) fn elements(cursor: &mut Cursor, listing: &mut Listing) -> Result<(), Error> {
    let mut left = count(cursor)?;
    while left > 0 {
        if cursor.binary.is_some() {
            let kind = ElementType::read(cursor)?;
            let run = cursor.short_size()?;
            left = left.checked_sub(run).ok_or_else(|| {
                cursor.malformed("there are more elements than the section states")
            })?;
            let labels = cursor.short_size()?;
            for _ in 0..run {
                let tag = cursor.short_size()?;
                element(cursor, listing, tag, kind, labels)?;
            }
        } else {
            let tag = cursor.short_size()?;
            let kind = ElementType::read(cursor)?;
            let labels = cursor.short_size()?;
            element(cursor, listing, tag, kind, labels)?;
            left -= 1;
        }
    }
    Ok(())
}

/// Reads an element's labels and nodes. The first label is its physical group, or 0 for none.
fn element(
    cursor: &mut Cursor,
    listing: &mut Listing,
    tag: u64,
    kind: ElementType,
    labels: u64,
) -> Result<(), Error> {
    let group = if labels > 0 { cursor.int()? } else { 0 };
    for _ in 1..labels {
        cursor.int()?;
    }
    if group != 0 {
        listing.entities[kind.shape.dimension()]
            .entry(group)
            .or_insert_with(|| vec![group.unsigned_abs()]);
    }
    listing.read_element(cursor, (tag, group), kind, Cursor::short_size)
}
