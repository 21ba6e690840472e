//! The readers of closed surfaces: STL, as text and binary, and Wavefront OBJ.

pub(crate) mod binary_stl;
mod listing;
mod obj;
mod polygon;
mod text_stl;

use std::path::Path;

use multimesh_mesh::ClosedSurface;

use crate::{Error, encoding, format::Format, input};

/// Reads the STL or OBJ file at `path`, of up to 1 GiB. See [`parse_surface`].
#[doc(alias = "STL", alias = "OBJ")]
pub fn read_surface(path: impl AsRef<Path>) -> Result<ClosedSurface<3>, Error> {
    parse_surface(&input::read(path.as_ref())?)
}

/// Reads the contents of a text STL, binary STL or OBJ file, and tells by them which it is.
///
/// The surface's parts are the named `solid`s of a text STL. In an OBJ, a face belongs to its group
/// (`g`), or else to its object (`o`). A name is the rest of its line, and may have spaces. Normals
/// are not used, and text keeps its double precision. [`ClosedSurface`] says what is mended.
///
/// ```
/// let surface = multimesh_io::parse_surface(
///     b"v 0 0 0\nv 3 0 0\nv 0 2 0\nv 0 0 1\ng floor\nf 1 3 2\ng roof\nf 1 2 4\nf 2 3 4\nf 3 1 4\n",
/// )?;
/// assert!((surface.volume() - 1.0).abs() < 1e-15);
/// assert_eq!(surface.parts()[0], ("floor".to_owned(), vec![0]));
/// # Ok::<(), multimesh_io::Error>(())
/// ```
pub fn parse_surface(bytes: &[u8]) -> Result<ClosedSurface<3>, Error> {
    input::check_size(bytes.len() as u64)?;
    match Format::of(bytes) {
        Format::TextStl => text_stl::read(&encoding::decode(bytes)),
        Format::Obj => obj::read(&encoding::decode(bytes)),
        Format::BinaryStl | Format::OtherBinary => binary_stl::read(bytes),
        other => Err(other.refusal_as_surface()),
    }
}
