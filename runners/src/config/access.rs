//! The keys that say how to reach another machine and start a worker there.

use std::collections::BTreeMap;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use spinsweep_ising::SettingError;

use super::check_seconds;

/// The keys that all runners that use other machines have.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Access {
    /// A file for `ssh -F`.
    pub ssh_config: Option<PathBuf>,
    /// Where the worker and its files are kept, from the home folder there. `$NAME` is a variable of
    /// that machine.
    pub folder: Option<String>,
    /// A worker to send instead of the one beside `spinsweep`.
    pub worker: Option<WorkerChoice>,
    /// Seconds to wait for a silent machine, or for a late result file.
    pub timeout: Option<f64>,
}

/// One worker for all hosts, or one for each processor as `uname -m` names it, which may have its
/// system before it: `aarch64` or `linux-aarch64`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "this is neither a path nor a table of paths by architecture"
)]
pub(crate) enum WorkerChoice {
    One(PathBuf),
    ByPlatform(BTreeMap<String, PathBuf>),
}

impl Access {
    pub(super) fn check_folder(&self) -> Result<(), SettingError> {
        check_text("folder", self.folder.as_deref(), "name a folder")
    }

    pub(super) fn validate(&self) -> Result<(), SettingError> {
        self.check_folder()?;
        // A worker is silent for half a second between its heartbeats.
        check_seconds("timeout", self.timeout, 2.0)
    }

    pub(super) fn paths_mut(&mut self) -> Vec<(&'static str, &mut PathBuf)> {
        let mut paths = Vec::new();
        paths.extend(self.ssh_config.as_mut().map(|path| ("ssh-config", path)));
        match &mut self.worker {
            Some(WorkerChoice::One(path)) => paths.push(("worker", path)),
            Some(WorkerChoice::ByPlatform(table)) => {
                paths.extend(table.values_mut().map(|path| ("worker", path)));
            }
            None => {}
        }
        paths
    }
}

/// For text that is sent to another machine as one line.
pub(super) fn check_text(key: &str, text: Option<&str>, fix: &str) -> Result<(), SettingError> {
    if text.is_some_and(|text| text.is_empty() || text.contains(char::is_control)) {
        let problem = "this is empty or has a control character";
        return Err(SettingError::new(key, problem, fix));
    }
    Ok(())
}

/// `ssh` hands the name to a shell if the user's config has `ProxyCommand … %h`.
pub(super) fn check_host(key: &str, host: &str) -> Result<(), SettingError> {
    let is_plain =
        |character: char| character.is_alphanumeric() || "._-@:/[]%+".contains(character);
    if host.is_empty()
        || host.split(['@', '/']).any(|part| part.starts_with('-'))
        || !host.chars().all(is_plain)
    {
        return Err(SettingError::new(
            key,
            format!("`{host}` is not a host name"),
            "write `host`, `user@host` or `ssh://user@host:port`, and put options in the ssh \
             config",
        ));
    }
    Ok(())
}
