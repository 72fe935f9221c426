//! One law of growth, fitted to one curve.

use spinsweep_ising::SettingValue;

use crate::curves::{Point, ScoredPoint};
use crate::derived::Derived;
use crate::finding::{Basis, Finding};
use crate::frames::{Law, ScalingFit};
use crate::stats::fit::{Line, Observation};
use crate::stats::{Confidence, Estimate};
use crate::text::{self, distinct};

/// The quantities that claims may check, in the order of [`Law::ALL`].
pub(super) const SLOPES: [&str; 3] = ["power-law.b", "exponential.b", "root-exponential.b"];

pub(super) struct Fit {
    pub row: ScalingFit,
    /// The line passes below a bound, which it was not fitted to.
    is_contradicted: bool,
}

impl Fit {
    /// `points` is the whole curve, bounds included. `None` if too few of them are values.
    pub fn new(
        law: Law,
        points: &[&ScoredPoint],
        is_held_out: bool,
        confidence: Confidence,
    ) -> Option<Self> {
        let estimates = points.iter().filter_map(|point| {
            let score = if is_held_out {
                point.unbiased()?
            } else {
                &point.best
            };
            Some((point.row.n, score.estimate))
        });
        let observed = estimates.clone().filter_map(|(n, estimate)| {
            Some((n, Observation::logarithm(law.x(n), estimate, confidence)?))
        });
        let (sizes, observations): (Vec<_>, Vec<_>) = observed.unzip();
        let line = Line::fit(&observations, confidence)?;
        let is_contradicted = estimates
            .clone()
            .any(|(n, found)| found.bound && line.at(law.x(n)) < libm::log(found.value));
        let first = &points[0].row;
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
                points,
            ),
            is_closest: false,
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

    /// `point` is any point of the curve.
    pub fn finding(&self, point: &Point) -> Finding {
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
        slope_finding(
            point,
            row.law,
            b,
            sizes,
            row.is_held_out,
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

/// The slope `b` of the curve that `point` is on.
pub(super) fn slope_finding(
    point: &Point,
    law: Law,
    b: Estimate,
    [smallest, largest]: [usize; 2],
    is_held_out: bool,
    basis: Basis,
) -> Finding {
    let held_out = if is_held_out { ", held-out" } else { "" };
    Finding {
        family: Some(point.family.clone()),
        remark: format!("N from {smallest} to {largest}{held_out}"),
        ..Finding::new(SLOPES[law as usize], &point.solver, b, basis)
    }
}

fn fit_notes(line: &Line, left_out: usize, is_contradicted: bool) -> [Option<String>; 3] {
    [
        (line.p_value < 0.01).then(|| "poor fit".to_owned()),
        (left_out > 0).then(|| format!("{} left out", text::counted(left_out as u64, "bound"))),
        is_contradicted.then(|| "passes below a bound".to_owned()),
    ]
}

/// A fit's `own` notes, and then what a reader must know about its points.
pub(super) fn notes(
    own: impl IntoIterator<Item = Option<String>>,
    points: &[&ScoredPoint],
) -> String {
    let rows = || points.iter().map(|point| &point.row);
    let of_points = [
        rows()
            .any(|row| row.weak_reference)
            .then(|| "weak reference".to_owned()),
        rows()
            .any(|row| row.missing_trials > 0)
            .then(|| "trials missing".to_owned()),
    ];
    let caveats = rows().flat_map(|row| row.caveats.clone());
    let sources = rows().flat_map(|row| &row.time_sources);
    let sources = sources.map(|source| source.name().to_owned());
    let notes = own.into_iter().chain(of_points).flatten();
    distinct(notes.chain(caveats).chain(sources)).join("; ")
}
