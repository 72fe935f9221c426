//! Runs jobs as Slurm job arrays, from a login node or through `ssh` to one.
//!
//! Each array is written in a [`Ledger`] before `sbatch` is called, under a name that is also its
//! Slurm job name. So no job id has to be kept, and whatever happens to `sbatch` or to this
//! process, a later one finds the array by that name. Its state comes from `squeue` and its result
//! files alone.

mod array;
mod check;
mod cores;
mod follow_up;
mod login;
mod missing;
mod pack;
mod pending;
mod script;
mod submit;
mod wave;

use std::sync::{Arc, Mutex, OnceLock};

use login::Login;
use missing::MissingTrials;
use wave::SlurmWave;

use crate::queue::{Cost, Ledger, Mode, Preview, Queue, Submission, Wave};
use crate::remote::{Site, WorkerSetup};
use crate::{Cancel, Emit, Finding, Jobs, Runner, RunnerError, SlurmConfig, lock};

const NAME: &str = "Slurm";

#[derive(Clone)]
pub(crate) struct SlurmRunner {
    config: Arc<SlurmConfig>,
    login: Arc<Mutex<Login>>,
    allocated_cores: Arc<OnceLock<usize>>,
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
            allocated_cores: Arc::default(),
        }
    }

    /// The cores that each task will be given, which is more than it asks for on whole nodes.
    fn allocated_cores(&self, login: &mut Login) -> usize {
        *self.allocated_cores.get_or_init(|| {
            cores::of_each_task(login, &self.config).unwrap_or_else(|error| {
                if self.asks_for_whole_nodes() {
                    tracing::warn!(
                        "cannot learn the size of a node, so `cores` is taken for it: {}",
                        error.problem
                    );
                }
                self.config.cores()
            })
        })
    }

    /// The same, without contacting the cluster unless the user asks for whole nodes.
    fn expected_cores(&self) -> usize {
        if self.asks_for_whole_nodes() || self.allocated_cores.get().is_some() {
            self.allocated_cores(&mut lock(&self.login))
        } else {
            self.config.cores()
        }
    }

    fn asks_for_whole_nodes(&self) -> bool {
        self.config.is_exclusive() || self.whole_nodes_by_variable().is_some()
    }

    /// The value of `SBATCH_EXCLUSIVE`, if `sbatch` has our variables and this one asks for whole nodes.
    fn whole_nodes_by_variable(&self) -> Option<String> {
        let value = std::env::var(cores::EXCLUSIVE_VARIABLE).ok()?;
        (self.config.login.is_none() && cores::asks_for_whole_nodes(&value)).then_some(value)
    }

    /// The trials that a task with so many cores runs at once.
    fn threads(&self, cores: usize) -> usize {
        self.config.threads.map_or(cores, usize::from)
    }
}

impl Queue for SlurmRunner {
    fn name(&self) -> &'static str {
        NAME
    }

    fn wave(
        &self,
        ledger: Ledger,
        earlier: Vec<Submission>,
        mode: Mode,
        cost: Cost,
    ) -> Arc<dyn Wave> {
        Arc::new(SlurmWave::new(self, Some(ledger), earlier, mode, cost))
    }

    fn preview(&self, jobs: Jobs, cost: &Cost) -> Preview {
        let work = MissingTrials::new(jobs).outside(std::iter::empty());
        let cores = self.expected_cores();
        let threads = self.threads(cores);
        let length = pack::task_length(&self.config, &work, cost, threads);
        let tasks = pack::pack(work, cost, length, threads);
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
        self.threads(self.expected_cores())
    }

    /// For a few jobs that nobody will come back for: nothing is left in the queue or in a ledger.
    fn run(&self, jobs: Jobs, emit: Emit, cancel: &Cancel) -> Result<(), RunnerError> {
        const TRIAL_SECONDS: f64 = 1.0;
        let cost = Box::new(|_| TRIAL_SECONDS);
        let wave = SlurmWave::new(self, None, Vec::new(), Mode::Wait, cost);
        let ran = wave.run(jobs, emit, cancel);
        let cleared = wave.finish(&|_| true, false);
        ran.and(cleared.map(drop))
    }

    fn check(&self) -> Vec<Finding> {
        check::findings(self)
    }

    fn queue(&self) -> Option<&dyn Queue> {
        Some(self)
    }
}
