//! `check`, `solve` and `resistance`, from a case to its report and its files.

use std::{sync::Arc, time::Instant};

use multimesh::{
    overlay::Overlay,
    stokes::{Seconds, Solver},
};

use crate::{
    description::Description,
    error::Error,
    files::Files,
    measure, memory,
    monitor::Monitor,
    observer::{Observer, Stage},
    options::Options,
    output::{self, Output},
    problem::Problem,
    refusal, report,
    series::{Fingerprint, Series},
    view,
};

/// The solver's tolerance for a resistance, unless the case has one. It is paid for by every column,
/// and at this value its error is still below that of any cells that one would use.
const RESISTANCE_TOLERANCE: f64 = 1e-8;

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
        fingerprint: Fingerprint::new(case, &files),
        resume: options.resume,
        keep_steps: options.keep_steps,
    });
    match files.dimension {
        2 => Run::<2>::new(case, files, options, monitor)?.solve(series),
        _ => Run::<3>::new(case, files, options, monitor)?.solve(series),
    }
}

pub fn resistance(
    case: &Description,
    options: &Options,
    observer: &dyn Observer,
) -> Result<report::Resistance, Error> {
    let mut case = case.clone();
    case.solver.tolerance.get_or_insert(RESISTANCE_TOLERANCE);
    let (case, mut monitor) = (&Arc::new(case), Monitor::new(observer));
    let files = read_meshes(case, true, &mut monitor)?;
    match files.dimension {
        2 => Run::<2>::new(case, files, options, monitor)?.resistance(),
        _ => Run::<3>::new(case, files, options, monitor)?.resistance(),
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
    let warned = memory::check(case, files.dimension, &files.cells, solving)?;
    // Shapes have no cells yet, so with those the estimate waits for the geometry.
    if let Some(warned) = warned.filter(|_| !files.cells.contains(&0)) {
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
        view::check_slice(&problem.case, &overlay)?;
        let volumes = problem.explain(solver.volumes())?;
        let states = problem.explain(solver.states(0.0))?;
        let peak_megabytes = memory::peak_megabytes();
        monitor.warn_of(&problem.explain(solver.warnings())?);
        if let Some(output) = &output {
            monitor.begin(Stage::Drawing)?;
            output.mesh_picture(&problem, &overlay);
            output.warn(&mut monitor);
        }
        let mut report = report::Check {
            geometry: measure::geometry(&problem.case, &overlay, &states, &volumes),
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
        let mut solver = self.problem.explain(Solver::new(&self.problem.stokes))?;
        self.check_geometry(&self.problem.explain(solver.overlay())?)?;
        match series {
            Some(series) => {
                drop(solver);
                series.run(&self.problem, self.output.as_ref(), self.monitor)
            }
            None => self.solve_once(solver),
        }
    }

    fn resistance(mut self) -> Result<report::Resistance, Error> {
        self.monitor.begin(Stage::Solving)?;
        let case = self.problem.case.clone();
        let explain = |error| refusal::of_resistance(&case, &error);
        let mut solver = Solver::for_resistance(&self.problem.stokes).map_err(explain)?;
        self.check_geometry(&solver.overlay().map_err(explain)?)?;
        let found = solver.resistance().map_err(explain)?;
        let mut report = measure::resistance(&self.problem, &found)?;
        self.monitor.warn_of(&found.warnings);
        if let Some(output) = &self.output {
            self.monitor.begin(Stage::Drawing)?;
            output.mesh_picture(&self.problem, &found.overlay);
            output.warn(&mut self.monitor);
            report.warnings = self.monitor.warnings();
            output.write(output::RESISTANCE_REPORT, |file| report.write_json(file));
            output.warn(&mut self.monitor);
            report.unwritten = output.unwritten();
        }
        report.warnings = self.monitor.warnings();
        Ok(report)
    }

    /// Checks the slice, and the memory again for the cells that shapes and refinement give at t = 0.
    fn check_geometry(&mut self, overlay: &Overlay<D>) -> Result<(), Error> {
        let problem = &self.problem;
        view::check_slice(&problem.case, overlay)?;
        let cells = overlay.meshes().map(|mesh| overlay.mesh(mesh).cell_count());
        if let Some(warned) = memory::check(&problem.case, D, &cells.collect::<Vec<_>>(), true)? {
            self.monitor.warn(warned);
            self.monitor.tell();
        }
        Ok(())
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
