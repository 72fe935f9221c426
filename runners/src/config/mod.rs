//! An entry of `runners.toml`. Each kind of runner has a type of its own for its keys.

mod access;
mod fpga;
mod slurm;
mod ssh;

use std::num::NonZeroUsize;
use std::path::PathBuf;

pub(crate) use access::{Access, WorkerChoice};
pub(crate) use fpga::DeviceKind;
pub use fpga::FpgaConfig;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
pub use slurm::SlurmConfig;
use spinsweep_ising::SettingError;
use spinsweep_ising::parts::Keys;
use spinsweep_ising::setting::read;
pub use ssh::SshConfig;
pub(crate) use ssh::USUAL_PATIENCE;

const MOST_THREADS: usize = 4096;

/// One named runner. Read a user's entry with [`RunnerConfig::from_keys`], which checks it.
/// Deserialising is for submission notes, and passes over the keys of other kinds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum RunnerConfig {
    /// This machine's cores.
    Cpu(CpuConfig),
    /// Hosts that `ssh` reaches.
    Ssh(SshConfig),
    /// A Slurm cluster.
    Slurm(Box<SlurmConfig>),
    /// An FPGA core, on a board or simulated.
    Fpga(FpgaConfig),
}

/// The keys of a runner of kind `cpu`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct CpuConfig {
    /// Trials to run at once; one for each core if left out.
    pub threads: Option<NonZeroUsize>,
}

impl Default for RunnerConfig {
    fn default() -> Self {
        Self::Cpu(CpuConfig::default())
    }
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    Cpu,
    Ssh,
    Slurm,
    Fpga,
}

impl Kind {
    const ALL: [Self; 4] = [Self::Cpu, Self::Ssh, Self::Slurm, Self::Fpga];

    fn name_and_keys(self) -> (&'static str, Keys) {
        match self {
            Self::Cpu => ("cpu", Keys::of::<CpuConfig>()),
            Self::Ssh => ("ssh", Keys::of::<SshConfig>()),
            Self::Slurm => ("slurm", Keys::of::<SlurmConfig>()),
            Self::Fpga => ("fpga", Keys::of::<FpgaConfig>()),
        }
    }

    fn check_key(self, key: &str) -> Result<(), SettingError> {
        let (name, own) = self.name_and_keys();
        if key == "kind" || own.has(key) {
            Ok(())
        } else if !own.has(&format!("{key}s"))
            && Self::ALL.iter().any(|kind| kind.name_and_keys().1.has(key))
        {
            let problem = format!("a runner of kind `{name}` has no use for this key");
            Err(SettingError::new(
                key,
                problem,
                "remove it, or change `kind`",
            ))
        } else {
            Err(own.refuse(key))
        }
    }
}

impl RunnerConfig {
    /// Reads and checks the table of one runner, with its `kind`. An error names the key at fault.
    pub fn from_keys(keys: &Value) -> Result<Self, SettingError> {
        #[derive(Deserialize)]
        struct Entry {
            kind: Kind,
        }
        let Entry { kind } = read(keys)?;
        for (key, _) in keys.as_object().into_iter().flatten() {
            kind.check_key(key)?;
        }
        // serde does not say which key of a flattened struct is at fault, so those are read first.
        read::<Access>(keys)?;
        let config = match kind {
            Kind::Cpu => Self::Cpu(read(keys)?),
            Kind::Ssh => Self::Ssh(read(keys)?),
            Kind::Slurm => Self::Slurm(read(keys)?),
            Kind::Fpga => Self::Fpga(read(keys)?),
        };
        config.validate().map(|()| config)
    }

    pub(crate) fn validate(&self) -> Result<(), SettingError> {
        check_count("threads", self.threads())?;
        match self {
            Self::Cpu(_) => Ok(()),
            Self::Ssh(config) => config.validate(),
            Self::Slurm(config) => config.validate(),
            Self::Fpga(config) => config.validate(),
        }
    }

    /// The trials to run at once on each machine or in each task, if the entry says.
    pub fn threads(&self) -> Option<NonZeroUsize> {
        match self {
            Self::Cpu(config) => config.threads,
            Self::Ssh(config) => config.threads,
            Self::Slurm(config) => config.threads,
            Self::Fpga(config) => config.threads,
        }
    }

    /// Replaces the key `threads`.
    pub fn set_threads(&mut self, threads: NonZeroUsize) {
        *match self {
            Self::Cpu(config) => &mut config.threads,
            Self::Ssh(config) => &mut config.threads,
            Self::Slurm(config) => &mut config.threads,
            Self::Fpga(config) => &mut config.threads,
        } = Some(threads);
    }

    /// Whether the trials run on this machine's cores, so that more threads than cores gain nothing.
    pub fn is_cpu(&self) -> bool {
        matches!(self, Self::Cpu(_))
    }

    /// The keys that name files on this machine.
    pub fn paths_mut(&mut self) -> Vec<(&'static str, &mut PathBuf)> {
        match self {
            Self::Cpu(_) => Vec::new(),
            Self::Fpga(config) => config.access.paths_mut(),
            Self::Ssh(config) => config.access.paths_mut(),
            Self::Slurm(config) => config.access.paths_mut(),
        }
    }

    /// Whether both are queues, and either can collect what the other submitted.
    pub fn reaches_same_queue(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Slurm(one), Self::Slurm(other))
            if one.login == other.login && one.access.folder == other.access.folder)
    }
}

fn check_count(key: &str, count: Option<NonZeroUsize>) -> Result<(), SettingError> {
    if count.is_some_and(|count| count.get() > MOST_THREADS) {
        let fix = format!("give at most {MOST_THREADS}");
        return Err(SettingError::new(key, "this is out of range", fix));
    }
    Ok(())
}

fn check_seconds(key: &str, seconds: Option<f64>, least: f64) -> Result<(), SettingError> {
    if seconds.is_some_and(|seconds| !(least..=1e7).contains(&seconds)) {
        let fix = format!("give seconds, from {least} to 10,000,000");
        return Err(SettingError::new(key, "this is out of range", fix));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_bad_entry_names_its_key_and_a_fix() {
        for (keys, key, fix) in [
            (json!({}), "kind", "add `kind"),
            (json!({ "kind": "slrum" }), "kind", "`slurm`"),
            (
                json!({ "kind": "ssh", "host": "a" }),
                "host",
                "mean `hosts`",
            ),
            (
                json!({ "kind": "fpga", "device": "sim", "folder": "a" }),
                "folder",
                "add `host`",
            ),
            (json!({ "kind": "ssh", "hosts": "a" }), "hosts", "a list"),
            (
                json!({ "kind": "cpu", "folder": "a" }),
                "folder",
                "change `kind`",
            ),
            (json!({ "kind": "cpu", "threads": 0 }), "threads", "nonzero"),
            (
                json!({ "kind": "slurm", "timeout": "1m" }),
                "timeout",
                "a number",
            ),
            (json!({ "kind": "slurm", "worker": 5 }), "worker", "a path"),
            (
                json!({ "kind": "slurm", "time": true }),
                "time",
                "text in quotes",
            ),
            (
                json!({ "kind": "slurm", "login": "-x" }),
                "login",
                "user@host",
            ),
            (json!({ "kind": "fpga" }), "device", "device = "),
        ] {
            let error = RunnerConfig::from_keys(&keys).unwrap_err();
            assert!(
                error.key == key && error.to_string().contains(fix),
                "{keys}: {error}"
            );
        }
    }
}
