//! `spinsweep plan`: the matrix, and what the rest of it will cost.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use serde::Serialize;
use spinsweep_runners::RunnerKind;
use spinsweep_runners::slurm::Preview;

use super::{RunnerArguments, SpecArguments, print_specs};
use crate::error::Result;
use crate::execute::{NamedRunner, estimate, queue};
use crate::plan::Plan;
use crate::status::{Demand, PlanStatus};
use crate::terminal::{counted, duration, grouped, table};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: SpecArguments,
    #[command(flatten)]
    runner: RunnerArguments,
}

#[derive(Serialize)]
struct Planned {
    spec: String,
    matrix: Vec<Row>,
    jobs: u64,
    trials: u64,
    trials_stored: u64,
    trials_to_run: u64,
    /// Whether early stopping or the reference search may end sooner.
    upper_bound: bool,
    jobs_waiting: u64,
    waits_for: Vec<String>,
    threads: usize,
    seconds: f64,
    core_seconds: f64,
    /// Whether a solver was too slow to time, and is not in the estimate.
    partly_timed: bool,
    bytes: u64,
    /// What a Slurm runner would submit.
    batch: Option<Preview>,
}

/// The jobs of one solver label on one family and size.
#[derive(Default, Serialize)]
struct Row {
    family: String,
    n: usize,
    solver: String,
    instances: usize,
    settings: usize,
    jobs: u64,
    trials: u64,
    trials_stored: u64,
}

pub(super) fn execute(arguments: &Arguments, json: bool) -> Result<()> {
    let session = arguments.specs.open()?;
    let runner = arguments.runner.open(&session)?;
    let plans = session.each(|entry| {
        survey(
            &entry.plan,
            PlanStatus::of(&entry.plan, &session.store)?,
            &runner,
        )
    })?;
    print_specs(json, &plans, text, None)
}

fn survey(plan: &Arc<Plan>, status: PlanStatus, runner: &NamedRunner) -> Result<Planned> {
    let matrix = matrix(plan, &status);
    let upper_bound = status.all().any(|need| need.run_to < need.cap);
    let demands = status.demands(|need| need.cap);
    drop(status);
    let estimate = estimate(plan, &demands)?;
    let trials_to_run = demands.iter().map(Demand::len).sum();
    let slurm = runner.runner.as_slurm().filter(|_| trials_to_run > 0);
    let batch = slurm.map(|slurm| queue::preview(slurm, plan, &demands, &estimate));
    let tasks_at_once = batch.as_ref().map_or(1, |batch| {
        runner
            .config
            .max_tasks
            .map_or(batch.tasks, |most| batch.tasks.min(most.get()))
    });
    let threads = runner.runner.slots() * tasks_at_once;
    let cores = match runner.config.kind {
        RunnerKind::Cpu => std::thread::available_parallelism().map_or(1, usize::from),
        _ => threads,
    };
    Ok(Planned {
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

fn text(planned: &Planned) -> String {
    let rows = planned.matrix.iter().map(|row| {
        let counts = [
            row.instances as u64,
            row.settings as u64,
            row.jobs,
            row.trials,
            row.trials_stored,
        ];
        let [instances, settings, jobs, trials, stored] = counts.map(grouped);
        [
            row.family.clone(),
            row.solver.clone(),
            row.n.to_string(),
            instances,
            settings,
            jobs,
            trials,
            stored,
        ]
    });
    let mut text = format!("{}\n", planned.spec);
    if !planned.matrix.is_empty() {
        text += &table(
            [
                "family",
                "solver",
                "n",
                "instances",
                "settings",
                "jobs",
                "trials",
                "stored",
            ],
            2,
            rows,
        );
        let (jobs, trials) = (
            counted(planned.jobs, "job"),
            counted(planned.trials, "trial"),
        );
        text += &format!(
            "{jobs}, {trials}, {} stored.\n",
            grouped(planned.trials_stored)
        );
    }
    if planned.trials_to_run > 0 {
        text += &format!(
            "To run: {}{}, in {} {} on {}, adding up to {} to the store.\n",
            if planned.upper_bound { "at most " } else { "" },
            counted(planned.trials_to_run, "trial"),
            if planned.partly_timed {
                "over"
            } else {
                "about"
            },
            duration(planned.seconds),
            counted(planned.threads as u64, "thread"),
            indicatif::DecimalBytes(planned.bytes),
        );
    } else if planned.jobs_waiting == 0 {
        text += "Nothing to run.\n";
    }
    if planned.partly_timed {
        text += "Some trials were too long to time, and the estimate leaves them out.\n";
    }
    if planned.jobs_waiting > 0 {
        let (jobs, specs) = (
            counted(planned.jobs_waiting, "more job"),
            planned.waits_for.join(", "),
        );
        text += &format!("{jobs} will be planned from the results of {specs}.\n");
    }
    if let Some(batch) = &planned.batch {
        text += &format!(
            "On Slurm: {} of {} and up to {}, {:.2} core-hours, without the wait in the queue.\n",
            counted(batch.tasks as u64, "task"),
            counted(batch.cores as u64, "core"),
            duration(batch.task_seconds),
            batch.core_hours
        );
        if batch.exceeds_time_limit {
            text +=
                "A single trial is likely to outlast the time limit: raise the runner's `time`.\n";
        }
        text += &format!("\n{}", batch.script);
    }
    text
}
