//! Values with their uncertainty.

use serde::Serialize;

use super::confidence::Confidence;
use super::moments::{mean, variance};

/// A value with its interval. An end is `None` where the data do not limit it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Estimate {
    pub value: f64,
    pub low: Option<f64>,
    pub high: Option<f64>,
    /// `value` is only a lower bound.
    pub bound: bool,
}

impl Estimate {
    /// A value with no interval.
    pub fn exact(value: f64) -> Self {
        Self {
            value,
            low: None,
            high: None,
            bound: false,
        }
    }

    /// The truth is at least this, at the level of the intervals.
    pub fn lower_bound(low: f64) -> Self {
        Self {
            value: low,
            low: Some(low),
            high: None,
            bound: true,
        }
    }

    pub fn within(value: f64, [low, high]: [f64; 2]) -> Self {
        Self {
            low: Some(low),
            high: Some(high),
            ..Self::exact(value)
        }
    }

    pub fn around(value: f64, half_width: f64) -> Self {
        Self::within(value, [value - half_width, value + half_width])
    }

    /// The mean of positive `costs`, one for each instance, with Student's interval from their
    /// scatter. It is taken on a log scale, since a disturbed clock errs only upwards and a time
    /// must stay positive. Costs that are all the same, as a single one is, give no interval.
    pub(crate) fn mean_cost(costs: &[f64], confidence: Confidence) -> Self {
        let value = mean(costs);
        // Equal costs may have been summed in different parts.
        if costs
            .iter()
            .all(|&cost| (cost - value).abs() <= 1e-12 * value)
        {
            return Self::exact(value);
        }
        let error = (variance(costs) / costs.len() as f64).sqrt();
        let factor = libm::exp(confidence.student(costs.len() - 1) * error / value);
        Self::within(value, [value / factor, value * factor])
    }

    /// Applies an increasing function to the value and to both ends.
    pub fn map(self, of: impl Fn(f64) -> f64 + Copy) -> Self {
        Self {
            value: of(self.value),
            low: self.low.map(of),
            high: self.high.map(of),
            ..self
        }
    }

    /// One less the value, whose ends change places.
    pub(crate) fn complement(self) -> Self {
        Self {
            low: self.high.map(|high| 1.0 - high),
            high: self.low.map(|low| 1.0 - low),
            ..Self::exact(1.0 - self.value)
        }
    }

    pub fn at_least(self, least: f64) -> Self {
        self.map(|value| value.max(least))
    }

    /// The interval, which is the value alone if there is none.
    pub fn ends(self) -> [f64; 2] {
        match self.low {
            Some(low) => [low, self.high.unwrap_or(f64::INFINITY)],
            None => [self.value; 2],
        }
    }

    pub fn half_width(self) -> f64 {
        let [low, high] = self.ends();
        (high - low) / 2.0
    }
}

/// A value with its standard error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measured {
    pub value: f64,
    pub error: f64,
}

impl Measured {
    pub fn times(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            error: self.error * factor.abs(),
        }
    }

    pub fn logarithm(self) -> Self {
        Self {
            value: libm::log(self.value),
            error: self.error / self.value,
        }
    }

    /// The sum of independent terms.
    pub fn sum(terms: impl Iterator<Item = Self>) -> Self {
        let (value, error) = terms.fold((0.0, 0.0), |(value, error), term| {
            (value + term.value, libm::hypot(error, term.error))
        });
        Self { value, error }
    }

    /// The mean over instances. Its interval is Student's, from their scatter, unless their own
    /// errors give a wider one.
    pub fn over_instances(
        each: impl IntoIterator<Item = Self>,
        confidence: Confidence,
    ) -> Estimate {
        let each = Vec::from_iter(each);
        let values = Vec::from_iter(each.iter().map(|one| one.value));
        let count = each.len();
        let mean = Self::sum(each.into_iter()).times(1.0 / count as f64);
        let scatter = match count {
            1 => 0.0,
            _ => confidence.student(count - 1) * (variance(&values) / count as f64).sqrt(),
        };
        Estimate::around(mean.value, scatter.max(confidence.normal() * mean.error))
    }
}
