//! What the solver cannot see in the matrices: the coarse space, and the strongly coupled nodes.

use multimesh_solver::{Error, Saddle};
use multimesh_space::Nodes;

use super::sparse;
use super::unknowns::{IMPOSED, Unknowns};

pub(super) fn with_hints<const D: usize>(
    saddle: Saddle,
    nodes: &Nodes<D>,
    unknowns: &Unknowns<D>,
) -> Result<Saddle, Error> {
    let (overlay, count) = (nodes.overlay(), unknowns.count());
    let unknowns_of = |cell| {
        nodes
            .of(cell)
            .iter()
            .map(|&node| unknowns.of_node[node as usize])
            .filter(|&unknown| unknown != IMPOSED)
    };

    let mut penalised = vec![false; overlay.active_count()];
    let pairs = overlay
        .interfaces()
        .iter()
        .chain(overlay.overlaps())
        .chain(overlay.ghosts())
        .flat_map(|patch| patch.cells());
    pairs
        .chain(
            overlay
                .boundary()
                .iter()
                .filter(|patch| !patch.is_fitted())
                .map(|patch| patch.cell()),
        )
        .for_each(|cell| penalised[cell.0] = true);
    let (mut coupled, mut volumes) = (vec![false; count], vec![0.0; count]);
    for cell in overlay.active_cells() {
        let share = cell.simplex().measure() / nodes.element().node_count() as f64;
        for unknown in unknowns_of(cell.id()) {
            volumes[unknown as usize] += share;
            coupled[unknown as usize] |= penalised[cell.id().0];
        }
    }
    let smallest = volumes[..unknowns.nodes.len()]
        .iter()
        .fold(f64::MAX, |least, &volume| least.min(volume));
    volumes[unknowns.nodes.len()..].fill(smallest);
    coupled[unknowns.nodes.len()..].fill(true);

    let saddle = saddle
        .coupled(
            (0..count as u32)
                .filter(|&unknown| coupled[unknown as usize])
                .collect(),
        )
        .volumes(volumes);
    Ok(if nodes.element().degree() > 1 {
        saddle.coarse(prolongation(nodes, unknowns)?)
    } else {
        saddle
    })
}

/// From P_1 on the same cells. The corners and the bodies' modes are the coarse unknowns.
fn prolongation<const D: usize>(
    nodes: &Nodes<D>,
    unknowns: &Unknowns<D>,
) -> Result<multimesh_solver::Csr, Error> {
    let (count, element) = (unknowns.count(), nodes.element());
    let home = |unknown: usize| {
        unknowns
            .nodes
            .get(unknown)
            .map(|&node| nodes.home(node as usize))
    };
    let mut coarse = vec![0; count + 1];
    (0..count).for_each(|i| {
        coarse[i + 1] = coarse[i] + u32::from(home(i).is_none_or(|(_, local)| local <= D))
    });
    let fill = |unknown: usize, row: &mut sparse::Row<1>| {
        let Some((cell, local)) = home(unknown) else {
            return row.push((coarse[unknown], [1.0]));
        };
        let weights = nodes.of(cell).iter().zip(&element.lattice()[local]);
        for (&corner, &weight) in weights.filter(|&(_, &weight)| weight > 0) {
            let share = f64::from(weight) / element.degree() as f64;
            let ties = unknowns.combination(corner as usize);
            row.extend(ties.map(|(other, tie)| (coarse[other as usize], [share * tie])));
        }
    };
    sparse::build([count, coarse[count] as usize], Vec::new(), fill)
}
