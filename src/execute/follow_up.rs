//! Lets a detached study go through its waves by itself: after each, a job in the queue runs the
//! same command again.

use std::ffi::OsString;
use std::sync::Arc;

use spinsweep_runners::queue::{
    FOLLOW_UP_VARIABLE, FollowUp, Ledger, NextCommand, QueueStatus, Submission,
};

use super::submissions::{belongs_to, ledger};
use super::{Executor, runner_failed};
use crate::error::{Error, IoContext, Result};
use crate::plan::Plan;
use crate::resolve::Need;
use crate::store::{Store, now};

/// Tasks that die without a word would otherwise be submitted for ever.
const MOST_IDLE_WAVES: u32 = 2;

/// The note of the follow-up job that this process is, if it is one.
pub(crate) fn own_note(store: &Store) -> Option<Submission> {
    let name = std::env::var(FOLLOW_UP_VARIABLE).ok()?;
    let mut notes = Ledger::read(&store.submissions_folder()).into_iter();
    notes.find(|note| note.name == name)
}

impl Executor<'_> {
    /// Ends the follow-up jobs whose specs are all among these, since this command does their work.
    pub fn take_over(&self, plans: &[Arc<Plan>], own: Option<&Submission>) -> Result<()> {
        let ledger = ledger(plans.iter(), self.context.store, self.runner);
        let is_replaced = |note: &&Submission| {
            note.follow_up.is_some()
                && belongs_to(note, self.runner)
                && own.is_none_or(|own| own.name != note.name)
                && note.specs.iter().all(|spec| ledger.specs.contains(spec))
        };
        let notes = Ledger::read(&ledger.folder);
        notes
            .iter()
            .filter(is_replaced)
            .try_for_each(|note| self.dismiss(note))
    }

    pub fn dismiss(&self, note: &Submission) -> Result<()> {
        let ledger = ledger([].iter(), self.context.store, self.runner);
        let mut queue = self.runner.runner.queue().into_iter();
        queue.try_for_each(|queue| {
            queue
                .dismiss_follow_up(&ledger, note)
                .map_err(runner_failed)
        })
    }

    /// Has `words` run once the work that is `left` of the `awaited` plans has ended. `all` are the
    /// plans of the whole study.
    pub fn follow_up(
        &self,
        all: &[Arc<Plan>],
        awaited: &[Need],
        left: &mut QueueStatus,
        words: Vec<OsString>,
        own: Option<&Submission>,
    ) -> Result<()> {
        let (store, queue) = (self.context.store, self.runner.runner.queue());
        let ledger = ledger(all.iter(), store, self.runner);
        let Some(queue) = queue.filter(|queue| queue.can_follow_up()) else {
            return Ok(());
        };
        if own.is_some_and(|own| ledger.is_cancelled(&own.name)) {
            return Ok(());
        }
        let mut hasher = blake3::Hasher::new();
        for (plan, demand) in self.assign(awaited, &[], false)?.iter() {
            hasher.update(format!("{} {:?}", plan.job_id(demand.cell), demand.trials).as_bytes());
        }
        let (awaited, before) = (
            hasher.finalize().to_string(),
            own.and_then(|own| own.follow_up.as_ref()),
        );
        let state = FollowUp {
            since: before.map_or_else(now, |before| before.since),
            idle_rounds: before
                .filter(|before| before.awaited == awaited)
                .map_or(0, |before| before.idle_rounds + 1),
            awaited,
        };
        if state.idle_rounds >= MOST_IDLE_WAVES {
            return Err(Error::failed(format!(
                "{MOST_IDLE_WAVES} waves in a row finished no trial, so no further one will start by itself"
            ))
            .fix("run without --detach to see why the tasks end"));
        }
        let folder = std::env::current_dir().cannot("find", ".".as_ref())?;
        let command = NextCommand {
            words,
            log: folder.join(store.follow_up_log()),
            folder,
        };
        match queue.follow_up(&ledger, left, state, &command) {
            Ok(id) => left.follow_up = Some(id),
            // The wave itself is submitted, and the user can start the next.
            Err(error) => {
                tracing::warn!("the next wave will not start by itself: {}", error.problem)
            }
        }
        Ok(())
    }
}
