//! The mean and median over instances, with intervals that cover both the choice of instances
//! and the luck of the trials.

use super::confidence::Confidence;
use super::estimate::Estimate;
use super::moments::{mean, median, quantile};
use super::pooled::pooled_bounds;
use super::random::Random;
use super::revision::Revision;
use super::sample::Sample;
use super::skew::{few_hits_factor, log_normal_limit};
use super::statistic::Statistic;

/// The number of bootstrap replicates behind an interval.
pub const REPLICATES: usize = 1000;
/// An end that would have fewer replicates beyond it is extrapolated from the end that has this many.
const FEWEST_IN_TAIL: usize = 5;

/// Replicates of two `statistics`, in two versions: the first counts each unsolved
/// instance at its lower bound, and the second counts it as infinite.
///
/// `seed` alone decides which instances are drawn, so two calls can be paired. `stream` gives
/// each call its own noise for the trials.
fn replicates(
    samples: &[Sample],
    seed: u64,
    stream: u64,
    confidence: Confidence,
    statistics: impl Fn(&mut [f64]) -> [f64; 2],
) -> [[Vec<f64>; 2]; 2] {
    let (mut picks, mut random) = (Random::new(seed), Random::on_stream(seed, stream));
    let count = samples.len();
    // Draws are slow, and an average over many instances needs few from each.
    let pool = (2 * REPLICATES / count).clamp(64, REPLICATES);
    let mut draws = Vec::with_capacity(count * pool);
    for sample in samples {
        draws.extend(sample.draw(pool, count, confidence, &mut random));
    }
    let values: Vec<f64> = samples
        .iter()
        .map(|sample| sample.value(confidence))
        .collect();
    let scale = Scale::of(samples, confidence);
    let centres = statistics(&mut values.clone());
    let unsolved = samples.iter().any(|sample| sample.unsolved());

    let mut lows = [const { Vec::new() }; 2];
    let mut highs = [const { Vec::new() }; 2];
    let [mut plain, mut drawn, mut worst] = [(); 3].map(|()| vec![0.0; count]);
    for replicate in 0..REPLICATES {
        for slot in 0..count {
            let instance = picks.below(count);
            let draw = if count == 1 {
                replicate
            } else {
                random.below(pool)
            };
            plain[slot] = values[instance];
            drawn[slot] = draws[instance * pool + draw];
            if unsolved {
                worst[slot] = samples[instance].at_worst(drawn[slot]);
            }
        }
        let (plain, low) = (statistics(&mut plain), statistics(&mut drawn));
        let high = if unsolved {
            statistics(&mut worst)
        } else {
            low
        };
        for which in 0..2 {
            lows[which].push(scale.widen(low[which], plain[which], centres[which]));
            highs[which].push(scale.widen(high[which], plain[which], centres[which]));
        }
    }

    [lows, highs]
}

/// The interval of `compare(a, b)` for two results on the same instances, which are resampled
/// together. It must rise with its first argument and fall with its second.
pub(crate) fn paired(
    [a, b]: [&[Sample]; 2],
    is_median: bool,
    compare: impl Fn(f64, f64) -> f64,
    seed: u64,
    confidence: Confidence,
) -> [f64; 2] {
    let ([a_lows, a_highs], [b_lows, b_highs]) = (
        replicates(a, seed, 1, confidence, statistics),
        replicates(b, seed, 2, confidence, statistics),
    );
    let which = usize::from(is_median);
    let compared =
        |a: &[f64], b: &[f64]| Vec::from_iter(a.iter().zip(b).map(|(&a, &b)| compare(a, b)));
    [
        end(
            &mut compared(&a_lows[which], &b_highs[which]),
            0,
            confidence,
        ),
        end(
            &mut compared(&a_highs[which], &b_lows[which]),
            1,
            confidence,
        ),
    ]
}

/// All that decides an interval, beside the samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bootstrap {
    pub seed: u64,
    pub confidence: Confidence,
    pub revision: Revision,
}

impl Bootstrap {
    /// The mean and the median of `samples`, which are of one kind and not empty.
    pub fn mean_and_median(self, samples: &[Sample]) -> [Estimate; 2] {
        self.corrected(self.resampled(samples), samples)
    }

    /// The same from the replicates alone. A bound still has the value of the samples themselves.
    pub fn resampled(self, samples: &[Sample]) -> [Estimate; 2] {
        let confidence = self.confidence;
        let [mut lows, mut highs] = replicates(samples, self.seed, 1, confidence, statistics);
        let scale = Scale::of(samples, confidence);
        let values = || samples.iter().map(|sample| sample.value(confidence));
        let centres = statistics(&mut Vec::from_iter(values()));
        let worst = samples
            .iter()
            .zip(values())
            .map(|(sample, value)| sample.at_worst(value));
        let ceilings = statistics(&mut Vec::from_iter(worst));
        let no_spread_known = matches!(
            samples,
            [Sample::Accuracy {
                deviation: None,
                ..
            }]
        );

        [0, 1].map(|which| {
            let value = centres[which];
            // A statistic is only a lower bound if it depends on the values of unsolved instances.
            let bound = ceilings[which] > value;
            let low = end(&mut lows[which], 0, confidence)
                .max(scale.least[which])
                .min(value);
            let high = end(&mut highs[which], 1, confidence)
                .min(scale.most)
                .max(value);
            let least = if bound {
                pooled_bounds(samples, confidence)[which]
            } else {
                f64::MIN
            };
            Estimate {
                value: value.max(least),
                low: (!no_spread_known).then_some(low.max(least)),
                high: (!no_spread_known && !bound && high.is_finite()).then_some(high),
                bound,
            }
        })
    }

