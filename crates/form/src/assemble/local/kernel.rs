//! What all entities of a sweep share: the plan, its rules and tables, and where the results go.

use multimesh_geometry::{Frame, Simplex};
use multimesh_overlay::Overlay;

use super::reference::ReferenceGroup;
use crate::assemble::entities::Entity;
use crate::compile::plan::Plan;

/// A plan that is ready to run.
pub(crate) struct Kernel<'a, const D: usize> {
    pub overlay: &'a Overlay<D>,
    pub plan: Plan<D>,
    /// For each output.
    pub layouts: Vec<Layout>,
    /// How many values the local matrices of one entity have, for all outputs together.
    pub size: usize,
    pub(super) has_whole_cells: bool,
    /// For each group of the plan.
    pub(super) groups: Vec<ReferenceGroup<D>>,
}

/// Where an output's local matrix is among an entity's values. It is laid out by value, then
/// column, then row. With two sides, the rows and columns of side 0 come first.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// The basis behind the rows, and that behind the columns. Without one, there is just one.
    pub test: Option<usize>,
    pub trial: Option<usize>,
    pub start: usize,
    /// The number of values that each entry has. It is zero if the plan has no term for the output.
    pub width: usize,
    pub rows: usize,
    pub columns: usize,
}

impl Layout {
    pub fn size(&self) -> usize {
        self.width * self.rows * self.columns
    }

    #[inline]
    pub fn index(&self, value: usize, row: usize, column: usize) -> usize {
        self.start + (value * self.columns + column) * self.rows + row
    }
}

/// A cell, and its map from the reference cell.
#[derive(Clone, Copy)]
pub(super) struct Cell<const D: usize> {
    pub simplex: Simplex<D>,
    pub frame: Frame<D>,
}

impl<'a, const D: usize> Kernel<'a, D> {
    pub fn new(overlay: &'a Overlay<D>, plan: Plan<D>, has_whole_cells: bool) -> Self {
        let (mut layouts, mut size) = (Vec::new(), 0);
        for (output, bases) in plan.outputs.iter().enumerate() {
            let [test, trial] = bases.map_or([None; 2], |(bases, _)| bases);
            let [width, rows, columns] = plan.shape(output);
            let layout = Layout {
                test,
                trial,
                start: size,
                width,
                rows,
                columns,
            };
            size += layout.size();
            layouts.push(layout);
        }
        let mut groups = Vec::new();
        for group in &plan.groups {
            let mut group = ReferenceGroup::new(&plan, group);
            if has_whole_cells {
                group.prepare_whole_cells(&plan);
            }
            groups.push(group);
        }
        Self {
            overlay,
            plan,
            layouts,
            size,
            has_whole_cells,
            groups,
        }
    }

    /// Whether a basis is some output's test or trial basis, and not only that of a coefficient.
    pub fn has_rows_or_columns_in(&self, basis: usize) -> bool {
        let has = |layout: &Layout| [layout.test, layout.trial].contains(&Some(basis));
        self.layouts.iter().any(has)
    }

    /// The cell on one side of an entity.
    #[inline(always)]
    pub(super) fn cell(&self, entity: &Entity<D>, side: usize) -> Cell<D> {
        let simplex = self.overlay.active(entity.cells[side]).simplex();
        let frame = Frame::new(&simplex);
        Cell { simplex, frame }
    }
}
