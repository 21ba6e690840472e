//! Several formulas compiled together, and evaluated at many points at once.
//!
//! Each instruction works on a whole batch of points, so the cost of interpreting it is shared
//! and its loop is vectorised. No multiplication and addition are fused, so a point's result
//! depends neither on the instruction set nor on its place in the batch.

use std::{cell::RefCell, collections::HashMap};

use crate::{
    formula::Formula,
    function::{Binary, Unary},
    graph::Graph,
    node::{Id, Node, Variable},
    sin_cos::sin_cos,
};

/// Integer powers up to this become products. Past it, the rounding errors of squaring add up.
const MAX_PRODUCT_POWER: f64 = 64.0;
/// The most points in a batch: a typical tape's registers then fit in the first-level cache.
const MAX_BATCH: usize = 32;
/// The bytes in a cache line, to which the registers are aligned.
const CACHE_LINE: usize = 64;

thread_local! {
    /// Grows to the largest tape that its thread has run, and is then never allocated again.
    static REGISTERS: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

/// Instruction i writes register i, and its operands are earlier registers.
#[derive(Clone, Copy, Debug)]
enum Instruction {
    Number(f64),
    Variable(Variable),
    /// `p * a + q`
    Affine(f64, Id, f64),
    /// `p * a + q * b`
    Linear(f64, Id, f64, Id),
    Multiply(Id, Id),
    /// The sine. It also writes the cosine to the next register.
    SinCos(Id),
    /// Holds the place of that cosine.
    Cosine,
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
}

impl Instruction {
    /// The instruction for a node, still with nodes as operands. Sums absorb constants.
    fn select(graph: &Graph, id: Id) -> Self {
        match graph.nodes[id] {
            Node::Number(value) => Self::Number(value.get()),
            Node::Variable(variable) => Self::Variable(variable),
            Node::Scaled(factor, a) => Self::Affine(factor.get(), a, 0.0),
            Node::Unary(Unary::Sin | Unary::Cos, a) => Self::SinCos(a),
            Node::Unary(function, a) => Self::Unary(function, a),
            Node::Binary(Binary::Add, a, b) => {
                let ((p, u), (q, v)) = (graph.factor(a), graph.factor(b));
                match (graph.constant(a), graph.constant(b)) {
                    (Some(constant), _) => Self::Affine(q, v, constant),
                    (_, Some(constant)) => Self::Affine(p, u, constant),
                    _ => Self::Linear(p, u, q, v),
                }
            }
            Node::Binary(Binary::Multiply, a, b) => Self::Multiply(a, b),
            Node::Binary(operator, a, b) => Self::Binary(operator, a, b),
        }
    }

    fn for_each_operand(&mut self, mut visit: impl FnMut(&mut Id)) {
        match self {
            Self::Number(_) | Self::Variable(_) | Self::Cosine => {}
            Self::Affine(_, a, _) | Self::SinCos(a) | Self::Unary(_, a) => visit(a),
            Self::Linear(_, a, _, b) | Self::Multiply(a, b) | Self::Binary(_, a, b) => {
                visit(a);
                visit(b);
            }
        }
    }
}

/// Formulas compiled together, with their common subexpressions computed once.
#[derive(Clone, Debug)]
pub struct Tape {
    instructions: Vec<Instruction>,
    /// The register of each formula.
    outputs: Vec<Id>,
    arch: pulp::Arch,
}

impl Tape {
    /// Compiles the formulas, in this order.
    pub fn new<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Self {
        let mut graph = Graph::default();
        let results: Vec<Id> = formulas
            .into_iter()
            .map(|formula| graph.import_with(&formula.nodes, expand_power))
            .collect();

        let mut needed = vec![false; graph.nodes.len()];
        results.iter().for_each(|&id| needed[id] = true);
        for id in (0..needed.len()).rev() {
            if needed[id] {
                Instruction::select(&graph, id).for_each_operand(|a| needed[*a] = true);
            }
        }

        let mut instructions = Vec::new();
        let mut register = vec![0; needed.len()];
        let mut sines = HashMap::new();
        for id in (0..needed.len()).filter(|&id| needed[id]) {
            let mut instruction = Instruction::select(&graph, id);
            instruction.for_each_operand(|a| *a = register[*a]);
            register[id] = if let Instruction::SinCos(angle) = instruction {
                let sine = *sines.entry(angle).or_insert_with(|| {
                    instructions.extend([instruction, Instruction::Cosine]);
                    instructions.len() - 2
                });
                sine + usize::from(matches!(graph.nodes[id], Node::Unary(Unary::Cos, _)))
            } else {
                instructions.push(instruction);
                instructions.len() - 1
            };
        }
        let outputs = results.iter().map(|&id| register[id]).collect();
        Self {
            instructions,
            outputs,
            arch: pulp::Arch::new(),
        }
    }

    /// The value of every formula at every point, at time `t`: the first formula at all the points,
    /// then the second, and so on.
    ///
    /// A coordinate that the points lack is 0. NaN and infinity come out as they arise, for the
    /// caller to refuse.
    pub fn evaluate<const D: usize>(&self, points: &[[f64; D]], t: f64) -> Vec<f64> {
        let mut values = vec![0.0; points.len() * self.outputs.len()];
        self.evaluate_into(points, t, &mut values);
        values
    }

    /// As [`Tape::evaluate`], with no allocation.
    ///
    /// # Panics
    ///
    /// If `values` has not one place for each formula at each point.
    pub fn evaluate_into<const D: usize>(&self, points: &[[f64; D]], t: f64, values: &mut [f64]) {
        assert_eq!(values.len(), points.len() * self.outputs.len());
        self.run(D, points.len(), points.as_flattened(), t, values);
    }

    /// Not generic, so that it is compiled once.
    fn run(&self, dimension: usize, count: usize, points: &[f64], t: f64, out: &mut [f64]) {
        REGISTERS.with_borrow_mut(|registers| {
            let length = self.instructions.len() * MAX_BATCH + CACHE_LINE;
            if registers.len() < length {
                registers.resize(length, 0.0);
            }
            let skip = registers.as_ptr().align_offset(CACHE_LINE).min(CACHE_LINE);
            let registers = &mut registers[skip..];
            self.arch.dispatch(Run {
                tape: self,
                dimension,
                count,
                points,
                t,
                out,
                registers,
            });
        });
    }
}

/// Adds a node, but an integer power as products, by repeated squaring.
fn expand_power(graph: &mut Graph, node: Node) -> Id {
    let Node::Binary(Binary::Power, base, exponent) = node else {
        return graph.insert(node);
    };
    let Some(n) = graph
        .constant(exponent)
        .filter(|n| n.fract() == 0.0 && n.abs() <= MAX_PRODUCT_POWER)
    else {
        return graph.insert(node);
    };
    let one = graph.number(1.0);
    let (mut power, mut square, mut bits) = (one, base, n.abs() as u32);
    while bits > 0 {
        if bits & 1 == 1 {
            power = graph.binary(Binary::Multiply, power, square);
        }
        square = graph.binary(Binary::Multiply, square, square);
        bits >>= 1;
    }
    if n < 0.0 {
        graph.binary(Binary::Divide, one, power)
    } else {
        power
    }
}

/// One call of [`Tape::evaluate`]. Its methods are inlined so that they are compiled for each
/// instruction set.
struct Run<'a> {
    tape: &'a Tape,
    dimension: usize,
    count: usize,
    points: &'a [f64],
    t: f64,
    out: &'a mut [f64],
    registers: &'a mut [f64],
}

