//! [`Vector`] on AVX-512.
//!
//! The type is private and only [`run`] names it, so its methods are only reached once
//! the processor is known to have the instructions. That is the reason for each `unsafe`.

#![allow(clippy::undocumented_unsafe_blocks)]

use std::arch::x86_64::*;

use super::vector::per_line;
use super::{Int, Vector, VectorKernel};

pub(super) fn is_available() -> bool {
    super::avx2::is_available()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl")
}

/// # Safety
/// [`is_available`] must hold.
pub(super) unsafe fn run<K: VectorKernel>(kernel: K) -> K::Output {
    Avx512::outlined(
        #[inline(always)]
        || kernel.run::<Avx512>(),
    )
}

/// # Safety
/// [`is_available`] must hold.
pub(super) unsafe fn call<T>(work: impl FnOnce() -> T) -> T {
    Avx512::outlined(work)
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl")]
#[inline(never)]
fn with_features<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[derive(Clone, Copy)]
struct Avx512(__m512i);

macro_rules! whole {
    ($($name:ident => $instruction:ident;)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            unsafe { Self($instruction(self.0, other.0)) }
        }
    )*};
}

macro_rules! real {
    ($($name:ident => $instruction:ident;)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            unsafe {
                let (a, b) = (_mm512_castsi512_ps(self.0), _mm512_castsi512_ps(other.0));
                Self(_mm512_castps_si512($instruction(a, b)))
            }
        }
    )*};
}

/// The instruction for lanes of the size of `$lane`.
macro_rules! by_size {
    ($lane:ty, $arguments:tt, $($size:pat => $instruction:ident),*) => {
        unsafe { match size_of::<$lane>() { $($size => $instruction $arguments.into()),* } }
    };
}

impl Vector for Avx512 {
    const SUMS: usize = 8;
    const HAS_MASKS: bool = true;

    #[inline(always)]
    fn outlined<T>(work: impl FnOnce() -> T) -> T {
        unsafe { with_features(work) }
    }

    whole! {
        xor => _mm512_xor_si512;
        and => _mm512_and_si512;
        or => _mm512_or_si512;
        multiply_halves => _mm512_mul_epu32;
        multiply_high => _mm512_mulhi_epi16;
    }

    real! {
        real_add => _mm512_add_ps;
        real_sub => _mm512_sub_ps;
        real_mul => _mm512_mul_ps;
        real_div => _mm512_div_ps;
        real_min => _mm512_min_ps;
    }

    #[inline(always)]
    fn splat<T: Int>(value: T) -> Self {
        Self(
            by_size!(T, (value.wide() as _), 1 => _mm512_set1_epi8, 2 => _mm512_set1_epi16,
            4 => _mm512_set1_epi32, _ => _mm512_set1_epi64),
        )
    }

    #[inline(always)]
    fn widen<S: Int, T: Int>(narrow: &[S]) -> Self {
        let start = narrow[..per_line::<T>()].as_ptr();
        Self(unsafe {
            match (size_of::<S>(), size_of::<T>()) {
                (1, 2) => _mm512_cvtepi8_epi16(_mm256_loadu_si256(start.cast())),
                (1, 4) => _mm512_cvtepi8_epi32(_mm_loadu_si128(start.cast())),
                (1, 8) => _mm512_cvtepi8_epi64(_mm_loadl_epi64(start.cast())),
                (2, 4) => _mm512_cvtepi16_epi32(_mm256_loadu_si256(start.cast())),
                (from, to) if from == to => Self::load(narrow).0,
                _ => unreachable!("no layout has these widths"),
            }
        })
    }

    #[inline(always)]
    fn narrow(self) -> [i16; 16] {
        unsafe { std::mem::transmute(_mm512_cvtepi32_epi16(self.0)) }
    }

    #[inline(always)]
    fn spread(bits: u64) -> Self {
        unsafe { Self(_mm512_movm_epi8(bits)) }
    }

