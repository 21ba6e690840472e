//! The solid behind an open wall, by a flood fill through the background's cells.
//!
//! No cap would serve for all open walls: one may cut off a corner, or seal a duct.

use std::collections::BTreeMap;

use multimesh_geometry::{BoxTree, Convex, Side, Surface};
use multimesh_mesh::{CellId, Mesh};

use super::cover::Cover;
use super::pieces::load;

/// The pieces of one cell that are in the background's domain, divided by the wall.
struct Divided<const D: usize> {
    pieces: Vec<Convex<D>>,
    /// The side of the wall that each is on, once that is known. The solid is above.
    sides: Vec<Option<Side>>,
    tree: BoxTree<D>,
}

struct Flood<'a, const D: usize> {
    wall: &'a Surface<D>,
    background: &'a Mesh<D>,
    cells: BTreeMap<CellId, Divided<D>>,
    /// The solid pieces so far, with their cells.
    solid: Vec<(CellId, Convex<D>)>,
}

/// The pieces of background cells that are behind the wall, or a point where fluid gets there.
pub(super) fn fill<const D: usize>(
    wall: &Surface<D>,
    background: &Mesh<D>,
) -> Result<Vec<Convex<D>>, [f64; D]> {
    let mut flood = Flood {
        wall,
        background,
        cells: BTreeMap::new(),
        solid: Vec::new(),
    };
    for facet in wall.facets() {
        let cells = background.tree();
        cells.for_each_meeting(&facet.bounds(), |cell| flood.divide(CellId(cell)));
    }
    let mut next = 0;
    while let Some((cell, piece)) = flood.solid.get(next).cloned() {
        next += 1;
        let neighbours = (0..=D).filter_map(|corner| background.across(cell, corner).cell());
        // Only a container leaves pieces in a cell that the wall does not separate.
        for other in neighbours.chain(background.immersed().map(|_| cell)) {
            flood.divide(other);
            flood.spread(&piece, other)?;
        }
    }
    Ok(flood.solid.into_iter().map(|(_, piece)| piece).collect())
}

impl<const D: usize> Flood<'_, D> {
    fn divide(&mut self, cell: CellId) {
        if self.cells.contains_key(&cell) {
            return;
        }
        let mut domain = vec![Convex::default()];
        load(&mut domain[0], &self.background.cell(cell));
        if let Some(container) = self.background.immersed() {
            Cover::Outside(container).subtract_from(&mut domain);
        }
        let (mut pieces, mut sides) = (Vec::new(), Vec::new());
        for piece in domain {
            self.wall.partition(piece, |piece, side| {
                let side = side.or_else(|| side_of_wall_along(self.wall, &piece));
                if side == Some(Side::Above) {
                    self.solid.push((cell, piece.clone()));
                }
                pieces.push(piece);
                sides.push(side);
            });
        }
        let divided = Divided {
            tree: BoxTree::new(pieces.len(), |i| pieces[i].bounds()),
            pieces,
            sides,
        };
        self.cells.insert(cell, divided);
    }

    /// Floods the pieces of a cell that a solid piece touches, unless that reaches the fluid.
    fn spread(&mut self, from: &Convex<D>, cell: CellId) -> Result<(), [f64; D]> {
        let divided = self.cells.get_mut(&cell).expect("the cell was divided");
        let mut near = Vec::new();
        divided
            .tree
            .for_each_meeting(&from.bounds(), |i| near.push(i));
        for i in near {
            if divided.sides[i] == Some(Side::Above) {
                continue;
            }
            let mut open = self.wall.uncovered(from.contact(&divided.pieces[i]));
            if let Some(container) = self.background.immersed() {
                let faces = open.into_iter();
                open = faces.flat_map(|face| container.uncovered(face)).collect();
            }
            match (open.pieces().first(), divided.sides[i]) {
                (None, _) => {}
                (Some(gap), Some(_)) => return Err(gap.bounds().centre()),
                (Some(_), None) => {
                    divided.sides[i] = Some(Side::Above);
                    self.solid.push((cell, divided.pieces[i].clone()));
                }
            }
        }
        Ok(())
    }
}

/// The side of the wall that a piece is on, if some facet lies on the piece's boundary.
fn side_of_wall_along<const D: usize>(wall: &Surface<D>, piece: &Convex<D>) -> Option<Side> {
    let mut face = Convex::default();
    [Side::Below, Side::Above].into_iter().find(|&side| {
        wall.tree().any_meeting(&piece.bounds(), |i| {
            load(&mut face, &wall.facets()[i]);
            face.keep_next_to(piece, side);
            !face.is_empty()
        })
    })
}
