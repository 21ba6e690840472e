//! The paper's convergence study, and one on curved [`solids`].

mod checks;
mod pictures;
mod solids;
mod tables;

use std::fmt::Write;

use multimesh::prelude::*;
use multimesh::stokes::CellSize;
use multimesh_tests::layouts;
use multimesh_tests::solutions::Solution;
use rayon::prelude::*;

use crate::{Outcome, output};

const NORMS: [&str; 3] = ["velocity_l2", "velocity_h1", "pressure_l2"];

#[derive(clap::Args)]
pub struct Options {
    /// Study curved walls instead, in both dimensions unless one is given. `--sizes` are then the
    /// facets in a quarter turn.
    #[arg(long, conflicts_with_all = ["formulation", "meshes"])]
    solids: bool,
    /// Solve the classical flows round smooth bodies instead, with the default cells.
    #[arg(long, conflicts_with_all = ["solids", "dim", "formulation", "degrees", "meshes", "sizes"])]
    smooth: bool,
    /// 2 for the paper's rectangles, 3 for four turned boxes in a cube [default: 2].
    #[arg(long, value_parser = clap::value_parser!(u8).range(2..=3))]
    dim: Option<u8>,
    #[arg(long, value_enum, default_value_t = Choice::Robust)]
    formulation: Choice,
    /// The velocity's degrees [default: 2,3,4, and 2,3 in 3D].
    #[arg(long, value_delimiter = ',', num_args = 1..)]
    degrees: Vec<usize>,
    /// The numbers N of meshes on top [default: 0,1,2,4,8,16,32, and 0,1,4 in 3D].
    #[arg(long, value_delimiter = ',', num_args = 1..)]
    meshes: Vec<usize>,
    /// The background's cells a side [default: 8,16,32,64; in 3D 8,12,16, and 6,9,12 from degree 3].
    #[arg(long, value_delimiter = ',', num_args = 1..)]
    sizes: Vec<usize>,
    /// Also write the tables and a plot into docs/verification.md.
    #[arg(long, conflicts_with_all = ["degrees", "meshes", "sizes"])]
    docs: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Choice {
    /// The default formulation.
    Robust,
    /// The paper's, with a cell's smallest height as h, which holds up on the layout's needles.
    Paper,
    /// The paper's, with the diameter as h.
    PaperDiameter,
}

/// The errors for one degree and one number of meshes, from the coarsest size to the finest.
struct Series {
    degree: usize,
    meshes: usize,
    errors: Vec<(usize, [f64; 3])>,
}

/// The slope of the least-squares line through the errors at some sizes, on logarithmic scales.
fn rate(errors: impl Iterator<Item = (usize, f64)>) -> f64 {
    let points: Vec<_> = errors
        .map(|(n, error)| ((n as f64).ln(), -error.ln()))
        .collect();
    let mean = points.iter().map(|point| point.0).sum::<f64>() / points.len() as f64;
    points.iter().map(|(x, y)| (x - mean) * y).sum::<f64>()
        / points.iter().map(|(x, _)| (x - mean).powi(2)).sum::<f64>()
}

impl Series {
    fn rate(&self, norm: usize) -> f64 {
        rate(self.errors.iter().map(|(n, errors)| (*n, errors[norm])))
    }

    fn optimal_rate(&self, norm: usize) -> usize {
        self.degree + usize::from(norm == 0)
    }
}

impl Options {
    fn dim(&self) -> u8 {
        self.dim.unwrap_or(2)
    }

    fn list(&self, given: &[usize], defaults: [&[usize]; 2]) -> Vec<usize> {
        let mut list = if given.is_empty() {
            defaults[self.dim() as usize - 2]
        } else {
            given
        }
        .to_vec();
        list.sort_unstable();
        list.dedup();
        list
    }

