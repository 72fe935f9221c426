//! The equations of motion, for one trial or for sixteen side by side.
//!
//! Each spin is an amplitude `x` with an error variable `e`, which strengthens its couplings while
//! `x²` is below the target `a` and weakens them above it. That makes local minima unstable:
//! `x += dt ((p - 1 - x²) x + ξ e (Σ J x + h √a))` and `e -= dt β e (x² - a)`.

use crate::kernel::{Int, Kernel, Padded, Random, Rows, Vector, Walker, set_bits};
use crate::{State, TrialSeed};

/// The trials in a line of reals.
pub(super) const LANES: usize = 16;
/// Without limits, the error variable of a spin with no neighbours would overflow.
const ERRORS: [f32; 2] = [1e-6, 1e6];

pub(super) struct Oscillators {
    pub steps: u64,
    pub dt: f32,
    pub coupling: f32,
    /// The first and the last value of each.
    pub pump: [f32; 2],
    pub amplitude: [f32; 2],
    pub feedback: f32,
}

impl Oscillators {
    /// The pump and the target. They stay at their last values for a tenth of the trial.
    fn at(&self, step: u64) -> [f32; 2] {
        let share = (step as f64 / (0.9 * self.steps as f64)).min(1.0) as f32;
        [self.pump, self.amplitude].map(|[from, to]| from + (to - from) * share)
    }

    #[inline(always)]
    fn advance(&self, step: u64, amplitudes: &mut [f32], errors: &mut [f32], forces: &[f32]) {
        let (
            &Self {
                dt,
                coupling,
                feedback,
                ..
            },
            [pump, target],
        ) = (self, self.at(step));
        let wall = 1.5 * target.sqrt();
        for ((amplitude, error), force) in amplitudes.iter_mut().zip(errors).zip(forces) {
            let (x, e) = (*amplitude, *error);
            *amplitude =
                (x + dt * ((pump - 1.0 - x * x) * x + coupling * e * force)).clamp(-wall, wall);
            *error = (e - dt * feedback * e * (x * x - target)).clamp(ERRORS[0], ERRORS[1]);
        }
    }
}

/// The signs of one trial's amplitudes, and the best that they have been after any step.
struct Signs<F> {
    walker: Walker<F>,
    energy: i128,
    lowest: i128,
    best: Padded<i8>,
}

/// One trial, or up to [`LANES`] of them. Each goes through the same arithmetic either way.
pub(super) struct Batch<'a> {
    pub oscillators: &'a Oscillators,
    pub seeds: &'a [TrialSeed],
}

