//! Random draws built on raw ChaCha output, so that no library update can change them.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

pub(crate) struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        let mut key = *b"........spinsweep bootstrap v1..";
        key[..8].copy_from_slice(&seed.to_le_bytes());
        Self(ChaCha8Rng::from_seed(key))
    }

    /// Another generator of the same seed, independent of the first.
    pub fn on_stream(seed: u64, stream: u64) -> Self {
        let mut random = Self::new(seed);
        random.0.set_stream(stream);
        random
    }

    /// Uniform on the open interval (0, 1).
    pub fn uniform(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    pub fn below(&mut self, limit: usize) -> usize {
        ((u64::from(self.0.next_u32()) * limit as u64) >> 32) as usize
    }

    /// By the Box-Muller transform.
    pub fn normal(&mut self) -> f64 {
        (-2.0 * libm::log(self.uniform())).sqrt()
            * libm::cos(std::f64::consts::TAU * self.uniform())
    }

    pub fn beta(&mut self, a: f64, b: f64) -> f64 {
        let first = self.gamma(a);
        first / (first + self.gamma(b))
    }

    /// By Marsaglia and Tsang's method.
    fn gamma(&mut self, shape: f64) -> f64 {
        if shape < 1.0 {
            return self.gamma(shape + 1.0) * libm::pow(self.uniform(), 1.0 / shape);
        }
        let d = shape - 1.0 / 3.0;
        loop {
            let z = self.normal();
            let root = 1.0 + z / (9.0 * d).sqrt();
            let cube = root * root * root;
            if cube > 0.0
                && libm::log(self.uniform()) < z * z / 2.0 + d * (1.0 - cube + libm::log(cube))
            {
                return d * cube;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Beta, ContinuousCDF};

    use super::*;

    #[test]
    fn beta_draws_pass_a_kolmogorov_smirnov_test() {
        let mut random = Random::new(1);
        for (a, b) in [(0.5, 0.5), (1.5, 999.5), (40.0, 0.5), (7.0, 12.0)] {
            let exact = Beta::new(a, b).unwrap();
            let mut levels: Vec<f64> = (0..10_000).map(|_| exact.cdf(random.beta(a, b))).collect();
            levels.sort_by(f64::total_cmp);
            let gaps = levels
                .iter()
                .enumerate()
                .map(|(rank, level)| (level - rank as f64 / 1e4).abs());
            assert!(gaps.fold(0.0, f64::max) < 0.02, "Beta({a}, {b})");
        }
    }
}
