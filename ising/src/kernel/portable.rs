//! [`Vector`] as four registers of whatever the compilation target guarantees:
//! SSE2 on x86-64, NEON on AArch64.

use wide::bytemuck::cast;
use wide::{f32x4, i8x16, i16x8, i32x4, i64x2, u16x8, u32x4, u64x2};

use super::vector::per_line;
use super::{Int, Vector};

#[derive(Clone, Copy)]
pub(super) struct Portable([u64x2; 4]);

const SPREAD: [u64; 256] = {
    let (mut table, mut at) = ([0; 256], 0);
    while at < 256 * 8 {
        let (byte, bit) = (at / 8, at % 8);
        table[byte] |= (255 * (byte as u64 >> bit & 1)) << (8 * bit);
        at += 1;
    }
    table
};

/// A line from an expression for register `$quarter`.
macro_rules! quarters {
    (|$quarter:ident| $register:expr) => {
        Portable([
            {
                let $quarter = 0;
                cast($register)
            },
            {
                let $quarter = 1;
                cast($register)
            },
            {
                let $quarter = 2;
                cast($register)
            },
            {
                let $quarter = 3;
                cast($register)
            },
        ])
    };
}

/// `$result`, with `$lanes` standing for the register of integers of the size of `$lane`.
macro_rules! by_size {
    ($lane:ty, $lanes:ident => $result:expr) => {
        match size_of::<$lane>() {
            1 => {
                type $lanes = i8x16;
                $result
            }
            2 => {
                type $lanes = i16x8;
                $result
            }
            4 => {
                type $lanes = i32x4;
                $result
            }
            _ => {
                type $lanes = i64x2;
                $result
            }
        }
    };
}

macro_rules! binary {
    ($($name:ident: $lanes:ty => |$a:ident, $b:ident| $result:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            quarters!(|q| {
                let ($a, $b): ($lanes, $lanes) = (cast(self.0[q]), cast(other.0[q]));
                $result
            })
        }
    )*};
}

const LOW_HALF: u64x2 = u64x2::splat(0xffff_ffff);

impl Vector for Portable {
    const SUMS: usize = 2;
    const HAS_LOOK_UP: bool = false;

    #[inline(never)]
    fn outlined<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    binary! {
        xor: u64x2 => |a, b| a ^ b;
        and: u64x2 => |a, b| a & b;
        or: u64x2 => |a, b| a | b;
        multiply_halves: u64x2 => |a, b| (a & LOW_HALF) * (b & LOW_HALF);
        multiply_high: i16x8 => |a, b| i16x8::mul_keep_high(a, b);
        real_add: f32x4 => |a, b| a + b;
        real_sub: f32x4 => |a, b| a - b;
        real_mul: f32x4 => |a, b| a * b;
        real_div: f32x4 => |a, b| a / b;
        real_min: f32x4 => |a, b| a.fast_min(b);
    }

    #[inline(always)]
    fn splat<T: Int>(value: T) -> Self {
        by_size!(T, Lanes => Self([cast(Lanes::splat(value.cast())); 4]))
    }

    #[inline(always)]
    fn widen<S: Int, T: Int>(narrow: &[S]) -> Self {
        if size_of::<S>() == size_of::<T>() {
            return Self::load(narrow);
        }
        let narrow = &narrow[..per_line::<T>()];
        quarters!(|q| {
            let part = &narrow[q * narrow.len() / 4..][..narrow.len() / 4];
            let mut word = 0_u64;
            // SAFETY: a quarter of a line of at most half the width is at most eight bytes.
            unsafe {
                part.as_ptr()
                    .cast::<u8>()
                    .copy_to_nonoverlapping((&raw mut word).cast(), size_of_val(part))
            };
            sign_extend::<S, T>(u64x2::from_array([word, 0]))
        })
    }

    #[inline(always)]
    fn narrow(self) -> [i16; 16] {
        let [a, b, c, d] = self.0;
        cast([
            i16x8::from_i32x8_saturate(cast([a, b])),
            i16x8::from_i32x8_saturate(cast([c, d])),
        ])
    }

