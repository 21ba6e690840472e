//! `check` and `solve`, from a case to its report and its files.

use std::{sync::Arc, time::Instant};

use multimesh::stokes::{Seconds, Solver};

use crate::{
    description::Description,
    error::Error,
    measure, memory,
    meshes::Files,
    monitor::Monitor,
    observer::{Observer, Stage},
    options::Options,
    output::{self, Output},
    problem::Problem,
    report,
    series::{self, Series},
};

pub fn check(
    case: &Arc<Description>,
    options: &Options,
    observer: &dyn Observer,
) -> Result<report::Check, Error> {
    let mut monitor = Monitor::new(observer);
    let files = read_meshes(case, false, &mut monitor)?;
    match files.dimension {
        2 => Run::<2>::new(case, files, options, monitor)?.check(),
        _ => Run::<3>::new(case, files, options, monitor)?.check(),
    }
}

pub fn solve(
    case: &Arc<Description>,
    options: &Options,
    observer: &dyn Observer,
) -> Result<report::Solve, Error> {
    check_resume(case, options)?;
    let mut monitor = Monitor::new(observer);
    let files = read_meshes(case, true, &mut monitor)?;
    let series = case.time.as_ref().map(|time| Series {
        time: time.clone(),
        fingerprint: series::fingerprint(case, &files),
        resume: options.resume,
        keep_steps: options.keep_steps,
    });
    match files.dimension {
        2 => Run::<2>::new(case, files, options, monitor)?.solve(series),
        _ => Run::<3>::new(case, files, options, monitor)?.solve(series),
    }
}

fn check_resume(case: &Description, options: &Options) -> Result<(), Error> {
    let reason = if options.resume && case.time.is_none() {
        "there is nothing to resume, as the case has no [time]"
    } else if options.resume && options.out.is_none() {
        "there is nothing to resume, as no output directory is given"
    } else {
        return Ok(());
    };
    Err(Error::bad_input(
        &case.source.path,
        reason,
        "leave out --resume",
    ))
}

fn read_meshes(case: &Description, solving: bool, monitor: &mut Monitor) -> Result<Files, Error> {
    monitor.begin(Stage::Reading)?;
    let files = Files::read(case, monitor)?;
    if let Some(warned) = memory::check(case, files.dimension, &files.cells, solving)? {
        monitor.warn(warned);
    }
    monitor.tell();
    Ok(files)
}

/// A run whose dimension is known.
struct Run<'a, const D: usize> {
    problem: Problem<D>,
    output: Option<Output>,
    monitor: Monitor<'a>,
}

impl<'a, const D: usize> Run<'a, D> {
    fn new(
        case: &Arc<Description>,
        files: Files,
        options: &Options,
        mut monitor: Monitor<'a>,
    ) -> Result<Self, Error> {
        monitor.begin(Stage::Meshing)?;
        Ok(Self {
            problem: Problem::new(case.clone(), files, &mut monitor)?,
            output: options.out.as_deref().map(Output::create).transpose()?,
            monitor,
        })
    }

    fn check(self) -> Result<report::Check, Error> {
        let Self {
            problem,
            output,
            mut monitor,
        } = self;
        monitor.begin(Stage::Geometry)?;
        let start = Instant::now();
        let mut solver = problem.explain(Solver::new(&problem.stokes))?;
        let overlay = problem.explain(solver.overlay())?;
        let seconds = problem.mesh_seconds + start.elapsed().as_secs_f64();
        let states = problem.explain(solver.states(0.0))?;
        let peak_megabytes = memory::peak_megabytes();
        monitor.warn_of(&problem.explain(solver.warnings())?);
        if let Some(output) = &output {
            monitor.begin(Stage::Drawing)?;
            output.mesh_picture(&problem, &overlay);
            output.warn(&mut monitor);
        }
        let mut report = report::Check {
            geometry: measure::geometry(&problem.case, &overlay, &states),
            seconds: measure::seconds(Seconds::default(), seconds),
            peak_megabytes,
            warnings: monitor.warnings(),
            unwritten: Vec::new(),
        };
        if let Some(output) = output {
            output.write(output::CHECK_REPORT, |file| report.write_json(file));
            output.warn(&mut monitor);
            (report.warnings, report.unwritten) = (monitor.warnings(), output.unwritten());
        }
        Ok(report)
    }

    fn solve(mut self, series: Option<Series>) -> Result<report::Solve, Error> {
        self.monitor.begin(Stage::Solving)?;
        let solver = self.solver_that_fits()?;
        match series {
            Some(series) => {
                drop(solver);
                series.run(&self.problem, self.output.as_ref(), self.monitor)
            }
            None => self.solve_once(solver),
        }
    }

    /// Checks the memory again, for the cells that refinement leaves at t = 0.
    fn solver_that_fits(&mut self) -> Result<Solver<D>, Error> {
        let problem = &self.problem;
        let mut solver = problem.explain(Solver::new(&problem.stokes))?;
        let overlay = problem.explain(solver.overlay())?;
        let cells = overlay.meshes().map(|mesh| overlay.mesh(mesh).cell_count());
        if let Some(warned) = memory::check(&problem.case, D, &cells.collect::<Vec<_>>(), true)? {
            self.monitor.warn(warned);
            self.monitor.tell();
        }
        Ok(solver)
    }

    fn solve_once(self, solver: Solver<D>) -> Result<report::Solve, Error> {
        let Self {
            problem,
            output,
            mut monitor,
        } = self;
        let flow = problem.explain(solver.solve_once())?;
        monitor.begin(Stage::Measuring)?;
        monitor.warn_of(&measure::warnings(&problem, &flow));
        let snapshot = measure::flow(&problem, &flow, problem.mesh_seconds)?;
        if let Some(output) = &output {
            monitor.begin(Stage::Writing)?;
            output.fields(output::FIELDS, &flow);
            monitor.begin(Stage::Drawing)?;
            output.flow_picture(&problem, &flow);
            output.warn(&mut monitor);
        }
        let mut report = report::Solve {
            flow: snapshot,
            warnings: monitor.warnings(),
            steps: Vec::new(),
            unwritten: Vec::new(),
        };
        if let Some(output) = output {
            output.write(output::REPORT, |file| report.write_json(file));
            output.warn(&mut monitor);
            (report.warnings, report.unwritten) = (monitor.warnings(), output.unwritten());
        }
        Ok(report)
    }
}
