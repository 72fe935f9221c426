//! Work that outlives this process: submissions to a cluster's queue, which any later command picks up.

use std::collections::HashSet;
use std::sync::Arc;

use spinsweep_runners::queue::{Cost, Ledger, Mode, Preview, Queue, QueueStatus, Span, Submission};

use super::estimate::{Estimate, Workload, estimate};
use super::wave::Wave;
use super::{Context, Executor};
use crate::error::{Error, ErrorKind, Result};
use crate::id::Id;
use crate::named_runner::NamedRunner;
use crate::plan::Plan;
use crate::status::{Demand, PlanStatus};
use crate::store::Store;

/// The submissions that were made for this spec, or hold any of its jobs.
fn submissions(plan: &Plan, store: &Store) -> Result<Vec<Submission>> {
    let mut notes = Ledger::read(&store.submissions_folder());
    if notes.iter().any(|note| note.spec != plan.spec.name) {
        let jobs: HashSet<Id> = PlanStatus::of(plan, store)?
            .all()
            .map(|need| need.job)
            .collect();
        let is_ours = |span: &Span| Id::parse(&span.job).is_some_and(|job| jobs.contains(&job));
        notes
            .retain(|note| note.spec == plan.spec.name || note.tasks.iter().flatten().any(is_ours));
    }
    Ok(notes)
}

/// Whether `runner` reaches the folder of `note`.
fn belongs_to(note: &Submission, runner: &NamedRunner) -> bool {
    note.runner == runner.name && note.config.reaches_same_queue(&runner.config)
}

/// The cost of each demand in turn.
fn cost(workloads: &[Workload], estimate: &Estimate) -> Cost {
    let seconds: Vec<_> = demands(workloads)
        .map(|(plan, demand)| estimate.trial_seconds(plan, demand))
        .collect();
    Box::new(move |tag| seconds[tag])
}

fn demands(workloads: &[Workload]) -> impl Iterator<Item = (&Plan, &Demand)> {
    workloads
        .iter()
        .flat_map(|(plan, demands)| demands.iter().map(move |demand| (&**plan, demand)))
}

pub(crate) fn preview(queue: &dyn Queue, workloads: &[Workload], estimate: &Estimate) -> Preview {
    let job = |(tag, (plan, demand)): (usize, (&Plan, &Demand))| {
        plan.job(demand.cell, demand.trials.clone(), tag)
    };
    let jobs: Vec<_> = demands(workloads).enumerate().map(job).collect();
    queue.preview(Box::new(jobs.into_iter()), &cost(workloads, estimate))
}

/// What became of a spec's submissions on one cluster.
pub(crate) struct Visit {
    pub runner: String,
    pub trials_stored: u64,
    pub queue: Result<QueueStatus>,
    /// The jobs that were submitted there.
    pub jobs: HashSet<Id>,
}

/// Stores what the spec's submissions have finished, after ending them if `mode` says so.
pub(crate) fn visit(plan: &Arc<Plan>, context: Context<'_>, mode: Mode) -> Result<Vec<Visit>> {
    let store = context.store;
    let mut remaining = submissions(plan, store)?;
    remaining.sort_by(|a, b| b.runner.cmp(&a.runner));
    let mut visits = Vec::new();
    // The latest submission to a cluster says how to reach it.
    while let Some(latest) = remaining.last() {
        let runner = NamedRunner::new(
            latest.runner.clone(),
            latest.config.clone(),
            context.workers,
        )?;
        let mut notes = Vec::from_iter(remaining.pop());
        notes.extend(remaining.extract_if(.., |note| belongs_to(note, &runner)));
        if runner.runner.queue().is_none() {
            continue;
        }
        let mut executor = Executor::new(context, &runner);
        let demands = PlanStatus::of(plan, store)?.demands(|need| need.cap);
        let queue = match executor.run(plan, demands, mode, &Default::default()) {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
            queue => queue,
        };
        visits.push(Visit {
            trials_stored: executor.work.trials_run,
            runner: runner.name.clone(),
            queue,
            jobs: notes
                .iter()
                .flat_map(|note| note.tasks.iter().flatten())
                .filter_map(|span| Id::parse(&span.job))
                .collect(),
        });
    }
    if visits.iter().any(|visit| visit.trials_stored > 0) {
        store.tidy()?;
    }
    Ok(visits)
}

impl Executor<'_> {
    /// Whether the plan has submissions on this runner. Those on others get a warning.
    pub(super) fn has_own_submissions(&self, plan: &Plan) -> Result<bool> {
        let notes = submissions(plan, self.context.store)?;
        let is_own = |note: &Submission| belongs_to(note, self.runner);
        if let Some(note) = notes.iter().find(|note| !is_own(note)) {
            tracing::warn!(
                "{} also has a submission on {}; `spinsweep status` collects it, and `spinsweep \
                 cancel` ends it",
                plan.spec.name,
                note.runner
            );
        }
        Ok(notes.iter().any(is_own))
    }

    /// Runs a wave on a cluster. Its files there are removed only once their trials are stored.
    pub(super) fn run_in_queue(
        &mut self,
        wave: Wave<'_>,
        queue: &dyn Queue,
        mode: Mode,
    ) -> Result<QueueStatus> {
        let (plan, store, demands) = (wave.plan, self.context.store, Arc::clone(&wave.demands));
        let mut earlier = submissions(plan, store)?;
        earlier.retain(|note| belongs_to(note, self.runner));
        let submits = matches!(mode, Mode::Wait | Mode::Detach) && !demands.is_empty();
        if submits && !earlier.is_empty() {
            tracing::info!("{}: picking up what was submitted earlier", plan.spec.name);
        }
        let cost = if submits {
            let workloads = [(Arc::clone(plan), demands.to_vec())];
            cost(&workloads, &estimate(&workloads)?)
        } else {
            Box::new(|_| 0.0)
        };
        let ledger = Ledger {
            folder: store.submissions_folder(),
            spec: plan.spec.name.clone(),
            runner: self.runner.name.clone(),
        };
        let round = queue.round(ledger, earlier, mode, cost);
        let waved = self.run_wave(Wave {
            runner: Arc::clone(&round) as _,
            queue_mode: Some(mode),
            ..wave
        });
        if waved
            .as_ref()
            .is_err_and(|error| error.kind() == ErrorKind::Interrupted)
        {
            tracing::warn!("what is submitted goes on; `spinsweep cancel` ends it");
        }
        waved?;
        let index = store.snapshot()?.index()?;
        let is_stored = |span: &Span| {
            Id::parse(&span.job).is_some_and(|job| {
                index
                    .coverage(job)
                    .missing(span.trials.clone())
                    .next()
                    .is_none()
            })
        };
        round
            .finish(&is_stored)
            .map_err(|error| Error::failed(error.problem).fix(error.fix))
    }
}
