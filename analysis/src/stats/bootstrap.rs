//! The mean and median over instances, with intervals that cover both the choice of instances
//! and the luck of the trials.

use super::estimate::Estimate;
use super::moments::{mean, median};
use super::random::Random;
use super::steps::{Hits, runs_needed};
use super::tails::{NORMAL_95, student_95};

/// The number of bootstrap replicates behind an interval.
pub const REPLICATES: usize = 1000;
/// The replicates beyond each end of an interval.
const TAIL: usize = REPLICATES / 40;

/// What one instance's trials say.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sample {
    Accuracy {
        mean: f64,
        deviation: Option<f64>,
        trials: u64,
    },
    /// `cost` is that of one run.
    Steps { hits: Hits, cost: f64 },
}

impl Sample {
    /// The mean accuracy, or the work needed. With no hit, the work is only a lower bound.
    pub fn value(self) -> f64 {
        match self {
            Self::Accuracy { mean, .. } => mean,
            Self::Steps { hits, cost } => cost * hits.runs(),
        }
    }

    pub fn unsolved(self) -> bool {
        matches!(self, Self::Steps { hits, .. } if hits.hits == 0)
    }

    fn at_worst(self, value: f64) -> f64 {
        if self.unsolved() {
            f64::INFINITY
        } else {
            value
        }
    }

    /// Draws a value that is plausible given the trials. Resampling the trials themselves would give no
    /// width at all when every one is a hit, and often lose a rare hit altogether.
    fn draw(self, instances: usize, random: &mut Random) -> f64 {
        match self {
            Self::Accuracy {
                mean,
                deviation: Some(deviation),
                trials,
            } => {
                let widening = student_95(instances * (trials as usize - 1)) / NORMAL_95;
                mean + widening * deviation / (trials as f64).sqrt() * random.normal()
            }
            Self::Steps { hits, cost } if hits.hits > 0 => {
                let (a, b) = hits.beta_shapes(instances);
                cost * runs_needed(random.beta(a, b))
            }
            _ => self.value(),
        }
    }
}

/// Replicates of the mean and of the median, in two versions: the first counts each unsolved
/// instance at its lower bound, and the second counts it as infinite.
///
/// `seed` alone decides which instances are drawn, so two calls can be paired. `stream` gives
/// each call its own noise for the trials.
fn replicates(samples: &[Sample], seed: u64, stream: u64) -> [[Vec<f64>; 2]; 2] {
    let (mut picks, mut random) = (Random::new(seed), Random::on_stream(seed, stream));
    let count = samples.len();
    // Draws are slow, and an average over many instances needs few from each.
    let pool = (2 * REPLICATES / count).clamp(64, REPLICATES);
    let mut draws = Vec::with_capacity(count * pool);
    for sample in samples {
        draws.extend((0..pool).map(|_| sample.draw(count, &mut random)));
    }
    let values: Vec<f64> = samples.iter().map(|sample| sample.value()).collect();
    let scale = Scale::of(samples);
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
            worst[slot] = samples[instance].at_worst(drawn[slot]);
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
    a: &[Sample],
    b: &[Sample],
    is_median: bool,
    compare: impl Fn(f64, f64) -> f64,
    seed: u64,
) -> [f64; 2] {
    let ([a_lows, a_highs], [b_lows, b_highs]) = (replicates(a, seed, 1), replicates(b, seed, 2));
    let which = usize::from(is_median);
    let compared =
        |a: &[f64], b: &[f64]| Vec::from_iter(a.iter().zip(b).map(|(&a, &b)| compare(a, b)));
    [
        ranked(&mut compared(&a_lows[which], &b_highs[which]), TAIL - 1),
        ranked(
            &mut compared(&a_highs[which], &b_lows[which]),
            REPLICATES - TAIL,
        ),
    ]
}

/// The mean and the median of `samples`, which are of one kind and not empty.
pub(crate) fn mean_and_median(samples: &[Sample], seed: u64) -> [Estimate; 2] {
    let [mut lows, mut highs] = replicates(samples, seed, 1);
    let (scale, values) = (
        Scale::of(samples),
        samples.iter().map(|sample| sample.value()),
    );
    let centres = statistics(&mut Vec::from_iter(values));
    let mut ceilings: Vec<f64> = samples
        .iter()
        .map(|sample| sample.at_worst(sample.value()))
        .collect();
    let ceilings = statistics(&mut ceilings);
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
        let low = ranked(&mut lows[which], TAIL - 1)
            .max(scale.least[which])
            .min(value);
        let high = ranked(&mut highs[which], REPLICATES - TAIL)
            .min(scale.most)
            .max(value);
        Estimate {
            value,
            low: (!no_spread_known).then_some(low),
            high: (!no_spread_known && !bound && high.is_finite()).then_some(high),
            bound,
        }
    })
}

fn statistics(values: &mut [f64]) -> [f64; 2] {
    [mean(values), median(values)]
}

fn ranked(values: &mut [f64], rank: usize) -> f64 {
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// The range of a metric, and how its intervals are widened.
struct Scale {
    logarithmic: bool,
    /// The least possible mean and median.
    least: [f64; 2],
    most: f64,
    /// Resampling a few instances understates their spread. This share of it is added, which
    /// turns a normal interval into Student's.
    extra: f64,
}

impl Scale {
    fn of(samples: &[Sample]) -> Self {
        let count = samples.len() as f64;
        let extra = match samples.len() {
            1 => 0.0,
            many => (count / (count - 1.0)).sqrt() * student_95(many - 1) / NORMAL_95 - 1.0,
        };
        let one_run = |sample: &Sample| match sample {
            Sample::Steps { cost, .. } => Some(*cost),
            Sample::Accuracy { .. } => None,
        };
        match samples.iter().map(one_run).collect::<Option<Vec<f64>>>() {
            Some(mut costs) => Self {
                logarithmic: true,
                least: statistics(&mut costs),
                most: f64::INFINITY,
                extra,
            },
            None => Self {
                logarithmic: false,
                least: [f64::MIN; 2],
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
