//! Counts a spec's jobs: done, running, failed and missing.

use std::sync::Arc;

use serde::Serialize;
use spinsweep_runners::queue::{Mode, QueueStatus};

use crate::error::Result;
use crate::execute::{Context, queue};
use crate::id::Id;
use crate::plan::Plan;
use crate::status::PlanStatus;
use crate::store::FailedJob;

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

/// First stores what the spec's submissions have finished.
pub(crate) fn take(plan: &Arc<Plan>, context: Context<'_>) -> Result<Census> {
    let store = context.store;
    let waiting = plan.waiting_jobs();
    // While a spec is being tuned, its jobs are those of the stage that is running.
    let plan = plan.active();
    // Read first: a run that ends meanwhile then shows as done, not as missing.
    let mut running = store.running()?;
    let mut queues = Vec::new();
    for visit in queue::visit(plan, context, Mode::Collect)? {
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
                    error
                );
                running.extend(visit.jobs);
            }
        }
    }
    let stored = PlanStatus::of(plan, store)?;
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
