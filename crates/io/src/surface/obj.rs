//! Wavefront OBJ: vertices (`v`), faces (`f`), groups (`g`) and objects (`o`).
//!
//! Whatever else has a keyword, such as textures, normals, materials and lines, is passed over. If
//! that was a garbled face, the surface is found to be open.

use multimesh_mesh::ClosedSurface;

use super::listing::Listing;
use crate::Error;
use crate::text::{self, Line, is};

pub(super) fn read(bytes: &[u8]) -> Result<ClosedSurface<3>, Error> {
    let mut listing = Listing::default();
    // A face may come before its vertices, so those are read first.
    for_each_statement(bytes, |keyword, mut line| {
        if is(keyword, "v") {
            // A weight or a colour may follow.
            let mut point = [0.0; 3];
            for x in &mut point {
                let Some(word) = line.next() else {
                    return Err(line.malformed("a vertex needs three coordinates"));
                };
                *x = line.coordinate(word)?;
            }
            listing.vertex(point)?;
        }
        Ok(())
    })?;
    let (mut passed, mut corners) = (0, Vec::new());
    let (mut object, mut fresh_group) = (None, false);
    for_each_statement(bytes, |keyword, line| {
        match keyword {
            b"v" | b"V" => passed += 1,
            b"f" | b"F" => {
                corners.clear();
                for word in line.take_while(|word| !word.starts_with(b"#")) {
                    corners.push(vertex(&line, word, passed, listing.vertex_count())?);
                }
                if corners.len() < 3 {
                    return Err(line.malformed("a face needs at least three vertices"));
                }
                listing.face(&corners)?;
                fresh_group = false;
            }
            b"g" | b"G" => {
                let group = name(line);
                fresh_group = group.is_some();
                listing.name(group.or_else(|| object.clone()));
            }
            b"o" | b"O" => {
                object = name(line);
                // A new object ends a group, unless that has only just begun.
                if !fresh_group {
                    listing.name(object.clone());
                }
            }
            _ if is(keyword, "surf") => {
                let problem = "free-form surfaces are not read, but only polygons";
                return Err(line.malformed(problem));
            }
            _ if keyword
                .iter()
                .all(|&b| b.is_ascii_alphanumeric() || b == b'_')
                && keyword[0].is_ascii_alphabetic() => {}
            _ => return Err(line.unexpected(keyword, "a keyword, such as `v` or `f`")),
        }
        Ok(())
    })?;
    Ok(listing.surface()?)
}

/// Visits the first word and the rest of each line that is no comment. A line that ends in a
/// backslash goes on in the next.
fn for_each_statement(
    bytes: &[u8],
    mut visit: impl FnMut(&[u8], Line<'_>) -> Result<(), Error>,
) -> Result<(), Error> {
    let (mut lines, mut joined) = (text::lines(bytes), Vec::new());
    while let Some(Line { number, mut rest }) = lines.next() {
        if rest.trim_ascii_start().starts_with(b"#") {
            continue;
        }
        joined.clear();
        while let Some(start) = rest.trim_ascii_end().strip_suffix(b"\\") {
            joined.extend(start.iter().chain(b" "));
            rest = lines.next().unwrap_or_default().rest;
        }
        if !joined.is_empty() {
            joined.extend(rest);
            rest = &joined;
        }
        let mut line = Line { number, rest };
        if let Some(keyword) = line.next() {
            visit(keyword, line)?;
        }
    }
    Ok(())
}

/// A name may have a `#` in it, as in `Body #2`, so only one by itself starts a comment.
fn name(line: Line<'_>) -> Option<String> {
    text::name(line.take_while(|&word| word != b"#"))
}

/// The vertex of `v`, `v/vt`, `v//vn` or `v/vt/vn`. It is counted from 1, or if it is negative,
/// back from the last of those `passed`.
fn vertex(line: &Line<'_>, word: &[u8], passed: usize, count: usize) -> Result<u32, Error> {
    let digits = word.split(|&byte| byte == b'/').next().unwrap_or_default();
    let Some(number) = str::from_utf8(digits).ok().and_then(|s| s.parse().ok()) else {
        return Err(line.unexpected(word, "the number of a vertex"));
    };
    let index = match number {
        ..0_isize => passed.checked_add_signed(number),
        0 => return Err(line.malformed("a face uses vertex 0, but they are counted from 1")),
        _ => Some(number as usize - 1).filter(|&index| index < count),
    };
    index.map(|index| index as u32).ok_or_else(|| {
        let known = if number < 0 { passed } else { count };
        line.malformed(format!(
            "a face uses vertex {number}, but there are only {known}"
        ))
    })
}
