//! Work that outlives this process: arrays on a Slurm cluster, which any later command picks up.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use spinsweep_runners::slurm::{
    Cost, Ledger, Mode, Preview, Queue, Round, SlurmRunner, Span, Submission,
};

use super::estimate::{Estimate, estimate};
use super::{Execution, NamedRunner};
use crate::error::{Error, Result};
use crate::id::Id;
use crate::plan::Plan;
use crate::status::{Demand, PlanStatus};
use crate::store::Store;

/// The submissions that were made for this spec, or hold any of its jobs.
pub(super) fn submissions(plan: &Plan, store: &Store) -> Result<Vec<Submission>> {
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
pub(super) fn belongs_to(note: &Submission, runner: &NamedRunner) -> bool {
    let (old, new) = (&note.config, &runner.config);
    (&note.runner, old.kind, &old.login, &old.folder)
        == (&runner.name, new.kind, &new.login, &new.folder)
}

fn cost(plan: &Plan, demands: &[Demand], estimate: &Estimate) -> Cost {
    let seconds: Vec<_> = demands
        .iter()
        .map(|demand| estimate.trial_seconds(plan, demand.cell))
        .collect();
    Box::new(move |tag| seconds[tag])
}

pub(crate) fn preview(
    slurm: &SlurmRunner,
    plan: &Plan,
    demands: &[Demand],
    estimate: &Estimate,
) -> Preview {
    let jobs = demands
        .iter()
        .enumerate()
        .map(|(tag, demand)| plan.job(demand.cell, demand.trials.clone(), tag));
    slurm.preview(
        Box::new(jobs.collect::<Vec<_>>().into_iter()),
        &cost(plan, demands, estimate),
    )
}

/// What became of a spec's submissions on one cluster.
pub(crate) struct Visit {
    pub runner: String,
    pub trials_stored: u64,
    pub queue: Result<Queue>,
    /// The jobs that were submitted there.
    pub jobs: HashSet<Id>,
}

/// Stores what the spec's submissions have finished, after ending them if `mode` says so.
pub(crate) fn visit(plan: &Arc<Plan>, store: &Store, mode: Mode) -> Result<Vec<Visit>> {
    let mut clusters: BTreeMap<_, Vec<Submission>> = BTreeMap::new();
    for note in submissions(plan, store)? {
        let place = (
            note.runner.clone(),
            note.config.login.clone(),
            note.config.folder.clone(),
        );
        clusters.entry(place).or_default().push(note);
    }
    let mut visits = Vec::new();
    for notes in clusters.values() {
        let Some(latest) = notes.last() else { continue };
        let runner = NamedRunner::new(latest.runner.clone(), latest.config.clone())?;
        let Some(slurm) = runner.runner.as_slurm() else {
            continue;
        };
        let mut execution = Execution::new(plan, store, &runner);
        let demands = PlanStatus::of(plan, store)?.demands(|need| need.cap);
        let queue = match execution.round(slurm, demands.into(), mode) {
            Err(Error::Interrupted) => return Err(Error::Interrupted),
            queue => queue,
        };
        visits.push(Visit {
            trials_stored: execution.work.trials_run,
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

impl Execution<'_> {
    /// One wave on a cluster. Its files there are removed only once their trials are in the store.
    pub(super) fn round(
        &mut self,
        slurm: &SlurmRunner,
        demands: Arc<[Demand]>,
        mode: Mode,
    ) -> Result<Queue> {
        let (plan, store) = (self.plan, self.store);
        let mut earlier = submissions(plan, store)?;
        earlier.retain(|note| belongs_to(note, self.runner));
        let submits = matches!(mode, Mode::Wait | Mode::Detach) && !demands.is_empty();
        if submits && !earlier.is_empty() {
            tracing::info!("{}: picking up what was submitted earlier", plan.spec.name);
        }
        let cost = if submits {
            cost(plan, &demands, &estimate(plan, &demands)?)
        } else {
            Box::new(|_| 0.0)
        };
        let ledger = Ledger {
            folder: store.submissions_folder(),
            spec: plan.spec.name.clone(),
            runner: self.runner.name.clone(),
        };
        let round = Arc::new(Round::new(slurm, Some(ledger), earlier, mode, cost));
        let waved = self.wave(demands, &(Arc::clone(&round) as _), mode == Mode::Wait);
        if matches!(waved, Err(Error::Interrupted)) {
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

/// A queue, in words.
pub(crate) fn describe(runner: &str, queue: &Queue) -> String {
    use crate::terminal::{counted, grouped};
    let mut text = String::new();
    if !queue.arrays.is_empty() {
        text += &format!(
            "On {runner}: {} pending, {} running (Slurm {}).\n",
            counted(queue.tasks_pending as u64, "task"),
            grouped(queue.tasks_running as u64),
            queue.arrays.join(", ")
        );
    }
    if queue.tasks_late > 0 {
        text += &format!(
            "Not in the queue, with results that may still arrive: {}.\n",
            counted(queue.tasks_late as u64, "task")
        );
    }
    if queue.trials_unsubmitted > 0 {
        text += &format!(
            "The queue has no room for {} more; repeat the command later to submit them.\n",
            counted(queue.trials_unsubmitted, "trial")
        );
    }
    text
}
