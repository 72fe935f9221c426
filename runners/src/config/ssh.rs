//! The keys of a runner of kind `ssh`.

use std::num::NonZeroUsize;
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use spinsweep_ising::SettingError;

use super::access::{Access, check_host};

/// Hosts that `ssh` reaches.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SshConfig {
    /// Trials to run at once on each host; one for each of its cores if left out.
    pub(crate) threads: Option<NonZeroUsize>,
    /// The machines, each as `ssh` accepts it.
    #[serde(default)]
    pub(crate) hosts: Vec<String>,
    #[serde(flatten)]
    pub(crate) access: Access,
}

/// How long a host may be silent, unless the runner says.
pub(crate) const USUAL_PATIENCE: Duration = Duration::from_secs(30);

impl SshConfig {
    pub(super) fn validate(&self) -> Result<(), SettingError> {
        if self.hosts.is_empty() {
            let fix = "add `hosts = [\"node1\", \"node2\"]`";
            return Err(SettingError::new("hosts", "no host is named", fix));
        }
        for (position, host) in self.hosts.iter().enumerate() {
            check_host("hosts", host)?;
            if self.hosts[..position].contains(host) {
                let problem = format!("`{host}` is named twice");
                let fix = "name it once; `threads` sets how many trials it runs at a time";
                return Err(SettingError::new("hosts", problem, fix));
            }
        }
        self.access.validate()
    }

    /// How long a host may be silent.
    pub(crate) fn patience(&self) -> Duration {
        self.access
            .timeout
            .map_or(USUAL_PATIENCE, Duration::from_secs_f64)
    }
}
