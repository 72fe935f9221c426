//! Solvers whose true work is known, and their trials.

use crate::finding::{Assessor, Basis, Finding, Samples};
use crate::measure::{Cost, Measure, Metric, Statistic};
use crate::stats::bootstrap::Bootstrap;
use crate::stats::random::Random;
use crate::stats::sample::Sample;
use crate::stats::steps::Hits;
use crate::stats::{Confidence, Estimate, Revision};
use crate::target::Target;

/// A solver whose work on an instance is `work`, times the instance's hardness.
#[derive(Clone, Copy)]
pub(super) struct Solver {
    pub work: f64,
    /// The runs that a typical instance needs. 16 runs is a chance of 1 in 4.
    pub runs: f64,
    pub trials: u64,
    pub stop_at: u64,
}

pub(super) const TYPICAL: Solver = Solver {
    work: 1000.0,
    runs: 16.0,
    trials: 40,
    stop_at: u64::MAX,
};

impl Solver {
    fn run(self, hardness: f64, random: &mut Random) -> Sample {
        let p = 1.0 - 0.01_f64.powf(1.0 / (self.runs * hardness));
        let (mut hits, mut trials) = (0, 0);
        while hits < self.stop_at && trials < self.trials {
            hits += u64::from(random.uniform() < p);
            trials += 1;
        }
        Sample::Steps {
            hits: Hits {
                hits,
                trials,
                inverse: hits == self.stop_at,
                batch: None,
            },
            cost: self.work / self.runs,
        }
    }
}

/// Each solver's samples on the same `count` instances, whose log hardness has the deviation `spread`.
pub(super) fn race(
    solvers: &[Solver],
    count: usize,
    spread: f64,
    random: &mut Random,
) -> Vec<Vec<Sample>> {
    let hardness: Vec<f64> = (0..count)
        .map(|_| (spread * random.normal()).exp())
        .collect();
    let run = |solver: &Solver| {
        hardness
            .iter()
            .map(|&each| solver.run(each, random))
            .collect()
    };
    solvers.iter().map(run).collect()
}

pub(super) fn finding(samples: &[Sample]) -> Finding {
    let basis = Basis::Samples(Samples {
        measure: Measure {
            metric: Metric::Steps {
                target: Target::Accuracy(0.99),
                cost: Cost::Sweeps,
            },
            statistic: Statistic::Mean,
        },
        instances: (0..samples.len()).collect(),
        samples: samples.to_vec(),
        has_weak_reference: false,
    });
    Finding::new("value", "", Estimate::exact(1.0), basis)
}

/// The share of `repeats` simulations in which `happens`.
pub(super) fn share(
    case: &str,
    repeats: usize,
    mut happens: impl FnMut(&mut Random) -> bool,
) -> f64 {
    let mut random = Random::new(12);
    let share = (0..repeats).filter(|_| happens(&mut random)).count() as f64 / repeats as f64;
    println!("{case}: {:.1}% of {repeats}", 100.0 * share);
    share
}

pub(super) fn assessor(confidence: Confidence) -> Assessor {
    Assessor::new(Bootstrap {
        seed: 0,
        confidence,
        revision: Revision::LATEST,
    })
}
