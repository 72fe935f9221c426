//! Finds the temperature at which Metropolis chains have the mean energy of a sparsity's chains.

use crate::chains::Chains;
use crate::stats::distribution::Quantiles;
use crate::stats::{Confidence, Measured};

/// The critical value of Kolmogorov's distribution, whose tail is `2 exp(-2x²)`.
fn kolmogorov_point(confidence: Confidence) -> f64 {
    const AT_95: f64 = 1.358;
    let log_tail = |confidence: Confidence| libm::log(confidence.alpha() / 2.0);
    AT_95 * (log_tail(confidence) / log_tail(Confidence::USUAL)).sqrt()
}

/// A sparsity's temperature on one instance.
pub(super) struct Match<'a> {
    pub chains: &'a Chains<'a>,
    pub temperature: Measured,
    pub sampled: Quantiles,
    /// The Metropolis distribution at that temperature, from the two nearest that were run.
    pub metropolis: Quantiles,
    /// The distance that sampling alone exceeds as rarely as an interval misses.
    pub noise: f64,
    pub is_settled: bool,
}

impl<'a> Match<'a> {
    /// `ladder` is on the same instance, coldest first. `None` if it does not span the energy.
    pub fn new(chains: &'a Chains<'a>, ladder: &[&Chains], confidence: Confidence) -> Option<Self> {
        let target = chains.averages.mean;
        let energy = |rung: &Chains| rung.averages.mean.value;
        // Cold chains freeze at uneven energies, so the search comes from the hot end.
        let spans = |pair: &&[&Chains]| {
            pair[0].level > 0.0 && (energy(pair[0])..energy(pair[1])).contains(&target.value)
        };
        let &[cold, hot] = ladder.windows(2).rfind(spans)? else {
            return None;
        };
        let rise = energy(hot) - energy(cold);
        let share = (target.value - energy(cold)) / rise;
        // The energy is straight in 1 / T when hot, and bends only slowly when cold.
        let fall = 1.0 / cold.level - 1.0 / hot.level;
        let temperature = 1.0 / (1.0 / cold.level - share * fall);
        let [of_cold, of_hot] = [(1.0 - share, cold), (share, hot)]
            .map(|(weight, rung)| weight * rung.averages.mean.error);
        let error = libm::hypot(target.error, libm::hypot(of_cold, of_hot));
        let weighted = |weight: f64, of: &Chains| weight * weight / of.averages.effective;
        Some(Self {
            chains,
            temperature: Measured {
                value: temperature,
                error: temperature * temperature * fall * error / rise,
            },
            sampled: chains.quantiles(),
            metropolis: cold.quantiles().towards(&hot.quantiles(), share),
            noise: kolmogorov_point(confidence)
                * (weighted(1.0, chains) + weighted(1.0 - share, cold) + weighted(share, hot))
                    .sqrt(),
            is_settled: [chains, cold, hot]
                .iter()
                .all(|each| each.averages.is_in_equilibrium()),
        })
    }

    /// The temperature in units of `u`.
    pub fn relative(&self) -> Measured {
        self.temperature
            .times(1.0 / self.chains.natural_temperature)
    }
}
