//! What turns seeds into states for one job, and says how long that took.

use std::time::Instant;

use spinsweep_hw_models::{Design, Program, Trial, has_core, program_for};
use spinsweep_ising::{Instance, Isa, Sampler, SolveError, Solver, State, TimeSource, TrialSeed};

use crate::host::thread_time;

/// A solver made ready for one instance, in software or on a device.
pub(crate) trait Engine: Send + Sync {
    fn run(&self, seeds: &[TrialSeed]) -> Result<Batch, SolveError>;

    /// Calls are fastest with a multiple of this many seeds.
    fn batch_width(&self) -> usize {
        1
    }
}

pub(crate) type Prepared = Result<Box<dyn Engine>, SolveError>;
pub(crate) type Prepare = Box<dyn Fn(&Solver, &Instance, Isa) -> Prepared + Send + Sync>;

pub(crate) struct Batch {
    pub states: Vec<State>,
    pub traces: Vec<f64>,
    pub seconds: f64,
    pub cpu_seconds: Option<f64>,
    pub clock: Clock,
}

/// What goes with a time. The fields are those of an [`Outcome`](crate::Outcome).
pub(crate) struct Clock {
    pub timing: TimeSource,
    pub core: Option<String>,
    pub load_seconds: Option<f64>,
}

impl Batch {
    /// Trials of an FPGA core, timed by their clocks.
    pub fn of_core(
        trials: Vec<Trial>,
        design: &Design,
        timing: TimeSource,
        load_seconds: Option<f64>,
    ) -> Self {
        Self {
            seconds: design.seconds(trials.iter().map(|trial| trial.cycles).sum()),
            cpu_seconds: None,
            states: trials
                .into_iter()
                .map(|trial| State::from_ups(trial.ups))
                .collect(),
            traces: Vec::new(),
            clock: Clock {
                timing,
                core: Some(design.describe()),
                load_seconds,
            },
        }
    }
}

/// On this machine's cores. How long a core's model takes here says nothing of the core, so
/// those kinds are timed by their clocks.
pub(crate) fn on_processor(solver: &Solver, instance: &Instance, isa: Isa) -> Prepared {
    if has_core(solver) {
        let program = program_for(solver, instance)?;
        let design = Design::usual_for(&program);
        return Ok(Box::new(Model {
            program,
            design,
            isa,
        }));
    }
    // The layout is built once for an instance, but its time counts for every solver that uses it.
    let (shared, started) = (instance.lay_out(), Instant::now());
    let sampler = solver.prepare(instance, isa)?;
    Ok(Box::new(Software {
        sampler,
        load_seconds: shared + started.elapsed().as_secs_f64(),
    }))
}

struct Software {
    sampler: Box<dyn Sampler>,
    load_seconds: f64,
}

impl Engine for Software {
    fn batch_width(&self) -> usize {
        self.sampler.batch_width()
    }

    fn run(&self, seeds: &[TrialSeed]) -> Result<Batch, SolveError> {
        let (cpu_before, started) = (thread_time(), Instant::now());
        let trials = self.sampler.run_in_full(seeds)?;
        let (time, cpu_time) = match trials.time {
            Some(time) => (time, trials.cpu_time),
            None => {
                let (time, cpu) = (started.elapsed(), thread_time().zip(cpu_before));
                (
                    time,
                    cpu.map(|(after, before)| after.saturating_sub(before)),
                )
            }
        };
        Ok(Batch {
            states: trials.states,
            traces: trials.traces,
            seconds: time.as_secs_f64(),
            cpu_seconds: cpu_time.map(|time| time.as_secs_f64()),
            clock: Clock {
                timing: TimeSource::Measured,
                core: None,
                load_seconds: Some(self.load_seconds),
            },
        })
    }
}

pub(crate) struct Model {
    pub program: Program,
    pub design: Design,
    pub isa: Isa,
}

impl Engine for Model {
    fn run(&self, seeds: &[TrialSeed]) -> Result<Batch, SolveError> {
        let trial = |seed: &TrialSeed| {
            self.program
                .run(self.isa, seed.to_words(), self.design.lanes)
        };
        let trials = seeds.iter().map(trial).collect();
        Ok(Batch::of_core(
            trials,
            &self.design,
            TimeSource::Model,
            None,
        ))
    }
}
