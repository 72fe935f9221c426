//! `kind = "scaling"`: how the work grows with the number of spins.

mod curve;
mod exponent;
mod fit;
mod trends;

use std::collections::BTreeMap;

use curve::Curve;
use exponent::exponent;
use fit::Fit;
use spinsweep_ising::SettingError;
use spinsweep_ising::setting::require;

use super::common::{HasCommon, MetricName, settings};
use super::kind::Kind;
use crate::context::Context;
use crate::curves::{Axis, CurveRequest, ScoredCurves};
use crate::doubt::Doubts;
use crate::error::Error;
use crate::finding::Finding;
use crate::frames::Law;
use crate::input::Input;
use crate::measure::{Cost, Defaults, Measure, Statistic};
use crate::section::{Frames, Section};
use crate::stats::fit::Line;
use crate::stats::{Confidence, chi_squared_tail};
use crate::table::Frame;
use crate::text::{self, distinct};

settings! {
    /// Fits of a·N^b, a·exp(bN) and a·exp(b√N) to the work needed.
    struct Scaling with a metric {
        /// What is fitted: `steps-to-target` (the default) or `steps-to-solution`.
        metric: Option<MetricName>,
        /// The unit of work. By default, sweeps.
        cost: Option<Cost>,
        /// The law whose exponents are shown and claimed. By default `power-law`, unless the fits reject it.
        law: Option<Law>,
        /// Shares of the instances, such as [0.25, 0.5, 0.75], whose work is drawn and fitted too. The statistic is then by default the median.
        quantiles: Option<Vec<f64>>,
    }
}

impl Scaling {
    fn request(&self, defaults: Defaults) -> CurveRequest {
        let mut request = self.common().request(self.metric(defaults), Axis::Size);
        if self.statistic.is_none() && self.quantiles.is_some() {
            request.measure.statistic = Statistic::Median;
        }
        request
    }
}

impl Kind for Scaling {
    fn validate(&self) -> Result<(), SettingError> {
        for &share in self.quantiles.iter().flatten() {
            require(
                share > 0.0 && share < 1.0,
                "quantiles",
                share,
                "shares between 0 and 1, such as 0.75",
            )?;
        }
        if self.metric == Some(MetricName::Accuracy) {
            return Err(SettingError::new(
                "metric",
                "accuracy has no scaling law",
                "use `steps-to-target` or `steps-to-solution`",
            ));
        }
        self.validate_metric()
    }

    fn measure(&self, defaults: Defaults) -> Option<Measure> {
        Some(self.request(defaults).measure)
    }

