//! What several kinds of solver share: settings, and the step from a trial to a [`Sampler`].

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::trace::Recorder;
use crate::kernel::{Kernel, Random, Rows, Vector};
use crate::model::Model;
use crate::sampler::{Sampler, Samples, SolveError};
use crate::setting::require;
use crate::{Isa, MAX_SWEEPS, SettingError, State, TrialSeed};

/// The length of a trial where the settings give none.
pub const DEFAULT_SWEEPS: u64 = 1000;

/// Checks the key `sweeps`.
pub fn check_sweeps(sweeps: u64) -> Result<(), SettingError> {
    require(
        (1..=MAX_SWEEPS).contains(&sweeps),
        "sweeps",
        sweeps,
        &format!("1 to {MAX_SWEEPS}"),
    )
}

/// Checks `sweeps`, and how many of them are closing sweeps at zero temperature. By default there
/// are up to five with our own schedule, and none with the user's, which then runs as written.
pub fn resolve_sweeps(
    sweeps: u64,
    closing: &mut Option<u64>,
    is_automatic: bool,
) -> Result<(), SettingError> {
    check_sweeps(sweeps)?;
    let closing = *closing.get_or_insert(if is_automatic { (sweeps / 4).min(5) } else { 0 });
    require(
        closing <= sweeps,
        "closing-sweeps",
        closing,
        &format!("at most `sweeps`, {sweeps}"),
    )
}

/// What temperatures and other energies in the settings are measured in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Unit {
    /// The units of the instance's objective
    #[default]
    Absolute,
    /// Multiples of the instance's rms local field `u`, where an SK model freezes
    Natural,
}

impl Unit {
    /// One such unit, in the model's integer steps.
    pub fn in_steps(self, model: &Model) -> f64 {
        match self {
            Self::Absolute => 1.0 / model.step(),
            Self::Natural => model.natural_temperature(),
        }
    }
}

/// `T / 2`, kept finite so that a draw of 0 still gives a limit of 0.
pub(super) fn half_as_real(temperature: f64) -> f32 {
    (temperature / 2.0).min(1e30) as f32
}

/// One run from a random start. Mark `run` and all that it calls `#[inline(always)]`.
pub(super) trait Trial: Send + Sync + 'static {
    /// A kind with the key `trace` shows the recorder its state after each sweep.
    fn run<V: Vector, R: Rows>(&self, rows: &R, random: Random<V>, recorder: Recorder) -> State;
}

/// The sampler that runs `trial` once for each seed.
pub(super) fn sampler(trial: impl Trial, model: &Arc<Model>, isa: Isa) -> Box<dyn Sampler> {
    tracing_sampler(trial, model, isa, None)
}

/// The same, with a point of a trace after `every` so many sweeps.
pub(super) fn tracing_sampler(
    trial: impl Trial,
    model: &Arc<Model>,
    isa: Isa,
    every: Option<u64>,
) -> Box<dyn Sampler> {
    // Built now, so that the first trial is not charged for it.
    model.layout();
    Box::new(Repeated {
        trial,
        model: Arc::clone(model),
        isa,
        every,
    })
}

struct Repeated<T> {
    trial: T,
    model: Arc<Model>,
    isa: Isa,
    every: Option<u64>,
}

impl<T: Trial> Sampler for Repeated<T> {
    fn run_in_full(&self, seeds: &[TrialSeed]) -> Result<Samples, SolveError> {
        let mut samples = Samples::default();
        for seed in seeds {
            let recorder = Recorder::new(&self.model, self.every, &mut samples.traces);
            let run = (&self.trial, seed, recorder);
            samples.states.push(self.isa.run(self.model.layout(), run));
        }
        Ok(samples)
    }
}

impl<T: Trial> Kernel for (&T, &TrialSeed, Recorder<'_>) {
    type Output = State;

    #[inline(always)]
    fn run<V: Vector, R: Rows>(self, rows: &R) -> State {
        self.0.run::<V, R>(rows, Random::new(self.1), self.2)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use crate::Instance;
    use crate::kernel::Picker;
    use crate::model::Model;
    use crate::seed::TrialSeed;

    /// A random graph whose weights are whole numbers from `-largest` to `largest`.
    pub fn glass(seed: u64, size: usize, density: f64, largest: f64, has_fields: bool) -> Instance {
        let mut picker = Picker([seed, 0x9e37_79b9_7f4a_7c15, 0xbf58_476d_1ce4_e5b9, 5]);
        let pairs = (0..size).flat_map(|j| (0..j).map(move |i| (i, j)));
        let pairs = Vec::from_iter(pairs.filter(|_| picker.uniform() < density));
        let mut weight = || (largest * (2.0 * picker.uniform() - 1.0)).round();
        let fields = Vec::from_iter((0..size).map(|_| weight() * f64::from(has_fields)));
        Instance::from_ising(&fields, pairs.into_iter().map(|(i, j)| (i, j, weight()))).unwrap()
    }

    /// Every layout of the couplings, with and without fields.
    pub fn glasses() -> impl Iterator<Item = Instance> {
        let shapes = [
            (70, 1.0, 2.0),
            (67, 0.8, 500.0),
            (64, 1.0, 1e6),
            (30, 1.0, 1e12),
            (150, 0.02, 1.0),
            (130, 0.1, 20.0),
            (140, 0.02, 1e12),
        ];
        (0..).zip(shapes).map(|(seed, (size, density, largest))| {
            glass(seed, size, density, largest, seed % 2 == 1)
        })
    }

    pub fn seeds(count: u64) -> Vec<TrialSeed> {
        Vec::from_iter((0..count).map(|trial| TrialSeed::new([7; 32], trial)))
    }

    pub fn energy_in_steps(model: &Model, spins: &[i8]) -> i128 {
        let fields = model.bias.iter().zip(spins);
        let mut sum: i128 = fields
            .map(|(&field, &spin)| i128::from(field * i64::from(spin)))
            .sum();
        model.for_each_coupling(|i, j, coupling| {
            sum += i128::from(coupling * i64::from(spins[i] * spins[j]))
        });
        -sum
    }
}
