//! The integer widths that couplings and fields come in.

use std::ops::{BitAnd, BitXor};

use super::vector::Plain;

/// A signed integer whose arithmetic wraps, which keeps loops free of checks.
/// A model picks a width in which its results do not.
pub(crate) trait Int:
    Plain + Ord + Send + Sync + BitXor<Output = Self> + BitAnd<Output = Self> + 'static
{
    const MAX: i64;
    /// Where conversion from a real saturates: above any field that a model keeps in this width.
    const LARGEST_REAL: f32;

    fn from_wide(value: i64) -> Self;
    fn wide(self) -> i64;
    fn real(self) -> f32;
    /// Rounds towards zero and saturates.
    fn from_real(value: f32) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;

    #[inline(always)]
    fn cast<T: Int>(self) -> T {
        T::from_wide(self.wide())
    }

    /// Rounds down and saturates.
    #[inline(always)]
    fn floor_of(value: f32) -> Self {
        let whole = Self::from_real(value);
        whole.minus(i8::from(whole.real() > value).cast())
    }

    /// `self` times a spin of ±1, without a multiplication.
    #[inline(always)]
    fn signed(self, spin: i8) -> Self {
        let ones_if_down: Self = (spin >> 7).cast();
        (self ^ ones_if_down).minus(ones_if_down)
    }
}

/// A width of couplings, and the width of the fields that go with it.
pub(crate) trait Weight: Int {
    type Field: Int;
}

macro_rules! int {
    ($int:ty, field: $field:ty, through: $through:ty, largest real: $largest:expr) => {
        impl Weight for $int {
            type Field = $field;
        }

        impl Int for $int {
            const MAX: i64 = <$int>::MAX as i64;
            const LARGEST_REAL: f32 = $largest;

            #[inline(always)]
            fn from_wide(value: i64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn wide(self) -> i64 {
                self.into()
            }
            #[inline(always)]
            fn real(self) -> f32 {
                self as f32
            }
            #[inline(always)]
            fn from_real(value: f32) -> Self {
                let value = if value < $largest { value } else { $largest };
                let value = if value > -$largest { value } else { -$largest };
                // SAFETY: the value was just clamped, NaN included. `as` would not vectorise.
                unsafe { value.to_int_unchecked::<$through>() as Self }
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }
            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }
        }
    };
}

int!(i8, field: i16, through: i32, largest real: 127.0);
int!(i16, field: i32, through: i32, largest real: 32767.0);
int!(i32, field: i32, through: i32, largest real: 2e9);
int!(i64, field: i64, through: i64, largest real: 4e18);
