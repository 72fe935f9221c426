//! Student's intervals for comparisons and slopes, from one number for each instance.
//!
//! That number is the instance's accuracy or its log cost. Its scatter between instances already
//! includes the luck of the trials, so nothing is counted twice. A ratio of work is a difference
//! of mean log costs, and an exponent is a weighted sum of them: both are contrasts.

use super::confidence::Confidence;
use super::fit::LeastSquares;
use super::moments::{mean, variance};
use super::sample::Sample;
use super::steps::LOG_OF_CERTAINTY;

/// With more than one instance in this many unsolved, the mean log cost is only a lower bound.
const UNSOLVED_ONE_IN: usize = 8;

/// Whole counts can agree by chance, and would then give an interval with no width. So the
/// instances' variance is taken as at least this share of what their trials alone would cause.
const LEAST_SHARE_OF_NOISE: f64 = 0.25;

/// An unsolved instance is an outlier if it lies this many standard deviations beyond the others.
const OUTLIER_DEVIATIONS: f64 = 3.0;

/// What one instance contributes.
#[derive(Clone, Copy, Debug)]
struct Value {
    instance: usize,
    centre: f64,
    /// The values to use for the lower and the upper end of an interval. They differ from
    /// `centre` only where that is biased, as it is with no hit or with hardly any miss.
    ends: [f64; 2],
    /// The variance that is due to the trials.
    noise: f64,
    /// Where the instance is unsolved, the truth has no limit below, or above.
    is_unlimited: [bool; 2],
    /// How far in the other direction from `centre` it may then be.
    slack: f64,
}

impl Value {
    fn of(instance: usize, sample: Sample) -> Self {
        let (centre, ends, noise) = match sample {
            Sample::Accuracy {
                mean,
                deviation,
                trials,
            } => (
                mean,
                [mean; 2],
                deviation.map_or(0.0, |sd| sd * sd / trials as f64),
            ),
            Sample::Share(hits) => {
                let (a, b) = hits.share_shapes(1);
                (
                    hits.share(),
                    [hits.share(); 2],
                    a * b / ((a + b) * (a + b) * (a + b + 1.0)),
                )
            }
            Sample::Known(work) => (libm::log(work), [libm::log(work); 2], 0.0),
            Sample::Steps { hits, cost } => {
                let centre = hits.log_cost(cost) + LOG_OF_CERTAINTY;
                let least = if hits.may_need_one_run() {
                    libm::log(cost * hits.runs_at(1.0))
                } else {
                    centre
                };
                // Half a hit understates the work of an instance that expects fewer than two. A
                // quarter of a hit overstates it, on average, down to about half an expected hit.
                let most = if sample.unsolved() {
                    centre + std::f64::consts::LN_2
                } else {
                    centre
                };
                // With no miss the tables count one trial, and a ratio must agree with them.
                let shown = if hits.hits == hits.trials {
                    least
                } else {
                    centre
                };
                (shown, [least, most], hits.log_cost_variance())
            }
        };
        Self {
            instance,
            centre,
            ends,
            noise,
            is_unlimited: [false, sample.unsolved()],
            // No hit is counted as half of one, and allows that three were expected.
            slack: if sample.unsolved() {
                libm::log(3.0 / 0.5)
            } else {
                0.0
            },
        }
    }
}

/// The mean over one set of instances.
#[derive(Clone, Debug)]
struct Term(Vec<Value>);

impl Term {
    /// The sum on each instance that both have, or `None` if they have none in common.
    fn paired(&self, other: &Self) -> Option<Self> {
        let sum = |own: &Value| {
            let found = other
                .0
                .binary_search_by_key(&own.instance, |value| value.instance);
            let other = other.0[found.ok()?];
            Some(Value {
                instance: own.instance,
                centre: own.centre + other.centre,
                ends: [0, 1].map(|end| own.ends[end] + other.ends[end]),
                noise: own.noise + other.noise,
                is_unlimited: [0, 1].map(|end| own.is_unlimited[end] || other.is_unlimited[end]),
                slack: own.slack + other.slack,
            })
        };
        let sums: Vec<Value> = self.0.iter().filter_map(sum).collect();
        (!sums.is_empty()).then_some(Self(sums))
    }

    fn each(&self, of: impl Fn(&Value) -> f64) -> Vec<f64> {
        self.0.iter().map(of).collect()
    }