    /// Widens the interval of a mean of work for its skew, and makes each bound its interval's lower end.
    pub fn corrected(self, [mut mean, median]: [Estimate; 2], samples: &[Sample]) -> [Estimate; 2] {
        let (confidence, scale) = (self.confidence, Scale::of(samples, self.confidence));
        if self.revision == Revision::First || !scale.logarithmic {
            return [mean, median];
        }
        let pooled = if mean.bound {
            pooled_bounds(samples, confidence)[0]
        } else {
            0.0
        };
        let factor = few_hits_factor(samples, confidence);
        mean.low = mean
            .low
            .map(|low| (factor * low).max(pooled).max(scale.least[0]).min(low));
        mean.high = mean
            .high
            .map(|high| high.max(log_normal_limit(samples, confidence)));
        [mean, median].map(|each| match each.bound {
            true => Estimate::lower_bound(each.ends()[0]),
            false => each,
        })
    }

    /// The work below which this `share` of the instances lie. It is a bound if it depends on unsolved ones.
    pub fn quantile(self, samples: &[Sample], share: f64) -> Estimate {
        let (confidence, twice) = (self.confidence, |values: &mut [f64]| {
            [quantile(values, share); 2]
        });
        let [[mut lows, _], [mut highs, _]] = replicates(samples, self.seed, 1, confidence, twice);
        let mut values = Vec::from_iter(samples.iter().map(|sample| sample.value(confidence)));
        let mut worst = Vec::from_iter(
            samples
                .iter()
                .zip(&values)
                .map(|(sample, &value)| sample.at_worst(value)),
        );
        let value = quantile(&mut values, share);
        let low = end(&mut lows, 0, confidence).min(value);
        if quantile(&mut worst, share) > value {
            return Estimate::lower_bound(low);
        }
        let high = Some(end(&mut highs, 1, confidence).max(value)).filter(|high| high.is_finite());
        Estimate {
            value,
            low: Some(low),
            high,
            bound: false,
        }
    }

    pub fn estimate(self, samples: &[Sample], statistic: Statistic) -> Estimate {
        self.mean_and_median(samples)[usize::from(statistic == Statistic::Median)]
    }
}

fn statistics(values: &mut [f64]) -> [f64; 2] {
    [mean(values), median(values)]
}

/// The lower end of an interval if `side` is 0, and the upper end if it is 1.
fn end(replicates: &mut [f64], side: usize, confidence: Confidence) -> f64 {
    let mut ranked = |rank: usize| *replicates.select_nth_unstable_by(rank, f64::total_cmp).1;
    let wanted = (REPLICATES as f64 * confidence.alpha() / 2.0 + 1e-9) as usize;
    let tail = wanted.max(FEWEST_IN_TAIL);
    let end = ranked([tail - 1, REPLICATES - tail][side]);
    if tail == wanted || !end.is_finite() {
        return end;
    }
    let reached = Confidence::USUAL.shared_by(REPLICATES / 40 / FEWEST_IN_TAIL);
    let (middle, stretch) = (
        ranked(REPLICATES / 2),
        confidence.normal() / reached.normal(),
    );
    if end > 0.0 && middle > 0.0 {
        // On a log scale, so that an amount of work or a ratio stays positive.
        end * libm::pow(end / middle, stretch - 1.0)
    } else {
        end + (stretch - 1.0) * (end - middle)
    }
}

/// The range of a metric, and how its intervals are widened.
struct Scale {
    logarithmic: bool,
    /// The least possible mean and median: one trial, at the low end of its cost if that was timed.
    least: [f64; 2],
    most: f64,
    /// Resampling a few instances understates their spread. This share of it is added, which
    /// turns a normal interval into Student's.
    extra: f64,
}

impl Scale {
    fn of(samples: &[Sample], confidence: Confidence) -> Self {
        let count = samples.len() as f64;
        let extra = match samples.len() {
            1 => 0.0,
            many => {
                (count / (count - 1.0)).sqrt() * confidence.student(many - 1) / confidence.normal()
                    - 1.0
            }
        };
        let one_run = |sample: &Sample| match sample {
            Sample::Steps { hits, cost } => Some(cost * hits.runs_at(1.0)),
            Sample::Known(work) => Some(*work),
            Sample::Accuracy { .. } | Sample::Share(_) => None,
        };
        match samples.iter().map(one_run).collect::<Option<Vec<f64>>>() {
            Some(mut costs) => {
                let cost = Estimate::mean_cost(&costs, confidence);
                Self {
                    logarithmic: true,
                    least: statistics(&mut costs).map(|one| one * (cost.ends()[0] / cost.value)),
                    most: f64::INFINITY,
                    extra,
                }
            }
            None => Self {
                logarithmic: false,
                least: [if matches!(samples, [Sample::Share(_), ..]) {
                    0.0
                } else {
                    f64::MIN
                }; 2],
                most: 1.0,
                extra,
            },
        }
    }

    /// Moves a replicate further by the part of its deviation that is due to its instances.
    fn widen(&self, replicate: f64, instances_alone: f64, centre: f64) -> f64 {
        if self.logarithmic {
            replicate * libm::pow(instances_alone / centre, self.extra)
        } else {
            replicate + self.extra * (instances_alone - centre)
        }
    }
}
