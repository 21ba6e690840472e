//! A run with `[time]`, written as it goes.
//!
//! A step is finished once its [`Record`] is in the [`journal`]. Its fields are written before
//! that. The table and the list of fields are made from the records alone, so a resumed run
//! rebuilds them, wherever the kill fell.

mod journal;
mod paths;
mod record;
mod table;
mod writer;

use std::{io, iter, path::PathBuf};

use multimesh::prelude::*;
use serde_json::Value;

use crate::{
    case::Time,
    failure::Failure,
    output::Output,
    problem::Problem,
    report::{self, STAGES},
    terminal::Terminal,
};
pub use journal::fingerprint;
use record::Record;
use writer::Writer;

pub struct Series<'a, const D: usize> {
    pub problem: &'a Problem<'a, D>,
    pub time: &'a Time,
    pub output: Option<&'a Output>,
    pub fingerprint: String,
    pub resume: bool,
    /// Whether the steps' reports are wanted even if there is no directory to hold them.
    pub keep_steps: bool,
}

/// Where the reports of the steps are.
pub enum Steps {
    Dropped,
    Memory(Vec<String>),
    Journal(PathBuf),
}

impl Steps {
    /// Each step's report as JSON.
    pub fn read(&self) -> io::Result<Box<dyn Iterator<Item = io::Result<String>> + '_>> {
        Ok(match self {
            Self::Dropped => Box::new(iter::empty()),
            Self::Memory(steps) => Box::new(steps.iter().cloned().map(Ok)),
            Self::Journal(path) => Box::new(journal::reports(path)?),
        })
    }
}

/// What is kept of the finished steps.
#[derive(Default)]
struct Finished {
    count: usize,
    last: Option<Record>,
    seconds: [f64; 4],
}

impl Finished {
    fn add(&mut self, record: Record) {
        for (sum, stage) in self.seconds.iter_mut().zip(STAGES) {
            *sum += record.report()["seconds"][stage].as_f64().unwrap_or(0.0);
        }
        (self.count, self.last) = (self.count + 1, Some(record));
    }
}

impl<const D: usize> Series<'_, D> {
    /// The top level of the report, and its steps.
    pub fn run(&self, terminal: &mut Terminal) -> Result<(Value, Steps), Failure> {
        let (problem, mut finished, mut kept) = (self.problem, Finished::default(), Vec::new());
        let mut simulation = problem.explain(Simulation::new(
            &problem.stokes,
            self.time.end,
            self.time.steps,
        ))?;
        if let Some(gap) = self.time.contact_gap {
            simulation = problem.explain(simulation.contact_gap(gap))?;
        }
        let mut writer = None;
        if let Some(output) = self.output.filter(|_| self.resume) {
            writer = Writer::resume(self, output, |record| {
                record
                    .warnings()
                    .for_each(|[subject, text]| _ = terminal.warn(subject, text));
                finished.add(record);
            })?;
            match finished.last.as_ref().and_then(Record::checkpoint) {
                Some(checkpoint) => simulation = problem.explain(simulation.resume(&checkpoint))?,
                None => terminal
                    .note("there is no finished step to go on from, so the run starts at t = 0"),
            }
        }

        terminal.stage("solving");
        // A resumed simulation gives the flow of its last finished step again.
        let first = finished.count.saturating_sub(1);
        for step in first..=self.time.steps {
            let flow = simulation
                .next()
                .expect("there is a flow for each step, until one fails");
            let time = self.time.end * (step as f64 / self.time.steps as f64);
            let flow = problem.explain_step(flow, (step > 0).then_some(time))?;
            if step == finished.count {
                let record = self.record(&simulation, &flow, terminal)?;
                match (self.output, &mut writer) {
                    (_, Some(writer)) => writer.add(&record, &flow)?,
                    // Not sooner, so that a case that is refused leaves an earlier run's files alone.
                    (Some(output), None) => writer
                        .insert(Writer::start(self, output)?)
                        .add(&record, &flow)?,
                    (None, None) => {
                        kept.extend(self.keep_steps.then(|| record.report().to_string()))
                    }
                }
                finished.add(record);
            }
            if step == first {
                terminal.start_steps(step, self.time.steps);
            }
            terminal.step(step);
            if let Some(writer) = writer.as_ref().filter(|_| step == self.time.steps) {
                writer.pictures(&flow)?;
            }
        }
        let mut report = finished
            .last
            .expect("there is a step at t = 0")
            .report()
            .clone();
        report::add_cost(&mut report, finished.seconds);
        Ok((
            report,
            self.output.map_or(Steps::Memory(kept), |output| {
                Steps::Journal(output.path(journal::NAME))
            }),
        ))
    }

    fn record(
        &self,
        simulation: &Simulation<D>,
        flow: &Flow<D>,
        terminal: &mut Terminal,
    ) -> Result<Record, Failure> {
        let checkpoint = simulation.checkpoint().expect("a flow has been handed out");
        let mesh_seconds = if checkpoint.step == 0 {
            self.problem.mesh_seconds
        } else {
            0.0
        };
        let report = report::of_flow(self.problem, flow, mesh_seconds)?;
        Ok(Record::new(
            report,
            flow.time(),
            &checkpoint,
            terminal.warn_of(&flow.warnings()),
        ))
    }
}
