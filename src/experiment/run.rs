//! Runs an experiment's specs, and reports on them.

use std::sync::Arc;

use spinsweep_runners::queue::Submission;

use super::Detach;
use crate::error::Result;
use crate::event::Observer;
use crate::execute::follow_up::own_note;
use crate::execute::{Context, Executor, Patience, Progress, Work};
use crate::named_runner::NamedRunner;
use crate::plan::{Depth, Plan};
use crate::resolve::{Entry, Purpose};
use crate::results::{Results, SpecResults};
use crate::session::Session;
use crate::words::{counted, duration};

/// One call of `run`.
pub(super) struct Run<'a> {
    pub session: &'a Session,
    executor: Executor<'a>,
    observer: &'a dyn Observer,
    runner: &'a NamedRunner,
    detach: Option<&'a Detach>,
    /// The follow-up job that this process is, if it is one.
    own_note: Option<Submission>,
}

impl<'a> Run<'a> {
    pub fn new(
        session: &'a Session,
        context: Context<'a>,
        runner: &'a NamedRunner,
        detach: Option<&'a Detach>,
    ) -> Self {
        Self {
            session,
            executor: Executor::new(context, runner),
            observer: context.observer,
            runner,
            detach,
            own_note: detach.and_then(|_| own_note(&session.store)),
        }
    }

    /// Adds to the results what was run for each spec.
    pub fn finish(mut self, mut results: Results) -> Results {
        for spec in &mut results.specs {
            let work = std::mem::take(self.executor.account(&spec.plan));
            log(&spec.plan, &work);
            spec.work = Some(work);
        }
        results
    }

    /// Runs every spec to `depth`, or to its end, and gives the plans that are scored.
    pub fn complete(&mut self, depth: Option<Depth>) -> Result<Vec<Arc<Plan>>> {
        let written = self.session.written_plans();
        self.executor.take_over(written, self.own_note.as_ref())?;
        for plan in written {
            self.executor.warn_of_submissions_elsewhere(plan)?;
        }
        let entries = self.meet_needs(depth)?;
        // After an error the note stays, so that `status` says that the study has stopped.
        if let Some(own) = &self.own_note {
            self.executor.dismiss(own)?;
        }
        self.executor.tidy()?;
        Ok(entries.into_iter().map(|entry| entry.plan).collect())
    }

    /// Resolves the specs and runs what they need, until they need nothing that can be had.
    fn meet_needs(&mut self, depth: Option<Depth>) -> Result<Vec<Entry>> {
        let follow_up = self
            .own_note
            .as_ref()
            .and_then(|note| note.follow_up.as_ref());
        let patience = match self.detach {
            None => Patience::Waits,
            Some(_) => Patience::Detaches {
                since: follow_up.map(|state| state.since),
            },
        };
        let (mut resolver, mut has_collected) = (self.session.resolver(depth)?, false);
        loop {
            let has_failed = |job| self.executor.has_failed(job);
            let entries = resolver.resolve(Purpose::Run {
                has_failed: &has_failed,
            })?;
            let needs = Vec::from_iter(entries.iter().flat_map(Entry::needs));
            match (self.executor.meet(&needs, patience)?, self.detach) {
                (Progress::Idle, _) if !entries.iter().any(|entry| entry.can_go_on) => {
                    return Ok(entries);
                }
                // What a detached run collects may make more ready. It looks for that once, since a
                // busy cluster always has more to collect.
                (Progress::Queued(left), Some(detach))
                    if !left.has_collected || std::mem::replace(&mut has_collected, true) =>
                {
                    let (written, own) = (self.session.written_plans(), self.own_note.as_ref());
                    detach.leave(&mut self.executor, written, &entries, *left, own)?;
                    return Ok(entries);
                }
                _ => {}
            }
        }
    }

    pub fn has_failed_jobs(&self) -> bool {
        self.executor.total(|work| work.jobs_failed) > 0
    }

    /// Analyses the plans and writes their reports. This comes after all the trials, so that each
    /// report has the references that a second run would find.
    pub fn report(&mut self, plans: Vec<Arc<Plan>>) -> Result<Results> {
        let store = &self.session.store;
        let mut specs = Vec::new();
        for plan in plans {
            if self.executor.account(&plan).queue.is_some() {
                specs.push(SpecResults::unanalysed(plan, store)?);
                continue;
            }
            for &ids in plan
                .programs
                .iter()
                .filter(|_| !plan.edition.reads_programs)
            {
                store.credit(ids)?;
            }
            for attachment in &plan.spec.attachments {
                attachment.make(store, self.observer)?;
            }
            specs.push(SpecResults::analyse(
                plan,
                &specs,
                store,
                Some(&self.runner.name),
            )?);
        }
        let mut results = Results::new(specs, self.session.destination.clone());
        results.write_reports()?;
        Ok(results)
    }
}

fn log(plan: &Plan, work: &Work) {
    let name = &plan.spec.name;
    if work.trials_run + work.jobs_failed > 0 {
        let (trials, time) = (counted(work.trials_run, "trial"), duration(work.seconds));
        tracing::info!("{name}: ran {trials} in {time}");
    } else if work.queue.is_none() && plan.waiting.is_empty() && plan.decisions.depth.is_none() {
        tracing::info!("{name}: every trial is already stored");
    }
}
