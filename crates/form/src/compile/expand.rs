//! Multiplying an expression out into terms.

use multimesh_overlay::Overlay;
use multimesh_space::{Field, Part};

use super::derivative;
use super::tape::{Step, Tape};
use crate::language::expression::{Leaf, Node, Product};
use crate::language::measure::Domain;
use crate::{Error, Expr};

/// One derivative of one component of a test or trial function, on one side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Factor {
    pub(crate) part: usize,
    pub(crate) component: usize,
    pub(crate) side: usize,
    pub(crate) derivative: usize,
}

/// A coefficient, which is a step of the tape, times a test and a trial factor.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub(crate) factors: [Option<Factor>; 2],
    pub(crate) coefficient: usize,
}

/// `D` to the power `rank` sums of terms, with the last index running fastest.
struct Tensor {
    rank: usize,
    entries: Vec<Vec<Term>>,
}

pub(crate) struct Expansion<'a, const D: usize> {
    pub(crate) overlay: &'a Overlay<D>,
    pub(crate) parts: &'a [Part<D>],
    pub(crate) domain: &'a Domain,
    pub(crate) tape: &'a mut Tape<D>,
}

fn shape_error(operation: &'static str, ranks: &[usize]) -> Error {
    let name = |&rank: &usize| {
        [
            "a scalar",
            "a vector",
            "a tensor",
            "a tensor of higher rank",
        ][rank.min(3)]
    };
    Error::Shape {
        operation,
        found: ranks.iter().map(name).collect(),
    }
}

