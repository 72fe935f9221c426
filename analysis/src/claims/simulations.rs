//! Seeded simulations with known answers: how often the comparisons' intervals cover the truth,
//! and how often a verdict is wrong. `--nocapture` prints the figures that the docs quote.

use super::decide::{Margin, Test};
use super::loss::Loss;
use super::verdict::Verdict;
use crate::finding::{Assessor, Basis, Finding, Operation, Samples};
use crate::measure::{Cost, Measure, Metric, Statistic};
use crate::stats::contrast::Contrast;
use crate::stats::pooled::pooled_bounds;
use crate::stats::random::Random;
use crate::stats::sample::Sample;
use crate::stats::steps::Hits;
use crate::stats::{Confidence, Estimate};

const ROUNDS: [usize; 5] = [8, 16, 32, 64, 128];

/// A solver whose work on an instance is `work`, times the instance's hardness.
#[derive(Clone, Copy)]
struct Solver {
    work: f64,
    /// The runs that a typical instance needs. 16 runs is a chance of 1 in 4.
    runs: f64,
    trials: u64,
    stop_at: u64,
}

const TYPICAL: Solver = Solver {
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
            },
            cost: self.work / self.runs,
        }
    }
}

/// Each solver's samples on the same `count` instances, whose log hardness has the deviation `spread`.
fn race(solvers: &[Solver], count: usize, spread: f64, random: &mut Random) -> Vec<Vec<Sample>> {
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

fn finding(samples: &[Sample]) -> Finding {
    let basis = Basis::Samples(Samples {
        measure: Measure {
            metric: Metric::Steps {
                target: 0.99,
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
fn share(case: &str, repeats: usize, mut happens: impl FnMut(&mut Random) -> bool) -> f64 {
    let mut random = Random::new(12);
    let share = (0..repeats).filter(|_| happens(&mut random)).count() as f64 / repeats as f64;
    println!("{case}: {:.1}% of {repeats}", 100.0 * share);
    share
}

fn covers([low, high]: [f64; 2], truth: f64) -> bool {
    low <= truth && truth <= high
}

fn ratio_coverage(case: &str, solvers: [Solver; 2], count: usize, spread: f64) -> f64 {
    share(
        &format!("ratio, {case}, {count} instances"),
        1500,
        |random| {
            let samples = race(&solvers, count, spread, random);
            let assessor = Assessor::new(0, Confidence::USUAL);
            let outcome = assessor.compare(
                &finding(&samples[0]),
                &finding(&samples[1]),
                Operation::Ratio,
            );
            covers(outcome.interval, solvers[0].work / solvers[1].work)
        },
    )
}

#[test]
fn paired_ratios_are_covered() {
    let slower = Solver {
        work: 3000.0,
        ..TYPICAL
    };
    let cases = [
        ("alike", slower, TYPICAL),
        (
            "one with longer trials",
            Solver {
                runs: 5.0,
                ..slower
            },
            TYPICAL,
        ),
        (
            "unequal trials",
            Solver {
                trials: 100,
                ..slower
            },
            Solver {
                trials: 30,
                ..TYPICAL
            },
        ),
        (
            "stopped at 10 hits",
            Solver {
                trials: 1000,
                stop_at: 10,
                ..slower
            },
            TYPICAL,
        ),
    ];
    for (case, a, b) in cases {
        for count in [5, 8, 32, 128] {
            let covered = ratio_coverage(case, [a, b], count, 0.5);
            assert!(
                (0.93..=0.97).contains(&covered),
                "{case}, {count}: {covered}"
            );
        }
    }
}

/// Here the log cost is biased, so an interval may be too wide but must not be too narrow.
#[test]
fn ratios_are_covered_when_hits_are_rare_or_certain() {
    let cases = [
        (
            "4 hits expected",
            Solver {
                runs: 44.0,
                ..TYPICAL
            },
            0.5,
        ),
        (
            "2 hits expected",
            Solver {
                runs: 90.0,
                ..TYPICAL
            },
            0.5,
        ),
        (
            "hardly any hit",
            Solver {
                runs: 2000.0,
                ..TYPICAL
            },
            0.5,
        ),
        (
            "p = 0.95",
            Solver {
                runs: 1.537,
                ..TYPICAL
            },
            0.0,
        ),
        (
            "p = 0.99",
            Solver {
                runs: 1.0,
                ..TYPICAL
            },
            0.0,
        ),
    ];
    for (case, solver, spread) in cases {
        for count in [8, 128] {
            let covered = ratio_coverage(case, [solver, TYPICAL], count, spread);
            assert!(covered >= 0.93, "{case}, {count}: {covered}");
        }
    }
}

#[test]
fn exponents_are_covered() {
    for counts in [[5; 4], [8; 4], [64, 32, 16, 8], [64; 4]] {
        let covered = share(&format!("exponent, {counts:?} instances"), 1500, |random| {
            let mut first = 0;
            let size = |(n, count): (f64, usize)| {
                // The chance of a hit falls from 0.5 to 0.15, and trials get longer too.
                let solver = Solver {
                    work: n.powf(1.5),
                    runs: 0.25 * n.powf(0.7),
                    ..TYPICAL
                };
                let samples = race(&[solver], count, 0.5, random).remove(0);
                let instances: Vec<usize> = (first..first + count).collect();
                first += count;
                (n.ln(), Contrast::mean_of(&instances, &samples))
            };
            let line: Vec<_> = [100.0, 200.0, 400.0, 800.0]
                .into_iter()
                .zip(counts)
                .map(size)
                .collect();
            covers(
                Contrast::slope(&line).interval(Confidence::USUAL).unwrap(),
                1.5,
            )
        });
        assert!((0.93..=0.97).contains(&covered), "{counts:?}: {covered}");
    }
}

#[test]
fn pooled_bounds_are_covered() {
    for (runs, spread) in [(200.0, 0.0), (1000.0, 0.0), (1000.0, 1.5)] {
        for count in [5, 32] {
            let solver = Solver { runs, ..TYPICAL };
            let covered = share(
                &format!("pooled bound, {runs} runs, spread {spread}, {count} instances"),
                1000,
                |random| {
                    let samples = race(&[solver], count, spread, random).remove(0);
                    pooled_bounds(&samples, Confidence::USUAL)
                        .iter()
                        .all(|&bound| bound <= solver.work)
                },
            );
            assert!(covered >= 0.95, "{runs}, {spread}, {count}: {covered}");
        }
    }
}

/// Adds instances round by round until the claim is decided. `verdict_on` judges the claim on so
/// many instances.
fn in_rounds(verdict_on: impl Fn(usize, Assessor) -> Verdict) -> Verdict {
    let assessor = Assessor::new(0, Confidence::USUAL.shared_by(ROUNDS.len()));
    let mut verdicts = ROUNDS.into_iter().map(|count| verdict_on(count, assessor));
    verdicts
        .find(|verdict| *verdict != Verdict::Inconclusive)
        .unwrap_or(Verdict::Inconclusive)
}

/// The claim that a ratio is at most 1 in each of `parts` groups, when it is truly `ratio`.
fn ratio_claim(ratio: f64, margin: Margin, parts: usize, random: &mut Random) -> Verdict {
    let solvers = [
        Solver {
            work: 1000.0 * ratio,
            runs: 8.0,
            ..TYPICAL
        },
        TYPICAL,
    ];
    let groups: Vec<_> = (0..parts)
        .map(|_| race(&solvers, 128, 0.5, random))
        .collect();
    let test = Test {
        accepted: [f64::NEG_INFINITY, 1.0],
        margin,
        parts,
    };
    in_rounds(|count, assessor| {
        let verdicts = groups.iter().map(|samples| {
            let [a, b] = [0, 1].map(|solver| finding(&samples[solver][..count]));
            test.decide(assessor, |assessor| {
                assessor.compare(&a, &b, Operation::Ratio)
            })
            .1
        });
        verdicts.max().unwrap()
    })
}

#[test]
fn rounds_are_rarely_wrong_at_the_boundary_of_a_claim() {
    // At exactly 1 the truth could be on either side, so both decisions count as wrong.
    let wrong = share("rounds, on the limit, wrong", 4000, |random| {
        ratio_claim(1.0, Margin::None, 1, random) != Verdict::Inconclusive
    });
    assert!(wrong <= 0.05, "{wrong}");
    let wrong = share("rounds, just beyond the margin, wrong", 1000, |random| {
        matches!(
            ratio_claim(1.1001, Margin::Share(0.1), 1, random),
            Verdict::Tie | Verdict::Reproduced
        )
    });
    assert!(wrong <= 0.05, "{wrong}");
    let wrong = share("rounds, 14 parts on the limit, refuted", 250, |random| {
        ratio_claim(1.0, Margin::None, 14, random) == Verdict::NotReproduced
    });
    assert!(wrong <= 0.05, "{wrong}");
}

#[test]
fn rounds_decide_claims_that_are_clear() {
    for (ratio, margin, expected) in [
        (0.8, Margin::None, Verdict::Reproduced),
        (1.25, Margin::None, Verdict::NotReproduced),
        (1.0, Margin::Share(0.2), Verdict::Tie),
    ] {
        let case = format!("rounds, ratio {ratio}, {}", expected.name());
        let right = share(&case, 300, |random| {
            ratio_claim(ratio, margin, 1, random) == expected
        });
        assert!(right >= 0.9, "{case}: {right}");
    }
}

#[test]
fn rounds_are_rarely_wrong_about_the_best_range() {
    // Three settings in the range, and three outside it that are exactly the margin better.
    let solvers =
        [1100.0, 1100.0, 1100.0, 1000.0, 1000.0, 1000.0].map(|work| Solver { work, ..TYPICAL });
    let wrong = share("rounds, loss on the margin, wrong", 400, |random| {
        let samples = race(&solvers, 128, 0.5, random);
        let verdict = in_rounds(|count, assessor| {
            let point = |(x, samples): (usize, &Vec<Sample>)| Finding {
                at: Some(x as f64),
                ..finding(&samples[..count])
            };
            let points: Vec<Finding> = samples.iter().enumerate().map(point).collect();
            let loss = Loss::new(&points, [0.0, 2.0]).unwrap();
            let test = Test {
                accepted: loss.accepted(None),
                margin: Margin::None,
                parts: 1,
            };
            test.decide(assessor, |assessor| loss.outcome(assessor)).1
        });
        verdict != Verdict::Inconclusive
    });
    assert!(wrong <= 0.05, "{wrong}");
}
