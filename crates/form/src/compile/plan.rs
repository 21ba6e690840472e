//! What to compute on each cell or patch of one kind, as plain data.

use std::collections::BTreeMap;

use multimesh_overlay::Overlay;
use multimesh_quadrature::SimplexRule;
use multimesh_space::{Nodes, Part};

use super::derivative::order;
use super::expand::{Expansion, Term};
use super::tape::{Step, Tape};
use crate::language::measure::Domain;
use crate::{Error, Form};

/// One result of an assembly: some of a form's terms, as a matrix with a value for each pair of
/// components. A linear form has no trial part and one column; a functional has one entry.
pub(crate) struct Output<'a> {
    pub(crate) form: &'a Form,
    /// The test part and the trial part.
    pub(crate) parts: [Option<usize>; 2],
    pub(crate) components: Vec<[usize; 2]>,
}

/// The terms that go into one local matrix, between one test side and one trial side.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Product {
    pub(crate) output: usize,
    /// The position among the output's pairs of components.
    pub(crate) value: usize,
    pub(crate) sides: [usize; 2],
    /// The test derivative, the trial derivative and the coefficient of each term.
    pub(crate) terms: Vec<(usize, usize, usize)>,
    /// For each order of test derivative, the orders of trial derivative that it meets, as bits.
    pub(crate) orders: [u8; 3],
    pub(crate) varies: bool,
}

/// The products that share a quadrature rule.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Group {
    pub(crate) degree: usize,
    pub(crate) products: Vec<Product>,
    /// The steps of the tape to compute at each point.
    pub(crate) steps: Vec<usize>,
    /// For each basis, the highest order of derivative that is needed, if any.
    pub(crate) orders: Vec<Option<usize>>,
}

pub(crate) struct Plan<const D: usize> {
    pub(crate) tape: Tape<D>,
    /// The steps of the tape to compute once for each cell or patch.
    pub(crate) uniform: Vec<usize>,
    pub(crate) groups: Vec<Group>,
    /// The space's parts, followed by the fields of the tape.
    pub(crate) bases: Vec<Nodes<D>>,
    /// For each output, its test and trial basis and its values for each entry. `None` if no term
    /// of this plan goes into it.
    pub(crate) outputs: Vec<Option<([Option<usize>; 2], usize)>>,
    pub(crate) sides: usize,
    /// The dimension of the simplices that are integrated over.
    pub(crate) dimension: usize,
}

impl<const D: usize> Plan<D> {
    /// The plan for the integrals over some domains that share their cells or patches.
    pub(crate) fn new(
        overlay: &Overlay<D>,
        parts: &[Part<D>],
        outputs: &[Output],
        domains: &[Domain],
    ) -> Result<Self, Error> {
        let mut tape = Tape::default();
        let terms = expand(
            &mut Expansion {
                overlay,
                parts,
                domain: &domains[0],
                tape: &mut tape,
            },
            outputs,
            domains,
        )?;
        let fields = tape.fields.iter().map(|field| &field.space().parts()[0]);
        let bases: Vec<_> = parts
            .iter()
            .chain(fields)
            .map(|part| part.nodes().clone())
            .collect();
        let degree_of = |basis: usize| bases[basis].element().degree();
        let highest = (0..bases.len()).map(degree_of).max().unwrap_or(2);
        let degrees = tape.degrees(if parts.is_empty() {
            highest + 2
        } else {
            highest
        });

        let surface = domains[0].is_surface();
        let natural = |term: &Term| {
            let factors = term
                .factors
                .iter()
                .flatten()
                .map(|f| degree_of(f.part).saturating_sub(order::<D>(f.derivative)));
            factors
                .fold(degrees[term.coefficient], usize::saturating_add)
                .min(multimesh_quadrature::MAX_DEGREE)
        };
        // Points on a surface are few, so one rule for all terms is cheaper than tabulating twice.
        let shared = terms
            .iter()
            .map(|placed| natural(&placed.term))
            .max()
            .filter(|_| surface);
        let mut groups = BTreeMap::<usize, BTreeMap<_, Product>>::new();
        for Placed {
            output,
            value,
            degree,
            term,
        } in terms
        {
            let degree = degree.or(shared).unwrap_or_else(|| natural(&term));
            let [(test_side, test), (trial_side, trial)] = term
                .factors
                .map(|f| f.map_or((0, 0), |f| (f.side, f.derivative)));
            let (sides, varies) = ([test_side, trial_side], tape.varies[term.coefficient]);
            let empty = || Product {
                output,
                value,
                sides,
                terms: Vec::new(),
                orders: [0; 3],
                varies,
            };
            let product = groups
                .entry(degree)
                .or_default()
                .entry((output, value, sides, varies))
                .or_insert_with(empty);
            product.terms.push((test, trial, term.coefficient));
            product.orders[order::<D>(test)] |= 1 << order::<D>(trial);
        }
        let dimension = D - usize::from(surface);
        let mut plan = Self {
            uniform: Vec::new(),
            groups: Vec::new(),
            outputs: vec![None; outputs.len()],
            sides: 1 + usize::from(domains[0].has_two_sides()),
            dimension,
            bases,
            tape,
        };
        for (degree, products) in groups {
            SimplexRule::new(dimension, degree)?;
            plan.add_group(degree, products.into_values().collect(), outputs);
        }
        plan.uniform.sort_unstable();
        plan.uniform.dedup();
        Ok(plan)
    }

