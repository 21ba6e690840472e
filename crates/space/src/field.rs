//! Functions in a space.

use std::cell::RefCell;
use std::sync::Arc;

use multimesh_element::{Order, Table};
use multimesh_geometry::{Bounds, Frame};
use multimesh_mesh::CellId;
use multimesh_overlay::{ActiveCell, ActiveId, Overlay};

use crate::{Error, Part, Space};

/// A function in a [`Space`], given by the values of its unknowns. Clones share their memory.
#[derive(Clone, Debug)]
pub struct Field<const D: usize> {
    space: Space<D>,
    values: Arc<Vec<f64>>,
}

impl<const D: usize> Field<D> {
    /// The field with these values of the unknowns, which may be any numbers.
    pub fn new(space: &Space<D>, values: Vec<f64>) -> Result<Self, Error> {
        if values.len() != space.unknown_count() {
            return Err(Error::ValueCount {
                given: values.len(),
                needed: space.unknown_count(),
            });
        }
        Ok(Self {
            space: space.clone(),
            values: Arc::new(values),
        })
    }

    /// The field that agrees with a function at the nodes. The function gives the components of
    /// all parts in order.
    pub fn interpolate<const N: usize>(
        space: &Space<D>,
        function: impl Fn([f64; D]) -> [f64; N],
    ) -> Result<Self, Error> {
        let needed = space.parts().iter().map(Part::component_count).sum();
        if N != needed {
            return Err(Error::ValueCount { given: N, needed });
        }
        let (mut values, mut first) = (Vec::with_capacity(space.unknown_count()), 0);
        for part in space.parts() {
            for node in 0..part.nodes().count() {
                let at = part.nodes().position(node);
                let own = &function(at)[first..][..part.component_count()];
                if !own.iter().all(|value| value.is_finite()) {
                    return Err(Error::NotFinite { at: at.to_vec() });
                }
                values.extend_from_slice(own);
            }
            first += part.component_count();
        }
        Self::new(space, values)
    }

    /// The space.
    #[inline]
    pub fn space(&self) -> &Space<D> {
        &self.space
    }

    /// The values of the unknowns.
    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// One part, as a field of its own.
    pub fn part(&self, part: usize) -> Result<Self, Error> {
        let part = self.space.part(part)?;
        Self::new(
            &Space::of_parts([(part.nodes().clone(), part.component_count())]),
            self.values[part.unknowns()].to_vec(),
        )
    }

    /// The components of all parts at a point, or `None` outside the fluid.
    pub fn at(&self, point: [f64; D]) -> Option<Vec<f64>> {
        self.space
            .overlay()
            .locate(point)
            .map(|cell| self.in_cell(cell, point))
    }

    /// The components of all parts, by the polynomials of one active cell.
    ///
    /// # Panics
    ///
    /// If the overlay has no such cell.
    pub fn in_cell(&self, cell: ActiveId, point: [f64; D]) -> Vec<f64> {
        thread_local!(static TABLE: RefCell<Table> = RefCell::default());
        let reference = Frame::new(&self.space.overlay().active(cell).simplex()).reference(point);
        let mut values = Vec::with_capacity(D + 1);
        for part in self.space.parts() {
            TABLE.with_borrow_mut(|table| {
                part.nodes()
                    .element()
                    .tabulate(&[reference], Order::Values, table);
                let terms = || part.nodes().of(cell).iter().zip(table.derivative(0));
                let sum = |c| {
                    terms()
                        .map(|(&node, basis)| basis * self.values[part.unknown(node as usize, c)])
                        .sum::<f64>()
                };
                values.extend((0..part.component_count()).map(sum));
            });
        }
        values
    }

    /// The field after its meshes have moved to another overlay, as a first guess there. Each
    /// mesh carries its values along, and newly uncovered nodes take what was visible before. A mesh with
    /// other cells, as after refinement, takes the polynomials that it had in their places.
    pub fn carried_to(&self, space: &Space<D>) -> Result<Self, Error> {
        let kind = |part: &Part<D>| (part.component_count(), part.nodes().element().degree());
        if !space
            .parts()
            .iter()
            .map(kind)
            .eq(self.space.parts().iter().map(kind))
        {
            return Err(Error::Mixture);
        }
        let (before, now) = (self.space.overlay(), space.overlay());
        let (mut values, mut first) = (Vec::with_capacity(space.unknown_count()), 0);
        let sources: Vec<_> = now
            .active_cells()
            .map(|cell| in_place_of(before, now, &cell))
            .collect();
        for (old, new) in self.space.parts().iter().zip(space.parts()) {
            for node in 0..new.nodes().count() {
                let (cell, local) = new.nodes().home(node);
                let (mesh, cell) = (now.active(cell).mesh(), now.active(cell).cell());
                let kept = before
                    .layers()
                    .get(mesh.0)
                    .filter(|layer| layer.mesh().shares_cells_with(now.mesh(mesh)));
                if let Some(cell) = kept.and_then(|_| before.active_of(mesh, cell).next()) {
                    let start = old.unknown(old.nodes().of(cell)[local] as usize, 0);
                    values.extend_from_slice(&self.values[start..][..old.component_count()]);
                } else {
                    let position = new.nodes().position(node);
                    let source =
                        sources[new.nodes().home(node).0.0].or_else(|| before.locate(position));
                    let seen = source.map(|cell| self.in_cell(cell, position));
                    values.extend(
                        (0..old.component_count())
                            .map(|c| seen.as_ref().map_or(0.0, |seen| seen[first + c])),
                    );
                }
            }
            first += old.component_count();
        }
        Self::new(space, values)
    }
}

/// The active cell that the same mesh had at a cell's middle, if that mesh has other cells now, and is where it was.
fn in_place_of<const D: usize>(
    before: &Overlay<D>,
    now: &Overlay<D>,
    cell: &ActiveCell<D>,
) -> Option<ActiveId> {
    let (then, mesh) = (
        before.layers().get(cell.mesh().0)?.mesh(),
        now.mesh(cell.mesh()),
    );
    if then.shares_cells_with(mesh) || then.bounds() != mesh.bounds() {
        return None;
    }
    let (middle, mut found) = (cell.simplex().centroid(), None);
    then.tree().any_meeting(&Bounds::around(&[middle]), |old| {
        let reference = Frame::new(&then.cell(CellId(old))).reference(middle);
        if reference.iter().all(|&x| x >= 0.0) && reference.iter().sum::<f64>() <= 1.0 {
            let mut sides = before.active_of(cell.mesh(), CellId(old));
            found = sides.next().filter(|_| sides.next().is_none());
        }
        found.is_some()
    });
    found
}
