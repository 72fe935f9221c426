//! `kind = "scaling"`: how the work grows with the number of spins.

mod exponent;
mod fit;

use exponent::exponent;
use fit::Fit;
use spinsweep_ising::SettingError;

use super::common::{MetricName, settings};
use super::kind::Kind;
use crate::context::Context;
use crate::curves::{Axis, ScoredPoint};
use crate::error::Error;
use crate::finding::Finding;
use crate::frames::Law;
use crate::grid::GridPoint;
use crate::measure::{Cost, Measure, Metric};
use crate::section::{Frames, Section};
use crate::stats::Confidence;
use crate::stats::fit::Line;
use crate::table::Frame;
use crate::text::{self, distinct};

settings! {
    /// Fits of a·N^b, a·exp(bN) and a·exp(b√N) to the work needed.
    struct Scaling with a target {
        /// What is fitted: `steps-to-target` (the default) or `steps-to-solution`.
        metric: Option<MetricName>,
        /// The unit of work. By default, sweeps.
        cost: Option<Cost>,
    }
}

impl Scaling {
    fn resolved(&self, default_cost: Cost) -> Metric {
        self.metric
            .unwrap_or_default()
            .resolve(self.target_keys(), self.cost, default_cost)
    }
}

impl Kind for Scaling {
    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    fn validate(&self) -> Result<(), SettingError> {
        if self.metric == Some(MetricName::Accuracy) {
            return Err(SettingError::new(
                "metric",
                "accuracy has no scaling law",
                "use `steps-to-target` or `steps-to-solution`",
            ));
        }
        self.metric
            .unwrap_or_default()
            .validate(self.target_keys(), self.cost)
    }

    fn check(&self, grid: &[GridPoint]) -> Result<(), SettingError> {
        self.common().check(grid, None, None)
    }

    fn measure(&self, default_cost: Cost) -> Option<Measure> {
        Some(self.common().measure(self.resolved(default_cost)))
    }

    fn quantities(&self) -> &'static [&'static str] {
        &fit::SLOPES
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let request = self
            .common()
            .request(self.resolved(context.default_cost), Axis::Size);
        let scored = context.curves(request)?;
        let (measure, confidence) = (scored.curves.measure, scored.curves.confidence);
        let (mut fits, mut unfitted) = (Vec::new(), Vec::new());
        let (mut exponents, mut findings) = (Vec::new(), Vec::new());
        for family in scored.points.chunk_by(|a, b| a.row.family == b.row.family) {
            for label in distinct(family.iter().map(|point| &point.row.solver)) {
                let own = family.iter().filter(|point| point.row.solver == *label);
                let points: Vec<&ScoredPoint> = own.collect();
                let found = fit_every_law(&points, confidence);
                let is_tuned = points.iter().any(|point| point.row.configurations > 1);
                for law in Law::ALL {
                    if let Some((row, finding)) = exponent(law, measure, &points, confidence) {
                        exponents.push(row);
                        findings.push(finding);
                    } else {
                        // Medians and single instances have only the weighted fit.
                        let fit = found
                            .iter()
                            .find(|fit| (fit.row.law, fit.row.is_held_out) == (law, is_tuned));
                        let finding = fit.map(|fit| fit.finding(&points[0].row));
                        findings.extend(finding.or_else(|| lacking(law, &points)));
                    }
                }
                if found.is_empty() {
                    unfitted.push(format!("{label} on {}", family[0].row.family));
                }
                fits.extend(found);
            }
        }
        let frame = Frame::new(&Vec::from_iter(fits.iter().map(|fit| fit.row.clone())))?;
        let exponents = Frame::new(&exponents)?;
        let tables = vec![
            frame.table("", COLUMNS)?,
            scored.table("points")?,
            exponents.table("exponents", EXPONENT_COLUMNS)?,
        ];
        let mut section = self.common().section(
            format!("Scaling: {}", measure.title().to_lowercase()),
            Frames::Scaling {
                curves: scored.curves.clone(),
                fits: frame,
                exponents,
            },
        );
        section.tables = tables;
        section.notify(scored.notices.clone());
        if !unfitted.is_empty() {
            section.notify([format!(
                "{} has no scaling fit for {}: one needs {} sizes whose values are not bounds.",
                measure.heading(),
                text::some_of(unfitted, 6),
                Line::FEWEST_POINTS
            )]);
        }
        let on_all_trials = fits.iter().filter(|fit| !fit.row.is_held_out);
        section.derived = on_all_trials.flat_map(Fit::derived).collect();
        (section.findings, section.widths) = (findings, scored.relative_widths());
        Ok(section)
    }
}

const COLUMNS: &str = "family solver scoring law b b_low b_high a a_low a_high \
    chi_squared degrees_of_freedom p_value sizes smallest_n largest_n notes";

const EXPONENT_COLUMNS: &str =
    "family solver scoring law b b_low b_high b_is_bound sizes smallest_n largest_n notes";

/// Fits one curve on all trials and, if its settings were tuned, on the held-out trials too.
fn fit_every_law(points: &[&ScoredPoint], confidence: Confidence) -> Vec<Fit> {
    let fit_all = |is_held_out| {
        Law::ALL
            .into_iter()
            .filter_map(move |law| Fit::new(law, points, is_held_out, confidence))
    };
    let mut fits: Vec<Fit> = fit_all(false).collect();
    let closest = fits
        .iter_mut()
        .min_by(|a, b| a.row.chi_squared.total_cmp(&b.row.chi_squared));
    if let Some(closest) = closest {
        closest.row.is_closest = true;
        if points.iter().any(|point| point.held_out.is_some()) {
            fits.extend(fit_all(true));
        }
    }
    fits
}

/// `None` if the spec has too few sizes for any fit, since no claim can then have meant this curve.
fn lacking(law: Law, points: &[&ScoredPoint]) -> Option<Finding> {
    let why = "too many sizes have only a bound for a fit; raise `trials` or `sweeps`";
    let row = &points[0].row;
    (points.len() >= Line::FEWEST_POINTS).then(|| Finding {
        family: Some(row.family.clone()),
        ..Finding::lacking(fit::SLOPES[law as usize], &row.solver, why)
    })
}
