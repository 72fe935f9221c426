//! A lower bound on the work, from the hits of all instances together.
//!
//! One instance with no hit in R trials bounds its chance p at about 3 / R. Five such instances
//! bound their mean p at 3 / 5R. The work is a convex function of p, and so is its logarithm, so
//! neither the mean work nor its geometric mean can be below the work at that mean p.

use super::confidence::Confidence;
use super::moments::{mean, variance};
use super::sample::Sample;
use super::steps::runs_needed;

/// Above this chance of a hit the argument from convexity fails, and pooling gains nothing.
const MOST_CHANCE: f64 = 0.25;

/// Lower bounds on the mean work (arithmetic or geometric) and on the median work. They are 0
/// where pooling says nothing.
pub(crate) fn pooled_bounds(samples: &[Sample], confidence: Confidence) -> [f64; 2] {
    let counts = samples.iter().filter_map(|sample| match *sample {
        Sample::Steps { hits, cost } => Some((hits, cost)),
        Sample::Accuracy { .. } | Sample::Share(_) | Sample::Known(_) => None,
    });
    let (hits, costs): (Vec<_>, Vec<_>) = counts.unzip();
    let Some(fewest_trials) = hits
        .iter()
        .map(|each| each.trials)
        .min()
        .filter(|_| hits.len() > 1)
    else {
        return [0.0; 2];
    };
    // Counting every instance at the fewest trials keeps the bound true when their numbers differ.
    let trials = fewest_trials as f64 * hits.len() as f64;
    let from_count = match hits.iter().map(|each| each.hits).sum() {
        0 => -libm::expm1(libm::log(confidence.alpha()) / trials),
        total => poisson_upper_limit(total, confidence) / trials,
    };
    // If a few easy instances have all the hits, their scatter gives the higher limit.
    let shares = Vec::from_iter(
        hits.iter()
            .map(|each| each.hits as f64 / each.trials as f64),
    );
    let error = (variance(&shares) / shares.len() as f64).sqrt();
    let chance = from_count.max(mean(&shares) + confidence.student(shares.len() - 1) * error);
    if chance > MOST_CHANCE {
        return [0.0; 2];
    }
    let typical_cost = libm::exp(mean(&Vec::from_iter(costs.iter().copied().map(libm::log))));
    let least_cost = costs.iter().copied().fold(f64::INFINITY, f64::min);
    // Half the instances have at least the median chance, so that is at most twice the mean.
    [
        typical_cost * runs_needed(chance),
        least_cost * runs_needed(2.0 * chance),
    ]
}

/// By Wilson and Hilferty's approximation.
fn poisson_upper_limit(count: u64, confidence: Confidence) -> f64 {
    let next = count as f64 + 1.0;
    let root = 1.0 - 1.0 / (9.0 * next) + confidence.normal() / (3.0 * next.sqrt());
    next * root * root * root
}
