//! Simulated quantum annealing: path-integral Monte Carlo with single-spin Metropolis flips.
//!
//! `P` slices on a ring have the weight `exp(-S)`, with
//! `S = Σ_k E(s^k) / PT - K Σ_k Σ_i s_i^k s_i^(k+1)` and `K = -½ ln tanh(Γ / PT)`.
//! While one slice is swept its two neighbours stand still, so their pull only shifts
//! each spin's limit, and the sweep is that of simulated annealing.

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
use crate::setting::{require, require_positive};
use crate::{Instance, Isa, Outline, SettingError, State, TrialRng};

/// Simulated quantum annealing.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Sqa {
    /// The sweeps in a trial, closing sweeps included. Each updates every slice.
    sweeps: u64,
    /// The number of Trotter slices, P.
    slices: usize,
    /// The temperature T. The default is u / P.
    #[serde(skip_serializing_if = "Option::is_none")]
    temperature: Option<f64>,
    /// The transverse field Γ. The default is linear from 1.5 u to 0.001 u.
    schedule: Schedule,
    /// What T and Γ are measured in.
    unit: Unit,
    /// How many of the last sweeps are at zero temperature, with the slices uncoupled.
    closing_sweeps: Option<u64>,
    /// Set in revision 2, whose defaults come from a pilot on the instance.
    #[serde(skip)]
    is_piloted: bool,
}

impl Default for Sqa {
    fn default() -> Self {
        Self {
            sweeps: DEFAULT_SWEEPS,
            slices: 8,
            temperature: None,
            schedule: Schedule::default(),
            unit: Unit::default(),
            closing_sweeps: None,
            is_piloted: false,
        }
    }
}

impl Algorithm for Sqa {
    const REVISION: u32 = 1;
    const SCHEDULED: Option<Scheduled> = Some(Scheduled::TransverseField);

    fn resolve(&mut self) -> Result<(), SettingError> {
        require(
            (2..=1024).contains(&self.slices),
            "slices",
            self.slices,
            "2 to 1024",
        )?;
        require_positive("temperature", self.temperature)?;
        self.schedule.refuse_linear_beta("a transverse field")?;
        self.schedule
            .resolve_positive("a transverse field above 0")?;
        resolve_sweeps(
            self.sweeps,
            &mut self.closing_sweeps,
            self.schedule.is_automatic(),
        )
    }

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn copies(&self, _spins: usize) -> usize {
        self.slices
    }

    fn spin_updates(&self, spins: usize) -> u64 {
        self.sweeps.saturating_mul((self.slices * spins) as u64)
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        solve_by_sampler(self, instance, rng)
    }

    fn revisions_for(&self, outline: &Outline) -> &'static [u32] {
        let has_pilot =
            outline.may_have_penalties() && (self.schedule.is_open() || self.temperature.is_none());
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
        let Ramp { from, to, .. } = self.transverse(model, scale);
        let mut chosen = self.schedule.open_ends([from, to], model.step());
        if self.temperature.is_none() {
            chosen.push(("temperature", scale * model.step() / self.slices as f64));
        }
        chosen
    }

    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        let model = instance.model();
        Ok(self.sampler_at(model, self.scale(model), isa))
    }
}

impl Scaled for Sqa {
    fn pilot(&self, sweeps: u64, closing_sweeps: Option<u64>) -> Option<Self> {
        self.is_piloted.then(|| Self {
            sweeps,
            closing_sweeps,
            ..self.clone()
        })
    }

    fn sampler_at(&self, model: &Arc<Model>, scale: f64, isa: Isa) -> Box<dyn Sampler> {
        let unit = self.unit.in_steps(model);
        let ring = Ring {
            slices: self.slices,
            slice_temperature: self
                .temperature
                .map_or(scale, |t| t * unit * self.slices as f64),
            transverse: Steps::new(
                self.transverse(model, scale),
                self.sweeps,
                self.closing_sweeps,
            ),
        };
        sampler(ring, model, isa)
    }
}

impl Sqa {
    fn transverse(&self, model: &Model, scale: f64) -> Ramp {
        let default = Ramp {
            shape: Shape::Linear,
            from: 1.5 * scale,
            to: 0.001 * scale,
        };
        self.schedule.or(default, self.unit.in_steps(model))
    }
}

struct Ring {
    slices: usize,
    /// `P T`, the temperature that each slice feels.
    slice_temperature: f64,
    transverse: Steps,
}

impl Trial for Ring {
    #[inline(always)]
    fn run<V: Vector, R: Rows>(&self, rows: &R, mut random: Random<V>, _: Recorder) -> State {
        let mut slices: Vec<Walker<R::Field>> = Vec::with_capacity(self.slices);
        for _ in 0..self.slices {
            slices.push(Walker::random::<V, R>(rows, &mut random));
        }
        let mut limits = Padded::zeros(rows.bias().len());
        let mut draws = Padded::zeros(limits.len());
        let half_temperature = half_as_real(self.slice_temperature);
        for sweep in 0..self.transverse.ramp_len() {
            let tanh = libm::tanh(self.transverse.at(sweep) / self.slice_temperature);
            let twice_k = -libm::log(tanh.max(f64::MIN_POSITIVE)) as f32;
            for slice in 0..self.slices {
                let spins_at = |offset: usize| slices[(slice + offset) % self.slices].spins.whole();
                let (own, after, before) = (spins_at(0), spins_at(1), spins_at(self.slices - 1));
                random.fill_exponential(&mut draws);
                let chains = own.iter().zip(after.iter().zip(before));
                for ((limit, draw), (&own, (&after, &before))) in
                    limits.whole_mut().iter_mut().zip(draws.whole()).zip(chains)
                {
                    let agreement = after.plus(before).signed(own).real();
                    *limit = Int::floor_of(half_temperature * (draw - twice_k * agreement));
                }
                rows.sweep_in_order::<V>(&mut slices[slice], &limits);
            }
        }
        let mut best = (i128::MAX, 0);
        for (index, slice) in slices.iter_mut().enumerate() {
            slice.quench::<V, R>(rows, self.transverse.closing_len());
            best = best.min((slice.energy(rows), index));
        }
        slices[best.1].state()
    }
}
