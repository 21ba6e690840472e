//! What is visible of each cell of one mesh.
//!
//! The work follows the rims. The mesh's tree is walked with the list of what may cover each
//! branch, and a branch that no rim comes near is classified at once, by a single ray.

use multimesh_geometry::{Bounds, BoxTree, Convex, TreeNode};
use multimesh_mesh::{CellId, Mesh};
use smallvec::SmallVec;

use super::cover::Cover;
use super::pieces::{Part, Pieces, load};
use super::sheet::is_one_sheet;
use super::stack::Stack;
use crate::union_find::UnionFind;

/// Branches with fewer cells are not worth handing to another thread.
const CELLS_PER_TASK: usize = 256;

/// The contacts between this many pieces are found as quickly as a proof that they are connected.
const FEW_PIECES: usize = 3;

type Covers<'a, const D: usize> = SmallVec<[Cover<'a, D>; 8]>;

pub(super) enum Found<'a, const D: usize> {
    Whole(&'a [u32]),
    Cut(u32, Box<Cut<D>>),
}

/// One connected part of a cell's fluid, of which something is visible.
pub(super) struct Cut<const D: usize> {
    pub(super) visible: Part<D>,
    fluid: Fluid<D>,
    /// Whether the cell holds other fluid, on the far side of a solid.
    pub(super) divided: bool,
    /// The higher meshes that are visible over it.
    pub(super) under: SmallVec<[usize; 2]>,
    /// The mesh whose wall cuts the cell, if nothing else does and it is not divided.
    pub(super) only_wall: Option<usize>,
}

/// The part itself, hidden or not.
enum Fluid<const D: usize> {
    WholeCell,
    Visible,
    PartlyHidden(Part<D>),
}

impl<const D: usize> Cut<D> {
    pub(super) fn is_clipped(&self) -> bool {
        self.fluid().is_some()
    }

    /// The pieces of the part, unless it is the whole cell.
    #[inline]
    pub(super) fn fluid(&self) -> Option<Pieces<'_, D>> {
        match &self.fluid {
            Fluid::WholeCell => None,
            Fluid::Visible => Some(self.visible.pieces()),
            Fluid::PartlyHidden(part) => Some(part.pieces()),
        }
    }
}

/// The active cells of a mesh, in the order of its tree.
pub(super) fn classify<'a, const D: usize>(
    stack: &'a Stack<'a, D>,
    mesh: usize,
) -> Vec<Found<'a, D>> {
    let (walk, mut found) = (
        Walk {
            stack,
            mesh: stack.mesh(mesh),
        },
        Vec::new(),
    );
    walk.branch(
        walk.mesh.tree().root(),
        &Cover::over(stack, mesh),
        &mut found,
    );
    found
}

struct Walk<'a, const D: usize> {
    stack: &'a Stack<'a, D>,
    mesh: &'a Mesh<D>,
}

