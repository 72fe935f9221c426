//! The random numbers of 64 trials at once.
//!
//! A trial has eight generators, and generator `g` serves spins `2g` and `2g + 1` of every sixteen.
//! Here one line holds the same generator of eight trials, so each trial draws just what it would
//! draw alone.

use super::{Halves, WIDTH};
use crate::kernel::{Padded, Picker, Random, Vector, minus_log};

/// The spins whose numbers are drawn at a time. Their draws stay in the nearest cache.
pub(super) const CHUNK: usize = 64;
const GROUPS: usize = CHUNK / 16;

pub(super) struct Draws {
    /// How many halves have trials.
    halves: usize,
    /// By generator and line: four words for each of the line's eight trials.
    generators: Padded<u64>,
    /// The groups of sixteen spins in the last chunk.
    groups: usize,
    /// By spin of the chunk and half: each trial's draw, shortened to 16 bits.
    short: Padded<i16>,
}

/// The line of generators that a trial is in, and its position there.
fn line_and_position(trial: usize) -> (usize, usize) {
    (trial / 32 * 4 + trial % 4, trial % 32 / 4)
}

impl Draws {
    pub fn new(trials: usize) -> Self {
        Self {
            halves: trials.div_ceil(32),
            generators: Padded::zeros(8 * 4 * WIDTH),
            groups: 0,
            short: Padded::zeros(CHUNK * WIDTH),
        }
    }

    /// Takes over the generators of one trial.
    #[inline(always)]
    pub fn adopt<V: Vector>(&mut self, trial: usize, random: &Random<V>) {
        let (mut words, (line, position)) = ([[0; 8]; 4], line_and_position(trial));
        random.save(&mut words);
        for (word, generators) in words.iter().enumerate() {
            for (generator, &value) in generators.iter().enumerate() {
                self.generators[((generator * 8 + line) * 4 + word) * 8 + position] = value;
            }
        }
    }

    /// Draws for the next `spins`, which are at most a [`CHUNK`].
    #[inline(always)]
    pub fn draw<V: Vector>(&mut self, spins: usize, shorten: impl Shorten) {
        // A loop of known length is much faster, and every chunk but the last has one.
        V::outlined(
            #[inline(always)]
            move || match spins.div_ceil(16) {
                GROUPS.. => self.draw_groups::<V>(GROUPS, shorten),
                groups => self.draw_groups::<V>(groups, shorten),
            },
        )
    }

    #[inline(always)]
    fn draw_groups<V: Vector>(&mut self, groups: usize, shorten: impl Shorten) {
        let states = &mut self
            .generators
            .as_chunks_mut::<8>()
            .0
            .as_chunks_mut::<4>()
            .0[..64];
        self.groups = groups;
        let short = &mut self.short.as_chunks_mut::<32>().0[..2 * CHUNK];
        for generator in 0..8 {
            for half in 0..self.halves.min(2) {
                let mut outputs = [[V::splat(0_i8); 4]; GROUPS];
                for (line, state) in states[generator * 8 + half * 4..][..4]
                    .iter_mut()
                    .enumerate()
                {
                    let mut random = Random::<V>::from_words(state);
                    for lines in &mut outputs[..groups] {
                        lines[line] = random.line();
                    }
                    random.save(state);
                }
                for (&lines, spins) in outputs[..groups].iter().zip(short.chunks_mut(2 * 16)) {
                    let [even, odd] = gather(shorten, lines);
                    even.store(&mut spins[4 * generator + half]);
                    odd.store(&mut spins[4 * generator + 2 + half]);
                }
            }
        }
    }

    /// Every trial's shortened draw for a spin of the last chunk.
    #[inline(always)]
    pub fn short<V: Vector>(&self, spin: usize) -> Halves<V> {
        let short = &self.short[spin % CHUNK * WIDTH..][..WIDTH];
        [V::load(short), V::load(&short[32..])]
    }

    /// The limit that one trial would work out alone, for a spin of the last chunk.
    #[inline(always)]
    pub fn exact_limit<V: Vector>(&self, spin: usize, trial: usize, mean: f32) -> i64 {
        let (line, position) = line_and_position(trial);
        let (group, generator) = (spin % CHUNK / 16, spin % 16 / 2);
        // Keeping every draw would crowd the cache, and a generator can be run backwards.
        let word =
            |word: usize| self.generators[((generator * 8 + line) * 4 + word) * 8 + position];
        let mut earlier = Picker([0, 1, 2, 3].map(word));
        (group..self.groups).for_each(|_| earlier.step_back());
        let word = earlier.word();
        let bits = V::splat((word >> (32 * (spin % 2))) as i32);
        (minus_log(bits).lanes::<f32, 16>()[0] * mean) as i64
    }
}

/// A way to shorten a draw to 16 bits.
pub(super) trait Shorten: Copy {
    /// The 16 bits of each 32-bit lane, as its low half or its `HIGH` one. The other half may be
    /// anything.
    fn keep<V: Vector, const HIGH: bool>(draws: V) -> V;

    /// The last step, which works on twice as many draws at a time.
    #[inline(always)]
    fn finish<V: Vector>(self, kept: V) -> V {
        kept
    }
}

/// The shortened draws of four lines of generators: those of the even spin, and of the odd one.
#[inline(always)]
pub(super) fn gather<V: Vector, S: Shorten>(shorten: S, lines: [V; 4]) -> [V; 2] {
    let (low, high) = (V::splat(0xffff_i32), V::splat(-1_i32 << 16));
    let first = S::keep::<V, false>(lines[0])
        .and(low)
        .or(S::keep::<V, true>(lines[1]).and(high));
    let second = S::keep::<V, false>(lines[2])
        .and(low)
        .or(S::keep::<V, true>(lines[3]).and(high));
    let (low, high) = (V::splat(0xffff_ffff_i64), V::splat(-1_i64 << 32));
    [
        shorten.finish(first.and(low).or(second.shift_left::<i64>(32))),
        shorten.finish(first.shift_right::<i64>(32).or(second.and(high))),
    ]
}
