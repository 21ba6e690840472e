//! Resistance matrices of solids that are given as closed surfaces, with their default cells.

use std::array::from_fn;
use std::f64::consts::PI;
use std::path::{Path, PathBuf};
use std::time::Instant;

use multimesh::mesh::ClosedSurface;
use multimesh::prelude::*;
use multimesh::stokes::Resistance;
use multimesh_tests::surfaces::{alone, diagonal, distance, ellipsoid, oberbeck, turned_back};

use crate::program::{figure, own_megabytes};
use crate::{Outcome, output};

/// What the default cells are meant to give, in any entry of a matrix.
const GREATEST_ERROR: f64 = 1e-2;

/// The cells must hold the surface's volume to this share of it.
const VOLUME_ERROR: f64 = 1e-9;

/// The matrix is symmetric but for the solver's tolerance, times the condition number.
const GREATEST_ASYMMETRY: f64 = 1e-5;

/// The time for each facet may grow by this factor from one sphere to the next: for the depth of the
/// search trees, the caches, and a busy machine. A power of 3/2 would give 3.2.
const GROWTH: f64 = 1.5;

/// The half-axes of a spheroid, a rod and a disc.
const ELLIPSOIDS: [[f64; 3]; 3] = [[2.0, 1.0, 1.0], [20.0, 1.0, 1.0], [1.0, 1.0, 0.02]];

#[derive(clap::Args)]
pub struct Options {
    /// STL or OBJ files. With none, it solves ellipsoids, and spheres of ever more facets.
    files: Vec<PathBuf>,
    /// The velocity's degree.
    #[arg(long, default_value_t = 2)]
    degree: usize,
    /// The most facets of a sphere.
    #[arg(long, default_value_t = 1_000_000)]
    facets: usize,
    /// How many rotations of each file are solved.
    #[arg(long, default_value_t = 1)]
    turns: usize,
}

pub fn run(options: &Options) -> Outcome {
    let mut failures = Vec::new();
    if options.files.is_empty() {
        spheres(options, &mut failures)?;
        ellipsoids(options, &mut failures)?;
    } else {
        files(options, &mut failures);
    }
    output::verdict(&failures)
}

/// A resistance, and the seconds from the surface to it.
fn solve(solid: Body<3>, options: &Options) -> Outcome<(Resistance<3>, f64)> {
    let start = Instant::now();
    let found = alone(solid).degree(options.degree).resistance()?;
    Ok((found, start.elapsed().as_secs_f64()))
}

fn solid(surface: &ClosedSurface<3>) -> Body<3> {
    Body::solid(Shape::surface(surface.clone()))
}

/// The error against the ellipsoid of these proportions that has the surface's volume.
fn error(found: &Resistance<3>, surface: &ClosedSurface<3>, radii: [f64; 3]) -> f64 {
    let factor = (0.75 * surface.volume() / (PI * radii.iter().product::<f64>())).cbrt();
    let known = oberbeck(radii.map(|radius| factor * radius));
    distance(&found.matrix, &diagonal(known))
}

fn require(failures: &mut Vec<String>, what: String, value: f64, most: f64) {
    if value > most || value.is_nan() {
        failures.push(format!("{what} is {value:.1e}, above {most:.1e}"));
    }
}

fn spheres(options: &Options, failures: &mut Vec<String>) -> Outcome {
    let header =
        "Facets|Unknowns|Error|Surface, s|Geometry, s|Assembly, s|Solve, s|All, s|Peak, MB";
    let (mut rows, mut most_per_facet) = (vec![output::row(header.split('|'))], f64::INFINITY);
    let counts = (3..).map(|power| 10_usize.pow(power));
    for count in counts.take_while(|&count| count <= options.facets) {
        let start = Instant::now();
        let surface = ellipsoid([1.0; 3], (count as f64 / 12.0).sqrt().ceil() as usize);
        let checked = start.elapsed().as_secs_f64();
        let (found, seconds) = solve(solid(&surface), options)?;
        let (count, all) = (surface.facets().len(), checked + seconds);
        let (stages, error) = (found.seconds, error(&found, &surface, [1.0; 3]));
        let mut row = output::row([count, found.unknown_count]);
        row.push(format!("{error:.1e}"));
        let peak = own_megabytes("VmHWM").unwrap_or(f64::NAN);
        row.extend(
            [
                checked,
                stages.geometry,
                stages.assembly,
                stages.solve,
                all,
                peak,
            ]
            .map(figure),
        );
        eprintln!("{}", row.join("  "));
        rows.push(row);
        let (name, per_facet) = (format!("sphere of {count} facets"), all / count as f64);
        require(
            failures,
            format!("{name}: the error"),
            error,
            GREATEST_ERROR,
        );
        require(
            failures,
            format!("{name}: a facet's time"),
            per_facet,
            most_per_facet,
        );
        most_per_facet = GROWTH * per_facet;
    }
    println!("{}", output::table(&rows));
    Ok(())
}

