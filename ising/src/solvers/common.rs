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
