//! A coherent Ising machine with chaotic amplitude control, as in Reifenstein, Kako, Khoyratee,
//! Leleu and Yamamoto, "Coherent Ising machines with optical error correction circuits" (2021).

mod oscillators;

use std::sync::Arc;

use oscillators::{Batch, LANES, Oscillators};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::common::{DEFAULT_SWEEPS, check_sweeps};
use super::scale::Scaled;
use crate::algorithm::{Algorithm, solve_by_sampler};
use crate::model::Model;
use crate::sampler::{Sampler, Samples, SolveError};
use crate::setting::require;
use crate::{Instance, Isa, SettingError, State, TrialRng, TrialSeed};

/// A batch takes 400 bytes for each spin, so larger instances run one trial at a time.
const MOST_SPINS_IN_BATCHES: usize = 1 << 18;
/// A batch costs as much however few trials it has, so fewer than this run one by one.
const FEWEST_TRIALS: usize = 5;

/// A coherent Ising machine with chaotic amplitude control.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Cac {
    /// The time steps in a trial. Each updates every spin once.
    sweeps: u64,
    /// The time step. The default is 0.125, less where that would be unstable.
    #[serde(skip_serializing_if = "Option::is_none")]
    dt: Option<f64>,
    /// The couplings' strength, in multiples of √2 / u. The default is 1, or comes from a pilot.
    #[serde(skip_serializing_if = "Option::is_none")]
    coupling: Option<f64>,
    /// The pump `p`, which rises over nine tenths of the trial.
    pump: Span,
    /// The target `a` of each squared amplitude, which rises with the pump.
    amplitude: Span,
    /// `β`: how fast the error variables correct the amplitudes.
    feedback: f64,
    /// Set for an instance that may have penalties.
    #[serde(skip)]
    is_piloted: bool,
}

/// A value that changes linearly.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Span {
    /// The first value.
    from: f64,
    /// The last value.
    to: f64,
}

impl Default for Cac {
    fn default() -> Self {
        Self {
            sweeps: DEFAULT_SWEEPS,
            dt: None,
            coupling: None,
            pump: Span {
                from: -1.0,
                to: 1.0,
            },
            amplitude: Span { from: 1.0, to: 2.5 },
            feedback: 0.8,
            is_piloted: false,
        }
    }
}

impl Cac {
    fn on(&self, instance: &Instance) -> Self {
        let is_piloted = self.coupling.is_none() && instance.outline().may_have_penalties();
        Self {
            is_piloted,
            ..self.clone()
        }
    }
}

impl Algorithm for Cac {
    const REVISION: u32 = 1;

    fn resolve(&mut self) -> Result<(), SettingError> {
        // Within these limits no product can overflow.
        for (key, value, least, most) in [
            ("dt", self.dt.unwrap_or(0.125), 1e-6, 1.0),
            ("coupling", self.coupling.unwrap_or(1.0), 1e-9, 1e9),
            ("pump.from", self.pump.from, -100.0, 100.0),
            ("pump.to", self.pump.to, -100.0, 100.0),
            ("amplitude.from", self.amplitude.from, 1e-3, 100.0),
            ("amplitude.to", self.amplitude.to, 1e-3, 100.0),
            ("feedback", self.feedback, 0.0, 100.0),
        ] {
            require(
                (least..=most).contains(&value),
                key,
                value,
                &format!("{least} to {most}"),
            )?;
        }
        check_sweeps(self.sweeps)
    }

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn batch_width(&self) -> usize {
        LANES
    }

    fn chosen_for(&self, instance: &Instance) -> Vec<(&'static str, f64)> {
        let (own, model) = (self.on(instance), instance.model());
        let coupling = || ("coupling", model.natural_temperature() / own.scale(model));
        Vec::from_iter(own.is_piloted.then(coupling))
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        solve_by_sampler(self, instance, rng)
    }

    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        let model = instance.model();
        Ok(self.sampler_at(model, self.on(instance).scale(model), isa))
    }
}

impl Scaled for Cac {
    fn pilot(&self, sweeps: u64, _: Option<u64>) -> Option<Self> {
        self.is_piloted.then(|| Self {
            sweeps,
            ..self.clone()
        })
    }

    fn sampler_at(&self, model: &Arc<Model>, scale: f64, isa: Isa) -> Box<dyn Sampler> {
        let coupling = self.coupling.unwrap_or(1.0) * std::f64::consts::SQRT_2 / scale;
        // A large negative eigenvalue, as in Max-Cut, makes Euler's steps overshoot.
        let stable_dt = 0.6 / (coupling * model.spectrum().lowest.abs());
        let oscillators = Oscillators {
            steps: self.sweeps,
            dt: self.dt.unwrap_or(stable_dt.min(0.125)) as f32,
            coupling: coupling as f32,
            pump: [self.pump.from as f32, self.pump.to as f32],
            amplitude: [self.amplitude.from as f32, self.amplitude.to as f32],
            feedback: self.feedback as f32,
        };
        Box::new(Machine {
            oscillators,
            model: Arc::clone(model),
            isa,
        })
    }
}

/// Runs the trials on one instance.
struct Machine {
    oscillators: Oscillators,
    model: Arc<Model>,
    isa: Isa,
}

impl Sampler for Machine {
    fn batch_width(&self) -> usize {
        if self.model.size() > MOST_SPINS_IN_BATCHES {
            1
        } else {
            LANES
        }
    }

    fn run_in_full(&self, seeds: &[TrialSeed]) -> Result<Samples, SolveError> {
        let Self {
            oscillators,
            model,
            isa,
        } = self;
        let run = |seeds| {
            let batch = Batch { oscillators, seeds };
            match seeds.len() > 1 && model.has_needless_rows() {
                true => isa.run_vectors((batch, model.lists())),
                false => isa.run(model.layout(), batch),
            }
        };
        let batches = seeds.chunks(self.batch_width());
        let batches = batches.flat_map(|seeds| {
            seeds.chunks(if seeds.len() < FEWEST_TRIALS {
                1
            } else {
                LANES
            })
        });
        Ok(batches.flat_map(run).collect())
    }
}
