//! Turns a runner's configuration into the runner.

use crate::config::RunnerConfig;
use crate::cpu::CpuRunner;
use crate::fpga::FpgaRunner;
use crate::remote::WorkerSetup;
use crate::slurm::SlurmRunner;
use crate::ssh::SshRunner;
use crate::{Runner, RunnerError};

impl RunnerConfig {
    /// Makes no connection: a runner does that when it first has work. `worker` matters only to
    /// runners that use other machines.
    pub fn open(&self, worker: &WorkerSetup) -> Result<Box<dyn Runner>, RunnerError> {
        self.validate().map_err(|error| {
            RunnerError::new(format!("`{}`: {}", error.key, error.problem), error.fix)
        })?;
        Ok(match self {
            Self::Cpu(config) => Box::new(CpuRunner::new(config.threads)?),
            Self::Ssh(config) => Box::new(SshRunner::new(config, worker)),
            Self::Slurm(config) => Box::new(SlurmRunner::new(config, worker)),
            Self::Fpga(config) => match &config.host {
                Some(host) => Box::new(SshRunner::for_device(config, host, worker)),
                None => Box::new(FpgaRunner::new(config)?),
            },
        })
    }
}
