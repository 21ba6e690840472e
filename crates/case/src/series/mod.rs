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
    output::{self, Output},
    problem::Problem,
    report::{self, Seconds, Snapshot},
};
pub use fingerprint::fingerprint;
use record::Record;
use writer::Writer;

pub struct Series {
    pub time: Time,
    pub fingerprint: String,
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
        let mut writer = output.map(|output| {
            Writer::<D>::new(
                problem.case.clone(),
                output.clone(),
                steps,
                self.fingerprint.clone(),
            )
        });
        if let Some(writer) = writer.as_mut().filter(|_| self.resume) {
            writer.resume(|record| {
                for warning in &record.warnings {
                    monitor.warn(&warning.subject, &warning.text);
                }
                finished.add(record);
            })?;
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
            let flow = simulation
                .next()
                .expect("there is a flow for each step, until one fails");
            let flow = problem.explain_step(flow, (step > 0).then(|| simulation.time_of(step)))?;
            if step == finished.count {
                let mut record = record(problem, &simulation, &flow, &mut monitor)?;
                let earlier = finished
                    .last
                    .as_ref()
                    .and_then(|last| last.report.first_contact);
                record.report.first_contact = earlier.or(record.report.first_contact);
                if let Some(writer) = &mut writer {
                    writer.add(&record, &flow)?;
                }
                finished.add(record);
            }
            monitor.observer.step(step, steps, finished.last_report());
            if let Some(writer) = writer.as_ref().filter(|_| step == steps) {
                writer.pictures(problem, &flow)?;
            }
        }

        let report = finished.into_report(monitor.into_warnings());
        if let Some(output) = output {
            let journal = output.path(journal::NAME);
            output.write(output::REPORT, |file| {
                report.write_with_steps(file, journal::reports(&journal)?)
            })?;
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
        monitor.warn_of(&flow.warnings()),
        report,
    ))
}
