//! Curves as findings, for claims.

use super::points::{ScoredCurves, ScoredPoint};
use super::score::Score;
use crate::finding::{Basis, Finding, Operation};
use crate::measure::Measure;
use crate::stats::Estimate;
use crate::text::distinct;

pub(crate) const QUANTITIES: &[&str] = &["value", "held-out", "best-x"];

pub(crate) fn findings(scored: &ScoredCurves, seed: u64) -> Vec<Finding> {
    let (measure, mut findings) = (scored.curves.measure, Vec::new());
    for group in scored
        .points
        .chunk_by(|a, b| (&a.row.family, a.row.n) == (&b.row.family, b.row.n))
    {
        for curve in distinct(group.iter().map(|point| &point.row.curve)) {
            let points = || group.iter().filter(|point| point.row.curve == *curve);
            let values: Vec<Finding> = points()
                .map(|point| finding("value", measure, point, &point.best))
                .collect();
            findings.extend(best_x(measure, &values, seed));
            findings.extend(values);
            findings.extend(
                points().filter_map(|point| {
                    Some(finding("held-out", measure, point, point.unbiased()?))
                }),
            );
        }
    }
    findings
}

pub(crate) fn finding(
    quantity: &'static str,
    measure: Measure,
    point: &ScoredPoint,
    score: &Score,
) -> Finding {
    let row = &point.row;
    let series = row
        .curve
        .strip_prefix(&row.solver)
        .map(|rest| rest.trim_start_matches(", "));
    let remarks = [
        series,
        row.instance.as_deref(),
        row.weak_reference.then_some("weak reference"),
    ];
    let remarks = remarks
        .into_iter()
        .flatten()
        .filter(|remark| !remark.is_empty());
    // If the reference is not the ground state, the true steps to solution are more.
    let estimate = match score.estimate {
        estimate if row.weak_reference => Estimate {
            high: None,
            bound: true,
            ..estimate
        },
        estimate => estimate,
    };
    Finding {
        family: Some(row.family.clone()),
        n: Some(row.n),
        at: row.setting_number,
        remark: Vec::from_iter(remarks).join(", "),
        basis: Some(Basis {
            statistic: measure.statistic,
            instances: score.instances.clone(),
            samples: score.samples.clone(),
        }),
        ..Finding::new(quantity, &row.solver, estimate)
    }
}

/// Where on the x axis a curve is best. The interval spans the values of x that are not clearly worse.
fn best_x(measure: Measure, values: &[Finding], seed: u64) -> Option<Finding> {
    let is_work = measure.cost().is_some();
    let loss = |finding: &Finding| {
        if is_work {
            finding.estimate.value
        } else {
            -finding.estimate.value
        }
    };
    let best = values
        .iter()
        .filter(|finding| !finding.estimate.bound)
        .min_by(|a, b| loss(a).total_cmp(&loss(b)))?;
    let place = best.at?;
    let may_be_as_good = |other: &&Finding| {
        if is_work {
            other.compared(best, Operation::Ratio, seed)[0] <= 1.0
        } else {
            other.compared(best, Operation::Difference, seed)[1] >= 0.0
        }
    };
    let places: Vec<f64> = values
        .iter()
        .filter(may_be_as_good)
        .filter_map(|other| other.at)
        .collect();
    let estimate = Estimate {
        value: place,
        low: Some(places.iter().copied().fold(place, f64::min)),
        high: Some(places.iter().copied().fold(place, f64::max)),
        bound: false,
    };
    Some(Finding {
        quantity: "best-x",
        at: None,
        estimate,
        basis: None,
        ..best.clone()
    })
}
