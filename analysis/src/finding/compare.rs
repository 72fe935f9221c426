//! The interval of a finding, or of the ratio or difference of two, at a given level.

use super::model::{Basis, Finding, Samples};
use super::outcome::{Outcome, Relation};
use crate::measure::Statistic;
use crate::stats::contrast::Contrast;
use crate::stats::pooled::pooled_bounds;
use crate::stats::{Confidence, Estimate, bootstrap};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operation {
    Ratio,
    Difference,
}

impl Operation {
    fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Ratio => a / b,
            Self::Difference => a - b,
        }
    }
}

/// Gives intervals at one level.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Assessor {
    seed: u64,
    /// The level of the findings' own estimates.
    reported: Confidence,
    wanted: Confidence,
}

impl Assessor {
    pub fn new(seed: u64, reported: Confidence) -> Self {
        Self {
            seed,
            reported,
            wanted: reported,
        }
    }

    /// The same, with intervals that are wide enough for this many to hold together.
    pub fn shared_by(self, intervals: usize) -> Self {
        Self {
            wanted: self.wanted.shared_by(intervals),
            ..self
        }
    }

    pub fn alone(self, finding: &Finding) -> Outcome {
        let estimate = self.estimate(finding);
        if let Basis::Slope(slope) = &finding.basis {
            return Outcome::new(estimate.value, estimate.ends(), slope.is_open);
        }
        Outcome {
            value: estimate.value,
            interval: estimate.ends(),
            relation: Relation::of_open_ends([false, estimate.bound]),
        }
    }

    /// `a` divided by `b`, or `a` minus `b`.
    pub fn compare(self, a: &Finding, b: &Finding, operation: Operation) -> Outcome {
        let by_student = match (&a.basis, &b.basis, operation) {
            (Basis::Samples(own), Basis::Samples(other), Operation::Ratio) if a.is_work() => {
                self.ratio_of_work(own, other)
            }
            (Basis::Samples(own), Basis::Samples(other), Operation::Difference) if !a.is_work() => {
                own.contrast()
                    .zip(other.contrast())
                    .and_then(|(own, other)| self.difference(own, other))
            }
            (Basis::Slope(own), Basis::Slope(other), Operation::Difference) => {
                self.difference(own.clone(), other.clone())
            }
            _ => None,
        };
        by_student.unwrap_or_else(|| self.compare_estimates(a, b, operation))
    }

    fn estimate(self, finding: &Finding) -> Estimate {
        let own = finding.estimate;
        let with_ends = |[low, high]: [f64; 2]| Estimate {
            low: Some(low),
            high: (!own.bound && high.is_finite()).then_some(high),
            ..own
        };
        match &finding.basis {
            _ if self.wanted == self.reported || own.low.is_none() => own,
            Basis::Samples(basis) => {
                let both = bootstrap::mean_and_median(&basis.samples, self.seed, self.wanted);
                let is_median = basis.measure.statistic == Statistic::Median;
                let [low, high] = both[usize::from(is_median)].ends();
                // Weak references are allowed for only at the finding's own level.
                with_ends([
                    low,
                    if basis.has_weak_reference {
                        f64::INFINITY
                    } else {
                        high
                    },
                ])
            }
            Basis::Slope(slope) => slope.interval(self.wanted).map_or(own, with_ends),
            &Basis::Interval { instances } => {
                let width = |confidence: Confidence| match instances {
                    0 | 1 => confidence.normal(),
                    many => confidence.student(many - 1),
                };
                let stretch = width(self.wanted) / width(self.reported);
                with_ends(
                    own.ends()
                        .map(|end| own.value + stretch * (end - own.value)),
                )
            }
            Basis::Curve(_) | Basis::NotHeldOut | Basis::Lacking(_) => own,
        }
    }

    fn difference(self, a: Contrast, b: Contrast) -> Option<Outcome> {
        let difference = a.plus(b.times(-1.0));
        let interval = difference.interval(self.wanted)?;
        Some(Outcome::new(
            difference.value(),
            interval,
            difference.is_open,
        ))
    }

    /// The ratio of the geometric means.
    fn ratio_of_work(self, a: &Samples, b: &Samples) -> Option<Outcome> {
        let (own, other) = (a.contrast()?, b.contrast()?);
        let (own_high, other_high) = (
            own.interval(self.wanted)?[1],
            other.interval(self.wanted)?[1],
        );
        let is_open = [other.is_open[1], own.is_open[1]];
        let Outcome {
            value,
            interval: [mut low, mut high],
            relation,
        } = self.difference(own, other)?;
        // A side with few hits may be bounded more sharply by pooling them.
        let pooled =
            |side: &Samples| libm::log(pooled_bounds(&side.samples, self.wanted.shared_by(2))[0]);
        match relation {
            Relation::Above => low = low.max(pooled(a) - other_high),
            Relation::Below => high = high.min(own_high - pooled(b)),
            Relation::Near | Relation::Unknown => {}
        }
        Some(Outcome::new(
            libm::exp(value),
            [low, high].map(libm::exp),
            is_open,
        ))
    }

    /// For medians, single instances, differences of work and results without samples.
    fn compare_estimates(self, a: &Finding, b: &Finding, operation: Operation) -> Outcome {
        // The samples do not know which of them have weak references, but the estimates allow for that.
        let is_plain =
            |side: &Finding, samples: &Samples| side.estimate.bound || !samples.has_weak_reference;
        let [low, high] = match a.samples().zip(b.samples()) {
            Some((own, other))
                if own.instances == other.instances && is_plain(a, own) && is_plain(b, other) =>
            {
                bootstrap::paired(
                    [&own.samples, &other.samples],
                    own.measure.statistic == Statistic::Median,
                    |a, b| operation.apply(a, b),
                    self.seed,
                    self.wanted,
                )
            }
            _ => independent(self.estimate(a), self.estimate(b), operation),
        };
        // A bound leaves one side open, even if some replicates drew no unsolved instance.
        let least = if operation == Operation::Ratio {
            0.0
        } else {
            f64::NEG_INFINITY
        };
        let (a, b) = (a.estimate, b.estimate);
        Outcome {
            value: operation.apply(a.value, b.value),
            interval: [
                if b.bound { least } else { low },
                if a.bound { f64::INFINITY } else { high },
            ],
            relation: Relation::of_open_ends([b.bound, a.bound]),
        }
    }
}

/// Adds the errors in quadrature; for a ratio, those of the logarithms.
fn independent(a: Estimate, b: Estimate, operation: Operation) -> [f64; 2] {
    let ([a_low, a_high], [b_low, b_high]) = (a.ends(), b.ends());
    match operation {
        Operation::Difference => {
            let value = a.value - b.value;
            [
                value - libm::hypot(a.value - a_low, b_high - b.value),
                value + libm::hypot(a_high - a.value, b.value - b_low),
            ]
        }
        Operation::Ratio if a_low > 0.0 && b_low > 0.0 => {
            independent(a.map(libm::log), b.map(libm::log), Operation::Difference).map(libm::exp)
        }
        Operation::Ratio if b_low > 0.0 || b_high < 0.0 => {
            let corners = [
                a_low / b_low,
                a_low / b_high,
                a_high / b_low,
                a_high / b_high,
            ];
            [
                corners.into_iter().fold(f64::INFINITY, f64::min),
                corners.into_iter().fold(f64::NEG_INFINITY, f64::max),
            ]
        }
        Operation::Ratio => [f64::NEG_INFINITY, f64::INFINITY],
    }
}
