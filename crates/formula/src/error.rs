//! What can be wrong with the text of a formula.

use std::ops::Range;

/// Why a text is not a formula.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{reason}; {hint}")]
pub struct Error {
    range: Range<usize>,
    reason: String,
    hint: String,
}

impl Error {
    pub(crate) fn new(
        range: Range<usize>,
        reason: impl Into<String>,
        hint: impl Into<String>,
    ) -> Self {
        Self {
            range,
            reason: reason.into(),
            hint: hint.into(),
        }
    }

    /// The bytes of the text that are at fault. The range is empty where something is missing.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// What is wrong. The message is this, and then the [hint](Self::hint).
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// What to do about it.
    pub fn hint(&self) -> &str {
        &self.hint
    }
}
