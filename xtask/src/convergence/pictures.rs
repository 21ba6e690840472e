//! The convergence plots, and pictures of the layouts.

use std::path::Path;

use multimesh::prelude::*;
use multimesh_plot::{Chart, Colour, Picture, Scale};
use multimesh_tests::layouts;

use super::{NORMS, Series};
use crate::Outcome;

const TITLES: [&str; 3] = [
    "Velocity error in L²",
    "Velocity error in H¹",
    "Pressure error in L²",
];

pub(super) fn write(study: &[Series], dimension: u8, folder: &Path) -> Outcome {
    for same_degree in study.chunk_by(|a, b| a.degree == b.degree) {
        for (norm, name) in NORMS.iter().enumerate() {
            std::fs::write(
                folder.join(format!("{name}_k{}.png", same_degree[0].degree)),
                plot(same_degree, norm)?,
            )?;
        }
    }
    for count in [2, 4, 32].into_iter().filter(|_| dimension == 2) {
        std::fs::write(folder.join(format!("layout_{count}.png")), layout(count)?)?;
    }
    Ok(())
}

fn plot(same_degree: &[Series], norm: usize) -> Outcome<Vec<u8>> {
    let points = |series: &Series| {
        series
            .errors
            .iter()
            .map(|&(n, errors)| [1.0 / n as f64, errors[norm]])
            .collect::<Vec<_>>()
    };
    let (first, rate) = (&same_degree[0], same_degree[0].optimal_rate(norm));
    let chart = Chart::new()
        .title(format!("{}, k = {}", TITLES[norm], first.degree))
        .x_axis("1/n", Scale::Log)
        .y_axis("error", Scale::Log);
    let chart = same_degree.iter().fold(chart, |chart, series| {
        chart.series(format!("N = {}", series.meshes), points(series))
    });
    let [h0, error] = points(first)[0];
    let slope = points(first)
        .into_iter()
        .map(|[h, _]| [h, 0.25 * error * (h / h0).powi(rate as i32)]);
    Ok(chart.reference(format!("rate {rate}"), slope).png()?)
}

/// Each mesh is painted over those below it, which is what the stack means.
fn layout(count: usize) -> Outcome<Vec<u8>> {
    let overlay = Overlay::new(layouts::paper(count, 8))?;
    let hidden = overlay
        .meshes()
        .filter(|&mesh| overlay.active_in(mesh).len() == 0)
        .count();
    let mut picture = Picture::new([0.0; 2], [1.0; 2])
        .size(640)
        .title(format!("N = {count}, of which {hidden} are hidden; n = 8"));
    for mesh in overlay.meshes() {
        let cells = overlay
            .active_in(mesh)
            .map(|cell| cell.simplex().corners().to_vec());
        picture = picture.polygons(Colour::palette(mesh.0), cells);
    }
    let rims = overlay
        .interfaces()
        .iter()
        .flat_map(|patch| patch.simplices())
        .map(|rim| [rim.corners()[0], rim.corners()[1]]);
    Ok(picture.segments(Colour::BLACK, 1.2, rims).png()?)
}
