//! Weighted straight-line fits, with intervals and a test of how well the line fits.

use super::confidence::Confidence;
use super::estimate::Estimate;
use super::moments::mean;
use super::tails::chi_squared_tail;

/// A line through points of equal weight is a sum of their values, with weights that depend on x alone.
pub(crate) struct LeastSquares {
    count: f64,
    centre: f64,
    spread: f64,
}

impl LeastSquares {
    /// Two of the `xs` must differ.
    pub fn through(xs: &[f64]) -> Self {
        let centre = mean(xs);
        Self {
            count: xs.len() as f64,
            centre,
            spread: xs.iter().map(|x| (x - centre) * (x - centre)).sum(),
        }
    }

    pub fn weight_in_slope(&self, x: f64) -> f64 {
        (x - self.centre) / self.spread
    }

    /// The weight of the point at `x` in the line's height at `at`.
    pub fn weight_in_height(&self, x: f64, at: f64) -> f64 {
        1.0 / self.count + (x - self.centre) * (at - self.centre) / self.spread
    }
}

/// A point with the standard error of its `y`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Observation {
    pub x: f64,
    pub y: f64,
    pub error: f64,
}

impl Observation {
    /// The logarithm of a positive estimate; `None` for a bound, which is not a value.
    pub fn logarithm(x: f64, estimate: Estimate, confidence: Confidence) -> Option<Self> {
        // A point at the floor of one run has no width, and must not take all the weight.
        const LEAST_ERROR: f64 = 0.01;
        let low = estimate.low.filter(|_| !estimate.bound)?;
        let half_width = match estimate.high {
            Some(high) => libm::log(high / low) / 2.0,
            None => libm::log(estimate.value / low),
        };
        Some(Self {
            x,
            y: libm::log(estimate.value),
            error: (half_width / confidence.normal()).max(LEAST_ERROR),
        })
    }
}

/// `y = intercept + slope * x`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pub intercept: Estimate,
    pub slope: Estimate,
    pub chi_squared: f64,
    pub degrees: usize,
    /// The chance of so poor a fit if the line is the truth.
    pub p_value: f64,
}

impl Line {
    /// Two points always fit, and so test nothing.
    pub const FEWEST_POINTS: usize = 3;

    /// Fits points with distinct `x`. Intervals widen where the scatter exceeds the errors.
    pub fn fit(points: &[Observation], confidence: Confidence) -> Option<Self> {
        if points.len() < Self::FEWEST_POINTS {
            return None;
        }
        let weighted = |term: &dyn Fn(&Observation) -> f64| {
            points
                .iter()
                .map(|point| term(point) / (point.error * point.error))
                .sum::<f64>()
        };
        let weight = weighted(&|_| 1.0);
        let (x, y) = (
            weighted(&|point| point.x) / weight,
            weighted(&|point| point.y) / weight,
        );
        let spread = weighted(&|point| (point.x - x) * (point.x - x));
        let slope = weighted(&|point| (point.x - x) * (point.y - y)) / spread;
        let chi_squared = weighted(&|point| {
            let residual = point.y - y - slope * (point.x - x);
            residual * residual
        });
        let degrees = points.len() - 2;
        let excess = (chi_squared / degrees as f64).max(1.0);
        let estimate = |value: f64, variance: f64| {
            Estimate::around(value, confidence.normal() * (variance * excess).sqrt())
        };
        Some(Self {
            intercept: estimate(y - slope * x, 1.0 / weight + x * x / spread),
            slope: estimate(slope, 1.0 / spread),
            chi_squared,
            degrees,
            p_value: chi_squared_tail(chi_squared, degrees),
        })
    }

    pub fn at(&self, x: f64) -> f64 {
        self.intercept.value + self.slope.value * x
    }
}
