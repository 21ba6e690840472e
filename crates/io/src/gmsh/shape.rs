//! Gmsh's element types.

use super::cursor::Cursor;
use crate::Error;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Point,
    Line,
    Triangle,
    Quadrilateral,
    Tetrahedron,
}

impl Shape {
    pub fn dimension(self) -> usize {
        match self {
            Self::Point => 0,
            Self::Line => 1,
            Self::Triangle | Self::Quadrilateral => 2,
            Self::Tetrahedron => 3,
        }
    }

    /// An element of any order lists this many corners first.
    pub fn corners(self) -> usize {
        self.dimension() + 1 + usize::from(self == Self::Quadrilateral)
    }
}

#[derive(Clone, Copy)]
pub(super) struct ElementType {
    pub shape: Shape,
    pub nodes: usize,
}

/// For each shape, the type numbers and node counts of orders 1 to 10, complete and incomplete.
#[rustfmt::skip]
const TYPES: [(Shape, &[(i32, usize)]); 5] = [
    (Shape::Tetrahedron, &[
        (4, 4), (11, 10), (29, 20), (30, 35), (31, 56), (71, 84), (72, 120), (73, 165), (74, 220), (75, 286),
        (137, 16), (32, 22), (33, 28), (79, 34), (80, 40), (81, 46), (82, 52), (83, 58),
    ]),
    (Shape::Triangle, &[
        (2, 3), (9, 6), (21, 10), (23, 15), (25, 21), (42, 28), (43, 36), (44, 45), (45, 55), (46, 66),
        (20, 9), (22, 12), (24, 15), (52, 18), (53, 21), (54, 24), (55, 27), (56, 30),
    ]),
    (Shape::Line, &[
        (1, 2), (8, 3), (26, 4), (27, 5), (28, 6), (62, 7), (63, 8), (64, 9), (65, 10), (66, 11),
    ]),
    (Shape::Quadrilateral, &[
        (3, 4), (10, 9), (36, 16), (37, 25), (38, 36), (47, 49), (48, 64), (49, 81), (50, 100), (51, 121),
        (16, 8), (39, 12), (40, 16), (41, 20), (57, 24), (58, 28), (59, 32), (60, 36), (61, 40),
    ]),
    (Shape::Point, &[(15, 1)]),
];

impl ElementType {
    /// Reads a type number, and refuses a type that cannot be used by its name.
    pub fn read(cursor: &mut Cursor) -> Result<Self, Error> {
        let code = cursor.int()?;
        for (shape, types) in TYPES {
            if let Some(&(_, nodes)) = types.iter().find(|entry| entry.0 == code) {
                return Ok(Self { shape, nodes });
            }
        }
        let name = match code {
            5 | 12 | 17 | 88 | 92..=105 => "hexahedra",
            6 | 13 | 18 | 89..=91 | 106..=117 => "prisms",
            7 | 14 | 19 | 118..=132 => "pyramids",
            34 | 69 => "polygons",
            35 => "polyhedra",
            _ => "elements of an unknown kind",
        };
        Err(Error::UnsupportedCell {
            location: cursor.locate(cursor.start),
            name,
            code,
        })
    }
}
