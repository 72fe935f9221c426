//! What a spec stands for, what of it is stored, and what the rest will cost.

mod size;

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use serde::Serialize;
use spinsweep_runners::queue::Preview;

use crate::error::Result;
use crate::execute::{Workload, estimate_one_of, queue};
use crate::named_runner::NamedRunner;
use crate::plan::Plan;
use crate::resolve::{Entry, Purpose};
use crate::session::Session;
use crate::status::{Counted, Demand, PlanStatus};
use crate::store::Store;

/// What running an experiment would take. [`Experiment::plan`](crate::Experiment::plan) makes it.
///
/// A job that several specs share counts once. Where results decide what runs, as under early
/// stopping, the figures are for the most that may.
#[derive(Serialize)]
pub struct Forecast {
    pub(crate) specs: Vec<SpecForecast>,
    pub(crate) total: Total,
}

#[derive(Default, Serialize)]
pub(crate) struct Total {
    pub jobs: u64,
    pub trials_to_run: u64,
    pub core_seconds: f64,
    /// By the clock, on the runner.
    pub seconds: f64,
    /// The most memory that the run holds at once.
    pub peak_bytes: u64,
}

impl Forecast {
    /// The jobs, stored or not. A job is the trials of one solver setting on one instance.
    pub fn jobs(&self) -> u64 {
        self.total.jobs
    }

    /// The trials that are not yet stored.
    pub fn trials_to_run(&self) -> u64 {
        self.total.trials_to_run
    }

    /// How long they would take on one core of this machine.
    pub fn core_seconds(&self) -> f64 {
        self.total.core_seconds
    }

    /// About the most memory that the run would hold at once.
    pub fn peak_bytes(&self) -> u64 {
        self.total.peak_bytes
    }

    pub(crate) fn of(session: &Session, runner: &NamedRunner) -> Result<Self> {
        let mut forecaster = Forecaster {
            store: &session.store,
            runner,
            specs: session.written_plans().len(),
            total: Total::default(),
            counted: None,
        };
        let entries = session
            .resolver(session.depth)?
            .resolve(Purpose::Forecast)?;
        let has_repeats = |entry: &Entry| !entry.stages.is_empty() || entry.plan.may_repeat_jobs();
        // A single plain spec, which may be vast, is spared a table with an entry for each job.
        forecaster.counted =
            (entries.len() > 1 || entries.iter().any(has_repeats)).then(Counted::default);
        let specs = entries
            .into_iter()
            .map(|entry| forecaster.add(&entry.plan, entry.stages));
        Ok(Self {
            specs: specs.collect::<Result<_>>()?,
            total: forecaster.total,
        })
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
    /// Whether results may end the run sooner.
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

struct Forecaster<'a> {
    store: &'a Store,
    runner: &'a NamedRunner,
    specs: usize,
    total: Total,
    /// Across all the specs; `None` if no job can come twice.
    counted: Option<Counted>,
}

impl Forecaster<'_> {
    /// `earlier` are the stages of tuning and the rounds that must run before `plan` is certain.
    fn add(&mut self, plan: &Arc<Plan>, earlier: Vec<Arc<Plan>>) -> Result<SpecForecast> {
        let status = PlanStatus::of(plan, self.store)?;
        let matrix = matrix(plan, &status);
        let upper_bound = !earlier.is_empty() || status.all().any(|job| job.run_to < job.cap);
        let mut workloads = vec![self.count_jobs(plan, status)];
        let mut in_spec = (!earlier.is_empty()).then(Counted::default);
        for stage in &earlier {
            workloads.push(self.count_jobs(stage, PlanStatus::of(stage, self.store)?));
        }
        if let Some(in_spec) = &mut in_spec {
            workloads
                .iter_mut()
                .for_each(|(plan, demands)| *demands = in_spec.add(plan, demands));
        }
        let known = workloads.len();
        for stand_in in plan.stand_ins().into_iter().map(Arc::new) {
            workloads.push(self.count_jobs(&stand_in, PlanStatus::of(&stand_in, self.store)?));
        }

        let estimate = estimate_one_of(self.specs, &workloads)?;
        let trials =
            |demands: &[Demand]| demands.iter().map(Demand::len).fold(0, u64::saturating_add);
        let (mut trials_to_run, mut core_seconds, mut bytes) = (0u64, 0.0, 0u64);
        for (plan, demands) in &workloads[..known] {
            trials_to_run = trials_to_run.saturating_add(trials(demands));
            core_seconds += estimate.seconds(plan, demands);
            bytes = bytes.saturating_add(size::store_bytes(plan, demands));
        }
        let queue = self.runner.runner.queue().filter(|_| trials_to_run > 0);
        let batch = queue.map(|queue| queue::preview(queue, &workloads[..known], &estimate));
        let slots = self.runner.runner.slots();
        let threads = slots * batch.as_ref().map_or(1, |batch| batch.tasks_at_once);
        let cores = if self.runner.config.is_cpu() {
            threads.min(std::thread::available_parallelism().map_or(1, usize::from))
        } else {
            threads
        };
        let by_the_clock =
            |seconds: f64, trials: u64| seconds / trials.min(cores as u64).max(1) as f64;

        for (plan, demands) in &workloads {
            let new = self
                .counted
                .as_mut()
                .map(|counted| counted.add(plan, demands));
            let new = new.as_deref().unwrap_or(demands);
            let (seconds, total) = (estimate.seconds(plan, new), &mut self.total);
            total.trials_to_run = total.trials_to_run.saturating_add(trials(new));
            total.core_seconds += seconds;
            total.seconds += by_the_clock(seconds, trials(new));
            total.peak_bytes = total.peak_bytes.max(size::peak_bytes(plan, slots));
        }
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
            seconds: by_the_clock(core_seconds, trials_to_run),
            core_seconds,
            partly_timed: estimate.is_partial(),
            bytes,
            batch,
        })
    }

    /// Adds the plan's jobs to the total, and returns the most of their trials that may have to run.
    fn count_jobs(&mut self, plan: &Arc<Plan>, status: PlanStatus) -> Workload {
        for job in status.all() {
            let is_new = |counted: &mut Counted| counted.add_job(job.job);
            self.total.jobs += u64::from(self.counted.as_mut().is_none_or(is_new));
        }
        (Arc::clone(plan), status.demands(|job| job.cap))
    }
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
