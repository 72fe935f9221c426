//! Counts a spec's jobs: done, running, failed and missing.

use std::collections::HashSet;

use serde::Serialize;
use spinsweep_runners::queue::QueueStatus;

use crate::error::Result;
use crate::execute::Visit;
use crate::id::Id;
use crate::resolve::Entry;
use crate::status::PlanStatus;
use crate::store::{FailedJob, Store};

#[derive(Default, Serialize)]
pub(crate) struct Census {
    pub spec: String,
    pub jobs: u64,
    pub done: u64,
    pub running: u64,
    pub failed: u64,
    pub missing: u64,
    /// Of the missing, those that need another spec's results, or the tuning's.
    pub waiting: u64,
    pub trials: u64,
    pub trials_stored: u64,
    pub failures: Vec<Failure>,
    pub queues: Vec<NamedQueue>,
}

#[derive(Serialize)]
pub(crate) struct NamedQueue {
    pub runner: String,
    #[serde(flatten)]
    pub queue: QueueStatus,
}

#[derive(Serialize)]
pub(crate) struct Failure {
    pub description: String,
    #[serde(flatten)]
    pub failure: FailedJob,
}

pub(crate) fn warn_of_unreached(visits: &[Visit]) {
    for Visit { runner, queue, .. } in visits {
        if let Err(error) = queue {
            tracing::warn!("cannot collect from {runner}, so its jobs count as running\n{error}");
        }
    }
}

/// `claimed` are the jobs that live runs have taken on.
pub(crate) fn take(
    entry: &Entry,
    store: &Store,
    claimed: &HashSet<Id>,
    visits: &[Visit],
) -> Result<Census> {
    let waiting = entry.plan.waiting_jobs();
    // While a spec is being tuned, its jobs are those of the stage that is running.
    let stage = entry.stages.first().filter(|_| entry.plan.is_racing());
    let plan = stage.unwrap_or(&entry.plan);
    let stored = PlanStatus::of(plan, store)?;
    let (mut running, mut queues) = (claimed.clone(), Vec::new());
    for visit in visits {
        let Ok(queue) = &visit.queue else {
            running.extend(visit.jobs());
            continue;
        };
        let jobs: HashSet<Id> = queue.jobs.iter().filter_map(|job| Id::parse(job)).collect();
        let is_own = visit.names(&plan.spec) || stored.all().any(|need| jobs.contains(&need.job));
        if is_own && !queue.is_empty() {
            queues.push(NamedQueue {
                runner: visit.runner.clone(),
                queue: queue.clone(),
            });
        }
        running.extend(jobs);
    }
    let failures = store.failures(&stored.index)?;
    let mut census = Census {
        spec: plan.spec.path.display().to_string(),
        jobs: waiting,
        missing: waiting,
        waiting,
        queues,
        ..Census::default()
    };
    for need in stored.all() {
        census.jobs += 1;
        census.trials += need.run_to;
        census.trials_stored += stored.index.coverage(need.job).count(0..need.run_to);
        if stored.is_done(need) {
            census.done += 1;
        } else if running.contains(&need.job) {
            census.running += 1;
        } else if let Some(failure) = failures
            .get(&need.job)
            .filter(|_| !plan.configuration(need.cell).is_optional)
        {
            census.failed += 1;
            census.failures.push(Failure {
                description: plan.describe(need.cell),
                failure: failure.clone(),
            });
        } else {
            census.missing += 1;
        }
    }
    Ok(census)
}
