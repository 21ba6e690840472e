//! Entities, nodes and elements in MSH 4.0 and 4.1.

use super::{cursor::Cursor, listing::Listing, shape::ElementType, version::Version};
use crate::Error;

/// Reads a count and as many integers.
fn list(cursor: &mut Cursor) -> Result<Vec<i32>, Error> {
    let mut items = Vec::new();
    for _ in 0..cursor.size()? {
        items.push(cursor.int()?);
    }
    Ok(items)
}

pub(super) fn entities(
    cursor: &mut Cursor,
    listing: &mut Listing,
    version: Version,
    partitioned: bool,
) -> Result<(), Error> {
    // Version 4.0 stores the counts that concern partitions as `int`.
    let partition_count = if version == Version::V40 {
        Cursor::short_size
    } else {
        Cursor::size
    };
    if partitioned {
        let _partitions = partition_count(cursor)?;
        for _ in 0..partition_count(cursor)? {
            let _ghost_and_partition = (cursor.int()?, cursor.int()?);
        }
    }
    let counts = [
        cursor.size()?,
        cursor.size()?,
        cursor.size()?,
        cursor.size()?,
    ];
    for (dimension, count) in counts.into_iter().enumerate() {
        for _ in 0..count {
            let tag = cursor.int()?;
            let mut between_partitions = false;
            if partitioned {
                between_partitions = cursor.int()? > dimension as i32;
                let parent = cursor.int()?;
                listing.parts[dimension].extend((!between_partitions).then_some((tag, parent)));
                for _ in 0..partition_count(cursor)? {
                    cursor.int()?;
                }
            }
            let is_position = dimension == 0 && version == Version::V41;
            cursor.skip_doubles(if is_position { 3 } else { 6 })?;
            // A minus sign only reverses the orientation.
            let mut groups: Vec<u32> = list(cursor)?.into_iter().map(i32::unsigned_abs).collect();
            groups.sort_unstable();
            groups.dedup();
            if dimension > 0 {
                let _boundary = list(cursor)?;
            }
            // A border between partitions carries the numbers of the region that it cuts, which
            // may also be those of real boundaries.
            if between_partitions {
                groups.clear();
            }
            listing.entities[dimension].insert(tag, groups);
        }
    }
    Ok(())
}

/// Reads the header of `$Nodes` or `$Elements`, and gives the number of blocks.
fn blocks(cursor: &mut Cursor, version: Version) -> Result<u64, Error> {
    let blocks = cursor.size()?;
    let _total = cursor.size()?;
    if version == Version::V41 {
        let _range_of_tags = (cursor.size()?, cursor.size()?);
    }
    Ok(blocks)
}

/// Reads the dimension and tag of a block's entity.
fn entity(cursor: &mut Cursor, version: Version) -> Result<(usize, i32), Error> {
    if version == Version::V41 {
        return Ok((cursor.dimension()?, cursor.int()?));
    }
    let tag = cursor.int()?;
    Ok((cursor.dimension()?, tag))
}

pub(super) fn nodes(
    cursor: &mut Cursor,
    listing: &mut Listing,
    version: Version,
) -> Result<(), Error> {
    let mut tags = Vec::new();
    for _ in 0..blocks(cursor, version)? {
        let (dimension, _) = entity(cursor, version)?;
        // In version 4.0, nodes in volumes have no parameters, whatever the flag says.
        let parametric = cursor.int()? != 0 && (dimension < 3 || version == Version::V41);
        let parameters = if parametric { dimension } else { 0 };
        let count = cursor.size()?;
        if version == Version::V41 {
            for _ in 0..count {
                tags.push(cursor.size()?);
            }
            for tag in tags.drain(..) {
                listing.read_node(cursor, tag)?;
                cursor.skip_doubles(parameters)?;
            }
        } else {
            for _ in 0..count {
                let tag = cursor.short_size()?;
                listing.read_node(cursor, tag)?;
                cursor.skip_doubles(parameters)?;
            }
        }
    }
    Ok(())
}

pub(super) fn elements(
    cursor: &mut Cursor,
    listing: &mut Listing,
    version: Version,
) -> Result<(), Error> {
    let read_tag = if version == Version::V40 {
        Cursor::short_size
    } else {
        Cursor::size
    };
    for _ in 0..blocks(cursor, version)? {
        let (dimension, entity) = entity(cursor, version)?;
        let kind = ElementType::read(cursor)?;
        if kind.shape.dimension() != dimension {
            return Err(cursor.malformed(format!(
                "an entity of dimension {dimension} has elements of dimension {}",
                kind.shape.dimension()
            )));
        }
        for _ in 0..cursor.size()? {
            let tag = read_tag(cursor)?;
            listing.read_element(cursor, (tag, entity), kind, read_tag)?;
        }
    }
    Ok(())
}
