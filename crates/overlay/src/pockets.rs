//! The connected components of the fluid, by union–find.

use crate::data::{NONE, Pockets};
use crate::union_find::UnionFind;
use crate::{ActiveId, Overlay};

impl<const D: usize> Overlay<D> {
    /// The number of connected bodies of fluid. Cells that share a corner count as connected, as
    /// their unknowns are.
    #[doc(alias = "connected components")]
    pub fn pocket_count(&self) -> usize {
        self.pockets().count
    }

    /// The number of the connected body of fluid that an active cell is in.
    #[inline]
    #[doc(alias = "connected component")]
    pub fn pocket_of(&self, cell: ActiveId) -> usize {
        self.pockets().labels[cell.0] as usize
    }

    #[inline]
    fn pockets(&self) -> &Pockets {
        self.0.pockets.get_or_init(|| Pockets::new(self))
    }
}

impl Pockets {
    /// Joins the corners of each cell, which are far fewer than the cells.
    fn new<const D: usize>(overlay: &Overlay<D>) -> Self {
        // The copies of vertices come first, and then each mesh's own.
        let copies = overlay.corner_copies().flat_map(|(_, copies)| copies);
        let mut first = copies.max().map_or(0, |&last| last as usize + 1);
        let vertices = overlay
            .meshes()
            .map(|mesh| overlay.mesh(mesh).vertices().len());
        let total = first + vertices.sum::<usize>();
        let mut corners = UnionFind::new(total);
        let mut labels = Vec::with_capacity(overlay.active_count());
        let mut copies = overlay.corner_copies().peekable();
        for id in overlay.meshes() {
            let mesh = overlay.mesh(id);
            for cell in overlay.active_in(id) {
                let copies = copies.next_if(|&(id, _)| id == cell.id());
                let vertices = mesh.cell_vertices(cell.cell());
                let corner = |i: usize| match copies.map_or(0, |(_, copies)| copies[i]) {
                    0 => first + vertices[i] as usize,
                    copy => copy as usize,
                };
                (1..=D).for_each(|i| corners.join(corner(0), corner(i)));
                labels.push(corner(0) as u32);
            }
            first += mesh.vertices().len();
        }
        for patch in overlay.interfaces().iter().chain(overlay.overlaps()) {
            let [a, b] = patch.cells.map(|cell| labels[cell.0] as usize);
            corners.join(a, b);
        }
        for join in overlay.joins() {
            let [a, b] = join.map(|patch| labels[overlay.boundary()[patch].cell.0] as usize);
            corners.join(a, b);
        }
        let (mut numbers, mut count) = (vec![NONE; total], 0);
        for label in &mut labels {
            let number = &mut numbers[corners.find(*label as usize)];
            if *number == NONE {
                (*number, count) = (count as u32, count + 1);
            }
            *label = *number;
        }
        Self { labels, count }
    }
}
