//! From hits and trials to the number of runs that reach a target with 99% certainty.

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
}

impl Hits {
    /// The runs needed or, with no hit, a 95% lower bound on them.
    ///
    /// `hits / trials` serves under a stopping rule too: the runs go nearly as `1 / p`, for which
    /// `trials / hits` is then unbiased.
    pub fn runs(self) -> f64 {
        let trials = self.trials as f64;
        match self.hits {
            // At this p, seeing no hit has a chance of 5%.
            0 => runs_needed(-libm::expm1(libm::log(0.05) / trials)),
            hits => runs_needed(hits as f64 / trials),
        }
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
        }
        .runs()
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
