//! [`Vector`] in plain Rust, for any processor. It defines what the other forms must compute.

use super::vector::{Plain, per_line};
use super::{Int, Vector};

#[derive(Clone, Copy)]
#[repr(align(16))]
pub(super) struct Portable([u64; 8]);

impl Portable {
    #[inline(always)]
    fn lane<T: Plain>(&self, k: usize) -> T {
        assert!(k < per_line::<T>());
        // SAFETY: the lane is within the line, which is aligned for any plain number.
        unsafe { self.0.as_ptr().cast::<T>().add(k).read() }
    }

    #[inline(always)]
    fn from_fn<T: Plain>(lane: impl Fn(usize) -> T) -> Self {
        let mut line = Self([0; 8]);
        for k in 0..per_line::<T>() {
            // SAFETY: as in `lane`.
            unsafe { line.0.as_mut_ptr().cast::<T>().add(k).write(lane(k)) };
        }
        line
    }

    #[inline(always)]
    fn zip<T: Plain>(self, other: Self, operation: impl Fn(T, T) -> T) -> Self {
        Self::from_fn(|k| operation(self.lane(k), other.lane(k)))
    }
}

const SPREAD: [u64; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        let (mut bytes, mut bit) = ([0; 8], 0);
        while bit < 8 {
            bytes[bit] = 255 * (byte >> bit & 1) as u8;
            bit += 1;
        }
        table[byte] = u64::from_ne_bytes(bytes);
        byte += 1;
    }
    table
};

macro_rules! lanewise {
    ($($name:ident: $lane:ty => $operation:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            self.zip::<$lane>(other, $operation)
        }
    )*};
}

impl Vector for Portable {
    const SUMS: usize = 2;

    lanewise! {
        xor: u64 => |a, b| a ^ b;
        and: u64 => |a, b| a & b;
        or: u64 => |a, b| a | b;
        multiply_halves: u64 => |a, b| u64::from(a as u32) * u64::from(b as u32);
        real_add: f32 => |a, b| a + b;
        real_sub: f32 => |a, b| a - b;
        real_mul: f32 => |a, b| a * b;
        real_div: f32 => |a, b| a / b;
        real_min: f32 => |a, b| if a < b { a } else { b };
    }

    #[inline(always)]
    fn splat<T: Int>(value: T) -> Self {
        Self::from_fn(|_| value)
    }

    #[inline(always)]
    fn widen<S: Int, T: Int>(narrow: &[S]) -> Self {
        let narrow = &narrow[..per_line::<T>()];
        Self::from_fn::<T>(|k| narrow[k].cast())
    }

    #[inline(always)]
    fn narrow(self) -> [i16; 16] {
        std::array::from_fn(|k| self.lane::<i32>(k) as i16)
    }

    #[inline(always)]
    fn spread(bits: u64) -> Self {
        Self::from_fn(|k| SPREAD[usize::from((bits >> (8 * k)) as u8)])
    }

    #[inline(always)]
    fn greater<T: Int>(self, other: Self) -> u64 {
        let mut flags = [0; 64];
        for (k, flag) in flags[..per_line::<T>()].iter_mut().enumerate() {
            *flag = u8::from(self.lane::<T>(k) > other.lane(k));
        }
        let mut bits = 0;
        for (k, eight) in flags[..per_line::<T>()]
            .as_chunks::<8>()
            .0
            .iter()
            .enumerate()
        {
            // The product gathers the low bit of each byte in the top byte.
            bits |= u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56 << (8 * k);
        }
        bits
    }

    #[inline(always)]
    fn add<T: Int>(self, other: Self) -> Self {
        self.zip(other, T::plus)
    }

    #[inline(always)]
    fn sub<T: Int>(self, other: Self) -> Self {
        self.zip(other, T::minus)
    }

    #[inline(always)]
    fn shift_left<T: Int>(self, by: i32) -> Self {
        match size_of::<T>() {
            4 => Self::from_fn(|k| self.lane::<u32>(k) << by),
            _ => Self::from_fn(|k| self.lane::<u64>(k) << by),
        }
    }

    #[inline(always)]
    fn shift_right<T: Int>(self, by: i32) -> Self {
        match size_of::<T>() {
            4 => Self::from_fn(|k| self.lane::<u32>(k) >> by),
            _ => Self::from_fn(|k| self.lane::<u64>(k) >> by),
        }
    }

    #[inline(always)]
    fn byte_distances(self, other: Self) -> Self {
        const EVEN: u64 = 0x00ff_00ff_00ff_00ff;
        let distances = self.zip(other, u8::abs_diff);
        Self::from_fn(|k| {
            let bytes: u64 = distances.lane(k);
            ((bytes & EVEN) + (bytes >> 8 & EVEN)).wrapping_mul(0x0001_0001_0001_0001) >> 48
        })
    }

    #[inline(always)]
    fn to_real(self) -> Self {
        Self::from_fn(|k| self.lane::<i32>(k) as f32)
    }

    #[inline(always)]
    fn to_whole(self) -> Self {
        Self::from_fn(|k| i32::from_real(self.lane(k)))
    }
}
