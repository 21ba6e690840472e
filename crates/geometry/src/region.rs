//! Unions of convex pieces, which are what differences leave.

use crate::{BoxTree, Convex, Simplex};

/// Convex pieces that do not overlap: any polygon or polyhedron, and the result of a difference.
#[derive(Clone, Debug, Default)]
pub struct Region<const D: usize> {
    pieces: Vec<Convex<D>>,
}

impl<const D: usize> Region<D> {
    /// The pieces. None is empty.
    pub fn pieces(&self) -> &[Convex<D>] {
        &self.pieces
    }

    /// Whether there are no pieces.
    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// The total length, area or volume.
    pub fn measure(&self) -> f64 {
        self.pieces
            .iter()
            .fold(0.0, |sum, piece| sum + piece.measure())
    }

    /// Simplices with rounded corners that tile the region.
    pub fn simplices(&self) -> Vec<Simplex<D>> {
        self.pieces.iter().flat_map(Convex::simplices).collect()
    }

    /// The part that the regions share.
    pub fn intersection(&self, other: &Self) -> Self {
        let tree = other.tree();
        let mut common = Vec::new();
        for piece in &self.pieces {
            tree.for_each_meeting(&piece.bounds(), |i| {
                common.push(piece.intersection(&other.pieces[i]))
            });
        }
        common.into_iter().collect()
    }

    /// The part of this region that is not in `other`.
    pub fn difference(&self, other: &Self) -> Self {
        let tree = other.tree();
        let subtract = |piece: &Convex<D>| {
            let mut left = vec![piece.clone()];
            tree.for_each_meeting(&piece.bounds(), |i| {
                let taken = &other.pieces[i];
                let near = left.extract_if(.., |piece| !piece.is_clearly_apart(taken));
                let rest: Vec<_> = near.flat_map(|piece| piece.difference(taken)).collect();
                left.extend(rest);
            });
            left
        };
        self.pieces.iter().flat_map(subtract).collect()
    }

    fn tree(&self) -> BoxTree<D> {
        BoxTree::new(self.pieces.len(), |i| self.pieces[i].bounds())
    }
}

impl<const D: usize> Convex<D> {
    /// The part of this piece that is not in `other`.
    pub fn difference(&self, other: &Self) -> Region<D> {
        if (other.flat && !self.flat) || self.intersection(other).is_empty() {
            return Region::from(self.clone());
        }
        let mut rest = self.clone();
        other
            .sides()
            .iter()
            .filter_map(|plane| rest.split(plane).ok())
            .collect()
    }
}

impl<const D: usize> From<Convex<D>> for Region<D> {
    fn from(piece: Convex<D>) -> Self {
        std::iter::once(piece).collect()
    }
}

/// Collects pieces that do not overlap, and drops the empty ones.
impl<const D: usize> FromIterator<Convex<D>> for Region<D> {
    fn from_iter<I: IntoIterator<Item = Convex<D>>>(pieces: I) -> Self {
        Self {
            pieces: pieces
                .into_iter()
                .filter(|piece| !piece.is_empty())
                .collect(),
        }
    }
}

impl<const D: usize> IntoIterator for Region<D> {
    type Item = Convex<D>;
    type IntoIter = std::vec::IntoIter<Convex<D>>;

    fn into_iter(self) -> Self::IntoIter {
        self.pieces.into_iter()
    }
}
