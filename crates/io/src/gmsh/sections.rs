//! The walk over a file's sections, and those that all versions share.

use super::{
    cursor::{Binary, Cursor},
    listing::Listing,
    version::Version,
    version2, version4,
};
use crate::{Error, encoding};

pub(super) fn read(cursor: &mut Cursor) -> Result<Listing, Error> {
    use Version::{V2, V40, V41};
    loop {
        match cursor.open_section() {
            Some(b"MeshFormat") => break,
            Some(b"Comments") => _ = cursor.skip_section()?,
            Some(b"NOD") => return Err(Error::Version { version: 1.0 }),
            _ => return Err(Error::NotMsh),
        }
    }
    let version = format(cursor)?;
    let mut listing = Listing::default();
    while let Some(section) = cursor.open_section() {
        match (section, version) {
            (b"MeshFormat", _) => {
                // Gmsh repeats the header before each view that it appends to a mesh.
                if format(cursor)? != version {
                    return Err(cursor.malformed("the version changes within the file"));
                }
                continue;
            }
            (b"PhysicalNames", _) => names(cursor, &mut listing)?,
            (b"Nodes", V2) => version2::nodes(cursor, &mut listing, false)?,
            (b"ParametricNodes", V2) => version2::nodes(cursor, &mut listing, true)?,
            (b"Elements", V2) => version2::elements(cursor, &mut listing)?,
            (b"Entities", V40 | V41) => version4::entities(cursor, &mut listing, version, false)?,
            (b"PartitionedEntities", V40 | V41) => {
                version4::entities(cursor, &mut listing, version, true)?
            }
            (b"Nodes", V40 | V41) => version4::nodes(cursor, &mut listing, version)?,
            (b"Elements", V40 | V41) => version4::elements(cursor, &mut listing, version)?,
            (b"Periodic", _) => {
                // With no links it holds only the count zero, as text or binary.
                let is_blank = |byte: &u8| b"0\0".contains(byte) || byte.is_ascii_whitespace();
                listing.periodic |= !cursor.skip_section()?.iter().all(is_blank);
                continue;
            }
            _ => {
                cursor.skip_section()?;
                continue;
            }
        }
        cursor.close_section()?;
    }
    Ok(listing)
}

/// Reads `$MeshFormat` to its end, and sets the cursor to text or binary.
fn format(cursor: &mut Cursor) -> Result<Version, Error> {
    let version = match cursor.text::<f64>("a version")? {
        2.0..=2.2 => Version::V2,
        4.0 => Version::V40,
        4.1 => Version::V41,
        version => return Err(Error::Version { version }),
    };
    let file_type: u8 = cursor.text("0 for text or 1 for binary")?;
    let data_size: u8 = cursor.text("a data size")?;
    cursor.binary = None;
    match (file_type, data_size, version) {
        (0, ..) => {}
        // The data size is that of `size_t` in version 4.1, and of `double` before.
        (1, 8, _) | (1, 4, Version::V41) => {
            cursor.line();
            let big_endian = match cursor.raw()? {
                [1, 0, 0, 0] => false,
                [0, 0, 0, 1] => true,
                _ => return Err(cursor.malformed("the mark of the byte order is damaged")),
            };
            cursor.binary = Some(Binary {
                big_endian,
                wide: data_size == 8,
            });
        }
        _ => {
            let problem = format!("file type {file_type} with data size {data_size} is not known");
            return Err(cursor.malformed(problem));
        }
    }
    cursor.close_section()?;
    Ok(version)
}

/// Reads `$PhysicalNames`, which is text in a binary file too.
fn names(cursor: &mut Cursor, listing: &mut Listing) -> Result<(), Error> {
    for _ in 0..cursor.text::<u64>("a count")? {
        let dimension: usize = cursor.text("a dimension")?;
        let number: i32 = cursor.text("a group's number")?;
        let line = cursor.line();
        let name = line
            .strip_prefix(b"\"")
            .and_then(|rest| rest.strip_suffix(b"\""))
            .unwrap_or(line);
        let name = encoding::name(name);
        let Some(names) = listing.names.get_mut(dimension) else {
            return Err(cursor.malformed(format!("a group has dimension {dimension}")));
        };
        if !name.is_empty() {
            names.insert(number.unsigned_abs(), name);
        }
    }
    Ok(())
}
