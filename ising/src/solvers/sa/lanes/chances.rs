//! Decides flips for fields that fit a byte, from a table of each cost's chance.
//!
//! This needs no logarithm. A draw's first 15 bits are compared with those of the chance, and only
//! a draw that equals them is in doubt.

use super::draws::Shorten;
use super::{Halves, Verdict, join_bytes};
use crate::kernel::Vector;

/// Above this `T / 2`, costs beyond the table would be paid too often.
const LARGEST_MEAN: f32 = 2.0;
/// The last entry stands for every higher cost too, so a flip that it allows is in doubt.
const IS_LAST: [u8; 16] = (0xff_u128 << 120).to_le_bytes();

#[derive(Clone, Copy)]
pub(super) struct Chances {
    /// The low and the high byte of `⌊2¹⁵ exp(-cost / mean)⌋`, by cost.
    bytes: [[u8; 16]; 2],
}

impl Shorten for Chances {
    #[inline(always)]
    fn keep<V: Vector, const HIGH: bool>(draws: V) -> V {
        draws.shift_right::<i32>(if HIGH { 1 } else { 17 })
    }
}

impl Chances {
    /// `mean` is `T / 2`. `None` if that is too high, or if a chance is so near a multiple of 2⁻¹⁵
    /// that the rounding of a single trial's logarithm could put it on the other side.
    pub fn new(mean: f32) -> Option<Self> {
        if mean > LARGEST_MEAN {
            return None;
        }
        let (mut chances, mut chance) = ([0x7fff_u16; 16], 32_768.0);
        let ratio = libm::exp(-1.0 / f64::from(mean));
        for (cost, rounded) in chances.iter_mut().enumerate().skip(1) {
            chance *= ratio;
            let doubt = chance * 3e-7 * (1.0 + (cost as f64 / f64::from(mean)).min(100.0)) + 1e-4;
            if (chance - doubt) as u16 != (chance + doubt) as u16 {
                return None;
            }
            *rounded = chance as u16;
        }
        let bytes = [0, 1].map(|byte| chances.map(|chance| chance.to_le_bytes()[byte]));
        Some(Self { bytes })
    }

    /// For a spin that is `down` in some trials, with exact `fields` in bytes.
    #[inline(always)]
    pub fn decide<V: Vector>(&self, down: V, fields: V, draws: Halves<V>) -> Verdict<V> {
        let cost = fields.xor(down).sub::<i8>(down);
        let cost = cost
            .larger::<i8>(V::splat(0_i8))
            .smaller::<i8>(V::splat(15_i8));
        let (low, high) = (cost.look_up(&self.bytes[0]), cost.look_up(&self.bytes[1]));
        let even = join_bytes([low, high.shift_left::<i16>(8)]);
        let odd = join_bytes([low.shift_right::<i16>(8), high]);
        let below = join_bytes([
            even.ones_if_greater::<i16>(draws[0]),
            odd.ones_if_greater::<i16>(draws[1]),
        ]);
        let above = join_bytes([
            draws[0].ones_if_greater::<i16>(even),
            draws[1].ones_if_greater::<i16>(odd),
        ]);
        let flips = below.xor(below.and(cost.look_up(&IS_LAST)));
        Verdict {
            flips,
            doubts: flips.or(above).xor(V::splat(-1_i8)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::draws::gather;
    use super::*;
    use crate::kernel::{Isa, VectorKernel, minus_log};

    struct BesideEachChance;

    impl VectorKernel for BesideEachChance {
        type Output = usize;

        fn run<V: Vector>(self) -> usize {
            let mut sure = 0;
            for mean in (0..=1000).map(|step| step as f32 / 500.0) {
                let Some(chances) = Chances::new(mean) else {
                    continue;
                };
                for cost in -1..18_i8 {
                    let chance = (-f64::from(cost) / f64::from(mean)).exp().min(1.0);
                    let first = ((chance * 32_768.0) as u32).min(32_767) << 17;
                    for bits in [first.saturating_sub(1), first.saturating_add(1 << 17)] {
                        let draws = gather(chances, [V::splat(bits as i32); 4]);
                        let verdict = chances.decide(V::splat(0_i8), V::splat(cost), draws);
                        let limit = minus_log(V::splat(bits as i32)).lanes::<f32, 16>()[0] * mean;
                        if verdict.doubts.lanes::<i8, 64>() == [0; 64] {
                            let flips = -i8::from(cost <= limit as i8);
                            assert_eq!(
                                verdict.flips.lanes::<i8, 64>(),
                                [flips; 64],
                                "{mean} {cost}"
                            );
                            sure += 1;
                        }
                    }
                }
            }
            sure
        }
    }

    #[test]
    fn the_draws_nearest_to_each_chance_are_decided_as_a_single_trial_decides_them() {
        for isa in Isa::available() {
            assert!(isa.run_vectors(BesideEachChance) > 20_000);
        }
    }
}
