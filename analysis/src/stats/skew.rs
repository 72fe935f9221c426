//! Two corrections to the bootstrap's interval for a mean of work, which is skewed.

use super::confidence::Confidence;
use super::moments::{mean, variance};
use super::sample::Sample;

/// The factor, at most 1, by which the lower end must fall.
///
/// `trials / hits` overstates `1 / p` on average, by 30% at three expected hits, and a mean over
/// instances keeps that error while its interval shrinks. One more hit in one more trial never
/// overstates it. A single instance needs no correction, since it has Jeffreys' interval.
pub(super) fn few_hits_factor(samples: &[Sample], confidence: Confidence) -> f64 {
    let with_one_more_hit = |sample: &Sample| match *sample {
        Sample::Steps { hits, cost } if hits.hits > 0 && !hits.inverse => {
            cost * hits.runs_with_one_more_hit()
        }
        _ => sample.value(confidence),
    };
    let plain: f64 = samples.iter().map(|sample| sample.value(confidence)).sum();
    let cautious: f64 = samples.iter().map(with_one_more_hit).sum();
    libm::pow(cautious / plain, 1.0 - 1.0 / samples.len() as f64)
}

/// The upper end of Cox's interval for the mean of log-normal values; 0 for fewer than three.
///
/// Rare hard instances carry much of a mean. A sample often lacks them, and resampling cannot bring
/// them back, but the spread of the logarithms shows that they exist.
pub(super) fn log_normal_limit(samples: &[Sample], confidence: Confidence) -> f64 {
    if samples.len() < 3 {
        return 0.0;
    }
    let logs = Vec::from_iter(samples.iter().map(|each| libm::log(each.value(confidence))));
    let (count, spread) = (logs.len() as f64, variance(&logs));
    if spread < f64::EPSILON {
        return 0.0;
    }
    let error = (spread / count + spread * spread / (2.0 * (count - 1.0))).sqrt();
    libm::exp(mean(&logs) + spread / 2.0 + confidence.student(logs.len() - 1) * error)
}
