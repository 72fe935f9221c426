//! Known answers for the bootstrap, and the coverage of its intervals and of the fits built on it.

use super::Revision;
use super::bootstrap::Bootstrap;
use super::confidence::Confidence;
use super::estimate::Estimate;
use super::fit::{Line, Observation};
use super::moments::mean;
use super::random::Random;
use super::sample::Sample;
use super::steps::Hits;

fn mean_and_median(samples: &[Sample], seed: u64) -> [Estimate; 2] {
    let bootstrap = Bootstrap {
        seed,
        confidence: Confidence::USUAL,
        revision: Revision::LATEST,
    };
    bootstrap.mean_and_median(samples)
}

fn steps(hits: u64, trials: u64) -> Sample {
    Sample::Steps {
        hits: Hits {
            hits,
            trials,
            inverse: false,
            batch: None,
        },
        cost: 100.0,
    }
}

/// Runs trials until `stop` hits or `cap` trials.
fn simulate(p: f64, stop: u64, cap: u64, random: &mut Random) -> Sample {
    let (mut hits, mut trials) = (0, 0);
    while hits < stop && trials < cap {
        hits += u64::from(random.uniform() < p);
        trials += 1;
    }
    Sample::Steps {
        hits: Hits {
            hits,
            trials,
            inverse: hits == stop,
            batch: None,
        },
        cost: 100.0,
    }
}

fn truth(p: f64) -> f64 {
    100.0 * (0.01f64.ln() / (1.0 - p).ln()).max(1.0)
}

fn covers(estimate: Estimate, truth: f64) -> bool {
    estimate.low.unwrap() <= truth && estimate.high.is_none_or(|high| truth <= high)
}

fn assert_coverage(
    case: &str,
    rounds: u64,
    allowed: std::ops::RangeInclusive<f64>,
    mut covered: impl FnMut(u64, &mut Random) -> bool,
) {
    let mut random = Random::new(99);
    let share = (0..rounds)
        .filter(|&seed| covered(seed, &mut random))
        .count() as f64
        / rounds as f64;
    println!("{case}: {share:.3} of {rounds}");
    assert!(allowed.contains(&share), "{case}: {share}");
}

#[test]
fn all_hits_give_one_run_with_room_above_only_while_trials_are_few() {
    let [few, _] = mean_and_median(&[steps(10, 10)], 1);
    assert_eq!((few.value, few.low), (100.0, Some(100.0)));
    // Jeffreys' lower limit for 10 of 10 is p = 0.783.
    assert!(
        (few.high.unwrap() / truth(0.783) - 1.0).abs() < 0.1,
        "{few:?}"
    );
    assert_eq!(
        mean_and_median(&[steps(1000, 1000)], 1)[0].high,
        Some(100.0)
    );
}

#[test]
fn an_unsolved_instance_bounds_the_mean_but_not_always_the_median() {
    let [mean, median] = mean_and_median(&[steps(90, 100), steps(50, 100), steps(0, 100)], 1);
    assert!(mean.bound && mean.high.is_none());
    // The bound is the lower end, and not the mean of 200, 664 and 15,372.
    assert!(Some(mean.value) == mean.low && (100.0..5412.0).contains(&mean.value));
    assert!(!median.bound && (median.value - 664.385_619).abs() < 1e-3);
    assert!(mean_and_median(&[steps(90, 100), steps(0, 100)], 1)[1].bound);
    // This bound lies below the median, so the instance could be on either side of it.
    assert!(mean_and_median(&[steps(1, 100), steps(2, 100), steps(0, 2)], 1)[1].bound);
}

#[test]
fn the_seed_fixes_the_interval() {
    let samples = [steps(9, 100), steps(50, 100), steps(21, 100)];
    let high = |seed| {
        let bootstrap = Bootstrap {
            seed,
            confidence: Confidence::USUAL,
            revision: Revision::First,
        };
        bootstrap.mean_and_median(&samples)[0].high
    };
    // Pins the stream, which no platform or library update may change.
    assert_eq!(high(1), Some(14283.353703960802));
    assert_ne!(high(2), high(1));
}

