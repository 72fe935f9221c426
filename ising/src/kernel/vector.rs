//! Sixty-four bytes at a time: the operations that each instruction set provides.
//!
//! Loops over whole arrays are left to the compiler. These are for values that must stay
//! in registers from one round of a loop to the next, which it does not manage unaided.

use super::{BLOCK, Block, Int};

/// A line of 64 bytes, read as lanes of the type `T` that each operation names.
/// Integer arithmetic wraps. The `real` operations are on `f32` lanes.
pub(crate) trait Vector: Copy {
    /// How many lines a loop can hold in registers as running sums.
    const SUMS: usize;
    /// Whether [`Vector::add_where`] is a single instruction.
    const HAS_MASKS: bool = false;
    /// Whether [`Vector::look_up`] is a single instruction.
    const HAS_LOOK_UP: bool = true;

    /// Runs `work`, an `#[inline(always)]` closure, in a function of its own that has this
    /// instruction set. Kernels then share one copy, which keeps the build short.
    fn outlined<T>(work: impl FnOnce() -> T) -> T;

    fn splat<T: Int>(value: T) -> Self;
    /// The first `64 / size_of::<T>()` of `narrow`, sign-extended to `T`.
    fn widen<S: Int, T: Int>(narrow: &[S]) -> Self;
    /// The `i32` lanes, each of which must fit 16 bits.
    fn narrow(self) -> [i16; 16];
    /// Byte `k` is -1 where bit `k` is set, and 0 elsewhere.
    fn spread(bits: u64) -> Self;
    /// Bit `k` is set where lane `k` is greater than `other`'s.
    fn greater<T: Int>(self, other: Self) -> u64;

    fn xor(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn add<T: Int>(self, other: Self) -> Self;
    fn sub<T: Int>(self, other: Self) -> Self;
    /// Not for `i8` lanes.
    fn shift_left<T: Int>(self, by: i32) -> Self;
    /// Not for `i8` lanes. Zeros come in.
    fn shift_right<T: Int>(self, by: i32) -> Self;
    /// The full products of the low halves of the 64-bit lanes, unsigned.
    fn multiply_halves(self, other: Self) -> Self;
    /// In each 64-bit lane, the sum of its unsigned bytes.
    fn byte_sums(self) -> Self;

    /// The high halves of the products of the `i16` lanes.
    fn multiply_high(self, other: Self) -> Self;
    /// For `i8` and `i16` lanes.
    fn larger<T: Int>(self, other: Self) -> Self;
    /// For `i8` and `i16` lanes.
    fn smaller<T: Int>(self, other: Self) -> Self;
    /// -1 in the lanes that are greater than `other`'s, and 0 elsewhere. For `i8` and `i16` lanes.
    fn ones_if_greater<T: Int>(self, other: Self) -> Self;
    /// Replaces each byte, which must be below 16, by that entry of `table`.
    fn look_up(self, table: &[u8; 16]) -> Self;

    /// From `i32` lanes.
    fn to_real(self) -> Self;
    /// To `i32` lanes, towards zero. Each must fit.
    fn to_whole(self) -> Self;
    fn real_add(self, other: Self) -> Self;
    fn real_sub(self, other: Self) -> Self;
    fn real_mul(self, other: Self) -> Self;
    fn real_div(self, other: Self) -> Self;
    /// Neither may be NaN.
    fn real_min(self, other: Self) -> Self;

    /// Asks for a cache line that will be read soon.
    #[inline(always)]
    fn prefetch<T>(_line: &T) {}

    /// The bytes whose bit is set, and zeros.
    #[inline(always)]
    fn keep_bytes(self, bits: u64) -> Self {
        self.and(Self::spread(bits))
    }

    /// Adds `other` in the lanes whose bit is set.
    #[inline(always)]
    fn add_where<T: Int>(self, bits: u64, other: Self) -> Self {
        let chosen = Self::widen::<i8, T>(&Self::spread(bits).lanes::<i8, 64>());
        self.add::<T>(other.and(chosen))
    }

    #[inline(always)]
    fn rotate_words(self, by: i32) -> Self {
        self.shift_left::<i64>(by)
            .or(self.shift_right::<i64>(64 - by))
    }

    #[inline(always)]
    fn real(value: f32) -> Self {
        Self::splat(value.to_bits() as i32)
    }

    /// The line at the start of `numbers`.
    #[inline(always)]
    fn load<T: Plain>(numbers: &[T]) -> Self {
        const { assert!(size_of::<Self>() == 64) };
        // SAFETY: the slicing checks that 64 bytes are there, and any bits are a valid line.
        unsafe {
            numbers[..64 / size_of::<T>()]
                .as_ptr()
                .cast::<Self>()
                .read_unaligned()
        }
    }

    #[inline(always)]
    fn store<T: Plain>(self, numbers: &mut [T]) {
        // SAFETY: as in `load`; any bits are a valid `T`.
        unsafe {
            numbers[..64 / size_of::<T>()]
                .as_mut_ptr()
                .cast::<Self>()
                .write_unaligned(self)
        }
    }

    /// The lanes, of which there must be `N`.
    #[inline(always)]
    fn lanes<T: Plain, const N: usize>(self) -> [T; N] {
        let mut lanes = [T::default(); N];
        self.store(&mut lanes);
        lanes
    }

    /// Bit `k` is set where the spin is +1.
    #[inline(always)]
    fn ups(spins: &Block<i8>) -> u64 {
        Self::load(&spins.0).greater::<i8>(Self::splat(0_i8))
    }
}

/// A number for which any bits are valid.
///
/// # Safety
/// The type must have no padding and no invalid values.
pub(crate) unsafe trait Plain: Copy + Default {}

macro_rules! plain {
    ($($number:ty),*) => {$(
        // SAFETY: it is a primitive number.
        unsafe impl Plain for $number {}
    )*};
}

plain!(i8, i16, i32, i64, u8, u32, u64, f32);

/// How many `T` fill a line. A block of them is `size_of::<T>()` lines.
#[inline(always)]
pub(crate) const fn per_line<T>() -> usize {
    64 / size_of::<T>()
}

/// Adds a line of `W`, or `TWICE` that, to as many fields.
#[inline(always)]
pub(super) fn add_widened<V: Vector, W: Int, F: Int, const TWICE: bool>(line: V, fields: &mut [F]) {
    let mut narrow = Block([W::default(); BLOCK]);
    line.store(&mut narrow.0);
    for at in (0..size_of::<F>() / size_of::<W>()).map(|part| part * per_line::<F>()) {
        let sum = V::widen::<W, F>(&narrow.0[at..]);
        let change = if TWICE { sum.add::<F>(sum) } else { sum };
        V::load(&fields[at..])
            .add::<F>(change)
            .store(&mut fields[at..]);
    }
}
