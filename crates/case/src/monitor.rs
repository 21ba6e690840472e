//! A run's side of its observer: it gives each kind of warning once, and stops the run when asked.

use std::ops::ControlFlow;

use multimesh::stokes::{Round, Warning};

use crate::{
    error::Error,
    measure,
    observer::{Observer, Stage},
    warnings::{Group, Warned, Warnings},
};

pub struct Monitor<'a> {
    pub observer: &'a dyn Observer,
    warnings: Warnings,
    /// For each kind that the observer has heard of, the count that it heard.
    told: Vec<usize>,
}

impl<'a> Monitor<'a> {
    pub fn new(observer: &'a dyn Observer) -> Self {
        Self {
            observer,
            warnings: Warnings::default(),
            told: Vec::new(),
        }
    }

    /// Fails if the run is to stop.
    pub fn go_on(&self) -> Result<(), Error> {
        if self.observer.is_cancelled() {
            return Err(Error::cancelled());
        }
        Ok(())
    }

    /// Begins a stage, unless the run is to stop.
    pub fn begin(&self, stage: Stage) -> Result<(), Error> {
        self.go_on()?;
        self.observer.stage(stage);
        Ok(())
    }

    /// What tells the observer of each round, and stops them when asked.
    pub fn watcher<const D: usize>(&self) -> impl FnMut(&Round<D>) -> ControlFlow<()> + use<'a, D> {
        let (observer, mut number) = (self.observer, 0);
        move |round| {
            number += 1;
            observer.round(number, &measure::round(round));
            if observer.is_cancelled() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        }
    }

    /// Notes a warning. It waits for [`tell`](Self::tell), as more of its kind may follow.
    pub fn warn(&mut self, warned: Warned) {
        self.warnings.add(&warned);
    }

    /// Gives the library's warnings, and returns those that are new.
    pub fn warn_of(&mut self, warnings: &[Warning]) -> Vec<Warned> {
        let mut new: Vec<_> = warnings.iter().map(Warned::of_flow).collect();
        new.retain(|warned| self.warnings.add(warned));
        self.tell();
        new
    }

    /// Gives the observer each kind of warning that it has not heard of.
    pub fn tell(&mut self) {
        for group in &self.warnings.groups()[self.told.len()..] {
            self.observer.warning(&group.text());
            self.told.push(group.count());
        }
    }

    /// The text of each warning so far.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.groups().iter().map(Group::text).collect()
    }
}

/// However a run ends, the observer learns of the counts that grew after it was told.
impl Drop for Monitor<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            return;
        }
        self.tell();
        for (group, &told) in self.warnings.groups().iter().zip(&self.told) {
            if group.count() > told {
                let text = format!("over the whole run, {}", group.text());
                self.observer.note(&text);
            }
        }
    }
}
