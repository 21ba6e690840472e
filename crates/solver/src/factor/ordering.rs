//! Orderings that keep the factor sparse.

use std::cmp::Reverse;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use crate::{Csr, Error};

/// Nested dissection runs on one thread. For each entry of the graph it takes about as long as half
/// this many multiplications of the factorisation do on two, and it saves about half of them.
const DISSECTION_COST: f64 = 3e4;

/// Work grows as the cube of a separator's size. That is r^(1/2) times the number of its vertices
/// in 2D and r^(2/3) times in 3D, with r nodes to a vertex; this power lies between.
const WORK_POWER: f64 = 1.75;

/// The nodes of a symmetric matrix, in the order in which to eliminate them.
///
/// `parents` is the prolongation from the vertices, if there is one. Then only the vertices are
/// ordered, which is many times cheaper, and each other node goes just before its first parent.
/// A separator of vertices thus gains only the nodes that lie within it.
pub(super) fn order(matrix: &Csr, parents: Option<&Csr>) -> Result<Vec<u32>, Error> {
    let size = matrix.rows();
    let Some(parents) = parents else {
        return order_graph(matrix, 1.0);
    };
    let is_vertex = |&i: &u32| matches!(parents.row(i as usize).1, [w] if (w - 1.0).abs() < 1e-9);
    let vertices: Vec<u32> = (0..size as u32).filter(is_vertex).collect();
    let mut rank = vec![None; parents.columns()];
    let ratio = size as f64 / vertices.len().max(1) as f64;
    let vertex_order = order_graph(&matrix.principal(&vertices), ratio.powf(WORK_POWER))?;
    for (at, &v) in vertex_order.iter().enumerate() {
        rank[parents.row(vertices[v as usize] as usize).0[0] as usize] = Some(at as u32);
    }
    let first_parent = |i: usize| {
        parents
            .row(i)
            .0
            .iter()
            .filter_map(|&v| rank[v as usize])
            .min()
    };
    let firsts: Vec<Option<u32>> = (0..size).map(first_parent).collect();
    // Boundary conditions can fix all of a node's parents. Where that is common, as in a gap one
    // cell wide, the vertices do not describe the graph.
    if firsts.iter().filter(|first| first.is_none()).count() > vertices.len() / 2 {
        return order_graph(matrix, 1.0);
    }
    // Such nodes form chains along the edges of a box. Eliminated early, a chain would join all
    // the parts that it passes, so each of its nodes waits for its neighbours.
    let last_neighbour = |i: usize| matrix.entries(i).filter_map(|(j, _)| firsts[j]).max();
    let key = |i: usize| {
        let place = firsts[i].or_else(|| last_neighbour(i)).unwrap_or(u32::MAX);
        (place, Reverse(parents.row(i).0.len() as u32), i as u32)
    };
    let mut keys: Vec<_> = (0..size).map(key).collect();
    keys.sort_unstable();
    Ok(keys.into_iter().map(|key| key.2).collect())
}

/// Minimum degree, or nested dissection where it pays. The factorisation will take `work_ratio`
/// times the work that this graph's would.
fn order_graph(graph: &Csr, work_ratio: f64) -> Result<Vec<u32>, Error> {
    let (size, entries) = (graph.rows(), graph.entry_count());
    // Both libraries count in 32 bits, and minimum degree wants room for 2.4 times the entries.
    if entries > i32::MAX as usize / 3 {
        return Err(Error::TooLarge);
    }
    let offsets: Vec<u32> = graph.offsets.iter().map(|&at| at as u32).collect();
    let pattern = SymbolicSparseColMatRef::new_checked(size, size, &offsets, None, &graph.indices);
    let (mut order, mut inverse) = (vec![0; size], vec![0; size]);
    let mut memory = MemBuffer::try_new(amd::order_scratch::<u32>(size, entries))
        .map_err(|_| Error::TooLarge)?;
    let stack = MemStack::new(&mut memory);
    let work = amd::order(
        &mut order,
        &mut inverse,
        pattern,
        amd::Control::default(),
        stack,
    )
    .map_err(|_| Error::TooLarge)?;
    if work.n_mult_subs_ldl * work_ratio > DISSECTION_COST * entries as f64 {
        return Ok(dissect(graph).unwrap_or(order));
    }
    Ok(order)
}

fn dissect(graph: &Csr) -> Option<Vec<u32>> {
    let transpose = graph.transpose();
    let symmetric = Csr::from_rows(graph.rows(), graph.rows(), |i, row| {
        row.add_row(0.0, graph.row(i));
        row.add_row(0.0, transpose.row(i));
    });
    let offsets: Vec<i32> = symmetric.offsets.iter().map(|&at| at as i32).collect();
    let indices: Vec<i32> = symmetric.indices.iter().map(|&j| j as i32).collect();
    let pattern = feral_metis::CscPattern::new(graph.rows(), &offsets, &indices)?;
    let order = feral_metis::metis_order(&pattern).ok()?;
    Some(order.into_iter().map(|i| i as u32).collect())
}