impl Kernel for Batch<'_> {
    type Output = Vec<State>;

    #[inline(always)]
    fn run<V: Vector, R: Rows>(self, rows: &R) -> Vec<State> {
        let (Self { oscillators, seeds }, size) = (self, rows.bias().len());
        // Spin `i` of trial `k` is at `i × width + k`.
        let width = if seeds.len() == 1 { 1 } else { LANES };
        let [mut amplitudes, mut forces] = [(); 2].map(|()| Padded::zeros(size * width));
        let mut errors = Padded::from_fn(size * width, |_| 1.0_f32);
        let mut trials = Vec::new();
        for (trial, seed) in seeds.iter().enumerate() {
            let start = Random::<V>::new(seed).near_zero(size);
            (0..size).for_each(|i| amplitudes[i * width + trial] = start[i]);
            let walker = Walker::new::<V, R>(rows, Padded::from_fn(size, |_| 1));
            let (energy, best) = (walker.energy(rows), walker.spins.clone());
            trials.push(Signs {
                walker,
                energy,
                lowest: i128::MAX,
                best,
            });
        }
        // For each line of amplitudes, a bit for each whose sign the walkers have as negative.
        let mut downs = vec![0; (size * width).div_ceil(LANES)];
        for step in 0..oscillators.steps {
            // A field stands for a further spin, which is held at the target amplitude.
            let held = oscillators.at(step)[1].sqrt();
            if width == 1 {
                for (force, bias) in forces.iter_mut().zip(rows.bias().iter()) {
                    *force = held * bias.real();
                }
                rows.add_product::<V>(&amplitudes, &mut forces);
            } else {
                let lines = forces.as_chunks_mut().0;
                for (line, bias) in lines.iter_mut().zip(rows.bias().iter()) {
                    *line = [held * bias.real(); LANES];
                }
                rows.add_products::<V>(amplitudes.as_chunks().0, lines);
            }
            oscillators.advance(step, &mut amplitudes, &mut errors, &forces);
            let lines = amplitudes.whole().as_chunks::<LANES>().0;
            for (line, (reals, downs)) in lines.iter().zip(&mut downs).enumerate() {
                // Adding 0 turns -0 into 0, so that the sign bit means "below 0".
                let now = V::splat(0_i32).greater::<i32>(V::load(reals).real_add(V::real(0.0)));
                for lane in set_bits(std::mem::replace(downs, now) ^ now) {
                    let (i, trial) = if width == 1 {
                        (line * LANES + lane, 0)
                    } else {
                        (line, lane)
                    };
                    if let Some(Signs { walker, energy, .. }) = trials.get_mut(trial) {
                        *energy += 2 * i128::from(walker.half_cost(i).wide());
                        walker.flip::<V, R>(rows, i);
                    }
                }
            }
            for signs in trials
                .iter_mut()
                .filter(|signs| signs.energy < signs.lowest)
            {
                signs.lowest = signs.energy;
                signs.best.copy_from_slice(&signs.walker.spins);
            }
        }
        trials
            .iter()
            .map(|signs| State::from_spins(&signs.best))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::{Isa, VectorKernel};
    use crate::model::Model;
    use crate::solvers::common::tests::{energy_in_steps, glasses, seeds};

    /// The equations as they are written, spin by spin.
    struct Plain<'a>(&'a Oscillators, &'a Model, &'a TrialSeed);

    impl VectorKernel for Plain<'_> {
        type Output = State;

        fn run<V: Vector>(self) -> State {
            let Self(own, model, seed) = self;
            let mut x = Random::<V>::new(seed).near_zero(model.size()).to_vec();
            let (mut e, mut seen) = (vec![1.0_f32; x.len()], Vec::new());
            for step in 0..own.steps {
                let (before, [p, a]) = (x.clone(), own.at(step));
                for i in 0..x.len() {
                    let terms = model
                        .lists()
                        .neighbours(i)
                        .iter()
                        .map(|&(j, coupling)| before[j as usize] * coupling as f32);
                    let force = terms.fold(a.sqrt() * model.bias[i] as f32, |sum, term| sum + term);
                    x[i] += own.dt * ((p - 1.0 - x[i] * x[i]) * x[i] + own.coupling * e[i] * force);
                    x[i] = x[i].clamp(-1.5 * a.sqrt(), 1.5 * a.sqrt());
                    e[i] -= own.dt * own.feedback * e[i] * (before[i] * before[i] - a);
                    e[i] = e[i].min(1e6);
                }
                seen.push(State::from_ups(x.iter().map(|&x| x >= 0.0)));
            }
            seen.into_iter()
                .min_by_key(|state| energy_in_steps(model, state.spins()))
                .unwrap()
        }
    }

    #[test]
    fn trials_end_where_the_plain_form_does_alone_and_in_a_batch() {
        for instance in glasses() {
            let (model, seeds) = (instance.model(), seeds(11));
            let oscillators = &Oscillators {
                steps: 150,
                dt: 0.1,
                coupling: 1.4 / model.natural_temperature() as f32,
                pump: [-1.0, 1.0],
                amplitude: [1.0, 2.5],
                feedback: 0.8,
            };
            let plain = seeds
                .iter()
                .map(|seed| Isa::best().run_vectors(Plain(oscillators, model, seed)));
            let plain = Vec::from_iter(plain);
            for isa in Isa::available() {
                let batch = |seeds| Batch { oscillators, seeds };
                assert!(
                    isa.run(model.layout(), batch(&seeds)) == plain,
                    "{instance:?}"
                );
                assert!(
                    isa.run_vectors((batch(&seeds), model.lists())) == plain,
                    "{instance:?}"
                );
                assert!(
                    isa.run(model.layout(), batch(&seeds[3..4])) == plain[3..4],
                    "{instance:?}"
                );
            }
        }
    }
}
