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

impl Peers {
    /// A small run of DOLFIN's MultiMesh, which compiles its forms for a degree.
    pub fn try_dolfin(&self, degree: usize) -> Outcome<Run> {
        self.dolfin_once(&variant("square_p2_9_meshes", 1, 4, degree)?, &[])
    }

    /// DOLFIN's MultiMesh: once with each set of options, and then again with the best. Before
    /// each repetition it calls `our_turn`, so that both programs meet the machine in the same state.
    pub fn dolfin(
        &self,
        case: &Path,
        repeats: usize,
        mut our_turn: impl FnMut() -> Outcome,
    ) -> Outcome<Vec<Run>> {
        let (mut runs, mut best) = (Vec::new(), DOLFIN_OPTIONS[0]);
        for options in DOLFIN_OPTIONS {
            match self.dolfin_once(case, options) {
                Ok(run) => {
                    if runs.is_empty() || run.total() < fastest(&runs).total() {
                        best = options;
                    }
                    runs.push(run);
                }
                // UMFPACK runs out of its 32-bit indices on the larger cases.
                Err(error) if !runs.is_empty() => eprintln!("note: {error}"),
                Err(error) => return Err(error),
            }
        }
        for _ in 1..repeats {
            our_turn()?;
            runs.push(self.dolfin_once(case, best)?);
        }
        Ok(runs)
    }

    fn dolfin_once(&self, case: &Path, options: &[&str]) -> Outcome<Run> {
        let mut python = command(&self.dolfin);
        Run::of(
            python
                .arg(script("dolfin_stokes.py"))
                .arg(case)
                .args(options),
        )
    }

    /// NGSolve on one mesh of the square, with `cells` cells a side and k = 2.
    pub fn ngsolve_direct(&self, cells: usize) -> Outcome<Run> {
        self.ngsolve("ngsolve_single_mesh.py", cells)
    }

    /// The same on the cube, with MINRES and geometric multigrid.
    pub fn ngsolve_multigrid(&self, cells: usize) -> Outcome<Run> {
        self.ngsolve("ngsolve_multigrid.py", cells)
    }

    /// The fastest of its degrees and cell sizes that finds a problem's drag to an accuracy.
    pub fn ngsolve_curved(&self, problem: &str, accuracy: f64) -> Outcome<Run> {
        let mut python = command(&self.ngsolve);
        python.arg(script("ngsolve_curved.py"));
        Run::of(python.args([problem, &accuracy.to_string()]))
    }

    /// DOLFIN on one mesh of the cube, with MINRES and hypre, in a process for each core.
    pub fn dolfin_multigrid(&self, cells: usize) -> Outcome<Run> {
        let cores = std::thread::available_parallelism()?.to_string();
        let mut launcher = command("mpirun");
        launcher.args(["-n", &cores]).arg(&self.dolfin);
        Run::of(
            launcher
                .arg(script("dolfin_multigrid.py"))
                .arg(cells.to_string()),
        )
    }

    fn ngsolve(&self, name: &str, cells: usize) -> Outcome<Run> {
        let mut python = command(&self.ngsolve);
        Run::of(python.arg(script(name)).args([&cells.to_string(), "2"]))
    }
}
