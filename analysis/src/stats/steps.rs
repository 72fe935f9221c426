//! From hits and trials to the number of runs that reach a target with 99% certainty.

use super::confidence::Confidence;

/// `ln(ln(100))`. Adding it to a [`log_cost`] gives the logarithm of the steps to target.
pub(super) const LOG_OF_CERTAINTY: f64 = 1.527_179_625_807_901;

/// The log cost of one instance, `ln c - ln(-ln(1 - p))`, where one trial costs `c`.
///
/// It is the logarithm of the steps to target, less the constant `ln(ln(100))`. The chance is
/// taken as `p = (hits + ½) / (trials + 1)`, which is finite with no hit and nearly unbiased from
/// two expected hits. It is held at 0.99, since the steps are never less than one trial.
pub fn log_cost(cost: f64, hits: u64, trials: u64) -> f64 {
    libm::log(cost) - libm::log(-libm::log1p(-smoothed_chance(hits, trials)))
}

fn smoothed_chance(hits: u64, trials: u64) -> f64 {
    ((hits as f64 + 0.5) / (trials as f64 + 1.0)).min(0.99)
}

/// `ln(0.01) / ln(1 - p)`, and never less than one run.
pub(crate) fn runs_needed(p: f64) -> f64 {
    if p >= 0.99 {
        1.0
    } else {
        (libm::log(0.01) / libm::log1p(-p)).max(1.0)
    }
}

/// The hits of one target among one cell's trials.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hits {
    pub hits: u64,
    pub trials: u64,
    /// Trials ran until a fixed number of hits, so the number of trials is the random quantity.
    pub inverse: bool,
    /// If runs are counted in whole batches, the trials in one.
    pub batch: Option<u64>,
}

impl Hits {
    /// The runs needed or, with no hit, a lower bound on them.
    ///
    /// `hits / trials` serves under a stopping rule too: the runs go nearly as `1 / p`, for which
    /// `trials / hits` is then unbiased.
    pub fn runs(self, confidence: Confidence) -> f64 {
        let trials = self.trials as f64;
        self.runs_at(match self.hits {
            // At this p, seeing no hit has the chance alpha.
            0 => -libm::expm1(libm::log(confidence.alpha()) / trials),
            hits => hits as f64 / trials,
        })
    }

    /// The runs needed at the chance `p`.
    pub(super) fn runs_at(self, p: f64) -> f64 {
        // Rounding must not make two runs more than two.
        let in_batches = |batch: u64| (runs_needed(p) / batch as f64 - 1e-9).ceil() * batch as f64;
        self.batch.map_or_else(|| runs_needed(p), in_batches)
    }

    pub(super) fn runs_with_one_more_hit(self) -> f64 {
        self.runs_at((self.hits + 1) as f64 / (self.trials + 1) as f64)
    }

    /// The hits and trials that were left to chance. The trial that stops a job is always a hit.
    fn by_chance(self) -> (u64, u64) {
        let last = u64::from(self.inverse && self.hits > 0);
        (self.hits - last, self.trials - last)
    }

    /// An unbiased estimate of the chance of a hit.
    pub(super) fn share(self) -> f64 {
        match self.by_chance() {
            (_, 0) => 1.0,
            (hits, trials) => hits as f64 / trials as f64,
        }
    }

    /// The shapes of a beta distribution for that chance: Jeffreys', whose half a hit and half a
    /// miss are shared among the `instances` that are averaged.
    pub(super) fn share_shapes(self, instances: usize) -> (f64, f64) {
        let ((hits, trials), prior) = (self.by_chance(), 0.5 / instances as f64);
        (hits as f64 + prior, (trials - hits) as f64 + prior)
    }

    pub(super) fn log_cost(self, cost: f64) -> f64 {
        let (hits, trials) = self.by_chance();
        match self.batch {
            None => log_cost(cost, hits, trials),
            Some(_) => {
                libm::log(cost * self.runs_at(smoothed_chance(hits, trials))) - LOG_OF_CERTAINTY
            }
        }
    }

    /// The variance that the luck of the trials gives the log cost, to first order.
    pub(super) fn log_cost_variance(self) -> f64 {
        let (hits, trials) = self.by_chance();
        let p = smoothed_chance(hits, trials);
        let rate = libm::log1p(-p);
        p / ((1.0 - p) * rate * rate * (trials as f64 + 1.0))
    }

    /// Whether so few trials missed that p may be 0.99 or more. The log cost is then biased upwards.
    pub(super) fn may_need_one_run(self) -> bool {
        let expected_misses = 0.01 * self.trials as f64;
        (self.trials - self.hits) as f64 <= expected_misses + 2.0 * expected_misses.sqrt() + 0.5
    }

    /// The shapes of the beta distribution from which the bootstrap draws `p`, for one of
    /// `instances` that are averaged.
    ///
    /// Alone, an instance gets Jeffreys' distribution for its way of sampling. That overstates
    /// `1 / p` on average, an error which would not shrink in a mean as the interval does. So with
    /// more instances the first shape tends to `hits + 1`, which centres `1 / p` on its estimate.
    pub(super) fn beta_shapes(self, instances: usize) -> (f64, f64) {
        let shortfall = if self.inverse { 1.0 } else { 0.5 };
        (
            self.hits as f64 + 1.0 - shortfall / instances as f64,
            (self.trials - self.hits) as f64 + 0.5,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn runs(hits: u64, trials: u64) -> f64 {
        Hits {
            hits,
            trials,
            inverse: false,
            batch: None,
        }
        .runs(Confidence::USUAL)
    }

    #[test]
    fn runs_follow_the_formula_down_to_one() {
        assert!((runs(90, 100) - 2.0).abs() < 1e-12);
        assert!((runs(1, 2) - 6.643_856_189_774_724).abs() < 1e-12);
        assert_eq!([runs(99, 100), runs(999, 1000), runs(5, 5)], [1.0; 3]);
    }

    #[test]
    fn no_hit_gives_the_bound_of_the_rule_of_three() {
        assert!((runs(0, 1000) - 1_537.243_573_68).abs() < 1e-6);
    }
}
