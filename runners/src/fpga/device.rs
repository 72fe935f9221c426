//! The cores that a runner can use: one on a board, or any number of simulated ones.

use std::sync::{Arc, Mutex};

use spinsweep_hw_models::{Design, Program, program_for};
use spinsweep_ising::{Instance, Isa, SolveError, Solver, TimeSource};

use super::bus::Bus;
use super::driver::{Driver, Ran};
use super::serial::Serial;
use super::simulation::Simulation;
use super::uio::Uio;
use crate::config::{DeviceKind, FpgaConfig};
use crate::engine::{Batch, CoreRun, Engine, Model, Prepared};
use crate::{Clock, RunnerError, Trials, lock};

const USUAL_BAUD: u32 = 1_000_000;
/// A simulator's time, to build and to run, grows with its trials.
const SIMULATED_TRIALS: usize = 4;

pub(super) struct Device {
    pub config: FpgaConfig,
    pub kind: DeviceKind,
    idle: Mutex<Vec<Driver>>,
    /// Why no job can run, once that is known.
    pub breakdown: Mutex<Option<RunnerError>>,
}

impl Device {
    pub fn new(config: &FpgaConfig) -> Self {
        Self {
            config: config.clone(),
            kind: DeviceKind::of(&config.device),
            idle: Mutex::default(),
            breakdown: Mutex::default(),
        }
    }

    pub fn prepare(self: &Arc<Self>, solver: &Solver, instance: &Instance, isa: Isa) -> Prepared {
        let program = program_for(solver, instance)?;
        let usual = Design::usual_for(&program);
        let trials = if self.kind == DeviceKind::Model {
            usual.trials
        } else {
            SIMULATED_TRIALS
        };
        let design = Design {
            lanes: self.config.lanes.unwrap_or(usual.lanes),
            trials: self.config.trials.unwrap_or(trials),
            ..usual
        };
        Ok(match self.kind {
            DeviceKind::Model => Box::new(Model {
                program,
                design: self.clocked(design),
                isa,
            }),
            _ => Box::new(OnDevice {
                device: Arc::clone(self),
                program: Arc::new(program),
                design: self
                    .board()
                    .map_err(|error| self.break_down(error))?
                    .unwrap_or(design),
            }),
        })
    }

    /// Stops the run, with its first such error.
    fn break_down(&self, error: RunnerError) -> SolveError {
        lock(&self.breakdown)
            .get_or_insert(error)
            .to_string()
            .into()
    }

    /// The design at the runner's clock, if it gives one.
    fn clocked(&self, design: Design) -> Design {
        let in_khz = |megahertz: f64| (1e3 * megahertz).round() as u32;
        Design {
            clock_khz: self.config.clock_mhz.map_or(design.clock_khz, in_khz),
            ..design
        }
    }

    /// What a board was built with. `None` where a design is made for each job.
    pub fn board(&self) -> Result<Option<Design>, RunnerError> {
        let mut idle = lock(&self.idle);
        if idle.is_empty() && self.kind.is_board() {
            idle.push(self.connect(None)?);
        }
        Ok(idle
            .first()
            .filter(|_| self.kind.is_board())
            .map(|driver| self.clocked(driver.design)))
    }

    fn connect(&self, simulated: Option<&Design>) -> Result<Driver, RunnerError> {
        let bus: Box<dyn Bus> = match (&self.kind, simulated) {
            (DeviceKind::Serial(path), _) => {
                let baud = self.config.baud.map_or(USUAL_BAUD, u32::from);
                Box::new(Serial::open(path, baud, self.config.patience())?)
            }
            (DeviceKind::Uio(path), _) => Box::new(Uio::open(path)?),
            (_, design) => Box::new(Simulation::start(
                design.expect("a simulation has a design"),
            )?),
        };
        let mut driver = Driver::connect(bus, self.config.device.clone())?;
        if !driver.design.is_simulated {
            driver.check_clock(self.clocked(driver.design).clock_khz)?;
        }
        Ok(driver)
    }

    /// The idle core that needs least work, or a new one in the place of one that does not suit.
    fn acquire(&self, program: &Arc<Program>, design: &Design) -> Result<Driver, RunnerError> {
        let suits = |driver: &Driver| self.kind.is_board() || driver.design == *design;
        let taken = {
            let mut idle = lock(&self.idle);
            idle.sort_by_key(|driver| (driver.holds(program), suits(driver)));
            idle.pop().filter(suits)
        };
        taken.map_or_else(|| self.connect(Some(design)), Ok)
    }
}

struct OnDevice {
    device: Arc<Device>,
    program: Arc<Program>,
    /// The board's, or the one to simulate.
    design: Design,
}

impl Engine for OnDevice {
    fn batch_width(&self) -> usize {
        self.design.trials
    }

    fn run(&self, batch: &Batch) -> Result<(Trials, Clock), SolveError> {
        let device = &self.device;
        let break_down = |error| device.break_down(error);
        let mut driver = device
            .acquire(&self.program, &self.design)
            .map_err(break_down)?;
        let (built, design) = (driver.design, device.clocked(driver.design));
        let seeds = batch.seeds_for(&self.program);
        let ran = match built.check(&self.program) {
            Ok(()) => Ok(driver.run(&self.program, &seeds).map_err(break_down)?),
            Err(unfit) => Err(unfit),
        };
        lock(&device.idle).push(driver);
        let Ran {
            states,
            batch_seconds,
            mut load_seconds,
        } = ran?;
        if device.kind == DeviceKind::Simulation {
            // The simulator is built for one clock rate, so its time is scaled to the runner's.
            load_seconds *= f64::from(built.clock_khz) / f64::from(design.clock_khz);
        }
        let core_seconds = design.seconds(design.cycles(&self.program));
        let run = CoreRun {
            states,
            timing: if design.is_simulated {
                TimeSource::RtlSim
            } else {
                TimeSource::Measured
            },
            bus_seconds: (!design.is_simulated).then(|| (batch_seconds - core_seconds).max(0.0)),
            load_seconds: Some(load_seconds),
        };
        Ok(run.timed(batch, &self.program, &design))
    }
}
