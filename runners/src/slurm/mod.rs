//! Runs jobs as Slurm job arrays, from a login node or through `ssh` to one.
//!
//! Each array is written in a [`Ledger`] before `sbatch` is called, under a name that is also its
//! Slurm job name. So no job id has to be kept, and whatever happens to `sbatch` or to this
//! process, a later one finds the array by that name. Its state comes from `squeue` and its result
//! files alone.

mod array;
mod check;
mod ledger;
mod login;
mod pack;
mod round;
mod script;
mod submit;
mod wanted;

use std::sync::{Arc, Mutex};

pub use ledger::{Ledger, Span, Submission};
use login::Login;
pub use round::{Mode, Queue, Round};
pub(crate) use script::validate;
use serde::Serialize;
use wanted::Wanted;

use crate::remote::Site;
use crate::{Cancel, Event, Finding, Jobs, Runner, RunnerConfig, RunnerError};

/// The seconds that one trial of the job with a given tag takes on one core.
pub type Cost = Box<dyn Fn(usize) -> f64 + Send + Sync>;

#[derive(Clone)]
pub struct SlurmRunner {
    config: Arc<RunnerConfig>,
    login: Arc<Mutex<Login>>,
}

/// What a run would submit.
#[derive(Serialize)]
pub struct Preview {
    pub tasks: usize,
    pub cores: usize,
    /// Of the longest task.
    pub task_seconds: f64,
    /// With each task charged for all its cores.
    pub core_hours: f64,
    pub exceeds_time_limit: bool,
    pub script: String,
}

impl SlurmRunner {
    pub(crate) fn new(config: &RunnerConfig) -> Self {
        Self {
            config: Arc::new(config.clone()),
            login: Arc::new(Mutex::new(Login::new(Site::new(config)))),
        }
    }

    /// Packs `jobs` without contacting the cluster.
    pub fn preview(&self, jobs: Jobs, cost: &Cost) -> Preview {
        let wanted = Wanted::new(jobs);
        let work = wanted.outside(std::iter::empty());
        let length = pack::task_length(&self.config, &work, cost);
        let tasks = pack::pack(work, cost, length, script::threads(&self.config));
        let cores = script::cores(&self.config);
        let longest = tasks.iter().map(|task| task.seconds).fold(0.0, f64::max);
        Preview {
            tasks: tasks.len(),
            cores,
            task_seconds: longest,
            core_hours: tasks.iter().map(|task| task.seconds).sum::<f64>() * cores as f64 / 3600.0,
            exceeds_time_limit: script::time_limit(&self.config)
                .is_some_and(|limit| longest > limit),
            script: script::Batch::new(
                &self.config,
                "spinsweep-NAME",
                tasks.len().clamp(1, submit::LARGEST_ARRAY),
                "HASH",
                self.config.folder.as_deref().unwrap_or_default(),
            )
            .text(),
        }
    }
}

impl Runner for SlurmRunner {
    fn slots(&self) -> usize {
        script::threads(&self.config)
    }

    /// For a few jobs that nobody will come back for: nothing is left in the queue or in a ledger.
    fn run(
        &self,
        jobs: Jobs,
        emit: &(dyn Fn(Event) + Sync),
        cancel: &Cancel,
    ) -> Result<(), RunnerError> {
        const TRIAL_SECONDS: f64 = 1.0;
        let round = Round::new(
            self,
            None,
            Vec::new(),
            Mode::Wait,
            Box::new(|_| TRIAL_SECONDS),
        );
        let ran = round.run(jobs, emit, cancel);
        let cleared = round.finish(&|_| true);
        ran.and(cleared.map(drop))
    }

    fn check(&self) -> Vec<Finding> {
        check::findings(self)
    }

    fn as_slurm(&self) -> Option<&SlurmRunner> {
        Some(self)
    }
}
