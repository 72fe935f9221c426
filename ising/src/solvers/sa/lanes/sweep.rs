//! The sweeps of one batch.

use super::bounds::Bounds;
use super::chances::Chances;
use super::draws::{CHUNK, Draws};
use super::{Fields, Spins, Verdict, byte_of, trial_of};
use crate::kernel::{Block, Vector, VectorKernel, set_bits};
use crate::solvers::chain::Chain;
use crate::solvers::common::half_as_real;
use crate::{State, TrialSeed};

pub(super) struct Batch<'a, F> {
    pub chain: &'a Chain,
    pub fields: &'a F,
    pub size: usize,
    /// The fields' unit is two to this power.
    pub unit_digits: u32,
    /// Whether [`Chances`] may decide.
    pub has_byte_fields: bool,
    pub seeds: &'a [TrialSeed],
    /// The batch gives up once more than this share of its updates has been in doubt.
    pub most_doubts: f64,
}

/// The trials of a batch as they run.
struct RunningBatch<'a, F> {
    fields: &'a F,
    spins: Spins,
    draws: Draws,
    /// A bit for each byte that has a trial.
    present: u64,
    /// `T / 2` in this sweep.
    mean: f32,
    doubts: u64,
}

impl<F: Fields> VectorKernel for Batch<'_, F> {
    /// `None` if it gave up.
    type Output = Option<Vec<State>>;

    #[inline(always)]
    fn run<V: Vector>(self) -> Option<Vec<State>> {
        // No plan asks for this, and ruling it out here spares compiling it.
        if F::LOOKS_UP && !V::HAS_LOOK_UP {
            return None;
        }
        let mut trials = self.start::<V>();
        let updates = (self.size * self.seeds.len()) as f64;
        for sweep in 0..self.chain.temperatures.len() {
            trials.mean = half_as_real(self.chain.temperatures.at(sweep));
            let has_chances = V::HAS_LOOK_UP && self.has_byte_fields;
            match has_chances.then(|| Chances::new(trials.mean)).flatten() {
                Some(chances) => trials.sweep_by_chances::<V>(chances),
                None => {
                    let mean = f64::from(trials.mean) / (1_u64 << self.unit_digits) as f64;
                    trials.sweep_by_bounds::<V>(Bounds::new(mean));
                }
            }
            if trials.doubts as f64 > self.most_doubts * (updates * (sweep + 1) as f64 + 1e4) {
                return None;
            }
        }
        let state = |trial| {
            State::from_ups(
                trials
                    .spins
                    .downs
                    .iter()
                    .map(|line| line.0[byte_of(trial)] == 0),
            )
        };
        Some((0..self.seeds.len()).map(state).collect())
    }
}

impl<'a, F: Fields> Batch<'a, F> {
    #[inline(always)]
    fn start<V: Vector>(&self) -> RunningBatch<'a, F> {
        let (mut downs, mut draws) = (
            vec![Block([0; 64]); self.size],
            Draws::new(self.seeds.len()),
        );
        for (trial, seed) in self.seeds.iter().enumerate() {
            let (random, spins) = self.chain.start::<V>(seed, self.size);
            draws.adopt(trial, &random);
            for (line, spin) in downs.iter_mut().zip(spins.iter()) {
                line.0[byte_of(trial)] = spin >> 7;
            }
        }
        RunningBatch {
            fields: self.fields,
            spins: self.fields.spins::<V>(downs),
            draws,
            present: (0..self.seeds.len()).map(|trial| 1 << byte_of(trial)).sum(),
            mean: 0.0,
            doubts: 0,
        }
    }
}

impl<F: Fields> RunningBatch<'_, F> {
    #[inline(always)]
    fn sweep_by_chances<V: Vector>(&mut self, chances: Chances) {
        V::outlined(
            #[inline(always)]
            move || {
                let size = self.spins.downs.len();
                for first in (0..size).step_by(CHUNK) {
                    self.draws.draw::<V>(size - first, chances);
                    for i in first..size.min(first + CHUNK) {
                        let (down, fields) = (
                            V::load(&self.spins.downs[i].0),
                            self.fields.bytes(i, &self.spins),
                        );
                        self.apply(i, down, chances.decide(down, fields, self.draws.short(i)));
                    }
                }
            },
        )
    }

    #[inline(always)]
    fn sweep_by_bounds<V: Vector>(&mut self, bounds: Bounds) {
        V::outlined(
            #[inline(always)]
            move || {
                let size = self.spins.downs.len();
                for first in (0..size).step_by(CHUNK) {
                    self.draws.draw::<V>(size - first, bounds);
                    for i in first..size.min(first + CHUNK) {
                        let (down, fields) = (
                            V::load(&self.spins.downs[i].0),
                            self.fields.estimate(i, &self.spins),
                        );
                        self.apply(i, down, bounds.decide(down, fields, self.draws.short(i)));
                    }
                }
            },
        )
    }

    #[inline(always)]
    fn apply<V: Vector>(&mut self, i: usize, down: V, Verdict { flips, doubts }: Verdict<V>) {
        down.xor(flips).store(&mut self.spins.downs[i].0);
        F::note_flips(i, flips, &mut self.spins);
        let doubts = V::splat(0_i8).greater::<i8>(doubts) & self.present;
        if doubts != 0 {
            self.settle::<V>(i, doubts);
        }
    }

    /// Flips spin `i` in those of the `doubts` where its exact field and limit say so.
    #[inline(always)]
    fn settle<V: Vector>(&mut self, i: usize, doubts: u64) {
        V::outlined(
            #[inline(always)]
            move || {
                let mut flips = 0;
                for byte in set_bits(doubts) {
                    let field = self.fields.exact(i, &self.spins, byte);
                    let cost = field * i64::from(self.spins.downs[i].0[byte] | 1);
                    let limit = self.draws.exact_limit::<V>(i, trial_of(byte), self.mean);
                    flips |= u64::from(cost <= limit) << byte;
                    self.doubts += 1;
                }
                let (flips, down) = (V::spread(flips), &mut self.spins.downs[i].0);
                V::load(down).xor(flips).store(down);
                F::note_flips(i, flips, &mut self.spins);
            },
        )
    }
}
