//! Telling by its content what a file is, and what to do with one that is not what was asked for.

use crate::surface::binary_stl::Layout;
use crate::text::{self, is};
use crate::{Error, encoding};

/// A file is text if this many bytes at its start are. That is a binary STL's first 80 facets.
const SAMPLE: usize = 4096;

macro_rules! use_surface {
    () => {
        "write `solid = { file = \"part.stl\" }` or `container = { file = \"part.stl\" }` \
         in place of `file`"
    };
}

/// The curvature option gives a circle 40 facets. Without it a small hole gets 7.
macro_rules! convert_model {
    () => {
        "make an STL file of it with `gmsh FILE -2 -clcurv 40 -o part.stl`"
    };
}

macro_rules! convert_surface {
    () => {
        "export it as STL or OBJ from the program that made it, or from a mesh editor"
    };
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    TextStl,
    BinaryStl,
    Obj,
    Gmsh,
    /// A CAD model that Gmsh can mesh.
    Model(&'static str),
    /// Facets in a format that is not read.
    Facets(&'static str),
    Archive(&'static str),
    /// Perhaps a binary STL with a wrong count.
    OtherBinary,
    OtherText,
}

impl Format {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        // The header of a binary STL may say anything, but no text has the length that it states.
        if Layout::of(bytes).is_some_and(|layout| layout.is_exact()) {
            return Self::BinaryStl;
        }
        if bytes.starts_with(b"PK\x03\x04") {
            let is_3mf = bytes.windows(6).any(|window| window == b".model");
            return match is_3mf {
                true => Self::Facets("a 3MF file"),
                false => Self::Archive("a ZIP archive"),
            };
        }
        if bytes.starts_with(b"\x1f\x8b\x08") {
            return Self::Archive("a gzip archive");
        }
        if bytes.starts_with(b"glTF") {
            return Self::Facets("a glTF file");
        }
        Self::of_text(&encoding::decode(bytes))
    }

    fn of_text(bytes: &[u8]) -> Self {
        let starts = || text::lines(bytes).filter_map(|mut line| line.next());
        let first = starts().next().unwrap_or_default();
        match first {
            b"$MeshFormat" | b"$NOD" => return Self::Gmsh,
            b"ply" => return Self::Facets("a PLY file"),
            b"OFF" => return Self::Facets("an OFF file"),
            b"DBRep_DrawableShape" | b"CASCADE" => return Self::Model("a BREP model"),
            _ if first.starts_with(b"ISO-10303-21") => return Self::Model("a STEP model"),
            _ => {}
        }
        // An IGES line has 72 columns of text, the letter of its section, and its number.
        if let Some([b'S', b' ' | b'0', .., b'1']) = bytes.get(72..80) {
            return Self::Model("an IGES model");
        }
        let end = bytes.iter().rposition(|byte| !text::is_blank(byte));
        let sample = &bytes[..end.unwrap_or(0).min(SAMPLE)];
        // The names in a text STL may be padded with zeros.
        let has_facet = starts().nth(1).is_some_and(|word| is(word, "facet"));
        let names = |word: &[u8]| has_facet && (is(word, "solid") || is(word, "endsolid"));
        let mut others = text::lines(sample).filter(|&line| !{ line }.next().is_some_and(names));
        if others.any(|line| line.rest.iter().any(|&byte| byte < b'\t')) {
            return Self::OtherBinary;
        }
        let mut keywords = text::lines(bytes).filter_map(|mut line| {
            match (line.next()?, line.next()) {
                // A Gmsh script may have variables of these names.
                (_, Some([b'=', ..])) => None,
                (b"v" | b"V", _) => Some(Self::Obj),
                (word, _) => (is(word, "solid") || is(word, "facet")).then_some(Self::TextStl),
            }
        });
        keywords.next().unwrap_or(Self::OtherText)
    }

    /// Why a file in this format is no Gmsh mesh.
    pub(crate) fn refusal_as_mesh(self) -> Error {
        let (found, advice) = match self {
            Self::TextStl | Self::BinaryStl => ("an STL surface", use_surface!()),
            Self::Obj => (
                "an OBJ surface",
                "write `solid = { file = \"part.obj\" }` or `container = { file = \"part.obj\" }` \
                 in place of `file`",
            ),
            Self::Model(found) => (found, concat!(convert_model!(), ", and ", use_surface!())),
            Self::Facets(found) => (found, concat!(convert_surface!(), ", and ", use_surface!())),
            Self::Archive(found) => (found, "unpack it first"),
            Self::Gmsh | Self::OtherBinary | Self::OtherText => return Error::NotMsh,
        };
        Error::NoCells { found, advice }
    }

    /// Why a file in this format, which is not STL or OBJ, is no surface.
    pub(crate) fn refusal_as_surface(self) -> Error {
        let (found, advice) = match self {
            Self::Gmsh => (
                Some("a Gmsh mesh"),
                "for a mesh of the fluid, write `file = \"mesh.msh\"` in place of `solid` or \
                 `container`; for a mesh of a surface, convert it with `gmsh FILE -save -o part.stl`",
            ),
            Self::Model(found) => (Some(found), convert_model!()),
            Self::Facets(found) => (Some(found), convert_surface!()),
            Self::Archive(found) => (Some(found), "unpack it first"),
            _ => (None, convert_surface!()),
        };
        Error::NotSurface { found, advice }
    }
}
