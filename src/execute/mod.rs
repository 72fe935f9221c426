//! Runs what a plan needs and stores it.

mod dispatch;
mod estimate;
mod failures;
mod progress;
pub(crate) mod queue;
mod retime;
mod solve;
mod verify;
mod wave;

use std::sync::Arc;
use std::time::Instant;

pub(crate) use estimate::{Workload, estimate};
use serde::Serialize;
pub(crate) use solve::{Solved, solve};
use spinsweep_runners::WorkerSetup;
use spinsweep_runners::queue::{Mode, QueueStatus};
pub(crate) use verify::{Difference, Sample, Verified, verify};

use self::failures::Failures;
use crate::error::{Error, Result};
use crate::event::Observer;
use crate::named_runner::NamedRunner;
use crate::plan::Plan;
use crate::status::{Demand, PlanStatus};
use crate::store::Store;

/// What was done for one spec.
#[derive(Clone, Default, Serialize)]
pub(crate) struct Work {
    pub trials_run: u64,
    pub jobs_failed: u64,
    /// From the first job to the last, by the clock.
    pub seconds: f64,
    /// In solvers alone, summed over threads.
    pub solver_seconds: f64,
    /// What a detached run left on the cluster.
    pub queue: Option<QueueStatus>,
}

/// What every wave of one command uses.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub store: &'a Store,
    pub workers: &'a WorkerSetup,
    pub observer: &'a dyn Observer,
}

/// Runs plans on one runner. A job that has failed is not tried again while this lives.
pub(crate) struct Executor<'a> {
    context: Context<'a>,
    runner: &'a NamedRunner,
    /// This machine, for the solvers that the runner cannot take.
    fallback: Option<Arc<NamedRunner>>,
    failures: Failures,
    /// The account that waves add to.
    work: Work,
}

impl<'a> Executor<'a> {
    pub fn new(context: Context<'a>, runner: &'a NamedRunner) -> Self {
        Self {
            context,
            runner,
            fallback: None,
            failures: Failures::default(),
            work: Work::default(),
        }
    }

    /// Runs waves until the plan needs nothing that has not failed. Without a stopping rule or a
    /// search there is one wave. With `detach`, it ends at the first wave that is left in a queue.
    pub fn complete(&mut self, plan: &Arc<Plan>, detach: bool, work: &mut Work) -> Result<()> {
        self.adding_to(work, |executor| executor.run_waves(plan, detach))
    }

    /// Does a `task`, adds what that took to `work` even if it fails, and tidies the store.
    fn adding_to(
        &mut self,
        work: &mut Work,
        task: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let started = Instant::now();
        self.work = std::mem::take(work);
        let store = self.context.store;
        let done = task(self)
            .and_then(|()| store.tidy())
            .and_then(|()| store.tidy_failures());
        *work = std::mem::take(&mut self.work);
        work.seconds += started.elapsed().as_secs_f64();
        done
    }

    fn run_waves(&mut self, plan: &Arc<Plan>, detach: bool) -> Result<()> {
        let mut has_submissions = self.has_own_submissions(plan)?;
        loop {
            let status = PlanStatus::of(plan, self.context.store)?;
            let has_failed = |job| self.failures.contains(job);
            let mut demands =
                status.demands(|job| if has_failed(job.job) { 0 } else { job.run_to });
            drop(status);
            // Submissions are visited once even if nothing is missing, so that they are cleared.
            if !std::mem::take(&mut has_submissions) && demands.is_empty() {
                break;
            }
            if self.context.observer.should_stop() {
                return Err(Error::interrupted());
            }
            self.run_what_the_runner_cannot(plan, &mut demands)?;
            if self.runner.runner.queue().is_none() {
                wave::put_samples_first(plan, &mut demands);
            }
            let is_needed = !demands.is_empty();
            let mode = if detach { Mode::Detach } else { Mode::Wait };
            let left = self.run(plan, demands, mode, &Default::default())?;
            if detach && is_needed && !left.is_empty() {
                self.work.queue = Some(left);
                break;
            }
        }
        Ok(())
    }

    /// Runs one wave, and says what it left in the runner's queue, if that has one.
    fn run(
        &mut self,
        plan: &Arc<Plan>,
        demands: Vec<Demand>,
        mode: Mode,
        known: &wave::KnownEnergies,
    ) -> Result<QueueStatus> {
        let runner = self.runner;
        let wave = wave::Wave {
            plan,
            demands: demands.into(),
            runner_name: &runner.name,
            runner: Arc::clone(&runner.runner),
            queue_mode: None,
            known,
        };
        match runner.runner.queue() {
            Some(queue) => self.run_in_queue(wave, queue, mode),
            None => self.run_wave(wave).map(|()| QueueStatus::default()),
        }
    }

    /// Takes the solvers that a device has no core for out of `demands`, and runs them here.
    fn run_what_the_runner_cannot(
        &mut self,
        plan: &Arc<Plan>,
        demands: &mut Vec<Demand>,
    ) -> Result<()> {
        let runner = self.runner;
        let is_refused =
            |demand: &mut Demand| !runner.runner.takes(&plan.configuration(demand.cell).solver);
        let refused: Arc<[Demand]> = demands.extract_if(.., is_refused).collect();
        if refused.is_empty() {
            return Ok(());
        }
        let here = match self.fallback.clone() {
            Some(here) => here,
            None => {
                tracing::info!(
                    "the solvers that {} has no core for run on this machine",
                    runner.name
                );
                Arc::new(NamedRunner::built_in(
                    runner.config.threads(),
                    self.context.workers,
                )?)
            }
        };
        self.fallback = Some(Arc::clone(&here));
        self.run_wave(wave::Wave {
            plan,
            demands: refused,
            runner_name: &here.name,
            runner: Arc::clone(&here.runner),
            queue_mode: None,
            known: &Default::default(),
        })
    }
}
