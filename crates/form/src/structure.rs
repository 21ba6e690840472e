//! What a bilinear form's terms say of its matrix, before it is assembled.
//!
//! Each integral is multiplied out into terms c · ∂v · ∂u. A coefficient c is an expression in
//! normals, cell sizes and functions, and one expression can be written in many ways. So two are
//! compared by their values for one arbitrary choice of those variables, as in the identity test
//! of Schwartz and Zippel.

use std::collections::BTreeMap;
use std::f64::consts::E;

use multimesh_space::Space;

use crate::compile::expand::{Expansion, Factor};
use crate::compile::tape::{Step, Tape};
use crate::{Error, Form};

/// Coefficients count as equal within this share of their size. Each has taken up to some dozens of
/// roundings. A smaller share would cost speed only, and a far larger one could lose a faint term.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// The structure of a bilinear form on a space: which of its blocks are symmetric, and which of its
/// integrals couple the components of a vector.
///
/// ```
/// use multimesh_form::*;
/// # use multimesh_mesh::Mesh;
/// # use multimesh_overlay::Overlay;
/// # use multimesh_space::Space;
///
/// let overlay = Overlay::new([Mesh::cuboid([0.0, 0.0], [1.0, 1.0], [2, 2])?])?;
/// let space = Space::vector(&overlay, 2)?;
/// let (u, v) = (trial(0), test(0));
/// let a = inner(grad(u), grad(v)) * dX + div(u) * div(v) * dX;
///
/// let structure = a.structure(&space)?;
/// assert!(structure.is_symmetric(0, 0) && structure.coupling(0).is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Structure {
    form: Form,
    component_counts: Vec<usize>,
    /// The terms of each of the form's integrals.
    integrals: Vec<Terms>,
}

/// The coefficient of each pair of a test and a trial factor.
type Terms = BTreeMap<[Factor; 2], f64>;

impl Form {
    /// The structure of a bilinear form. It costs no integration.
    pub fn structure<const D: usize>(&self, space: &Space<D>) -> Result<Structure, Error> {
        let mut tape = Tape::default();
        let mut expanded = Vec::new();
        for (integrand, measure) in &self.integrals {
            let mut expansion = Expansion {
                overlay: space.overlay(),
                parts: space.parts(),
                domain: &measure.domain,
                tape: &mut tape,
            };
            expanded.push(expansion.integrand(integrand)?);
        }
        let values = arbitrary_values(&tape);
        let mut integrals = Vec::new();
        for terms in expanded {
            let mut sums = Terms::new();
            for term in terms {
                let [Some(test), Some(trial)] = term.factors else {
                    return Err(Error::Arity {
                        needed: "a test and a trial function",
                    });
                };
                *sums.entry([test, trial]).or_default() += values[term.coefficient];
            }
            integrals.push(sums);
        }
        let parts = space.parts().iter();
        Ok(Structure {
            form: self.clone(),
            component_counts: parts.map(|part| part.component_count()).collect(),
            integrals,
        })
    }
}

impl Structure {
    /// Whether the block between these parts is the transpose of that between the same parts in the
    /// other order. It may be so even if the terms do not show it, as after integration by parts.
    pub fn is_symmetric(&self, test: usize, trial: usize) -> bool {
        self.unsymmetric(test, trial).is_none()
    }

    /// The integrals that keep those two blocks from being each other's transposes, if there are any. They
    /// are all those over a measure on which the blocks differ.
    pub fn unsymmetric(&self, test: usize, trial: usize) -> Option<Form> {
        // The terms of one block, less those of the other, for each measure.
        let mut differences = BTreeMap::<(usize, [Factor; 2]), Sum>::new();
        let measures = || self.form.integrals.iter().map(|(_, measure)| measure);
        let first_with = |measure| measures().take_while(|&other| other != measure).count();
        for (measure, terms) in measures().zip(&self.integrals) {
            let first = first_with(measure);
            for (&[v, u], &value) in terms {
                if [v.part, u.part] == [test, trial] {
                    differences.entry((first, [v, u])).or_default().add(value);
                }
                if [u.part, v.part] == [test, trial] {
                    differences.entry((first, [u, v])).or_default().add(-value);
                }
            }
        }
        differences.retain(|_, sum| !sum.vanishes());
        let mut form = Form::default();
        for integral in &self.form.integrals {
            let first = first_with(&integral.1);
            if differences.keys().any(|key| key.0 == first) {
                form.integrals.push(integral.clone());
            }
        }
        (!form.integrals.is_empty()).then_some(form)
    }

