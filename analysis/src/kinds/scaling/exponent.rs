//! The exponent that claims are judged on: the slope through the instances' log costs.

use super::fit::{notes, scoring, slope_finding};
use crate::curves::ScoredPoint;
use crate::finding::{Basis, Finding};
use crate::frames::{Exponent, Law};
use crate::measure::Measure;
use crate::stats::contrast::Contrast;
use crate::stats::fit::Line;
use crate::stats::pooled::pooled_bounds;
use crate::stats::{Confidence, Estimate, mean};

/// One size of a curve.
struct Size {
    n: usize,
    log_cost: Contrast,
    /// The least that the mean log cost can be.
    least: f64,
}

/// The exponent as a row and as a finding. `None` for the median, for fewer than three sizes, and
/// if a size has a single instance.
pub(super) fn exponent(
    law: Law,
    measure: Measure,
    points: &[&ScoredPoint],
    confidence: Confidence,
) -> Option<(Exponent, Finding)> {
    let mut sizes = Vec::new();
    for point in points {
        let Some(score) = point.unbiased() else {
            continue;
        };
        // A weak reference is noted, but as in the weighted fit it does not make a size a bound.
        let log_cost = score.samples_of(measure, false).contrast()?;
        let pooled = libm::log(pooled_bounds(&score.samples, confidence)[0]);
        let least = log_cost.interval(confidence)?[0].max(pooled);
        sizes.push(Size {
            n: point.row.n,
            log_cost,
            least,
        });
    }
    if sizes.len() < Line::FEWEST_POINTS {
        return None;
    }
    let (mut bounds, mut fitted): (Vec<&Size>, Vec<&Size>) =
        sizes.iter().partition(|size| size.log_cost.is_open[1]);
    if fitted.len() < Line::FEWEST_POINTS {
        // The slope through every size still has one end, if the bounds are all on one side.
        (bounds, fitted) = (Vec::new(), sizes.iter().collect());
    }
    let line: Vec<_> = fitted
        .iter()
        .map(|size| (law.x(size.n), size.log_cost.clone()))
        .collect();
    let mut slope = Contrast::slope(&line);
    let x_centre = mean(&Vec::from_iter(line.iter().map(|(x, _)| *x)));
    let y_centre = mean(&Vec::from_iter(line.iter().map(|(_, y)| y.value())));
    // A line that passes below a bound on its right is too flat; on its left, too steep.
    for size in bounds {
        let x = law.x(size.n) - x_centre;
        if y_centre + slope.value() * x < size.least {
            slope.is_open[usize::from(x > 0.0)] = true;
        }
    }
    let [low, high] = slope.interval(confidence)?;
    let b = Estimate {
        value: slope.value(),
        low: Some(low),
        high: high.is_finite().then_some(high),
        bound: slope.is_open[1],
    };
    let (first, is_held_out) = (
        &points[0].row,
        points.iter().any(|point| point.held_out.is_some()),
    );
    let row = Exponent {
        family: first.family.clone(),
        solver: first.solver.clone(),
        scoring: scoring(is_held_out).into(),
        law,
        b,
        sizes: fitted.len(),
        smallest_n: fitted[0].n,
        largest_n: fitted[fitted.len() - 1].n,
        notes: notes(
            [slope
                .is_open
                .contains(&true)
                .then(|| "only a bound".to_owned())],
            points,
        ),
    };
    let finding = slope_finding(
        first,
        law,
        b,
        [row.smallest_n, row.largest_n],
        is_held_out,
        Basis::Slope(slope),
    );
    Some((row, finding))
}
