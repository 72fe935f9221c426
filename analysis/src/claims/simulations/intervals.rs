//! How often the intervals of ratios, exponents and pooled bounds cover the truth.

use super::model::{Solver, TYPICAL, finding, race, share};
use crate::finding::Operation;
use crate::stats::Confidence;
use crate::stats::contrast::Contrast;
use crate::stats::pooled::pooled_bounds;

fn covers([low, high]: [f64; 2], truth: f64) -> bool {
    low <= truth && truth <= high
}

fn ratio_coverage(case: &str, solvers: [Solver; 2], count: usize, spread: f64) -> f64 {
    share(
        &format!("ratio, {case}, {count} instances"),
        1500,
        |random| {
            let samples = race(&solvers, count, spread, random);
            let assessor = super::model::assessor(Confidence::USUAL);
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

#[test]
fn ratios_are_covered_when_instances_differ_widely() {
    let many = Solver {
        trials: 400,
        ..TYPICAL
    };
    let cases = [
        ("wide, alike", TYPICAL),
        (
            "wide, half as fast",
            Solver {
                work: 2000.0,
                runs: 32.0,
                ..TYPICAL
            },
        ),
        ("wide, ten times the trials", many),
        (
            "wide, stopped at 10 hits",
            Solver {
                stop_at: 10,
                ..many
            },
        ),
    ];
    for (case, solver) in cases {
        for count in [8, 32, 128] {
            let covered = ratio_coverage(case, [solver, TYPICAL], count, 1.3);
            assert!(covered >= 0.93, "{case}, {count}: {covered}");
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
