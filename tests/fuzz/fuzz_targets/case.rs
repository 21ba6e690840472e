//! Any bytes give a case within the limits, or a message that is safe to print.
#![no_main]
#![allow(dead_code, unused_imports)]

#[path = "../../../crates/cli/src/case/mod.rs"]
mod case;
#[path = "../../../crates/cli/src/diagnostic.rs"]
mod diagnostic;
#[path = "../../../crates/cli/src/formula/mod.rs"]
mod formula;
#[path = "../../../crates/cli/src/spelling.rs"]
mod spelling;

use case::{Case, MAX_CELLS};

fn check(diagnostic: diagnostic::Diagnostic) {
    let message = diagnostic.to_string();
    assert!(message.lines().count() <= 5 && message.contains("\nhelp: "));
    assert!(!message.contains(|c: char| c.is_control() && c != '\n'));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Case::parse("case.toml".as_ref(), bytes) {
        Ok(case) => {
            assert!(case.flow.viscosity > 0.0 && case.method.pressure_degree >= 1);
            let cells = case
                .meshes
                .iter()
                .filter_map(|mesh| mesh.shape.value.simplices());
            assert!(!case.meshes.is_empty() && cells.sum::<usize>() <= MAX_CELLS);
            for dimension in [2, 3] {
                match case.check_dimension(dimension) {
                    Ok(()) => assert!(
                        case.force()
                            .is_none_or(|force| force.value.len() == dimension)
                    ),
                    Err(diagnostic) => check(diagnostic),
                }
            }
        }
        Err(diagnostic) => check(diagnostic),
    }
});
