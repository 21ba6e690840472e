//! The connected bodies of fluid.

use crate::Overlay;
use crate::overlay::NONE;
use crate::union_find::UnionFind;

#[derive(Debug)]
pub(crate) struct Pockets {
    /// Each active cell's pocket. They are counted in the order of their first cells.
    pub(crate) labels: Vec<u32>,
    pub(crate) count: usize,
}

impl Pockets {
    /// Joins the corners of each cell, which are far fewer than the cells.
    pub(crate) fn new<const D: usize>(overlay: &Overlay<D>) -> Self {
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
