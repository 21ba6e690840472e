//! The cells and patches that a measure stands for.

use multimesh_geometry::Simplex;
use multimesh_overlay::{ActiveId, BoundaryPatch, Overlay, Patch};

use crate::Error;
use crate::language::measure::{Domain, Selection};

/// One domain of integration, with the cells whose functions are integrated over it.
#[derive(Clone, Copy)]
pub(super) struct Entity<'a, const D: usize> {
    pub(super) cells: [ActiveId; 2],
    pub(super) shape: Shape<'a, D>,
    pub(super) normal: [f64; D],
}

#[derive(Clone, Copy)]
pub(super) enum Shape<'a, const D: usize> {
    WholeCell,
    VisiblePart,
    Simplices(&'a [Simplex<D>]),
}

impl<'a, const D: usize> Entity<'a, D> {
    pub(super) fn in_cell(cell: ActiveId, shape: Shape<'a, D>) -> Self {
        Self {
            cells: [cell; 2],
            shape,
            normal: [0.0; D],
        }
    }
}

/// Integrals that are computed in one sweep, because they have the same entities.
#[derive(Clone, PartialEq)]
pub(super) enum Sweep {
    UncutCells,
    VisibleParts,
    WholeCutCells,
    Patches(Domain),
}

impl Sweep {
    /// The sweeps that together cover a domain.
    pub(super) fn over(domain: &Domain) -> Vec<Self> {
        match domain {
            Domain::Visible => vec![Self::UncutCells, Self::VisibleParts],
            Domain::ActiveCells => vec![Self::UncutCells, Self::WholeCutCells],
            Domain::CutCells => vec![Self::WholeCutCells],
            _ => vec![Self::Patches(domain.clone())],
        }
    }

    /// The domains that include this sweep.
    pub(super) fn domains(&self) -> Vec<Domain> {
        match self {
            Self::UncutCells => vec![Domain::Visible, Domain::ActiveCells],
            Self::VisibleParts => vec![Domain::Visible],
            Self::WholeCutCells => vec![Domain::CutCells, Domain::ActiveCells],
            Self::Patches(domain) => vec![domain.clone()],
        }
    }

    pub(super) fn entities<'a, const D: usize>(
        &self,
        overlay: &'a Overlay<D>,
    ) -> Result<Vec<Entity<'a, D>>, Error> {
        let cells = |cut: bool, shape| {
            overlay
                .active_cells()
                .filter(|cell| cell.is_cut() == cut)
                .map(|cell| Entity::in_cell(cell.id(), shape))
                .collect()
        };
        let patches = |patches: &'a [Patch<D>]| {
            let entity = |patch: &'a Patch<D>| Entity {
                cells: patch.cells(),
                shape: Shape::Simplices(patch.simplices()),
                normal: patch.normal(),
            };
            patches
                .iter()
                .filter(|patch| !patch.simplices().is_empty())
                .map(entity)
                .collect()
        };
        Ok(match self {
            Self::UncutCells => cells(false, Shape::WholeCell),
            Self::VisibleParts => cells(true, Shape::VisiblePart),
            Self::WholeCutCells => cells(true, Shape::WholeCell),
            Self::Patches(Domain::Interfaces) => patches(overlay.interfaces()),
            Self::Patches(Domain::Overlaps) => patches(overlay.overlaps()),
            Self::Patches(Domain::Ghosts) => patches(overlay.ghosts()),
            Self::Patches(Domain::Boundary(selection)) => {
                let entity = |patch: &'a BoundaryPatch<D>| Entity {
                    normal: patch.normal(),
                    ..Entity::in_cell(patch.cell(), Shape::Simplices(patch.simplices()))
                };
                select(overlay, selection)?
                    .into_iter()
                    .map(entity)
                    .collect()
            }
            Self::Patches(_) => return Err(Error::NotBoundary),
        })
    }
}

fn select<'a, const D: usize>(
    overlay: &'a Overlay<D>,
    selections: &[Selection],
) -> Result<Vec<&'a BoundaryPatch<D>>, Error> {
    let all = overlay.boundary();
    // A body's few patches are not sought among those of a thousand others.
    let mut chosen: Vec<_> = match selections.first() {
        Some(Selection::Among(list)) => list.to_vec(),
        _ => (0..all.len()).collect(),
    };
    for selection in selections {
        match selection {
            Selection::Among(list) if list.last() >= Some(&all.len()) => {
                return Err(Error::OtherOverlay);
            }
            Selection::Among(list) => chosen.retain(|i| list.binary_search(i).is_ok()),
            Selection::Named(mesh, name) => {
                let layer = overlay.layers().get(mesh.0).ok_or(Error::OtherOverlay)?;
                let facets = layer.mesh().boundary(name)?;
                let has = |patch: &BoundaryPatch<D>| facets.binary_search(&patch.facet()).is_ok();
                chosen.retain(|&i| all[i].mesh() == *mesh && has(&all[i]));
            }
            Selection::Fitted(fitted) => chosen.retain(|&i| all[i].is_fitted() == *fitted),
        }
    }
    Ok(chosen.into_iter().map(|i| &all[i]).collect())
}
