//! The Wishart planted ensemble of Hamze, Raymond, Pattison, Biswas and Katzgraber.
//!
//! With `W` a matrix of `M` normal columns orthogonal to a state `t`, the couplings
//! `J = -W Wᵀ / N` give `E(s) = |Wᵀ s|² / 2N` plus a constant, which is least at `s = t`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Generator;
use crate::pairs::{Pairs, Weights};
use crate::seed::Draws;
use crate::setting::require;
use crate::terms::Terms;
use crate::{Instance, SettingError, State};

/// A complete graph with a planted ground state.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Wishart {
    /// The number of spins.
    n: usize,
    /// Constraints for each spin, `M / N`. Instances get harder as it falls below 1.
    #[serde(default = "default_alpha")]
    alpha: f64,
}

fn default_alpha() -> f64 {
    0.75
}

impl Generator for Wishart {
    fn spins(&self) -> usize {
        self.n
    }

    fn check(&self) -> Result<(), SettingError> {
        let wanted = "a number above 0 and at most 100";
        require(
            self.alpha > 0.0 && self.alpha <= 100.0,
            "alpha",
            self.alpha,
            wanted,
        )
    }

    fn is_planted(&self) -> bool {
        true
    }

    fn draw(&self, draws: &mut Draws) -> Instance {
        let n = self.n as f64;
        // A random gauge: without it the ground state would be all spins up.
        let planted: Vec<i8> = (0..self.n).map(|_| draws.sign()).collect();
        let mut weights = vec![0.0; self.couplings()];
        for _ in 0..libm::round(self.alpha * n).max(1.0) as usize {
            let mut column: Vec<f64> = (0..self.n).map(|_| draws.normal()).collect();
            let mean = column.iter().sum::<f64>() / n;
            for (entry, &spin) in column.iter_mut().zip(&planted) {
                *entry = (*entry - mean) * f64::from(spin);
            }
            let mut rows = &mut weights[..];
            for (i, own) in column.iter().enumerate() {
                let (row, rest) = rows.split_at_mut(self.n - 1 - i);
                // N - 1 rather than N restores the variance that centring took.
                let factor = own / (n - 1.0);
                row.iter_mut()
                    .zip(&column[i + 1..])
                    .for_each(|(w, other)| *w -= factor * other);
                rows = rest;
            }
        }
        Instance::numbered(Terms::ising(Pairs::complete(
            self.n,
            Weights::Real(weights),
        )))
        .with_planted(State::from_spins(&planted))
    }
}
