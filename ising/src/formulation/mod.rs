//! From a problem to the quadratic model that a solver takes.
//!
//! The model starts with the problem's own spins, and any that it adds follow. So the way back from
//! a model's state is to cut it short.

mod penalties;
mod precision;
mod products;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::setting::{self, require, require_positive};
use crate::{Instance, SettingError};

/// How a problem is put to a solver. With any of these keys, every kind takes the quadratic form.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Formulation {
    /// Multiplies each squared violation. By default, each constraint has its own, from the objective's terms.
    #[serde(skip_serializing_if = "Option::is_none")]
    penalty: Option<f64>,
    /// Rounds couplings and fields to signed integers of this many bits.
    #[serde(skip_serializing_if = "Option::is_none")]
    bits: Option<u32>,
    /// Adds normal errors to couplings and fields, with this share of the largest as their deviation.
    #[serde(skip_serializing_if = "Option::is_none")]
    noise: Option<f64>,
}

impl Formulation {
    /// The key of its table among a solver's settings.
    pub const KEY: &str = "formulation";

    /// Reads and checks the value of that key.
    pub fn read(table: &Value) -> Result<Self, SettingError> {
        let read = || {
            let own: Self = setting::read(table)?;
            let (bits, noise) = (own.bits.unwrap_or(1), own.noise.unwrap_or(0.0));
            require_positive("penalty", own.penalty)?;
            require((1..=32).contains(&bits), "bits", bits, "1 to 32")?;
            let wanted = "a share of the largest coupling or field, from 0 to 1";
            require((0.0..=1.0).contains(&noise), "noise", noise, wanted)?;
            Ok(own)
        };
        read().map_err(|mut error: SettingError| {
            error.key = format!("{}.{}", Self::KEY, error.key)
                .trim_end_matches('.')
                .into();
            error
        })
    }

    /// Whether it has no key, and so leaves a solver as it is.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The quadratic model. Of a quadratic problem, without `bits` or `noise`, it is the problem itself.
    pub fn apply(&self, instance: &Instance) -> Result<Instance, SettingError> {
        let model = penalties::quadratic_form(instance, self.penalty)?;
        let model = match self.bits {
            Some(bits) => precision::rounded(&model, bits),
            None => model,
        };
        Ok(match self.noise.filter(|&noise| noise > 0.0) {
            Some(noise) => precision::with_errors(&model, noise, instance.identity()),
            None => model,
        })
    }

    /// The largest penalty that a constraint gets by default, unless one is given.
    pub(crate) fn chosen_for(&self, instance: &Instance) -> Option<(&'static str, f64)> {
        let largest = penalties::defaults(instance).into_iter().reduce(f64::max);
        largest
            .filter(|_| self.penalty.is_none())
            .map(|penalty| ("formulation.penalty", penalty))
    }
}