#[test]
fn one_instance_is_covered() {
    for (p, stop, cap) in [
        (0.3, u64::MAX, 200),
        (0.02, u64::MAX, 300),
        (0.05, 3, 100_000),
        (0.05, 10, 220),
    ] {
        assert_coverage(
            &format!("p = {p}, stop {stop}, cap {cap}"),
            400,
            0.92..=0.98,
            |seed, random| {
                covers(
                    mean_and_median(&[simulate(p, stop, cap, random)], seed)[0],
                    truth(p),
                )
            },
        );
    }
}

#[test]
fn populations_of_instances_are_covered() {
    // Their true values are log-normal, with a known mean and median.
    for (count, spread, stop, cap) in [
        (3, 0.5, u64::MAX, 300),
        (20, 0.5, u64::MAX, 300),
        (20, 0.5, 5, 100_000),
        (20, 0.0, 5, 100_000),
    ] {
        for (which, expected) in [3000.0 * f64::exp(spread * spread / 2.0), 3000.0]
            .into_iter()
            .enumerate()
        {
            let case = format!("statistic {which} of {count}, spread {spread}, stop {stop}");
            assert_coverage(&case, 100, 0.9..=1.0, |seed, random| {
                let mut instance = || {
                    let runs = 30.0 * (spread * random.normal()).exp();
                    simulate(1.0 - 0.01f64.powf(1.0 / runs), stop, cap, random)
                };
                let samples: Vec<Sample> = (0..count).map(|_| instance()).collect();
                covers(mean_and_median(&samples, seed)[which], expected)
            });
        }
    }
}

#[test]
fn means_are_covered_when_instances_differ_widely_or_hits_are_few() {
    for (count, spread, runs) in [
        (5, 1.3, 30.0),
        (20, 1.3, 30.0),
        (20, 0.0, 450.0),
        (100, 0.0, 150.0),
    ] {
        let case = format!("mean of {count}, spread {spread}, {runs} runs");
        assert_coverage(&case, 200, 0.93..=1.0, |seed, random| {
            let mut instance = || {
                let runs: f64 = runs * (spread * random.normal()).exp();
                simulate(1.0 - 0.01f64.powf(1.0 / runs), u64::MAX, 300, random)
            };
            let samples: Vec<Sample> = (0..count).map(|_| instance()).collect();
            covers(
                mean_and_median(&samples, seed)[0],
                100.0 * runs * f64::exp(spread * spread / 2.0),
            )
        });
    }
}

#[test]
fn accuracy_is_covered() {
    for (count, between) in [(1, 0.0), (5, 0.01)] {
        assert_coverage(
            &format!("accuracy of {count}"),
            300,
            0.91..=0.99,
            |seed, random| {
                let mut instance = || {
                    let centre = 0.9 + between * random.normal();
                    let trials: Vec<f64> =
                        (0..8).map(|_| centre + 0.01 * random.normal()).collect();
                    let mean = mean(&trials);
                    let variance = trials
                        .iter()
                        .map(|trial| (trial - mean).powi(2))
                        .sum::<f64>()
                        / 7.0;
                    Sample::Accuracy {
                        mean,
                        deviation: Some(variance.sqrt()),
                        trials: 8,
                    }
                };
                let samples: Vec<Sample> = (0..count).map(|_| instance()).collect();
                covers(mean_and_median(&samples, seed)[0], 0.9)
            },
        );
    }
}

#[test]
fn a_fitted_exponent_is_covered() {
    assert_coverage("exponent", 200, 0.92..=0.995, |seed, random| {
        let points = [100.0, 200.0, 400.0, 800.0, 1600.0].map(|n: f64| {
            let p = 1.0 - 0.01f64.powf(1.0 / (0.005 * n.powf(1.5)));
            let [estimate, _] = mean_and_median(&[simulate(p, 30, 100_000, random)], seed);
            Observation::logarithm(n.ln(), estimate, Confidence::USUAL).unwrap()
        });
        covers(Line::fit(&points, Confidence::USUAL).unwrap().slope, 1.5)
    });
}
