//! The temperatures of one solver's sparsities on one problem and size, and laws fitted to them.

use super::matching::Match;
use crate::chains::Level;
use crate::doubt::Doubts;
use crate::frames::{SparsityFit, SparsityFitKind, SparsityTemperature, probit_law};
use crate::stats::fit::LeastSquares;
use crate::stats::{Estimate, Measured, mean};

/// One sparsity, matched on every instance.
pub(super) struct Point<'a> {
    pub level: &'a Level<'a>,
    pub matches: Vec<Match<'a>>,
}

impl Point<'_> {
    fn average(&self, of: impl Fn(&Match) -> Measured) -> Estimate {
        Measured::over_instances(self.matches.iter().map(of), self.level.confidence)
    }

    fn mean(&self, of: impl Fn(&Match) -> f64) -> f64 {
        mean(&Vec::from_iter(self.matches.iter().map(of)))
    }

    /// The Metropolis chains that it is matched with count too.
    pub fn doubts(&self) -> Doubts {
        self.level.doubts(|chains| {
            (self.matches.iter())
                .all(|each| each.is_settled || each.chains.position != chains.position)
        })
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
        self.average(|each| each.relative())
    }

    pub fn natural_temperature(&self) -> f64 {
        self.mean(|each| each.chains.natural_temperature)
    }

    /// The distance between the two histograms. Its interval is what sampling alone could add or hide.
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

    /// `at_zero` is the extrapolated temperature of the point's curve.
    pub fn row(&self, at_zero: Option<Estimate>) -> SparsityTemperature {
        let level = self.level;
        SparsityTemperature {
            family: level.family.to_owned(),
            n: level.n,
            solver: level.solver.label.clone(),
            sparsity: level.value,
            temperature: self.temperature(),
            doubled: self.doubled(),
            relative: self.relative(),
            natural_temperature: self.natural_temperature(),
            law: probit_law(level.value).map(|relative| self.natural_temperature() * relative),
            distance: self.distance(),
            width_ratio: self.width_ratio(),
            instances: self.matches.len(),
            unsettled: self.unsettled(),
            caveat: level.solver.caveat.map(String::from),
            at_zero,
            sampled: self.matches[0].sampled.histogram(),
            metropolis: self.matches[0].metropolis.histogram(),
        }
    }
}

/// Least squares through the `points` up to the sparsity `up_to`; `None` without two sparsities.
/// Each instance is fitted by itself, so that the intervals cover the instances' scatter.
pub(super) fn fit(points: &[Point], up_to: f64, kind: SparsityFitKind) -> Option<SparsityFit> {
    let is_exponential = kind == SparsityFitKind::Exponential;
    let points = &points[..points.partition_point(|point| point.level.value <= up_to)];
    let xs: Vec<f64> = points.iter().map(|point| point.level.value).collect();
    let (&first, &last) = xs
        .first()
        .zip(xs.last())
        .filter(|(first, last)| first < last)?;
    let line = LeastSquares::through(&xs);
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
        let slope = sum(&|x| line.weight_in_slope(x));
        let residuals = xs
            .iter()
            .map(|&at| sum(&|x| f64::from(x == at) - line.weight_in_height(x, at)));
        let largest = residuals.max_by(|a, b| a.value.abs().total_cmp(&b.value.abs()))?;
        let misfit = largest.times(largest.value.signum() / (slope.value * (last - first)).abs());
        Some([sum(&|x| line.weight_in_height(x, 0.0)), slope, misfit])
    };
    let fits: Vec<_> = points[0]
        .matches
        .iter()
        .filter_map(|each| on_instance(each.chains.position))
        .collect();
    fits.first()?;
    let level = points[0].level;
    let [a, b, misfit] = [0, 1, 2]
        .map(|part| Measured::over_instances(fits.iter().map(|fit| fit[part]), level.confidence));
    Some(SparsityFit {
        family: level.family.to_owned(),
        n: level.n,
        solver: level.solver.label.clone(),
        fit: kind,
        up_to: last,
        a: if is_exponential { a.map(libm::exp) } else { a },
        b,
        misfit: misfit.at_least(0.0),
    })
}

pub(super) struct Curve<'a> {
    /// Not empty.
    pub points: Vec<Point<'a>>,
    pub fits: Vec<SparsityFit>,
}

impl<'a> Curve<'a> {
    pub fn first(&self) -> &'a Level<'a> {
        self.points[0].level
    }

    pub fn fit(&self, kind: SparsityFitKind) -> Option<&SparsityFit> {
        self.fits.iter().find(|fit| fit.fit == kind)
    }

    /// The temperature at Ps = 0, if that had to be extrapolated.
    pub fn at_zero(&self) -> Option<Estimate> {
        let fit = self.fit(SparsityFitKind::Extrapolation)?;
        (self.first().value > 0.0).then(|| fit.a.at_least(0.0))
    }
}
