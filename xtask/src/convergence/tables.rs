//! The study's tables.

use super::{Series, checks};
use crate::output::{row, table};

/// The rates in Table 1 of the paper: for each N, three for each of k = 2, 3 and 4.
#[rustfmt::skip]
const PAPER: [(usize, [f64; 9]); 7] = [
    (0, [2.9952, 1.9709, 2.1466, 4.0289, 2.9966, 3.0028, 4.9508, 3.9844, 4.2286]),
    (1, [2.9750, 1.9658, 1.9291, 4.1153, 3.0912, 3.1932, 4.8861, 4.0006, 4.0587]),
    (2, [3.2764, 2.1472, 2.5036, 3.9087, 2.9021, 2.8489, 4.8677, 4.0416, 4.0832]),
    (4, [3.6666, 2.5971, 2.8597, 4.3996, 3.3125, 3.3957, 5.2741, 4.0966, 4.1609]),
    (8, [3.0359, 1.9697, 2.1163, 4.3412, 3.2258, 3.4213, 4.8840, 3.9409, 4.0169]),
    (16, [3.4131, 2.3298, 2.4794, 4.5033, 3.3907, 3.5910, 5.4702, 3.9664, 4.0729]),
    (32, [3.2832, 2.1505, 2.3255, 4.4196, 3.2922, 3.4362, 5.7538, 4.3191, 4.2848]),
];

const NAMES: [&str; 3] = ["velocity L²", "velocity H¹", "pressure L²"];

pub(super) fn rates(study: &[Series], dimension: u8) -> String {
    let mut rows = vec![row(["k", "N"].into_iter().chain(NAMES))];
    for series in study {
        let paper = PAPER
            .iter()
            .find(|row| row.0 == series.meshes && dimension == 2);
        let cell = |norm: usize| match paper
            .and_then(|row| row.1.get(3 * series.degree.checked_sub(2)? + norm))
        {
            Some(theirs) => format!("{:.2} ({theirs:.2})", series.rate(norm)),
            None => format!("{:.2}", series.rate(norm)),
        };
        rows.push(row([
            series.degree.to_string(),
            series.meshes.to_string(),
            cell(0),
            cell(1),
            cell(2),
        ]));
    }
    let caption = if dimension == 2 {
        "Rates, with those of the paper's Table 1 in brackets:"
    } else {
        "Rates:"
    };
    format!("{caption}\n\n{}", table(&rows))
}

pub(super) fn ratios(study: &[Series]) -> String {
    let mut rows = vec![row(["k"].into_iter().chain(NAMES))];
    for same_degree in study.chunk_by(|a, b| a.degree == b.degree) {
        let stacks = same_degree.iter().filter(|series| series.meshes > 0);
        let ratios: Vec<_> = stacks
            .flat_map(|series| checks::ratios(study, series))
            .map(|(_, ratios)| ratios)
            .collect();
        let range = |norm: usize| {
            let (low, high) = ratios
                .iter()
                .fold((f64::MAX, 0.0_f64), |(low, high), ratios| {
                    (low.min(ratios[norm]), high.max(ratios[norm]))
                });
            format!("{low:.2} to {high:.2}")
        };
        rows.extend((!ratios.is_empty()).then(|| {
            row([
                same_degree[0].degree.to_string(),
                range(0),
                range(1),
                range(2),
            ])
        }));
    }
    if rows.len() == 1 {
        String::new()
    } else {
        format!(
            "\nErrors over a single mesh's, for all N and all sizes but the coarsest:\n\n{}",
            table(&rows)
        )
    }
}
