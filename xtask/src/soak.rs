//! Long runs with many free bodies.

use std::f64::consts::TAU;

use multimesh::geometry::vector::norm;
use multimesh::prelude::*;
use multimesh_plot::{Animation, Colour, Picture};
use multimesh_tests::bodies::{shell, solid};
use multimesh_tests::towing::{GREATEST_WOBBLE, wobble};

use crate::program::own_megabytes;
use crate::{Outcome, output};

/// The memory in the last quarter of a run may be this many times that in the second quarter.
const GREATEST_GROWTH: f64 = 1.2;

/// The animation shows every third of the first steps.
const FILMED: (usize, usize) = (3, 270);

#[derive(clap::Args)]
pub struct Options {
    /// Steps of the 20 ellipses.
    #[arg(long, default_value_t = 1000)]
    steps: usize,
    /// Steps of the 4 spheres.
    #[arg(long, default_value_t = 50)]
    sphere_steps: usize,
    /// Also write the table and the animation into docs/.
    #[arg(long, conflicts_with_all = ["steps", "sphere_steps"])]
    docs: bool,
}

/// Ellipses between a turning cylinder of radius 1.5 and a fixed one of radius 4.
fn ellipses() -> Stokes<2> {
    let rotor = solid(shell([1.5; 2], [1.9; 2], 16, 2)).motion(Motion::fixed().spin(1.0));
    let ellipse = solid(shell([0.4, 0.22], [0.58, 0.4], 6, 2)).motion(Motion::free());
    let placed = (0..20).map(|i| {
        let (radius, angle) = (2.25 + f64::from(i % 2), TAU * f64::from(i) / 20.0);
        ellipse
            .clone()
            .rotate(Rotation::degrees(47.0 * f64::from(i)))
            .translate([radius * angle.cos(), radius * angle.sin()])
    });
    Stokes::new(shell([1.3; 2], [4.0; 2], 16, 10))
        .with(rotor)
        .with_all(placed)
}

/// Spheres that settle onto the floor of a tank, and onto each other.
fn spheres() -> Outcome<Stokes<3>> {
    let sphere =
        solid(shell([0.3; 3], [0.48; 3], 2, 1)).motion(Motion::free().force([0.0, 0.0, -15.0]));
    let places = [
        [-0.35, 0.0, 0.5],
        [0.4, 0.1, 0.7],
        [0.0, -0.1, 1.25],
        [0.1, 0.5, 1.6],
    ];
    Ok(
        Stokes::new(Mesh::cuboid([-1.0, -1.0, 0.0], [1.0, 1.0, 2.2], [5; 3])?)
            .with_all(places.map(|at| sphere.clone().translate(at))),
    )
}

/// Runs to the end, and returns a row of the table.
fn follow<const D: usize>(
    name: &str,
    (problem, step, steps): (Stokes<D>, f64, usize),
    failures: &mut Vec<String>,
    mut watch: impl FnMut(usize, &Flow<D>) -> Outcome,
) -> Outcome<Vec<String>> {
    let (bar, start) = (
        output::progress(steps + 1).with_message(name.to_string()),
        std::time::Instant::now(),
    );
    let (mut memory, mut volumes, mut iterations) = (Vec::new(), Vec::new(), 0);
    for (index, flow) in Simulation::new(&problem, step * steps as f64, steps)?.enumerate() {
        let flow = flow.map_err(|error| format!("{name}, step {index}: {error}"))?;
        watch(index, &flow)?;
        memory.extend(own_megabytes("VmRSS"));
        volumes.push(flow.overlay().volume());
        iterations = flow.report().iterations.max(iterations);
        bar.inc(1);
    }
    bar.finish_and_clear();
    // Solids that overlapped or left would change the fluid's volume.
    let drift = volumes.iter().fold(0.0, |most, volume| {
        (volume / volumes[0] - 1.0).abs().max(most)
    });
    failures.extend(
        (drift > 1e-12).then(|| format!("{name}: the fluid's volume changed by {drift:e}")),
    );
    let quarter = |i: usize| {
        memory[i * memory.len() / 4..(i + 1) * memory.len() / 4]
            .iter()
            .copied()
            .fold(f64::NAN, f64::max)
    };
    let (early, late) = (quarter(1), quarter(3));
    failures.extend(
        (late > GREATEST_GROWTH * early)
            .then(|| format!("{name}: the memory grew from {early:.0} to {late:.0} MB")),
    );
    let seconds = start.elapsed().as_secs_f64();
    Ok(output::row([
        name.into(),
        steps.to_string(),
        format!("{seconds:.0}"),
        iterations.to_string(),
        format!("{drift:.0e}"),
        format!("{early:.0}, {late:.0}"),
    ]))
}

fn frame(flow: &Flow<2>) -> Picture<'_> {
    let walls = flow
        .overlay()
        .boundary()
        .iter()
        .flat_map(|patch| patch.simplices())
        .map(|wall| [wall.corners()[0], wall.corners()[1]]);
    let picture = Picture::new([-4.0; 2], [4.0; 2])
        .size(400)
        .title("Twenty free ellipses round a turning cylinder");
    let picture = picture.flow(|x| {
        flow.at(x)
            .map(|probe| (probe.velocity, norm(probe.velocity)))
    });
    picture
        .speed_range(0.0, 1.5)
        .streamlines(false)
        .segments(Colour::BLACK, 1.0, walls)
}

pub fn run(options: &Options) -> Outcome {
    let wobble = wobble(40)?;
    let mut failures = Vec::from_iter(
        (wobble >= GREATEST_WOBBLE)
            .then(|| format!("the towed cylinder's drag wobbles by {wobble:e}")),
    );
    let mut animation = Animation::new(15.0)?;
    let film = |step: usize, flow: &Flow<2>| {
        if step.is_multiple_of(FILMED.0) && step < FILMED.1 {
            animation.push(&frame(flow))?;
        }
        Ok(())
    };
    let rows = [
        output::row([
            "Run",
            "steps",
            "seconds",
            "most iterations",
            "drift of the fluid's volume",
            "MB in the second and last quarters",
        ]),
        follow(
            "20 ellipses",
            (ellipses(), 0.04, options.steps),
            &mut failures,
            film,
        )?,
        follow(
            "4 spheres",
            (spheres()?, 0.04, options.sphere_steps),
            &mut failures,
            |_, _| Ok(()),
        )?,
    ];
    let path = output::folder("soak")?.join("ellipses.gif");
    std::fs::write(&path, animation.gif()?)?;
    let text = format!(
        "{}\nThe drag on a towed cylinder ranges by {:.5}% as its mesh crosses a background cell.\n",
        output::table(&rows),
        100.0 * wobble
    );
    println!("{text}The animation is {}", path.display());
    if options.docs {
        output::update_page("verification.md", "soak", &text)?;
        output::update_image(&path, "ellipses.gif")?;
    }
    output::verdict(&failures)
}
