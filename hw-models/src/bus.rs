//! The words that go to a core, and those that come back.

use spinsweep_ising::State;

use crate::{Design, Program, Seed};

/// The clocks of a word on the AXI bus, with a master that never waits.
const WRITING: u64 = 3;
const READING: u64 = 4;

impl Design {
    /// The words to load for `program`, in the order of `rtl/problem.v`.
    pub fn image(&self, program: &Program) -> Vec<u32> {
        let (problem, &Self { lanes, width, .. }) = (&program.problem, self);
        let mut image: Vec<u32> = program.steps.iter().map(|step| step.value).collect();
        image.extend(program.steps.iter().map(|step| step.sweeps - 1));
        image.extend(problem.fields.iter().map(|&field| field as u32));
        let chunks = self.chunks(program);
        for chunk in 0..chunks {
            for i in 0..problem.spins() {
                let (mut pending, mut bits) = (0_u64, 0);
                for j in (0..lanes).map(|lane| lane * chunks + chunk) {
                    let coupling = problem.row(i).get(j).copied().unwrap_or(0);
                    let code = match width {
                        1 => u64::from(coupling >= 0),
                        _ => coupling as u64 & ((1 << width) - 1),
                    };
                    (pending, bits) = (pending | code << bits, bits + width);
                    if bits >= 32 {
                        image.push(pending as u32);
                        (pending, bits) = (pending >> 32, bits - 32);
                    }
                }
                image.extend((bits > 0).then_some(pending as u32));
            }
        }
        image
    }

    /// The words that seed a batch of up to `trials`, which share an order. Spare places repeat the first.
    pub fn seed_words(&self, seeds: &[Seed]) -> Vec<u32> {
        let own = (0..self.trials).map(|trial| seeds.get(trial).unwrap_or(&seeds[0]).own);
        own.chain([seeds[0].order]).flatten().collect()
    }

    /// The words that hold one spin of one trial of each engine.
    fn engine_words(&self) -> usize {
        (self.trials / 2).div_ceil(32).next_power_of_two()
    }

    /// How many words the states of a batch take.
    pub fn state_words(&self, program: &Program) -> usize {
        2 * program.problem.spins() * self.engine_words()
    }

    /// The state of one trial of a batch, from those words.
    pub fn state(&self, words: &[u32], trial: usize) -> State {
        let (engine, slot, each) = (trial / 2, trial % 2, self.engine_words());
        let spins = words.chunks(2 * each);
        State::from_ups(spins.map(|spin| spin[slot * each + engine / 32] >> (engine % 32) & 1 == 1))
    }

    /// The clocks that a batch takes beside [`Design::cycles`]: for its seeds and its states on the
    /// AXI bus, and for summing the memories afterwards.
    pub fn bus_cycles(&self, program: &Program) -> u64 {
        let (spins, chunk_words) = (
            program.problem.spins(),
            (self.lanes * self.width).div_ceil(32),
        );
        let image = 2 * program.steps.len() + spins * (1 + self.chunks(program) * chunk_words);
        WRITING * 4 * (self.trials as u64 + 1)
            + READING * self.state_words(program) as u64
            + image as u64
    }
}
