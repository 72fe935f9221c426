//! The interval of a finding, or of the ratio or difference of two, at a given level.

use std::convert::identity;

use super::model::{Basis, Finding, Samples};
use super::outcome::{Outcome, Relation};
use super::slope::Slope;
use crate::doubt::Leeway;
use crate::measure::Statistic;
use crate::stats::bootstrap::{self, Bootstrap};
use crate::stats::contrast::Contrast;
use crate::stats::pooled::pooled_bounds;
use crate::stats::{Confidence, Estimate, Revision};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operation {
    Ratio,
    Difference,
}

impl Operation {
    fn least(self) -> f64 {
        match self {
            Self::Ratio => 0.0,
            Self::Difference => f64::NEG_INFINITY,
        }
    }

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
    /// It has the level of the findings' own estimates.
    reported: Bootstrap,
    wanted: Confidence,
    /// Whether doubts open the ends of intervals.
    heeds_doubts: bool,
}

impl Assessor {
    pub fn new(reported: Bootstrap) -> Self {
        Self {
            reported,
            wanted: reported.confidence,
            heeds_doubts: reported.revision > Revision::First,
        }
    }

    /// The same, with intervals that are wide enough for this many to hold together.
    pub fn shared_by(self, intervals: usize) -> Self {
        Self {
            wanted: self.wanted.shared_by(intervals),
            ..self
        }
    }

    /// The same, with intervals that allow only for the luck of instances and trials.
    pub fn heedless(self) -> Self {
        Self {
            heeds_doubts: false,
            ..self
        }
    }

    pub fn heeds_doubts(self) -> bool {
        self.heeds_doubts
    }

    fn heeded(self, leeway: Leeway) -> Leeway {
        leeway.map(|is_open| is_open && self.heeds_doubts)
    }

    pub fn alone(self, finding: &Finding) -> Outcome {
        let least = if finding.is_work() {
            0.0
        } else {
            f64::NEG_INFINITY
        };
        self.of_finding(finding)
            .opened(self.heeded(finding.leeway), least)
    }

    fn of_finding(self, finding: &Finding) -> Outcome {
        let of_slope = match &finding.basis {
            Basis::Slope(slope) => self.of_contrast(slope.alone()),
            _ => None,
        };
        of_slope.unwrap_or_else(|| {
            let estimate = self.estimate(finding);
            Outcome::new(estimate.value, estimate.ends(), [false, estimate.bound])
        })
    }

    /// `None` if some term of it has a single instance.
    pub fn of_contrast(self, contrast: Contrast) -> Option<Outcome> {
        let outcome = Outcome::new(
            contrast.value(),
            contrast.interval(self.wanted)?,
            contrast.is_open,
        );
        Some(outcome.opened(self.heeded(contrast.outliers()), f64::NEG_INFINITY))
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
                // Growth is rarely an exact law, so slopes through unlike sizes would differ for one solver.
                match Slope::sizes_to_fit(&[own, other])
                    .filter(|_| self.reported.revision > Revision::First)
                {
                    Some(sizes) => self.difference(own.through(&sizes), other.through(&sizes)),
                    None => self.difference(own.alone(), other.alone()),
                }
            }
            _ => None,
        };
        let outcome = by_student.unwrap_or_else(|| self.compare_estimates(a, b, operation));
        let leeway = [0, 1].map(|end| a.leeway[end] || b.leeway[1 - end]);
        let regrets = [0, 1].map(|end| libm::hypot(a.regrets[end], b.regrets[1 - end]));
        let outcome = match (operation, a.is_work(), self.heeds_doubts) {
            (Operation::Ratio, true, true) => outcome.widened(regrets, libm::log, libm::exp),
            (Operation::Difference, false, true) => outcome.widened(regrets, identity, identity),
            _ => outcome,
        };
        outcome.opened(self.heeded(leeway), operation.least())
    }

    fn estimate(self, finding: &Finding) -> Estimate {
        let own = finding.estimate;
        let with_ends = |[low, high]: [f64; 2]| Estimate {
            low: Some(low),
            high: (!own.bound && high.is_finite()).then_some(high),
            ..own
        };
        match &finding.basis {
            Basis::Slope(slope) => slope.alone().interval(self.wanted).map_or(own, with_ends),
            _ if self.wanted == self.reported.confidence || own.low.is_none() => own,
            Basis::Samples(basis) => {
                let bootstrap = Bootstrap {
                    confidence: self.wanted,
                    ..self.reported
                };
                let [low, high] = bootstrap
                    .estimate(&basis.samples, basis.measure.statistic)
                    .ends();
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

            &Basis::Interval { instances } => {
                let width = |confidence: Confidence| match instances {
                    0 | 1 => confidence.normal(),
                    many => confidence.student(many - 1),
                };
                let stretch = width(self.wanted) / width(self.reported.confidence);
                with_ends(
                    own.ends()
                        .map(|end| own.value + stretch * (end - own.value)),
                )
            }
            Basis::Curve(_) | Basis::NotHeldOut | Basis::Lacking(_) => own,
        }
    }

    fn difference(self, a: Contrast, b: Contrast) -> Option<Outcome> {
        self.of_contrast(a.plus(b.times(-1.0)))
    }

    /// The ratio of the geometric means.
    fn ratio_of_work(self, a: &Samples, b: &Samples) -> Option<Outcome> {
        let (own, other) = (a.contrast()?, b.contrast()?);
        let (own_high, other_high) = (
            own.interval(self.wanted)?[1],
            other.interval(self.wanted)?[1],
        );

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
            relation.open_ends(),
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
                    self.reported.seed,
                    self.wanted,
                )
            }
            _ => independent(self.estimate(a), self.estimate(b), operation),
        };
        // A bound leaves one side open, even if some replicates drew no unsolved instance.
        let is_open = [b, a].map(|side| side.is_bound());
        let centre = operation.apply(a.estimate.value, b.estimate.value);
        Outcome::new(centre, [low, high], [false; 2]).opened(is_open, operation.least())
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
