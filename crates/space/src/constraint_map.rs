//! Affine constraints between degrees of freedom, as the map
//!
//! ```text
//! u = T x + g
//! ```
//!
//! from the free degrees of freedom x to all of them, u. A Dirichlet value is a row of T that is
//! empty, a periodic side has a single 1 in each row, and the wall of a free body has the values
//! of its affine modes.

use crate::Error;

/// One equation `u[dof] = value + Σ weight · u[other]`, for `N` components alike.
#[derive(Clone, Debug, PartialEq)]
pub struct AffineConstraint<const N: usize> {
    dof: usize,
    value: [f64; N],
    terms: Vec<Term>,
}

/// An entry of a row or column of T.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Term {
    index: usize,
    weight: f64,
}

impl<const N: usize> AffineConstraint<N> {
    /// The constraint `u[dof] = value`.
    pub fn new(dof: usize, value: [f64; N]) -> Self {
        Self {
            dof,
            value,
            terms: Vec::new(),
        }
    }

    /// Adds `weight · u[other]` to the right-hand side. `other` must not be constrained itself.
    #[must_use]
    pub fn plus(mut self, weight: f64, other: usize) -> Self {
        self.terms.push(Term {
            index: other,
            weight,
        });
        self
    }

    fn is_finite(&self) -> bool {
        let weights = self.terms.iter().map(|term| term.weight);
        weights.chain(self.value).all(f64::is_finite)
    }
}

/// The map u = T x + g from the free degrees of freedom to all. Each has `N` components, on which
/// T acts alike. The free ones keep their order.
///
/// ```
/// use multimesh_space::{AffineConstraint, ConstraintMap};
///
/// // u₀ = 5, and u₃ = u₁ + 1.
/// let constraints = [AffineConstraint::new(0, [5.0]), AffineConstraint::new(3, [1.0]).plus(1.0, 1)];
/// let map = ConstraintMap::new(4, constraints)?;
/// assert_eq!(map.expand(&[[10.0], [20.0]]), [[5.0], [10.0], [20.0], [11.0]]);
/// assert_eq!(map.restrict(&[[1.0], [2.0], [3.0], [4.0]]), [[6.0], [3.0]]);
/// # Ok::<(), multimesh_space::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ConstraintMap<const N: usize> {
    /// For each degree of freedom, its place in `free`, or the length of that plus its place in
    /// `constraints`.
    places: Vec<u32>,
    free: Vec<u32>,
    /// In ascending order. Their terms are in x, and so are rows of T.
    constraints: Vec<AffineConstraint<N>>,
    /// The same entries column by column, and where each column starts.
    dependents: Vec<Term>,
    dependent_starts: Vec<u32>,
}

impl<const N: usize> ConstraintMap<N> {
    /// The map for `size` degrees of freedom under these constraints.
    ///
    /// # Errors
    ///
    /// If one is out of range or not finite, two are on the same degree of freedom, or one has a
    /// term that is itself constrained.
    pub fn new(
        size: usize,
        constraints: impl IntoIterator<Item = AffineConstraint<N>>,
    ) -> Result<Self, Error> {
        let mut constraints: Vec<_> = constraints.into_iter().collect();
        constraints.sort_by_key(|constraint| constraint.dof);
        let term_count: usize = constraints.iter().map(|own| own.terms.len()).sum();
        if u32::try_from(size.max(term_count)).is_err() {
            return Err(Error::TooLarge);
        }
        let mut is_free = vec![true; size];
        for constraint in &constraints {
            let dof = constraint.dof;
            let fault = match is_free.get(dof) {
                None => "is out of range",
                Some(false) => "is given twice",
                Some(true) if !constraint.is_finite() => "has a number that is not finite",
                Some(true) => {
                    is_free[dof] = false;
                    continue;
                }
            };
            return Err(Error::Constraint { dof, fault });
        }

        let free: Vec<u32> = (0..size as u32).filter(|&i| is_free[i as usize]).collect();
        let constrained = constraints.iter().map(|constraint| constraint.dof);
        let mut places = vec![0; size];
        for (place, dof) in (0..).zip(free.iter().map(|&dof| dof as usize).chain(constrained)) {
            places[dof] = place;
        }
        for constraint in &mut constraints {
            for term in &mut constraint.terms {
                if is_free.get(term.index) != Some(&true) {
                    return Err(Error::Constraint {
                        dof: constraint.dof,
                        fault: "has a term that is out of range, or itself constrained",
                    });
                }
                term.index = places[term.index] as usize;
            }
        }
        let (dependents, dependent_starts) = by_columns(&constraints, free.len());
        Ok(Self {
            places,
            free,
            constraints,
            dependents,
            dependent_starts,
        })
    }

    /// The number of all degrees of freedom: the length of u.
    pub fn size(&self) -> usize {
        self.places.len()
    }

