//! Long runs with many free bodies.

use std::f64::consts::TAU;

use multimesh::geometry::vector::norm;
use multimesh::prelude::*;
use multimesh_plot::{Animation, Colour, Picture};
use multimesh_tests::bodies::{shell, solid};
use multimesh_tests::surfaces::mapped_cube;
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
    /// Steps of the 20 spheres and the bent bar.
    #[arg(long, default_value_t = 6)]
    shape_steps: usize,
    /// Also write the table and the animation into docs/.
    #[arg(long, conflicts_with_all = ["steps", "sphere_steps", "shape_steps"])]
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

/// Twenty spheres and a bent bar from an STL file, over the floor z = 0 of a tank.
fn shapes() -> Outcome<Stokes<3>> {
    let bar = mapped_cube(4, |[x, y, z]| {
        let (sin, cos) = x.sin_cos();
        [
            (1.2 + 0.35 * y) * sin,
            (1.2 + 0.35 * y) * cos - 1.0,
            0.35 * z,
        ]
    });
    let path = output::folder("soak")?.join("bar.stl");
    let mut text = String::from("solid bar\n");
    for corners in bar.facets() {
        text += "facet normal 0 0 0\nouter loop\n";
        for [x, y, z] in corners.map(|corner| bar.vertices()[corner as usize]) {
            text += &format!("vertex {x} {y} {z}\n");
        }
        text += "endloop\nendfacet\n";
    }
    std::fs::write(&path, text + "endsolid bar\n")?;
    let bar = Body::solid(Shape::surface(multimesh_io::read_surface(&path)?))
        .cell_size(0.5)
        .motion(Motion::free().force([0.0, 0.0, -60.0]))
        .rotate(Rotation::degrees_about([1.0, 1.0, 0.0], 10.0)?)
        .translate([0.0, 3.1, 0.9]);

    let sphere = Body::solid(Shape::sphere(0.5)?).cell_size(0.26);
    let sphere = sphere.motion(Motion::free().force([0.0, 0.0, -15.0]));
    let place = |i: u32| {
        let [a, b, c] = [1.7, 2.9, 4.3].map(|wave| (wave * f64::from(i)).sin());
        let (column, row) = (f64::from(i % 5), f64::from(i / 5));
        [
            1.5 * column - 3.0 + 0.1 * a,
            1.5 * row - 3.2 + 0.1 * b,
            1.1 + 0.3 * c,
        ]
    };
    let tank = Body::container(Shape::block([8.0, 8.4, 2.4])?).cell_size(0.8);
    let spheres = (0..20).map(|i| sphere.clone().translate(place(i)));
    Ok(Stokes::new(tank.translate([0.0, 0.0, 1.2]))
        .with(bar)
        .with_all(spheres))
}

/// How many free bodies the floor does not push upwards.
fn count_off_floor(flow: &Flow<3>) -> usize {
    let contacts = flow.contacts();
    let rests = |mesh: MeshId| {
        let mut own = contacts
            .iter()
            .filter(|contact| contact.meshes == [mesh, MeshId(0)]);
        own.any(|contact| contact.force[2] > 0.99 * norm(contact.force))
    };
    flow.overlay()
        .meshes()
        .skip(1)
        .filter(|&mesh| !rests(mesh))
        .count()
}

fn stepping<const D: usize>(
    problem: &Stokes<D>,
    step: f64,
    steps: usize,
) -> Outcome<Simulation<D>> {
    Ok(Simulation::new(problem, step * steps as f64, steps)?)
}

/// Runs to the end, and returns a row of the table.
fn follow<const D: usize>(
    name: &str,
    (simulation, steps): (Simulation<D>, usize),
    failures: &mut Vec<String>,
    mut watch: impl FnMut(usize, &Flow<D>) -> Outcome,
) -> Outcome<Vec<String>> {
    let (bar, start) = (
        output::progress(steps + 1).with_message(name.to_string()),
        std::time::Instant::now(),
    );
    let (mut memory, mut volumes, mut iterations) = (Vec::new(), Vec::new(), 0);
    for (index, flow) in simulation.enumerate() {
        let flow = flow.map_err(|error| format!("{name}, step {index}: {error}"))?;
        watch(index, &flow)?;
        memory.extend(own_megabytes("VmRSS"));
        volumes.push(flow.volumes().fluid);
        iterations = flow.report().iterations.max(iterations);
        bar.inc(1);
        if bar.is_hidden() && index.is_multiple_of(steps.div_ceil(20).max(1)) {
            eprintln!(
                "{name}: step {index}, {} unknowns, {} contacts, {:.0} s",
                flow.unknown_count(),
                flow.contacts().len(),
                start.elapsed().as_secs_f64()
            );
        }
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
    let mut off_floor = 0;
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
            (stepping(&ellipses(), 0.04, options.steps)?, options.steps),
            &mut failures,
            film,
        )?,
        follow(
            "4 spheres",
            (
                stepping(&spheres()?, 0.04, options.sphere_steps)?,
                options.sphere_steps,
            ),
            &mut failures,
            |_, _| Ok(()),
        )?,
        follow(
            "20 spheres and a bent bar",
            (
                stepping(&shapes()?, 0.5, options.shape_steps)?.contact_gap(0.1)?,
                options.shape_steps,
            ),
            &mut failures,
            |_, flow| {
                off_floor = count_off_floor(flow);
                Ok(())
            },
        )?,
    ];
    failures.extend(
        (off_floor > 0).then(|| format!("{off_floor} shapes have not settled on the floor")),
    );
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
