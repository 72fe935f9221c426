//! An entry of `runners.toml`. A new runner is a kind here and an arm in [`RunnerConfig::open`].

use std::num::NonZeroUsize;

use schemars::JsonSchema;
use serde::Deserialize;

use crate::{CpuRunner, Runner, RunnerError};

/// What kind of place a runner is.
#[derive(Clone, Copy, Debug, Default, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum RunnerKind {
    /// This machine's cores.
    #[default]
    Cpu,
}

/// One named runner.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct RunnerConfig {
    pub kind: RunnerKind,
    /// Trials to run at once on each machine; all its cores if left out.
    pub threads: Option<NonZeroUsize>,
}

impl RunnerConfig {
    pub fn open(&self) -> Result<Box<dyn Runner>, RunnerError> {
        match self.kind {
            RunnerKind::Cpu => Ok(Box::new(CpuRunner::new(self.threads)?)),
        }
    }
}
