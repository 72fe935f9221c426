//! The growth of quantiles of the work, and of published results.

use super::curve::Curve;
use crate::curves::ScoredCurves;
use crate::frames::{Law, Trend};
use crate::input::Input;
use crate::stats::Estimate;
use crate::stats::fit::{LeastSquares, Line, Observation};
use crate::table::record;

record! {
    pub(super) struct QuantilePoint {
        family: String,
        n: usize,
        solver: String,
        quantile: f64,
        value: Estimate,
    }
}

/// One quantile over the instances at each size, with the settings and trials of the curve itself.
pub(super) fn of_quantile(
    input: &Input,
    curve: &Curve,
    share: f64,
    law: Law,
) -> (Vec<QuantilePoint>, Trend) {
    let (first, confidence) = (curve.first(), input.confidence());
    let points = Vec::from_iter(curve.points.iter().map(|point| QuantilePoint {
        family: first.family.clone(),
        n: point.row.n,
        solver: first.solver.clone(),
        quantile: share,
        value: input.bootstrap().quantile(&point.best.samples, share),
    }));
    let observed = points
        .iter()
        .filter_map(|point| Observation::logarithm(law.x(point.n), point.value, confidence));
    let line = Line::fit(&Vec::from_iter(observed), confidence);
    let values = points.iter().filter(|point| !point.value.bound);
    let trend = Trend {
        family: first.family.clone(),
        solver: first.solver.clone(),
        quantile: Some(share),
        law,
        b: line.map(|line| line.slope),
        a: line.map(|line| line.intercept.map(libm::exp)),
        line: values
            .map(|point| (point.n as f64, point.value.value))
            .collect(),
    };
    (points, trend)
}

/// By least squares, with no interval. That gives back a published law, if it is the one shown.
pub(super) fn of_published(scored: &ScoredCurves, family: &str, law: Law) -> Vec<Trend> {
    let rows = Vec::from_iter(
        scored
            .published
            .iter()
            .map(|point| &point.row)
            .filter(|row| row.family == family),
    );
    let trend = |rows: &[&crate::curves::Point]| {
        let points = || {
            rows.iter()
                .map(|row| (law.x(row.n), libm::log(row.value.value)))
        };
        let squares = (rows.len() > 1)
            .then(|| LeastSquares::through(&Vec::from_iter(points().map(|(x, _)| x))));
        let sum = |weight: &dyn Fn(f64) -> f64| {
            Estimate::exact(points().map(|(x, y)| weight(x) * y).sum())
        };
        Trend {
            family: family.into(),
            solver: rows[0].solver.clone(),
            quantile: None,
            law,
            b: squares
                .as_ref()
                .map(|squares| sum(&|x| squares.weight_in_slope(x))),
            a: squares
                .as_ref()
                .map(|squares| sum(&|x| squares.weight_in_height(x, 0.0)).map(libm::exp)),
            line: rows
                .iter()
                .map(|row| (row.n as f64, row.value.value))
                .collect(),
        }
    };
    rows.chunk_by(|a, b| a.solver == b.solver)
        .map(trend)
        .collect()
}
