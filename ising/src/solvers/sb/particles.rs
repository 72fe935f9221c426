//! The equations of motion of simulated bifurcation, and one trial of them.
//!
//! Each spin is a particle between walls at ±1. A spring `p` that holds it at 0 slackens
//! from 1 to 0, and the couplings push it to one side:
//! `y += dt (-p x + c (Σ J g(x) + h))`, `x += dt y`, and a wall stops it dead.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::kernel::{Int, Kernel, Padded, Random, Rows, Vector, Walker};
use crate::{State, TrialSeed};

/// Rounded positions are multiples of one over this. A coarser grid is faster but costs hits: with
/// 256, 82% of trials find the best known cut of K2000, against 96% with this.
pub(super) const GRID: f32 = 1024.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Form {
    /// `g(x)` is the sign of `x`
    #[default]
    Discrete,
    /// `g(x) = x`
    Ballistic,
    /// Ballistic, with a spring of its own for each particle (2025)
    #[serde(alias = "generalized", alias = "2025")]
    Generalised,
}

pub(super) struct Particles {
    pub form: Form,
    pub steps: u64,
    pub dt: f32,
    pub coupling: f32,
    /// With 0, every spring slackens linearly, as in the forms of 2021.
    pub nonlinearity: f32,
    pub closing_sweeps: u64,
    /// Whether the couplings see each position rounded to the [`GRID`].
    pub rounds_positions: bool,
}

impl Kernel for (&Particles, &TrialSeed) {
    type Output = State;

    #[inline(always)]
    fn run<V: Vector, R: Rows>(self, rows: &R) -> State {
        let ((particles, seed), size) = (self, rows.bias().len());
        let is_discrete = particles.form == Form::Discrete;
        let [mut positions, mut momenta] = particles.start::<V>(size, Random::new(seed));
        let (mut springs, mut forces) = (Padded::from_fn(size, |_| 1.0_f32), Padded::zeros(size));
        let mut scratch = Padded::zeros(if particles.rounds_positions { size } else { 0 });
        let mut signs = Padded::zeros(size);
        take_signs(&positions, &mut signs);
        let mut walker = Walker::new::<V, R>(rows, signs.clone());
        for step in 0..particles.steps {
            // Signs seldom change, so the discrete form reads its forces from cached fields.
            let fields = if is_discrete {
                &walker.fields
            } else {
                rows.bias()
            };
            for (force, field) in forces.whole_mut().iter_mut().zip(fields.whole()) {
                *force = field.real();
            }
            if !is_discrete {
                rows.add_product::<V>(particles.felt(&positions, &mut scratch), &mut forces);
            }
            particles.advance(step, &mut positions, &mut momenta, &mut springs, &forces);
            if is_discrete || step + 1 == particles.steps {
                take_signs(&positions, &mut signs);
                walker.move_to::<V, R>(rows, &signs);
            }
        }
        walker.quench::<V, R>(rows, particles.closing_sweeps);
        walker.state()
    }
}

impl Particles {
    /// The first positions and momenta of `size` particles.
    #[inline(always)]
    pub fn start<V: Vector>(&self, size: usize, mut random: Random<V>) -> [Padded<f32>; 2] {
        let positions = random.near_zero(size);
        match self.form {
            Form::Generalised => [positions, Padded::zeros(size)],
            _ => [positions, random.near_zero(size)],
        }
    }

    /// `g(x)` of the continuous forms. `scratch` holds it if it differs from the positions.
    #[inline(always)]
    pub fn felt<'a>(
        &self,
        positions: &'a Padded<f32>,
        scratch: &'a mut Padded<f32>,
    ) -> &'a Padded<f32> {
        // A sum of this size has no digits below 1 / GRID, so adding it rounds to the nearest.
        const ROUNDER: f32 = 1.5 * (1 << 23) as f32 / GRID;
        if !self.rounds_positions {
            return positions;
        }
        for (rounded, position) in scratch.whole_mut().iter_mut().zip(positions.whole()) {
            *rounded = (position + ROUNDER) - ROUNDER;
        }
        scratch
    }

    /// One time step of every particle. They may be those of several trials.
    #[inline(always)]
    pub fn advance(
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

#[inline(always)]
pub(super) fn take_signs(positions: &[f32], signs: &mut [i8]) {
    for (sign, &position) in signs.iter_mut().zip(positions) {
        *sign = if position < 0.0 { -1 } else { 1 };
    }
}
