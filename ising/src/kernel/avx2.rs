//! [`Vector`] on AVX2, as two registers.
//!
//! The type is private and only [`run`] names it, so its methods are only reached once
//! the processor is known to have the instructions. That is the reason for each `unsafe`.

#![allow(clippy::undocumented_unsafe_blocks)]

use std::arch::x86_64::*;

use super::vector::per_line;
use super::{Int, Vector, VectorKernel};

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

/// # Safety
/// [`is_available`] must hold.
pub(super) unsafe fn run<K: VectorKernel>(kernel: K) -> K::Output {
    Avx2::outlined(
        #[inline(always)]
        || kernel.run::<Avx2>(),
    )
}

/// # Safety
/// [`is_available`] must hold.
pub(super) unsafe fn call<T>(work: impl FnOnce() -> T) -> T {
    Avx2::outlined(work)
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
#[inline(never)]
fn with_features<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[inline(always)]
pub(super) fn prefetch<T>(line: &T) {
    unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(line).cast()) }
}

#[derive(Clone, Copy)]
struct Avx2([__m256i; 2]);

/// A line from an expression for register `$half`. A closure would not inherit the features.
macro_rules! halves {
    (|$half:ident| $register:expr) => {
        unsafe {
            Avx2([
                {
                    let $half = 0;
                    $register
                },
                {
                    let $half = 1;
                    $register
                },
            ])
        }
    };
}

macro_rules! whole {
    ($($name:ident $(<$lane:ident>)? => $($size:pat => $instruction:ident),*;)*) => {$(
        #[inline(always)]
        fn $name $(<$lane: Int>)? (self, other: Self) -> Self {
            halves!(|h| match size_of::<($($lane,)?)>() {
                $($size => $instruction(self.0[h], other.0[h])),*
            })
        }
    )*};
}

macro_rules! real {
    ($($name:ident => $instruction:ident;)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            halves!(|h| _mm256_castps_si256($instruction(
                _mm256_castsi256_ps(self.0[h]),
                _mm256_castsi256_ps(other.0[h]),
            )))
        }
    )*};
}

/// Packing works within 128-bit lanes; this permutation restores the order.
const UNPACK: i32 = 0b11_01_10_00;

impl Vector for Avx2 {
    const SUMS: usize = 4;

    #[inline(always)]
    fn outlined<T>(work: impl FnOnce() -> T) -> T {
        unsafe { with_features(work) }
    }

    whole! {
        xor => _ => _mm256_xor_si256;
        and => _ => _mm256_and_si256;
        or => _ => _mm256_or_si256;
        multiply_halves => _ => _mm256_mul_epu32;
        multiply_high => _ => _mm256_mulhi_epi16;
        larger<T> => 1 => _mm256_max_epi8, _ => _mm256_max_epi16;
        smaller<T> => 1 => _mm256_min_epi8, _ => _mm256_min_epi16;
        ones_if_greater<T> => 1 => _mm256_cmpgt_epi8, _ => _mm256_cmpgt_epi16;
        add<T> => 1 => _mm256_add_epi8, 2 => _mm256_add_epi16, 4 => _mm256_add_epi32, _ => _mm256_add_epi64;
        sub<T> => 1 => _mm256_sub_epi8, 2 => _mm256_sub_epi16, 4 => _mm256_sub_epi32, _ => _mm256_sub_epi64;
    }

    real! {
        real_add => _mm256_add_ps;
        real_sub => _mm256_sub_ps;
        real_mul => _mm256_mul_ps;
        real_div => _mm256_div_ps;
        real_min => _mm256_min_ps;
    }

    #[inline(always)]
    fn splat<T: Int>(value: T) -> Self {
        halves!(|_h| match size_of::<T>() {
            1 => _mm256_set1_epi8(value.cast()),
            2 => _mm256_set1_epi16(value.cast()),
            4 => _mm256_set1_epi32(value.cast()),
            _ => _mm256_set1_epi64x(value.cast()),
        })
    }

    #[inline(always)]
    fn widen<S: Int, T: Int>(narrow: &[S]) -> Self {
        let narrow = &narrow[..per_line::<T>()];
        halves!(|h| {
            let start = narrow[h * narrow.len() / 2..].as_ptr();
            match (size_of::<S>(), size_of::<T>()) {
                (1, 2) => _mm256_cvtepi8_epi16(_mm_loadu_si128(start.cast())),
                (1, 4) => _mm256_cvtepi8_epi32(_mm_loadl_epi64(start.cast())),
                (1, 8) => _mm256_cvtepi8_epi64(_mm_loadu_si32(start.cast())),
                (2, 4) => _mm256_cvtepi16_epi32(_mm_loadu_si128(start.cast())),
                (from, to) if from == to => _mm256_loadu_si256(start.cast()),
                _ => unreachable!("no layout has these widths"),
            }
        })
    }

