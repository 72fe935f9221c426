//! Runs trials on a core over any [`Bus`], and checks what the core gives.
//!
//! The core's memories are summed after they are loaded and again after each batch of trials, and the
//! seeds as they arrive. Every batch must take the model's clocks, and the first and the last trial of
//! the first batch after a load must be the model's. A batch that fails a check is run again.

use std::sync::{Arc, Weak};
use std::time::Instant;

use spinsweep_hw_models::registers::{self, BURST, Command, PAGE_WORDS};
use spinsweep_hw_models::{Design, Problem, Program, Seed, Step};
use spinsweep_ising::{Isa, State};

use super::bus::{Bus, Fault};
use super::clock::{Rate, Reading};
use crate::RunnerError;

/// Faults in a row, of single transfers or of whole batches, before giving up.
const ATTEMPTS: usize = 5;

pub(super) struct Driver {
    bus: Box<dyn Bus>,
    /// The device, for messages.
    name: String,
    pub design: Design,
    loaded: Option<Loaded>,
}

struct Loaded {
    program: Weak<Program>,
    sizes: [u32; 2],
    /// The count of the image's words, and their sum.
    image: [u32; 2],
    seconds: f64,
}

pub(super) struct Ran {
    pub states: Vec<State>,
    /// The mean time of a batch, from its seeds to its check.
    pub batch_seconds: f64,
    /// For loading and checking the program.
    pub load_seconds: f64,
}

/// The registers from `LAST_SPIN` to the checksum.
struct Status([u32; 9]);

impl Status {
    fn from(&self, register: u16) -> &[u32] {
        &self.0[usize::from(register - registers::LAST_SPIN)..]
    }

    fn cycles(&self) -> u64 {
        let halves = self.from(registers::CYCLES);
        u64::from(halves[1]) << 32 | u64::from(halves[0])
    }
}

/// Repeats `attempt` while its faults may pass.
fn persist<T>(
    name: &str,
    fix: &str,
    mut attempt: impl FnMut() -> Result<T, Fault>,
) -> Result<T, RunnerError> {
    let mut left = ATTEMPTS;
    loop {
        left -= 1;
        match attempt() {
            Ok(value) => return Ok(value),
            Err(Fault::Lasting(error)) => return Err(error),
            Err(Fault::Passing(problem)) if left == 0 => {
                return Err(RunnerError::new(
                    format!("{name} failed {ATTEMPTS} times in a row: {problem}"),
                    fix,
                ));
            }
            Err(Fault::Passing(problem)) => tracing::warn!("{name}: {problem}; trying again"),
        }
    }
}

const CHECK_THE_BOARD: &str =
    "see that the bitstream meets its timing, and that nothing else uses or resets the board";
const CHECK_THE_LINE: &str = "see that the board is on and has a spinsweep bitstream, and that the runner's `baud` is the one that it was built for";

fn read<const N: usize>(
    bus: &mut dyn Bus,
    name: &str,
    first: u16,
) -> Result<[u32; N], RunnerError> {
    let mut words = [0; N];
    persist(name, CHECK_THE_LINE, || bus.read(first, &mut words))?;
    Ok(words)
}

fn identify(bus: &mut dyn Bus, name: &str) -> Result<Design, RunnerError> {
    let [mark, version, parameters @ ..] = read::<9>(bus, name, registers::IDENTITY)?;
    let problem = match Design::from_registers(parameters) {
        _ if mark != registers::MARK => {
            format!("is not a spinsweep core: its identity is {mark:#010x}")
        }
        _ if version != registers::VERSION => {
            format!(
                "has a core of version {version}, and this release drives version {}",
                registers::VERSION
            )
        }
        None => format!("has parameters that no core can have: {parameters:?}"),
        Some(design) => return Ok(design),
    };
    Err(RunnerError::new(
        format!("{name} {problem}"),
        "load a bitstream built from this release's hw-models",
    ))
}

impl Driver {
    pub fn connect(mut bus: Box<dyn Bus>, name: String) -> Result<Self, RunnerError> {
        Ok(Self {
            design: identify(&mut *bus, &name)?,
            bus,
            name,
            loaded: None,
        })
    }

    pub fn holds(&self, program: &Arc<Program>) -> bool {
        // The weak pointer keeps the address from being used again.
        self.loaded
            .as_ref()
            .is_some_and(|loaded| loaded.program.as_ptr() == Arc::as_ptr(program))
    }

