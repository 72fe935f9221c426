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

pub(crate) use estimate::{Workload, estimate_one_of};
use serde::Serialize;
pub(crate) use solve::{Ending, Solved, solve, solve_for};
pub use solve::{SolveOptions, TimeLimit};

use spinsweep_runners::queue::{Mode, QueueStatus};
use spinsweep_runners::{RunnerError, WorkerSetup};
pub(crate) use verify::{Difference, Sample, Verified, verify};
pub(crate) use visit::{Visit, visit};

use self::assignment::Assignment;
use self::failures::Failures;
use self::spare::SpareTrials;
use crate::error::{Error, Result};
use crate::event::Observer;
use crate::id::Id;
use crate::named_runner::NamedRunner;
use crate::plan::Plan;
use crate::resolve::Need;
use crate::status::{Demand, JobStatus, PlanStatus};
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
    fn count(&mut self, record: &Record) {
        self.trials_run += record.trials.energies.len() as u64;
        self.solver_seconds += record.trials.seconds;
    }
}

/// Whether a run waits for what it puts in a queue.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Patience {
    Waits,
    /// `since` is when the first of its chain of follow-up jobs began, if it is in one.
    Detaches {
        since: Option<i64>,
    },
}

/// What came of an attempt to meet some needs.
pub(crate) enum Progress {
    /// They lacked nothing that can be had.
    Idle,
    Made,
    Queued(Box<Left>),
}

/// What a detached run has in the queue.
pub(crate) struct Left {
    pub needs: Vec<Need>,
    pub queue: QueueStatus,
    /// Whether it also got results from there.
    pub has_collected: bool,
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

impl<'a> Context<'a> {
    pub fn new(store: &'a Store, workers: &'a WorkerSetup, observer: &'a dyn Observer) -> Self {
        Self {
            store,
            workers,
            observer,
        }
    }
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
    /// The need that was last run to its end, and the [`progress`](Self::progress) by then.
    last_met: Option<(Need, u64)>,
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
            last_met: None,
        }
    }

    /// Runs what the `needs` lack. A queue takes one wave of them all. Any other runner takes each
    /// in turn, until its stopping rule and its search ask for no more.
    pub fn meet(&mut self, needs: &[Need], patience: Patience) -> Result<Progress> {
        if self.runner.runner.queue().is_some() {
            return self.meet_in_queue(needs, patience);
        }
        let before = self.progress();
        for need in needs {
            // Any new trial may lower a reference, so only the need that ran last is known to be met.
            let is_met = |(last, then): &(Need, u64)| last == need && *then == self.progress();
            if !self.last_met.as_ref().is_some_and(is_met) {
                self.timed(&need.plan, |executor| executor.run_waves(need))?;
                self.last_met = Some((need.clone(), self.progress()));
            }
        }
        Ok(if self.progress() == before {
            Progress::Idle
        } else {
            Progress::Made
        })
    }

    /// What has been done for the plan's spec.
    pub fn account(&mut self, plan: &Plan) -> &mut Work {
        self.accounts.entry(plan.spec.name.clone()).or_default()
    }

    /// The sum of one count over all the specs' accounts.
    pub fn total(&self, count: fn(&Work) -> u64) -> u64 {
        self.accounts.values().map(count).sum()
    }

    pub fn has_failed(&self, job: Id) -> bool {
        self.failures.contains(job)
    }

    /// A number that rises whenever a trial is stored or a job fails.
    fn progress(&self) -> u64 {
        self.total(|work| work.trials_run) + self.failures.count()
    }

    /// Does a `task` and tidies the store. The time counts for the plan's spec even if that fails.
    fn timed(&mut self, plan: &Plan, task: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let started = Instant::now();
        let done = task(self).and_then(|()| self.tidy());
        self.account(plan).seconds += started.elapsed().as_secs_f64();
        done
    }

    pub fn tidy(&self) -> Result<()> {
        self.context.store.tidy()?;
        self.context.store.tidy_failures()
    }

    /// How far a job of `need` must run now: not at all, if it has failed.
    fn end(&self, need: &Need, job: &JobStatus) -> u64 {
        if self.has_failed(job.job) {
            0
        } else {
            need.end(job)
        }
    }

    fn lacking(&self, need: &Need, status: &PlanStatus) -> Vec<Demand> {
        status.demands(|job| self.end(need, job))
    }

    fn run_waves(&mut self, need: &Need) -> Result<()> {
        let plan = &need.plan;
        loop {
            let mut demands = self.lacking(need, &PlanStatus::of(plan, self.context.store)?);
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
            return self.run_in_queue(assignment, earlier, mode, known);
        }
        self.run_wave(wave::Wave {
            assignment,
            runner,
            queued: None,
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
        let here = match &self.fallback {
            Some(here) => Arc::clone(here),
            None => {
                let name = &runner.name;
                tracing::info!("the solvers that {name} has no core for run on this machine");
                let here = NamedRunner::built_in(runner.config.threads(), self.context.workers)?;
                Arc::clone(self.fallback.insert(Arc::new(here)))
            }
        };
        self.run_wave(wave::Wave {
            assignment: Arc::new(Assignment::of(plan, refused)),
            runner: &here,
            queued: None,
            known: &Default::default(),
        })
    }
}