    #[inline(always)]
    fn spread(bits: u64) -> Self {
        let word = |byte: usize| SPREAD[usize::from(bits.to_le_bytes()[byte])];
        quarters!(|q| u64x2::from_array([word(2 * q), word(2 * q + 1)]))
    }

    #[inline(always)]
    fn greater<T: Int>(self, other: Self) -> u64 {
        let mut bits = 0;
        for q in 0..4 {
            let part = by_size!(T, Lanes => cast::<_, Lanes>(self.0[q]).simd_gt(cast::<_, Lanes>(other.0[q])).to_bitmask());
            bits |= u64::from(part) << (q * per_line::<T>() / 4);
        }
        bits
    }

    #[inline(always)]
    fn add<T: Int>(self, other: Self) -> Self {
        by_size!(T, Lanes => quarters!(|q| cast::<_, Lanes>(self.0[q]) + cast::<_, Lanes>(other.0[q])))
    }

    #[inline(always)]
    fn sub<T: Int>(self, other: Self) -> Self {
        by_size!(T, Lanes => quarters!(|q| cast::<_, Lanes>(self.0[q]) - cast::<_, Lanes>(other.0[q])))
    }

    #[inline(always)]
    fn shift_left<T: Int>(self, by: i32) -> Self {
        match size_of::<T>() {
            2 => quarters!(|q| cast::<_, u16x8>(self.0[q]) << by),
            4 => quarters!(|q| cast::<_, u32x4>(self.0[q]) << by),
            _ => quarters!(|q| self.0[q] << by),
        }
    }

    #[inline(always)]
    fn shift_right<T: Int>(self, by: i32) -> Self {
        match size_of::<T>() {
            2 => quarters!(|q| cast::<_, u16x8>(self.0[q]) >> by),
            4 => quarters!(|q| cast::<_, u32x4>(self.0[q]) >> by),
            _ => quarters!(|q| self.0[q] >> by),
        }
    }

    #[inline(always)]
    fn larger<T: Int>(self, other: Self) -> Self {
        by_size!(T, Lanes => quarters!(|q| cast::<_, Lanes>(self.0[q]).max(cast::<_, Lanes>(other.0[q]))))
    }

    #[inline(always)]
    fn smaller<T: Int>(self, other: Self) -> Self {
        by_size!(T, Lanes => quarters!(|q| cast::<_, Lanes>(self.0[q]).min(cast::<_, Lanes>(other.0[q]))))
    }

    #[inline(always)]
    fn ones_if_greater<T: Int>(self, other: Self) -> Self {
        by_size!(T, Lanes => quarters!(|q| cast::<_, Lanes>(self.0[q]).simd_gt(cast::<_, Lanes>(other.0[q]))))
    }

    #[inline(always)]
    fn look_up(self, table: &[u8; 16]) -> Self {
        Self::load(
            &self
                .lanes::<u8, 64>()
                .map(|byte| table[usize::from(byte) % 16]),
        )
    }

    #[inline(always)]
    fn byte_sums(self) -> Self {
        let even = u64x2::splat(0x00ff_00ff_00ff_00ff);
        quarters!(|q| {
            let pairs: u64x2 = (self.0[q] & even) + ((self.0[q] >> 8) & even);
            let fours: u64x2 = pairs + (pairs >> 16);
            (fours + (fours >> 32)) & u64x2::splat(0xffff)
        })
    }

    #[inline(always)]
    fn to_real(self) -> Self {
        quarters!(|q| f32x4::from_i32x4(cast(self.0[q])))
    }

    #[inline(always)]
    fn to_whole(self) -> Self {
        quarters!(|q| cast::<_, f32x4>(self.0[q]).fast_trunc_int())
    }
}

/// Doubles the width of the low lanes, from `S` up to `T`, by interleaving them with their signs.
#[inline(always)]
fn sign_extend<S, T>(mut register: u64x2) -> u64x2 {
    macro_rules! double {
        ($($size:literal: $lanes:ty),*) => {$(
            if size_of::<S>() <= $size && $size < size_of::<T>() {
                let lanes: $lanes = cast(register);
                register = cast(lanes.interleave_low(<$lanes>::ZERO.simd_gt(lanes)));
            }
        )*};
    }
    double!(1: i8x16, 2: i16x8, 4: i32x4);
    register
}
