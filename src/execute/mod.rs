//! Runs what a plan needs and stores it.

mod dispatch;
mod estimate;
mod progress;
pub(crate) mod queue;
mod retime;
mod runners;

use std::cell::OnceCell;
use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Instant, SystemTime};

pub(crate) use dispatch::{cut, dispatch};
pub(crate) use estimate::estimate;
pub(crate) use progress::Progress;
pub(crate) use retime::retime;
pub(crate) use runners::NamedRunner;
use serde::Serialize;
use spinsweep_runners::slurm::{Mode, Queue};
use spinsweep_runners::{Event, Failure, Outcome, Runner};

use crate::error::Result;
use crate::id::Id;
use crate::plan::{CellIndex, Plan};
use crate::process::DeferredInterrupt;
use crate::status::{Demand, PlanStatus};
use crate::store::{Best, FailedJob, Origin, Record, SolverInfo, Store, Writer};

/// What one run did.
#[derive(Default, Serialize)]
pub(crate) struct Work {
    pub trials_run: u64,
    pub jobs_failed: u64,
    /// From the first job to the last, by the clock.
    pub seconds: f64,
    /// In solvers alone, summed over threads.
    pub solver_seconds: f64,
    /// What a detached run left on the cluster.
    pub queue: Option<Queue>,
}

/// Runs in waves until the plan needs nothing that has not failed. Without a stopping rule or a
/// search there is one wave. With `detach`, it ends at the first wave that is left on a cluster.
pub(crate) fn execute(
    plan: &Arc<Plan>,
    store: &Store,
    runner: &NamedRunner,
    detach: bool,
) -> Result<Work> {
    let started = Instant::now();
    let here = OnceCell::new();
    let mut execution = Execution::new(plan, store, runner);
    let (own, others): (Vec<_>, Vec<_>) = queue::submissions(plan, store)?
        .into_iter()
        .partition(|note| queue::belongs_to(note, runner));
    if let Some(note) = others.first() {
        tracing::warn!(
            "{} also has a submission on {}; `spinsweep status` collects it, and `spinsweep \
             cancel` ends it",
            plan.spec.name,
            note.runner
        );
    }
    let mut has_arrays_to_clear = !own.is_empty();
    loop {
        let failed = &execution.failed;
        let mut demands = PlanStatus::of(plan, store)?.demands(|need| {
            if failed.contains(&need.job) {
                0
            } else {
                need.run_to
            }
        });
        if !std::mem::take(&mut has_arrays_to_clear) && demands.is_empty() {
            break;
        }
        let is_left =
            |demand: &mut Demand| !runner.runner.takes(&plan.configuration(demand.cell).solver);
        let left: Arc<[Demand]> = demands.extract_if(.., is_left).collect();
        if !left.is_empty() {
            if here.get().is_none() {
                tracing::info!(
                    "the solvers that {} has no core for run on this machine",
                    runner.name
                );
            }
            let built_in = NamedRunner::built_in()?;
            let here = here.get_or_init(|| built_in);
            execution.runner = here;
            execution.wave(left, &here.runner, true)?;
            execution.runner = runner;
        }
        match runner.runner.as_slurm() {
            None => execution.wave(demands.into(), &runner.runner, true)?,
            Some(slurm) if detach => {
                let is_needed = !demands.is_empty();
                let queue = execution.round(slurm, demands.into(), Mode::Detach)?;
                if is_needed && !queue.is_empty() {
                    execution.work.queue = Some(queue);
                    break;
                }
            }
            Some(slurm) => drop(execution.round(slurm, demands.into(), Mode::Wait)?),
        }
    }
    execution.finish(started)
}

struct Execution<'a> {
    plan: &'a Arc<Plan>,
    store: &'a Store,
    runner: &'a NamedRunner,
    work: Work,
    failed: HashSet<Id>,
    /// The labels of optional solvers that have failed.
    left_out: HashSet<&'a str>,
    unnoted: Vec<FailedJob>,
    /// For trials that run a second time, what they gave the first.
    known: retime::Known,
}

impl<'a> Execution<'a> {
    fn new(plan: &'a Arc<Plan>, store: &'a Store, runner: &'a NamedRunner) -> Self {
        Self {
            plan,
            store,
            runner,
            work: Work::default(),
            failed: HashSet::new(),
            left_out: HashSet::new(),
            unnoted: Vec::new(),
            known: retime::Known::default(),
        }
    }

    fn finish(self, started: Instant) -> Result<Work> {
        self.store.tidy()?;
        self.store.tidy_failures()?;
        Ok(Work {
            seconds: started.elapsed().as_secs_f64(),
            ..self.work
        })
    }

