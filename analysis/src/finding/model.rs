//! The results that an analysis offers to claims, and how two of them are compared.

use crate::measure::Statistic;
use crate::stats::Estimate;
use crate::stats::bootstrap::{self, Sample};

/// One value of an analysis, and what it is a value of.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub quantity: &'static str,
    pub solver: String,
    pub family: Option<String>,
    pub n: Option<usize>,
    /// Its value on the analysis's x axis, if that is a setting.
    pub at: Option<f64>,
    /// What else tells it from its neighbours: a series, an instance, a runner.
    pub remark: String,
    pub estimate: Estimate,
    pub basis: Option<Basis>,
}

/// The instances behind a finding. Two findings on the same ones are compared in pairs.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    pub statistic: Statistic,
    pub instances: Vec<usize>,
    pub samples: Vec<Sample>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operation {
    Ratio,
    Difference,
}

impl Operation {
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Ratio => a / b,
            Self::Difference => a - b,
        }
    }
}

impl Finding {
    pub fn new(quantity: &'static str, solver: &str, estimate: Estimate) -> Self {
        Self {
            quantity,
            solver: solver.to_owned(),
            family: None,
            n: None,
            at: None,
            remark: String::new(),
            estimate,
            basis: None,
        }
    }

    /// The 95% interval of this finding divided by, or minus, `other`. An end may be infinite.
    pub fn compared(&self, other: &Self, operation: Operation, seed: u64) -> [f64; 2] {
        let [low, high] = match (&self.basis, &other.basis) {
            (Some(a), Some(b)) if (a.statistic, &a.instances) == (b.statistic, &b.instances) => {
                let is_median = a.statistic == Statistic::Median;
                bootstrap::paired(
                    &a.samples,
                    &b.samples,
                    is_median,
                    |a, b| operation.apply(a, b),
                    seed,
                )
            }
            _ => independent(self.estimate, other.estimate, operation),
        };
        // A bound leaves one side open, even if some replicates drew no unsolved instance.
        let least = if operation == Operation::Ratio {
            0.0
        } else {
            f64::NEG_INFINITY
        };
        [
            if other.estimate.bound { least } else { low },
            if self.estimate.bound {
                f64::INFINITY
            } else {
                high
            },
        ]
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
