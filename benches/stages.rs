//! Each stage of a solve, in 2D and 3D: `cargo bench -p multimesh-benches --bench stages`.

use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use multimesh::prelude::*;
use multimesh::stokes::Seconds;
use multimesh_tests::layouts::{cube, paper};
use multimesh_tests::solutions::Solution;

fn stages<const D: usize>(criterion: &mut Criterion, name: &str, stack: Vec<Mesh<D>>) {
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    let overlay = || Overlay::new(stack.clone()).expect("the stack is sound");
    group.bench_function("overlay", |bencher| bencher.iter(overlay));
    let overlay = overlay();
    group.bench_function("space", |bencher| {
        bencher.iter(|| (Space::vector(&overlay, 2), Space::scalar(&overlay, 1)));
    });
    // The Stokes system is private to a solve, so these two are read from its own clock.
    let problem = Solution::vortex::<D>().problem(stack);
    let mut reported = |stage: &str, of: fn(Seconds) -> f64| {
        let once = |_| of(problem.solve().expect("the problem is sound").seconds());
        group.bench_function(stage, |bencher| {
            bencher.iter_custom(|count| Duration::from_secs_f64((0..count).map(once).sum()));
        });
    };
    reported("assembly", |seconds| seconds.assembly);
    reported("solve", |seconds| seconds.solve);
    group.finish();
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    stages(&mut criterion, "8 boxes on 64²", paper(8, 64));
    stages(&mut criterion, "4 boxes on 10³", cube(4, 10));
    criterion.final_summary();
}
