//! A run with `[time]`, written as it goes.
//!
//! A step is finished once its [`Record`] is in the [`journal`]. Its fields are written before
//! that. The table and the list of fields are made from the records alone, so a resumed run
//! rebuilds them, wherever the kill fell.

mod fingerprint;
mod journal;
mod paths;
mod record;
mod table;
mod writer;

use multimesh::prelude::*;

use crate::{
    description::Time,
    error::Error,
    measure, memory,
    monitor::Monitor,
    output::Output,
    problem::Problem,
    report::{self, Seconds, Snapshot},
};
pub use fingerprint::Fingerprint;
use record::Record;
use writer::Writer;

pub struct Series {
    pub time: Time,
    pub fingerprint: Fingerprint,
    pub resume: bool,
    pub keep_steps: bool,
}

/// What is kept of the finished steps.
struct Finished {
    count: usize,
    last: Option<Record>,
    seconds: Seconds,
    /// Their reports, if those are wanted.
    steps: Option<Vec<Snapshot>>,
}

impl Finished {
    fn add(&mut self, record: Record) {
        self.count += 1;
        self.seconds += record.report.seconds;
        if let Some(steps) = &mut self.steps {
            steps.push(record.report.clone());
        }
        self.last = Some(record);
    }

    fn last_report(&self) -> &Snapshot {
        &self.last.as_ref().expect("a step is finished").report
    }

    fn into_report(self, warnings: Vec<String>) -> report::Solve {
        let flow = Snapshot {
            seconds: self.seconds,
            peak_megabytes: memory::peak_megabytes(),
            ..self.last_report().clone()
        };
        report::Solve {
            flow,
            warnings,
            steps: self.steps.unwrap_or_default(),
            unwritten: Vec::new(),
        }
    }
}

impl Series {
    pub fn run<const D: usize>(
        &self,
        problem: &Problem<D>,
        output: Option<&Output>,
        mut monitor: Monitor,
    ) -> Result<report::Solve, Error> {
        let Time {
            end,
            steps,
            contact_gap,
            ..
        } = self.time;
        let mut simulation = problem.explain(Simulation::new(&problem.stokes, end, steps))?;
        if let Some(gap) = contact_gap {
            simulation = problem.explain(simulation.contact_gap(gap))?;
        }
        let mut finished = Finished {
            count: 0,
            last: None,
            seconds: Seconds::default(),
            steps: self.keep_steps.then(Vec::new),
        };
        let mut writer =
            output.map(|output| Writer::<D>::new(&problem.case, output, steps, &self.fingerprint));
        if let Some(writer) = writer.as_mut().filter(|_| self.resume) {
            writer.resume(|record| {
                for warned in &record.warnings {
                    monitor.warn(warned.clone());
                }
                finished.add(record);
            })?;
            writer.output.warn(&mut monitor);
            match finished.last.as_ref().and_then(Record::checkpoint) {
                Some(checkpoint) => simulation = problem.explain(simulation.resume(&checkpoint))?,
                None => monitor
                    .observer
                    .note("there is no finished step to go on from, so the run starts at t = 0"),
            }
        }

        // A resumed simulation gives the flow of its last finished step again.
        for step in finished.count.saturating_sub(1)..=steps {
            monitor.go_on()?;
            let time = simulation.time_of(step);
            let dated = |error: Error| match step {
                0 => error,
                _ => error.in_step_to(time),
            };
            let flow = simulation
                .next()
                .expect("there is a flow for each step, until one fails");
            let flow = problem.explain(flow).map_err(dated)?;
            if step == finished.count {
                let mut record =
                    record(problem, &simulation, &flow, &mut monitor).map_err(dated)?;
                if let Some(Record { report: last, .. }) = &finished.last {
                    let report = &mut record.report;
                    report.first_contact = last.first_contact.or(report.first_contact);
                    if last.accuracy.accuracy_met == Some(false) {
                        report.accuracy.accuracy_met = Some(false);
                    }
                }
                if let Some(writer) = &mut writer {
                    writer.add(&record, &flow);
                    writer.output.warn(&mut monitor);
                }
                finished.add(record);
            }
            monitor.observer.step(step, steps, finished.last_report());
            if let Some(writer) = writer.as_ref().filter(|_| step == steps) {
                writer.output.lines(finished.last_report());
                writer.pictures(problem, &flow);
                writer.output.warn(&mut monitor);
            }
        }

        let mut report = finished.into_report(monitor.warnings());
        if let Some(writer) = writer {
            writer.report(&mut report)?;
            writer.output.warn(&mut monitor);
            (report.warnings, report.unwritten) = (monitor.warnings(), writer.output.unwritten());
        }
        Ok(report)
    }
}

/// The record of the flow that the simulation has just given.
fn record<const D: usize>(
    problem: &Problem<D>,
    simulation: &Simulation<D>,
    flow: &Flow<D>,
    monitor: &mut Monitor,
) -> Result<Record, Error> {
    let checkpoint = simulation.checkpoint().expect("a flow has been handed out");
    let mesh_seconds = if checkpoint.step == 0 {
        problem.mesh_seconds
    } else {
        0.0
    };
    let report = measure::flow(problem, flow, mesh_seconds)?;
    Ok(Record::new(
        &checkpoint,
        monitor.warn_of(&measure::warnings(problem, flow)),
        report,
    ))
}
