//! The order of the nodes in VTK's Lagrange triangles and tetrahedra.
//!
//! The corners come first, then the nodes inside each edge, each face and the cell. Those inside
//! a face or the cell form a smaller simplex, which is ordered in the same way.

/// A triangle has the first three.
const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]];
const FACES: [[usize; 3]; 4] = [[0, 1, 3], [2, 3, 1], [0, 3, 2], [0, 2, 1]];

/// The barycentric multi-indices of a simplex with 3 or 4 corners.
pub(super) fn simplex(corners: usize, degree: usize) -> Vec<[usize; 4]> {
    let mut nodes = Vec::new();
    fill(&[0, 1, 2, 3][..corners], degree, [0; 4], &mut nodes);
    nodes
}

/// Appends the nodes of the simplex on `corners`, each added to `base`.
fn fill(corners: &[usize], degree: usize, base: [usize; 4], nodes: &mut Vec<[usize; 4]>) {
    if degree == 0 {
        nodes.push(base);
        return;
    }
    let add = |mut node: [usize; 4], corner: usize, amount: usize| {
        node[corner] += amount;
        node
    };
    nodes.extend(corners.iter().map(|&corner| add(base, corner, degree)));
    for &[from, to] in &EDGES[..corners.len() * (corners.len() - 1) / 2] {
        nodes
            .extend((1..degree).map(|i| add(add(base, corners[from], degree - i), corners[to], i)));
    }
    let mut inside = |corners: &[usize]| {
        if let Some(lower) = degree.checked_sub(corners.len()) {
            fill(
                corners,
                lower,
                corners
                    .iter()
                    .fold(base, |node, &corner| add(node, corner, 1)),
                nodes,
            );
        }
    };
    if corners.len() == 4 {
        FACES.iter().for_each(|face| inside(face));
    }
    inside(corners);
}
