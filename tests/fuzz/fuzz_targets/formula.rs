//! Any text gives an error that points into it, or a formula that can be differentiated and run.
#![no_main]
#![allow(dead_code, unused_imports)]

#[path = "../../../crates/cli/src/formula/mod.rs"]
mod formula;
#[path = "../../../crates/cli/src/spelling.rs"]
mod spelling;

use formula::{Formula, Tape, Variable};

libfuzzer_sys::fuzz_target!(|text: &str| {
    match Formula::parse(text) {
        Ok(formula) => {
            assert!(formula.as_constant().is_none_or(f64::is_finite));
            let tape = Tape::new(&[
                formula.laplacian(2),
                formula.derivative(Variable::T),
                formula,
            ]);
            let points = [0.0, 0.0, 0.3, -0.7, 1e9, 2.0];
            let mut out = [0.0; 9];
            tape.evaluate(2, &points, 0.5, &mut out);
            for (i, point) in points.chunks(2).enumerate() {
                let mut single = [0.0; 3];
                tape.evaluate(2, point, 0.5, &mut single);
                for (output, alone) in single.into_iter().enumerate() {
                    let batched = out[3 * output + i];
                    assert!(alone == batched || (alone.is_nan() && batched.is_nan()));
                }
            }
        }
        Err(error) => assert!(text.get(error.range).is_some()),
    }
});