    /// The `program` must fit the design.
    pub fn run(&mut self, program: &Arc<Program>, seeds: &[Seed]) -> Result<Ran, RunnerError> {
        let (name, trials) = (self.name.clone(), self.design.trials);
        let groups = seeds.chunk_by(|a, b| a.order == b.order);
        let batches = Vec::from_iter(groups.flat_map(|group| group.chunks(trials)));
        let mut whole = Ran {
            states: Vec::new(),
            batch_seconds: 0.0,
            load_seconds: 0.0,
        };
        for seeds in &batches {
            let ran = persist(&name, CHECK_THE_BOARD, || self.batch(program, seeds))?;
            whole.states.extend(ran.states);
            whole.batch_seconds += ran.batch_seconds / batches.len() as f64;
            whole.load_seconds = ran.load_seconds;
        }
        Ok(whole)
    }

    /// Fails unless the core's clock runs at this rate.
    pub fn check_clock(&mut self, khz: u32) -> Result<(), RunnerError> {
        let name = self.name.clone();
        persist(&name, CHECK_THE_BOARD, || self.measure_clock())?.check(&name, khz)
    }

    /// The counter runs only while the core is busy, so it is watched during a trial without end.
    fn measure_clock(&mut self) -> Result<Rate, Fault> {
        let endless = Arc::new(Program {
            core: self.design.core,
            problem: Problem::new(&[0, 0], |pair| pair(0, 1, 1)).expect("any core takes it"),
            steps: vec![Step {
                value: 1,
                sweeps: u32::MAX,
            }],
        });
        self.loaded = None;
        let loaded = self.load(&endless)?;
        self.start(
            &loaded,
            &[Seed {
                own: [1; 4],
                order: [1; 4],
            }],
        )?;
        let (started, mut rate) = (Instant::now(), Rate::new());
        while !rate.is_known() {
            let asked = Instant::now();
            let status = Status(read(&mut *self.bus, &self.name, registers::LAST_SPIN)?);
            if status.from(registers::BUSY)[0] == 0 {
                return Err(Fault::Passing("the core was reset".into()));
            }
            rate.add(Reading {
                asked,
                cycles: status.cycles(),
                answered: Instant::now(),
            });
            self.bus.wait(started.elapsed())?;
        }
        // Any command ends the trial.
        self.write(registers::COMMAND, &[Command::Load as u32])?;
        Ok(rate)
    }

    fn batch(&mut self, program: &Arc<Program>, seeds: &[Seed]) -> Result<Ran, Fault> {
        let is_new = !self.holds(program);
        // `self.loaded` stays empty if this batch fails, so the next one loads the program again.
        let loaded = match self.loaded.take() {
            Some(loaded) if !is_new => loaded,
            _ => self.load(program)?,
        };
        let (stopwatch, cycles) = (self.stopwatch(), self.design.cycles(program));
        self.start(&loaded, seeds)?;
        if self.finish(&loaded, Command::Run, cycles)?.cycles() != cycles {
            return Err(Fault::Passing(
                "a batch took other clocks than the model's".into(),
            ));
        }
        let words = self.read_states(program)?;
        self.check(&loaded)?;
        let ran = Ran {
            batch_seconds: stopwatch(self),
            states: (0..seeds.len())
                .map(|trial| self.design.state(&words, trial))
                .collect(),
            load_seconds: loaded.seconds,
        };
        let differs = |trial: usize| ran.states[trial] != program.run(Isa::best(), seeds[trial]);
        if is_new && [0, seeds.len() - 1].into_iter().any(differs) {
            return Err(Fault::Passing("a trial differs from the model's".into()));
        }
        self.loaded = Some(loaded);
        Ok(ran)
    }

    /// Gives the seconds since this call: the simulated ones, where there are any.
    fn stopwatch(&self) -> impl Fn(&Self) -> f64 + use<> {
        let (started, clocks) = (Instant::now(), self.bus.simulated_clocks());
        move |driver| match clocks.zip(driver.bus.simulated_clocks()) {
            Some((before, after)) => driver.design.seconds(after - before),
            None => started.elapsed().as_secs_f64(),
        }
    }

