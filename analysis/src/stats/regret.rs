//! How much may have been lost by choosing one setting over another on noisy trials.

use super::moments::{mean, variance};
use super::steps::{Hits, log_cost};

/// The point that a normal variable exceeds with a chance of 5%.
const ONE_SIDED_95: f64 = 1.645;

/// What one trial costs on an instance, the hits, and the trials.
pub type Tries = (f64, u64, u64);

/// The most by which the mean log work of `rival` may lie below that of `chosen`, or else 0. Both
/// have an entry for each of the same instances.
///
/// An interval on the chosen setting says nothing of this, so without it a solver would often be
/// found to differ from itself, tuned with other luck.
pub fn regret(chosen: &[Tries], rival: &[Tries]) -> f64 {
    let log = |&(cost, hits, trials): &Tries| log_cost(cost, hits, trials);
    let noise = |&(_, hits, trials): &Tries| {
        Hits {
            hits,
            trials,
            inverse: false,
            batch: None,
        }
        .log_cost_variance()
    };
    let pairs = || chosen.iter().zip(rival);
    let differences = Vec::from_iter(pairs().map(|(own, other)| log(own) - log(other)));
    let noise = mean(&Vec::from_iter(
        pairs().map(|(own, other)| noise(own) + noise(other)),
    ));
    let spread = match differences.len() {
        1 => noise,
        _ => variance(&differences).max(noise),
    };
    (mean(&differences) + ONE_SIDED_95 * (spread / differences.len() as f64).sqrt()).max(0.0)
}
