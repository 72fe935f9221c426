//! What one instance's trials say about one metric.

use super::confidence::Confidence;
use super::random::Random;
use super::steps::Hits;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Sample {
    Accuracy {
        mean: f64,
        deviation: Option<f64>,
        trials: u64,
    },
    /// The share of trials that hit.
    Share(Hits),
    /// `cost` is that of one run.
    Steps { hits: Hits, cost: f64 },
    /// The work as someone has published it, with no trials.
    Known(f64),
}

impl Sample {
    /// The mean accuracy, or the work needed. With no hit, the work is only a lower bound.
    pub fn value(self, confidence: Confidence) -> f64 {
        match self {
            Self::Accuracy { mean, .. } => mean,
            Self::Share(hits) => hits.share(),
            Self::Known(work) => work,
            Self::Steps { hits, cost } => cost * hits.runs(confidence),
        }
    }

    /// One less the gap, from an accuracy and the gap of a random state. It has the form of an
    /// accuracy, and gets its interval in the same way.
    pub fn one_less_gap(self, random_gap: f64) -> Self {
        match self {
            Self::Accuracy {
                mean,
                deviation,
                trials,
            } => Self::Accuracy {
                mean: 1.0 - (1.0 - mean) * random_gap,
                deviation: deviation.map(|deviation| deviation * random_gap),
                trials,
            },
            Self::Share(_) | Self::Steps { .. } | Self::Known(_) => self,
        }
    }

    pub fn hits(self) -> u64 {
        match self {
            Self::Share(hits) | Self::Steps { hits, .. } => hits.hits,
            Self::Accuracy { .. } | Self::Known(_) => 0,
        }
    }

    pub fn unsolved(self) -> bool {
        matches!(self, Self::Steps { hits, .. } if hits.hits == 0)
    }

    pub fn count_unsolved(samples: &[Self]) -> usize {
        samples.iter().filter(|sample| sample.unsolved()).count()
    }

    /// `value`, or infinity if the instance is unsolved.
    pub(super) fn at_worst(self, value: f64) -> f64 {
        if self.unsolved() {
            f64::INFINITY
        } else {
            value
        }
    }

    /// Draws `count` values that are plausible given the trials. Resampling the trials themselves would give no
    /// width at all when every one is a hit, and often lose a rare hit altogether.
    pub(super) fn draw(
        self,
        count: usize,
        instances: usize,
        confidence: Confidence,
        random: &mut Random,
    ) -> Vec<f64> {
        match self {
            Self::Accuracy {
                mean,
                deviation: Some(deviation),
                trials,
            } => {
                let widening =
                    confidence.student(instances * (trials as usize - 1)) / confidence.normal();
                let error = widening * deviation / (trials as f64).sqrt();
                (0..count).map(|_| mean + error * random.normal()).collect()
            }
            Self::Share(hits) => {
                let (a, b) = hits.share_shapes(instances);
                (0..count).map(|_| random.beta(a, b)).collect()
            }
            Self::Steps { hits, cost } if hits.hits > 0 => {
                let (a, b) = hits.beta_shapes(instances);
                (0..count)
                    .map(|_| cost * hits.runs_at(random.beta(a, b)))
                    .collect()
            }
            _ => vec![self.value(confidence); count],
        }
    }
}
