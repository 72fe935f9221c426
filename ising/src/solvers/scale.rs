//! The energy that stands in for `u` in the defaults of `sqa`, `ma`, `sb` and `cac`, on a problem
//! that may have penalty terms.
//!
//! Their dynamics do not freeze where annealing does, so each tries a few scales for itself.

use std::sync::Arc;

use crate::kernel::Isa;
use crate::model::Model;
use crate::sampler::Sampler;
use crate::seed::{TrialSeed, identity_of};

const SWEEPS: u64 = 150;
const TRIALS: u64 = 3;
/// The shares of frozen spins whose temperatures are tried, beside `u` itself.
const SHARES: [f64; 4] = [0.02, 0.3, 0.6, 0.9];

/// A solver whose defaults are multiples of one energy, its scale, in the model's steps.
pub(super) trait Scaled: Sized {
    /// The same solver with trials of this length. `None` if its revision runs no pilot.
    fn pilot(&self, sweeps: u64, closing_sweeps: Option<u64>) -> Option<Self>;

    fn sampler_at(&self, model: &Arc<Model>, scale: f64, isa: Isa) -> Box<dyn Sampler>;

    /// The scale at which the pilot's trials end lowest, or `u` if there is no pilot.
    fn scale(&self, model: &Arc<Model>) -> f64 {
        let natural = model.natural_temperature();
        let sweeps = SWEEPS.div_ceil(model.pilot_shortening());
        let Some(pilot) = self.pilot(sweeps, Some((sweeps / 4).min(5))) else {
            return natural;
        };
        let key = identity_of("spinsweep scale", &[]);
        let seeds = Vec::from_iter((0..TRIALS).map(|trial| TrialSeed::new(key, trial)));
        let total_energy = |scale: f64| {
            let states = pilot.sampler_at(model, scale, Isa::best()).run(&seeds);
            states.map_or(f64::INFINITY, |states| {
                states.iter().map(|state| model.energy(state)).sum()
            })
        };
        let mut best = (total_energy(natural), natural);
        for scale in SHARES.map(|share| 2.0 * model.freezing().at(share)) {
            let energy = total_energy(scale);
            if energy < best.0 {
                best = (energy, scale);
            }
        }
        best.1
    }
}
