//! Runs what a plan needs and stores it.

mod dispatch;
mod estimate;
mod progress;
mod runners;

use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Instant, SystemTime};

pub(crate) use dispatch::{cut, dispatch};
pub(crate) use estimate::estimate;
pub(crate) use progress::Progress;
pub(crate) use runners::NamedRunner;
use serde::Serialize;
use spinsweep_runners::{Event, Failure, Outcome};

use crate::error::Result;
use crate::id::Id;
use crate::plan::{Cell, Plan};
use crate::process::DeferredInterrupt;
use crate::standing::{Demand, Standing};
use crate::store::{Best, FailedJob, Origin, Record, Store, Writer};

/// What one run did.
#[derive(Default, Serialize)]
pub(crate) struct Work {
    pub trials_run: u64,
    pub jobs_failed: u64,
    /// From the first job to the last, by the clock.
    pub seconds: f64,
    /// In solvers alone, summed over threads.
    pub solver_seconds: f64,
}

/// Runs in waves until the plan needs nothing that has not failed. Without a stopping rule or a
/// search there is one wave.
pub(crate) fn execute(plan: &Arc<Plan>, store: &Store, runner: &NamedRunner) -> Result<Work> {
    let started = Instant::now();
    let mut execution = Execution {
        plan,
        store,
        runner,
        work: Work::default(),
        failed: HashSet::new(),
        unnoted: Vec::new(),
    };
    loop {
        let failed = &execution.failed;
        let demands = Standing::of(plan, store)?.demands(|need| {
            if failed.contains(&need.job) {
                0
            } else {
                need.run_to
            }
        });
        if demands.is_empty() {
            break;
        }
        execution.wave(demands.into())?;
    }
    store.tidy()?;
    store.tidy_failures()?;
    Ok(Work {
        jobs_failed: execution.failed.len() as u64,
        seconds: started.elapsed().as_secs_f64(),
        ..execution.work
    })
}

struct Execution<'a> {
    plan: &'a Arc<Plan>,
    store: &'a Store,
    runner: &'a NamedRunner,
    work: Work,
    failed: HashSet<Id>,
    unnoted: Vec<FailedJob>,
}

impl Execution<'_> {
    fn wave(&mut self, demands: Arc<[Demand]>) -> Result<()> {
        let (plan, runner) = (self.plan, self.runner);
        let mut writer = Writer::new(self.store)?;
        let _claim = self.store.claim(
            &demands
                .iter()
                .map(|demand| plan.job_id(demand.cell))
                .collect::<Vec<_>>(),
        )?;
        let trials: u64 = demands.iter().map(Demand::len).sum();
        let updates = demands
            .iter()
            .map(|demand| demand.len() as f64 * plan.updates(demand.cell))
            .sum();
        let mut progress = Progress::start(&plan.spec.name, trials, updates);

        let (slots, owned_plan, owned_demands) = (
            runner.runner.slots(),
            Arc::clone(plan),
            Arc::clone(&demands),
        );
        let jobs = (0..demands.len()).flat_map(move |tag| {
            let Demand {
                cell,
                trials: range,
            } = owned_demands[tag].clone();
            cut(
                owned_plan.job(cell, range, tag),
                owned_plan.updates(cell),
                trials,
                slots,
            )
        });

        let interrupt = DeferredInterrupt::begin();
        let mut noted = Instant::now();
        let dispatched = dispatch(
            &runner.runner,
            Box::new(jobs),
            &|| interrupt.is_pending(),
            |event| {
                match event {
                    Some(Event::Finished { tag, outcome }) => {
                        let (cell, count) = (demands[tag].cell, outcome.energies.len() as u64);
                        progress.advance(count, plan.updates(cell));
                        self.work.trials_run += count;
                        self.work.solver_seconds += outcome.seconds;
                        writer.push(self.record(cell, outcome));
                    }
                    Some(Event::Failed { tag, failure }) => {
                        progress.advance(
                            failure.trials.end - failure.trials.start,
                            plan.updates(demands[tag].cell),
                        );
                        self.fail(demands[tag].cell, failure);
                    }
                    None => progress.advance(0, 0.0),
                }
                if !self.unnoted.is_empty() && noted.elapsed().as_secs() >= 30 {
                    self.store
                        .note_failures(&std::mem::take(&mut self.unnoted))?;
                    self.store.tidy_failures()?;
                    noted = Instant::now();
                }
                writer.flush_if_due()
            },
        );
        // What finished is worth keeping even if the runner broke down.
        let flushed = writer.flush();
        dispatched.and(flushed)?;
        self.store
            .note_failures(&std::mem::take(&mut self.unnoted))?;
        interrupt.end()
    }

    fn record(&self, cell: Cell, outcome: Outcome) -> Record {
        let energy = outcome.best_energy();
        Record {
            job: self.plan.job_id(cell),
            instance: Arc::new(self.plan.group(cell).info(cell.instance as usize)),
            solver: Arc::new(self.plan.setting(cell).info()),
            seed: self.plan.spec.seed,
            first_trial: outcome.first_trial,
            energies: outcome.energies,
            best: Best {
                trial: outcome.best_trial,
                energy,
                state: outcome.best_state,
            },
            seconds: outcome.seconds,
            origin: Origin {
                runner: self.runner.name.clone(),
                timing: outcome.timing.name().into(),
                host: outcome.host,
                isa: outcome.isa,
                version: env!("CARGO_PKG_VERSION").into(),
            },
            finished: now(),
        }
    }

    /// Keeps the first failure of each job.
    fn fail(
        &mut self,
        cell: Cell,
        Failure {
            trials,
            message,
            stderr,
            host,
        }: Failure,
    ) {
        const MOST_LOGGED: usize = 10;
        let job = self.plan.job_id(cell);
        if self.failed.insert(job) {
            if self.failed.len() <= MOST_LOGGED {
                tracing::error!("{} failed on {host}: {message}", self.plan.describe(cell));
            }
            self.unnoted.push(FailedJob {
                job,
                trials,
                runner: self.runner.name.clone(),
                host,
                message,
                stderr,
                time: now(),
            });
        }
    }
}

fn now() -> i64 {
    SystemTime::UNIX_EPOCH
        .elapsed()
        .map_or(0, |since| since.as_secs() as i64)
}
