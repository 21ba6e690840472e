//! Taylor–Hood P2/P1 matrices on a grid of boxes, each split into d! simplices.

use std::collections::HashMap;

use crate::vector::{largest, noise};
use crate::{Csr, Saddle};

pub type Triplets = Vec<(usize, usize, f64)>;

#[derive(Clone)]
pub struct Grid {
    pub cells: Vec<usize>,
    pub h: f64,
    pub viscosity: f64,
    /// Whether the far end in x is open, so that the pressure does not float.
    pub outflow: bool,
}

#[derive(Clone)]
pub struct System {
    pub d: usize,
    /// The place of each velocity node, in half cells.
    pub nodes: Vec<[usize; 3]>,
    pub m: usize,
    pub a: Triplets,
    /// G and Bᵀ, with the rows of the interleaved velocity.
    pub gradient: Triplets,
    pub divergence: Option<Triplets>,
    pub c: Triplets,
    pub mass: Triplets,
    pub prolongation: Triplets,
    pub floating: Vec<Vec<u32>>,
    pub coupled: Vec<u32>,
    /// The size of a pressure that goes with a velocity of 1.
    pub pressure_unit: f64,
}

impl Grid {
    pub fn new(cells: &[usize]) -> Self {
        Self {
            cells: cells.to_vec(),
            h: 1.0 / cells[1] as f64,
            viscosity: 1.0,
            outflow: false,
        }
    }

    pub fn assemble(&self) -> System {
        let d = self.cells.len();
        let ends: [usize; 3] = std::array::from_fn(|c| self.cells.get(c).map_or(0, |n| 2 * n));
        let points = || {
            let plane =
                move |z| (0..=ends[1]).flat_map(move |y| (0..=ends[0]).map(move |x| [x, y, z]));
            (0..=ends[2]).flat_map(plane)
        };
        let is_vertex = |p: &[usize; 3]| p.iter().all(|x| x % 2 == 0);
        let is_free =
            |p: &[usize; 3]| (0..d).all(|c| p[c] > 0 && (p[c] < ends[c] || c == 0 && self.outflow));
        let nodes: Vec<_> = points().filter(is_free).collect();
        let node: HashMap<_, _> = nodes.iter().copied().zip(0..).collect();
        let vertex: HashMap<_, _> = points().filter(is_vertex).zip(0..).collect();
        let coarse: HashMap<_, _> = points()
            .filter(is_vertex)
            .filter(is_free)
            .zip(0..)
            .collect();
        let mut system = System {
            d,
            m: vertex.len(),
            a: Vec::new(),
            gradient: Vec::new(),
            divergence: None,
            c: Vec::new(),
            mass: Vec::new(),
            prolongation: Vec::new(),
            floating: vec![(0..vertex.len() as u32).collect(); usize::from(!self.outflow)],
            coupled: Vec::new(),
            pressure_unit: self.viscosity / (self.h * self.cells[1] as f64),
            nodes,
        };
        for (i, p) in system.nodes.iter().enumerate() {
            for end in [p.map(|x| x - x % 2), p.map(|x| x + x % 2)] {
                system
                    .prolongation
                    .extend(coarse.get(&end).map(|&j| (i, j, 0.5)));
            }
        }
        let paths: &[&[usize]] = match d {
            2 => &[&[0, 1], &[1, 0]],
            _ => &[
                &[0, 1, 2],
                &[0, 2, 1],
                &[1, 0, 2],
                &[1, 2, 0],
                &[2, 0, 1],
                &[2, 1, 0],
            ],
        };
        for corner in points().filter(|p| is_vertex(p) && (0..d).all(|c| p[c] < ends[c])) {
            for path in paths {
                self.add_simplex(corner, path, &node, &vertex, &mut system);
            }
        }
        system
    }

    /// Adds the simplex whose edges lead from `corner` along the axes in `path`.
    fn add_simplex(
        &self,
        corner: [usize; 3],
        path: &[usize],
        node: &HashMap<[usize; 3], usize>,
        vertex: &HashMap<[usize; 3], usize>,
        system: &mut System,
    ) {
        let d = path.len();
        let (mut corners, mut slopes) = ([corner; 4], [[0.0; 3]; 4]);
        for (k, &axis) in path.iter().enumerate() {
            corners[k + 1] = corners[k];
            corners[k + 1][axis] += 2;
            slopes[k][axis] -= 1.0 / self.h;
            slopes[k + 1][axis] += 1.0 / self.h;
        }
        // The integral of a product of two barycentric coordinates.
        let unit = self.h.powi(d as i32) / if d == 2 { 24.0 } else { 120.0 };
        let moment = |k: usize, l: usize| if k == l { 2.0 * unit } else { unit };
        // Each free basis function, with its gradient at each corner.
        let mut basis = Vec::new();
        for (i, j) in (0..=d).flat_map(|i| (i..=d).map(move |j| (i, j))) {
            let at = |k: usize, l: usize| f64::from(u8::from(k == l));
            let gradient: [[f64; 3]; 4] = std::array::from_fn(|k| {
                std::array::from_fn(|c| match i == j {
                    true => (4.0 * at(k, i) - 1.0) * slopes[i][c],
                    false => 4.0 * (at(k, i) * slopes[j][c] + at(k, j) * slopes[i][c]),
                })
            });
            let place = std::array::from_fn(|c| (corners[i][c] + corners[j][c]) / 2);
            basis.extend(node.get(&place).map(|&index| (index, gradient)));
        }
        let pairs = || (0..=d).flat_map(|k| (0..=d).map(move |l| (k, l)));
        for (i, test) in &basis {
            for (j, trial) in &basis {
                let term = |(k, l): (usize, usize)| {
                    moment(k, l) * (0..d).map(|c| test[k][c] * trial[l][c]).sum::<f64>()
                };
                system
                    .a
                    .push((*i, *j, self.viscosity * pairs().map(term).sum::<f64>()));
            }
            for (l, c) in (0..=d).flat_map(|l| (0..d).map(move |c| (l, c))) {
                let value: f64 = (0..=d).map(|k| -moment(k, l) * test[k][c]).sum();
                system
                    .gradient
                    .push((i * d + c, vertex[&corners[l]], value));
            }
        }
        for (k, l) in pairs() {
            system.mass.push((
                vertex[&corners[k]],
                vertex[&corners[l]],
                moment(k, l) / self.viscosity,
            ));
        }
    }
}