    /// The free degrees of freedom, in ascending order: the place in u of each entry of x.
    pub fn free(&self) -> &[u32] {
        &self.free
    }

    /// The constrained degrees of freedom, in ascending order, each with its entry of g.
    pub fn constrained(&self) -> impl ExactSizeIterator<Item = (usize, [f64; N])> {
        self.constraints.iter().map(|own| (own.dof, own.value))
    }

    /// The entry of g for a degree of freedom, or `None` if that is free.
    ///
    /// # Panics
    ///
    /// If there is no such degree of freedom.
    #[inline]
    pub fn offset(&self, dof: usize) -> Option<[f64; N]> {
        self.constraint(dof).map(|constraint| constraint.value)
    }

    /// Visits a row of T: the entries of x that `u[dof]` is made of, with their weights.
    ///
    /// # Panics
    ///
    /// If there is no such row.
    #[inline]
    pub fn for_each_in_row(&self, dof: usize, mut visit: impl FnMut(usize, f64)) {
        match self.constraint(dof) {
            None => visit(self.places[dof] as usize, 1.0),
            Some(constraint) => {
                for term in &constraint.terms {
                    visit(term.index, term.weight);
                }
            }
        }
    }

    /// Visits a column of T: the entries of u that `x[index]` goes into, with its weights there.
    ///
    /// # Panics
    ///
    /// If there is no such column.
    #[inline]
    pub fn for_each_in_column(&self, index: usize, mut visit: impl FnMut(usize, f64)) {
        visit(self.free[index] as usize, 1.0);
        let [start, end] = [index, index + 1].map(|i| self.dependent_starts[i] as usize);
        for term in &self.dependents[start..end] {
            visit(term.index, term.weight);
        }
    }

    /// T x + g.
    ///
    /// # Panics
    ///
    /// Unless `x` has an entry for each free degree of freedom.
    pub fn expand(&self, x: &[[f64; N]]) -> Vec<[f64; N]> {
        assert_eq!(x.len(), self.free.len(), "x has the wrong length");
        let mut u = Vec::with_capacity(self.size());
        for dof in 0..self.size() {
            let mut value = self.offset(dof).unwrap_or([0.0; N]);
            self.for_each_in_row(dof, |index, weight| add_to(&mut value, weight, x[index]));
            u.push(value);
        }
        u
    }

    /// Tᵀ f.
    ///
    /// # Panics
    ///
    /// Unless `f` has an entry for each degree of freedom.
    pub fn restrict(&self, f: &[[f64; N]]) -> Vec<[f64; N]> {
        assert_eq!(f.len(), self.size(), "f has the wrong length");
        let mut restricted = vec![[0.0; N]; self.free.len()];
        for (index, sum) in restricted.iter_mut().enumerate() {
            self.for_each_in_column(index, |dof, weight| add_to(sum, weight, f[dof]));
        }
        restricted
    }

    #[inline]
    fn constraint(&self, dof: usize) -> Option<&AffineConstraint<N>> {
        let place = (self.places[dof] as usize).checked_sub(self.free.len())?;
        Some(&self.constraints[place])
    }
}

/// The constraints' entries of T column by column, and where each column starts.
fn by_columns<const N: usize>(
    constraints: &[AffineConstraint<N>],
    columns: usize,
) -> (Vec<Term>, Vec<u32>) {
    let mut starts = vec![0; columns + 1];
    let mut entries = Vec::new();
    for constraint in constraints {
        for &Term { index, weight } in &constraint.terms {
            starts[index + 1] += 1;
            let dependent = Term {
                index: constraint.dof,
                weight,
            };
            entries.push((index, dependent));
        }
    }
    for column in 0..columns {
        starts[column + 1] += starts[column];
    }
    entries.sort_by_key(|&(column, _)| column);
    (entries.into_iter().map(|(_, term)| term).collect(), starts)
}

#[inline]
fn add_to<const N: usize>(sum: &mut [f64; N], weight: f64, value: [f64; N]) {
    for c in 0..N {
        sum[c] += weight * value[c];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unsound_constraints_are_refused() {
        let given = |dof| AffineConstraint::new(dof, [1.0]);
        for (constraints, expected) in [
            (vec![given(3)], "out of range"),
            (vec![given(1), given(1)], "twice"),
            (vec![given(1).plus(f64::NAN, 0)], "not finite"),
            (vec![given(1).plus(1.0, 7)], "out of range"),
            (vec![given(1).plus(1.0, 2), given(2)], "itself constrained"),
            (vec![given(1).plus(1.0, 1)], "itself constrained"),
        ] {
            let error = ConstraintMap::new(3, constraints).unwrap_err();
            assert!(error.to_string().contains(expected), "{error}");
        }
    }
}
