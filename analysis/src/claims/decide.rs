//! The rule that turns an interval into a verdict.

use super::verdict::Verdict;
use crate::finding::{Assessor, Outcome, Relation};
use crate::text;

/// How near to a limit of the accepted range a result must be to count as a tie.
#[derive(Clone, Copy, Debug)]
pub(super) enum Margin {
    /// No result is a tie.
    None,
    /// Within a factor of 1 + this.
    Share(f64),
    Amount(f64),
}

impl Margin {
    fn around(self, limit: f64) -> Option<[f64; 2]> {
        let [a, b] = match self {
            Self::None => return None,
            Self::Share(share) => [limit / (1.0 + share), limit * (1.0 + share)],
            Self::Amount(amount) => [limit - amount, limit + amount],
        };
        limit.is_finite().then(|| [a.min(b), a.max(b)])
    }
}

/// The test of one part of a claim.
pub(super) struct Test {
    pub accepted: [f64; 2],
    pub margin: Margin,
    /// Whether the result is a ratio or an amount of work, whose errors are shares of it.
    pub is_relative: bool,
    /// The number of parts that the claim has.
    pub parts: usize,
}

pub(super) struct Decision {
    pub outcome: Outcome,
    pub verdict: Verdict,
    /// Only if the verdict needs one.
    pub reason: Option<String>,
    /// If it is inconclusive: how many times as many instances would decide it.
    pub growth: Option<f64>,
}

impl Test {
    /// A claim is reproduced only if every part is, so a lucky part cannot make it wrong. But any
    /// one part refutes it, and so the parts share the chance of a wrong refutation.
    pub fn decide(&self, assessor: Assessor, outcome_at: impl Fn(Assessor) -> Outcome) -> Decision {
        let outcome = outcome_at(assessor);
        let is_within =
            |[least, most]: [f64; 2]| least <= outcome.interval[0] && outcome.interval[1] <= most;
        let is_outside = |[low, high]: [f64; 2]| high < self.accepted[0] || self.accepted[1] < low;
        let looks_refuted = is_outside(outcome.interval);
        let widened = || outcome_at(assessor.shared_by(self.parts)).interval;
        let (verdict, reason) = if is_within(self.accepted) {
            (Verdict::Reproduced, None)
        } else if looks_refuted && is_outside(widened()) {
            (Verdict::NotReproduced, None)
        } else if self.ties().any(is_within) {
            (Verdict::Tie, None)
        } else if looks_refuted {
            let parts = text::counted(self.parts as u64, "part");
            (
                Verdict::Inconclusive,
                Some(format!(
                    "outside the range, but by too little for a claim of {parts}"
                )),
            )
        } else {
            let is_bound = outcome.relation != Relation::Near;
            (
                Verdict::Inconclusive,
                is_bound.then(|| "the result is only a bound".to_owned()),
            )
        };
        let growth = (verdict == Verdict::Inconclusive).then(|| self.growth(outcome, widened()));
        Decision {
            outcome,
            verdict,
            reason,
            growth: growth.flatten(),
        }
    }

    fn ties(&self) -> impl Iterator<Item = [f64; 2]> {
        (self.accepted.iter()).filter_map(|&limit| self.margin.around(limit))
    }

    /// Supposes that the value stays where it is, and that its interval narrows with the root of the
    /// number of instances. `widened` is the interval that a refutation needs. `None` if the value
    /// lies on a limit, or is a bound.
    fn growth(&self, outcome: Outcome, widened: [f64; 2]) -> Option<f64> {
        if outcome.relation != Relation::Near {
            return None;
        }
        let place = |x: f64| match self.is_relative {
            true => libm::log(x.max(0.0)),
            false => x,
        };
        let value = place(outcome.value);
        let narrowing = |(range, interval): ([f64; 2], [f64; 2])| {
            let ([least, most], [low, high]) = (range.map(place), interval.map(place));
            let side = |limit: f64, end: f64| match limit.is_finite() {
                true => (end - value) / (limit - value),
                false => 0.0,
            };
            (least < value && value < most).then(|| side(least, low).max(side(most, high)))
        };
        let [least, most] = self.accepted;
        let outside = [[f64::NEG_INFINITY, least], [most, f64::INFINITY]];
        let inside = self.ties().chain([self.accepted]);
        let verdicts = (inside.map(|range| (range, outcome.interval)))
            .chain(outside.map(|range| (range, widened)));
        let easiest = verdicts.filter_map(narrowing).reduce(f64::min)?;
        easiest
            .is_finite()
            .then(|| text::round(easiest * easiest, 2))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn growth(test: &Test, value: f64, interval: [f64; 2], widened: [f64; 2]) -> Option<f64> {
        let relation = Relation::Near;
        test.growth(
            Outcome {
                value,
                interval,
                relation,
            },
            widened,
        )
    }

    #[test]
    fn the_growth_to_decide_is_the_square_of_the_narrowing_to_the_nearest_verdict() {
        let mut test = Test {
            accepted: [f64::NEG_INFINITY, 0.0],
            margin: Margin::None,
            is_relative: false,
            parts: 3,
        };
        assert_eq!(growth(&test, -1.0, [-4.0, 2.0], [-5.0, 3.0]), Some(9.0));
        assert_eq!(growth(&test, 1.0, [-2.0, 4.0], [-3.0, 5.0]), Some(16.0));
        assert_eq!(growth(&test, 0.0, [-3.0, 3.0], [-4.0, 4.0]), None);
        test.margin = Margin::Amount(1.5);
        assert_eq!(growth(&test, 0.0, [-3.0, 3.0], [-4.0, 4.0]), Some(4.0));
        (test.accepted, test.margin) = ([f64::NEG_INFINITY, 1.0], Margin::None);
        test.is_relative = true;
        assert_eq!(growth(&test, 0.5, [0.125, 2.0], [0.1, 2.5]), Some(4.0));
        assert_eq!(
            growth(&test, 0.5, [0.1, f64::INFINITY], [0.0, f64::INFINITY]),
            None
        );
    }
}
