//! An entry of `runners.toml`. A new runner is a kind here and an arm in [`RunnerConfig::open`].

use std::collections::BTreeMap;
use std::fmt;
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::fpga::{self, FpgaRunner};
use crate::slurm::{self, SlurmRunner};
use crate::ssh::SshRunner;
use crate::{CpuRunner, Runner, RunnerError};

const MOST_THREADS: usize = 4096;

/// What kind of place a runner is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum RunnerKind {
    /// This machine's cores.
    #[default]
    Cpu,
    /// Hosts that `ssh` reaches.
    Ssh,
    /// A Slurm cluster.
    Slurm,
    /// An FPGA core, on a board or simulated.
    Fpga,
}

impl RunnerKind {
    fn name_and_keys(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Cpu => ("cpu", &[]),
            Self::Fpga => ("fpga", &["device", "lanes", "clock-mhz", "baud", "timeout"]),
            Self::Ssh => (
                "ssh",
                &["hosts", "ssh-config", "folder", "worker", "timeout"],
            ),
            Self::Slurm => (
                "slurm",
                &[
                    "login",
                    "ssh-config",
                    "folder",
                    "worker",
                    "timeout",
                    "partition",
                    "account",
                    "time",
                    "cores",
                    "memory",
                    "options",
                    "task-seconds",
                    "max-tasks",
                    "poll",
                ],
            ),
        }
    }
}

/// One named runner.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct RunnerConfig {
    pub kind: RunnerKind,
    /// Trials to run at once on each machine or in each task; all its cores if left out.
    pub threads: Option<NonZeroUsize>,
    /// The machines, each as `ssh` accepts it.
    pub hosts: Option<Vec<String>>,
    /// The login node; left out if `sbatch` is on this machine.
    pub login: Option<String>,
    /// A file for `ssh -F`.
    pub ssh_config: Option<PathBuf>,
    /// Where the worker and its files are kept, from the home folder there.
    pub folder: Option<String>,
    /// A worker to send instead of the one beside `spinsweep`.
    pub worker: Option<WorkerChoice>,
    /// Seconds to wait for a silent machine or board, or for a late result file.
    pub timeout: Option<f64>,
    /// For `sbatch --partition`.
    pub partition: Option<Word>,
    /// For `sbatch --account`.
    pub account: Option<Word>,
    /// Each task's time limit, for `sbatch --time`.
    pub time: Option<Word>,
    /// Each task's cores, for `sbatch --cpus-per-task`.
    pub cores: Option<NonZeroUsize>,
    /// Each task's memory, for `sbatch --mem`.
    pub memory: Option<Word>,
    /// Further options of `sbatch`, each as `--name=value`.
    pub options: Option<Vec<String>>,
    /// How long a task should take.
    pub task_seconds: Option<f64>,
    /// The most tasks to have in the queue at once.
    pub max_tasks: Option<NonZeroUsize>,
    /// The fewest seconds between two calls of `squeue`.
    pub poll: Option<f64>,
    /// `sim`, `model`, or the path of a serial port or a UIO device.
    pub device: Option<String>,
    /// The couplings that a simulated or modelled core reads in a clock.
    pub lanes: Option<usize>,
    /// The core's clock, in place of the one that it was built for.
    pub clock_mhz: Option<f64>,
    /// The serial port's speed.
    pub baud: Option<NonZeroU32>,
}

/// One worker for all hosts, or one for each architecture as `uname -m` names it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "expected a path, or a table of paths by architecture"
)]
pub enum WorkerChoice {
    One(PathBuf),
    ByArchitecture(BTreeMap<String, PathBuf>),
}

/// A value that Slurm interprets.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected text in quotes, or a whole number")]
pub enum Word {
    Text(String),
    Number(u64),
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => text.fmt(f),
            Self::Number(number) => number.fmt(f),
        }
    }
}

/// A key whose value cannot work.
#[derive(Debug)]
pub struct ConfigError {
    pub key: String,
    pub problem: String,
    pub fix: String,
}

impl ConfigError {
    pub(crate) fn new(key: &str, problem: impl Into<String>, fix: impl Into<String>) -> Self {
        Self {
            key: key.into(),
            problem: problem.into(),
            fix: fix.into(),
        }
    }
}

impl RunnerConfig {
    /// Makes no connection: a runner does that when it first has work.
    pub fn open(&self) -> Result<Box<dyn Runner>, RunnerError> {
        self.validate().map_err(|error| {
            RunnerError::new(format!("`{}`: {}", error.key, error.problem), error.fix)
        })?;
        Ok(match self.kind {
            RunnerKind::Cpu => Box::new(CpuRunner::new(self.threads)?),
            RunnerKind::Ssh => Box::new(SshRunner::new(self)),
            RunnerKind::Fpga => Box::new(FpgaRunner::new(self)?),
            RunnerKind::Slurm => Box::new(SlurmRunner::new(self)),
        })
    }

