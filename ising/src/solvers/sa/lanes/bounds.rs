//! Decides flips for any 16-bit fields, from a rough logarithm of each draw.
//!
//! The logarithm gives two whole numbers that the true limit lies between. They are nearly always
//! equal, or too far from the flip's cost for their difference to matter.

use std::f64::consts::LN_2;

use super::draws::Shorten;
use super::{Halves, Verdict, join_bytes};
use crate::kernel::Vector;

/// The largest `T / 2` that [`Bounds`] takes. The limits then fit 15 bits.
pub(super) const LARGEST_MEAN: f64 = 700.0;
/// The most by which a rough logarithm is wrong.
const LOG_ERROR: f64 = 11.0;
/// `0.3466 × 1024`
const BEND: i16 = 355;

#[derive(Clone, Copy)]
pub(super) struct Bounds {
    /// Turns a logarithm into a limit.
    factor: i16,
    /// The binary digits that the product keeps after the point.
    digits: i32,
    margin: i16,
    /// [`BEND`], hidden from the compiler, which would multiply by a small constant in 32 bits.
    bend: i16,
}

impl Shorten for Bounds {
    /// Six bits of exponent and ten of mantissa of `2³¹ U`, as `minus_log` has that number.
    #[inline(always)]
    fn keep<V: Vector, const HIGH: bool>(draws: V) -> V {
        let real = draws.shift_right::<i32>(1).or(V::splat(1_i32)).to_real();
        if HIGH {
            real.shift_left::<i32>(3)
        } else {
            real.shift_right::<i32>(13)
        }
    }

    /// About `-1024 log₂ U`. The bits of a real number are nearly its logarithm: with `m` the
    /// mantissa's fraction, they fall short by about `0.3466 m (1 - m)`.
    #[inline(always)]
    fn finish<V: Vector>(self, kept: V) -> V {
        const BITS_OF_ONE: i16 = ((127 + 31) << 10) as i16;
        // The extra half makes the low ten bits `½ - m`, as a signed number.
        let rough = V::splat(BITS_OF_ONE + 512).sub::<i16>(kept);
        let from_middle = rough.shift_left::<i16>(6);
        let bend = from_middle
            .multiply_high(V::splat(self.bend))
            .multiply_high(from_middle);
        rough.add::<i16>(bend).sub::<i16>(V::splat(512 + BEND / 4))
    }
}

impl Bounds {
    /// `mean` is `T / 2` in the fields' unit, and at most [`LARGEST_MEAN`].
    pub fn new(mean: f64) -> Self {
        let scaled = |digits: i32| mean * f64::from(1 << digits);
        let digits = (0..15)
            .rfind(|&digits| scaled(digits) <= LARGEST_MEAN)
            .unwrap_or(0);
        let factor = scaled(digits) * LN_2 * 64.0;
        Self {
            factor: factor as i16,
            digits,
            // The factor, the product and this margin are each rounded down.
            margin: (LOG_ERROR * factor / 65_536.0 + 2.5) as i16,
            bend: std::hint::black_box(BEND),
        }
    }

    /// The least and the most that each limit can be.
    #[inline(always)]
    fn limits<V: Vector>(self, logs: V) -> [V; 2] {
        let (limit, margin) = (
            logs.multiply_high(V::splat(self.factor)),
            V::splat(self.margin),
        );
        let least = limit.sub::<i16>(margin).larger::<i16>(V::splat(0_i16));
        [
            least.shift_right::<i16>(self.digits),
            limit.add::<i16>(margin).shift_right::<i16>(self.digits),
        ]
    }

    /// For a spin that is `down` in some trials, and whose `fields` may be wrong by `error`.
    #[inline(always)]
    pub fn decide<V: Vector>(
        self,
        down: V,
        (fields, error): (Halves<V>, i16),
        logs: Halves<V>,
    ) -> Verdict<V> {
        let (zero, error) = (V::splat(0_i8), V::splat(error));
        let signs = [
            zero.ones_if_greater::<i16>(down.shift_left::<i16>(8)),
            zero.ones_if_greater::<i16>(down),
        ];
        let (mut may_stay, mut stays) = ([zero; 2], [zero; 2]);
        for half in 0..2 {
            let cost = fields[half].xor(signs[half]).sub::<i16>(signs[half]);
            let [least, most] = self.limits(logs[half]);
            may_stay[half] = cost.add::<i16>(error).ones_if_greater::<i16>(least);
            stays[half] = cost.sub::<i16>(error).ones_if_greater::<i16>(most);
        }
        let may_stay = join_bytes(may_stay);
        Verdict {
            flips: may_stay.xor(V::splat(-1_i8)),
            doubts: may_stay.xor(join_bytes(stays)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::draws::gather;
    use super::*;
    use crate::kernel::{Isa, VectorKernel, minus_log};

    struct EveryLeadingPart;

    impl VectorKernel for EveryLeadingPart {
        type Output = ();

        fn run<V: Vector>(self) {
            // The first and the last draw that has each exponent and ten bits of mantissa.
            let firsts = (0..22).flat_map(|shift| (1024..2048_u32).map(move |top| top << shift));
            let ends = firsts
                .flat_map(|bits| [bits - 1, bits])
                .chain(0..1024)
                .chain([u32::MAX]);
            for bits in ends {
                let draws = V::splat(bits as i32);
                let logs = gather(Bounds::new(0.0), [draws; 4])[0];
                let exact = minus_log(draws).lanes::<f32, 16>()[0];
                let error =
                    f64::from(logs.lanes::<i16, 32>()[0]) - f64::from(exact) * 1024.0 / LN_2;
                assert!(error.abs() < LOG_ERROR, "{bits}: {error}");
                for mean in [0.0, 1e-3, 0.7, 351.0, 700.0] {
                    let limits = Bounds::new(f64::from(mean)).limits(logs);
                    let [least, most] = limits.map(|limit| limit.lanes::<i16, 32>()[0]);
                    assert!(
                        (least..=most).contains(&((exact * mean) as i16)),
                        "{bits} {mean}"
                    );
                }
            }
        }
    }

    #[test]
    fn the_true_limit_is_always_within_its_bounds() {
        for isa in Isa::available() {
            isa.run_vectors(EveryLeadingPart);
        }
    }
}