    #[inline(always)]
    fn greater<T: Int>(self, other: Self) -> u64 {
        by_size!(T, (self.0, other.0), 1 => _mm512_cmpgt_epi8_mask, 2 => _mm512_cmpgt_epi16_mask,
            4 => _mm512_cmpgt_epi32_mask, _ => _mm512_cmpgt_epi64_mask)
    }

    #[inline(always)]
    fn add<T: Int>(self, other: Self) -> Self {
        Self(
            by_size!(T, (self.0, other.0), 1 => _mm512_add_epi8, 2 => _mm512_add_epi16,
            4 => _mm512_add_epi32, _ => _mm512_add_epi64),
        )
    }

    #[inline(always)]
    fn sub<T: Int>(self, other: Self) -> Self {
        Self(
            by_size!(T, (self.0, other.0), 1 => _mm512_sub_epi8, 2 => _mm512_sub_epi16,
            4 => _mm512_sub_epi32, _ => _mm512_sub_epi64),
        )
    }

    #[inline(always)]
    fn shift_left<T: Int>(self, by: i32) -> Self {
        Self(
            by_size!(T, (self.0, _mm_cvtsi32_si128(by)), 2 => _mm512_sll_epi16,
            4 => _mm512_sll_epi32, _ => _mm512_sll_epi64),
        )
    }

    #[inline(always)]
    fn shift_right<T: Int>(self, by: i32) -> Self {
        Self(
            by_size!(T, (self.0, _mm_cvtsi32_si128(by)), 2 => _mm512_srl_epi16,
            4 => _mm512_srl_epi32, _ => _mm512_srl_epi64),
        )
    }

    #[inline(always)]
    fn larger<T: Int>(self, other: Self) -> Self {
        Self(by_size!(T, (self.0, other.0), 1 => _mm512_max_epi8, _ => _mm512_max_epi16))
    }

    #[inline(always)]
    fn smaller<T: Int>(self, other: Self) -> Self {
        Self(by_size!(T, (self.0, other.0), 1 => _mm512_min_epi8, _ => _mm512_min_epi16))
    }

    #[inline(always)]
    fn ones_if_greater<T: Int>(self, other: Self) -> Self {
        Self(match size_of::<T>() {
            1 => unsafe { _mm512_movm_epi8(_mm512_cmpgt_epi8_mask(self.0, other.0)) },
            _ => unsafe { _mm512_movm_epi16(_mm512_cmpgt_epi16_mask(self.0, other.0)) },
        })
    }

    #[inline(always)]
    fn look_up(self, table: &[u8; 16]) -> Self {
        unsafe {
            let table = _mm512_broadcast_i32x4(_mm_loadu_si128(table.as_ptr().cast()));
            Self(_mm512_shuffle_epi8(table, self.0))
        }
    }

    #[inline(always)]
    fn byte_sums(self) -> Self {
        unsafe { Self(_mm512_sad_epu8(self.0, _mm512_setzero_si512())) }
    }

    #[inline(always)]
    fn to_real(self) -> Self {
        unsafe { Self(_mm512_castps_si512(_mm512_cvtepi32_ps(self.0))) }
    }

    #[inline(always)]
    fn to_whole(self) -> Self {
        unsafe { Self(_mm512_cvttps_epi32(_mm512_castsi512_ps(self.0))) }
    }

    #[inline(always)]
    fn prefetch<T>(line: &T) {
        super::avx2::prefetch(line);
    }

    #[inline(always)]
    fn add_where<T: Int>(self, bits: u64, other: Self) -> Self {
        Self(
            by_size!(T, (self.0, bits as _, self.0, other.0), 1 => _mm512_mask_add_epi8,
            2 => _mm512_mask_add_epi16, 4 => _mm512_mask_add_epi32, _ => _mm512_mask_add_epi64),
        )
    }

    #[inline(always)]
    fn keep_bytes(self, bits: u64) -> Self {
        unsafe { Self(_mm512_maskz_mov_epi8(bits, self.0)) }
    }
}
