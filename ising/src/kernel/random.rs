//! Random numbers for kernels: Blackman and Vigna's xoshiro256++, seeded by ChaCha.

use rand_chacha::rand_core::Rng;

use super::{Int, Padded, Vector};
use crate::TrialSeed;

// A word's low half is drawn before its high half, so the streams assume this.
const _: () = assert!(cfg!(target_endian = "little"));

/// Eight generators side by side, on every instruction set.
#[derive(Clone)]
pub(crate) struct Random<V>([V; 4]);

impl<V: Vector> Random<V> {
    #[inline(always)]
    pub fn new(seed: &TrialSeed) -> Self {
        let mut stream = seed.stream();
        let mut bytes = [0_u8; 256];
        stream.fill_bytes(&mut bytes);
        Self([
            V::load(&bytes),
            V::load(&bytes[64..]),
            V::load(&bytes[128..]),
            V::load(&bytes[192..]),
        ])
    }

    /// Generators in a given state: `words[w][g]` is word `w` of generator `g`.
    #[inline(always)]
    pub fn from_words(words: &[[u64; 8]; 4]) -> Self {
        Self([
            V::load(&words[0]),
            V::load(&words[1]),
            V::load(&words[2]),
            V::load(&words[3]),
        ])
    }

    /// The inverse of [`Random::from_words`].
    #[inline(always)]
    pub fn save(&self, words: &mut [[u64; 8]; 4]) {
        for (line, words) in self.0.iter().zip(words) {
            line.store(words);
        }
    }

    /// Runs a loop of draws on a copy of the state, which then stays in registers.
    #[inline(always)]
    pub fn draw_many(&mut self, draws: impl FnOnce(&mut Self)) {
        V::outlined(
            #[inline(always)]
            move || {
                let mut local = self.clone();
                draws(&mut local);
                *self = local;
            },
        );
    }

    /// More generators, seeded from these.
    #[inline(always)]
    pub fn split(&mut self) -> Self {
        Self([self.line(), self.line(), self.line(), self.line()])
    }

    /// 512 random bits.
    #[inline(always)]
    pub fn line(&mut self) -> V {
        let [a, b, c, d] = self.0;
        let output = a.add::<i64>(d).rotate_words(23).add::<i64>(a);
        let (c, d) = (c.xor(a), d.xor(b));
        self.0 = [
            a.xor(d),
            b.xor(c),
            c.xor(b.shift_left::<i64>(17)),
            d.rotate_words(45),
        ];
        output
    }

    /// Sixteen draws of `-ln U`, which are exponential with mean 1.
    #[inline(always)]
    pub fn exponentials(&mut self) -> V {
        minus_log(self.line())
    }

    /// Fills `limits` with `⌊mean × -ln U⌋`.
    #[inline(always)]
    pub fn fill_limits<F: Int>(&mut self, mean: f32, limits: &mut Padded<F>) {
        self.draw_many(
            #[inline(always)]
            move |random| {
                for group in limits.groups_mut() {
                    let reals = random
                        .exponentials()
                        .real_mul(V::real(mean))
                        .real_min(V::real(F::LARGEST_REAL));
                    match size_of::<F>() {
                        2 => *group = reals.to_whole().narrow().map(Int::cast),
                        4 => reals.to_whole().store(group),
                        _ => *group = reals.lanes().map(F::from_real),
                    }
                }
            },
        );
    }

    /// Fills `limits` with `⌊scale × ln((1 - U) / U)⌋`, which is as often negative as not.
    #[inline(always)]
    pub fn fill_logistic_limits<F: Int>(&mut self, scale: f32, limits: &mut Padded<F>) {
        self.draw_many(
            #[inline(always)]
            move |random| {
                for group in limits.groups_mut() {
                    let bits = random.line();
                    let logistic = minus_log(bits).real_sub(minus_log(bits.xor(V::splat(-1_i32))));
                    let reals: [f32; 16] = logistic.real_mul(V::real(scale)).lanes();
                    for (limit, real) in group.iter_mut().zip(reals) {
                        *limit = F::floor_of(real);
                    }
                }
            },
        );
    }

    #[inline(always)]
    pub fn fill_exponential(&mut self, numbers: &mut Padded<f32>) {
        self.draw_many(
            #[inline(always)]
            move |random| {
                for group in numbers.groups_mut() {
                    random.exponentials().store(group);
                }
            },
        );
    }

    /// Uniform on [0, 1), in steps of 2⁻²⁴.
    #[inline(always)]
    pub fn fill_uniform(&mut self, numbers: &mut Padded<f32>) {
        self.draw_many(
            #[inline(always)]
            move |random| {
                let step = V::real(1.0 / (1 << 24) as f32);
                for group in numbers.groups_mut() {
                    random
                        .line()
                        .shift_right::<i32>(8)
                        .to_real()
                        .real_mul(step)
                        .store(group);
                }
            },
        );
    }

    /// Uniform in ±0.1.
    #[inline(always)]
    pub fn near_zero(&mut self, size: usize) -> Padded<f32> {
        let mut uniform = Padded::zeros(size);
        self.fill_uniform(&mut uniform);
        Padded::from_fn(size, |i| 0.2 * (uniform[i] - 0.5))
    }