impl System {
    pub fn velocity_size(&self) -> usize {
        self.nodes.len() * self.d
    }

    pub fn widen(&self, triplets: &Triplets) -> Csr {
        let (n, d) = (self.nodes.len(), self.d);
        let component = |c: usize| {
            let only = |&(i, j, value): &_| (i / d, j, if i % d == c { value } else { 0.0 });
            Csr::from_triplets(n, self.m, &triplets.iter().map(only).collect::<Vec<_>>()).unwrap()
        };
        let parts: Vec<Csr> = (0..d).map(component).collect();
        let values = (0..parts[0].entry_count() * d).map(|at| parts[at % d].values[at / d]);
        let (offsets, indices) = (parts[0].offsets.clone(), parts[0].indices.clone());
        Csr::new(self.m, d, offsets, indices, values.collect()).unwrap()
    }

    /// The system with no hints but the floating constants.
    pub fn bare(&self) -> Saddle {
        let square = |size, triplets: &Triplets| Csr::from_triplets(size, size, triplets).unwrap();
        let mass = square(self.m, &[self.mass.clone(), self.c.clone()].concat());
        let a = square(self.nodes.len(), &self.a);
        let saddle = Saddle::new(a, self.widen(&self.gradient), mass).unwrap();
        let saddle = saddle
            .stabilisation(square(self.m, &self.c))
            .floating(self.floating.clone());
        match &self.divergence {
            Some(divergence) => saddle.divergence(self.widen(divergence)),
            None => saddle,
        }
    }

    pub fn saddle(&self) -> Saddle {
        let n = self.nodes.len();
        let columns = self
            .prolongation
            .iter()
            .map(|entry| entry.1 + 1)
            .max()
            .unwrap_or(0);
        let prolongation = Csr::from_triplets(n, columns, &self.prolongation).unwrap();
        self.bare()
            .coarse(prolongation)
            .coupled(self.coupled.clone())
            .volumes(vec![0.1; n])
    }

    /// The entries of the whole matrix, unscaled.
    pub fn whole(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let (d, start) = (self.d, self.velocity_size());
        let a = self
            .a
            .iter()
            .flat_map(move |&(i, j, v)| (0..d).map(move |c| (i * d + c, j * d + c, v)));
        let divergence = self.divergence.as_ref().unwrap_or(&self.gradient);
        a.chain(
            self.gradient
                .iter()
                .map(move |&(i, j, v)| (i, start + j, v)),
        )
        .chain(divergence.iter().map(move |&(i, j, v)| (start + j, i, v)))
        .chain(
            self.c
                .iter()
                .map(move |&(i, j, v)| (start + i, start + j, -v)),
        )
    }

    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut y = vec![0.0; x.len()];
        self.whole().for_each(|(i, j, value)| y[i] += value * x[j]);
        y
    }

    /// A solution with smooth and rough parts.
    pub fn solution(&self) -> Vec<f64> {
        let start = self.velocity_size();
        let mut x = noise(start + self.m);
        for (i, x) in x.iter_mut().enumerate() {
            *x = match i.checked_sub(start) {
                None => 1.0 + 0.1 * *x,
                Some(q) => self.pressure_unit * (*x + 10.0 * q as f64 / self.m as f64),
            };
        }
        x
    }

    /// The largest difference of two solutions, in their units and up to floating constants.
    pub fn distance(&self, x: &[f64], y: &[f64]) -> f64 {
        let mut difference: Vec<f64> = x.iter().zip(y).map(|(x, y)| x - y).collect();
        let (u, p) = difference.split_at_mut(self.velocity_size());
        for group in &self.floating {
            let constant = p[group[0] as usize];
            group.iter().for_each(|&q| p[q as usize] -= constant);
        }
        largest(u).max(largest(p) / self.pressure_unit)
    }
}
