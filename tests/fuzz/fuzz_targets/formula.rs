//! Any text gives an error that points into it, or a formula that can be differentiated and run.
#![no_main]

use multimesh_formula::{Formula, Tape, Variable};

libfuzzer_sys::fuzz_target!(|text: &str| {
    match Formula::parse(text) {
        Ok(formula) => {
            assert!(formula.as_constant().is_none_or(f64::is_finite));
            let tape = Tape::new(&[
                formula.laplacian(2),
                formula.derivative(Variable::T),
                formula,
            ]);
            let points = [[0.0, 0.0], [0.3, -0.7], [1e9, 2.0]];
            let out = tape.evaluate(&points, 0.5);
            for (i, point) in points.into_iter().enumerate() {
                for (output, alone) in tape.evaluate(&[point], 0.5).into_iter().enumerate() {
                    let batched = out[3 * output + i];
                    assert!(alone == batched || (alone.is_nan() && batched.is_nan()));
                }
            }
        }
        Err(error) => assert!(text.get(error.range()).is_some()),
    }
});