    /// Uniform on `0..2³¹`.
    #[inline(always)]
    pub fn fill_31_bits(&mut self, numbers: &mut Padded<u32>) {
        self.draw_many(
            #[inline(always)]
            move |random| {
                for group in numbers.groups_mut() {
                    random.line().shift_right::<i32>(1).store(group);
                }
            },
        );
    }

    /// Independent spins of ±1.
    #[inline(always)]
    pub fn spins(&mut self, size: usize) -> Padded<i8> {
        let mut spins = Padded::zeros(size);
        for blocks in spins.blocks_mut().chunks_mut(8) {
            for (block, word) in blocks.iter_mut().zip(self.line().lanes::<u64, 8>()) {
                V::spread(word).or(V::splat(1_i8)).store(&mut block.0);
            }
        }
        spins.whole_mut()[size..].fill(0);
        spins
    }

    /// A generator of single numbers, for draws that depend on one another.
    #[inline(always)]
    pub fn picker(&mut self) -> Picker {
        let [a, b, c, d, ..] = self.line().lanes::<u64, 8>();
        Picker([a, b, c, d])
    }
}

/// `-ln U` for `U` in (0, 1] made of each lane's top 31 bits, to the precision of an `f32`.
#[inline(always)]
pub(crate) fn minus_log<V: Vector>(bits: V) -> V {
    const ROOT_HALF: i32 = std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32;
    // Split 2³¹ U into 2^exponent × m, with m between √½ and √2.
    let raw = bits.shift_right::<i32>(1).or(V::splat(1_i32)).to_real();
    let exponent = raw.sub::<i32>(V::splat(ROOT_HALF)).shift_right::<i32>(23);
    let m = raw.sub::<i32>(exponent.shift_left::<i32>(23));
    // ln m = 2 artanh z; with |z| < 0.18, four terms of the series are enough.
    let z = m.real_sub(V::real(1.0)).real_div(m.real_add(V::real(1.0)));
    let (square, mut series) = (z.real_mul(z), V::real(2.0 / 7.0));
    for coefficient in [2.0 / 5.0, 2.0 / 3.0, 2.0] {
        series = series.real_mul(square).real_add(V::real(coefficient));
    }
    let halvings = V::splat(31_i32).sub::<i32>(exponent).to_real();
    halvings
        .real_mul(V::real(std::f32::consts::LN_2))
        .real_sub(z.real_mul(series))
}

/// One generator.
pub(crate) struct Picker(pub [u64; 4]);

impl Picker {
    /// Undoes one [`Picker::word`].
    #[inline(always)]
    pub fn step_back(&mut self) {
        let [a, b, c, d] = self.0;
        let (mixed, d) = (b ^ c, d.rotate_right(45));
        let (a, earlier_b) = (a ^ d, mixed ^ mixed << 17 ^ mixed << 34 ^ mixed << 51);
        self.0 = [a, earlier_b, b ^ earlier_b ^ a, d ^ earlier_b];
    }

    #[inline(always)]
    pub fn word(&mut self) -> u64 {
        let [a, b, c, d] = self.0;
        let output = a.wrapping_add(d).rotate_left(23).wrapping_add(a);
        let (c, d) = (c ^ a, d ^ b);
        self.0 = [a ^ d, b ^ c, c ^ (b << 17), d.rotate_left(45)];
        output
    }

    /// Uniform on `0..bound`, to within `bound / 2⁶⁴`.
    #[inline(always)]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.word()) * bound as u128) >> 64) as usize
    }

    /// From `least` to `most`, with a uniform logarithm.
    pub fn between(&mut self, least: f64, most: f64) -> f64 {
        least * libm::pow(most / least, self.uniform())
    }

    /// Uniform on [0, 1).
    #[inline(always)]
    pub fn uniform(&mut self) -> f64 {
        (self.word() >> 11) as f64 / (1_u64 << 53) as f64
    }

    #[inline(always)]
    pub fn coin(&mut self) -> bool {
        self.word() >> 63 == 1
    }
}

#[cfg(test)]
mod tests {
    use super::super::portable::Portable;
    use super::*;

    #[test]
    fn the_generators_are_xoshiro256_plus_plus() {
        // The output of the authors' C code from the state 1, 2, 3, 4.
        let expected = [
            41943041,
            58720359,
            3588806011781223,
            3591011842654386,
            9228616714210784205,
        ];
        let mut lanes = Random([1_i64, 2, 3, 4].map(Portable::splat));
        let mut picker = Picker([1, 2, 3, 4]);
        for word in expected {
            assert_eq!(lanes.line().lanes::<u64, 8>(), [word; 8]);
            assert_eq!(picker.word(), word);
        }
        expected.iter().for_each(|_| picker.step_back());
        assert_eq!(picker.0, [1, 2, 3, 4]);
    }

    #[test]
    fn the_logarithm_is_accurate_and_never_negative() {
        let ends = (0..5000).flat_map(|k| [k, u32::MAX - k]);
        for bits in (0..=u32::MAX).step_by(10_007).chain(ends) {
            let exact = -(f64::from(bits >> 1 | 1) / 2f64.powi(31)).ln();
            let ours = f64::from(minus_log(Portable::splat(bits as i32)).lanes::<f32, 16>()[0]);
            assert!(
                ours >= 0.0 && (ours - exact).abs() < 2e-7 * (1.0 + exact),
                "{bits}"
            );
        }
    }
}