impl<const D: usize> Expansion<'_, D> {
    pub(crate) fn integrand(&mut self, integrand: &Expr) -> Result<Vec<Term>, Error> {
        match self.expand(integrand, None)? {
            Tensor {
                rank: 0,
                mut entries,
            } => Ok(entries.remove(0)),
            Tensor { rank, .. } => Err(shape_error("an integral", &[rank])),
        }
    }

    fn expand(&mut self, expression: &Expr, side: Option<usize>) -> Result<Tensor, Error> {
        match &*expression.0 {
            Node::Leaf(leaf) => self.leaf(*leaf, side),
            Node::Constant(rank, values) if values.len() != D.pow(*rank as u32) => {
                Err(Error::Dimension {
                    given: if *rank == 2 {
                        values.len().isqrt()
                    } else {
                        values.len()
                    },
                    needed: D,
                })
            }
            Node::Constant(rank, values) => {
                Ok(self.coefficients(*rank, |i| Step::Constant(values[i].to_bits())))
            }
            Node::Function(new) => {
                new.check(D)?;
                let functions = &mut self.tape.functions;
                let function = functions
                    .iter()
                    .position(|known| known == new)
                    .unwrap_or(functions.len());
                functions.extend((function == functions.len()).then(|| new.clone()));
                Ok(self.coefficients(new.rank, |component| Step::Function {
                    function,
                    component,
                }))
            }
            Node::Field(field) => {
                self.field(field.downcast_ref().ok_or(Error::OtherOverlay)?, side)
            }
            Node::Side(_, _) if side.is_some() || !self.domain.has_two_sides() => {
                Err(Error::OneSided)
            }
            Node::Side(side, a) => self.expand(a, Some(*side)),
            Node::Grad(a) => {
                let a = self.expand(a, side)?;
                let entries =
                    (0..a.entries.len() * D).map(|i| self.differentiate(&a.entries[i / D], i % D));
                Ok(Tensor {
                    rank: a.rank + 1,
                    entries: entries.collect::<Result<_, _>>()?,
                })
            }
            Node::Trace(operation, a) => match self.expand(a, side)? {
                a if a.rank < 2 => Err(shape_error(
                    operation,
                    &[a.rank - usize::from(*operation == "div")],
                )),
                a => {
                    let diagonal = |square: &[Vec<Term>]| {
                        self.collect(square.iter().step_by(D + 1).flatten().copied())
                    };
                    Ok(Tensor {
                        rank: a.rank - 2,
                        entries: a.entries.chunks(D * D).map(diagonal).collect(),
                    })
                }
            },
            Node::Transpose(a) => match self.expand(a, side)? {
                a if a.rank != 2 => Err(shape_error("transpose", &[a.rank])),
                a => Ok(Tensor {
                    rank: 2,
                    entries: (0..D * D)
                        .map(|i| a.entries[i % D * D + i / D].clone())
                        .collect(),
                }),
            },
            Node::Component(index, a) => match self.expand(a, side)? {
                a if a.rank == 0 => Err(shape_error("component", &[0])),
                _ if *index >= D => Err(Error::Dimension {
                    given: index.saturating_add(1),
                    needed: D,
                }),
                a => Ok(Tensor {
                    rank: a.rank - 1,
                    entries: a.entries[index * a.entries.len() / D..][..a.entries.len() / D]
                        .to_vec(),
                }),
            },
            Node::Pow(a, exponent) => {
                let a = self.expand(a, side)?;
                let base = match a.entries[0][..] {
                    _ if a.rank > 0 => return Err(shape_error("a power or a divisor", &[a.rank])),
                    [] => self.tape.constant(0.0),
                    [
                        Term {
                            factors: [None, None],
                            coefficient,
                        },
                    ] => coefficient,
                    _ => return Err(Error::NotLinear),
                };
                let coefficient = self.tape.power(base, *exponent);
                Ok(Tensor {
                    rank: 0,
                    entries: vec![vec![Term {
                        factors: [None; 2],
                        coefficient,
                    }]],
                })
            }
            Node::Sum(a, b) => match (self.expand(a, side)?, self.expand(b, side)?) {
                (a, b) if a.rank != b.rank => Err(shape_error("+", &[a.rank, b.rank])),
                (a, b) => {
                    let sums = a
                        .entries
                        .into_iter()
                        .zip(b.entries)
                        .map(|(a, b)| self.collect(a.into_iter().chain(b)));
                    Ok(Tensor {
                        rank: a.rank,
                        entries: sums.collect(),
                    })
                }
            },
            Node::Product(kind, a, b) => {
                let (a, b) = (self.expand(a, side)?, self.expand(b, side)?);
                self.product(*kind, &a, &b)
            }
        }
    }

    fn leaf(&mut self, leaf: Leaf, side: Option<usize>) -> Result<Tensor, Error> {
        Ok(match leaf {
            Leaf::Test(part) | Leaf::Trial(part) => {
                let missing = Error::NoPart {
                    part,
                    parts: self.parts.len(),
                };
                let (components, side) = (
                    self.parts.get(part).ok_or(missing)?.component_count(),
                    self.side(side)?,
                );
                let coefficient = self.tape.constant(1.0);
                let entry = |component| {
                    let factor = Some(Factor {
                        part,
                        component,
                        side,
                        derivative: 0,
                    });
                    let factors = if matches!(leaf, Leaf::Test(_)) {
                        [factor, None]
                    } else {
                        [None, factor]
                    };
                    vec![Term {
                        factors,
                        coefficient,
                    }]
                };
                Tensor {
                    rank: usize::from(components > 1),
                    entries: (0..components).map(entry).collect(),
                }
            }
            Leaf::Normal | Leaf::Offset if !self.domain.is_surface() => {
                return Err(Error::NoNormal);
            }
            Leaf::Normal if side == Some(1) => self.expand(&-crate::NORMAL, None)?,
            Leaf::Normal => self.coefficients(1, Step::Normal),
            Leaf::Offset => self.coefficients(0, |_| Step::Offset),
            Leaf::Position => self.coefficients(1, Step::Position),
            Leaf::Identity => {
                self.coefficients(2, |i| Step::Constant(f64::from(i / D == i % D).to_bits()))
            }
            Leaf::Size(size) => match self.side(side) {
                Ok(side) => self.coefficients(0, |_| Step::Size(size, side)),
                Err(_) => self.expand(&crate::avg(crate::Symbol(leaf)), None)?,
            },
        })
    }

    fn field(&mut self, new: &Field<D>, side: Option<usize>) -> Result<Tensor, Error> {
        let [part] = new.space().parts() else {
            return Err(Error::Shape {
                operation: "a form",
                found: vec!["a mixed field; take one `part` of it"],
            });
        };
        if !new.space().overlay().is_same(self.overlay) {
            return Err(Error::OtherOverlay);
        }
        let (side, fields) = (self.side(side)?, &mut self.tape.fields);
        let field = fields
            .iter()
            .position(|known| std::ptr::eq(known.values(), new.values()))
            .unwrap_or(fields.len());
        fields.extend((field == fields.len()).then(|| new.clone()));
        let rank = usize::from(part.component_count() > 1);
        Ok(self.coefficients(rank, |component| Step::Field {
            field,
            component,
            side,
            derivative: 0,
        }))
    }

    fn side(&self, side: Option<usize>) -> Result<usize, Error> {
        side.or((!self.domain.has_two_sides()).then_some(0))
            .ok_or(Error::TwoSided)
    }

    fn coefficients(&mut self, rank: usize, step: impl Fn(usize) -> Step) -> Tensor {
        let entry = |i| {
            vec![Term {
                factors: [None; 2],
                coefficient: self.tape.push(step(i)),
            }]
        };
        Tensor {
            rank,
            entries: (0..D.pow(rank as u32)).map(entry).collect(),
        }
    }

    /// Adds up terms with the same factors, and drops those that vanish.
    fn collect(&mut self, terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut sum: Vec<Term> = Vec::new();
        for term in terms {
            match sum.iter_mut().find(|like| like.factors == term.factors) {
                Some(like) => like.coefficient = self.tape.sum(like.coefficient, term.coefficient),
                None => sum.push(term),
            }
        }
        sum.retain(|term| self.tape.value(term.coefficient) != Some(0.0));
        sum
    }

    fn differentiate(&mut self, sum: &[Term], axis: usize) -> Result<Vec<Term>, Error> {
        let mut terms = Vec::new();
        for &term in sum {
            terms.push(Term {
                coefficient: self.tape.differentiate(term.coefficient, axis)?,
                ..term
            });
            for which in 0..2 {
                let mut term = term;
                if let Some(factor) = &mut term.factors[which] {
                    factor.derivative =
                        derivative::along::<D>(factor.derivative, axis).ok_or(Error::Derivative)?;
                    terms.push(term);
                }
            }
        }
        Ok(self.collect(terms))
    }

    fn product(&mut self, kind: Product, a: &Tensor, b: &Tensor) -> Result<Tensor, Error> {
        let (operation, summed, fits) = match kind {
            Product::Scaled => ("*", 0, a.rank.min(b.rank) == 0),
            Product::Outer => ("outer", 0, true),
            Product::Dot => ("dot", 1, a.rank.min(b.rank) > 0),
            Product::Inner => ("inner", a.rank, a.rank == b.rank),
        };
        if !fits {
            return Err(shape_error(operation, &[a.rank, b.rank]));
        }
        let shared = D.pow(summed as u32);
        let (rows, columns) = (a.entries.len() / shared, b.entries.len() / shared);
        let mut entries = Vec::new();
        for entry in 0..rows * columns {
            let mut terms = Vec::new();
            for k in 0..shared {
                let (left, right) = (
                    &a.entries[entry / columns * shared + k],
                    &b.entries[k * columns + entry % columns],
                );
                for (x, y) in left.iter().flat_map(|x| right.iter().map(move |y| (x, y))) {
                    if (0..2).any(|i| x.factors[i].is_some() && y.factors[i].is_some()) {
                        return Err(Error::NotLinear);
                    }
                    let factors = [0, 1].map(|i| x.factors[i].or(y.factors[i]));
                    terms.push(Term {
                        factors,
                        coefficient: self.tape.product(x.coefficient, y.coefficient),
                    });
                }
            }
            entries.push(self.collect(terms));
        }
        Ok(Tensor {
            rank: a.rank + b.rank - 2 * summed,
            entries,
        })
    }
}
