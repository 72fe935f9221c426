//! What turns seeds into trials for one job, and says how long that took.

use std::hash::{BuildHasher, RandomState};
use std::time::Instant;

use spinsweep_hw_models::{Design, Program, Seed, has_core, program_for};
use spinsweep_ising::{
    CoreBatch, Course, Instance, Isa, Sampler, SolveError, Solver, State, TimeSource, TrialSeed,
};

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

impl Batch<'_> {
    pub fn seeds_for(&self, program: &Program) -> Vec<Seed> {
        self.seeds
            .iter()
            .map(|seed| Seed::new(program.core, seed))
            .collect()
    }
}

/// What an FPGA core gave.
pub(crate) struct CoreRun {
    pub states: Vec<State>,
    pub timing: TimeSource,
    /// What one of its batches took beside its own clocks, if the host's clock timed that.
    pub bus_seconds: Option<f64>,
    pub load_seconds: Option<f64>,
}

impl CoreRun {
    /// A trial is charged its share of a full batch, however many trials were asked for.
    pub fn timed(mut self, batch: &Batch, program: &Program, design: &Design) -> (Trials, Clock) {
        let bus = self
            .bus_seconds
            .unwrap_or_else(|| design.seconds(design.bus_cycles(program)));
        let whole = bus + design.seconds(design.cycles(program));
        self.states
            .iter_mut()
            .for_each(|state| state.truncate(batch.instance.spins()));
        let trials = Trials {
            seconds: whole * self.states.len() as f64 / design.trials as f64,
            ..Trials::scored(batch.instance, batch.first_trial, &self.states)
        };
        let clock = Clock {
            timing: self.timing,
            core: Some(design.describe()),
            batch: Some(CoreBatch {
                trials: design.trials as u64,
                bus_share: bus / whole,
            }),
            load_seconds: self.load_seconds,
            loaded: None,
        };
        (trials, clock)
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
        is_repeatable: solver.is_repeatable(),
        load_seconds: shared + started.elapsed().as_secs_f64(),
    }))
}

struct Software {
    sampler: Box<dyn Sampler>,
    is_repeatable: bool,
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
        let mut clock = Clock {
            timing: TimeSource::Measured,
            core: None,
            batch: None,
            load_seconds: Some(self.load_seconds),
            loaded: None,
        };
        let mut trials = match samples.told {
            None => Trials::scored(batch.instance, batch.first_trial, &samples.states),
            Some(told) => {
                clock.load_seconds = Some(self.load_seconds + told.load_time.as_secs_f64());
                clock.loaded = told.loaded;
                if told.is_reported {
                    clock.timing = TimeSource::Reported;
                }
                of_program(batch, samples.states, told.trials)
            }
        };
        if !self.is_repeatable {
            let id = |_| RandomState::new().hash_one(started).to_le_bytes();
            trials.ids = trials.numbers().flat_map(id).collect();
        }
        trials.traces = samples.traces;
        trials.seconds = time.as_secs_f64();
        trials.cpu_seconds = cpu_time.map(|time| time.as_secs_f64());
        Ok((trials, clock))
    }
}

/// Each trial counts with the best state that it gave. The states are kept, since another program
/// may be gone or changed by the time that they are wanted.
fn of_program(batch: &Batch, states: Vec<State>, courses: Vec<Course>) -> Trials {
    let (instance, mut trials) = (batch.instance, Trials::default());
    for (mut best, course) in states.into_iter().zip(courses) {
        let (mut lowest, mut improvements, is_gradual) =
            (f64::INFINITY, Vec::new(), !course.found.is_empty());
        let last = course.has_state.then(|| (course.seconds, best.clone()));
        for (seconds, mut state) in course.found.into_iter().chain(last) {
            state.truncate(instance.spins());
            let energy = instance.energy(&state);
            if energy < lowest {
                (lowest, best) = (energy, state);
                improvements.extend(
                    [seconds, instance.sense().apply(energy)]
                        .into_iter()
                        .filter(|_| is_gradual),
                );
            }
        }
        trials.energies.push(lowest);
        trials.states.extend(best.to_bits());
        trials.trial_seconds.push(course.seconds);
        trials.improvements.push(improvements);
    }
    trials.renumbered(batch.first_trial)
}

pub(crate) struct Model {
    pub program: Program,
    pub design: Design,
    pub isa: Isa,
}

impl Engine for Model {
    fn run(&self, batch: &Batch) -> Result<(Trials, Clock), SolveError> {
        let seeds = batch.seeds_for(&self.program).into_iter();
        let run = CoreRun {
            states: seeds.map(|seed| self.program.run(self.isa, seed)).collect(),
            timing: TimeSource::Model,
            bus_seconds: None,
            load_seconds: None,
        };
        Ok(run.timed(batch, &self.program, &self.design))
    }
}
