//! Any bytes give a case within the limits, or a message that is safe to print.
#![no_main]

use multimesh_case::{Case, Error, fuzz};

fn check(error: &Error) {
    let message = error.to_string();
    assert!(message.lines().count() <= 5 && message.contains("\nhelp: "));
    assert!(!message.contains(|c: char| c.is_control() && c != '\n'));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Case::parse("case.toml", bytes) {
        Ok(case) => fuzz::examine(&case).iter().for_each(check),
        Err(error) => check(&error),
    }
});
