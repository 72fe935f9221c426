//! A run that leaves its work in a queue, for a later command to take up.

use std::ffi::OsString;
use std::sync::Arc;

use spinsweep_runners::queue::Submission;

use crate::error::Result;
use crate::execute::{Executor, Left};
use crate::plan::Plan;
use crate::resolve::{Entry, Need};

#[derive(Clone, Default)]
pub(crate) struct Detach {
    /// The command that repeats it, if there is one.
    pub again: Option<Vec<OsString>>,
}

impl Detach {
    /// Arranges for the next wave, and notes for each spec what it waits for. `own_note` is the
    /// follow-up job that this process is, if it is one.
    pub(super) fn leave(
        &self,
        executor: &mut Executor,
        written: &[Arc<Plan>],
        entries: &[Entry],
        mut left: Left,
        own_note: Option<&Submission>,
    ) -> Result<()> {
        let needs_waves = written.iter().any(|plan| plan.needs_waves());
        if let Some(words) = self.again.clone().filter(|_| needs_waves) {
            executor.follow_up(written, &left.needs, &mut left.queue, words, own_note)?;
        }
        for entry in entries {
            let is_own = |need: &Need| Arc::ptr_eq(&need.plan.spec, &entry.plan.spec);
            let waits = !entry.has_all_solvers || left.needs.iter().any(is_own);
            executor.account(&entry.plan).queue = waits.then(|| left.queue.clone());
        }
        Ok(())
    }
}
