//! Values for a case's parameters that are not in its file.

use std::fmt::Display;

/// Values in the place of those under a case's `[parameters]`, as the program's `--set` gives them.
///
/// They are checked when the case is [read](crate::Case::read_with).
///
/// ```
/// use multimesh_case::{Case, Options, Overrides, Silent};
///
/// let text = r#"
///     parameters = { width = 1, length = "2*width" }
///     mesh = [{ box = { min = [0, 0], max = ["length", "width"], cells = [2, 1] } }]
/// "#;
/// let case = Case::parse_with("box.toml", text, &Overrides::default().set("width", 3))?;
/// let report = case.check(&Options::default(), &Silent)?;
/// assert!((report.geometry.volume - 18.0).abs() < 1e-12);
/// # Ok::<(), multimesh_case::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias = "parameters")]
pub struct Overrides {
    /// Each name with its formula.
    pub(crate) formulas: Vec<(String, String)>,
}

impl Overrides {
    /// Sets a parameter to a number, or to a formula of the others. Of two values, the later counts.
    pub fn set(mut self, name: impl Into<String>, value: impl Display) -> Self {
        self.formulas.push((name.into(), value.to_string()));
        self
    }
}
