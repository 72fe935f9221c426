//! What the benchmarks of the kernels share.

use std::ops::Range;

use rustix::time::{ClockId, clock_gettime};
use serde_json::Value;
use spinsweep_ising::{Instance, Isa, Kinds, Sampler, Solver, State, TrialSeeds};

/// A solver at its latest revision, prepared for an instance.
pub struct Prepared {
    pub solver: Solver,
    sampler: Box<dyn Sampler>,
    seeds: TrialSeeds,
}

impl Prepared {
    pub fn new(instance: &Instance, kind: &str, settings: &Value, isa: Isa) -> Self {
        let solver = Kinds::built_in().parse(kind, settings).unwrap();
        let solver = solver.latest_for(&instance.outline());
        Self {
            sampler: solver.prepare(instance, isa).unwrap(),
            seeds: TrialSeeds::new(instance.identity(), &solver, 1),
            solver,
        }
    }

    pub fn run(&self, trials: Range<u64>) -> Vec<State> {
        let seeds: Vec<_> = trials.map(|trial| self.seeds.trial(trial)).collect();
        self.sampler.run(&seeds).unwrap()
    }

    /// Nanoseconds for each attempted update, in whole batches that take at least `seconds`.
    pub fn nanoseconds(&self, spins: usize, seconds: f64) -> f64 {
        let (width, started, mut trials) = (self.sampler.batch_width() as u64, thread_seconds(), 0);
        while trials == 0 || thread_seconds() - started < seconds {
            trials += self.run(trials..trials + width).len() as u64;
        }
        1e9 * (thread_seconds() - started) / (trials * self.solver.spin_updates(spins)) as f64
    }
}

/// The processor time of this thread, which other programs disturb less than they do the clock.
pub fn thread_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
}

pub fn heading(title: &str, heads: &[&str]) {
    println!(
        "\n### {title}\n\n| {} |\n|{}",
        heads.join(" | "),
        "---|".repeat(heads.len())
    );
}
