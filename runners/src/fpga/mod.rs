//! Runs `emvl-hw` and `sa-hw` on an FPGA core: on a board, in simulation or as its model.

mod board;
mod bus;
mod clock;
mod device;
mod driver;
mod serial;
mod simulation;
#[cfg(test)]
mod tests;
mod uio;
mod verilator;

use std::num::NonZeroUsize;
use std::sync::Arc;

pub(crate) use board::{Board, findings};
use device::Device;
use spinsweep_hw_models::has_core;
use spinsweep_ising::Solver;

use crate::{Cancel, CpuRunner, Emit, Event, Finding, FpgaConfig, Jobs, Runner, RunnerError, lock};

pub(crate) struct FpgaRunner {
    device: Arc<Device>,
    /// Its threads drive the cores, and compute each returned state's energy.
    pub threads: CpuRunner,
}

impl FpgaRunner {
    pub fn new(config: &FpgaConfig) -> Result<Self, RunnerError> {
        let device = Arc::new(Device::new(config));
        let count = if device.kind.is_board() {
            Some(NonZeroUsize::MIN)
        } else {
            config.threads
        };
        let shared = Arc::clone(&device);
        let prepare =
            Box::new(move |solver: &_, instance: &_, isa| shared.prepare(solver, instance, isa));
        Ok(Self {
            threads: CpuRunner::with_engine(count, prepare)?,
            device,
        })
    }

    /// Connects to the board, if the device is one.
    pub fn board(&self) -> Result<Option<Board>, RunnerError> {
        Ok(self.device.board()?.map(Board::from))
    }

    /// Why no job can run, once that is known.
    pub fn breakdown(&self) -> Option<RunnerError> {
        lock(&self.device.breakdown).clone()
    }
}

impl Runner for FpgaRunner {
    fn slots(&self) -> usize {
        self.threads.slots()
    }

    fn takes(&self, solver: &Solver) -> bool {
        has_core(solver)
    }

    fn whole_batch(&self) -> u64 {
        self.device.config.whole_batch()
    }

    fn run(&self, jobs: Jobs, emit: Emit, cancel: &Cancel) -> Result<(), RunnerError> {
        let is_working = |device: &Device| lock(&device.breakdown).is_none();
        let device = Arc::clone(&self.device);
        // If the device breaks down the whole run fails, so its jobs are not also reported as failed.
        let emit = |event| {
            if is_working(&self.device) || matches!(event, Event::Finished { .. }) {
                emit(event);
            }
        };
        self.threads.run(
            Box::new(jobs.take_while(move |_| is_working(&device))),
            &emit,
            cancel,
        )?;
        lock(&self.device.breakdown).take().map_or(Ok(()), Err)
    }

    fn check(&self) -> Vec<Finding> {
        findings(&self.device.config.device, self.board(), self)
    }
}
