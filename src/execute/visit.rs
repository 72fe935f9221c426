//! Visits the clusters that specs have submissions on, to collect their results or to end them.

use std::collections::HashSet;
use std::sync::Arc;

use spinsweep_runners::queue::{Mode, QueueStatus, Submission};

use super::submissions::{belongs_to, concerning, jobs_of, ledger, names, was_made_for};
use super::{Context, Executor, runner_failed};
use crate::error::{Error, ErrorKind, Result};
use crate::id::Id;
use crate::named_runner::NamedRunner;
use crate::resolve::Need;
use crate::spec::{Spec, same_name};

/// What became of the submissions on one cluster.
pub(crate) struct Visit {
    pub runner: String,
    pub trials_stored: u64,
    pub queue: Result<QueueStatus>,
    notes: Vec<Submission>,
}

impl Visit {
    /// The jobs that were submitted there.
    pub fn jobs(&self) -> HashSet<Id> {
        self.notes.iter().flat_map(jobs_of).collect()
    }

    pub fn names(&self, spec: &Spec) -> bool {
        self.notes.iter().any(|note| names(note, spec))
    }
}

/// Stores what the plans' submissions have finished, after ending them if `mode` says so. A note that
/// may have come with someone's files is followed only if the user has named its runner as `trusted`.
pub(crate) fn visit(
    needs: &[Need],
    context: Context<'_>,
    mode: Mode,
    trusted: Option<&str>,
) -> Result<Vec<Visit>> {
    let mut remaining = concerning(needs.iter().map(|need| &need.plan), context.store)?;
    if mode == Mode::Cancel {
        remaining.retain(|note| may_cancel(note, needs));
    }
    remaining.sort_by(|a, b| b.runner.cmp(&a.runner));
    let mut visits = Vec::new();
    // The latest submission to a cluster says how to reach it.
    while let Some(latest) = remaining.pop() {
        let runner = NamedRunner::new(
            latest.runner.clone(),
            latest.config.clone(),
            context.workers,
        )?;
        let mut notes: Vec<_> = remaining
            .extract_if(.., |note| belongs_to(note, &runner))
            .collect();
        let is_trusted =
            !latest.is_foreign || trusted.is_some_and(|name| same_name(name, &runner.name));
        notes.push(latest);
        let mut executor = Executor::new(context, &runner);
        let queue = if is_trusted {
            executor.visit(needs, &notes, mode)
        } else {
            let (name, folder) = (&runner.name, context.store.submissions_folder());
            Err(Error::failed(format!(
                "the notes in {} seem to have been copied here, and they say which programs to start",
                folder.display()
            ))
            .fix(format!("if they are yours, add `--runner {name}`")))
        };
        let queue = match queue {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
            queue => queue,
        };
        visits.push(Visit {
            trials_stored: executor.total(|work| work.trials_run),
            runner: runner.name.clone(),
            queue,
            notes,
        });
    }
    if visits.iter().any(|visit| visit.trials_stored > 0) {
        context.store.tidy()?;
    }
    Ok(visits)
}

/// Another spec's submission is not ended just because it has a job in common with these.
fn may_cancel(note: &Submission, needs: &[Need]) -> bool {
    let is_own = needs.iter().any(|need| was_made_for(note, &need.plan.spec));
    if !is_own {
        let spec = note.specs.first().map_or(&note.spec, |key| &key.path);
        tracing::info!(
            "jobs that were submitted for {spec} go on; `cancel` with that spec ends them"
        );
    }
    is_own
}

impl Executor<'_> {
    fn visit(&mut self, needs: &[Need], notes: &[Submission], mode: Mode) -> Result<QueueStatus> {
        let runner = self.runner;
        let Some(queue) = runner.runner.queue() else {
            return Ok(QueueStatus::default());
        };
        let (follow_ups, arrays): (Vec<_>, Vec<_>) = notes
            .iter()
            .cloned()
            .partition(|note| note.follow_up.is_some());
        let (ledger, mut follow_up) = (ledger([].iter(), self.context.store, runner), None);
        // First, since the end of the arrays would start them.
        for note in &follow_ups {
            let seen = match mode {
                Mode::Cancel => queue.dismiss_follow_up(&ledger, note).map(|()| None),
                _ => queue.look_at_follow_up(&ledger, note),
            };
            follow_up = seen.map_err(runner_failed)?.or(follow_up);
        }
        let assignment = Arc::new(self.assign(needs, &arrays, false)?);
        let mut left = self.run_in_queue(assignment, arrays, mode, &Default::default())?;
        self.store_all_spare_trials(needs)?;
        left.follow_up = follow_up;
        Ok(left)
    }
}
