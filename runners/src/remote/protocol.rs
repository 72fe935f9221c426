//! What a coordinator and a worker say to each other. Paths are below the worker's folder.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use spinsweep_ising::Kinds;

use super::bundle;
use crate::fpga::Board;
use crate::job::{Event, Failure, InstanceSource, Job};
use crate::{FpgaConfig, RunnerError};

/// Rises with every change to the messages or to what they carry.
const PROTOCOL: u32 = 4;
/// Each side speaks at least this often.
pub(crate) const HEARTBEAT: Duration = Duration::from_millis(500);
pub(crate) const FILES: &str = "files";
/// In an array's folder: a line of jobs for each task.
pub(crate) const TASKS: &str = "tasks";

/// The first argument that makes a program act as a worker.
pub(crate) const WORKER_FLAG: &str = "--as-worker";

/// All that must agree between a coordinator and its worker.
pub(crate) fn build(kinds: &Kinds) -> String {
    let kinds = kinds
        .revisions()
        .map(|(name, revision)| format!("{name} {revision}"));
    let (version, kinds) = (
        env!("CARGO_PKG_VERSION"),
        kinds.collect::<Vec<_>>().join(", "),
    );
    format!("{version} (protocol {PROTOCOL}; {kinds})")
}

/// A [`Job`] on its way to a worker, with its solver as a kind's name and a table of settings.
#[derive(Serialize, Deserialize)]
pub(crate) struct SentJob {
    pub tag: usize,
    /// The identity that the coordinator computed.
    pub id: String,
    pub instance: InstanceSource,
    /// The bundle of the solver's files, if it is another program.
    pub program: Option<PathBuf>,
    kind: String,
    revision: u32,
    pub settings: Value,
    seed: u64,
    pub trials: Range<u64>,
}

impl From<&Job> for SentJob {
    fn from(job: &Job) -> Self {
        Self {
            tag: job.tag,
            id: job.id(),
            instance: job.instance.clone(),
            program: None,
            kind: job.solver.kind().into(),
            revision: job.solver.revision(),
            settings: job.solver.all_settings(),
            seed: job.seed,
            trials: job.trials.clone(),
        }
    }
}

impl SentJob {
    /// The files that were sent for it, for a worker that keeps them in `folder`.
    pub fn files(&self, folder: &Path) -> Vec<PathBuf> {
        let paths = self
            .instance
            .path()
            .into_iter()
            .chain(self.program.as_deref());
        paths.map(|path| folder.join(path)).collect()
    }

    /// The job, for a worker that has these `kinds` and keeps its files in `folder`.
    pub fn receive(&self, kinds: &Kinds, folder: &Path) -> Result<Job, String> {
        let (mut instance, mut settings) = (self.instance.clone(), self.settings.clone());
        if let Some(path) = instance.path_mut() {
            *path = folder.join(&path);
        }
        if let Some(program) = &self.program {
            let own = Path::new(settings["folder"].as_str().unwrap_or_default());
            let chosen = bundle::folder_for(&folder.join(program), own, folder)
                .map_err(|error| format!("cannot unpack the solver's files: {error}"))?;
            settings["folder"] = chosen.to_string_lossy().into();
        }
        let Self { kind, revision, .. } = self;
        let solver = kinds.parse(kind, &settings);
        let solver = solver.map_err(|error| error.to_string())?;
        let solver = solver.at_revision(*revision).ok_or_else(|| {
            format!(
                "this worker has no revision {revision} of `{kind}`; build it from the \
                 coordinator's source"
            )
        })?;
        Ok(Job {
            tag: self.tag,
            instance,
            solver,
            seed: self.seed,
            trials: self.trials.clone(),
        })
    }

    /// The news that it cannot run on this machine.
    pub fn failure(&self, message: String) -> Event {
        let failure = Failure {
            trials: self.trials.clone(),
            message,
            stderr: String::new(),
            host: crate::host::name(),
        };
        Event::Failed {
            tag: self.tag,
            failure,
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Request {
    Alive,
    /// Asks for a fresh [`Reply::Hello`].
    Greet,
    /// Before any job: they are to run on this device. Answered by [`Reply::Hello`] or [`Reply::Broken`].
    Drive(FpgaConfig),
    /// The file's bytes follow the line. Answered by [`Reply::Done`].
    Put {
        path: String,
        bytes: u64,
        hash: String,
    },
    /// Removes a folder. Answered by [`Reply::Done`].
    Remove {
        path: String,
    },
    /// Answered by events, and then [`Reply::Ended`].
    Run(SentJob),
    /// The job with this tag is no longer wanted.
    Withdraw(usize),
    /// Runs a program, with no shell.
    Execute {
        words: Vec<String>,
        folder: String,
    },
    /// Asks for the whole lines of each task's results, from an offset.
    Read {
        folder: String,
        offsets: BTreeMap<usize, u64>,
    },
}

#[derive(Serialize, Deserialize)]
#[expect(clippy::large_enum_variant, reason = "nearly all are finished trials")]
pub(crate) enum Reply {
    Hello(Greeting),
    Alive,
    Done(Result<(), String>),
    /// `job` is the identity that the worker computed.
    Event {
        job: String,
        event: Event,
    },
    Ended(usize),
    /// The device can run no job.
    Broken(RunnerError),
    /// This file is gone or was damaged.
    Lacks(String),
    Executed(Executed),
    /// `is_all` is false if there was too much for one reply.
    Read {
        parts: Vec<Part>,
        is_all: bool,
    },
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Greeting {
    pub build: String,
    pub threads: usize,
    pub user: u32,
    /// The clusters that `sbatch` would choose among there, if the environment names any.
    pub clusters: Option<String>,
    pub folder: String,
    /// The files that it has from earlier runs.
    pub files: Vec<String>,
    /// What the board holds, if the worker drives one.
    pub board: Option<Board>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Executed {
    pub exit: Exit,
    pub stdout: String,
    pub stderr: String,
    /// That machine's clock, in seconds since 1970.
    pub now: u64,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Exit {
    Success,
    Failure,
    /// By a signal, or by us for taking too long.
    Killed,
    NotStarted,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Part {
    pub task: usize,
    pub end: u64,
    pub text: String,
}

/// A line of a Slurm task's results.
#[derive(Serialize, Deserialize)]
#[expect(clippy::large_enum_variant, reason = "nearly all are events")]
pub(crate) enum Entry {
    /// A requeued task starts more than once.
    Start {
        host: String,
    },
    Began {
        job: String,
    },
    Event {
        job: String,
        event: Event,
    },
    /// Nothing follows, unless the task is requeued. `is_whole` is false if it was told to stop.
    End {
        is_whole: bool,
    },
}

pub(crate) fn results_file(task: impl std::fmt::Display) -> String {
    format!("{task}.out")
}