    #[inline(always)]
    fn narrow(self) -> [i16; 16] {
        unsafe {
            let packed = _mm256_packs_epi32(self.0[0], self.0[1]);
            std::mem::transmute(_mm256_permute4x64_epi64::<UNPACK>(packed))
        }
    }

    #[inline(always)]
    fn spread(bits: u64) -> Self {
        const EACH_BYTE: i64 = 0x0101_0101_0101_0101;
        halves!(|h| {
            let [a, b, c, d] = [4 * h, 4 * h + 1, 4 * h + 2, 4 * h + 3];
            let source =
                _mm256_setr_epi64x(a * EACH_BYTE, b * EACH_BYTE, c * EACH_BYTE, d * EACH_BYTE);
            let own_bit = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
            let bytes = _mm256_shuffle_epi8(_mm256_set1_epi64x(bits as i64), source);
            _mm256_cmpeq_epi8(_mm256_and_si256(bytes, own_bit), own_bit)
        })
    }

    #[inline(always)]
    fn greater<T: Int>(self, other: Self) -> u64 {
        let Self([low, high]) = halves!(|h| match size_of::<T>() {
            1 => _mm256_cmpgt_epi8(self.0[h], other.0[h]),
            2 => _mm256_cmpgt_epi16(self.0[h], other.0[h]),
            4 => _mm256_cmpgt_epi32(self.0[h], other.0[h]),
            _ => _mm256_cmpgt_epi64(self.0[h], other.0[h]),
        });
        let (low, high) = unsafe {
            match size_of::<T>() {
                1 => (_mm256_movemask_epi8(low), _mm256_movemask_epi8(high)),
                2 => {
                    let packed = _mm256_permute4x64_epi64::<UNPACK>(_mm256_packs_epi16(low, high));
                    (_mm256_movemask_epi8(packed), 0)
                }
                4 => (
                    _mm256_movemask_ps(_mm256_castsi256_ps(low)),
                    _mm256_movemask_ps(_mm256_castsi256_ps(high)),
                ),
                _ => (
                    _mm256_movemask_pd(_mm256_castsi256_pd(low)),
                    _mm256_movemask_pd(_mm256_castsi256_pd(high)),
                ),
            }
        };
        u64::from(low as u32) | u64::from(high as u32) << (per_line::<T>() / 2)
    }

    #[inline(always)]
    fn shift_left<T: Int>(self, by: i32) -> Self {
        halves!(|h| match size_of::<T>() {
            2 => _mm256_sll_epi16(self.0[h], _mm_cvtsi32_si128(by)),
            4 => _mm256_sll_epi32(self.0[h], _mm_cvtsi32_si128(by)),
            _ => _mm256_sll_epi64(self.0[h], _mm_cvtsi32_si128(by)),
        })
    }

    #[inline(always)]
    fn shift_right<T: Int>(self, by: i32) -> Self {
        halves!(|h| match size_of::<T>() {
            2 => _mm256_srl_epi16(self.0[h], _mm_cvtsi32_si128(by)),
            4 => _mm256_srl_epi32(self.0[h], _mm_cvtsi32_si128(by)),
            _ => _mm256_srl_epi64(self.0[h], _mm_cvtsi32_si128(by)),
        })
    }

    #[inline(always)]
    fn look_up(self, table: &[u8; 16]) -> Self {
        let table = unsafe { _mm256_broadcastsi128_si256(_mm_loadu_si128(table.as_ptr().cast())) };
        halves!(|h| _mm256_shuffle_epi8(table, self.0[h]))
    }

    #[inline(always)]
    fn byte_sums(self) -> Self {
        halves!(|h| _mm256_sad_epu8(self.0[h], _mm256_setzero_si256()))
    }

    #[inline(always)]
    fn to_real(self) -> Self {
        halves!(|h| _mm256_castps_si256(_mm256_cvtepi32_ps(self.0[h])))
    }

    #[inline(always)]
    fn to_whole(self) -> Self {
        halves!(|h| _mm256_cvttps_epi32(_mm256_castsi256_ps(self.0[h])))
    }

    #[inline(always)]
    fn prefetch<T>(line: &T) {
        prefetch(line);
    }
}
