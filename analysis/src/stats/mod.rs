//! The statistics, on plain numbers. Only `libm`, square roots and raw ChaCha output are used,
//! so every platform gets the same digits.

pub(crate) mod bootstrap;
pub(crate) mod chain;
pub(crate) mod distribution;
pub(crate) mod fit;
mod random;
pub(crate) mod steps;

use serde::Serialize;

/// The 97.5% point of the normal distribution.
pub(crate) const NORMAL_95: f64 = 1.959_963_984_540_054;

/// A value with its 95% interval. An end is `None` where the data do not limit it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Estimate {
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

    pub fn around(value: f64, half_width: f64) -> Self {
        Self {
            value,
            low: Some(value - half_width),
            high: Some(value + half_width),
            bound: false,
        }
    }

    /// Through a rising function.
    pub fn map(self, of: impl Fn(f64) -> f64 + Copy) -> Self {
        Self {
            value: of(self.value),
            low: self.low.map(of),
            high: self.high.map(of),
            ..self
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

    /// Of independent terms.
    pub fn sum(terms: impl Iterator<Item = Self>) -> Self {
        terms.fold(
            Self {
                value: 0.0,
                error: 0.0,
            },
            |sum, term| Self {
                value: sum.value + term.value,
                error: libm::hypot(sum.error, term.error),
            },
        )
    }

    /// The mean, with Student's interval from the instances' scatter unless their own errors give a wider one.
    pub fn over_instances(each: &[Self]) -> Estimate {
        let count = each.len();
        let mean = Self::sum(each.iter().copied()).times(1.0 / count as f64);
        let scatter = match count {
            1 => 0.0,
            _ => {
                student_95(count - 1)
                    * (variance(&Vec::from_iter(each.iter().map(|one| one.value))) / count as f64)
                        .sqrt()
            }
        };
        Estimate::around(mean.value, scatter.max(NORMAL_95 * mean.error))
    }
}

/// The 97.5% point of Student's t, to three decimals.
fn student_95(degrees: usize) -> f64 {
    const FIRST: [f64; 6] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447];
    FIRST
        .get(degrees.saturating_sub(1))
        .copied()
        .unwrap_or_else(|| {
            // The expansion in 1 / degrees about the normal point.
            let x = 1.0 / degrees as f64;
            NORMAL_95 + x * (2.372_271 + x * (2.822_499 + x * (2.555_850 + x * 1.589_534)))
        })
}

/// The chance that chi-squared with these degrees of freedom exceeds `value`.
fn chi_squared_tail(value: f64, degrees: usize) -> f64 {
    if value <= 0.0 {
        return 1.0;
    }
    let half = value / 2.0;
    let (start, offset) = if degrees % 2 == 1 {
        (libm::erfc(half.sqrt()), 0.5)
    } else {
        (0.0, 0.0)
    };
    let term = |step: usize| {
        let power = step as f64 + offset;
        libm::exp(power * libm::log(half) - half - libm::lgamma(power + 1.0))
    };
    (start + (0..degrees / 2).map(term).sum::<f64>()).min(1.0)
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Unbiased, so of two values or more.
pub(crate) fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values
        .iter()
        .map(|value| (value - centre) * (value - centre))
        .sum::<f64>()
        / (values.len() - 1) as f64
}

/// Reorders `values`, which are not empty.
fn median(values: &mut [f64]) -> f64 {
    let even = values.len().is_multiple_of(2);
    let (below, &mut middle, _) = values.select_nth_unstable_by(values.len() / 2, f64::total_cmp);
    if even {
        (below.iter().copied().fold(f64::MIN, f64::max) + middle) / 2.0
    } else {
        middle
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ChiSquared, ContinuousCDF, StudentsT};

    use super::*;

    #[test]
    fn distributions_agree_with_statrs() {
        for degrees in 1..60 {
            let student = StudentsT::new(0.0, 1.0, degrees as f64).unwrap();
            assert!(
                (student_95(degrees) - student.inverse_cdf(0.975)).abs() < 1e-3,
                "{degrees}"
            );
            for value in [0.1, 1.0, 7.5, 40.0, 3000.0] {
                let expected = ChiSquared::new(degrees as f64).unwrap().sf(value);
                assert!((chi_squared_tail(value, degrees) - expected).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn the_median_of_an_even_count_lies_between_the_middle_two() {
        assert_eq!(median(&mut [9.0, 1.0, f64::INFINITY, 3.0]), 6.0);
        assert_eq!(median(&mut [9.0, 1.0, 3.0]), 3.0);
    }
}
