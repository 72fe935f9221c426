//! Jobs, and the places where they run.
//!
//! A [`Runner`] takes [`Job`]s and emits [`Event`]s. It never prints and knows nothing of specs or
//! stores. [`RunnerConfig::open`] makes one from an entry of `runners.toml`. Runners that use other
//! machines send a [`worker`] there, and those with a batch system are also a [`queue::Queue`].
//!
//! This crate is a part of `spinsweep` and has no stable interface of its own.

mod check;
mod command;
mod config;
#[cfg(test)]
mod conformance;
mod cpu;
mod engine;
mod fpga;
mod host;
mod installation;
mod job;
mod open;
mod process;
pub mod queue;
mod remote;
mod slurm;
mod ssh;
mod trials;
mod weak_cache;
pub mod worker;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use check::Finding;
pub use command::files::ProgramFiles;
pub use command::{
    Flaw, Loaded, PythonSolver, batch_of, is_in_python, output_of, run_inside_python,
    with_line_endings, without_content,
};
pub use config::{CpuConfig, FpgaConfig, RunnerConfig, SlurmConfig, SshConfig};
pub use cpu::CpuRunner;
pub use host::name as host_name;
pub use installation::Installation;
pub use job::{Clock, Event, Failure, InstanceSource, Job, Jobs, Outcome, job_id};
pub use remote::WorkerSetup;
use spinsweep_ising::{Kinds, Recorded, Solver};
pub use trials::{Trials, sum_if_known};

/// Every kind of solver that spinsweep comes with.
pub fn standard_kinds() -> Kinds {
    let mut kinds = Kinds::built_in();
    kinds
        .register::<command::Command>("command")
        .and_then(|()| spinsweep_hw_models::register(&mut kinds))
        .and_then(|()| kinds.register::<Recorded>(Recorded::KIND))
        .expect("our own kinds have sound names and keys");
    kinds
}

/// Takes a runner's events, from any of its threads.
pub type Emit<'a> = &'a (dyn Fn(Event) + Sync);

/// A place where jobs run.
pub trait Runner: Send + Sync {
    /// How many jobs run at once.
    fn slots(&self) -> usize;

    /// Whether it can run jobs of this solver at all.
    fn takes(&self, _solver: &Solver) -> bool {
        true
    }

    /// Jobs should be cut only at multiples of this many trials, since fewer take as long.
    fn whole_batch(&self) -> u64 {
        1
    }

    /// Runs `jobs` until they end or `cancel` is set. Unless it is cancelled, every trial is
    /// reported in one event, finished or failed. Events come in any order, even those of one job.
    /// A job that fails does not stop the others.
    fn run(&self, jobs: Jobs, emit: Emit, cancel: &Cancel) -> Result<(), RunnerError>;

    /// Tests the set-up, and says what to mend.
    fn check(&self) -> Vec<Finding> {
        vec![check::probe(&check::test_job(), "this machine", self, None)]
    }

    /// The batch system behind this runner, if its work can outlive this process.
    fn queue(&self) -> Option<&dyn queue::Queue> {
        None
    }
}

/// The runner itself cannot work, whatever the job.
#[derive(Clone, Debug, thiserror::Error, serde::Serialize, serde::Deserialize)]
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

    /// The same error, as one that a worker met on `host`.
    pub(crate) fn on(self, host: &str) -> Self {
        Self::new(format!("on {host}: {}", self.problem), self.fix)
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