    /// Whether an unsolved instance lies far beyond the solved ones, at this end. It is then not
    /// just a little too hard for its trials, and no guess at its work is safe.
    fn has_outlier(&self, end: usize) -> bool {
        let is_solved = |value: &Value| value.is_unlimited == [false; 2];
        let solved = Self(self.0.iter().copied().filter(is_solved).collect());
        if solved.0.len() < 3 {
            return false;
        }
        let centres = solved.each(|value| value.centre);
        let spread = variance(&centres).max(mean(&solved.each(|value| value.noise)));
        let (middle, sign) = (mean(&centres), [-1.0, 1.0][end]);
        self.0.iter().any(|value| {
            let least_distance = sign * (value.centre - middle) - value.slack;
            value.is_unlimited[end]
                && !value.is_unlimited[1 - end]
                && least_distance > OUTLIER_DEVIATIONS * spread.sqrt()
        })
    }
}

/// A weighted sum of means over instances.
#[derive(Clone, Debug, Default)]
pub(crate) struct Contrast {
    /// No two have an instance in common, so they are independent.
    terms: Vec<Term>,
    /// Whether the truth may be any amount lower, and any amount higher.
    pub is_open: [bool; 2],
}

impl Contrast {
    /// The mean accuracy, or the logarithm of the geometric mean of the work. `instances` are in
    /// rising order, and `samples` has one for each.
    pub fn mean_of(instances: &[usize], samples: &[Sample]) -> Self {
        let values = instances
            .iter()
            .zip(samples)
            .map(|(&instance, &sample)| Value::of(instance, sample));
        let unsolved = Sample::count_unsolved(samples);
        Self {
            terms: vec![Term(values.collect())],
            is_open: [false, unsolved * UNSOLVED_ONE_IN > samples.len()],
        }
    }

    pub fn times(mut self, factor: f64) -> Self {
        for value in self.terms.iter_mut().flat_map(|term| &mut term.0) {
            value.centre *= factor;
            value.ends = value.ends.map(|end| end * factor);
            value.noise *= factor * factor;
            value.slack *= factor.abs();
            if factor < 0.0 {
                value.ends.reverse();
                value.is_unlimited.reverse();
            }
        }
        if factor < 0.0 {
            self.is_open.reverse();
        }
        self
    }

    /// Terms on the same problem and size are added instance by instance, so that in a difference
    /// the instances' hardness cancels. Instances that only one of the two has are left out.
    pub fn plus(mut self, other: Self) -> Self {
        for term in other.terms {
            let mut pairs = self
                .terms
                .iter_mut()
                .filter_map(|own| Some((own.paired(&term)?, own)));
            match pairs.next() {
                Some((sum, own)) => *own = sum,
                None => self.terms.push(term),
            }
        }
        self.is_open = [0, 1].map(|end| self.is_open[end] || other.is_open[end]);
        self
    }

    /// The ends that an unsolved instance leaves open, however few such instances there are.
    pub fn outliers(&self) -> [bool; 2] {
        [0, 1].map(|end| self.terms.iter().any(|term| term.has_outlier(end)))
    }

    pub fn value(&self) -> f64 {
        self.terms
            .iter()
            .map(|term| mean(&term.each(|value| value.centre)))
            .sum()
    }

    /// An open end is infinite. `None` if some term has a single instance, and so no scatter.
    pub fn interval(&self, confidence: Confidence) -> Option<[f64; 2]> {
        if self.terms.iter().any(|term| term.0.len() < 2) {
            return None;
        }
        Some([(0, -1.0), (1, 1.0)].map(|(end, sign)| {
            if self.is_open[end] {
                return sign * f64::INFINITY;
            }
            let (mut centre, mut total, mut spread_of_total) = (0.0, 0.0, 0.0);
            for term in &self.terms {
                let (values, count) = (term.each(|value| value.ends[end]), term.0.len() as f64);
                let least = LEAST_SHARE_OF_NOISE * mean(&term.each(|value| value.noise));
                let of_mean = variance(&values).max(least) / count;
                centre += mean(&values);
                total += of_mean;
                spread_of_total += of_mean * of_mean / (count - 1.0);
            }
            // Welch and Satterthwaite's degrees of freedom: m - 1 for a single term.
            let degrees = (total * total / spread_of_total).round().max(1.0) as usize;
            centre + sign * confidence.student(degrees) * total.sqrt()
        }))
    }

    /// The least-squares slope through points `(x, y)`, with two or more different `x`.
    ///
    /// Every point has the same weight. If the law is not exact, weights taken from the errors
    /// would make the slope depend on how many instances each size happened to get.
    pub fn slope(points: &[(f64, Self)]) -> Self {
        let line = LeastSquares::through(&Vec::from_iter(points.iter().map(|(x, _)| *x)));
        let terms = points
            .iter()
            .map(|(x, y)| y.clone().times(line.weight_in_slope(*x)));
        terms.fold(Self::default(), Self::plus)
    }
}
