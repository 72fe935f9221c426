//! Curves as findings, for claims.

use super::{Curves, Point, Score};
use crate::claims::{Basis, Finding, Operation};
use crate::stats::Estimate;
use crate::study::distinct;
use crate::text;

impl Curves<'_> {
    pub const QUANTITIES: &'static [&'static str] = &["value", "held-out", "best-x"];

    pub fn findings(&self) -> Vec<Finding> {
        if self.study.claims.is_empty() {
            return Vec::new();
        }
        let mut findings = Vec::new();
        for group in self
            .points
            .chunk_by(|a, b| (a.family, a.n) == (b.family, b.n))
        {
            for curve in distinct(group.iter().map(|point| &point.curve)) {
                let points = || group.iter().filter(|point| point.curve == *curve);
                let values: Vec<Finding> = points()
                    .map(|point| self.finding("value", point, &point.best))
                    .collect();
                findings.extend(self.best_place(&values));
                findings.extend(values);
                findings.extend(points().filter_map(|point| {
                    // With nothing to choose, no trial took part in a choice.
                    let score = point
                        .held_out
                        .as_ref()
                        .or((point.rivals.len() == 1).then_some(&point.best))?;
                    Some(self.finding("held-out", point, score))
                }));
            }
        }
        findings
    }

    pub fn finding(&self, quantity: &'static str, point: &Point, score: &Score) -> Finding {
        let series = point
            .curve
            .strip_prefix(point.label)
            .map(|rest| rest.trim_start_matches(", "));
        let remarks = [
            series,
            self.instance_name(point),
            score.weak_reference.then_some("weak reference"),
        ];
        let basis = Basis {
            statistic: self.request.measure.statistic,
            instances: score
                .cells
                .iter()
                .map(|&cell| self.study.cells[cell].instance)
                .collect(),
            samples: score.samples.clone(),
        };
        // If the reference is not the ground state, the true steps to solution are more.
        let estimate = match score.estimate {
            estimate if score.weak_reference => Estimate {
                high: None,
                bound: true,
                ..estimate
            },
            estimate => estimate,
        };
        Finding {
            family: Some(point.family.to_owned()),
            n: Some(point.n),
            at: point.setting.as_deref().and_then(text::numeric),
            remark: Vec::from_iter(
                remarks
                    .into_iter()
                    .flatten()
                    .filter(|remark| !remark.is_empty()),
            )
            .join(", "),
            basis: Some(basis),
            ..Finding::new(quantity, point.label, estimate)
        }
    }

    /// Where on the x axis a curve is best. The interval spans the places that are not clearly worse.
    fn best_place(&self, values: &[Finding]) -> Option<Finding> {
        let is_work = self.request.measure.cost().is_some();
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
                other.compared(best, Operation::Ratio, self.study.seed)[0] <= 1.0
            } else {
                other.compared(best, Operation::Difference, self.study.seed)[1] >= 0.0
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
}
