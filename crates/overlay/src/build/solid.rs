//! The solid behind a layer's wall.

use std::borrow::Cow;

use multimesh_geometry::{Bounds, BoxTree, Convex, Simplex, Surface};
use multimesh_mesh::{FacetId, Mesh};

use super::{flood, open_solid};
use crate::{Error, Layer};

pub(super) struct Solid<'a, const D: usize> {
    pub(super) mesh: usize,
    /// The solid is above these facets, and the fluid below.
    pub(super) wall: Cow<'a, Surface<D>>,
    /// The mesh's number for each facet of `wall`.
    pub(super) facets: Vec<FacetId>,
    /// An open wall has no winding number, so its solid is kept as pieces of background cells.
    pieces: Option<(Vec<Convex<D>>, BoxTree<D>)>,
}

impl<'a, const D: usize> Solid<'a, D> {
    pub(super) fn new(
        mesh: usize,
        layer: &'a Layer<D>,
        background: &Mesh<D>,
    ) -> Result<Self, Error> {
        if let Some(surface) = layer.mesh().immersed() {
            return Ok(Self {
                mesh,
                wall: Cow::Borrowed(surface),
                facets: layer.wall().to_vec(),
                pieces: None,
            });
        }
        let open = |near: [f64; D]| Error::OpenWall {
            mesh,
            near: near.to_vec(),
        };
        let mut facets: Vec<(FacetId, Simplex<D>)> = layer
            .wall()
            .iter()
            .map(|&id| (id, layer.mesh().facet(id)))
            .collect();
        facets.extend(open_solid::skirt(layer, background).map_err(open)?);
        let wall = Surface::new(facets.iter().map(|&(_, facet)| facet))
            .expect("flat facets were left out");
        let mut solid = Self {
            mesh,
            wall: Cow::Owned(wall),
            facets: facets.iter().map(|&(id, _)| id).collect(),
            pieces: None,
        };
        if !layer.edge().is_empty() {
            let pieces = flood::fill(&solid.wall, background).map_err(open)?;
            let tree = BoxTree::new(pieces.len(), |i| pieces[i].bounds());
            solid.pieces = Some((pieces, tree));
        }
        Ok(solid)
    }

    pub(super) fn bounds(&self) -> Bounds<D> {
        let filled = self
            .pieces
            .as_ref()
            .map_or(&Bounds::EMPTY, |(_, tree)| tree.root().bounds());
        self.wall.bounds().union(filled)
    }

    /// Whether the box is wholly in the solid or wholly out of it, as far as a quick test can tell.
    /// `cell` is any cell in the box.
    pub(super) fn holds_box(&self, bounds: &Bounds<D>, cell: &Simplex<D>) -> Option<bool> {
        match &self.pieces {
            _ if self.wall.may_meet(bounds) => None,
            Some((_, tree)) => (!tree.any_meeting(bounds, |_| true)).then_some(false),
            None => Some(self.wall.winding_round(cell) != 0),
        }
    }

    /// Whether a piece of the background's domain that the wall does not pass through is solid.
    pub(super) fn holds(&self, piece: &Convex<D>) -> bool {
        match &self.pieces {
            Some((pieces, tree)) => tree.any_meeting(&piece.bounds(), |i| {
                !piece.is_clearly_apart(&pieces[i]) && !piece.intersection(&pieces[i]).is_empty()
            }),
            None => self.wall.winding(piece) != 0,
        }
    }
}
