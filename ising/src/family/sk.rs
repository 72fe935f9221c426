//! Sherrington-Kirkpatrick spin glasses: every pair coupled, no fields, no `1/√N`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Generator;
use crate::pairs::{Pairs, Weights};
use crate::seed::Draws;
use crate::setting::require;
use crate::terms::Terms;
use crate::{Instance, SettingError};

/// The standard deviation at which four of them fill ten bits.
pub(super) const TEN_BIT_SCALE: f64 = 128.0;

/// A normal number of standard deviation `scale`, rounded and clipped to ten bits.
pub(super) fn ten_bit_normal(draws: &mut Draws, scale: f64) -> i16 {
    libm::round(scale * draws.normal()).clamp(-512.0, 511.0) as i16
}

/// Couplings of +1 or -1.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Bimodal {
    /// The number of spins.
    n: usize,
}

impl Generator for Bimodal {
    fn is_plain(&self) -> bool {
        true
    }
    fn is_bimodal(&self) -> bool {
        true
    }

    fn spins(&self) -> usize {
        self.n
    }

    fn draw(&self, draws: &mut Draws) -> Instance {
        let weights = (0..self.couplings()).map(|_| draws.sign().into()).collect();
        Instance::numbered(Terms::ising(Pairs::complete(
            self.n,
            Weights::Small(weights),
        )))
    }
}

/// Normal couplings, as ten-bit integers.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Gaussian {
    /// The number of spins.
    n: usize,
    /// The couplings' standard deviation before they are rounded and clipped to -512…511.
    #[serde(default = "ten_bit_scale")]
    scale: f64,
}

fn ten_bit_scale() -> f64 {
    TEN_BIT_SCALE
}

impl Generator for Gaussian {
    fn is_plain(&self) -> bool {
        true
    }
    fn spins(&self) -> usize {
        self.n
    }

    fn check(&self) -> Result<(), SettingError> {
        let wanted = "1 to 512, since couplings are rounded to whole numbers of ten bits";
        require(
            (1.0..=512.0).contains(&self.scale),
            "scale",
            self.scale,
            wanted,
        )
    }

    fn draw(&self, draws: &mut Draws) -> Instance {
        let weights = (0..self.couplings())
            .map(|_| ten_bit_normal(draws, self.scale))
            .collect();
        Instance::numbered(Terms::ising(Pairs::complete(
            self.n,
            Weights::Small(weights),
        )))
    }
}
