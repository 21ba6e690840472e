//! Random layouts, each against a run whose own estimate is far smaller.

use multimesh::stokes::Error;
use multimesh_tests::scattered::Layout;

use super::{Options, Sample};

/// The finer run is asked for this share of the first one's estimate, in 2D and in 3D.
const FINER: [f64; 2] = [5e-3, 0.05];

/// And for no less than this, in 2D and in 3D.
const FINEST: [f64; 2] = [1e-8, 1e-3];

pub(super) fn samples(options: &Options, failures: &mut Vec<String>) -> Vec<Sample> {
    let mut samples = Vec::new();
    for (dimension, count) in [(2, options.count), (3, options.count / 20)] {
        for seed in (options.seed..options.seed + count).filter(|_| options.takes(dimension)) {
            match if dimension == 2 {
                judge::<2>(seed)
            } else {
                judge::<3>(seed)
            } {
                Ok(found) => samples.extend(found),
                Err(error) => failures.push(format!("{dimension}D seed {seed}: {error}")),
            }
        }
    }
    samples
}

/// The layout on its own cells and, in 2D, to an accuracy. A run whose error is not clear of the finer run's
/// own estimate says nothing, and is left out.
fn judge<const D: usize>(seed: u64) -> Result<Vec<Sample>, Error> {
    let layout = Layout::<D>::new(seed);
    let mut flows = vec![(
        format!("k = {}", layout.degree),
        layout.problem.clone().degree(layout.degree).solve()?,
    )];
    if D == 2 {
        let accuracy = 10_f64.powi(-2 - (seed % 4) as i32);
        flows.push((
            format!("to {accuracy:e}"),
            layout.problem.clone().accuracy(accuracy).solve()?,
        ));
    }
    let mut least = 0.1_f64;
    for (_, flow) in &flows {
        least = least.min(flow.estimate()?.error);
    }
    let finer = layout
        .problem
        .clone()
        .accuracy((FINER[D - 2] * least).max(FINEST[D - 2]))
        .solve()?;
    let (better, doubt, mut samples) =
        (layout.results(&finer)?, finer.estimate()?.error, Vec::new());
    for (how, flow) in flows {
        let (error, estimate) = (
            layout.results(&flow)?.error_from(&better, &finer)?,
            flow.estimate()?.error,
        );
        let name = format!("{D}D seed {seed}, {how} ({})", layout.words);
        eprintln!(
            "{:8.2} = {estimate:.1e} / {error:.1e}, finer {doubt:.0e} in {}k, {} rounds: {name}{}",
            estimate / error,
            finer.unknown_count() / 1000,
            finer.rounds().len(),
            flow.shortfall()
                .or(finer.shortfall())
                .map_or(String::new(), |cause| format!(": {cause}")),
        );
        if error > doubt || estimate > 10.0 * doubt {
            samples.push(Sample {
                name,
                error,
                estimate,
            });
        }
    }
    Ok(samples)
}
