//! The sparse kernels against the rate at which memory can be read.

use std::hint::black_box;
use std::time::Instant;

use multimesh::form::{dX, grad, inner, test, trial};
use multimesh::prelude::*;
use multimesh_solver::{Operator, smoothing_step};
use multimesh_tests::layouts::background;
use rayon::prelude::*;

use crate::Outcome;
use crate::output::{row, table};
use crate::program::figure;

/// Words in the array that is read (1 GB), and cells along a side of the matrix's cube (300 MB).
/// Both are far larger than any cache.
const WORDS: usize = 1 << 27;
const CELLS: usize = 48;

/// Each thread reads this many places at once, as one stream alone does not fill the bus.
const STREAMS: usize = 4;

/// The best rate in GB/s of some work, which returns the bytes that it has moved.
fn rate(mut work: impl FnMut() -> usize) -> f64 {
    let once = |_| {
        let start = Instant::now();
        work() as f64 / start.elapsed().as_secs_f64() / 1e9
    };
    (0..10).map(once).fold(0.0, f64::max)
}

fn reading_rate() -> f64 {
    let words = vec![1_u64; WORDS];
    let read = |chunk: &[u64]| {
        let length = chunk.len() / STREAMS;
        let streams: [_; STREAMS] = std::array::from_fn(|i| &chunk[i * length..][..length]);
        (0..length).fold(0, |all, i| {
            streams.iter().fold(all, |all, stream| all ^ stream[i])
        })
    };
    rate(|| {
        black_box(black_box(&words).par_chunks(1 << 20).map(read).max());
        size_of_val(&words[..])
    })
}

pub fn table_of_rates() -> Outcome<String> {
    let limit = reading_rate();
    let space = Space::scalar(&Overlay::new([background::<3>(CELLS)])?, 2)?;
    let (u, v) = (trial(0), test(0));
    let matrix = ((inner(grad(u), grad(v)) + u * v) * dX).matrix(&space)?;
    let (x, mut y) = (vec![1.0; matrix.rows()], vec![0.0; matrix.rows()]);
    let product = rate(|| {
        matrix.apply(&x, &mut y);
        // A column and a value for each entry; an offset, x and y for each row.
        (4 + 8) * matrix.entry_count() + 3 * 8 * matrix.rows()
    });
    let smoother = rate(smoothing_step(&matrix)?);
    let line = |name: &str, rate: f64| {
        row([
            name,
            &figure(rate),
            &format!("{:.0}%", 100.0 * rate / limit),
        ])
    };
    Ok(table(&[
        row(["Kernel", "GB/s", "Share of reading"]),
        line("Reading an array", limit),
        line("Sparse product, double precision", product),
        line(
            "Smoothing step, single precision, three components",
            smoother,
        ),
    ]))
}