fn ellipsoids(options: &Options, failures: &mut Vec<String>) -> Outcome {
    let mut rows = vec![output::row(["Half-axes", "Unknowns", "Error", "Seconds"])];
    for radii in ELLIPSOIDS {
        let surface = ellipsoid(radii, 24);
        let (found, seconds) = solve(solid(&surface), options)?;
        let error = error(&found, &surface, radii);
        require(
            failures,
            format!("{radii:?}: the error"),
            error,
            GREATEST_ERROR,
        );
        rows.push(vec![
            format!("{radii:?}"),
            found.unknown_count.to_string(),
            format!("{error:.1e}"),
            figure(seconds),
        ]);
    }
    println!("{}", output::table(&rows));
    Ok(())
}

fn files(options: &Options, failures: &mut Vec<String>) {
    let header = "File|Facets|Volume|Its error|Unknowns|Iterations|Seconds|Asymmetry|Turned";
    let mut rows = vec![output::row(header.split('|'))];
    for path in &options.files {
        match file(path, options, failures) {
            Ok(row) => {
                eprintln!("{}", row.join("  "));
                rows.push(row);
            }
            Err(error) => failures.push(format!("{}: {error}", path.display())),
        }
    }
    println!("{}", output::table(&rows));
}

fn file(path: &Path, options: &Options, failures: &mut Vec<String>) -> Outcome<Vec<String>> {
    let name = path.file_name().unwrap_or_default().display().to_string();
    let surface = multimesh_io::read_surface(path)?;
    let (found, seconds) = solve(solid(&surface), options)?;
    let missed = (cut_out(&found.overlay) / surface.volume() - 1.0).abs();
    let asymmetry = asymmetry(&surface, &found.matrix, options)?;
    let mut change = 0.0_f64;
    for count in 1..=options.turns {
        let turn = Rotation::from_vector([0.3, 0.7, 0.5].map(|x| (x * count as f64).tan()));
        let (other, _) = solve(turned(&surface, turn), options)?;
        change = change.max(distance(&turned_back(&other.matrix, turn), &found.matrix));
    }
    require(
        failures,
        format!("{name}: the volume's error"),
        missed,
        VOLUME_ERROR,
    );
    require(
        failures,
        format!("{name}: the asymmetry"),
        asymmetry,
        GREATEST_ASYMMETRY,
    );
    require(
        failures,
        format!("{name}: the change when turned"),
        change,
        GREATEST_ERROR,
    );
    Ok(vec![
        name,
        surface.facets().len().to_string(),
        format!("{:.11e}", surface.volume()),
        format!("{missed:.0e}"),
        found.unknown_count.to_string(),
        found.report.iterations.to_string(),
        figure(seconds),
        format!("{asymmetry:.0e}"),
        format!("{change:.0e}"),
    ])
}

/// The volume that the solid takes from the cells of its own mesh.
fn cut_out(overlay: &Overlay<3>) -> f64 {
    let mesh = overlay.mesh(MeshId(1));
    let mut left: Vec<_> = mesh.cells().map(|cell| mesh.cell(cell).measure()).collect();
    for cell in overlay.active_in(MeshId(1)) {
        left[cell.cell().0] -= cell.visible_volume();
    }
    left.iter().sum()
}

/// The solid with turned facets. Shells that touch may cross once they are rounded: then the body turns.
fn turned(surface: &ClosedSurface<3>, turn: Rotation<3>) -> Body<3> {
    let vertices = surface.vertices().iter().map(|&x| turn.apply(x)).collect();
    match ClosedSurface::new(vertices, surface.facets().to_vec()) {
        Ok(turned) => solid(&turned),
        Err(error) => {
            eprintln!("turning the body in place of its facets: {error}");
            solid(surface).rotate(turn)
        }
    }
}

/// The matrix was made symmetric. What that took away shows in the loads of a given motion.
fn asymmetry(surface: &ClosedSurface<3>, matrix: &[Vec<f64>], options: &Options) -> Outcome<f64> {
    let rates: [f64; 6] = from_fn(|i| 1.0 / matrix[i][i].sqrt());
    let [velocity, spin]: [[f64; 3]; 2] = [0, 3].map(|first| from_fn(|i| rates[first + i]));
    let moving = solid(surface).motion(Motion::fixed().velocity(velocity).spin(spin));
    let flow = alone(moving).degree(options.degree).solve()?;
    let load = flow.total_load(MeshId(1))?;
    let loads = [load.force, load.torque].concat();
    let miss = |i: usize| {
        let expected: f64 = (0..6).map(|j| matrix[i][j] * rates[j]).sum();
        ((loads[i] + expected) * rates[i]).abs()
    };
    Ok((0..6).map(miss).max_by(f64::total_cmp).unwrap_or(f64::NAN))
}