impl pulp::WithSimd for Run<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, simd: S) {
        let mut done = 0;
        while done < self.count {
            done += match self.count - done {
                ..=8 => self.batch::<S, 8>(simd, done),
                9..=16 => self.batch::<S, 16>(simd, done),
                17..=24 => self.batch::<S, 24>(simd, done),
                _ => self.batch::<S, MAX_BATCH>(simd, done),
            };
        }
    }
}

impl Run<'_> {
    /// Evaluates up to `N` points from `first` on, and gives their number.
    #[inline(always)]
    fn batch<S: pulp::Simd, const N: usize>(&mut self, simd: S, first: usize) -> usize {
        let length = N.min(self.count - first);
        let (registers, _) = self.registers.as_chunks_mut::<N>();
        for (id, instruction) in self.tape.instructions.iter().enumerate() {
            let (known, later) = registers.split_at_mut(id);
            let (result, later) = later.split_at_mut(1);
            let result = &mut result[0];
            match *instruction {
                Instruction::Number(value) => *result = [value; N],
                Instruction::Variable(Variable::T) => *result = [self.t; N],
                Instruction::Variable(axis) => {
                    *result = [0.0; N];
                    if (axis as usize) < self.dimension {
                        for i in 0..length {
                            result[i] = self.points[(first + i) * self.dimension + axis as usize];
                        }
                    }
                }
                Instruction::Affine(p, a, q) => {
                    let (p, q) = (simd.splat_f64s(p), simd.splat_f64s(q));
                    for (result, (&a, _)) in lanes::<S>(result, &known[a], &known[a]) {
                        *result = simd.add_f64s(simd.mul_f64s(p, a), q);
                    }
                }
                Instruction::Linear(p, a, q, b) => {
                    let (p, q) = (simd.splat_f64s(p), simd.splat_f64s(q));
                    for (result, (&a, &b)) in lanes::<S>(result, &known[a], &known[b]) {
                        *result = simd.add_f64s(simd.mul_f64s(p, a), simd.mul_f64s(q, b));
                    }
                }
                Instruction::Multiply(a, b) => {
                    for (result, (&a, &b)) in lanes::<S>(result, &known[a], &known[b]) {
                        *result = simd.mul_f64s(a, b);
                    }
                }
                Instruction::Binary(Binary::Divide, a, b) => {
                    for (result, (&a, &b)) in lanes::<S>(result, &known[a], &known[b]) {
                        *result = simd.div_f64s(a, b);
                    }
                }
                Instruction::Binary(Binary::GuardedMultiply, a, b) => {
                    for i in 0..N {
                        result[i] = Binary::GuardedMultiply.apply(known[a][i], known[b][i]);
                    }
                }
                Instruction::SinCos(a) => sin_cos(&known[a], result, &mut later[0]),
                Instruction::Cosine => {}
                Instruction::Unary(function, a) => {
                    for i in 0..length {
                        result[i] = function.apply(known[a][i]);
                    }
                }
                Instruction::Binary(operator, a, b) => {
                    for i in 0..length {
                        result[i] = operator.apply(known[a][i], known[b][i]);
                    }
                }
            }
        }
        for (output, &id) in self.tape.outputs.iter().enumerate() {
            self.out[output * self.count + first..][..length]
                .copy_from_slice(&registers[id][..length]);
        }
        length
    }
}

/// Three registers as SIMD vectors, whose width divides every batch's. Left to itself, the
/// compiler splits the unrolled loops unevenly, and loads then stall on the stores before them.
#[inline(always)]
fn lanes<'a, S: pulp::Simd>(
    result: &'a mut [f64],
    a: &'a [f64],
    b: &'a [f64],
) -> impl Iterator<Item = (&'a mut S::f64s, (&'a S::f64s, &'a S::f64s))> {
    let operands = S::as_simd_f64s(a).0.iter().zip(S::as_simd_f64s(b).0);
    S::as_mut_simd_f64s(result).0.iter_mut().zip(operands)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_share_sines_and_cosines_and_powers_are_products() {
        let formulas = ["sin(pi*x)^2", "3*cos(x*pi)^-3"].map(|text| Formula::parse(text).unwrap());
        let instructions = Tape::new(&formulas).instructions;
        assert_eq!(
            instructions
                .iter()
                .filter(|i| matches!(i, Instruction::SinCos(_)))
                .count(),
            1
        );
        assert!(
            !instructions
                .iter()
                .any(|i| matches!(i, Instruction::Binary(Binary::Power, ..)))
        );
    }
}
