//! A device on another machine, such as a Zynq's own core. The worker drives it there.

use spinsweep_hw_models::has_core;
use spinsweep_ising::Solver;

use super::SshRunner;
use crate::config::USUAL_PATIENCE;
use crate::fpga::findings;
use crate::remote::{Site, WorkerSetup};
use crate::{Cancel, Event, Finding, FpgaConfig, Jobs, Runner, RunnerError};

pub(crate) struct RemoteFpgaRunner {
    name: String,
    host: SshRunner,
}

impl RemoteFpgaRunner {
    pub fn new(config: &FpgaConfig, host: &str, worker: &WorkerSetup) -> Self {
        let mut site = Site::new(&config.access, USUAL_PATIENCE, worker).on(host);
        site.device = Some(config.clone());
        Self {
            name: format!("{} on {host}", config.device),
            // The worker says how many cores the device has.
            host: SshRunner::on(vec![site], 0),
        }
    }
}

impl Runner for RemoteFpgaRunner {
    fn slots(&self) -> usize {
        self.host.slots()
    }

    fn takes(&self, solver: &Solver) -> bool {
        has_core(solver)
    }

    fn run(
        &self,
        jobs: Jobs,
        emit: &(dyn Fn(Event) + Sync),
        cancel: &Cancel,
    ) -> Result<(), RunnerError> {
        self.host.run(jobs, emit, cancel)
    }

    fn check(&self) -> Vec<Finding> {
        findings(&self.name, self.host.board(), self)
    }
}
