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

/// The solver's tolerance for a resistance, unless the case has one or an accuracy. It is paid for by every column.
const RESISTANCE_TOLERANCE: f64 = 1e-8;

pub fn check(
    case: &Arc<Description>,
    options: &Options,
    observer: &dyn Observer,
) -> Result<report::Check, Error> {
    let (case, mut monitor) = (&as_asked(case, options)?, Monitor::new(observer));
    let files = read_meshes(case, case.flow.accuracy.is_some(), &mut monitor)?;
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
    let (case, mut monitor) = (&as_asked(case, options)?, Monitor::new(observer));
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
    case: &Arc<Description>,
    options: &Options,
    observer: &dyn Observer,
) -> Result<report::Resistance, Error> {
    let mut case = Arc::unwrap_or_clone(as_asked(case, options)?);
    if case.flow.accuracy.is_none() {
        case.solver.tolerance.get_or_insert(RESISTANCE_TOLERANCE);
    }
    let (case, mut monitor) = (&Arc::new(case), Monitor::new(observer));
    let files = read_meshes(case, true, &mut monitor)?;
    match files.dimension {
        2 => Run::<2>::new(case, files, options, monitor)?.resistance(),
        _ => Run::<3>::new(case, files, options, monitor)?.resistance(),
    }
}

/// The case with the accuracy of the options, if they have one.
fn as_asked(case: &Arc<Description>, options: &Options) -> Result<Arc<Description>, Error> {
    let mut case = case.clone();
    if let Some(accuracy) = options.accuracy {
        if !(accuracy > 0.0 && accuracy < 1.0) {
            let reason = format!("the accuracy must be above 0 and below 1, not {accuracy}");
            return Err(Error::bad_input(
                &case.source.path,
                &reason,
                "give a share, such as 1e-4",
            ));
        }
        Arc::make_mut(&mut case).flow.accuracy = Some(accuracy);
    }
    Ok(case)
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
    let degrees = solving.then_some([case.flow.degree, case.method.pressure_degree]);
    let warned = memory::check(case, files.dimension, &files.cells, degrees)?;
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

    /// With an accuracy the cells are those that it takes, so the flow at t = 0 is solved for.
    fn check(mut self) -> Result<report::Check, Error> {
        self.monitor.begin(Stage::Geometry)?;
        let start = Instant::now();
        let mut solver = self.problem.explain(Solver::new(&self.problem.stokes))?;
        let mut overlay = self.problem.explain(solver.overlay())?;
        let mut seconds = measure::seconds(
            Seconds::default(),
            self.problem.mesh_seconds + start.elapsed().as_secs_f64(),
        );
        view::check_slice(&self.problem.case, &overlay)?;
        let mut volumes = self.problem.explain(solver.volumes())?;
        let states = self.problem.explain(solver.states(0.0))?;
        let (mut warnings, mut accuracy) = (
            self.problem.explain(solver.warnings())?,
            report::Accuracy::default(),
        );
        if self.problem.case.flow.accuracy.is_some() {
            self.check_geometry(&overlay)?;
            self.monitor.begin(Stage::Solving)?;
            let flow = self
                .problem
                .explain(solver.solve_watched(self.monitor.watcher()))?;
            self.monitor.go_on()?;
            (overlay, volumes, warnings) =
                (flow.overlay().clone(), flow.volumes(), flow.warnings());
            seconds = measure::seconds(flow.seconds(), self.problem.mesh_seconds);
            accuracy = measure::accuracy_of(&self.problem, &flow)?;
        }
        let Self {
            problem,
            output,
            mut monitor,
        } = self;
        let peak_megabytes = memory::peak_megabytes();
        monitor.warn_of(&warnings);
        if let Some(output) = &output {
            monitor.begin(Stage::Drawing)?;
            output.mesh_picture(&problem, &overlay);
            output.warn(&mut monitor);
        }
        let mut report = report::Check {
            geometry: measure::geometry(&problem.case, &overlay, &states, &volumes),
            accuracy,
            seconds,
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
        let found = solver
            .resistance_watched(self.monitor.watcher())
            .map_err(explain)?;
        self.monitor.go_on()?;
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
        let cells = overlay
            .sources()
            .iter()
            .map(|layer| layer.mesh().cell_count());
        if let Some(warned) = memory::check(
            &problem.case,
            D,
            &cells.collect::<Vec<_>>(),
            Some(problem.stokes.degrees()),
        )? {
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
        let flow = problem.explain(solver.solve_watched(monitor.watcher()))?;
        monitor.begin(Stage::Measuring)?;
        monitor.warn_of(&measure::warnings(&problem, &flow));
        let snapshot = measure::flow(&problem, &flow, problem.mesh_seconds)?;
        if let Some(output) = &output {
            monitor.begin(Stage::Writing)?;
            output.fields(output::FIELDS, &flow);
            output.lines(&snapshot);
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
