//! The jobs that have failed in this run: logged, told to the observer, and noted in the store.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use spinsweep_runners::Failure;

use crate::error::Result;
use crate::event::{Event, Observer};
use crate::id::Id;
use crate::plan::{CellIndex, Plan};
use crate::store::{FailedJob, Store, now};

const MOST_LOGGED: u64 = 10;
const NOTE_EVERY: Duration = Duration::from_secs(30);

#[derive(Default)]
pub(super) struct Failures {
    jobs: HashSet<Id>,
    logged: u64,
    /// The labels of optional solvers that have failed.
    left_out: HashSet<String>,
    /// Not yet in the store, and when the first of them failed.
    unnoted: Vec<FailedJob>,
    unnoted_since: Option<Instant>,
}

impl Failures {
    pub fn contains(&self, job: Id) -> bool {
        self.jobs.contains(&job)
    }

    /// Keeps the first failure of each job. Returns whether it counts against the run, which that
    /// of an optional solver does not.
    pub fn add(
        &mut self,
        plan: &Plan,
        cell: CellIndex,
        failure: Failure,
        runner: &str,
        observer: &dyn Observer,
    ) -> bool {
        let (job, configuration) = (plan.job_id(cell), plan.configuration(cell));
        if !self.jobs.insert(job) {
            return false;
        }
        let Failure {
            trials,
            message,
            stderr,
            host,
        } = failure;
        if configuration.is_optional {
            if self.left_out.insert(configuration.label.clone()) {
                let label = &configuration.label;
                tracing::warn!("{label} is optional, and is left out where it fails: {message}");
            }
        } else if self.logged < MOST_LOGGED {
            self.logged += 1;
            let lines: Vec<_> = stderr.lines().map(|line| format!("\n  | {line}")).collect();
            let last_lines = lines[lines.len().saturating_sub(5)..].concat();
            tracing::error!(
                "{} failed on {host}: {message}{last_lines}",
                plan.describe(cell)
            );
        }
        observer.notify(&Event::JobFailed {
            job: plan.describe(cell),
            message: message.clone(),
        });
        self.unnoted_since.get_or_insert_with(Instant::now);
        self.unnoted.push(FailedJob {
            job,
            trials,
            runner: runner.into(),
            host,
            message,
            stderr,
            time: now(),
        });
        !configuration.is_optional
    }

    /// Lets `status` see the failures of a long wave before it ends.
    pub fn note_if_due(&mut self, store: &Store) -> Result<()> {
        if self
            .unnoted_since
            .is_some_and(|since| since.elapsed() >= NOTE_EVERY)
        {
            self.note(store)?;
            store.tidy_failures()?;
        }
        Ok(())
    }

    pub fn note(&mut self, store: &Store) -> Result<()> {
        self.unnoted_since = None;
        store.note_failures(&std::mem::take(&mut self.unnoted))
    }
}
