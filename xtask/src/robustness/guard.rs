//! Counting a panic as one failure, so that a long run goes on.

use std::panic::{UnwindSafe, catch_unwind};

pub fn without_panic<T>(
    attempt: impl FnOnce() -> Result<T, String> + UnwindSafe,
) -> Result<T, String> {
    catch_unwind(attempt).unwrap_or_else(|_| Err("it panics".into()))
}
