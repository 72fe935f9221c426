//! Runs `emvl-hw` and `sa-hw` on an FPGA core: on a board, in simulation or as its model.

mod bus;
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

use device::{Device, Place};
use spinsweep_hw_models::{Core, Design};
use spinsweep_ising::Solver;

use crate::{
    Cancel, ConfigError, CpuRunner, Event, Finding, Jobs, Runner, RunnerConfig, RunnerError, check,
    lock,
};

pub(crate) struct FpgaRunner {
    device: Arc<Device>,
    /// Its threads drive the cores, and compute each returned state's energy.
    threads: CpuRunner,
}

impl FpgaRunner {
    pub fn new(config: &RunnerConfig) -> Result<Self, RunnerError> {
        let device = Arc::new(Device::new(config));
        let count = if device.place.is_board() {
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
}

impl Runner for FpgaRunner {
    fn slots(&self) -> usize {
        self.threads.slots()
    }

    fn takes(&self, solver: &Solver) -> bool {
        solver.has_core()
    }

    fn run(
        &self,
        jobs: Jobs,
        emit: &(dyn Fn(Event) + Sync),
        cancel: &Cancel,
    ) -> Result<(), RunnerError> {
        let is_working = |device: &Device| lock(&device.breakdown).is_none();
        let device = Arc::clone(&self.device);
        // A breakdown is no fault of the jobs that meet it.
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
        let name = &self.device.name;
        let probe = |core: Core, spins: usize| {
            let job = check::job_of("sk-bimodal", spins.min(70), core.kind());
            check::probe_with(&job, core.kind(), self, None)
        };
        match self.device.board() {
            Ok(None) => [Core::Emvl, Core::Sa]
                .map(|core| probe(core, usize::MAX))
                .into(),
            Ok(Some(design)) => {
                let Design {
                    core,
                    max_spins,
                    width,
                    ..
                } = design;
                let found = format!(
                    "{} for {max_spins} spins with {width}-bit couplings, {}",
                    core.kind(),
                    design.describe()
                );
                vec![Finding::of(name, Ok(found)), probe(core, max_spins)]
            }
            Err(error) => vec![Finding::of(name, Err(error))],
        }
    }
}

pub(crate) fn validate(config: &RunnerConfig) -> Result<(), ConfigError> {
    let Some(device) = config.device.as_deref().filter(|device| !device.is_empty()) else {
        let fix = "add `device = \"sim\"`, or \"model\", a serial port or a UIO device";
        return Err(ConfigError::new("device", "no device is named", fix));
    };
    let place = Place::of(device);
    if config.lanes.is_some() && place.is_board() {
        return Err(ConfigError::new(
            "lanes",
            "a board has the lanes that it was built with",
            "remove it",
        ));
    }
    if config
        .lanes
        .is_some_and(|lanes| !Design::allows_lanes(lanes))
    {
        return Err(ConfigError::new(
            "lanes",
            "no core has so many",
            "give a power of two from 2 to 256",
        ));
    }
    if config
        .clock_mhz
        .is_some_and(|megahertz| !(0.001..=10_000.0).contains(&megahertz))
    {
        return Err(ConfigError::new(
            "clock-mhz",
            "this is out of range",
            "give megahertz, such as 200",
        ));
    }
    match [
        ("baud", config.baud.is_some()),
        ("timeout", config.timeout.is_some()),
    ]
    .iter()
    .find(|(_, is_given)| *is_given)
    {
        Some((key, _)) if !matches!(place, Place::Serial(_)) => Err(ConfigError::new(
            key,
            "this is only for a serial port",
            "remove it",
        )),
        _ => Ok(()),
    }
}
