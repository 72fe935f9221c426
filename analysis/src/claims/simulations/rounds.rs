//! How often a claim that is judged round after round gets a wrong verdict.

use super::model::{Solver, TYPICAL, finding, race, share};
use crate::claims::decide::{Margin, Test};
use crate::claims::loss::Loss;
use crate::claims::verdict::Verdict;
use crate::finding::{Assessor, Finding, Operation};
use crate::stats::Confidence;
use crate::stats::random::Random;
use crate::stats::sample::Sample;

const ROUNDS: [usize; 5] = [8, 16, 32, 64, 128];

/// Adds instances round by round until the claim is decided. `verdict_on` judges the claim on so
/// many instances.
fn in_rounds(verdict_on: impl Fn(usize, Assessor) -> Verdict) -> Verdict {
    let assessor = super::model::assessor(Confidence::USUAL.shared_by(ROUNDS.len()));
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
        is_relative: true,
        parts,
    };
    in_rounds(|count, assessor| {
        let verdicts = groups.iter().map(|samples| {
            let [a, b] = [0, 1].map(|solver| finding(&samples[solver][..count]));
            test.decide(assessor, |assessor| {
                assessor.compare(&a, &b, Operation::Ratio)
            })
            .verdict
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
                is_relative: true,
                parts: 1,
            };
            test.decide(assessor, |assessor| loss.outcome(assessor))
                .verdict
        });
        verdict != Verdict::Inconclusive
    });
    assert!(wrong <= 0.05, "{wrong}");
}
