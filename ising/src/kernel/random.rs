//! Random numbers for kernels: Blackman and Vigna's xoshiro256++, seeded by ChaCha.

use rand_chacha::rand_core::Rng;

use super::{Int, Padded};
use crate::TrialSeed;

const LANES: usize = 8;

#[inline(always)]
fn xoshiro([a, b, c, d]: [u64; 4]) -> (u64, [u64; 4]) {
    let output = a.wrapping_add(d).rotate_left(23).wrapping_add(a);
    let (c, d) = (c ^ a, d ^ b);
    (output, [a ^ d, b ^ c, c ^ (b << 17), d.rotate_left(45)])
}

/// Eight generators side by side, on every instruction set.
#[derive(Clone)]
pub(crate) struct Random([[u64; LANES]; 4]);

impl Random {
    pub fn new(seed: &TrialSeed) -> Self {
        let mut stream = seed.stream();
        Self([[0; LANES]; 4].map(|row| row.map(|_| stream.next_u64())))
    }

    #[inline(always)]
    pub fn words(&mut self) -> [u64; LANES] {
        let [a, b, c, d] = &mut self.0;
        let mut words = [0; LANES];
        for k in 0..LANES {
            (words[k], [a[k], b[k], c[k], d[k]]) = xoshiro([a[k], b[k], c[k], d[k]]);
        }
        words
    }

    /// Sixteen uniform 32-bit numbers: each word's low half, then its high half.
    #[inline(always)]
    pub fn halves(&mut self) -> [u32; 16] {
        let mut words = self.words();
        if cfg!(target_endian = "big") {
            words = words.map(|word| word.rotate_left(32));
        }
        // SAFETY: both types are 64 plain bytes.
        unsafe { std::mem::transmute(words) }
    }

    /// Sixteen draws of `-ln U`, which are exponential with mean 1.
    #[inline(always)]
    pub fn exponentials(&mut self) -> [f32; 16] {
        let mut draws = [0.0; 16];
        for (draw, bits) in draws.iter_mut().zip(self.halves()) {
            *draw = minus_log(bits);
        }
        draws
    }

    /// Fills `limits` with `⌊mean × -ln U⌋`.
    #[inline(always)]
    pub fn fill_limits<F: Int>(&mut self, mean: f32, limits: &mut Padded<F>) {
        // A local copy stays in registers through the loop.
        let mut random = self.clone();
        for group in limits.groups_mut() {
            for (limit, draw) in group.iter_mut().zip(random.exponentials()) {
                *limit = F::from_real(mean * draw);
            }
        }
        *self = random;
    }

    #[inline(always)]
    pub fn fill_uniform(&mut self, numbers: &mut Padded<u32>) {
        let mut random = self.clone();
        for group in numbers.groups_mut() {
            *group = random.halves();
        }
        *self = random;
    }

    /// A generator of single numbers, for draws that depend on one another.
    #[inline(always)]
    pub fn picker(&mut self) -> Picker {
        let [a, b, c, d, ..] = self.words();
        Picker([a, b, c, d])
    }
}

/// Uniform on [0, 1), from the top 24 bits.
#[inline(always)]
pub(crate) fn unit_interval(bits: u32) -> f32 {
    (bits >> 8) as i32 as f32 * (1.0 / (1 << 24) as f32)
}

/// `-ln U` for `U` in (0, 1] made of the top 31 bits, to the precision of an `f32`.
#[inline(always)]
fn minus_log(bits: u32) -> f32 {
    const ROOT_HALF: i32 = std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32;
    // Split U into 2^exponent × m, with m between √½ and √2.
    let raw = (((bits >> 1) | 1) as i32 as f32).to_bits() as i32;
    let exponent = raw.wrapping_sub(ROOT_HALF) >> 23;
    let m = f32::from_bits(raw.wrapping_sub(exponent << 23) as u32);
    // ln m = 2 artanh z; with |z| < 0.18, four terms of the series are enough.
    let z = (m - 1.0) / (m + 1.0);
    let square = z * z;
    let log_m = z * (2.0 + square * (2.0 / 3.0 + square * (2.0 / 5.0 + square * (2.0 / 7.0))));
    31_i32.wrapping_sub(exponent) as f32 * std::f32::consts::LN_2 - log_m
}

/// One generator.
pub(crate) struct Picker([u64; 4]);

impl Picker {
    #[inline(always)]
    pub fn word(&mut self) -> u64 {
        let word;
        (word, self.0) = xoshiro(self.0);
        word
    }

    /// Uniform on `0..bound`, to within `bound / 2^64`.
    #[inline(always)]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.word()) * bound as u128) >> 64) as usize
    }

    #[inline(always)]
    pub fn coin(&mut self) -> bool {
        self.word() >> 63 == 1
    }
}

/// The order in which a sweep visits the spins.
pub(crate) struct Order {
    spins: Vec<u32>,
    /// `places[k]` is uniform on `0..=k`.
    places: Padded<u32>,
}

impl Order {
    pub fn new(size: usize) -> Self {
        Self {
            spins: (0..size as u32).collect(),
            places: Padded::zeros(size),
        }
    }

    /// A fresh, exactly uniform permutation (Fisher and Yates, from the inside out).
    #[inline(always)]
    pub fn shuffle(&mut self, random: &mut Random) -> &[u32] {
        let mut local = random.clone();
        for (group, places) in self.places.groups_mut().iter_mut().enumerate() {
            let (first, draws) = (16 * group as u32 + 1, local.halves());
            let mut is_doubtful = false;
            for k in 0..16 {
                let choices = first.wrapping_add(k as u32);
                let product = u64::from(draws[k]) * u64::from(choices);
                places[k] = (product >> 32) as u32;
                is_doubtful |= (product as u32) < choices;
            }
            if is_doubtful {
                redraw_biased(places, first, draws, local.picker());
            }
        }
        *random = local;
        for (k, &place) in self.places.iter().enumerate() {
            // SAFETY: `place ≤ k`, and there are as many places as spins.
            unsafe {
                *self.spins.get_unchecked_mut(k) = *self.spins.get_unchecked(place as usize);
                *self.spins.get_unchecked_mut(place as usize) = k as u32;
            }
        }
        &self.spins
    }
}

/// Lemire's test: the few draws that would make some places likelier are replaced.
#[cold]
fn redraw_biased(places: &mut [u32; 16], first: u32, draws: [u32; 16], mut picker: Picker) {
    for ((place, draw), choices) in places.iter_mut().zip(draws).zip(first..) {
        if draw.wrapping_mul(choices) < choices.wrapping_neg() % choices {
            *place = picker.below(choices as usize) as u32;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_generator_is_xoshiro256_plus_plus() {
        // The output of the authors' C code from the state 1, 2, 3, 4.
        let expected = [
            41943041,
            58720359,
            3588806011781223,
            3591011842654386,
            9228616714210784205,
        ];
        let mut lanes = Random([1, 2, 3, 4].map(|word| [word; LANES]));
        for word in expected {
            assert_eq!(lanes.words(), [word; LANES]);
        }
    }

    #[test]
    fn the_logarithm_is_accurate_and_never_negative() {
        let ends = (0..5000).flat_map(|k| [k, u32::MAX - k]);
        for bits in (0..=u32::MAX).step_by(10_007).chain(ends) {
            let exact = -(f64::from(bits >> 1 | 1) / 2f64.powi(31)).ln();
            let ours = f64::from(minus_log(bits));
            assert!(
                ours >= 0.0 && (ours - exact).abs() < 2e-7 * (1.0 + exact),
                "{bits}"
            );
        }
    }
}
