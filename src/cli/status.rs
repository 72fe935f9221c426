//! `spinsweep status`: which jobs are done, running, failed and missing.

use std::sync::Arc;

use serde::Serialize;
use spinsweep_runners::slurm::{Mode, Queue};

use super::{SpecArguments, print_specs};
use crate::error::{Error, Result};
use crate::execute::queue;
use crate::id::Id;
use crate::plan::Plan;
use crate::status::PlanStatus;
use crate::store::{FailedJob, Store};
use crate::terminal::{counted, grouped};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: SpecArguments,
}

#[derive(Default, Serialize)]
struct Status {
    spec: String,
    jobs: u64,
    done: u64,
    running: u64,
    failed: u64,
    missing: u64,
    /// Of the missing, those that need another spec's results.
    waiting: u64,
    trials: u64,
    trials_stored: u64,
    failures: Vec<Failure>,
    queues: Vec<NamedQueue>,
}

#[derive(Serialize)]
struct NamedQueue {
    runner: String,
    #[serde(flatten)]
    queue: Queue,
}

#[derive(Serialize)]
struct Failure {
    description: String,
    #[serde(flatten)]
    failure: FailedJob,
}

pub(super) fn execute(arguments: &Arguments, json: bool) -> Result<()> {
    let session = arguments.specs.open()?;
    let statuses = session.each(|entry| status(&entry.plan, &session.store))?;
    let failed: u64 = statuses.iter().map(|status| status.failed).sum();
    let verdict = (failed > 0).then(|| {
        Error::failed(format!("{} failed", counted(failed, "job")))
            .fix("`spinsweep run` retries them")
    });
    print_specs(json, &statuses, text, verdict)
}

fn status(plan: &Arc<Plan>, store: &Store) -> Result<Status> {
    // Read first: a run that ends meanwhile then shows as done, not as missing.
    let mut running = store.running()?;
    let mut queues = Vec::new();
    for visit in queue::visit(plan, store, Mode::Collect)? {
        match visit.queue {
            Ok(queue) if queue.is_empty() => {}
            Ok(queue) => {
                running.extend(queue.jobs.iter().filter_map(|job| Id::parse(job)));
                queues.push(NamedQueue {
                    runner: visit.runner,
                    queue,
                });
            }
            Err(error) => {
                tracing::warn!(
                    "cannot collect from {}, so its jobs count as running\n{}",
                    visit.runner,
                    error.render().trim_end()
                );
                running.extend(visit.jobs);
            }
        }
    }
    let stored = PlanStatus::of(plan, store)?;
    let failures = store.failures(&stored.index)?;
    let waiting = plan.waiting_jobs();
    let mut status = Status {
        spec: plan.spec.path.display().to_string(),
        jobs: waiting,
        missing: waiting,
        waiting,
        queues,
        ..Status::default()
    };
    for need in stored.all() {
        status.jobs += 1;
        status.trials += need.run_to;
        status.trials_stored += stored.index.coverage(need.job).count(0..need.run_to);
        if stored.is_done(need) {
            status.done += 1;
        } else if running.contains(&need.job) {
            status.running += 1;
        } else if let Some(failure) = failures
            .get(&need.job)
            .filter(|_| !plan.configuration(need.cell).is_optional)
        {
            status.failed += 1;
            status.failures.push(Failure {
                description: plan.describe(need.cell),
                failure: failure.clone(),
            });
        } else {
            status.missing += 1;
        }
    }
    Ok(status)
}

fn text(status: &Status) -> String {
    const MOST_LISTED: usize = 20;
    let [done, running, failed, missing, stored] = [
        status.done,
        status.running,
        status.failed,
        status.missing,
        status.trials_stored,
    ]
    .map(grouped);
    let mut text = format!(
        "{}\n{}: {done} done, {running} running, {failed} failed, {missing} missing.\n{stored} of {} stored.\n",
        status.spec,
        counted(status.jobs, "job"),
        counted(status.trials, "trial"),
    );
    text.extend(
        status
            .queues
            .iter()
            .map(|named| queue::describe(&named.runner, &named.queue)),
    );
    if status.waiting > 0 {
        text += &format!(
            "Waiting for another spec's results: {}.\n",
            counted(status.waiting, "job")
        );
    }
    for Failure {
        description,
        failure,
    } in status.failures.iter().take(MOST_LISTED)
    {
        text += &format!(
            "\n{description}\n  failed on {} ({}): {}\n",
            failure.host, failure.runner, failure.message
        );
        text.extend(failure.stderr.lines().map(|line| format!("  | {line}\n")));
    }
    if status.failures.len() > MOST_LISTED {
        text += &format!(
            "\n… and {} more, which --json lists.\n",
            status.failures.len() - MOST_LISTED
        );
    }
    text
}
