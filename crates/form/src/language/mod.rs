//! What a user writes. Nothing here is checked or evaluated until a form is compiled.

mod arithmetic;
pub(crate) mod expression;
pub(crate) mod function;
pub(crate) mod measure;
pub(crate) mod operators;
