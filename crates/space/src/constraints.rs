//! Dirichlet conditions: degrees of freedom with given values.

use std::collections::BTreeMap;

use multimesh_overlay::{ActiveId, BoundaryPatch, MeshId};

use crate::{AffineConstraint, ConstraintMap, Error, Space};

/// Given values for some unknowns of a space. Where two are given for one, the later counts.
///
/// Values are given at the nodes of boundary facets whose own cell is visible there. Where a
/// boundary runs through another mesh, the form has to impose it, over `ds.unfitted()`.
#[derive(Clone, Debug)]
#[doc(alias = "Dirichlet")]
pub struct Constraints<const D: usize> {
    space: Space<D>,
    values: BTreeMap<usize, f64>,
}

impl<const D: usize> Constraints<D> {
    /// No constraints yet.
    pub fn new(space: &Space<D>) -> Self {
        Self {
            space: space.clone(),
            values: BTreeMap::new(),
        }
    }

    /// Gives one part of the space these values on the whole boundary.
    pub fn on_boundary<const N: usize>(
        self,
        part: usize,
        value: impl Fn([f64; D]) -> [f64; N],
    ) -> Result<Self, Error> {
        let overlay = self.space.overlay().clone();
        self.on_patches(part, overlay.boundary().iter(), value)
    }

    /// Gives one part of the space these values on a named boundary of a mesh.
    pub fn on<const N: usize>(
        self,
        part: usize,
        mesh: MeshId,
        name: &str,
        value: impl Fn([f64; D]) -> [f64; N],
    ) -> Result<Self, Error> {
        let overlay = self.space.overlay().clone();
        let layer = overlay.layers().get(mesh.0).ok_or(Error::NoMesh {
            mesh: mesh.0,
            meshes: overlay.layers().len(),
        })?;
        let facets = layer.mesh().boundary(name)?;
        self.on_patches(
            part,
            facets
                .iter()
                .flat_map(|&facet| overlay.boundary_on(mesh, facet)),
            value,
        )
    }

    /// Sets one part to zero at one node, for a part that is otherwise fixed only up to a constant.
    pub fn pin(mut self, part: usize) -> Result<Self, Error> {
        let (part, overlay) = (self.space.part(part)?, self.space.overlay());
        let cell = overlay
            .active_cells()
            .find(|cell| !cell.is_cut())
            .map_or(ActiveId(0), |cell| cell.id());
        let node = part.nodes().of(cell)[0] as usize;
        self.values.extend(
            (0..part.component_count()).map(|component| (part.unknown(node, component), 0.0)),
        );
        Ok(self)
    }

    /// The space.
    pub fn space(&self) -> &Space<D> {
        &self.space
    }

    /// The constrained unknowns, in ascending order, with their values.
    pub fn values(&self) -> impl Iterator<Item = (usize, f64)> {
        self.values
            .iter()
            .map(|(&unknown, &value)| (unknown, value))
    }

    /// The constraints as a map from the free unknowns to all.
    pub fn map(&self) -> Result<ConstraintMap<1>, Error> {
        let given = |(unknown, value)| AffineConstraint::new(unknown, [value]);
        ConstraintMap::new(self.space.unknown_count(), self.values().map(given))
    }

    fn on_patches<'a, const N: usize>(
        mut self,
        part: usize,
        patches: impl Iterator<Item = &'a BoundaryPatch<D>>,
        value: impl Fn([f64; D]) -> [f64; N],
    ) -> Result<Self, Error> {
        let part = self.space.part(part)?;
        if N != part.component_count() {
            return Err(Error::ValueCount {
                given: N,
                needed: part.component_count(),
            });
        }
        for node in patches.flat_map(|patch| part.nodes().on(patch)) {
            let at = part.nodes().position(node);
            let values = value(at);
            if !values.iter().all(|value| value.is_finite()) {
                return Err(Error::NotFinite { at: at.to_vec() });
            }
            self.values
                .extend((0..N).map(|component| (part.unknown(node, component), values[component])));
        }
        Ok(self)
    }
}
