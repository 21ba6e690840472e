//! Running the scripts of `benches/peers`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Outcome;
use crate::output::root;
use crate::program::{Run, fastest, variant};

/// DOLFIN's options that can be the best.
const DOLFIN_OPTIONS: [&[&str]; 3] = [&["--compress"], &["--compress", "--solver", "umfpack"], &[]];

#[derive(clap::Args)]
pub struct Peers {
    /// A Python that has legacy DOLFIN.
    #[arg(long, value_name = "PYTHON", default_value = "/usr/bin/python3")]
    dolfin: PathBuf,
    /// A Python that has NGSolve.
    #[arg(long, value_name = "PYTHON", default_value = "python3")]
    ngsolve: PathBuf,
    /// What starts DOLFIN on two processes. Open MPI does not run as root.
    #[arg(long, value_name = "COMMAND", default_value = "mpirun")]
    mpirun: PathBuf,
}

/// A command without the settings that would hold OpenBLAS back.
fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command
        .env_remove("OPENBLAS_CORETYPE")
        .env_remove("OPENBLAS_L2_SIZE");
    command
}

fn script(name: &str) -> PathBuf {
    root().join("benches/peers").join(name)
}

/// Whether a peer works, from a small run that also compiles its forms.
fn works(trial: Outcome<Run>) -> bool {
    trial
        .inspect_err(|error| eprintln!("note: a peer is skipped, as {error}"))
        .is_ok()
}

/// Each method returns all its runs, and none if the peer is not installed.
impl Peers {
    /// DOLFIN's MultiMesh: once with each set of options, and then again with the best. Before
    /// each repetition it calls `our_turn`, so that both programs meet the machine in the same state.
    pub fn multimesh(
        &self,
        (case, degree): (&Path, usize),
        repeats: usize,
        mut our_turn: impl FnMut() -> Outcome,
    ) -> Outcome<Vec<Run>> {
        let run = |case: &Path, options: &[&str]| {
            Run::of(
                command(&self.dolfin)
                    .arg(script("dolfin_stokes.py"))
                    .arg(case)
                    .args(options),
            )
        };
        if !works(run(&variant("square_p2_9_meshes", 1, 4, degree)?, &[])) {
            return Ok(Vec::new());
        }
        let (mut runs, mut options) = (Vec::new(), Vec::new());
        for choice in DOLFIN_OPTIONS {
            match run(case, choice) {
                Ok(found) => {
                    runs.push(found);
                    options.push(choice);
                }
                // UMFPACK runs out of its 32-bit indices on the larger cases.
                Err(error) if !runs.is_empty() => eprintln!("note: {error}"),
                Err(error) => return Err(error),
            }
        }
        let least = fastest(&runs).total();
        let best = options[runs
            .iter()
            .position(|run| run.total() == least)
            .unwrap_or(0)];
        for _ in 1..repeats {
            our_turn()?;
            runs.push(run(case, best)?);
        }
        Ok(runs)
    }

    /// NGSolve on one mesh of the square, with `n` cells a side and k = 2.
    pub fn ngsolve(&self, n: usize, repeats: usize) -> Outcome<Vec<Run>> {
        repeated(n, repeats, |n| {
            Run::of(
                command(&self.ngsolve)
                    .arg(script("ngsolve_single_mesh.py"))
                    .args([n, "2"]),
            )
        })
    }

    /// DOLFIN with MINRES and hypre on one mesh of the cube, with `n` cells a side.
    pub fn hypre(&self, n: usize, repeats: usize) -> Outcome<Vec<Run>> {
        repeated(n, repeats, |n| {
            let mut mpirun = command(&self.mpirun);
            mpirun.args(["-n", "2"]).arg(&self.dolfin);
            Run::of(mpirun.arg(script("dolfin_multigrid.py")).arg(n))
        })
    }
}

fn repeated(n: usize, repeats: usize, run: impl Fn(&str) -> Outcome<Run>) -> Outcome<Vec<Run>> {
    let count = if works(run("4")) { repeats } else { 0 };
    (0..count).map(|_| run(&n.to_string())).collect()
}
