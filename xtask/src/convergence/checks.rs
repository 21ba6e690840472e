//! What the study must show.

use multimesh_tests::layouts::single_mesh_errors;

use super::{NORMS, Series};

/// A fitted rate may be this much under the optimal one, since the coarsest meshes count in it too.
const RATE_SLACK: f64 = 0.15;

/// The default formulation's errors are at most these multiples of a single mesh's.
const GREATEST_RATIOS: [f64; 3] = [1.05, 1.05, 2.2];

/// For each size that is fine enough to compare, a series' errors over those of a single mesh.
pub(super) fn ratios<'a>(
    study: &'a [Series],
    series: &'a Series,
) -> impl Iterator<Item = (usize, [f64; 3])> {
    let single = study
        .iter()
        .find(|other| (other.degree, other.meshes) == (series.degree, 0));
    let pairs = single
        .into_iter()
        .flat_map(|single| single.errors.iter().zip(&series.errors));
    // The coarsest of the sizes may have upper meshes of a single cell.
    pairs
        .skip(1)
        .map(|((n, one), (_, many))| (*n, std::array::from_fn(|norm| many[norm] / one[norm])))
}

pub(super) fn failures(study: &[Series], dimension: usize, robust: bool) -> Vec<String> {
    let mut failures = Vec::new();
    for (series, norm) in study
        .iter()
        .flat_map(|series| (0..3).map(move |norm| (series, norm)))
    {
        let mut check = |holds: bool, what: String| {
            failures.extend((!holds).then(|| {
                format!(
                    "k = {}, N = {}, {}: {what}",
                    series.degree, series.meshes, NORMS[norm]
                )
            }));
        };
        let (rate, optimal) = (series.rate(norm), series.optimal_rate(norm));
        check(
            rate >= optimal as f64 - RATE_SLACK,
            format!("the rate is {rate:.2}, short of {optimal}"),
        );
        for (n, ratios) in
            ratios(study, series).filter(|&(n, _)| robust && (dimension == 3 || n >= 16))
        {
            check(
                ratios[norm] <= GREATEST_RATIOS[norm],
                format!(
                    "at n = {n} the error is {:.2} times a single mesh's",
                    ratios[norm]
                ),
            );
        }
        for &(n, errors) in &series.errors {
            if let Some(known) =
                single_mesh_errors(dimension, series.degree, n).filter(|_| series.meshes == 0)
            {
                check(
                    (errors[norm] / known[norm] - 1.0).abs() <= 0.01,
                    format!(
                        "at n = {n} the error is {:e}, and DOLFIN's {:e}",
                        errors[norm], known[norm]
                    ),
                );
            }
            if robust && (dimension, series.degree, series.meshes, n, norm) == (2, 4, 8, 64, 0) {
                check(
                    errors[0] < 3e-9,
                    format!("at n = 64 the error has a floor, at {:e}", errors[0]),
                );
            }
        }
    }
    failures
}