    /// The keys that name files on this machine.
    pub fn paths_mut(&mut self) -> Vec<(&'static str, &mut PathBuf)> {
        let mut paths = Vec::new();
        paths.extend(self.ssh_config.as_mut().map(|path| ("ssh-config", path)));
        match &mut self.worker {
            Some(WorkerChoice::One(path)) => paths.push(("worker", path)),
            Some(WorkerChoice::ByArchitecture(table)) => {
                paths.extend(table.values_mut().map(|path| ("worker", path)));
            }
            None => {}
        }
        paths
    }

    pub fn validate(&self) -> Result<(), ConfigError> {
        self.validate_keys()?;
        if self.kind == RunnerKind::Ssh && self.hosts.as_ref().is_none_or(Vec::is_empty) {
            let fix = "add `hosts = [\"node1\", \"node2\"]`";
            return Err(ConfigError::new("hosts", "no host is named", fix));
        }
        let hosts = self.hosts.as_deref().unwrap_or_default();
        for (position, host) in hosts.iter().enumerate() {
            validate_host("hosts", host)?;
            if hosts[..position].contains(host) {
                let fix = "name it once; `threads` sets how many trials it runs at a time";
                return Err(ConfigError::new(
                    "hosts",
                    format!("`{host}` is named twice"),
                    fix,
                ));
            }
        }
        self.login
            .iter()
            .try_for_each(|host| validate_host("login", host))?;
        if self
            .folder
            .as_ref()
            .is_some_and(|folder| folder.is_empty() || folder.contains(char::is_control))
        {
            return Err(ConfigError::new(
                "folder",
                "this is empty or has a control character",
                "name a folder",
            ));
        }
        // A worker is silent for half a second between its heartbeats.
        let least_timeout = if self.kind == RunnerKind::Fpga {
            0.01
        } else {
            2.0
        };
        for (key, seconds, least) in [
            ("timeout", self.timeout, least_timeout),
            ("poll", self.poll, 1.0),
            ("task-seconds", self.task_seconds, 0.001),
        ] {
            if seconds.is_some_and(|seconds| !(least..=1e7).contains(&seconds)) {
                let fix = format!("give seconds, from {least} to 10,000,000");
                return Err(ConfigError::new(key, "this is out of range", fix));
            }
        }
        for (key, count) in [("threads", self.threads), ("cores", self.cores)] {
            if count.is_some_and(|count| count.get() > MOST_THREADS) {
                return Err(ConfigError::new(
                    key,
                    "this is out of range",
                    format!("give at most {MOST_THREADS}"),
                ));
            }
        }
        match self.kind {
            RunnerKind::Fpga => fpga::validate(self),
            _ => slurm::validate(self),
        }
    }

    fn validate_keys(&self) -> Result<(), ConfigError> {
        let (kind, own) = self.kind.name_and_keys();
        let keys = serde_json::to_value(self).unwrap_or_default();
        let mut given = keys
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(_, value)| !value.is_null());
        match given.find(|(key, _)| !["kind", "threads"].iter().chain(own).any(|own| own == key)) {
            Some((key, _)) => Err(ConfigError::new(
                key,
                format!("a runner of kind `{kind}` has no use for this key"),
                "remove it, or change `kind`",
            )),
            None => Ok(()),
        }
    }

    pub(crate) fn patience(&self) -> Duration {
        let usual = match self.kind {
            // An NFS client may show a stale folder or file size for a minute.
            RunnerKind::Slurm => 90.0,
            RunnerKind::Fpga => 2.0,
            _ => 30.0,
        };
        Duration::from_secs_f64(self.timeout.unwrap_or(usual))
    }
}

/// `ssh` hands the name to a shell if the user's config has `ProxyCommand … %h`.
fn validate_host(key: &str, host: &str) -> Result<(), ConfigError> {
    let is_plain =
        |character: char| character.is_alphanumeric() || "._-@:/[]%+".contains(character);
    if host.is_empty()
        || host.split(['@', '/']).any(|part| part.starts_with('-'))
        || !host.chars().all(is_plain)
    {
        return Err(ConfigError::new(
            key,
            format!("`{host}` is not a host name"),
            "write `host`, `user@host` or `ssh://user@host:port`, and put options in the ssh \
             config",
        ));
    }
    Ok(())
}
