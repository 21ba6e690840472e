//! From expressions to plain data: terms, each a coefficient with a test and a trial derivative.

pub(crate) mod derivative;
pub(crate) mod expand;
pub(crate) mod plan;
pub(crate) mod tape;
