//! `check` and `solve`, from the case file to the report.

use std::{io, time::Instant};

use multimesh::{io::write_whole, prelude::*};
use serde_json::Value;

use crate::{
    arguments::Options,
    case::Case,
    diagnostic::printable,
    failure::Failure,
    memory,
    meshes::Files,
    output::{self, Output},
    problem::Problem,
    report,
    series::{self, Series, Steps},
    summary,
    terminal::{self, Terminal},
};

#[derive(Clone, Copy, PartialEq)]
pub enum Task {
    Check,
    Solve { resume: bool },
}

pub fn run(options: &Options, task: Task) -> Result<(), Failure> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads.map_or(0, usize::from));
    pool.build_global()
        .map_err(|error| Failure::Run(format!("cannot start the threads: {error}")))?;
    let mut terminal = Terminal::new();
    let case = Case::read(&options.case, |text| terminal.note(text))?;
    if task == (Task::Solve { resume: true }) && case.time.is_none() {
        return Err(Failure::at_path(
            &options.case,
            "there is nothing to resume, as the case has no [time]",
            "leave out --resume",
        ));
    }
    terminal.stage("reading the meshes");
    let files = Files::read(&case, &mut terminal)?;
    memory::check(&case, files.dimension, &files.cells, task != Task::Check)?;
    match files.dimension {
        2 => run_in::<2>(options, task, (&case, files), terminal),
        _ => run_in::<3>(options, task, (&case, files), terminal),
    }
}

fn run_in<const D: usize>(
    options: &Options,
    task: Task,
    (case, files): (&Case, Files),
    mut terminal: Terminal,
) -> Result<(), Failure> {
    terminal.stage("building the meshes");
    let time = case
        .time
        .as_ref()
        .map(|time| (time, series::fingerprint(case, &files)));
    let problem = Problem::<D>::new(case, files)?;
    let output = options.out.as_deref().map(Output::create).transpose()?;
    let output = output.as_ref();
    let (mut report, steps) = match (task, time) {
        (Task::Check, _) => (check(&problem, output, &mut terminal)?, Steps::Dropped),
        (Task::Solve { .. }, None) => (solve(&problem, output, &mut terminal)?, Steps::Dropped),
        (Task::Solve { resume }, Some((time, fingerprint))) => Series {
            problem: &problem,
            time,
            output,
            fingerprint,
            resume,
            keep_steps: options.json,
        }
        .run(&mut terminal)?,
    };
    report["warnings"] = terminal.warnings().into();
    let write = |out: &mut dyn io::Write| report::write(out, &report, steps.read()?);
    if let Some(output) = output {
        write_whole(
            output.path(if task == Task::Check {
                output::CHECK_REPORT
            } else {
                output::REPORT
            }),
            write,
        )?;
    }
    terminal.finish();
    terminal::print(|out| {
        match task {
            _ if options.json => return write(out),
            Task::Check => summary::of_check(out, case, &report)?,
            Task::Solve { .. } => summary::of_solve(out, &report)?,
        }
        options.out.iter().try_for_each(|path| {
            writeln!(
                out,
                "\nThe files are in {}",
                printable(&path.to_string_lossy())
            )
        })
    })
}

fn check<const D: usize>(
    problem: &Problem<D>,
    output: Option<&Output>,
    terminal: &mut Terminal,
) -> Result<Value, Failure> {
    terminal.stage("building the geometry");
    let start = Instant::now();
    let mut solver = problem.explain(Solver::new(&problem.stokes))?;
    let overlay = problem.explain(solver.overlay())?;
    let geometry = problem.mesh_seconds + start.elapsed().as_secs_f64();
    let mut report = report::of_geometry(
        problem.case,
        &overlay,
        &problem.explain(solver.states(0.0))?,
    );
    report::add_cost(&mut report, [geometry, 0.0, 0.0, 0.0]);
    terminal.warn_of(&problem.explain(solver.warnings())?);
    if let Some(output) = output {
        terminal.stage("drawing");
        output.mesh_picture(problem, &overlay)?;
    }
    Ok(report)
}

fn solve<const D: usize>(
    problem: &Problem<D>,
    output: Option<&Output>,
    terminal: &mut Terminal,
) -> Result<Value, Failure> {
    terminal.stage("solving");
    let flow = problem.explain(problem.stokes.solve())?;
    terminal.stage("measuring the flow");
    terminal.warn_of(&flow.warnings());
    let report = report::of_flow(problem, &flow, problem.mesh_seconds)?;
    if let Some(output) = output {
        terminal.stage("writing");
        output.fields(output::FIELDS, &flow)?;
        output.flow_picture(problem, &flow)?;
    }
    Ok(report)
}
