//! The entities that a measure stands for: the cells and patches on which it integrates.

use multimesh_geometry::{CurvedFacet, Simplex};
use multimesh_overlay::{ActiveId, MeshId, Overlay, Patch};

use crate::Error;
use crate::compile::plan::Output;
use crate::language::measure::{Domain, Selection};

/// One domain of integration, with the cells whose functions are integrated over it.
#[derive(Clone, Copy)]
pub(super) struct Entity<'a, const D: usize> {
    /// The cell on each side. An entity with one side has the same cell twice.
    pub cells: [ActiveId; 2],
    pub shape: Shape<'a, D>,
    /// Zero, unless the entity is a surface.
    pub normal: [f64; D],
    /// The curved wall that a patch of the boundary stands in for.
    pub curve: Option<&'a CurvedFacet<D>>,
}

/// The points of an entity.
#[derive(Clone, Copy)]
pub(super) enum Shape<'a, const D: usize> {
    WholeCell,
    VisiblePart,
    Simplices(&'a [Simplex<D>]),
}

impl<'a, const D: usize> Entity<'a, D> {
    pub fn in_cell(cell: ActiveId, shape: Shape<'a, D>) -> Self {
        Self {
            cells: [cell; 2],
            shape,
            normal: [0.0; D],
            curve: None,
        }
    }
}

/// A kind of entity. All integrals over one kind are computed in one pass, and share its tables.
#[derive(Clone, PartialEq)]
pub(super) enum Sweep {
    UncutCells,
    /// The visible parts of the cut cells.
    VisibleParts,
    WholeCutCells,
    Patches(Domain),
}

impl Sweep {
    /// The sweeps that together cover all integrals of some forms, each once.
    pub fn covering(outputs: &[Output]) -> Vec<Self> {
        let mut sweeps = Vec::new();
        for output in outputs {
            for (_, measure) in &output.form.integrals {
                for sweep in Self::over(&measure.domain) {
                    if !sweeps.contains(&sweep) {
                        sweeps.push(sweep);
                    }
                }
            }
        }
        sweeps
    }

    fn over(domain: &Domain) -> Vec<Self> {
        match domain {
            Domain::Visible => vec![Self::UncutCells, Self::VisibleParts],
            Domain::ActiveCells => vec![Self::UncutCells, Self::WholeCutCells],
            Domain::CutCells => vec![Self::WholeCutCells],
            _ => vec![Self::Patches(domain.clone())],
        }
    }

    /// The domains that include this sweep.
    pub fn domains(&self) -> Vec<Domain> {
        match self {
            Self::UncutCells => vec![Domain::Visible, Domain::ActiveCells],
            Self::VisibleParts => vec![Domain::Visible],
            Self::WholeCutCells => vec![Domain::CutCells, Domain::ActiveCells],
            Self::Patches(domain) => vec![domain.clone()],
        }
    }

    /// Whether each entity is the image of the reference cell.
    pub fn has_whole_cells(&self) -> bool {
        matches!(self, Self::UncutCells | Self::WholeCutCells)
    }

    pub fn entities<'a, const D: usize>(
        &self,
        overlay: &'a Overlay<D>,
    ) -> Result<Vec<Entity<'a, D>>, Error> {
        let cells = |is_cut: bool, shape| {
            overlay
                .active_cells()
                .filter(|cell| cell.is_cut() == is_cut)
                .map(|cell| Entity::in_cell(cell.id(), shape))
                .collect()
        };
        Ok(match self {
            Self::UncutCells => cells(false, Shape::WholeCell),
            Self::VisibleParts => cells(true, Shape::VisiblePart),
            Self::WholeCutCells => cells(true, Shape::WholeCell),
            Self::Patches(Domain::Interfaces) => between_cells(overlay.interfaces()),
            Self::Patches(Domain::Overlaps) => between_cells(overlay.overlaps()),
            Self::Patches(Domain::Ghosts) => between_cells(overlay.ghosts()),
            Self::Patches(Domain::Boundary(selections)) => on_boundary(overlay, selections)?,
            Self::Patches(_) => return Err(Error::NotBoundary),
        })
    }
}

fn between_cells<const D: usize>(patches: &[Patch<D>]) -> Vec<Entity<'_, D>> {
    let mut entities = Vec::with_capacity(patches.len());
    for patch in patches {
        if !patch.simplices().is_empty() {
            entities.push(Entity {
                cells: patch.cells(),
                shape: Shape::Simplices(patch.simplices()),
                normal: patch.normal(),
                curve: None,
            });
        }
    }
    entities
}

/// The patches of the boundary that meet all the selections.
fn on_boundary<'a, const D: usize>(
    overlay: &'a Overlay<D>,
    selections: &[Selection],
) -> Result<Vec<Entity<'a, D>>, Error> {
    let all = overlay.boundary();
    let mut chosen: Option<Vec<usize>> = None;
    for selection in selections {
        let list = match selection {
            Selection::Among(list) if list.last() >= Some(&all.len()) => {
                return Err(Error::OtherOverlay);
            }
            Selection::Among(list) => list.to_vec(),
            Selection::Named(mesh, name) => named_patches(overlay, *mesh, name)?,
            Selection::Fitted(_) => continue,
        };
        match &mut chosen {
            Some(chosen) => chosen.retain(|i| list.binary_search(i).is_ok()),
            None => chosen = Some(list),
        }
    }
    // Only now, so that a body's few patches are not sought among those of a thousand others.
    let mut chosen = chosen.unwrap_or_else(|| (0..all.len()).collect());
    for selection in selections {
        if let Selection::Fitted(fitted) = selection {
            chosen.retain(|&i| all[i].is_fitted() == *fitted);
        }
    }
    let entities = chosen.into_iter().map(|i| Entity {
        cells: [all[i].cell(); 2],
        shape: Shape::Simplices(all[i].simplices()),
        normal: all[i].normal(),
        curve: overlay.mesh(all[i].mesh()).curve(all[i].facet()),
    });
    Ok(entities.collect())
}

/// The positions of the patches on a named boundary, in ascending order.
fn named_patches<const D: usize>(
    overlay: &Overlay<D>,
    mesh: MeshId,
    name: &str,
) -> Result<Vec<usize>, Error> {
    let layer = overlay.layers().get(mesh.0).ok_or(Error::OtherOverlay)?;
    let (all, mut patches) = (overlay.boundary(), Vec::new());
    for &facet in layer.mesh().boundary(name)? {
        let first = all.partition_point(|patch| (patch.mesh(), patch.facet()) < (mesh, facet));
        patches.extend(first..first + overlay.boundary_on(mesh, facet).len());
    }
    Ok(patches)
}
