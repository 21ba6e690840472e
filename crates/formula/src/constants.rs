//! Numbers that formulas may call by name.

use std::collections::BTreeMap;

use crate::{
    error::Error,
    formula::Formula,
    parser::{self, Kind},
};

/// Numbers with names of their own, which stand in formulas as `pi` does.
///
/// ```
/// use multimesh_formula::{Constants, Formula};
///
/// let mut constants = Constants::default();
/// constants.define("radius", 1.5)?;
/// assert_eq!(constants.evaluate("2*radius")?, 3.0);
/// assert_eq!(constants.parse("x - radius")?, Formula::parse("x - 1.5")?);
/// # Ok::<(), multimesh_formula::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[doc(alias = "parameters")]
pub struct Constants(BTreeMap<String, f64>);

impl Constants {
    /// Gives a name its value, in the place of any that it had.
    ///
    /// A name has letters, digits and `_`, and starts with no digit. It is not that of a variable,
    /// of `pi` or of a function. The range of an error is in the name.
    pub fn define(&mut self, name: &str, value: f64) -> Result<(), Error> {
        parser::check_new_name(name)?;
        self.0.insert(name.to_owned(), value);
        Ok(())
    }

    /// As [`Formula::parse`], with each name in the place of its value.
    pub fn parse(&self, text: &str) -> Result<Formula, Error> {
        parser::parse(text, &self.0, Kind::Function).map(Formula::new)
    }

    /// The value of a formula that has no x, y, z or t. It is finite.
    pub fn evaluate(&self, text: &str) -> Result<f64, Error> {
        let formula = Formula::new(parser::parse(text, &self.0, Kind::Number)?);
        Ok(formula
            .as_constant()
            .expect("with no variable, all is folded"))
    }

    /// Those of the names that stand in a text, as often as they do. It need not be a formula.
    pub fn used_in<'a>(&'a self, text: &'a str) -> impl Iterator<Item = &'a str> {
        parser::tokens(text).filter(|&token| self.0.contains_key(token))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Tape;

    fn constants() -> Constants {
        let mut constants = Constants::default();
        for (name, value) in [("gap", -3.0), ("e", 10.0), ("μ_2", 0.5)] {
            constants.define(name, value).unwrap();
        }
        constants
    }

    #[test]
    fn a_name_stands_for_its_value_as_a_whole() {
        let constants = constants();
        assert_eq!(constants.evaluate("gap^2 + 2e-1*e"), Ok(11.0));
        let formula = constants.parse("μ_2*x - gap*t").unwrap();
        assert_eq!(Tape::new([&formula]).evaluate(&[[4.0]], 2.0), [8.0]);
        let used: Vec<_> = constants.used_in("2e3*gaps + exp(gap) $ e").collect();
        assert_eq!(used, ["gap", "e"]);
    }

    #[test]
    fn names_that_are_taken_or_are_none_are_refused() {
        for (name, reason) in [
            ("t", "a variable"),
            ("pi", "a constant"),
            ("step", "a function"),
            ("max", "a function"),
            ("", "not a name"),
            ("2a", "not a name"),
            ("a-b", "not a name"),
            (" a", "not a name"),
        ] {
            let error = constants().define(name, 1.0).unwrap_err();
            assert!(error.reason().contains(reason), "{error}");
        }
    }

    #[test]
    fn a_number_has_no_variables_and_no_units() {
        for (text, range, words) in [
            ("1 + 0*x", 6..7, "cannot depend on `x`"),
            ("2*gapp", 2..6, "did you mean `gap`?"),
            ("2 mm", 2..4, "leave out units"),
            ("2 gap", 2..5, "write `*`"),
            ("sqrt(gap)", 0..9, "NaN"),
        ] {
            let error = constants().evaluate(text).unwrap_err();
            assert_eq!(error.range(), range, "{error}");
            assert!(error.to_string().contains(words), "{error}");
        }
        let error = constants().parse("x*Gap").unwrap_err();
        assert_eq!(error.hint(), "did you mean `gap`?");
    }
}