    /// The integrals whose block of a part with itself is one scalar matrix for all components, and
    /// has no terms between them. [`Block::new`](crate::Block::new) gives that matrix.
    pub fn componentwise(&self, part: usize) -> Form {
        self.integrals_where(|terms| self.is_componentwise(terms, part))
    }

    /// The other integrals, if there are any.
    pub fn coupling(&self, part: usize) -> Option<Form> {
        let form = self.integrals_where(|terms| !self.is_componentwise(terms, part));
        (!form.integrals.is_empty()).then_some(form)
    }

    fn integrals_where(&self, is_wanted: impl Fn(&Terms) -> bool) -> Form {
        let mut form = Form::default();
        for (integral, terms) in self.form.integrals.iter().zip(&self.integrals) {
            if is_wanted(terms) {
                form.integrals.push(integral.clone());
            }
        }
        form
    }

    fn is_componentwise(&self, terms: &Terms, part: usize) -> bool {
        for (&[v, u], &value) in terms {
            if [v.part, u.part] != [part; 2] {
                continue;
            }
            if v.component != u.component {
                return false;
            }
            for component in 0..self.component_counts[part] {
                let twin = [v, u].map(|factor| Factor {
                    component,
                    ..factor
                });
                let mut difference = Sum::default();
                difference.add(value);
                difference.add(-terms.get(&twin).unwrap_or(&0.0));
                if !difference.vanishes() {
                    return false;
                }
            }
        }
        true
    }
}

/// A sum that knows how large its terms were.
#[derive(Default)]
struct Sum {
    value: f64,
    size: f64,
}

impl Sum {
    fn add(&mut self, term: f64) {
        self.value += term;
        self.size += term.abs();
    }

    /// False if a term was not finite, so that nothing is assumed of it.
    fn vanishes(&self) -> bool {
        self.size.is_finite() && self.value.abs() <= ROUNDING * self.size
    }
}

/// The value of each step, if the variables have unrelated values between 1 and 2. Sines of whole
/// numbers would not do, as they obey polynomial identities.
fn arbitrary_values<const D: usize>(tape: &Tape<D>) -> Vec<f64> {
    let mut values: Vec<f64> = Vec::with_capacity(tape.steps.len());
    for (index, step) in tape.steps.iter().enumerate() {
        values.push(match *step {
            Step::Constant(bits) => f64::from_bits(bits),
            Step::Sum(a, b) => values[a] + values[b],
            Step::Product(a, b) => values[a] * values[b],
            Step::Power(base, bits) if f64::from_bits(bits).fract() == 0.0 => {
                values[base].powf(f64::from_bits(bits))
            }
            // A root is a variable of its own: on positive values √(f²) would pass for f.
            Step::Power(..)
            | Step::Normal(_)
            | Step::Offset
            | Step::Size(..)
            | Step::Position(_)
            | Step::Function { .. }
            | Step::Field { .. } => 1.5 + 0.5 * (index as f64 + 2.0).powf(E).sin(),
        });
    }
    values
}

#[cfg(test)]
mod tests {
    use multimesh_mesh::Mesh;
    use multimesh_overlay::Overlay;
    use multimesh_space::Space;

    use crate::*;

    #[test]
    fn an_absolute_value_is_not_taken_for_its_argument() {
        let mesh = Mesh::cuboid([-1.0; 2], [1.0; 2], [2; 2]).unwrap();
        let space = Space::vector(&Overlay::new([mesh]).unwrap(), 1).unwrap();
        let (u, v, x) = (trial(0), test(0), component(POSITION, 0));
        let size = pow(x.clone() * x.clone(), 0.5);
        let upwind = (size - x) * component(u, 0) * component(v, 1) * dX;
        assert!(!upwind.structure(&space).unwrap().is_symmetric(0, 0));
    }
}
