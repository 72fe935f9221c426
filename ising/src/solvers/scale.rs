//! The energy that stands in for `u` in the defaults of `sqa`, `ma` and `sb`, on a problem that may
//! have penalty terms.
//!
//! Their dynamics do not freeze where annealing does, so each tries a few scales for itself.

use crate::model::Model;
use crate::sampler::Sampler;
use crate::seed::{TrialSeed, identity_of};

const SWEEPS: u64 = 150;
const TRIALS: u64 = 3;
/// The shares of frozen spins whose temperatures are tried, beside `u` itself.
const SHARES: [f64; 4] = [0.02, 0.3, 0.6, 0.9];

/// The length of a pilot's trial.
#[derive(Clone, Copy)]
pub(super) struct Length {
    pub sweeps: u64,
    pub closing_sweeps: Option<u64>,
}

/// The scale, in the model's steps, at which short trials of `sampler` end lowest.
pub(super) fn best_scale(model: &Model, sampler: impl Fn(Length, f64) -> Box<dyn Sampler>) -> f64 {
    let sweeps = SWEEPS.div_ceil(model.pilot_shortening());
    let length = Length {
        sweeps,
        closing_sweeps: Some((sweeps / 4).min(5)),
    };
    let key = identity_of("spinsweep scale", &[]);
    let seeds = Vec::from_iter((0..TRIALS).map(|trial| TrialSeed::new(key, trial)));
    let total_energy = |scale: f64| {
        let states = sampler(length, scale).run(&seeds);
        states.map_or(f64::INFINITY, |states| {
            states.iter().map(|state| model.energy(state)).sum()
        })
    };
    let natural = model.natural_temperature();
    let mut best = (total_energy(natural), natural);
    for scale in SHARES.map(|share| 2.0 * model.freezing().at(share)) {
        let energy = total_energy(scale);
        if energy < best.0 {
            best = (energy, scale);
        }
    }
    best.1
}
