//! Problems that are built with the library. Each is timed in a process of its own, which is this
//! program started again, so that the peak of memory is the job's.

use std::process::Command;
use std::time::Instant;

use clap::ValueEnum;
use multimesh::prelude::*;
use multimesh_benches::{many_meshes, small_body, suspension};
use multimesh_tests::arrays::settling_spheres;
use serde_json::{Value, json};

use crate::Outcome;
use crate::program::{Run, own_megabytes};

#[derive(clap::Args)]
pub struct Options {
    job: Job,
    /// Time steps after the first solve.
    steps: usize,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Job {
    TenMeshes,
    ThousandMeshes,
    FixedDiscs,
    FreeDiscs,
    TowedDisc,
    FreeDisc,
    TowedBall,
    FreeBall,
    FiftySpheres,
    FiveHundredSpheres,
}

impl Job {
    pub fn name(self) -> &'static str {
        match self {
            Self::TenMeshes => "10 small meshes",
            Self::ThousandMeshes => "1,000 small meshes",
            Self::FixedDiscs => "100 fixed discs",
            Self::FreeDiscs => "100 free discs",
            Self::TowedDisc => "A towed disc on 256²",
            Self::FreeDisc => "A free disc on 256²",
            Self::TowedBall => "A towed ball on 24³",
            Self::FreeBall => "A free ball on 24³",
            Self::FiftySpheres => "50 free spheres",
            Self::FiveHundredSpheres => "500 free spheres",
        }
    }

    /// The first solve as the program reports one, and `/seconds/step` if there are steps.
    pub fn measure(self, steps: usize) -> Outcome<Run> {
        let value = self.to_possible_value().expect("no job is skipped");
        let mut command = Command::new(std::env::current_exe()?);
        Run::of(command.args(["job", value.get_name(), &steps.to_string()]))
    }
}

/// Prints the report that [`Job::measure`] reads.
pub fn run(&Options { job, steps }: &Options) -> Outcome {
    // These forces give the free bodies speeds of the order of 1, as the towed ones have.
    let (free_disc, free_ball) = (
        Motion::free().force([3.0; 2]),
        Motion::free().force([0.5; 3]),
    );
    let (towed_disc, towed_ball) = (
        Motion::fixed().velocity([1.0; 2]),
        Motion::fixed().velocity([1.0; 3]),
    );
    let report = match job {
        Job::TenMeshes => report(&many_meshes([5, 2]), 50, steps),
        Job::ThousandMeshes => report(&many_meshes([40, 25]), 400, steps),
        Job::FixedDiscs => report(&suspension([10, 10], &Motion::fixed()), 120, steps),
        Job::FreeDiscs => report(&suspension([10, 10], &Motion::free()), 120, steps),
        Job::TowedDisc => report(&small_body(256, towed_disc), 256, steps),
        Job::FreeDisc => report(&small_body(256, free_disc), 256, steps),
        Job::TowedBall => report(&small_body(24, towed_ball), 24, steps),
        Job::FreeBall => report(&small_body(24, free_ball), 24, steps),
        Job::FiftySpheres => with_loads(&settling_spheres(50)),
        Job::FiveHundredSpheres => with_loads(&settling_spheres(500)),
    };
    println!("{}", report?);
    Ok(())
}

/// The background is `cells` cells wide, and a body of unit speed crosses a cell in four steps.
fn report<const D: usize>(problem: &Stokes<D>, cells: usize, steps: usize) -> Outcome<Value> {
    if steps == 0 {
        return Ok(report_of(&problem.solve()?));
    }
    let mut simulation = Simulation::new(problem, 0.25 * steps as f64 / cells as f64, steps)?;
    let mut report = report_of(&simulation.next().ok_or("there is no first solve")??);
    let start = Instant::now();
    for flow in simulation {
        flow?;
    }
    report["seconds"]["step"] = json!(start.elapsed().as_secs_f64() / steps as f64);
    report["peak_megabytes"] = json!(own_megabytes("VmHWM"));
    Ok(report)
}

/// One solve, with what the program would work out from it.
fn with_loads(problem: &Stokes<3>) -> Outcome<Value> {
    let flow = problem.solve()?;
    for mesh in 1..flow.states().len() {
        flow.total_load(MeshId(mesh))?;
    }
    flow.estimate()?;
    Ok(report_of(&flow))
}

fn report_of<const D: usize>(flow: &Flow<D>) -> Value {
    let (overlay, seconds) = (flow.overlay(), flow.seconds());
    let cut_cells: usize = overlay.meshes().map(|mesh| overlay.cut_count(mesh)).sum();
    json!({
        "unknowns": flow.unknown_count(),
        "cut_cells": cut_cells,
        "solver": { "iterations": flow.report().iterations },
        "seconds": {
            "geometry": seconds.geometry,
            "space": seconds.space,
            "assembly": seconds.assembly,
            "solve": seconds.solve,
            "total": seconds.total(),
        },
        "peak_megabytes": own_megabytes("VmHWM"),
    })
}
