//! The AVX2 and AVX-512 forms of [`Vector`].
//!
//! The two types are private, and only the `run_` functions name them, so their
//! methods are only reached once the processor is known to have the instructions.

use std::arch::x86_64::*;

use super::{BLOCK, Block, Int, Kernel, Rows, Vector};

pub(super) fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

pub(super) fn has_avx512() -> bool {
    has_avx2()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl")
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(super) fn run_avx2<K: Kernel, R: Rows>(rows: &R, kernel: K) -> K::Output {
    kernel.run::<Avx2, R>(rows)
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl")]
pub(super) fn run_avx512<K: Kernel, R: Rows>(rows: &R, kernel: K) -> K::Output {
    kernel.run::<Avx512, R>(rows)
}

/// A block of integers as the registers `R` that it fills.
#[inline(always)]
fn registers<R, T: Copy>(block: &Block<T>) -> &[R] {
    let count = size_of::<Block<T>>() / size_of::<R>();
    // SAFETY: a block is aligned to the widest register and is a whole number of them,
    // and any bits are a valid register.
    unsafe { std::slice::from_raw_parts(std::ptr::from_ref(block).cast(), count) }
}

#[inline(always)]
fn prefetch<T>(line: &T) {
    // SAFETY: every x86-64 processor has SSE, and a prefetch never faults.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(line).cast()) }
}

struct Avx512;

impl Vector for Avx512 {
    const BYTES: usize = 64;

    #[inline(always)]
    fn greater<T: Int>(a: &Block<T>, b: &Block<T>) -> u64 {
        let (a, b) = (registers::<__m512i, T>(a), registers::<__m512i, T>(b));
        let mut bits = 0;
        for k in 0..a.len() {
            // SAFETY: see the top of the file.
            let part: u64 = unsafe {
                match size_of::<T>() {
                    1 => _mm512_cmpgt_epi8_mask(a[k], b[k]),
                    2 => _mm512_cmpgt_epi16_mask(a[k], b[k]).into(),
                    4 => _mm512_cmpgt_epi32_mask(a[k], b[k]).into(),
                    _ => _mm512_cmpgt_epi64_mask(a[k], b[k]).into(),
                }
            };
            bits |= part << (k * BLOCK / a.len());
        }
        bits
    }

    #[inline(always)]
    fn spread(bits: u64) -> Block<i8> {
        // SAFETY: see the top of the file; both types are 64 plain bytes.
        unsafe { std::mem::transmute(_mm512_movm_epi8(bits)) }
    }

    #[inline(always)]
    fn masked_sum(bytes: &[Block<u8>], toggles: &[Block<u8>], mask: &[u64]) -> u64 {
        // SAFETY: see the top of the file.
        unsafe {
            let zero = _mm512_setzero_si512();
            let mut sums = zero;
            for ((bytes, toggles), &bits) in bytes.iter().zip(toggles).zip(mask) {
                let (bytes, toggles) = (registers(bytes)[0], registers(toggles)[0]);
                // A toggle is 0 or 255, so the distance from it is the exclusive or.
                let kept = _mm512_mask_mov_epi8(toggles, bits, bytes);
                sums = _mm512_add_epi64(sums, _mm512_sad_epu8(kept, toggles));
            }
            _mm512_reduce_add_epi64(sums) as u64
        }
    }

    #[inline(always)]
    fn prefetch<T>(line: &T) {
        prefetch(line);
    }
}

struct Avx2;

impl Avx2 {
    #[inline(always)]
    fn spread_half(bits: u32) -> __m256i {
        const EACH_BYTE: i64 = 0x0101_0101_0101_0101;
        // SAFETY: see the top of the file.
        unsafe {
            let source = _mm256_setr_epi64x(0, EACH_BYTE, 2 * EACH_BYTE, 3 * EACH_BYTE);
            let own_bit = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
            let bytes = _mm256_shuffle_epi8(_mm256_set1_epi32(bits as i32), source);
            _mm256_cmpeq_epi8(_mm256_and_si256(bytes, own_bit), own_bit)
        }
    }
}

impl Vector for Avx2 {
    const BYTES: usize = 32;

    #[inline(always)]
    fn greater<T: Int>(a: &Block<T>, b: &Block<T>) -> u64 {
        let (a, b) = (registers::<__m256i, T>(a), registers::<__m256i, T>(b));
        let mut bits = 0;
        // SAFETY: see the top of the file.
        unsafe {
            if size_of::<T>() == 8 {
                for k in 0..a.len() {
                    let flags = _mm256_castsi256_pd(_mm256_cmpgt_epi64(a[k], b[k]));
                    bits |= (_mm256_movemask_pd(flags) as u64) << (4 * k);
                }
                return bits;
            }
            for half in 0..2 {
                let (a, b) = (&a[half * size_of::<T>()..], &b[half * size_of::<T>()..]);
                // Packing works within 128-bit lanes; the permutations restore the order.
                let flags = match size_of::<T>() {
                    1 => _mm256_cmpgt_epi8(a[0], b[0]),
                    2 => _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(
                        _mm256_cmpgt_epi16(a[0], b[0]),
                        _mm256_cmpgt_epi16(a[1], b[1]),
                    )),
                    _ => _mm256_permutevar8x32_epi32(
                        _mm256_packs_epi16(
                            _mm256_packs_epi32(
                                _mm256_cmpgt_epi32(a[0], b[0]),
                                _mm256_cmpgt_epi32(a[1], b[1]),
                            ),
                            _mm256_packs_epi32(
                                _mm256_cmpgt_epi32(a[2], b[2]),
                                _mm256_cmpgt_epi32(a[3], b[3]),
                            ),
                        ),
                        _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7),
                    ),
                };
                bits |= u64::from(_mm256_movemask_epi8(flags) as u32) << (32 * half);
            }
        }
        bits
    }

    #[inline(always)]
    fn spread(bits: u64) -> Block<i8> {
        let halves = [
            Self::spread_half(bits as u32),
            Self::spread_half((bits >> 32) as u32),
        ];
        // SAFETY: both types are 64 plain bytes.
        unsafe { std::mem::transmute(halves) }
    }

    #[inline(always)]
    fn masked_sum(bytes: &[Block<u8>], toggles: &[Block<u8>], mask: &[u64]) -> u64 {
        // SAFETY: see the top of the file; the last two types are 32 plain bytes.
        unsafe {
            let zero = _mm256_setzero_si256();
            let mut sums = zero;
            for ((bytes, toggles), &bits) in bytes.iter().zip(toggles).zip(mask) {
                for half in 0..2 {
                    let toggled =
                        _mm256_xor_si256(registers(bytes)[half], registers(toggles)[half]);
                    let kept =
                        _mm256_and_si256(toggled, Self::spread_half((bits >> (32 * half)) as u32));
                    sums = _mm256_add_epi64(sums, _mm256_sad_epu8(kept, zero));
                }
            }
            std::mem::transmute::<__m256i, [u64; 4]>(sums)
                .into_iter()
                .sum()
        }
    }

    #[inline(always)]
    fn prefetch<T>(line: &T) {
        prefetch(line);
    }
}
