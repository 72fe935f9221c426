//! Runs an experiment's specs, and reports on them.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use super::queued::{Detach, QueuedRun};
use crate::decide::IfMissing;
use crate::error::Result;
use crate::event::Observer;
use crate::execute::{Context, Executor, Work};
use crate::named_runner::NamedRunner;
use crate::plan::{Depth, Edition, Plan, Scope};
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
    /// By the spec's name.
    work: HashMap<String, Work>,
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
            work: HashMap::new(),
        }
    }

    /// Adds to the results what was run for each spec.
    pub fn finish(mut self, mut results: Results) -> Results {
        for spec in &mut results.specs {
            let work = self.work.remove(&spec.plan.spec.name).unwrap_or_default();
            log(&spec.plan, &work);
            spec.work = Some(work);
        }
        results
    }

    /// Runs every spec to `depth`, or to its end, and gives the plans that are scored.
    pub fn complete(&mut self, depth: Option<Depth>) -> Result<Vec<Arc<Plan>>> {
        if self.runner.runner.queue().is_some() {
            return self.complete_in_queue(depth);
        }
        let session = self.session;
        let run = RefCell::new(&mut *self);
        let mut run_missing = |plan: &Arc<Plan>| run.borrow_mut().run_missing(plan).map(|()| true);
        let plans = session.drive(depth, IfMissing::Run(&mut run_missing), |entry, _| {
            if entry.plan.decisions.pending_race.is_none() {
                run.borrow_mut().run_missing(&entry.plan)?;
            }
            Ok(entry.plan)
        })?;
        // A later spec may lower a reference of an earlier one, whose rules then ask for more.
        let has_rules = |plan: &&Arc<Plan>| {
            let has_rule = plan.stop.is_some() || plan.spec.search.is_some();
            has_rule && plan.scope == Scope::Store && plan.decisions.pending_race.is_none()
        };
        let mut trials_before = 0;
        while plans.len() > 1 && trials_before != self.trials_run() {
            trials_before = self.trials_run();
            for plan in plans.iter().filter(has_rules) {
                self.run_missing(plan)?;
            }
        }
        Ok(plans)
    }

    fn complete_in_queue(&mut self, depth: Option<Depth>) -> Result<Vec<Arc<Plan>>> {
        let run = QueuedRun::new(self.session, &mut self.executor, self.observer, self.detach);
        let outcome = run.complete(depth);
        for (name, done) in self.executor.take_accounts() {
            self.work.entry(name).or_default().add(done);
        }
        let note_queue = |(plan, queue): (Arc<Plan>, _)| {
            self.work.entry(plan.spec.name.clone()).or_default().queue = queue;
            plan
        };
        let plans = outcome?.into_iter().map(note_queue).collect();
        self.executor.tidy().map(|()| plans)
    }

    fn run_missing(&mut self, plan: &Arc<Plan>) -> Result<()> {
        let work = self.work.entry(plan.spec.name.clone()).or_default();
        self.executor.complete(plan, work)
    }

    fn trials_run(&self) -> u64 {
        self.work.values().map(|work| work.trials_run).sum()
    }

    pub fn has_failed_jobs(&self) -> bool {
        self.work.values().any(|work| work.jobs_failed > 0)
    }

    /// Analyses the plans and writes their reports. This comes after all the trials, so that each
    /// report has the references that a second run would find.
    pub fn report(&mut self, plans: Vec<Arc<Plan>>) -> Result<Results> {
        let store = &self.session.store;
        let analyse = |plan: Arc<Plan>| {
            if self
                .work
                .get(&plan.spec.name)
                .is_some_and(|work| work.queue.is_some())
            {
                return SpecResults::unanalysed(plan, store);
            }
            if plan.edition == Edition::First {
                plan.programs
                    .iter()
                    .try_for_each(|&ids| store.credit(ids))?;
            }
            plan.spec
                .attachments
                .iter()
                .try_for_each(|attachment| attachment.make(store, self.observer))?;
            SpecResults::analyse(plan, &plans, store, Some(&self.runner.name))
        };
        let specs = plans.iter().cloned().map(analyse).collect::<Result<_>>()?;
        let mut results = Results::new(specs, self.session.destination());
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
