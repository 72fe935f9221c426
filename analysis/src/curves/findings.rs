//! Curves as findings, for claims.

use super::point::Curves;
use super::points::{ScoredCurves, ScoredPoint};
use crate::doubt::{Cause, Edge};
use crate::finding::{Assessor, Basis, Finding, Operation};
use crate::measure::Measure;
use crate::stats::Estimate;
use crate::text::distinct;

/// `value` and `held-out` are the same finding: a claim is never judged on the trials that chose
/// the settings.
pub(crate) const POINT_QUANTITIES: &[&str] = &["value", "held-out", "unsolved"];

/// A curve along a setting also has a best place.
pub(crate) const AXIS_QUANTITIES: &[&str] = &["value", "held-out", "unsolved", "best-x"];

pub(crate) fn findings(scored: &ScoredCurves, assessor: Assessor) -> Vec<Finding> {
    let (measure, mut findings) = (scored.curves.measure, Vec::new());
    for group in scored
        .points
        .chunk_by(|a, b| (&a.row.family, a.row.n) == (&b.row.family, b.row.n))
    {
        for curve in distinct(group.iter().map(|point| &point.row.curve)) {
            let points = group.iter().filter(|point| point.row.curve == *curve);
            findings.extend(points.clone().filter_map(|point| unsolved(measure, point)));
            let values: Vec<Finding> = points.map(|point| finding(measure, point)).collect();
            findings.extend(best_x(&scored.curves, &values, assessor));
            findings.extend(values.iter().map(|value| Finding {
                quantity: "held-out",
                ..value.clone()
            }));
            findings.extend(values);
        }
    }
    for finding in scored
        .published
        .iter()
        .filter_map(|point| point.finding(measure))
    {
        findings.extend([
            Finding {
                quantity: "held-out",
                ..finding.clone()
            },
            finding,
        ]);
    }
    findings
}

/// A point's `value`, from trials that took no part in choosing its settings.
pub(crate) fn finding(measure: Measure, point: &ScoredPoint) -> Finding {
    let row = &point.row;
    let remarks = [
        row.curve
            .strip_prefix(&row.solver)
            .map(|rest| rest.trim_start_matches(", ")),
        row.instance.as_deref(),
        point.held_out.as_ref().map(|_| "held-out"),
        row.weak_reference.then_some("weak reference"),
    ];
    let remarks = remarks
        .into_iter()
        .flatten()
        .filter(|remark| !remark.is_empty());
    let (estimate, basis) = match point.unbiased() {
        Some(score) => (
            point.despite_weak_references.unwrap_or(score.estimate),
            Basis::Samples(score.samples_of(measure, row.weak_reference)),
        ),
        None => (
            point.despite_weak_references.unwrap_or(row.value),
            Basis::NotHeldOut,
        ),
    };
    Finding {
        family: Some(row.family.clone()),
        n: Some(row.n),
        at: row.setting_number,
        remark: Vec::from_iter(remarks).join(", "),
        instance: row.instance_index,
        regrets: [point.regret, 0.0],
        traits: vec![
            row.series.clone(),
            row.setting_value.clone().unwrap_or_default(),
        ],
        ..Finding::new("value", &row.solver, estimate, basis)
            .with_doubts(point.judged().doubts.clone())
    }
}

/// The instances without a hit. It counts these trials, and so does not allow for the luck of others.
fn unsolved(measure: Measure, point: &ScoredPoint) -> Option<Finding> {
    let work = finding(measure, point);
    Some(Finding {
        quantity: "unsolved",
        estimate: point.unsolved?,
        basis: match work.basis {
            Basis::NotHeldOut => Basis::NotHeldOut,
            _ => Basis::Interval { instances: 1 },
        },
        leeway: [false; 2],
        regrets: [0.0; 2],
        ..work
    })
}

/// Where on the x axis a curve is best. The interval spans the values of x that are not clearly
/// worse. If every point is a bound, so is this finding, and it spans the whole axis.
fn best_x(curves: &Curves, values: &[Finding], assessor: Assessor) -> Option<Finding> {
    let is_work = curves.measure.cost().is_some();
    let loss = |finding: &Finding| {
        if is_work {
            finding.estimate.value
        } else {
            -finding.estimate.value
        }
    };
    // A bound ranks after every value, however low it is.
    let best = values.iter().min_by(|a, b| {
        a.estimate
            .bound
            .cmp(&b.estimate.bound)
            .then(loss(a).total_cmp(&loss(b)))
    })?;
    let x = best.at?;
    let may_be_as_good = |other: &&Finding| {
        if is_work {
            assessor.compare(other, best, Operation::Ratio).interval[0] <= 1.0
        } else {
            assessor
                .compare(other, best, Operation::Difference)
                .interval[1]
                >= 0.0
        }
    };
    let xs: Vec<f64> = values
        .iter()
        .filter(may_be_as_good)
        .filter_map(|other| other.at)
        .collect();
    let estimate = Estimate {
        value: x,
        low: Some(xs.iter().copied().fold(x, f64::min)),
        high: Some(xs.iter().copied().fold(x, f64::max)),
        bound: best.estimate.bound,
    };
    let (key, goal) = (curves.axis.key()?, curves.measure.title().to_lowercase());
    let tried = Vec::from_iter(values.iter().filter_map(|other| other.at));
    let mut doubts = best.doubts.clone();
    doubts.add(Edge::find(key, x, &tried, goal).map(Cause::Edge));
    Some(Finding {
        quantity: "best-x",
        at: None,
        traits: best.traits[..1].to_vec(),
        doubts,
        leeway: [false; 2],
        estimate,
        basis: Basis::Curve(values.to_vec()),
        ..best.clone()
    })
}
