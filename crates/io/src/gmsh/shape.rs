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
    Pyramid,
    Prism,
    Hexahedron,
}

/// The most corners of any shape.
pub(super) const MAX_CORNERS: usize = 8;

impl Shape {
    pub fn dimension(self) -> usize {
        match self {
            Self::Point => 0,
            Self::Line => 1,
            Self::Triangle | Self::Quadrilateral => 2,
            Self::Tetrahedron | Self::Pyramid | Self::Prism | Self::Hexahedron => 3,
        }
    }

    /// An element of any order lists this many corners first.
    pub fn corners(self) -> usize {
        match self {
            Self::Point => 1,
            Self::Line => 2,
            Self::Triangle => 3,
            Self::Quadrilateral | Self::Tetrahedron => 4,
            Self::Pyramid => 5,
            Self::Prism => 6,
            Self::Hexahedron => MAX_CORNERS,
        }
    }

    /// The corners of each face of a solid, anticlockwise from outside Gmsh's reference element.
    #[rustfmt::skip]
    pub fn faces(self) -> &'static [&'static [usize]] {
        match self {
            Self::Point | Self::Line | Self::Triangle | Self::Quadrilateral => &[],
            Self::Tetrahedron => &[&[0, 2, 1], &[0, 1, 3], &[0, 3, 2], &[1, 2, 3]],
            Self::Pyramid => &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
            Self::Prism => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
            Self::Hexahedron => &[
                &[0, 3, 2, 1], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7],
            ],
        }
    }

    /// The edges, in the order and the direction in which Gmsh lists the nodes on them.
    #[rustfmt::skip]
    pub fn edges(self) -> &'static [[usize; 2]] {
        match self {
            Self::Point => &[],
            Self::Line => &[[0, 1]],
            Self::Triangle => &[[0, 1], [1, 2], [2, 0]],
            Self::Quadrilateral => &[[0, 1], [1, 2], [2, 3], [3, 0]],
            Self::Tetrahedron => &[[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]],
            Self::Pyramid => &[[0, 1], [0, 3], [0, 4], [1, 2], [1, 4], [2, 3], [2, 4], [3, 4]],
            Self::Prism => &[[0, 1], [0, 2], [0, 3], [1, 2], [1, 4], [2, 5], [3, 4], [3, 5], [4, 5]],
            Self::Hexahedron => &[
                [0, 1], [0, 3], [0, 4], [1, 2], [1, 5], [2, 3], [2, 6], [3, 7], [4, 5], [4, 7], [5, 6], [6, 7],
            ],
        }
    }

    /// The [faces](Self::faces), in the order and from the corners in which Gmsh lists the nodes
    /// inside them.
    #[rustfmt::skip]
    pub fn numbered_faces(self) -> &'static [&'static [usize]] {
        match self {
            Self::Point | Self::Line | Self::Triangle | Self::Quadrilateral => &[],
            Self::Tetrahedron => &[&[0, 2, 1], &[0, 1, 3], &[0, 3, 2], &[3, 1, 2]],
            Self::Pyramid => &[&[0, 1, 4], &[3, 0, 4], &[1, 2, 4], &[2, 3, 4], &[0, 3, 2, 1]],
            Self::Prism => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[0, 3, 5, 2], &[1, 2, 5, 4]],
            Self::Hexahedron => &[
                &[0, 3, 2, 1], &[0, 1, 5, 4], &[0, 4, 7, 3], &[1, 2, 6, 5], &[2, 3, 7, 6], &[4, 5, 6, 7],
            ],
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct ElementType {
    pub shape: Shape,
    pub nodes: usize,
    pub order: usize,
    /// Whether it has nodes inside its faces and itself, if its order calls for any.
    pub is_complete: bool,
}

/// For each shape, the type numbers and node counts of the complete elements from order 1 up, and
/// then of the incomplete ones, which have nodes on their edges only.
#[rustfmt::skip]
const TYPES: [(Shape, &[(i32, usize)]); 8] = [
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
    (Shape::Hexahedron, &[
        (5, 8), (12, 27), (92, 64), (93, 125), (94, 216), (95, 343), (96, 512), (97, 729), (98, 1000),
        (17, 20), (99, 32), (100, 44), (101, 56), (102, 68), (103, 80), (104, 92), (105, 104),
    ]),
    (Shape::Prism, &[
        (6, 6), (13, 18), (90, 40), (91, 75), (106, 126), (107, 196), (108, 288), (109, 405), (110, 550),
        (18, 15), (111, 24), (112, 33), (113, 42), (114, 51), (115, 60), (116, 69), (117, 78),
    ]),
    (Shape::Pyramid, &[
        (7, 5), (14, 14), (118, 30), (119, 55), (120, 91), (121, 140), (122, 204), (123, 285), (124, 385),
        (19, 13), (125, 21), (126, 29), (127, 37), (128, 45), (129, 53), (130, 61), (131, 69),
    ]),
];

impl ElementType {
    /// Reads a type number, and refuses a type that cannot be used by its name.
    pub fn read(cursor: &mut Cursor) -> Result<Self, Error> {
        let code = cursor.int()?;
        for (shape, types) in TYPES {
            if let Some(index) = types.iter().position(|entry| entry.0 == code) {
                let nodes = types[index].1;
                let is_complete = types[..=index].is_sorted_by_key(|entry| entry.1);
                let order = match is_complete {
                    true => index + 1,
                    false => (nodes - shape.corners()) / shape.edges().len() + 1,
                };
                return Ok(Self {
                    shape,
                    nodes,
                    order,
                    is_complete,
                });
            }
        }
        let name = match code {
            34 | 69 => "polygons",
            35 => "polyhedra",
            140 => "trihedra",
            _ => "elements of an unknown kind",
        };
        Err(Error::UnsupportedCell {
            location: cursor.locate(cursor.start),
            name,
            code,
        })
    }
}
