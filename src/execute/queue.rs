//! Work that outlives this process: submissions to a cluster's queue, which any later command picks up.
//!
//! Each wave waits in the queue, so it takes all that is ready in every spec, and runs ahead of rules.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Instant;

use spinsweep_runners::queue::{Cost, Mode, Preview, Queue, QueueStatus, Span, Submission};

use super::assignment::Assignment;
use super::estimate::{Estimate, Workload, estimate};
use super::submissions::{belongs_to, concerning, jobs_of, ledger};
use super::wave::{KnownEnergies, Wave};
use super::{Executor, Left, Patience, Progress, runner_failed};
use crate::error::{Error, ErrorKind, Result};
use crate::id::Id;
use crate::plan::Plan;
use crate::resolve::Need;
use crate::status::PlanStatus;

/// The cost of each demand in turn.
fn cost(assignment: &Assignment, estimate: &Estimate) -> Cost {
    let seconds: Vec<_> = assignment
        .iter()
        .map(|(plan, demand)| estimate.trial_seconds(plan, demand))
        .collect();
    Box::new(move |tag| seconds[tag])
}

pub(crate) fn preview(queue: &dyn Queue, workloads: &[Workload], estimate: &Estimate) -> Preview {
    let assignment = Assignment::new(workloads.to_vec());
    let jobs = assignment.iter().enumerate();
    let jobs = jobs.map(|(tag, (plan, demand))| plan.job(demand.cell, demand.trials.clone(), tag));
    queue.preview(
        Box::new(Vec::from_iter(jobs).into_iter()),
        &cost(&assignment, estimate),
    )
}

