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
    /// The number of parts that the claim has.
    pub parts: usize,
}

impl Test {
    /// The part's outcome and verdict, with a reason if the verdict needs one.
    ///
    /// A claim is reproduced only if every part is, so a lucky part cannot make it wrong. But any
    /// one part refutes it, and so the parts share the chance of a wrong refutation.
    pub fn decide(
        &self,
        assessor: Assessor,
        outcome_at: impl Fn(Assessor) -> Outcome,
    ) -> (Outcome, Verdict, Option<String>) {
        let outcome = outcome_at(assessor);
        let is_within =
            |[least, most]: [f64; 2]| least <= outcome.interval[0] && outcome.interval[1] <= most;
        let is_outside = |[low, high]: [f64; 2]| high < self.accepted[0] || self.accepted[1] < low;
        let looks_refuted = is_outside(outcome.interval);
        let (verdict, reason) = if is_within(self.accepted) {
            (Verdict::Reproduced, None)
        } else if looks_refuted && is_outside(outcome_at(assessor.shared_by(self.parts)).interval) {
            (Verdict::NotReproduced, None)
        } else if self
            .accepted
            .iter()
            .filter_map(|&limit| self.margin.around(limit))
            .any(is_within)
        {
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
        (outcome, verdict, reason)
    }
}
