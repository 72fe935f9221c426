//! Runs jobs as Slurm job arrays, from a login node or through `ssh` to one.
//!
//! Each array is written in a [`Ledger`] before `sbatch` is called, under a name that is also its
//! Slurm job name. So no job id has to be kept, and whatever happens to `sbatch` or to this
//! process, a later one finds the array by that name. Its state comes from `squeue` and its result
//! files alone.

mod array;
mod check;
mod login;
mod missing;
mod pack;
mod round;
mod script;
mod submit;

use std::sync::{Arc, Mutex};

use login::Login;
use missing::MissingTrials;
use round::SlurmRound;

use crate::queue::{Cost, Ledger, Mode, Preview, Queue, Round, Submission};
use crate::remote::{Site, WorkerSetup};
use crate::{Cancel, Event, Finding, Jobs, Runner, RunnerError, SlurmConfig};

const NAME: &str = "Slurm";

#[derive(Clone)]
pub(crate) struct SlurmRunner {
    config: Arc<SlurmConfig>,
    login: Arc<Mutex<Login>>,
}

impl SlurmRunner {
    pub fn new(config: &SlurmConfig, worker: &WorkerSetup) -> Self {
        let mut site = Site::new(&config.access, config.patience(), worker);
        if let Some(login) = &config.login {
            site = site.on(login);
        }
        Self {
            config: Arc::new(config.clone()),
            login: Arc::new(Mutex::new(Login::new(site))),
        }
    }
}

impl Queue for SlurmRunner {
    fn name(&self) -> &'static str {
        NAME
    }

    fn round(
        &self,
        ledger: Ledger,
        earlier: Vec<Submission>,
        mode: Mode,
        cost: Cost,
    ) -> Arc<dyn Round> {
        Arc::new(SlurmRound::new(self, Some(ledger), earlier, mode, cost))
    }

    fn preview(&self, jobs: Jobs, cost: &Cost) -> Preview {
        let work = MissingTrials::new(jobs).outside(std::iter::empty());
        let length = pack::task_length(&self.config, &work, cost);
        let tasks = pack::pack(work, cost, length, self.config.threads());
        let cores = self.config.cores();
        let longest = tasks.iter().map(|task| task.seconds).fold(0.0, f64::max);
        Preview {
            tasks: tasks.len(),
            tasks_at_once: tasks
                .len()
                .min(self.config.max_tasks.map_or(usize::MAX, usize::from)),
            cores,
            task_seconds: longest,
            core_hours: tasks.iter().map(|task| task.seconds).sum::<f64>() * cores as f64 / 3600.0,
            exceeds_time_limit: self
                .config
                .time_limit()
                .is_some_and(|limit| longest > limit),
            script: script::Batch::new(
                &self.config,
                "spinsweep-NAME",
                tasks.len().clamp(1, submit::LARGEST_ARRAY),
                "HASH",
                self.config.access.folder.as_deref().unwrap_or_default(),
            )
            .text(),
        }
    }
}

impl Runner for SlurmRunner {
    fn slots(&self) -> usize {
        self.config.threads()
    }

    /// For a few jobs that nobody will come back for: nothing is left in the queue or in a ledger.
    fn run(
        &self,
        jobs: Jobs,
        emit: &(dyn Fn(Event) + Sync),
        cancel: &Cancel,
    ) -> Result<(), RunnerError> {
        const TRIAL_SECONDS: f64 = 1.0;
        let round = SlurmRound::new(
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

    fn queue(&self) -> Option<&dyn Queue> {
        Some(self)
    }
}
