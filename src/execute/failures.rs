//! The jobs that have failed in this run: logged, told to the observer, and noted in the store.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use spinsweep_runners::{Failure, Loaded};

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
    /// Those of solvers that do not repeat or do not vary.
    flawed: HashSet<String>,
    /// Not yet in the store, and when the first of them failed.
    unnoted: Vec<FailedJob>,
    unnoted_since: Option<Instant>,
}

impl Failures {
    pub fn contains(&self, job: Id) -> bool {
        self.jobs.contains(&job)
    }

    pub fn count(&self) -> u64 {
        self.jobs.len() as u64
    }

    /// Says at once what a Python solver's process has found wrong with it, since a run can be long.
    pub fn warn_of_flaw(&mut self, label: &str, loaded: Option<&str>) {
        if let Some(flaw) = loaded.and_then(|loaded| Loaded::parse(loaded)?.flaw)
            && self.flawed.insert(label.into())
        {
            tracing::warn!("{}", flaw.describe(label));
        }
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
        let note = FailedJob {
            job: plan.job_id(cell),
            trials: failure.trials,
            runner: runner.into(),
            host: failure.host,
            message: failure.message,
            stderr: failure.stderr,
            time: now(),
        };
        if !self.contains(note.job) {
            self.unnoted_since.get_or_insert_with(Instant::now);
            self.unnoted.push(note.clone());
        }
        self.add_noted(plan, cell, note, observer)
    }

    /// The same for a failure that is already noted in the store.
    pub fn add_noted(
        &mut self,
        plan: &Plan,
        cell: CellIndex,
        note: FailedJob,
        observer: &dyn Observer,
    ) -> bool {
        if !self.jobs.insert(note.job) {
            return false;
        }
        let (message, stderr, host) = (note.message, note.stderr, note.host);
        let configuration = plan.configuration(cell);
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
            message,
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
