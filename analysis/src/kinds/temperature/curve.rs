//! The temperatures of one solver's sparsities on one problem and size, and laws fitted to them.

use super::matching::Match;
use crate::chains::Level;
use crate::stats::{Estimate, Measured, mean};

/// One sparsity, matched on every instance.
pub(super) struct Point<'a> {
    pub level: &'a Level<'a>,
    pub matches: Vec<Match<'a>>,
}

impl Point<'_> {
    fn average(&self, of: impl Fn(&Match) -> Measured) -> Estimate {
        Measured::over_instances(&Vec::from_iter(self.matches.iter().map(of)))
    }

    fn mean(&self, of: impl Fn(&Match) -> f64) -> f64 {
        mean(&Vec::from_iter(self.matches.iter().map(of)))
    }

    pub fn temperature(&self) -> Estimate {
        self.average(|each| each.temperature)
    }

    /// Summing the energy over ordered pairs of spins would double it, and the temperature with it.
    pub fn doubled(&self) -> Estimate {
        self.average(|each| each.temperature.times(2.0))
    }

    /// In units of `u`.
    pub fn relative(&self) -> Estimate {
        self.average(|each| {
            each.temperature
                .times(1.0 / each.chains.natural_temperature)
        })
    }

    pub fn natural_temperature(&self) -> f64 {
        self.mean(|each| each.chains.natural_temperature)
    }

    /// Between the two histograms, give or take what sampling alone could do.
    pub fn distance(&self) -> Estimate {
        let distance = self.mean(|each| each.sampled.distance(&each.metropolis));
        Estimate::around(distance, self.mean(|each| each.noise)).at_least(0.0)
    }

    pub fn width_ratio(&self) -> f64 {
        self.mean(|each| each.sampled.deviation() / each.metropolis.deviation())
    }

    pub fn unsettled(&self) -> usize {
        self.matches.iter().filter(|each| !each.is_settled).count()
    }
}

/// `T / u`, if the drawn sum is normal and its probit has the slope of the heat bath's logistic.
pub(super) fn probit_law(sparsity: f64) -> Option<f64> {
    (sparsity < 1.0).then(|| (std::f64::consts::FRAC_PI_2 * sparsity / (1.0 - sparsity)).sqrt())
}

/// `a + b Ps`, or `a exp(b Ps)`. It is fitted to each instance, so that the intervals cover their scatter.
pub(super) struct Fit {
    pub is_exponential: bool,
    pub up_to: f64,
    pub a: Estimate,
    pub b: Estimate,
    /// The largest residual, as a share of the range of the fitted values.
    pub misfit: Estimate,
}

impl Fit {
    /// Least squares through the `points` of at most `up_to`; `None` without two sparsities.
    pub fn new(points: &[Point], up_to: f64, is_exponential: bool) -> Option<Self> {
        let points = &points[..points.partition_point(|point| point.level.value <= up_to)];
        let xs: Vec<f64> = points.iter().map(|point| point.level.value).collect();
        let (&first, &last) = xs
            .first()
            .zip(xs.last())
            .filter(|(first, last)| first < last)?;
        let centre = mean(&xs);
        let spread: f64 = xs.iter().map(|x| (x - centre) * (x - centre)).sum();
        // The weight of the point at `x` in the line's height at `at`.
        let weight =
            |x: f64, at: f64| 1.0 / xs.len() as f64 + (x - centre) * (at - centre) / spread;
        let on_instance = |position: usize| {
            let value = |point: &Point| {
                let found = point
                    .matches
                    .iter()
                    .find(|each| each.chains.position == position)?
                    .temperature;
                Some(if is_exponential {
                    found.logarithm()
                } else {
                    found
                })
            };
            let ys: Vec<Measured> = points.iter().map(value).collect::<Option<_>>()?;
            let sum = |weight: &dyn Fn(f64) -> f64| {
                Measured::sum(xs.iter().zip(&ys).map(|(&x, y)| y.times(weight(x))))
            };
            let slope = sum(&|x| (x - centre) / spread);
            let residuals = xs
                .iter()
                .map(|&at| sum(&|x| f64::from(x == at) - weight(x, at)));
            let largest = residuals.max_by(|a, b| a.value.abs().total_cmp(&b.value.abs()))?;
            let misfit =
                largest.times(largest.value.signum() / (slope.value * (last - first)).abs());
            Some([sum(&|x| weight(x, 0.0)), slope, misfit])
        };
        let fits: Vec<_> = points[0]
            .matches
            .iter()
            .filter_map(|each| on_instance(each.chains.position))
            .collect();
        fits.first()?;
        let [a, b, misfit] = [0, 1, 2].map(|part| {
            Measured::over_instances(&Vec::from_iter(fits.iter().map(|fit| fit[part])))
        });
        Some(Self {
            is_exponential,
            up_to: last,
            a: if is_exponential { a.map(libm::exp) } else { a },
            b,
            misfit: misfit.at_least(0.0),
        })
    }

    pub fn at(&self, sparsity: f64) -> f64 {
        if self.is_exponential {
            self.a.value * libm::exp(self.b.value * sparsity)
        } else {
            self.a.value + self.b.value * sparsity
        }
    }
}

pub(super) struct Curve<'a> {
    /// Not empty.
    pub points: Vec<Point<'a>>,
    pub linear: Option<Fit>,
    pub exponential: Option<Fit>,
    /// The line whose intercept stands for Ps = 0, where there is no equilibrium to measure.
    pub extrapolation: Option<Fit>,
}

impl<'a> Curve<'a> {
    pub fn first(&self) -> &'a Level<'a> {
        self.points[0].level
    }

    pub fn at_zero(&self) -> Option<Estimate> {
        let fit = self
            .extrapolation
            .as_ref()
            .filter(|_| self.first().value > 0.0)?;
        Some(fit.a.at_least(0.0))
    }

    pub fn fits(&self) -> impl Iterator<Item = (&'static str, &Fit)> {
        let fits = [
            ("linear", &self.linear),
            ("exponential", &self.exponential),
            ("extrapolation", &self.extrapolation),
        ];
        fits.into_iter()
            .filter_map(|(name, fit)| Some((name, fit.as_ref()?)))
    }
}