    fn series(&self) -> Outcome<Vec<Series>> {
        let (counts, most) = (
            self.list(&self.meshes, [&[0, 1, 2, 4, 8, 16, 32], &[0, 1, 4]]),
            if self.dim() == 2 { 32 } else { 4 },
        );
        if counts.iter().any(|&count| count > most) {
            return Err(format!(
                "the layout has {most} meshes on top; choose --meshes from 0 to {most}"
            )
            .into());
        }
        let mut all = Vec::new();
        for degree in self.list(&self.degrees, [&[2, 3, 4], &[2, 3]]) {
            let sizes = self.list(
                &self.sizes,
                [
                    &[8, 16, 32, 64],
                    if degree > 2 {
                        &[6, 9, 12]
                    } else {
                        &[8, 12, 16]
                    },
                ],
            );
            if sizes.len() < 2
                || sizes[0] < 2
                || sizes[sizes.len() - 1].saturating_pow(self.dim().into()) > 1 << 22
            {
                return Err(
                    "a rate needs at least two --sizes, each from 2 to 2048 (in 3D, 161)".into(),
                );
            }
            all.extend(counts.iter().map(|&meshes| Series {
                degree,
                meshes,
                errors: sizes.iter().map(|&n| (n, [0.0; 3])).collect(),
            }));
        }
        Ok(all)
    }
}

fn errors<const D: usize>(
    meshes: Vec<Mesh<D>>,
    degree: usize,
    choice: Choice,
) -> Result<[f64; 3], multimesh::stokes::Error> {
    let formulation = match choice {
        Choice::Robust => Formulation::robust(),
        Choice::Paper => Formulation::paper().cell_size(CellSize::Height),
        Choice::PaperDiameter => Formulation::paper(),
    };
    let solution = Solution::vortex::<D>();
    Ok(solution.errors(
        &solution
            .problem(meshes)
            .degree(degree)
            .formulation(formulation)
            .solve()?,
    ))
}

pub fn run(options: &Options) -> Outcome {
    if options.smooth {
        return solids::run_smooth(options);
    }
    if options.solids {
        return solids::run(options);
    }
    let mut study = options.series()?;
    let bar = output::progress(study.iter().map(|series| series.errors.len()).sum());
    for Series {
        degree,
        meshes,
        errors: found,
    } in &mut study
    {
        bar.set_message(format!("k = {degree}, N = {meshes}"));
        if bar.is_hidden() {
            eprintln!("k = {degree}, N = {meshes}");
        }
        found.par_iter_mut().try_for_each(|(n, found)| {
            let solved = match options.dim() {
                2 => errors(layouts::paper(*meshes, *n), *degree, options.formulation),
                _ => errors(layouts::cube(*meshes, *n), *degree, options.formulation),
            };
            *found =
                solved.map_err(|error| format!("k = {degree}, N = {meshes}, n = {n}: {error}"))?;
            bar.inc(1);
            Ok::<_, String>(())
        })?;
    }
    bar.finish_and_clear();

    let folder = output::folder("convergence")?;
    let mut csv = format!("degree,meshes_on_top,cells_per_side,{}\n", NORMS.join(","));
    for Series {
        degree,
        meshes,
        errors,
    } in &study
    {
        errors.iter().try_for_each(|(n, [a, b, c])| {
            writeln!(csv, "{degree},{meshes},{n},{a:.6e},{b:.6e},{c:.6e}")
        })?;
    }
    std::fs::write(folder.join("errors.csv"), csv)?;
    pictures::write(&study, options.dim(), &folder)?;
    let text = tables::rates(&study, options.dim()) + &tables::ratios(&study);
    println!(
        "{text}\nThe errors, plots and layouts are in {}",
        folder.display()
    );
    if options.docs {
        let name = if options.formulation == Choice::Robust {
            "robust"
        } else {
            "paper"
        };
        output::update_page(
            "verification.md",
            &format!("convergence {}D {name}", options.dim()),
            &text,
        )?;
        if (options.dim(), options.formulation) == (2, Choice::Robust) {
            output::update_image(&folder.join("velocity_l2_k4.png"), "convergence.png")?;
            output::update_image(&folder.join("layout_32.png"), "layout.png")?;
        }
    }
    output::verdict(&checks::failures(
        &study,
        options.dim().into(),
        options.formulation == Choice::Robust,
    ))
}
