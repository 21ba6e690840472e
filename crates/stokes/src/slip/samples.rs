//! The points of a rule on a wall or in a sliver, with the basis functions of one cell there.

use std::array::from_fn;

use multimesh_element::{Order, Table};
use multimesh_geometry::Frame;
use multimesh_geometry::vector::{add, dot, scale, sub};
use multimesh_space::Nodes;

use crate::system::Setting;

pub(crate) type Tensor<const D: usize> = [[f64; D]; D];

/// The basis functions of one element at one point.
pub(crate) struct Basis<const D: usize> {
    pub(crate) values: Vec<f64>,
    pub(crate) gradients: Vec<[f64; D]>,
}

/// A point of a rule.
pub(crate) struct Sample<const D: usize> {
    pub(crate) point: [f64; D],
    pub(crate) weight: f64,
    /// In a sliver, its facet's.
    pub(crate) normal: [f64; D],
    curvature: Tensor<D>,
    pub(crate) velocity: Basis<D>,
    pub(crate) pressure: Basis<D>,
}

/// A vector and its derivative along the normal, or what works on them.
#[derive(Clone, Copy)]
pub(crate) struct Trace<const D: usize> {
    pub(crate) value: [f64; D],
    pub(crate) slope: [f64; D],
}

/// A point of a rule, with no basis functions yet.
#[derive(Clone, Copy)]
pub(super) struct Place<const D: usize> {
    pub(super) point: [f64; D],
    pub(super) weight: f64,
    pub(super) normal: [f64; D],
    pub(super) curvature: Tensor<D>,
}

impl<const D: usize> Sample<D> {
    /// P v.
    pub(super) fn along(&self, v: [f64; D]) -> [f64; D] {
        sub(v, scale(dot(v, self.normal), self.normal))
    }

    /// K v.
    pub(super) fn bent(&self, v: [f64; D]) -> [f64; D] {
        self.curvature.map(|row| dot(row, v))
    }

    /// ∇vᵀν − ν div v.
    pub(super) fn transposed(&self, gradient: Tensor<D>) -> [f64; D] {
        let divergence: f64 = (0..D).map(|i| gradient[i][i]).sum();
        from_fn(|j| dot(gradient.map(|row| row[j]), self.normal) - divergence * self.normal[j])
    }

    /// ∂φ/∂ν of one of the velocity's shape functions.
    pub(crate) fn slope(&self, node: usize) -> f64 {
        dot(self.velocity.gradients[node], self.normal)
    }

    /// This point's part of the work on one of the velocity's shape functions.
    pub(crate) fn tested(&self, work: Trace<D>, node: usize) -> [f64; D] {
        let on_value = scale(self.velocity.values[node], work.value);
        scale(
            self.weight,
            add(on_value, scale(self.slope(node), work.slope)),
        )
    }

    pub(super) fn gradient(&self, nodal: &[[f64; D]]) -> Tensor<D> {
        let terms = |c: usize| {
            nodal
                .iter()
                .zip(&self.velocity.gradients)
                .map(move |(v, &g)| scale(v[c], g))
        };
        from_fn(|c| terms(c).fold([0.0; D], add))
    }

    pub(super) fn trace(&self, nodal: &[[f64; D]]) -> Trace<D> {
        let terms = nodal.iter().zip(&self.velocity.values);
        Trace {
            value: terms.fold([0.0; D], |sum, (&v, &value)| add(sum, scale(value, v))),
            slope: self.gradient(nodal).map(|row| dot(row, self.normal)),
        }
    }
}

/// The places with the basis functions of a cell that has this frame.
pub(super) fn samples<const D: usize>(
    setting: &Setting<D>,
    frame: &Frame<D>,
    places: Vec<Place<D>>,
) -> Vec<Sample<D>> {
    let references: Vec<_> = places
        .iter()
        .map(|place| frame.reference(place.point))
        .collect();
    let bases = |nodes: &Nodes<D>| {
        let (mut table, count) = (Table::default(), nodes.element().node_count());
        nodes
            .element()
            .tabulate(&references, Order::Gradients, &mut table);
        (0..references.len()).map(move |point| {
            let gradient = |node: usize| {
                let terms =
                    (0..D).map(|a| scale(table.row(1 + a, node)[point], frame.gradients()[a]));
                terms.fold([0.0; D], add)
            };
            Basis {
                values: (0..count).map(|node| table.row(0, node)[point]).collect(),
                gradients: (0..count).map(gradient).collect(),
            }
        })
    };
    let bases = bases(setting.velocity_nodes()).zip(bases(setting.pressure_nodes()));
    let sample = |(place, (velocity, pressure)): (Place<D>, _)| Sample {
        point: place.point,
        weight: place.weight,
        normal: place.normal,
        curvature: place.curvature,
        velocity,
        pressure,
    };
    places.into_iter().zip(bases).map(sample).collect()
}