    fn load(&mut self, program: &Arc<Program>) -> Result<Loaded, Fault> {
        if identify(&mut *self.bus, &self.name)? != self.design {
            let problem = format!("{} was given another bitstream during the run", self.name);
            return Err(RunnerError::new(problem, "repeat the command").into());
        }
        let stopwatch = self.stopwatch();
        let sizes = [program.problem.spins(), program.steps.len()].map(|count| count as u32 - 1);
        self.write(registers::LAST_SPIN, &sizes)?;
        let mut loaded = Loaded {
            program: Arc::downgrade(program),
            sizes,
            image: self.send(Command::Load, &self.design.image(program))?,
            seconds: 0.0,
        };
        self.check(&loaded)?;
        loaded.seconds = stopwatch(self);
        Ok(loaded)
    }

    /// Writes the `words` that a `command` takes. Gives their count and sum, as the core should have them.
    fn send(&mut self, command: Command, words: &[u32]) -> Result<[u32; 2], Fault> {
        self.write(registers::COMMAND, &[command as u32])?;
        for (first, burst) in (0..).step_by(BURST).zip(words.chunks(BURST)) {
            let (bus, name, mut is_first) = (&mut *self.bus, &self.name, true);
            persist(name, CHECK_THE_LINE, || {
                // Writing these words is not repeatable, and only the reply may have been lost.
                if !std::mem::take(&mut is_first)
                    && read(bus, name, registers::WORDS_WALKED)? != [first]
                {
                    return Ok(());
                }
                bus.write(registers::IMAGE, burst)
            })?;
        }
        let mut checksum = crc32fast::Hasher::new();
        words
            .iter()
            .for_each(|word| checksum.update(&word.to_le_bytes()));
        Ok([words.len() as u32, checksum.finalize()])
    }

    fn check(&mut self, loaded: &Loaded) -> Result<(), Fault> {
        self.write(registers::COMMAND, &[Command::Check as u32])?;
        let status = self.finish(loaded, Command::Check, u64::from(loaded.image[0]) + 100)?;
        if status.from(registers::WORDS_WALKED) == loaded.image {
            Ok(())
        } else {
            Err(Fault::Passing(
                "the core's memory does not hold what was loaded".into(),
            ))
        }
    }

    fn start(&mut self, loaded: &Loaded, seeds: &[Seed]) -> Result<(), Fault> {
        let sent = self.send(Command::Seed, &self.design.seed_words(seeds))?;
        if self
            .finish(loaded, Command::Seed, 0)?
            .from(registers::WORDS_WALKED)
            != sent
        {
            return Err(Fault::Passing("the core got other seeds".into()));
        }
        Ok(self.write(registers::COMMAND, &[Command::Run as u32])?)
    }

    fn read_states(&mut self, program: &Program) -> Result<Vec<u32>, Fault> {
        let mut words = vec![0; self.design.state_words(program)];
        for (page, words) in (0..).zip(words.chunks_mut(PAGE_WORDS)) {
            self.write(registers::PAGE, &[page])?;
            for (first, burst) in (registers::STATE..)
                .step_by(BURST)
                .zip(words.chunks_mut(BURST))
            {
                persist(&self.name, CHECK_THE_LINE, || self.bus.read(first, burst))?;
            }
            let [shown, command] = read(&mut *self.bus, &self.name, registers::PAGE)?;
            if [shown, command] != [page, Command::Run as u32] {
                return Err(Fault::Passing("the core showed other states".into()));
            }
        }
        Ok(words)
    }

    /// Waits for `command` to end. The limit is in the core's clocks, so it suits a simulation too.
    fn finish(
        &mut self,
        loaded: &Loaded,
        command: Command,
        most_cycles: u64,
    ) -> Result<Status, Fault> {
        let (started, mut last_seen) = (Instant::now(), None);
        loop {
            let status = Status(read(&mut *self.bus, &self.name, registers::LAST_SPIN)?);
            if !status.0.starts_with(&loaded.sizes)
                || status.from(registers::COMMAND)[0] != command as u32
            {
                return Err(Fault::Passing("the core was reset".into()));
            }
            if status.from(registers::BUSY)[0] == 0 {
                return Ok(status);
            }
            // The counter's halves are read apart, so a carry between them can double its value.
            if status.cycles() > 2 * most_cycles
                || last_seen.replace(status.cycles()) == Some(status.cycles())
            {
                return Err(Fault::Passing("the core has hung".into()));
            }
            self.bus.wait(started.elapsed())?;
        }
    }

    /// For registers that may be written twice.
    fn write(&mut self, first: u16, words: &[u32]) -> Result<(), RunnerError> {
        persist(&self.name, CHECK_THE_LINE, || self.bus.write(first, words))
    }
}
