//! Measures, and the sums of integrals that they make.
#![allow(non_upper_case_globals)] // The measures have the names that the field knows them by.

use std::sync::Arc;

use multimesh_overlay::MeshId;

use crate::Expr;

/// A sum of integrals: a bilinear form, a linear form or a functional. The default is zero.
#[derive(Clone, Debug, Default)]
#[doc(alias = "weak form", alias = "variational form", alias = "UFL")]
pub struct Form {
    pub(crate) integrals: Vec<(Expr, Measure)>,
}

/// A domain of integration. An expression times a measure is a [`Form`].
#[derive(Clone, Debug, PartialEq)]
pub struct Measure {
    pub(crate) domain: Domain,
    pub(crate) degree: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Domain {
    Visible,
    CutCells,
    ActiveCells,
    Interfaces,
    Overlaps,
    Ghosts,
    Boundary(Vec<Selection>),
    /// Another measure than `ds` that was narrowed to some boundary.
    Misused,
}

/// A condition that the patches of a boundary must meet.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Selection {
    Named(MeshId, Arc<str>),
    /// In ascending order.
    Among(Arc<[usize]>),
    Fitted(bool),
}

/// The visible parts of all meshes, which make up the fluid.
#[doc(alias = "dx")]
pub const dX: Measure = Measure::of(Domain::Visible);
/// The whole of each cut cell, its hidden part included.
#[doc(alias = "CutFEM")]
pub const dC: Measure = Measure::of(Domain::CutCells);
/// The whole of each active cell, cut or not.
pub const dK: Measure = Measure::of(Domain::ActiveCells);
/// The interfaces Γ_ij.
#[doc(alias = "Nitsche", alias = "skeleton")]
pub const dI: Measure = Measure::of(Domain::Interfaces);
/// The overlaps O_ij.
pub const dO: Measure = Measure::of(Domain::Overlaps);
/// The patches of the ghost penalty, which joins cells that walls run through to their neighbours.
#[doc(
    alias = "ghost penalty",
    alias = "stabilisation",
    alias = "stabilization"
)]
pub const dG: Measure = Measure::of(Domain::Ghosts);
/// The boundary of the fluid, on whichever mesh is visible next to it.
#[doc(alias = "Neumann")]
pub const ds: Measure = Measure::of(Domain::Boundary(Vec::new()));

impl Measure {
    const fn of(domain: Domain) -> Self {
        Self {
            domain,
            degree: None,
        }
    }

    /// The measure with quadrature of this degree, in place of the one that the integrand suggests.
    pub fn degree(self, degree: usize) -> Self {
        Self {
            degree: Some(degree),
            ..self
        }
    }

    /// The part of `ds` on a named boundary of a mesh.
    pub fn on(self, mesh: MeshId, name: &str) -> Self {
        self.narrowed(Selection::Named(mesh, name.into()))
    }

    /// The part of `ds` on these positions in `Overlay::boundary`.
    pub fn at(self, patches: impl IntoIterator<Item = usize>) -> Self {
        let mut patches: Vec<_> = patches.into_iter().collect();
        patches.sort_unstable();
        patches.dedup();
        self.narrowed(Selection::Among(patches.into()))
    }

    /// The part of `ds` that is made of facets of the cells visible there.
    pub fn fitted(self) -> Self {
        self.narrowed(Selection::Fitted(true))
    }

    /// The part of `ds` that runs through another mesh's cells.
    pub fn unfitted(self) -> Self {
        self.narrowed(Selection::Fitted(false))
    }

    fn narrowed(mut self, selection: Selection) -> Self {
        match &mut self.domain {
            Domain::Boundary(selections) => selections.push(selection),
            other => *other = Domain::Misused,
        }
        self
    }
}

impl Domain {
    pub(crate) fn has_two_sides(&self) -> bool {
        matches!(self, Self::Interfaces | Self::Overlaps | Self::Ghosts)
    }

    pub(crate) fn is_surface(&self) -> bool {
        matches!(self, Self::Interfaces | Self::Boundary(_))
    }
}
