//! Averages over Markov chains, with errors that allow for autocorrelation.
//!
//! Each chain is cut in two, so that a drift shows as disagreement between the halves. The
//! effective sample size and R̂ are those of Gelman et al., "Bayesian Data Analysis", chapter 11.

use super::estimate::Measured;
use super::moments::{mean, variance};

/// A half chain is reduced to about this many block means, which bounds the work.
const BLOCKS: usize = 128;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Averages {
    pub mean: Measured,
    pub deviation: Measured,
    /// Near 1 if the half chains sample one distribution.
    pub r_hat: f64,
    pub samples: usize,
    /// The number of independent samples that would give the mean as exactly.
    pub effective: f64,
}

impl Averages {
    pub const MOST_R_HAT: f64 = 1.05;
    pub const LEAST_EFFECTIVE: f64 = 100.0;

    /// `None` unless every chain has four samples or more.
    pub fn of(chains: &[&[f64]]) -> Option<Self> {
        let half = chains.iter().map(|chain| chain.len() / 2).min();
        let half = half.filter(|&half| half >= 2)?;
        let halves: Vec<&[f64]> = chains
            .iter()
            .flat_map(|chain| chain.rchunks_exact(half).take(2))
            .collect();
        let all = halves.concat();
        let (centre, deviation) = (mean(&all), variance(&all).sqrt());
        let error = error_of_mean(&halves, |value| value - centre);
        let error_of_variance = error_of_mean(&halves, |value| (value - centre) * (value - centre));
        let (within, pooled) = variances(&halves);
        let is_constant = deviation == 0.0;
        Some(Self {
            mean: Measured {
                value: centre,
                error,
            },
            deviation: Measured {
                value: deviation,
                error: if is_constant {
                    0.0
                } else {
                    error_of_variance / (2.0 * deviation)
                },
            },
            r_hat: if is_constant {
                1.0
            } else {
                (pooled / within).sqrt()
            },
            samples: all.len(),
            effective: (deviation * deviation / (error * error)).min(all.len() as f64),
        })
    }

    pub fn is_in_equilibrium(&self) -> bool {
        self.r_hat <= Self::MOST_R_HAT && self.effective >= Self::LEAST_EFFECTIVE
    }
}

/// The variance within chains of one length, and that with their disagreement added.
fn variances(chains: &[impl AsRef<[f64]>]) -> (f64, f64) {
    let each =
        |of: fn(&[f64]) -> f64| Vec::from_iter(chains.iter().map(|chain| of(chain.as_ref())));
    let (within, length) = (mean(&each(variance)), chains[0].as_ref().len() as f64);
    (
        within,
        within * (length - 1.0) / length + variance(&each(mean)),
    )
}

fn error_of_mean(halves: &[&[f64]], of: impl Fn(f64) -> f64) -> f64 {
    let size = (halves[0].len() / BLOCKS).max(1);
    let block_mean =
        |block: &[f64]| block.iter().map(|&value| of(value)).sum::<f64>() / size as f64;
    let mut chains: Vec<Vec<f64>> = halves
        .iter()
        .map(|half| half.rchunks_exact(size).map(block_mean).collect())
        .collect();
    let ((within, pooled), length) = (variances(&chains), chains[0].len());
    if pooled == 0.0 {
        return 0.0;
    }
    for chain in &mut chains {
        let centre = mean(chain);
        chain.iter_mut().for_each(|value| *value -= centre);
    }
    let count = (chains.len() * length) as f64;
    let correlation = |lag: usize| {
        let products = chains
            .iter()
            .flat_map(|chain| chain.iter().zip(&chain[lag..]));
        let covariance = products.map(|(a, b)| a * b).sum::<f64>() / count;
        if lag == 0 {
            1.0
        } else {
            1.0 - (within - covariance) / pooled
        }
    };
    // Sums of neighbouring correlations are positive and fall, until noise takes over.
    let pairs = (0..length / 2).map(|pair| correlation(2 * pair) + correlation(2 * pair + 1));
    let falling = pairs.scan(f64::MAX, |least, pair| {
        *least = pair.min(*least);
        Some(*least)
    });
    let time = 2.0 * falling.take_while(|&pair| pair > 0.0).sum::<f64>() - 1.0;
    (pooled * time.max(1.0) / count).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::random::Random;

    /// Mean 0, variance 1, and `(1 + memory) / (1 - memory)` samples for each independent one.
    fn autoregressive(memory: f64, length: usize, random: &mut Random) -> Vec<f64> {
        let mut value = random.normal();
        let step = |_| {
            value = memory * value + (1.0 - memory * memory).sqrt() * random.normal();
            value
        };
        (0..length).map(step).collect()
    }

    #[test]
    fn correlated_means_and_deviations_are_covered() {
        let mut random = Random::new(1);
        for (memory, count) in [(0.0, 1), (0.9, 1), (0.95, 4)] {
            let (mut covered, mut effective) = ([0; 2], Vec::new());
            for _ in 0..200 {
                let chains = Vec::from_iter(
                    (0..count).map(|_| autoregressive(memory, 4000 / count, &mut random)),
                );
                let found =
                    Averages::of(&Vec::from_iter(chains.iter().map(Vec::as_slice))).unwrap();
                for (covered, (measured, truth)) in covered
                    .iter_mut()
                    .zip([(found.mean, 0.0), (found.deviation, 1.0)])
                {
                    *covered += usize::from((measured.value - truth).abs() < 1.96 * measured.error);
                }
                effective.push(found.effective);
            }
            println!("memory {memory}: mean and deviation covered {covered:?} times in 200");
            assert!(
                covered.iter().all(|covered| (180..200).contains(covered)),
                "{covered:?}"
            );
            let share = mean(&effective) / (4000.0 * (1.0 - memory) / (1.0 + memory));
            assert!((0.8..1.15).contains(&share), "{share}");
        }
    }

    #[test]
    fn drift_and_chains_that_stay_apart_are_not_equilibrium() {
        let mut random = Random::new(2);
        let [a, b] = [(); 2].map(|()| autoregressive(0.5, 2000, &mut random));
        let is_settled = |chains: &[&[f64]]| Averages::of(chains).unwrap().is_in_equilibrium();
        let apart = Vec::from_iter(b.iter().map(|value| value + 1.0));
        let drifting = Vec::from_iter(
            b.iter()
                .zip(0..)
                .map(|(value, step)| value + f64::from(step) / 1000.0),
        );
        assert!(is_settled(&[&a, &b]) && is_settled(&[&[3.0; 200]]));
        assert!(!is_settled(&[&a, &apart]) && !is_settled(&[&drifting]));
        assert!(!is_settled(&[&[3.0; 200], &[4.0; 200]]) && !is_settled(&[&a[..50]]));
        assert!(Averages::of(&[&a[..3]]).is_none());
    }
}
