//! Jobs, and the places where they run.
//!
//! A [`Runner`] takes [`Job`]s and emits [`Event`]s. It never prints and knows nothing of specs or
//! stores. Jobs and events can be serialised, so that they can cross to another machine.
//!
//! This crate is a part of `spinsweep` and has no stable interface of its own.

mod check;
mod config;
#[cfg(test)]
mod conformance;
mod cpu;
mod engine;
mod fpga;
mod host;
mod job;
mod process;
mod remote;
mod shared;
pub mod slurm;
mod ssh;
pub mod worker;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use check::Finding;
pub use config::{ConfigError, RunnerConfig, RunnerKind};
pub use cpu::CpuRunner;
pub use job::{Event, Failure, InstanceSource, Job, Outcome, job_id};
use spinsweep_ising::{Solver, TimeSource};

/// Jobs are made as they are taken, so a runner holds only those in hand.
/// Those of one instance come together.
pub type Jobs = Box<dyn Iterator<Item = Job> + Send>;

/// A place where jobs run.
pub trait Runner: Send + Sync {
    /// How many jobs run at once.
    fn slots(&self) -> usize;

    /// Whether it can run jobs of this solver at all.
    fn takes(&self, _solver: &Solver) -> bool {
        true
    }

    /// Runs `jobs` until they end or `cancel` is set. Unless it is cancelled, every trial is
    /// reported in one event, finished or failed. Events come in any order, even those of one job.
    /// A job that fails does not stop the others.
    fn run(
        &self,
        jobs: Jobs,
        emit: &(dyn Fn(Event) + Sync),
        cancel: &Cancel,
    ) -> Result<(), RunnerError>;

    /// Tests the set-up, and says what to mend.
    fn check(&self) -> Vec<Finding> {
        vec![check::probe("this machine", self, None)]
    }

    /// The runner as a queue, whose work outlives this process.
    fn as_slurm(&self) -> Option<&slurm::SlurmRunner> {
        None
    }
}

/// The runner itself cannot work, whatever the job.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{problem}; {fix}")]
pub struct RunnerError {
    pub problem: String,
    pub fix: String,
}

impl RunnerError {
    pub(crate) fn new(problem: impl Into<String>, fix: impl Into<String>) -> Self {
        Self {
            problem: problem.into(),
            fix: fix.into(),
        }
    }
}

/// A panic in one thread is reported there, and must not spread to those that share its lock.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Asks a runner to report what it has finished and start nothing more.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
