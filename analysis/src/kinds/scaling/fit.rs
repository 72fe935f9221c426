//! One law of growth, fitted to one curve.

use spinsweep_ising::SettingValue;

use super::curve::{Curve, notes};
use crate::derived::Derived;
use crate::finding::{Basis, Finding};
use crate::frames::{Law, ScalingFit};
use crate::stats::fit::{Line, Observation};
use crate::stats::{Confidence, Estimate};
use crate::text;

/// A fit is poor if its χ² has a smaller chance than this.
pub(super) const POOR_FIT: f64 = 0.01;

pub(super) struct Fit {
    pub row: ScalingFit,
    /// The line passes below a bound, which it was not fitted to.
    is_contradicted: bool,
}

impl Fit {
    /// `None` if too few of the curve's points are values.
    pub fn new(law: Law, curve: &Curve, is_held_out: bool, confidence: Confidence) -> Option<Self> {
        let points = &curve.points;
        let estimates = points.iter().filter_map(|point| {
            let score = if is_held_out {
                point.unbiased()?
            } else {
                &point.best
            };
            Some((point.row.n, score))
        });
        let observed = estimates.clone().filter_map(|(n, score)| {
            Some((
                n,
                Observation::logarithm(law.x(n), score.resampled, confidence)?,
            ))
        });
        let (sizes, observations): (Vec<_>, Vec<_>) = observed.unzip();
        let line = Line::fit(&observations, confidence)?;
        let is_contradicted = estimates.clone().any(|(n, score)| {
            score.estimate.bound && line.at(law.x(n)) < libm::log(score.estimate.value)
        });
        let (first, range) = (curve.first(), [sizes[0], sizes[sizes.len() - 1]]);
        let row = ScalingFit {
            family: first.family.clone(),
            solver: first.solver.clone(),
            scoring: scoring(is_held_out).into(),
            is_held_out,
            law,
            b: line.slope,
            a: line.intercept.map(libm::exp),
            chi_squared: line.chi_squared,
            degrees_of_freedom: line.degrees,
            p_value: line.p_value,
            sizes: sizes.len(),
            smallest_n: sizes[0],
            largest_n: sizes[sizes.len() - 1],
            notes: notes(
                fit_notes(&line, points.len() - sizes.len(), is_contradicted),
                &curve.doubts(law, range).0,
            ),

            line: sizes
                .iter()
                .map(|&n| (n as f64, libm::exp(line.at(law.x(n)))))
                .collect(),
        };
        Some(Self {
            row,
            is_contradicted,
        })
    }

    /// Rounded, so that a job that takes one as a setting keeps its identity across machines.
    pub fn derived(&self) -> [Derived; 2] {
        let row = &self.row;
        [("a", row.a.value), ("b", row.b.value)].map(|(name, value)| Derived {
            solver: row.solver.clone(),
            family: Some(row.family.clone()),
            n: None,
            key: format!("{}.{name}", row.law.name()),
            value: SettingValue::number(text::round(value, 4)),
            shown: format!("{value:.3e}"),
        })
    }

    pub fn is_poor(&self) -> bool {
        self.row.p_value < POOR_FIT
    }

    pub fn finding(&self, curve: &Curve) -> Finding {
        let row = &self.row;
        // A fit that leaves out a bound, and passes below it, understates the growth.
        let b = if self.is_contradicted {
            Estimate {
                high: None,
                bound: true,
                ..row.b
            }
        } else {
            row.b
        };
        let sizes = [row.smallest_n, row.largest_n];
        curve.finding(
            row.law,
            b,
            sizes,
            row.is_held_out,
            self.is_poor(),
            Basis::Interval { instances: 1 },
        )
    }
}

pub(super) fn scoring(is_held_out: bool) -> &'static str {
    if is_held_out {
        "held-out"
    } else {
        "all trials"
    }
}

fn fit_notes(line: &Line, left_out: usize, is_contradicted: bool) -> [Option<String>; 3] {
    [
        (line.p_value < POOR_FIT).then(|| "poor fit".to_owned()),
        (left_out > 0).then(|| format!("{} left out", text::counted(left_out as u64, "bound"))),
        is_contradicted.then(|| "passes below a bound".to_owned()),
    ]
}
