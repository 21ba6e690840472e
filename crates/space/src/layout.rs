//! The nodes of one mesh, whatever is visible of it. They outlast every move of the mesh.

use multimesh_element::Lagrange;
use multimesh_mesh::{CellId, Mesh};
use smallvec::SmallVec;

pub(crate) const NONE: u32 = u32::MAX;

#[derive(Debug)]
pub(crate) struct Layout {
    /// The nodes of each cell in turn, in the order of the mesh's tree.
    pub(crate) nodes: Vec<u32>,
    pub(crate) count: usize,
}

/// An edge or face whose nodes have been numbered, in a list that hangs on its lowest vertex.
struct Entity {
    others: [u32; 2],
    first_node: u32,
    next: u32,
}

impl Layout {
    /// Numbers the nodes as a walk along the mesh's tree meets them, which keeps neighbours close
    /// in memory however the mesh's own vertices are ordered.
    pub(crate) fn new<const D: usize>(mesh: &Mesh<D>, element: &Lagrange<D>) -> Self {
        let (degree, size) = (element.degree() as u32, element.node_count());
        let support = |index: &[u8; 4]| {
            (0..=D)
                .filter(|&a| index[a] > 0)
                .map(|a| (a, u32::from(index[a])))
                .collect()
        };
        let supports: Vec<SmallVec<[(usize, u32); 4]>> =
            element.lattice().iter().map(support).collect();
        let (mut nodes, mut count) = (vec![0; mesh.cell_count() * size], 0);
        let mut fresh = |nodes: u32| {
            count += nodes;
            count - nodes
        };
        let mut corners = vec![NONE; mesh.vertices().len()];
        let (mut heads, mut entities) = (corners.clone(), Vec::<Entity>::new());
        for (&cell, nodes) in mesh
            .tree()
            .root()
            .items()
            .iter()
            .zip(nodes.chunks_exact_mut(size))
        {
            let vertices = mesh.cell_vertices(CellId(cell as usize));
            for (node, support) in nodes.iter_mut().zip(&supports) {
                let end = |i: usize| (vertices[support[i].0], support[i].1);
                // Cells agree on a node's rank in an edge or face by going from its lowest vertex.
                let (lowest, others, rank, total) = match support.len() {
                    1 => {
                        let corner = &mut corners[end(0).0 as usize];
                        if *corner == NONE {
                            *corner = fresh(1);
                        }
                        *node = *corner;
                        continue;
                    }
                    inner if inner > D => {
                        *node = fresh(1);
                        continue;
                    }
                    2 => {
                        let (low, high) = (end(0).min(end(1)), end(0).max(end(1)));
                        (low.0, [high.0, NONE], high.1 - 1, degree - 1)
                    }
                    _ => {
                        let mut ends = [end(0), end(1), end(2)];
                        ends.sort_unstable();
                        let row = ends[1].1 + ends[2].1 - 2;
                        (
                            ends[0].0,
                            [ends[1].0, ends[2].0],
                            row * (row + 1) / 2 + ends[2].1 - 1,
                            (degree - 1) * (degree - 2) / 2,
                        )
                    }
                };
                let mut at = heads[lowest as usize];
                while entities
                    .get(at as usize)
                    .is_some_and(|entity| entity.others != others)
                {
                    at = entities[at as usize].next;
                }
                if at == NONE {
                    at = entities.len() as u32;
                    entities.push(Entity {
                        others,
                        first_node: fresh(total),
                        next: heads[lowest as usize],
                    });
                    heads[lowest as usize] = at;
                }
                *node = entities[at as usize].first_node + rank;
            }
        }
        Self {
            nodes,
            count: count as usize,
        }
    }
}
