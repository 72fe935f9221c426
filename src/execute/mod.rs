//! Runs what a plan needs and stores it.

mod assignment;
mod dispatch;
mod estimate;
mod failures;
pub(crate) mod follow_up;
mod progress;
pub(crate) mod queue;
mod retime;
mod solve;
mod spare;
mod submissions;
mod verify;
mod visit;
mod wave;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

pub(crate) use estimate::{Workload, estimate};
use serde::Serialize;
pub(crate) use solve::{Solved, solve};
pub(crate) use spare::Ready;
use spinsweep_runners::queue::{Mode, QueueStatus};
use spinsweep_runners::{RunnerError, WorkerSetup};
pub(crate) use verify::{Difference, Sample, Verified, verify};
pub(crate) use visit::{Visit, visit};

use self::assignment::Assignment;
use self::failures::Failures;
use self::spare::SpareTrials;
use crate::error::{Error, Result};
use crate::event::Observer;
use crate::named_runner::NamedRunner;
use crate::plan::Plan;
use crate::status::{Demand, PlanStatus};
use crate::store::{Record, Store};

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

impl Work {
    pub fn add(&mut self, other: Self) {
        self.trials_run += other.trials_run;
        self.jobs_failed += other.jobs_failed;
        self.seconds += other.seconds;
        self.solver_seconds += other.solver_seconds;
    }

    fn count(&mut self, record: &Record) {
        self.trials_run += record.energies.len() as u64;
        self.solver_seconds += record.seconds;
    }
}

fn runner_failed(error: RunnerError) -> Error {
    Error::failed(error.problem).fix(error.fix)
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
    spare: SpareTrials,
    /// What waves have done, by the spec's name.
    accounts: HashMap<String, Work>,
}

impl<'a> Executor<'a> {
    pub fn new(context: Context<'a>, runner: &'a NamedRunner) -> Self {
        Self {
            context,
            runner,
            fallback: None,
            failures: Failures::default(),
            spare: SpareTrials::default(),
            accounts: HashMap::new(),
        }
    }

    /// Runs waves until the plan needs nothing that has not failed. Without a stopping rule or a
    /// search there is one wave. It is for runners without a queue.
    pub fn complete(&mut self, plan: &Arc<Plan>, work: &mut Work) -> Result<()> {
        self.adding_to(work, |executor| executor.run_waves(plan))
    }

    fn account(&mut self, plan: &Plan) -> &mut Work {
        self.accounts.entry(plan.spec.name.clone()).or_default()
    }

    /// Does a `task`, tidies the store, and adds what that took to `work` even if the task fails.
    fn adding_to(
        &mut self,
        work: &mut Work,
        task: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let started = Instant::now();
        let done = task(self).and_then(|()| self.tidy());
        self.accounts.drain().for_each(|(_, done)| work.add(done));
        work.seconds += started.elapsed().as_secs_f64();
        done
    }

    pub fn tidy(&self) -> Result<()> {
        self.context.store.tidy()?;
        self.context.store.tidy_failures()
    }

    fn run_waves(&mut self, plan: &Arc<Plan>) -> Result<()> {
        self.warn_of_submissions_elsewhere(plan)?;
        loop {
            let status = PlanStatus::of(plan, self.context.store)?;
            let has_failed = |job| self.failures.contains(job);
            let mut demands =
                status.demands(|job| if has_failed(job.job) { 0 } else { job.run_to });
            drop(status);
            if demands.is_empty() {
                return Ok(());
            }
            if self.context.observer.should_stop() {
                return Err(Error::interrupted());
            }
            self.run_what_the_runner_cannot(plan, &mut demands)?;
            wave::put_samples_first(plan, &mut demands);
            self.run(plan, demands, Mode::Wait, &Default::default())?;
        }
    }

    /// Runs one wave, and says what it left in the runner's queue, if that has one.
    fn run(
        &mut self,
        plan: &Arc<Plan>,
        demands: Vec<Demand>,
        mode: Mode,
        known: &wave::KnownEnergies,
    ) -> Result<QueueStatus> {
        let (runner, assignment) = (self.runner, Arc::new(Assignment::of(plan, demands)));
        if runner.runner.queue().is_some() {
            let earlier = self.own_arrays([plan].into_iter())?;
            return self.run_round(assignment, earlier, mode, known);
        }
        self.run_wave(wave::Wave {
            assignment,
            runner_name: &runner.name,
            runner: Arc::clone(&runner.runner),
            queue_mode: None,
            known,
        })?;
        Ok(QueueStatus::default())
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
        let refused: Vec<_> = demands.extract_if(.., is_refused).collect();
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
            assignment: Arc::new(Assignment::of(plan, refused)),
            runner_name: &here.name,
            runner: Arc::clone(&here.runner),
            queue_mode: None,
            known: &Default::default(),
        })
    }
}
