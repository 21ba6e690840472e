//! What the two ways of storing a supernode have in common.

/// Columns in a panel. A solve keeps a node's components for each of them in registers.
pub(super) const PANEL: usize = 4;

/// One supernode's columns of L, with 1/D on the diagonal.
#[derive(Clone, Copy)]
pub(super) struct Columns<'a, T> {
    /// Panel after panel.
    pub values: &'a [T],
    pub width: usize,
    /// The index in the work vector of each row. The first `width` are the supernode's own.
    pub rows: &'a [u32],
}
