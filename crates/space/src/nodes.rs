//! The numbering of the nodes of the active cells, for one degree.

use std::collections::HashMap;
use std::sync::Arc;

use multimesh_element::Lagrange;
use multimesh_overlay::{ActiveId, BoundaryPatch, MeshId, Overlay};
use rayon::prelude::*;

use crate::Error;
use crate::layout::{Layout, NONE};

/// The Lagrange nodes of one degree on an overlay's active cells, numbered mesh by mesh.
/// Clones share their memory.
///
/// Methods that take a cell, node or patch index like a slice: it must be of this overlay.
#[derive(Clone, Debug)]
pub struct Nodes<const D: usize>(Arc<Data<D>>);

#[derive(Debug)]
struct Data<const D: usize> {
    overlay: Overlay<D>,
    element: Lagrange<D>,
    layouts: Vec<Arc<Layout>>,
    /// The nodes of each active cell in turn.
    table: Vec<u32>,
    /// For each node, one of its places in `table`.
    homes: Vec<u32>,
}

impl<const D: usize> Nodes<D> {
    /// `earlier` lends the layouts of the meshes that it has in common with `overlay`.
    pub(crate) fn new(
        overlay: &Overlay<D>,
        degree: usize,
        earlier: Option<&Self>,
    ) -> Result<Self, Error> {
        let element = Lagrange::new(degree)?;
        let size = element.node_count();
        let cells: usize = overlay
            .layers()
            .iter()
            .map(|layer| layer.mesh().cell_count())
            .sum();
        if cells.max(overlay.active_count()) * size >= NONE as usize {
            return Err(Error::TooLarge);
        }
        let layout = |mesh: usize| {
            let now = overlay.mesh(MeshId(mesh));
            let same = |earlier: &&Self| {
                earlier
                    .overlay()
                    .layers()
                    .get(mesh)
                    .is_some_and(|then| then.mesh().shares_cells_with(now))
            };
            earlier.filter(same).map_or_else(
                || Arc::new(Layout::new(now, &element)),
                |earlier| earlier.0.layouts[mesh].clone(),
            )
        };
        let layouts: Vec<_> = (0..overlay.layers().len())
            .into_par_iter()
            .with_max_len(1)
            .map(layout)
            .collect();

        let (mut table, mut homes) = (
            Vec::with_capacity(overlay.active_count() * size),
            Vec::new(),
        );
        let mut copies = overlay.corner_copies().peekable();
        for (mesh, layout) in overlay.meshes().zip(&layouts) {
            // First in the layout's numbers, with nodes that are copies after the layout's own.
            let (start, mut copied) = (table.len(), HashMap::new());
            let (order, mut position) = (overlay.mesh(mesh).tree().root().items(), 0);
            for cell in overlay.active_in(mesh) {
                while order[position] as usize != cell.cell().0 {
                    position += 1;
                }
                let nodes = &layout.nodes[position * size..][..size];
                let Some((_, copies)) = copies.next_if(|&(id, _)| id == cell.id()) else {
                    table.extend_from_slice(nodes);
                    continue;
                };
                for (&node, index) in nodes.iter().zip(element.lattice()) {
                    let mut key: [u32; 4] =
                        std::array::from_fn(|a| if index[a] > 0 { copies[a] } else { 0 });
                    key.sort_unstable();
                    // An inner node is never shared, not even by the two sides of one cell.
                    let owner = index[..=D]
                        .iter()
                        .all(|&weight| weight > 0)
                        .then_some(cell.id());
                    let next = (layout.count + copied.len()) as u32;
                    table.push(if key == [0; 4] {
                        node
                    } else {
                        *copied.entry((node, key, owner)).or_insert(next)
                    });
                }
            }
            let mut numbers = vec![NONE; layout.count + copied.len()];
            (start..)
                .zip(&table[start..])
                .for_each(|(place, &node)| numbers[node as usize] = place as u32);
            for number in numbers.iter_mut().filter(|place| **place != NONE) {
                homes.push(*number);
                *number = homes.len() as u32 - 1;
            }
            table[start..]
                .iter_mut()
                .for_each(|node| *node = numbers[*node as usize]);
        }
        Ok(Self(Arc::new(Data {
            overlay: overlay.clone(),
            element,
            layouts,
            table,
            homes,
        })))
    }

    /// The overlay.
    #[inline]
    pub fn overlay(&self) -> &Overlay<D> {
        &self.0.overlay
    }

    /// The element on each cell.
    #[inline]
    pub fn element(&self) -> &Lagrange<D> {
        &self.0.element
    }

    /// The number of nodes.
    #[inline]
    pub fn count(&self) -> usize {
        self.0.homes.len()
    }

    /// The nodes of an active cell, in the element's order.
    #[inline]
    pub fn of(&self, cell: ActiveId) -> &[u32] {
        let size = self.element().node_count();
        &self.0.table[cell.0 * size..][..size]
    }

    /// One active cell that has this node, and the node's place in that cell's element.
    #[inline]
    #[doc(alias = "owning cell")]
    pub fn home(&self, node: usize) -> (ActiveId, usize) {
        let (place, size) = (self.0.homes[node], self.element().node_count() as u32);
        (ActiveId((place / size) as usize), (place % size) as usize)
    }

    /// Where a node is. One on a side of a box has that side's coordinate exactly.
    pub fn position(&self, node: usize) -> [f64; D] {
        let (cell, local) = self.home(node);
        let (simplex, index) = (
            self.overlay().active(cell).simplex(),
            self.element().lattice()[local],
        );
        let origin = simplex.corners()[index.iter().position(|&weight| weight > 0).unwrap_or(0)];
        let step = |axis: usize| {
            (0..=D)
                .map(|a| f64::from(index[a]) * (simplex.corners()[a][axis] - origin[axis]))
                .sum::<f64>()
        };
        std::array::from_fn(|axis| origin[axis] + step(axis) / self.element().degree() as f64)
    }

    /// The nodes on the facet of a fitted boundary patch. A patch that is not fitted has none.
    pub fn on(&self, patch: &BoundaryPatch<D>) -> impl Iterator<Item = usize> {
        let mesh = self.overlay().mesh(patch.mesh());
        let opposite = patch.is_fitted().then(|| mesh.facet_cell(patch.facet()).1);
        let nodes = self.of(patch.cell()).iter().zip(self.element().lattice());
        nodes
            .filter(move |(_, index)| opposite.is_some_and(|opposite| index[opposite] == 0))
            .map(|(&node, _)| node as usize)
    }
}
