//! Many trials of a continuous form side by side, so that one pass over the couplings serves all.
//!
//! Each trial goes through the same arithmetic as it does alone, and ends in the same state.

use super::particles::{Particles, take_signs};
use super::sums::SignedSums;
use crate::kernel::{Int, Kernel, Padded, Random, Rows, Vector, Walker};
use crate::{State, TrialSeed};

/// The most trials in a batch.
pub(super) const WIDTH: usize = 32;
/// The trials in a line of reals.
const LANES: usize = 16;

pub(super) struct Batch<'a> {
    pub particles: &'a Particles,
    pub sums: Option<&'a SignedSums>,
    pub seeds: &'a [TrialSeed],
}

impl Kernel for Batch<'_> {
    type Output = Vec<State>;

    #[inline(always)]
    fn run<V: Vector, R: Rows>(self, rows: &R) -> Vec<State> {
        let (
            Self {
                particles,
                sums,
                seeds,
            },
            size,
        ) = (self, rows.bias().len());
        // Each array has a line for every spin of the first sixteen trials, and then of the others.
        let at = |trial: usize, i: usize| (trial / LANES * size + i) * LANES + trial % LANES;
        let length = size * sums.map_or(seeds.len().next_multiple_of(LANES), |_| WIDTH);
        let [mut positions, mut momenta, mut forces, mut scratch] =
            [(); 4].map(|()| Padded::zeros(length));
        let mut springs = Padded::from_fn(length, |_| 1.0_f32);
        for (trial, seed) in seeds.iter().enumerate() {
            let [x, y] = particles.start::<V>(size, Random::new(seed));
            for i in 0..size {
                (positions[at(trial, i)], momenta[at(trial, i)]) = (x[i], y[i]);
            }
        }
        let mut sums = sums.map(SignedSums::worksheet);
        for step in 0..particles.steps {
            let felt = particles.felt(&positions, &mut scratch).as_chunks().0;
            let lines = forces.as_chunks_mut::<LANES>().0;
            for lines in lines.chunks_mut(size) {
                for (line, bias) in lines.iter_mut().zip(rows.bias().iter()) {
                    *line = [bias.real(); LANES];
                }
            }
            if let Some(sums) = &mut sums {
                sums.add_products::<V>(felt, lines);
            } else {
                for (felt, lines) in felt.chunks(size).zip(lines.chunks_mut(size)) {
                    rows.add_products::<V>(felt, lines);
                }
            }
            particles.advance(step, &mut positions, &mut momenta, &mut springs, &forces);
        }
        let mut states = Vec::with_capacity(seeds.len());
        for trial in 0..seeds.len() {
            let mut signs = Padded::zeros(size);
            take_signs(
                &Padded::from_fn(size, |i| positions[at(trial, i)]),
                &mut signs,
            );
            let mut walker = Walker::new::<V, R>(rows, signs);
            walker.quench::<V, R>(rows, particles.closing_sweeps);
            states.push(walker.state());
        }
        states
    }
}