    fn add_group(&mut self, degree: usize, products: Vec<Product>, outputs: &[Output]) {
        let mut orders = vec![None; self.bases.len()];
        let mut need = |basis: Option<usize>, derivative| {
            basis
                .into_iter()
                .for_each(|basis| orders[basis] = orders[basis].max(Some(order::<D>(derivative))));
        };
        for product in &products {
            let Output {
                parts, components, ..
            } = &outputs[product.output];
            self.outputs[product.output] = Some((*parts, components.len()));
            for &(test, trial, _) in &product.terms {
                need(parts[0], test);
                need(parts[1], trial);
            }
        }
        let needed = self.tape.needed_by(
            products
                .iter()
                .flat_map(|product| &product.terms)
                .map(|term| term.2),
        );
        let (steps, uniform): (Vec<_>, Vec<_>) =
            needed.into_iter().partition(|&step| self.tape.varies[step]);
        for &step in &steps {
            if let Step::Field {
                field, derivative, ..
            } = self.tape.steps[step]
            {
                need(Some(self.field_basis(field)), derivative);
            }
        }
        self.uniform.extend(uniform);
        self.groups.push(Group {
            degree,
            products,
            steps,
            orders,
        });
    }

    #[inline]
    pub(crate) fn field_basis(&self, field: usize) -> usize {
        self.bases.len() - self.tape.fields.len() + field
    }

    /// The rows or columns that one side gives a local matrix. There is one without a basis.
    #[inline]
    pub(crate) fn size(&self, basis: Option<usize>) -> usize {
        basis.map_or(1, |basis| self.bases[basis].element().node_count())
    }

    /// The values for each entry, the rows and the columns of an output's local matrix.
    #[inline]
    pub(crate) fn shape(&self, output: usize) -> [usize; 3] {
        let extent = |basis: Option<usize>| self.size(basis) * basis.map_or(1, |_| self.sides);
        self.outputs[output].map_or([0; 3], |([test, trial], values)| {
            [values, extent(test), extent(trial)]
        })
    }

    /// Whether both plans give the same local matrices on a cell that has not moved.
    pub(crate) fn computes_the_same_as(&self, other: &Self) -> bool {
        let degrees = |plan: &Self| {
            plan.bases
                .iter()
                .map(|nodes| nodes.element().degree())
                .collect::<Vec<_>>()
        };
        self.tape.fields.is_empty()
            && (&self.tape.steps, &self.tape.functions)
                == (&other.tape.steps, &other.tape.functions)
            && (&self.groups, &self.outputs, degrees(self))
                == (&other.groups, &other.outputs, degrees(other))
    }
}

/// A term, where it goes, and the degree of quadrature that its measure asks for.
struct Placed {
    output: usize,
    value: usize,
    degree: Option<usize>,
    term: Term,
}

fn expand<const D: usize>(
    expansion: &mut Expansion<D>,
    outputs: &[Output],
    domains: &[Domain],
) -> Result<Vec<Placed>, Error> {
    let (mut placed, mut terms) = (Vec::new(), Vec::new());
    for (index, output) in outputs.iter().enumerate() {
        if index == 0 || !std::ptr::eq(output.form, outputs[index - 1].form) {
            terms.clear();
            for (integrand, measure) in output
                .form
                .integrals
                .iter()
                .filter(|(_, measure)| domains.contains(&measure.domain))
            {
                terms.extend(
                    expansion
                        .integrand(integrand)?
                        .into_iter()
                        .map(|term| (term, measure.degree)),
                );
            }
        }
        for &(term, degree) in &terms {
            if term.factors.map(|factor| factor.is_some())
                != output.parts.map(|part| part.is_some())
            {
                let needs = [
                    "no test or trial function",
                    "a test function and no trial function",
                    "a test and a trial function",
                ];
                return Err(Error::Arity {
                    needed: needs[output.parts.iter().flatten().count()],
                });
            }
            let components = term
                .factors
                .map(|factor| factor.map_or(0, |factor| factor.component));
            if term.factors.map(|factor| factor.map(|factor| factor.part)) == output.parts {
                let values = (0..output.components.len())
                    .filter(|&value| output.components[value] == components);
                placed.extend(values.map(|value| Placed {
                    output: index,
                    value,
                    degree,
                    term,
                }));
            }
        }
    }
    Ok(placed)
}
