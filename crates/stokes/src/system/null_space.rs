//! The null space of the pressure.
//!
//! In a component of the fluid with no Neumann boundary, a constant pressure does no work, and so
//! is not determined. The solver projects these constants out, and each is then chosen to make
//! ∫ p = 0 over its component. A multiplier for that would add a dense row, which ruins a sparse
//! factorisation.

use multimesh_form::{Form, dX, test};
use multimesh_space::{Nodes, Space};

use crate::Error;

#[derive(Debug)]
pub(crate) struct NullSpace {
    /// The pressure nodes of each sealed component.
    groups: Vec<Vec<u32>>,
    /// For each component of the fluid, its place in `groups` if it is sealed.
    group_of: Vec<Option<usize>>,
}

impl NullSpace {
    /// `open` says of each component whether it has a Neumann boundary.
    pub(super) fn new<const D: usize>(pressure: &Nodes<D>, open: &[bool]) -> Self {
        let (mut groups, mut group_of) = (Vec::new(), vec![None; open.len()]);
        for component in (0..open.len()).filter(|&component| !open[component]) {
            group_of[component] = Some(groups.len());
            groups.push(Vec::new());
        }
        for node in 0..pressure.count() {
            let (cell, _) = pressure.home(node);
            if let Some(group) = group_of[pressure.overlay().pocket_of(cell)] {
                groups[group].push(node as u32);
            }
        }
        Self { groups, group_of }
    }

    /// The nodes on which each null vector is 1.
    pub(super) fn groups(&self) -> &[Vec<u32>] {
        &self.groups
    }

    /// The null vector of a component of the fluid, if that is sealed.
    pub(super) fn group_of(&self, component: usize) -> Option<usize> {
        self.group_of[component]
    }

    /// Shifts nodal pressures to a mean of zero in each sealed component.
    pub(super) fn centre<const D: usize>(
        &self,
        space: &Space<D>,
        pressure: &mut [f64],
    ) -> Result<(), Error> {
        if self.groups.is_empty() {
            return Ok(());
        }
        let volumes = against_pressure_basis(&(test(1) * dX), space)?;
        let integrals: Vec<_> = volumes.iter().zip(&*pressure).map(|(v, p)| v * p).collect();
        self.subtract_quotients(&integrals, &volumes, pressure);
        Ok(())
    }

    /// Shifts nodal pressures by the mean of a function w in each sealed component. `moments` is the
    /// form (w, q), for the pressure's test function q.
    pub(crate) fn subtract_means<const D: usize>(
        &self,
        space: &Space<D>,
        moments: &Form,
        pressure: &mut [f64],
    ) -> Result<(), Error> {
        if self.groups.is_empty() {
            return Ok(());
        }
        let volumes = against_pressure_basis(&(test(1) * dX), space)?;
        self.subtract_quotients(&against_pressure_basis(moments, space)?, &volumes, pressure);
        Ok(())
    }

    fn subtract_quotients(&self, integrals: &[f64], volumes: &[f64], pressure: &mut [f64]) {
        for nodes in &self.groups {
            let sum = |values: &[f64]| nodes.iter().map(|&node| values[node as usize]).sum::<f64>();
            let mean = sum(integrals) / sum(volumes);
            // A component that is too thin to have a volume has no mean.
            if mean.is_finite() {
                for &node in nodes {
                    pressure[node as usize] -= mean;
                }
            }
        }
    }
}

fn against_pressure_basis<const D: usize>(
    form: &Form,
    space: &Space<D>,
) -> Result<Vec<f64>, Error> {
    let first = space.parts()[1].unknowns().start;
    Ok(form.vector(space)?.split_off(first))
}
