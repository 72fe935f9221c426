//! Momentum annealing, after Okuyama, Sonobe, Kawarabayashi and Yamaoka (2019).
//!
//! Two copies of the spins feel only each other, so all of one copy can move at once.
//! A growing pull `w_i` between the two copies of each spin makes them agree in the end.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::common::{DEFAULT_SWEEPS, Trial, Unit, half_as_real, resolve_sweeps, sampler};
use super::scale::Scaled;
use super::trace::Recorder;
use crate::algorithm::{Algorithm, solve_by_sampler};
use crate::kernel::{Int, Padded, Random, Rows, Vector, Walker};
use crate::model::Model;
use crate::sampler::{Sampler, SolveError};
use crate::schedule::{Ramp, Schedule, Scheduled, Shape, Steps};
use crate::setting::require_positive;
use crate::{Instance, Isa, Outline, SettingError, State, TrialRng};

/// Momentum annealing.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Ma {
    /// The steps in a trial, closing sweeps included. Each updates every spin once.
    sweeps: u64,
    /// How the temperature falls.
    cooling: Cooling,
    /// The temperatures of scheduled cooling. The default is exponential from u to 0.05 u.
    schedule: Schedule,
    /// β₀ of logarithmic cooling. The default is 0.5 / u.
    #[serde(skip_serializing_if = "Option::is_none")]
    beta0: Option<f64>,
    /// What the temperatures and 1 / β₀ are measured in.
    unit: Unit,
    /// How many of the last steps are ordinary sweeps at zero temperature.
    closing_sweeps: Option<u64>,
    /// Set in revision 2, whose defaults come from a pilot on the instance.
    #[serde(skip)]
    is_piloted: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Cooling {
    /// As `schedule` says
    #[default]
    #[serde(alias = "geometric")]
    Scheduled,
    /// `T = 1 / (β₀ ln(1 + k))` in step `k`, as published
    Logarithmic,
}

impl Default for Ma {
    fn default() -> Self {
        Self {
            sweeps: DEFAULT_SWEEPS,
            cooling: Cooling::default(),
            schedule: Schedule::default(),
            beta0: None,
            unit: Unit::default(),
            closing_sweeps: None,
            is_piloted: false,
        }
    }
}

impl Algorithm for Ma {
    const REVISION: u32 = 1;
    const SCHEDULED: Option<Scheduled> = Some(Scheduled::Temperature);

    fn resolve(&mut self) -> Result<(), SettingError> {
        self.schedule
            .resolve(f64::MAX, "a temperature of 0 or more")?;
        require_positive("beta0", self.beta0)?;
        let is_scheduled = self.cooling == Cooling::Scheduled;
        if is_scheduled && self.beta0.is_some() {
            let fix = "add cooling = \"logarithmic\", or remove it";
            return Err(SettingError::new(
                "beta0",
                "only logarithmic cooling has a β₀",
                fix,
            ));
        }
        if !is_scheduled && !self.schedule.is_automatic() {
            let problem = "logarithmic cooling follows no schedule";
            return Err(SettingError::new(
                "schedule",
                problem,
                "set `beta0` instead",
            ));
        }
        let is_automatic = is_scheduled && self.schedule.is_automatic();
        resolve_sweeps(self.sweeps, &mut self.closing_sweeps, is_automatic)
    }

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        solve_by_sampler(self, instance, rng)
    }

    fn revisions_for(&self, outline: &Outline) -> &'static [u32] {
        let has_pilot =
            outline.may_have_penalties() && self.schedule.is_open() && self.beta0.is_none();
        if has_pilot { &[2] } else { &[] }
    }

    fn at_revision(&self, revision: u32) -> Option<Self> {
        (1..=2).contains(&revision).then(|| Self {
            is_piloted: revision == 2,
            ..self.clone()
        })
    }

    fn chosen_for(&self, instance: &Instance) -> Vec<(&'static str, f64)> {
        let model = instance.model();
        let scale = self.scale(model);
        match self.cooling {
            Cooling::Scheduled => {
                let Ramp { from, to, .. } = self.ramp(model, scale);
                self.schedule.open_ends([from, to], model.step())
            }
            Cooling::Logarithmic if self.beta0.is_some() => Vec::new(),
            Cooling::Logarithmic => vec![("beta0", 0.5 / scale / model.step())],
        }
    }

    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        let model = instance.model();
        Ok(self.sampler_at(model, self.scale(model), isa))
    }
}

