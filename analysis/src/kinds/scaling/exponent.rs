//! The exponent that claims are judged on: the slope through the instances' log costs.

use super::curve::Curve;
use crate::context::Context;
use crate::finding::{Basis, Finding, Relation, Size, Slope};
use crate::frames::{Exponent, Law};
use crate::stats::pooled::pooled_bounds;
use crate::stats::{Estimate, Revision};

/// The exponent as a row and as a finding. `None` for the median, for fewer than three sizes, and
/// if a size has a single instance.
pub(super) fn exponent(
    context: &Context,
    curve: &Curve,
    law: Law,
    is_poor_fit: bool,
) -> Option<(Exponent, Finding)> {
    let (confidence, mut sizes) = (context.input.confidence(), Vec::new());
    for point in &curve.points {
        let Some(score) = point.unbiased() else {
            continue;
        };
        // A weak reference is noted, but as in the weighted fit it does not make a size a bound.
        let mut log_cost = score.samples_of(curve.measure, false).contrast()?;
        log_cost.is_open[1] |=
            score.doubts.has_few_trials() && context.input.revision > Revision::First;
        let pooled = libm::log(pooled_bounds(&score.samples, confidence)[0]);
        sizes.push(Size {
            n: point.row.n,
            x: law.x(point.row.n),
            least: log_cost.interval(confidence)?[0].max(pooled),
            log_cost,
        });
    }
    let slope = Slope(sizes);
    let fitted = Slope::sizes_to_fit(&[&slope])?;
    let (centre, range) = (slope.alone().value(), [fitted[0], fitted[fitted.len() - 1]]);
    let is_held_out = curve.points.iter().any(|point| point.held_out.is_some());
    let basis = Basis::Slope(slope);
    let finding = curve.finding(
        law,
        Estimate::exact(centre),
        range,
        is_held_out,
        is_poor_fit,
        basis,
    );

    let outcome = context.assessor().alone(&finding);
    let [low, high] = outcome.interval.map(|end| end.is_finite().then_some(end));
    let is_bound = (outcome.relation != Relation::Near).then(|| "only a bound".to_owned());
    let row = Exponent {
        family: curve.first().family.clone(),
        solver: curve.first().solver.clone(),
        scoring: super::fit::scoring(is_held_out).into(),
        law,
        b: Estimate {
            value: outcome.value,
            low,
            high,
            bound: outcome.relation == Relation::Above,
        },
        relation: outcome.relation,
        slope: centre,
        sizes: fitted.len(),
        smallest_n: range[0],
        largest_n: range[1],
        notes: super::curve::notes([is_bound], &finding.doubts),
    };
    Some((row, finding))
}
