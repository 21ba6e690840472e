//! `cargo xtask compare`: the program beside its peers, on the same problems and in turns.
//!
//! Each least ratio is about two thirds of what is measured, as a machine's speed drifts by a third.

mod digits;
mod peers;
mod results;

use std::path::PathBuf;

use clap::ValueEnum;

use crate::Outcome;
use crate::output::{publish, verdict};
use crate::program::{self, Bounds, Program, Run, case, variant};
use peers::Peers;
use results::{Ratios, Results};

#[derive(clap::Args)]
pub struct Options {
    /// The peers to compare with [default: all that are installed]
    parts: Vec<Part>,
    #[command(flatten)]
    program: program::Options,
    #[command(flatten)]
    peers: Peers,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// DOLFIN's MultiMesh, in 2D
    Dolfin,
    /// NGSolve's sparse Cholesky factorisation, on one mesh in 2D
    #[value(name = "ngsolve-2d")]
    Ngsolve2d,
    /// NGSolve's geometric multigrid, on one mesh in 3D
    #[value(name = "ngsolve-3d")]
    Ngsolve3d,
    /// NGSolve on curved cells of high degree, from a shape to its drag
    NgsolveCurved,
    /// DOLFIN with hypre's algebraic multigrid, on one mesh in 3D
    #[value(name = "dolfin-3d")]
    Dolfin3d,
}

pub fn run(options: &Options) -> Outcome {
    let (program, peers) = (Program::new(&options.program)?, &options.peers);
    let parts = match &options.parts[..] {
        [] => Part::value_variants(),
        chosen => chosen,
    };
    let mut bounds = Bounds::default();
    for part in parts {
        let value = part.to_possible_value().expect("no part is skipped");
        let name = value.get_name();
        let trial = match part {
            Part::Dolfin => peers.try_dolfin(2),
            Part::Ngsolve2d => peers.ngsolve_direct(4),
            Part::Ngsolve3d | Part::NgsolveCurved => peers.ngsolve_multigrid(4),
            Part::Dolfin3d => peers.dolfin_multigrid(4),
        };
        match trial {
            Ok(_) => {}
            Err(error) if options.parts.is_empty() => {
                eprintln!("note: the tables of {name} are left as they are, since {error}");
                continue;
            }
            Err(error) => return Err(error),
        }
        let tables = match part {
            Part::Dolfin => dolfin(&program, peers, &mut bounds)?.tables(),
            Part::Ngsolve2d => ngsolve_2d(&program, peers, &mut bounds)?.tables(),
            Part::Ngsolve3d => ngsolve_3d(&program, peers, &mut bounds)?.tables(),
            Part::NgsolveCurved => digits::table_of_times(&program, peers, &mut bounds)?,
            Part::Dolfin3d => {
                on_cube(&program, "DOLFIN with hypre", || peers.dolfin_multigrid(32))?
                    .0
                    .tables()
            }
        };
        publish(name, &tables)?;
    }
    verdict(&bounds.failures)
}

/// A problem for DOLFIN's MultiMesh.
struct Square {
    name: String,
    path: PathBuf,
    degree: usize,
    /// The least ratio of total times, if it has cut cells.
    gain: Option<f64>,
}

fn dolfin(program: &Program, peers: &Peers, bounds: &mut Bounds) -> Outcome<Results> {
    let named = |name: &str, degree, gain| Square {
        name: format!("`{name}`"),
        path: case(name),
        degree,
        gain,
    };
    let squares = [
        named("square_p2_1_mesh", 2, None),
        named("square_p2_9_meshes", 2, Some(8.0)),
        named("square_p2_33_meshes", 2, Some(19.0)),
        Square {
            name: "20 boxes on 64², k = 3".into(),
            path: variant("square_p2_33_meshes", 21, 64, 3)?,
            degree: 3,
            gain: Some(22.0),
        },
        named("square_p4_9_meshes", 4, Some(40.0)),
    ];
    let mut results = Results::default();
    for square in squares {
        peers.try_dolfin(square.degree)?;
        let mut ours = vec![program.solve(&square.path, &[])?];
        let our_turn = || program.solve(&square.path, &[]).map(|run| ours.push(run));
        let theirs = peers.dolfin(&square.path, program.repeats, our_turn)?;
        let name = &square.name;
        results.add(name, "multimesh", &ours);
        results.add(name, "DOLFIN MultiMesh", &theirs);
        if let Some(gain) = square.gain {
            let ratios = results.compare(name, &theirs, &ours);
            let what = |figure: &str| format!("{name}: {figure}, DOLFIN over ours");
            bounds.at_least(&what("time before the solve"), ratios.before_solve, 20.0);
            bounds.at_least(&what("total time"), ratios.total, gain);
            bounds.at_least(&what("memory"), ratios.memory, 6.0);
        }
    }
    Ok(results)
}

fn ngsolve_2d(program: &Program, peers: &Peers, bounds: &mut Bounds) -> Outcome<Results> {
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for _ in 0..program.repeats {
        ours.push(program.solve(&case("square_p2_9_meshes"), &[])?);
        theirs.push(peers.ngsolve_direct(128)?);
    }
    let (name, mut results) = ("`square_p2_9_meshes`", Results::default());
    results.add(name, "multimesh", &ours);
    results.add("one 128² mesh", "NGSolve", &theirs);
    let ratios = results.compare(name, &theirs, &ours);
    bounds.at_least("2D: total time, NGSolve over ours", ratios.total, 2.2);
    Ok(results)
}

fn ngsolve_3d(program: &Program, peers: &Peers, bounds: &mut Bounds) -> Outcome<Results> {
    let (results, ratios) = on_cube(program, "NGSolve with multigrid", || {
        peers.ngsolve_multigrid(32)
    })?;
    bounds.at_least("3D: total time, NGSolve over ours", ratios.total, 3.5);
    bounds.at_least("3D: memory, NGSolve over ours", ratios.memory, 0.6);
    Ok(results)
}

/// Four boxes on 32³ cubes, beside a peer on those cubes alone.
fn on_cube(
    program: &Program,
    peer: &str,
    run: impl Fn() -> Outcome<Run>,
) -> Outcome<(Results, Ratios)> {
    let path = variant("cube_p2_5_meshes", 5, 32, 2)?;
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for _ in 0..program.repeats {
        ours.push(program.solve(&path, &[])?);
        theirs.push(run()?);
    }
    let (name, mut results) = ("4 boxes on 32³", Results::default());
    results.add(name, "multimesh", &ours);
    results.add("one 32³ mesh", peer, &theirs);
    let ratios = results.compare(name, &theirs, &ours);
    Ok((results, ratios))
}
