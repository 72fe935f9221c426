//! The Verilog against its models, and the driver against boards that misbehave.

mod faults;
mod models;
#[cfg(unix)]
mod transports;

use std::sync::Arc;

use spinsweep_hw_models::{Core, Design, Problem, Program, Seed, Step, temperature_word};
use spinsweep_ising::{Isa, State};

use super::driver::Driver;
use super::simulation::Simulation;

/// Seeded numbers for making cases.
struct Dice(blake3::OutputReader);

impl Dice {
    fn new(name: &str) -> Self {
        Self(blake3::Hasher::new().update(name.as_bytes()).finalize_xof())
    }

    fn word(&mut self) -> u32 {
        let mut bytes = [0; 4];
        self.0.fill(&mut bytes);
        u32::from_le_bytes(bytes)
    }

    fn between(&mut self, least: i64, most: i64) -> i64 {
        least + i64::from(self.word()) % (most - least + 1)
    }

    fn seeds(&mut self, count: usize) -> Vec<Seed> {
        let mut words = || [(); 4].map(|()| self.word());
        // The last seed has an order of its own, and so a batch of its own.
        let orders = [words(), words()];
        let seed = |trial| Seed {
            own: words(),
            order: orders[usize::from(trial + 1 == count)],
        };
        (0..count).map(seed).collect()
    }

    /// Its couplings are ±1 for a `largest` of 0, and otherwise from `-largest - 1` to `largest`.
    fn program(&mut self, core: Core, spins: usize, largest: i64, steps: i64) -> Arc<Program> {
        let natural = (largest + 1) * spins.isqrt() as i64;
        let field = [0, 0, 1, natural, (1 << 19) - 1][self.between(0, 4) as usize];
        let fields: Vec<_> = (0..spins).map(|_| self.between(-field, field)).collect();
        let problem = Problem::new(&fields, |visit| {
            for (i, j) in (0..spins).flat_map(|j| (0..j).map(move |i| (i, j))) {
                let coupling = self.between(-largest - 1, largest);
                visit(
                    i,
                    j,
                    if largest == 0 {
                        2 * coupling + 1
                    } else {
                        coupling
                    },
                );
            }
        });
        let mut step = |_| Step {
            value: match core {
                Core::Emvl => self.between(1, spins as i64) as u32,
                Core::Sa => temperature_word((self.between(0, 8) * natural) as f64 / 6.0),
            },
            sweeps: self.between(1, 2) as u32,
        };
        let steps = (0..steps).map(&mut step).collect();
        Arc::new(Program {
            core,
            problem: problem.unwrap(),
            steps,
        })
    }
}

fn design(core: Core, max_spins: usize, width: usize, lanes: usize, trials: usize) -> Design {
    Design {
        core,
        max_spins,
        width,
        lanes,
        trials,
        clock_khz: 200_000,
        is_simulated: true,
    }
}

/// The design that most tests share, so that it is built once.
fn small(core: Core) -> Design {
    design(core, 75, 10, 8, 4)
}

fn simulated(design: &Design) -> Driver {
    let driver =
        Driver::connect(Box::new(Simulation::start(design).unwrap()), "sim".into()).unwrap();
    assert_eq!(driver.design, *design);
    driver
}

fn modelled(program: &Program, seeds: &[Seed]) -> Vec<State> {
    seeds
        .iter()
        .map(|&seed| program.run(Isa::best(), seed))
        .collect()
}
