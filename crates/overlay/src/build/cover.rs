//! The three things that take away part of a cell.

use multimesh_geometry::{Bounds, Convex, Side, Simplex, Surface};

use super::solid::Solid;
use super::stack::Stack;

#[derive(Clone, Copy)]
pub(super) enum Cover<'a, const D: usize> {
    /// Everything outside the background's outline.
    Outside(&'a Surface<D>),
    /// Another mesh's solid, or one that is immersed in the cell's own.
    Solid(&'a Solid<'a, D>),
    /// A higher mesh, with its rim.
    Mesh(usize, &'a Surface<D>),
}

impl<'a, const D: usize> Cover<'a, D> {
    /// What may cover some of a mesh, in the order in which it is taken away: the outside, the
    /// solids, and the higher meshes from the top down.
    pub(super) fn over(stack: &'a Stack<'a, D>, mesh: usize) -> Vec<Self> {
        let bounds = stack.mesh(mesh).bounds();
        let is_cut_by = |owner| owner != mesh || stack.mesh(mesh).immersed().is_some();
        let outside = Self::Outside(stack.mesh(0).outline());
        let mut covers = Vec::from_iter(is_cut_by(0).then_some(outside));
        stack.for_each_solid(bounds, |solid| {
            covers.extend(is_cut_by(solid.mesh).then_some(Self::Solid(solid)))
        });
        let mut higher = Vec::new();
        stack.mesh_tree.for_each_meeting(bounds, |other| {
            higher.extend((other > mesh).then_some(other))
        });
        higher.sort_unstable();
        covers.extend(
            higher
                .into_iter()
                .rev()
                .map(|other| Self::Mesh(other, stack.mesh(other).rim())),
        );
        covers
    }

    /// The mesh whose wall it is behind, and that wall. A higher mesh is behind none.
    pub(super) fn wall(&self) -> Option<(usize, &'a Surface<D>)> {
        match *self {
            Self::Outside(outline) => Some((0, outline)),
            Self::Solid(solid) => Some((solid.mesh, &solid.wall)),
            Self::Mesh(..) => None,
        }
    }

    /// Whether it covers all of a box or none, if a quick test can tell. `cell` is any in the box.
    #[inline]
    pub(super) fn covers_box(&self, bounds: &Bounds<D>, cell: &Simplex<D>) -> Option<bool> {
        match self {
            Self::Outside(rim) => (!rim.may_meet(bounds)).then(|| rim.winding_round(cell) == 0),
            Self::Solid(solid) => solid.holds_box(bounds, cell),
            Self::Mesh(_, rim) if !rim.bounds().overlaps(bounds) => Some(false),
            Self::Mesh(_, rim) => (!rim.may_meet(bounds)).then(|| rim.winding_round(cell) != 0),
        }
    }

    /// Takes what it covers out of the pieces, and says whether that changed them.
    pub(super) fn subtract_from(&self, pieces: &mut Vec<Convex<D>>) -> bool {
        let (surface, covered_side) = match *self {
            Self::Outside(rim) => (rim, Side::Above),
            Self::Solid(solid) => (&*solid.wall, Side::Above),
            Self::Mesh(_, rim) => (rim, Side::Below),
        };
        let covers = |piece: &Convex<D>| match self {
            Self::Outside(rim) => rim.winding(piece) == 0,
            Self::Solid(solid) => solid.holds(piece),
            Self::Mesh(_, rim) => rim.winding(piece) != 0,
        };
        let mut changed = false;
        for piece in std::mem::take(pieces) {
            surface.partition(piece, |part, side| {
                let covered = side.map_or_else(|| covers(&part), |side| side == covered_side);
                changed |= covered || side.is_some();
                pieces.extend((!covered).then_some(part));
            });
        }
        changed
    }
}