    fn quantities(&self) -> &'static [&'static str] {
        const POWER: &str = curve::SLOPES[0];
        const EXPONENTIAL: &str = curve::SLOPES[1];
        const ROOT: &str = curve::SLOPES[2];
        match self.law {
            None | Some(Law::Power) => &[POWER, EXPONENTIAL, ROOT],
            Some(Law::Exponential) => &[EXPONENTIAL, POWER, ROOT],
            Some(Law::RootExponential) => &[ROOT, POWER, EXPONENTIAL],
        }
    }

    fn run(&self, context: &Context) -> Result<Section, Error> {
        let scored = context.curves(self.request(context.defaults))?;
        let (mut quantiles, mut trends) = (Vec::new(), Vec::new());
        let (measure, confidence) = (scored.curves.measure, scored.curves.confidence);
        let (mut fits, mut unfitted) = (Vec::new(), Vec::new());
        let (mut exponents, mut findings) = (Vec::new(), Vec::new());
        let (mut laws, mut doubts) = (BTreeMap::new(), Doubts::default());
        for family in scored.points.chunk_by(|a, b| a.row.family == b.row.family) {
            let (name, earlier_fits, earlier_findings) =
                (&family[0].row.family, fits.len(), findings.len());
            let curve_of = |label: &String| Curve {
                measure,
                points: family
                    .iter()
                    .filter(|point| point.row.solver == *label)
                    .collect(),
            };
            let curves = Vec::from_iter(
                distinct(family.iter().map(|point| &point.row.solver))
                    .into_iter()
                    .map(curve_of),
            );
            for curve in &curves {
                let found = fit_every_law(curve, confidence);
                let is_tuned = curve
                    .points
                    .iter()
                    .any(|point| point.row.configurations > 1);
                for law in Law::ALL {
                    let fit = (found.iter())
                        .find(|fit| (fit.row.law, fit.row.is_held_out) == (law, is_tuned));
                    if let Some((row, finding)) =
                        exponent(context, curve, law, fit.is_some_and(Fit::is_poor))
                    {
                        exponents.push(row);
                        findings.push(finding);
                    } else {
                        // Medians and single instances have only the weighted fit.
                        let finding = fit.map(|fit| fit.finding(curve));
                        findings.extend(finding.or_else(|| lacking(law, curve)));
                    }
                }
                if found.is_empty() {
                    unfitted.push(format!("{} on {name}", curve.first().solver));
                }
                fits.extend(found);
            }
            let law = self
                .law
                .unwrap_or_else(|| law_by_evidence(&fits[earlier_fits..]));
            let of_law = findings[earlier_findings..]
                .iter()
                .filter(|each| each.quantity == curve::SLOPES[law as usize]);
            of_law.for_each(|finding| doubts.inherit(&finding.doubts));
            laws.insert(name.clone(), law);
            for curve in &curves {
                for &share in self.quantiles.iter().flatten() {
                    let (points, trend) = trends::of_quantile(context.input, curve, share, law);
                    quantiles.extend(points);
                    trends.push(trend);
                }
            }
            trends.extend(trends::of_published(&scored, name, law));
        }
        let frame = Frame::new(&Vec::from_iter(fits.iter().map(|fit| fit.row.clone())))?;
        let (exponents, trends) = (Frame::new(&exponents)?, Frame::new(&trends)?);
        let tables = vec![
            frame.table("", COLUMNS)?,
            scored.table("points")?,
            Frame::new(&quantiles)?.table(
                "quantiles",
                "family n solver quantile value low high is_bound",
            )?,
            trends.table(
                "trends",
                "family solver quantile law b b_low b_high a a_low a_high",
            )?,
            exponents.table("exponents", EXPONENT_COLUMNS)?,
        ];
        let mut section = self.common().section(
            format!("Scaling: {}", measure.title().to_lowercase()),
            Frames::Scaling {
                curves: scored.with_published()?,
                fits: frame,
                exponents,
                trends,
                laws,
            },
        );
        section.tables = tables;
        section.inherit(&scored);
        section.doubts.inherit(&doubts);
        section.notify(growth_notice(context.input, &scored));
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

/// Names the machines whose hardware grows with the size: those that take the same time for a sweep of any
/// length, and cores that are built for each size (Rønnow et al., "Defining and detecting quantum speedup").
fn growth_notice(input: &Input, scored: &ScoredCurves) -> Option<String> {
    scored
        .curves
        .measure
        .cost()
        .filter(|cost| cost.is_timed())?;
    let cells = scored
        .points
        .iter()
        .map(|point| (&point.row.solver, &input.cells[point.best.cells[0]]));
    let cores = distinct(cells.clone().filter_map(|(label, cell)| {
        Some((
            label,
            input.timers[cell.times.first()?.timer].core.as_ref()?,
        ))
    }));
    let grows = |&(label, cell): &(&String, _)| {
        input
            .device(cell)
            .is_some_and(|device| device.sweep_seconds.is_some())
            || cores.iter().filter(|(own, _)| *own == label).count() > 1
    };
    let labels = distinct(cells.filter(grows).map(|(label, _)| label.clone()));
    (!labels.is_empty()).then(|| format!(
"The resources of {} grow with N, which a fit in seconds or joules does not count. A processor of fixed size gets no such help; `cost = \"spin-updates\"` compares the algorithms alone.",
text::some_of(labels, 6)))
}

const COLUMNS: &str = "family solver scoring law b b_low b_high a a_low a_high \
    chi_squared degrees_of_freedom p_value sizes smallest_n largest_n notes";

const EXPONENT_COLUMNS: &str = "family solver scoring law b b_low b_high b_is_bound sizes smallest_n largest_n notes relation slope";

/// Fits one curve on all trials and, if its settings were tuned, on the held-out trials too.
fn fit_every_law(curve: &Curve, confidence: Confidence) -> Vec<Fit> {
    let fit_all = |is_held_out| {
        Law::ALL
            .into_iter()
            .filter_map(move |law| Fit::new(law, curve, is_held_out, confidence))
    };
    let mut fits: Vec<Fit> = fit_all(false).collect();
    if !fits.is_empty() && curve.points.iter().any(|point| point.held_out.is_some()) {
        fits.extend(fit_all(true));
    }
    fits
}

/// One law for all the solvers of a problem, since exponents of unlike laws cannot be compared. It is
/// the power law, unless their fits together reject that and another has under half its χ².
fn law_by_evidence(fits: &[Fit]) -> Law {
    let rows = |law| {
        (fits.iter().map(|fit| &fit.row)).filter(move |row| row.law == law && !row.is_held_out)
    };
    let misfit = |law| rows(law).map(|row| row.chi_squared).sum::<f64>();
    let degrees = rows(Law::Power).map(|row| row.degrees_of_freedom).sum();
    let is_rejected = chi_squared_tail(misfit(Law::Power), degrees) < fit::POOR_FIT;
    let closest = (Law::ALL.into_iter()).min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)));
    let better = closest.filter(|&law| is_rejected && 2.0 * misfit(law) < misfit(Law::Power));
    better.unwrap_or(Law::Power)
}

/// `None` if the spec has too few sizes for any fit, since no claim can then have meant this curve.
fn lacking(law: Law, curve: &Curve) -> Option<Finding> {
    let why = "too many sizes have only a bound for a fit; raise `trials` or `sweeps`";
    let row = curve.first();
    (curve.points.len() >= Line::FEWEST_POINTS).then(|| Finding {
        family: Some(row.family.clone()),
        ..Finding::lacking(curve::SLOPES[law as usize], &row.solver, why)
    })
}
