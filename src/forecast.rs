//! What a spec stands for, what of it is stored, and what the rest will cost.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use serde::Serialize;
use spinsweep_runners::queue::Preview;

use crate::error::Result;
use crate::execute::{estimate, queue};
use crate::named_runner::NamedRunner;
use crate::plan::Plan;
use crate::session::Session;
use crate::status::{Demand, PlanStatus};

/// What running an experiment would take. [`Experiment::plan`](crate::Experiment::plan) makes it.
#[derive(Serialize)]
pub struct Forecast {
    pub(crate) specs: Vec<SpecForecast>,
}

impl Forecast {
    pub(crate) fn of(session: &Session, runner: &NamedRunner) -> Result<Self> {
        let specs = session.each(|entry| {
            survey(
                &entry.plan,
                PlanStatus::of(&entry.plan, &session.store)?,
                runner,
            )
        })?;
        Ok(Self { specs })
    }

    /// The jobs of all the specs. A job is one solver setting on one instance.
    pub fn jobs(&self) -> u64 {
        self.specs.iter().map(|spec| spec.jobs).sum()
    }

    /// The trials that are not yet stored.
    pub fn trials_to_run(&self) -> u64 {
        self.specs.iter().map(|spec| spec.trials_to_run).sum()
    }

    /// How long they would take on one core of this machine.
    pub fn core_seconds(&self) -> f64 {
        self.specs.iter().map(|spec| spec.core_seconds).sum()
    }
}

#[derive(Serialize)]
pub(crate) struct SpecForecast {
    pub spec: String,
    pub matrix: Vec<Row>,
    pub jobs: u64,
    pub trials: u64,
    pub trials_stored: u64,
    pub trials_to_run: u64,
    /// Whether early stopping or the reference search may end sooner.
    pub upper_bound: bool,
    pub jobs_waiting: u64,
    pub waits_for: Vec<String>,
    pub threads: usize,
    pub seconds: f64,
    pub core_seconds: f64,
    /// Whether a solver was too slow to time, and is not in the estimate.
    pub partly_timed: bool,
    pub bytes: u64,
    /// What a runner with a queue would submit.
    pub batch: Option<Preview>,
}

/// The jobs of one solver label on one family and size.
#[derive(Default, Serialize)]
pub(crate) struct Row {
    pub family: String,
    pub n: usize,
    pub solver: String,
    pub instances: usize,
    pub settings: usize,
    pub jobs: u64,
    pub trials: u64,
    pub trials_stored: u64,
}

fn survey(plan: &Arc<Plan>, status: PlanStatus, runner: &NamedRunner) -> Result<SpecForecast> {
    let matrix = matrix(plan, &status);
    let upper_bound = status.all().any(|need| need.run_to < need.cap);
    let demands = status.demands(|need| need.cap);
    drop(status);
    let estimate = estimate(plan, &demands)?;
    let trials_to_run = demands.iter().map(Demand::len).sum();
    let queue = runner.runner.queue().filter(|_| trials_to_run > 0);
    let batch = queue.map(|queue| queue::preview(queue, plan, &demands, &estimate));
    let tasks_at_once = batch.as_ref().map_or(1, |batch| batch.tasks_at_once);
    let threads = runner.runner.slots() * tasks_at_once;
    let cores = if runner.config.is_cpu() {
        std::thread::available_parallelism().map_or(1, usize::from)
    } else {
        threads
    };
    Ok(SpecForecast {
        spec: plan.spec.path.display().to_string(),
        jobs: matrix.iter().map(|row| row.jobs).sum(),
        trials: matrix.iter().map(|row| row.trials).sum(),
        trials_stored: matrix.iter().map(|row| row.trials_stored).sum(),
        matrix,
        trials_to_run,
        upper_bound,
        jobs_waiting: plan.waiting_jobs(),
        waits_for: plan.waits_for(),
        threads,
        seconds: estimate.seconds / (threads.min(cores) as u64).min(trials_to_run).max(1) as f64,
        core_seconds: estimate.seconds,
        partly_timed: estimate.is_partial,
        bytes: estimate.bytes,
        batch,
    })
}

fn matrix(plan: &Plan, status: &PlanStatus) -> Vec<Row> {
    #[derive(Default)]
    struct Sums {
        row: Row,
        last_instance: Option<u32>,
        settings: HashSet<u32>,
    }
    let mut rows: BTreeMap<(u32, &str), Sums> = BTreeMap::new();
    for need in status.all() {
        let sums = rows
            .entry((need.cell.group, &plan.configuration(need.cell).label))
            .or_default();
        sums.row.instances +=
            usize::from(sums.last_instance.replace(need.cell.instance) != Some(need.cell.instance));
        sums.settings.insert(need.cell.configuration);
        sums.row.jobs += 1;
        sums.row.trials += need.cap;
        sums.row.trials_stored += status.index.coverage(need.job).count(0..need.cap);
    }
    let name = |((group, solver), sums): ((u32, &str), Sums)| {
        let group = &plan.groups[group as usize];
        Row {
            family: group.label.clone(),
            n: group.n,
            solver: solver.into(),
            settings: sums.settings.len(),
            ..sums.row
        }
    };
    rows.into_iter().map(name).collect()
}
