//! Dividing a convex piece by the few facets of a surface that pass through it.
//!
//! The piece is split by the plane of one facet, and the other facets are handed to the half that
//! they pass through. A half that receives none lies wholly on one side of the surface, and the
//! facet that split it last says which. So no point has to be located.

use super::Surface;
use crate::{Bounds, Convex, Plane, Side};

/// With more facets than this in one piece, halving it first keeps the work near n log n.
const MANY_FACETS: usize = 32;

impl<const D: usize> Surface<D> {
    /// Divides `piece` so that no facet passes through a part, and hands over each part with the
    /// side of the surface that it is on. If no facet passes through `piece`, it is handed over
    /// whole, with no side.
    ///
    /// An open surface must not end inside the piece. Where two facets lie back to back, both
    /// sides count as below.
    pub fn partition(&self, piece: Convex<D>, mut visit: impl FnMut(Convex<D>, Option<Side>)) {
        let bounds = piece.bounds();
        let mut fragments = Vec::new();
        self.tree.for_each_meeting(&bounds, |i| {
            if self.facets[i].bounds().overlaps(&bounds) && piece.side(&self.planes[i]).is_none() {
                let mut fragment = self.piece(i);
                fragment.keep_next_to(&piece, Side::On);
                if !fragment.is_empty() {
                    fragments.push(fragment);
                }
            }
        });
        let mut pending = Vec::new();
        let mut next = Some((piece, fragments, None));
        while let Some((mut below, mut fragments, side)) = next.or_else(|| pending.pop()) {
            if fragments.is_empty() {
                if side.is_some() {
                    below.shrink();
                }
                visit(below, side);
                next = None;
                continue;
            }
            let plane = halving_plane(&fragments)
                .unwrap_or_else(|| *fragments[fragments.len() / 2].carrier());
            let above = below
                .split(&plane)
                .expect("the plane passes through a fragment in the piece");
            let (mut fragments_above, mut side_above) = (Vec::new(), Side::Above);
            for mut fragment in std::mem::take(&mut fragments) {
                match fragment.split(&plane) {
                    Ok(upper) => {
                        fragments_above.push(upper);
                        fragments.push(fragment);
                    }
                    Err(Side::Below) => fragments.push(fragment),
                    Err(Side::Above) => fragments_above.push(fragment),
                    Err(Side::On) if fragment.carrier().faces_like(&plane) => {}
                    Err(Side::On) => side_above = Side::Below,
                }
            }
            pending.push((above, fragments_above, Some(side_above)));
            next = Some((below, fragments, Some(Side::Below)));
        }
    }
}

/// A plane across an axis with a good share of many fragments on each side, and none on it.
fn halving_plane<const D: usize>(fragments: &[Convex<D>]) -> Option<Plane<D>> {
    if fragments.len() <= MANY_FACETS {
        return None;
    }
    let mut centres: Vec<_> = fragments
        .iter()
        .map(|fragment| fragment.bounds().centre())
        .collect();
    let extent = Bounds::around(&centres);
    let axis = extent.longest_axis();
    let (_, &mut median, _) =
        centres.select_nth_unstable_by(fragments.len() / 2, |a, b| a[axis].total_cmp(&b[axis]));
    let plane = Plane::across(
        axis,
        median.iter().all(|x| x.is_finite()).then_some(median)?,
        extent.size(),
    );
    let sides: Vec<_> = fragments
        .iter()
        .map(|fragment| fragment.side(&plane))
        .collect();
    let count = |side| sides.iter().filter(|&&found| found == Some(side)).count();
    let balanced = count(Side::Below).min(count(Side::Above)) >= fragments.len() / 5;
    (balanced && count(Side::On) == 0).then_some(plane)
}