impl Scaled for Ma {
    fn pilot(&self, sweeps: u64, closing_sweeps: Option<u64>) -> Option<Self> {
        self.is_piloted.then(|| Self {
            sweeps,
            closing_sweeps,
            ..self.clone()
        })
    }

    fn sampler_at(&self, model: &Arc<Model>, scale: f64, isa: Isa) -> Box<dyn Sampler> {
        let unit = self.unit.in_steps(model);
        let over_beta0 = self.beta0.map_or(2.0 * scale, |beta0| unit / beta0);
        let layers = Layers {
            scheduled: Steps::new(self.ramp(model, scale), self.sweeps, self.closing_sweeps),
            over_beta0: (self.cooling == Cooling::Logarithmic).then_some(over_beta0),
            pulls: pulls(model),
        };
        sampler(layers, model, isa)
    }
}

impl Ma {
    fn ramp(&self, model: &Model, scale: f64) -> Ramp {
        let default = Ramp {
            shape: Shape::Exponential,
            from: scale,
            to: 0.05 * scale,
        };
        self.schedule.or(default, self.unit.in_steps(model))
    }
}

/// The `w_i` that are just enough for the two copies to agree in a ground state.
fn pulls(model: &Model) -> Padded<f32> {
    let lambda = -model.spectrum().lowest;
    let mut row_sums = vec![0.0; model.size()];
    model.for_each_coupling(|i, j, coupling| {
        row_sums[i] += coupling.abs() as f64;
        row_sums[j] += coupling.abs() as f64;
    });
    let is_weak = |i: usize| row_sums[i] <= lambda;
    let mut weak_pulls = row_sums.clone();
    model.for_each_coupling(|i, j, coupling| {
        if is_weak(i) && is_weak(j) {
            weak_pulls[i] -= coupling.abs() as f64 / 2.0;
            weak_pulls[j] -= coupling.abs() as f64 / 2.0;
        }
    });
    Padded::from_fn(model.size(), |i| if is_weak(i) { weak_pulls[i] } else { lambda / 2.0 } as f32)
}

struct Layers {
    scheduled: Steps,
    /// `1 / β₀`, if the cooling is logarithmic.
    over_beta0: Option<f64>,
    pulls: Padded<f32>,
}

impl Trial for Layers {
    #[inline(always)]
    fn run<V: Vector, R: Rows>(&self, rows: &R, mut random: Random<V>, _: Recorder) -> State {
        let mut older = Walker::random::<V, R>(rows, &mut random);
        let mut newer = Walker::random::<V, R>(rows, &mut random);
        let mut next = Padded::<i8>::zeros(self.pulls.len());
        let [mut noise, mut drops] = [(); 2].map(|()| Padded::zeros(next.len()));
        let steps = self.scheduled.ramp_len();
        for step in 1..=steps {
            let half_temperature = half_as_real(match self.over_beta0 {
                Some(over_beta0) => over_beta0 / libm::log(1.0 + step as f64),
                None => self.scheduled.at(step - 1),
            });
            let progress = step as f64 / steps as f64;
            let (dropout, strength) = ((0.5 * (1.0 - progress)) as f32, progress.sqrt() as f32);
            random.fill_exponential(&mut noise);
            random.fill_uniform(&mut drops);
            let spins = next.whole_mut();
            let size = spins.len();
            let (fields, pulls) = (&newer.fields.whole()[..size], &self.pulls.whole()[..size]);
            let (twins, before) = (&newer.spins.whole()[..size], &older.spins.whole()[..size]);
            let (noise, drops) = (&noise.whole()[..size], &drops.whole()[..size]);
            for i in 0..size {
                let strength = if drops[i] < dropout { 0.0 } else { strength };
                let input = fields[i].real() + strength * pulls[i] * twins[i].real();
                let stays = input * before[i].real() > half_temperature * noise[i];
                spins[i] = if stays {
                    before[i]
                } else {
                    before[i].wrapping_neg()
                };
            }
            older.move_to::<V, R>(rows, &next);
            std::mem::swap(&mut older, &mut newer);
        }
        newer.quench::<V, R>(rows, self.scheduled.closing_len());
        newer.state()
    }
}