    /// Gives `demands` to `runner`. Only a wave that `stays` for them claims them and shows
    /// progress.
    fn wave(
        &mut self,
        demands: Arc<[Demand]>,
        runner: &Arc<dyn Runner>,
        stays: bool,
    ) -> Result<()> {
        let plan = self.plan;
        let mut writer = Writer::new(self.store)?;
        let ids = || {
            demands
                .iter()
                .map(|demand| plan.job_id(demand.cell))
                .collect::<Vec<_>>()
        };
        let _claim = stays.then(|| self.store.claim(&ids())).transpose()?;
        let trials: u64 = demands.iter().map(Demand::len).sum();
        let updates = demands
            .iter()
            .map(|demand| demand.len() as f64 * plan.updates(demand.cell))
            .sum();
        let mut progress =
            (stays && trials > 0).then(|| Progress::start(&plan.spec.name, trials, updates));
        let mut advance = |trials, updates| {
            progress
                .iter_mut()
                .for_each(|progress| progress.advance(trials, updates))
        };
        // A cluster's runner cuts jobs to fit its tasks.
        let keeps_whole = self.runner.runner.as_slurm().is_some();

        let (slots, owned_plan, owned_demands) =
            (runner.slots(), Arc::clone(plan), Arc::clone(&demands));
        let jobs = (0..demands.len()).flat_map(move |tag| {
            let Demand {
                cell,
                trials: range,
            } = owned_demands[tag].clone();
            let job = owned_plan.job(cell, range, tag);
            let (whole, job) = if keeps_whole {
                (Some(job), None)
            } else {
                (None, Some(job))
            };
            let updates = owned_plan.updates(cell);
            whole.into_iter().chain(
                job.into_iter()
                    .flat_map(move |job| cut(job, updates, trials, slots)),
            )
        });

        let interrupt = DeferredInterrupt::begin();
        let mut noted = Instant::now();
        let dispatched = dispatch(
            runner,
            Box::new(jobs),
            &|| interrupt.is_pending(),
            |event| {
                match event.map(|event| self.known.vet(event)) {
                    Some(Event::Finished { tag, outcome }) => {
                        let (cell, count) = (demands[tag].cell, outcome.energies.len() as u64);
                        advance(count, plan.updates(cell));
                        self.work.trials_run += count;
                        self.work.solver_seconds += outcome.seconds;
                        writer.push(self.record(cell, outcome));
                    }
                    Some(Event::Failed { tag, failure }) => {
                        advance(
                            failure.trials.end - failure.trials.start,
                            plan.updates(demands[tag].cell),
                        );
                        self.fail(demands[tag].cell, failure);
                    }
                    None => advance(0, 0.0),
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
        let noted = self.store.note_failures(&std::mem::take(&mut self.unnoted));
        dispatched.and(flushed).and(noted)?;
        interrupt.end()
    }

    fn record(&self, cell: CellIndex, outcome: Outcome) -> Record {
        let energy = outcome.best_energy();
        Record {
            job: self.plan.job_id(cell),
            instance: Arc::new(self.plan.group(cell).info(cell.instance as usize)),
            solver: Arc::new(SolverInfo::of(&self.plan.configuration(cell).solver)),
            seed: self.plan.spec.seed,
            first_trial: outcome.first_trial,
            energies: outcome.energies,
            traces: outcome.traces,
            best: Best {
                trial: outcome.best_trial,
                energy,
                state: outcome.best_state,
            },
            seconds: outcome.seconds,
            load_seconds: outcome.load_seconds,
            origin: Origin {
                timer: spinsweep_ising::Timer {
                    runner: self.runner.name.clone(),
                    source: outcome.timing,
                    core: outcome.core,
                },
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
        cell: CellIndex,
        Failure {
            trials,
            message,
            stderr,
            host,
        }: Failure,
    ) {
        const MOST_LOGGED: u64 = 10;
        let job = self.plan.job_id(cell);
        if self.failed.insert(job) {
            let setting = self.plan.configuration(cell);
            self.work.jobs_failed += u64::from(!setting.is_optional);
            if setting.is_optional {
                if self.left_out.insert(&setting.label) {
                    tracing::warn!(
                        "{} is optional, and is left out where it fails: {message}",
                        setting.label
                    );
                }
            } else if self.work.jobs_failed <= MOST_LOGGED {
                let lines: Vec<_> = stderr.lines().map(|line| format!("\n  | {line}")).collect();
                let last_lines = lines[lines.len().saturating_sub(5)..].concat();
                tracing::error!(
                    "{} failed on {host}: {message}{last_lines}",
                    self.plan.describe(cell)
                );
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
