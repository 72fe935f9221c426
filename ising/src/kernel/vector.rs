//! The few operations that compilers do not vectorise well unaided.
//!
//! The portable bodies here define them; `x86` has the same in intrinsics.

use super::{BLOCK, Block, Int};

/// An instruction set.
pub(crate) trait Vector {
    /// The bytes in one register.
    const BYTES: usize;

    /// Bit `k` is set where `a[k] > b[k]`.
    #[inline(always)]
    fn greater<T: Int>(a: &Block<T>, b: &Block<T>) -> u64 {
        let mut flags = [0; BLOCK];
        for (flag, (a, b)) in flags.iter_mut().zip(a.0.iter().zip(&b.0)) {
            *flag = u8::from(a > b);
        }
        let mut bits = 0;
        for (k, eight) in flags.as_chunks::<8>().0.iter().enumerate() {
            // The product gathers the low bit of each byte in the top byte.
            let gathered = u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
            bits |= gathered << (8 * k);
        }
        bits
    }

    /// Bit `k` is set where the spin is +1.
    #[inline(always)]
    fn ups(spins: &Block<i8>) -> u64 {
        Self::greater(spins, &Block([0; BLOCK]))
    }

    /// Element `k` is -1 where bit `k` is set, and 0 elsewhere.
    #[inline(always)]
    fn spread(bits: u64) -> Block<i8> {
        let mut bytes = Block([0; BLOCK]);
        for (eight, byte) in bytes
            .0
            .as_chunks_mut::<8>()
            .0
            .iter_mut()
            .zip(bits.to_le_bytes())
        {
            *eight = SPREAD[usize::from(byte)];
        }
        bytes
    }

    /// The sum of `bytes[k] ^ toggles[k]` over the `k` whose bit in `mask` is set.
    #[inline(always)]
    fn masked_sum(bytes: &[Block<u8>], toggles: &[Block<u8>], mask: &[u64]) -> u64 {
        let mut total = 0;
        for ((bytes, toggles), &bits) in bytes.iter().zip(toggles).zip(mask) {
            let (keep, mut sum) = (Self::spread(bits), 0u16);
            for k in 0..BLOCK {
                sum = sum.wrapping_add(u16::from((bytes.0[k] ^ toggles.0[k]) & keep.0[k] as u8));
            }
            total += u64::from(sum);
        }
        total
    }

    /// Asks for a cache line that will be read soon.
    #[inline(always)]
    fn prefetch<T>(_line: &T) {}
}

const SPREAD: [[i8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut at = 0;
    while at < 256 * 8 {
        table[at / 8][at % 8] = -(((at / 8) >> (at % 8) & 1) as i8);
        at += 1;
    }
    table
};

/// Whatever the compilation target guarantees: SSE2 on x86-64, NEON on AArch64.
pub(super) struct Portable;

impl Vector for Portable {
    const BYTES: usize = 16;
}
