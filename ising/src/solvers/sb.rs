//! Simulated bifurcation: the ballistic and discrete forms of Goto et al. (2021), and the
//! generalised form of Goto, Hidaka and Tatsumura (2025).
//!
//! Each spin is a particle between walls at ±1. A spring `p` that holds it at 0 slackens
//! from 1 to 0, and the couplings push it to one side:
//! `y += dt (-p x + c (Σ J g(x) + h))`, `x += dt y`, and a wall stops it dead.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::common::{DEFAULT_SWEEPS, Trial, resolve_sweeps, sampler};
use super::trace::Recorder;
use crate::algorithm::{Algorithm, solve_by_sampler};
use crate::kernel::{Int, Padded, Random, Rows, Vector, Walker};
use crate::sampler::{Sampler, SolveError};
use crate::setting::{require, require_positive};
use crate::{Instance, Isa, SettingError, State, TrialRng};

/// Simulated bifurcation.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Sb {
    /// The time steps in a trial, closing sweeps included. Each updates every spin once.
    sweeps: u64,
    /// Which equations of motion.
    form: Form,
    /// The time step. The default is 1 (discrete) or 1.25, less where that would be unstable.
    #[serde(skip_serializing_if = "Option::is_none")]
    dt: Option<f64>,
    /// The couplings' strength `c`, in multiples of 0.5 / u, or of 1 / λmax in the generalised form.
    coupling: f64,
    /// `A` of the generalised form: how much a particle near a wall delays its own slackening.
    #[serde(skip_serializing_if = "Option::is_none")]
    nonlinearity: Option<f64>,
    /// How many of the last steps are Metropolis sweeps at zero temperature.
    closing_sweeps: Option<u64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Form {
    /// `g(x)` is the sign of `x`
    #[default]
    Discrete,
    /// `g(x) = x`
    Ballistic,
    /// Ballistic, with a spring of its own for each particle (2025)
    #[serde(alias = "generalized", alias = "2025")]
    Generalised,
}

impl Default for Sb {
    fn default() -> Self {
        Self {
            sweeps: DEFAULT_SWEEPS,
            form: Form::default(),
            dt: None,
            coupling: 1.0,
            nonlinearity: None,
            closing_sweeps: None,
        }
    }
}

impl Algorithm for Sb {
    const REVISION: u32 = 1;

    fn resolve(&mut self) -> Result<(), SettingError> {
        let dt = self.dt.unwrap_or(1.0);
        require(
            dt > 0.0 && dt <= 2.0,
            "dt",
            dt,
            "a step above 0 and at most 2",
        )?;
        require_positive("coupling", Some(self.coupling))?;
        if self.form == Form::Generalised {
            let a = *self.nonlinearity.get_or_insert(0.2);
            require((0.0..=1.0).contains(&a), "nonlinearity", a, "0 to 1")?;
        } else if self.nonlinearity.is_some() {
            let problem = "only the generalised form has a nonlinearity";
            let fix = "add form = \"generalised\", or remove it";
            return Err(SettingError::new("nonlinearity", problem, fix));
        }
        resolve_sweeps(self.sweeps, &mut self.closing_sweeps, true)
    }

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn repeats_itself(&self) -> bool {
        self.form == Form::Ballistic
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        solve_by_sampler(self, instance, rng)
    }

    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        let (model, spectrum) = (instance.model(), instance.model().spectrum());
        let edge = match self.form {
            Form::Generalised if spectrum.highest > 0.0 => spectrum.highest,
            _ => 2.0 * model.natural_temperature(),
        };
        let coupling = self.coupling / edge;
        // The stiffest mode has ω² = 1 + c |λmin|, which is 2 on an SK model.
        let stiffness = (1.0 - coupling * spectrum.lowest).max(2.0) / 2.0;
        let usual_dt = if self.form == Form::Discrete {
            1.0
        } else {
            1.25
        };
        let closing_sweeps = self.closing_sweeps.unwrap_or(0);
        let particles = Particles {
            form: self.form,
            steps: self.sweeps - closing_sweeps,
            dt: self.dt.unwrap_or(usual_dt / stiffness.sqrt()) as f32,
            coupling: coupling as f32,
            nonlinearity: self.nonlinearity.unwrap_or(0.0) as f32,
            closing_sweeps,
        };
        Ok(sampler(particles, model, isa))
    }
}

struct Particles {
    form: Form,
    steps: u64,
    dt: f32,
    coupling: f32,
    /// With 0, every spring slackens linearly, as in the forms of 2021.
    nonlinearity: f32,
    closing_sweeps: u64,
}

impl Trial for Particles {
    #[inline(always)]
    fn run<V: Vector, R: Rows>(&self, rows: &R, mut random: Random<V>, _: Recorder) -> State {
        let size = rows.bias().len();
        let mut positions = near_zero(size, &mut random);
        let mut momenta = match self.form {
            Form::Generalised => Padded::zeros(size),
            _ => near_zero(size, &mut random),
        };
        let (mut springs, mut forces) = (Padded::from_fn(size, |_| 1.0_f32), Padded::zeros(size));
        let mut signs = Padded::zeros(size);
        take_signs(&positions, &mut signs);
        let mut walker = Walker::new::<V, R>(rows, signs.clone());
        for step in 0..self.steps {
            // Signs seldom change, so the discrete form reads its forces from cached fields.
            let fields = if self.form == Form::Discrete {
                &walker.fields
            } else {
                rows.bias()
            };
            for (force, field) in forces.whole_mut().iter_mut().zip(fields.whole()) {
                *force = field.real();
            }
            if self.form != Form::Discrete {
                rows.add_product::<V>(&positions, &mut forces);
            }
            self.advance(step, &mut positions, &mut momenta, &mut springs, &forces);
            if self.form == Form::Discrete || step + 1 == self.steps {
                take_signs(&positions, &mut signs);
                walker.move_to::<V, R>(rows, &signs);
            }
        }
        walker.quench::<V, R>(rows, self.closing_sweeps);
        walker.state()
    }
}

impl Particles {
    #[inline(always)]
    fn advance(
        &self,
        step: u64,
        positions: &mut Padded<f32>,
        momenta: &mut Padded<f32>,
        springs: &mut Padded<f32>,
        forces: &Padded<f32>,
    ) {
        let slackening = 1.0 / (self.steps - step) as f32;
        let motion = positions.whole_mut().iter_mut().zip(momenta.whole_mut());
        let causes = springs.whole_mut().iter_mut().zip(forces.whole());
        let Self {
            nonlinearity,
            dt,
            coupling,
            ..
        } = *self;
        for ((position, momentum), (spring, force)) in motion.zip(causes) {
            let x = *position;
            *spring -= (1.0 - nonlinearity * x * x) * *spring * slackening;
            let y = *momentum + dt * (coupling * force - *spring * x);
            let x = x + dt * y;
            let is_inside = x.abs() <= 1.0;
            *position = if is_inside { x } else { 1.0_f32.copysign(x) };
            *momentum = if is_inside { y } else { 0.0 };
        }
    }
}

/// Uniform in ±0.1.
#[inline(always)]
fn near_zero<V: Vector>(size: usize, random: &mut Random<V>) -> Padded<f32> {
    let mut uniform = Padded::zeros(size);
    random.fill_uniform(&mut uniform);
    Padded::from_fn(size, |i| 0.2 * (uniform[i] - 0.5))
}

#[inline(always)]
fn take_signs(positions: &[f32], signs: &mut [i8]) {
    for (sign, &position) in signs.iter_mut().zip(positions) {
        *sign = if position < 0.0 { -1 } else { 1 };
    }
}
