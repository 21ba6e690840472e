//! The element and the order of its nodes.

use std::array::from_fn;
use std::cmp::Reverse;

use crate::product::{Basis, MAX_DEGREE};
use crate::{Error, Order, Table};

/// The Lagrange element on the reference triangle (`D` = 2) or tetrahedron (`D` = 3).
#[derive(Clone, Debug)]
pub struct Lagrange<const D: usize> {
    degree: usize,
    lattice: Vec<[u8; 4]>,
    arch: pulp::Arch,
}

impl<const D: usize> Lagrange<D> {
    /// The element of a degree from 1 to [`MAX_DEGREE`].
    pub fn new(degree: usize) -> Result<Self, Error> {
        const { assert!(D == 2 || D == 3, "the dimension is 2 or 3") };
        if !(1..=MAX_DEGREE).contains(&degree) {
            return Err(Error::Degree(degree));
        }
        let k = degree as u8;
        let mut lattice = Vec::new();
        for z in 0..=if D == 3 { k } else { 0 } {
            for y in 0..=k - z {
                lattice.extend((0..=k - z - y).map(|x| [k - x - y - z, x, y, z]));
            }
        }
        lattice.sort_by_cached_key(|&index| {
            let corners: Vec<usize> = (0..=D).filter(|&a| index[a] > 0).collect();
            (corners.len(), corners, Reverse(index))
        });
        Ok(Self {
            degree,
            lattice,
            arch: pulp::Arch::new(),
        })
    }

    /// The polynomial degree.
    #[inline]
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The number of nodes, and so of basis functions.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.lattice.len()
    }

    /// Each node's barycentric coordinates times the degree. Entry `a` belongs to corner `a`, and
    /// a triangle's last entry is 0.
    #[inline]
    pub fn lattice(&self) -> &[[u8; 4]] {
        &self.lattice
    }

    /// The reference coordinates of a node.
    ///
    /// # Panics
    ///
    /// If `node` is not below [`node_count`](Self::node_count).
    #[inline]
    pub fn node(&self, node: usize) -> [f64; D] {
        from_fn(|i| f64::from(self.lattice[node][i + 1]) / self.degree as f64)
    }

    /// Fills `table` with the basis functions and their reference derivatives up to `order`.
    ///
    /// The points are in reference coordinates, and may lie outside the cell. Nothing is allocated
    /// if the table has been as large before.
    #[inline]
    pub fn tabulate(&self, points: &[[f64; D]], order: Order, table: &mut Table) {
        let out = table.reshape(order.derivative_count(D), self.node_count(), points.len());
        let basis = Basis {
            dimension: D,
            degree: self.degree,
            lattice: &self.lattice,
            order,
        };
        basis.tabulate(self.arch, points.as_flattened(), out);
    }
}