impl Executor<'_> {
    /// The plans' submissions on this runner, other than follow-up jobs.
    pub(super) fn own_arrays<'a>(
        &self,
        plans: impl Iterator<Item = &'a Arc<Plan>> + Clone,
    ) -> Result<Vec<Submission>> {
        let mut notes = concerning(plans, self.context.store)?;
        notes.retain(|note| note.follow_up.is_none() && belongs_to(note, self.runner));
        Ok(notes)
    }

    pub fn warn_of_submissions_elsewhere(&self, plan: &Arc<Plan>) -> Result<()> {
        let notes = concerning([plan].into_iter(), self.context.store)?;
        if let Some(note) = notes.iter().find(|note| !belongs_to(note, self.runner)) {
            tracing::warn!(
                "{} also has a submission on {}; `spinsweep status` collects it, and `spinsweep \
                 cancel` ends it",
                plan.spec.name,
                note.runner
            );
        }
        Ok(())
    }

    pub(super) fn meet_in_queue(&mut self, needs: &[Need], patience: Patience) -> Result<Progress> {
        let before = self.progress();
        self.store_all_spare_trials(needs)?;
        let mut lacking = Vec::new();
        for need in needs {
            if let Patience::Detaches { since } = patience {
                self.give_up_on_noted_failures(&need.plan, since)?;
            }
            let status = PlanStatus::of(&need.plan, self.context.store)?;
            lacking.extend((!self.lacking(need, &status).is_empty()).then(|| need.clone()));
        }
        // A wave waits in the queue, so every decision that can be taken comes before it.
        if self.progress() != before {
            return Ok(Progress::Made);
        }
        let mode = if patience == Patience::Waits {
            Mode::Wait
        } else {
            Mode::Detach
        };
        if lacking.is_empty() {
            return self.run_together(needs, mode).map(|_| Progress::Idle);
        }
        if self.context.observer.should_stop() {
            return Err(Error::interrupted());
        }
        let queue = self.run_together(&lacking, mode)?;
        self.store_all_spare_trials(&lacking)?;
        Ok(match queue.is_empty() {
            true => Progress::Made,
            false => Progress::Queued(Box::new(Left {
                needs: lacking,
                queue,
                has_collected: self.progress() != before,
            })),
        })
    }

    /// A command that does not wait learns of a failure only from the store, and would otherwise
    /// submit the job again each time. This gives up on the noted failures of optional solvers, and on
    /// any others from the time `since`. A job that is in the queue again has its chance.
    fn give_up_on_noted_failures(&mut self, plan: &Arc<Plan>, since: Option<i64>) -> Result<()> {
        let (store, observer) = (self.context.store, self.context.observer);
        let status = PlanStatus::of(plan, store)?;
        let mut noted = store.failures(&status.index)?;
        noted.retain(|job, note| note.runner == self.runner.name && !self.failures.contains(*job));
        if noted.is_empty() {
            return Ok(());
        }
        let arrays = self.own_arrays([plan].into_iter())?;
        let queued: HashSet<Id> = arrays.iter().flat_map(jobs_of).collect();
        for job in status.missing().filter(|job| !queued.contains(&job.job)) {
            let is_optional = plan.configuration(job.cell).is_optional;
            if let Some(note) = noted.remove(&job.job)
                && (is_optional || since.is_some_and(|since| note.time >= since))
                && self.failures.add_noted(plan, job.cell, note, observer)
            {
                self.account(plan).jobs_failed += 1;
            }
        }
        Ok(())
    }

    /// Runs one wave with all that the needs lack, and says what it left in the queue. With nothing
    /// to run, it only clears their submissions.
    fn run_together(&mut self, needs: &[Need], mode: Mode) -> Result<QueueStatus> {
        let earlier = self.own_arrays(needs.iter().map(|need| &need.plan))?;
        let assignment = Arc::new(self.assign(needs, &earlier, true)?);
        if assignment.is_empty() && earlier.is_empty() {
            return Ok(QueueStatus::default());
        }
        let started = Instant::now();
        let left = self.run_in_queue(Arc::clone(&assignment), earlier, mode, &Default::default());
        let mut timed = HashSet::new();
        for (plan, _) in assignment
            .iter()
            .filter(|(plan, _)| timed.insert(&plan.spec.name))
        {
            self.account(plan).seconds += started.elapsed().as_secs_f64();
        }
        left
    }

    /// Runs a wave on a cluster. Its files there are removed only once their trials are stored.
    pub(super) fn run_in_queue(
        &mut self,
        assignment: Arc<Assignment>,
        earlier: Vec<Submission>,
        mode: Mode,
        known: &KnownEnergies,
    ) -> Result<QueueStatus> {
        let (store, runner) = (self.context.store, self.runner);
        let queue = runner.runner.queue().expect("the runner has a queue");
        let is_run = matches!(mode, Mode::Wait | Mode::Detach);
        let submits = is_run && !assignment.is_empty();
        if submits && !earlier.is_empty() {
            tracing::info!(
                "{}: picking up what was submitted earlier",
                assignment.title()
            );
        }
        let cost = if submits {
            cost(&assignment, &estimate(&assignment.workloads)?)
        } else {
            Box::new(|_| 0.0)
        };
        let mut ledger = ledger(assignment.plans(), store, runner);
        let spare = assignment.first_spare.iter();
        ledger.spare = spare
            .map(|(job, &first)| (job.to_string(), first))
            .collect();
        let queued = queue.wave(ledger, earlier, mode, cost);
        let waved = self.run_wave(Wave {
            assignment,
            runner,
            queued: Some((Arc::clone(&queued) as _, mode)),
            known,
        });
        if waved
            .as_ref()
            .is_err_and(|error| error.kind() == ErrorKind::Interrupted)
        {
            tracing::warn!("what is submitted goes on; `spinsweep cancel` ends it");
        }
        waved?;
        let index = store.snapshot()?.index()?;
        let is_stored = |span: &Span| {
            let missing = |job| index.coverage(job).missing(span.trials.clone()).next();
            Id::parse(&span.job).is_some_and(|job| missing(job).is_none())
        };
        queued
            .finish(&is_stored, submits || !is_run)
            .map_err(runner_failed)
    }
}
