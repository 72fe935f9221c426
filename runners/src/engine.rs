//! What turns seeds into trials for one job, and says how long that took.

use std::time::Instant;

use spinsweep_hw_models::{Design, Program, Trial, has_core, program_for};
use spinsweep_ising::{Instance, Isa, Sampler, SolveError, Solver, State, TimeSource, TrialSeed};

use crate::command::Command;
use crate::host::thread_time;
use crate::{Clock, Trials};

/// A solver made ready for one instance, in software or on a device.
pub(crate) trait Engine: Send + Sync {
    fn run(&self, batch: &Batch) -> Result<(Trials, Clock), SolveError>;

    /// Calls are fastest with a multiple of this many seeds.
    fn batch_width(&self) -> usize {
        1
    }
}

/// The trials that one call asks for.
pub(crate) struct Batch<'a> {
    pub instance: &'a Instance,
    pub first_trial: u64,
    pub seeds: Vec<TrialSeed>,
}

pub(crate) type Prepared = Result<Box<dyn Engine>, SolveError>;
pub(crate) type Prepare = Box<dyn Fn(&Solver, &Instance, Isa) -> Prepared + Send + Sync>;

/// Trials of an FPGA core, timed by their clocks.
pub(crate) fn of_core(
    batch: &Batch,
    ended: Vec<Trial>,
    design: &Design,
    timing: TimeSource,
    load_seconds: Option<f64>,
) -> (Trials, Clock) {
    let seconds = design.seconds(ended.iter().map(|trial| trial.cycles).sum());
    let own_spins =
        |trial: Trial| State::from_ups(trial.ups.into_iter().take(batch.instance.spins()));
    let states = Vec::from_iter(ended.into_iter().map(own_spins));
    let trials = Trials {
        seconds,
        ..Trials::scored(batch.instance, batch.first_trial, &states)
    };
    let core = Some(design.describe());
    (
        trials,
        Clock {
            timing,
            core,
            load_seconds,
        },
    )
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
        keeps_states: solver.downcast::<Command>().is_some(),
        load_seconds: shared + started.elapsed().as_secs_f64(),
    }))
}

struct Software {
    sampler: Box<dyn Sampler>,
    /// Another program may be gone or changed by the time that its states are wanted.
    keeps_states: bool,
    load_seconds: f64,
}

impl Engine for Software {
    fn batch_width(&self) -> usize {
        self.sampler.batch_width()
    }

    fn run(&self, batch: &Batch) -> Result<(Trials, Clock), SolveError> {
        let (cpu_before, started) = (thread_time(), Instant::now());
        let samples = self.sampler.run_in_full(&batch.seeds)?;
        let (time, cpu_time) = match samples.time {
            Some(time) => (time, samples.cpu_time),
            None => {
                let (time, cpu) = (started.elapsed(), thread_time().zip(cpu_before));
                (
                    time,
                    cpu.map(|(after, before)| after.saturating_sub(before)),
                )
            }
        };
        let kept = samples.states.iter().filter(|_| self.keeps_states);
        let trials = Trials {
            states: kept.flat_map(State::to_bits).collect(),
            traces: samples.traces,
            seconds: time.as_secs_f64(),
            cpu_seconds: cpu_time.map(|time| time.as_secs_f64()),
            ..Trials::scored(batch.instance, batch.first_trial, &samples.states)
        };
        let clock = Clock {
            timing: TimeSource::Measured,
            core: None,
            load_seconds: Some(self.load_seconds),
        };
        Ok((trials, clock))
    }
}

pub(crate) struct Model {
    pub program: Program,
    pub design: Design,
    pub isa: Isa,
}

impl Engine for Model {
    fn run(&self, batch: &Batch) -> Result<(Trials, Clock), SolveError> {
        let trial = |seed: &TrialSeed| {
            self.program
                .run(self.isa, seed.to_words(), self.design.lanes)
        };
        let ended = batch.seeds.iter().map(trial).collect();
        Ok(of_core(batch, ended, &self.design, TimeSource::Model, None))
    }
}