impl<'a, const D: usize> Walk<'a, D> {
    fn branch(
        &self,
        node: TreeNode<'a, D>,
        covers: &[Cover<'a, D>],
        found: &mut Vec<Found<'a, D>>,
    ) {
        let cells = node.items();
        let Some(covers) = self.undecided(covers, node.bounds(), cells[0]) else {
            return;
        };
        match node.children() {
            _ if covers.is_empty() => found.push(Found::Whole(cells)),
            Some([first, second]) if cells.len() > CELLS_PER_TASK => {
                let mut later = Vec::new();
                rayon::join(
                    || self.branch(first, &covers, found),
                    || self.branch(second, &covers, &mut later),
                );
                found.append(&mut later);
            }
            Some(children) => children
                .into_iter()
                .for_each(|child| self.branch(child, &covers, found)),
            None => cells
                .iter()
                .for_each(|cell| self.cell(cell, &covers, found)),
        }
    }

    /// The covers whose surfaces may pass through a box, or `None` if one covers all of it.
    fn undecided(
        &self,
        covers: &[Cover<'a, D>],
        bounds: &Bounds<D>,
        cell: u32,
    ) -> Option<Covers<'a, D>> {
        let (cell, mut near) = (self.mesh.cell(CellId(cell as usize)), Covers::new());
        for cover in covers {
            match cover.covers_box(bounds, &cell) {
                Some(true) => return None,
                Some(false) => {}
                None => near.push(*cover),
            }
        }
        Some(near)
    }

    fn cell(&self, cell: &'a u32, covers: &[Cover<'a, D>], found: &mut Vec<Found<'a, D>>) {
        let simplex = self.mesh.cell(CellId(*cell as usize));
        let Some(covers) = self.undecided(covers, &simplex.bounds(), *cell) else {
            return;
        };
        let whole = Found::Whole(std::slice::from_ref(cell));
        if covers.is_empty() {
            return found.push(whole);
        }
        let (walls, meshes) =
            covers.split_at(covers.partition_point(|cover| !matches!(cover, Cover::Mesh(..))));
        let mut fluid = vec![Convex::default()];
        load(&mut fluid[0], &simplex);
        if !walls.is_empty() && self.is_under_immersed(&fluid, meshes) {
            return;
        }
        let cutting = walls.iter().filter(|wall| wall.subtract_from(&mut fluid));
        let cutting: Covers<D> = cutting.copied().collect();
        if cutting.is_empty() {
            return found.extend(
                uncover(fluid, meshes).map(|cut| match cut.under.is_empty() {
                    true => whole,
                    false => Found::Cut(*cell, Box::new(cut)),
                }),
            );
        }
        // Most cells on a wall are hidden by the wall's own mesh, and need no search for their parts.
        if fluid.is_empty() || (!meshes.is_empty() && uncover(fluid.clone(), meshes).is_none()) {
            return;
        }
        let only_wall = cutting[0].wall().filter(|_| cutting.len() == 1);
        let is_connected = |(_, wall)| fluid.len() > FEW_PIECES && is_one_sheet(wall, &simplex);
        let parts = match only_wall.is_some_and(is_connected) {
            true => vec![fluid],
            false => self.connected_parts(fluid),
        };
        let divided = parts.len() > 1;
        for part in parts {
            let hidden_fluid = (!meshes.is_empty()).then(|| part.clone());
            let Some(mut cut) = uncover(part, meshes) else {
                continue;
            };
            cut.divided = divided;
            cut.fluid = match hidden_fluid.filter(|_| !cut.under.is_empty()) {
                Some(pieces) => Fluid::PartlyHidden(Part::new(pieces)),
                None => Fluid::Visible,
            };
            if !divided && cut.under.is_empty() {
                cut.only_wall = only_wall.map(|(mesh, _)| mesh);
            }
            found.push(Found::Cut(*cell, Box::new(cut)));
        }
    }

    /// Whether the meshes that hold immersed solids hide a whole cell. Their rims have far fewer facets
    /// than their walls, by which it then need not be cut.
    fn is_under_immersed(&self, cell: &[Convex<D>], meshes: &[Cover<D>]) -> bool {
        let mut boxes = Covers::from_slice(meshes);
        boxes.retain(|cover| {
            matches!(cover, Cover::Mesh(mesh, _) if self.stack.mesh(*mesh).immersed().is_some())
        });
        !boxes.is_empty() && uncover(cell.to_vec(), &boxes).is_none()
    }

    fn connected_parts(&self, pieces: Vec<Convex<D>>) -> Vec<Vec<Convex<D>>> {
        let tree = BoxTree::new(pieces.len(), |i| pieces[i].bounds());
        let mut sets = UnionFind::new(pieces.len());
        for (i, piece) in pieces.iter().enumerate() {
            tree.for_each_meeting(&piece.bounds(), |j| {
                if j < i
                    && sets.find(i) != sets.find(j)
                    && !piece.is_clearly_apart(&pieces[j])
                    && self.stack.are_joined(piece, &pieces[j])
                {
                    sets.join(i, j);
                }
            });
        }
        let (labels, count) = sets.labels();
        let mut parts = vec![Vec::new(); count];
        pieces
            .into_iter()
            .zip(labels)
            .for_each(|(piece, label)| parts[label].push(piece));
        parts
    }
}

/// What the higher meshes leave of some pieces, if anything.
fn uncover<const D: usize>(mut visible: Vec<Convex<D>>, meshes: &[Cover<D>]) -> Option<Cut<D>> {
    let mut under = SmallVec::new();
    for cover in meshes {
        if let Cover::Mesh(mesh, _) = cover
            && cover.subtract_from(&mut visible)
        {
            under.push(*mesh);
        }
    }
    (!visible.is_empty()).then(|| Cut {
        visible: Part::new(visible),
        fluid: Fluid::WholeCell,
        divided: false,
        under,
        only_wall: None,
    })
}
