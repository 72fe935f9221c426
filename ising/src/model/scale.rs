//! Choosing the integers that stand for the user's numbers.
//!
//! Whole numbers and short decimals are copied without loss, so that a sum that
//! is zero on paper is zero in a kernel. Other numbers are rounded to a fixed point.

use crate::terms::Terms;

/// A local field stays below this, which leaves room to add up a small model in 64 bits.
const WIDE_LIMIT: f64 = (1u64 << 55) as f64;
/// A local field below this fits the 32-bit kernels.
pub(super) const NARROW_LIMIT: i64 = 1 << 30;
/// The fewest steps that the smallest number may be rounded to in 32 bits.
const FEWEST_STEPS: f64 = 1024.0;
/// Models that exhaustive search might be asked to prove always get the finest steps.
const ALWAYS_WIDE: usize = 64;

/// The user's number `w` becomes `round(w × factor)`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    pub factor: f64,
    /// Whether dividing by `factor` gives every number back.
    pub is_exact: bool,
}

impl Scale {
    /// `reach` is the most by which a local field can exceed its row's summed magnitudes.
    pub fn choose(terms: &Terms, reach: f64) -> Self {
        let mut row_sums: Vec<f64> = terms.linear.iter().map(|term| term.abs()).collect();
        let mut smallest = f64::INFINITY;
        let mut note = |magnitude: f64| {
            if magnitude > 0.0 && magnitude < smallest {
                smallest = magnitude;
            }
        };
        row_sums.iter().copied().for_each(&mut note);
        terms.pairs.for_each(|i, j, weight| {
            row_sums[i] += weight.abs();
            row_sums[j] += weight.abs();
            note(weight.abs());
        });
        let largest_field = reach * row_sums.into_iter().fold(0.0, f64::max);

        if let Some(factor) = decimal_factor(terms).filter(|f| f * largest_field < WIDE_LIMIT) {
            return Self {
                factor,
                is_exact: true,
            };
        }
        let fitting = |limit: f64| {
            let (_, exponent) = libm::frexp(largest_field);
            libm::scalbn(limit, -exponent).min(libm::scalbn(1.0, 1000))
        };
        let narrow = fitting(NARROW_LIMIT as f64 / 2.0);
        let is_fine = terms.linear.len() > ALWAYS_WIDE && smallest * narrow >= FEWEST_STEPS;
        Self {
            factor: if is_fine { narrow } else { fitting(WIDE_LIMIT) },
            is_exact: false,
        }
    }

    #[inline]
    pub fn integer(&self, number: f64) -> i64 {
        nearest(number * self.factor)
    }
}

/// Rounds half away from zero, without the call that `f64::round` is on plain x86-64.
#[inline]
fn nearest(number: f64) -> i64 {
    let whole = number as i64;
    let rest = number - whole as f64;
    whole.saturating_add(i64::from(rest >= 0.5) - i64::from(rest <= -0.5))
}

/// The least power of ten that makes all the numbers whole, if a double holds them exactly.
fn decimal_factor(terms: &Terms) -> Option<f64> {
    const LARGEST_EXACT_POWER: f64 = 1e22;
    let numbers = || {
        let weights = terms.pairs.real_weights().unwrap_or_default();
        weights
            .iter()
            .chain(&terms.linear)
            .chain([&terms.offset])
            .copied()
    };
    let fits = |number: f64, factor: f64| {
        let scaled = number * factor;
        scaled.abs() < 2e15 && nearest(scaled) as f64 / factor == number
    };
    let mut factor = 1.0;
    for number in numbers() {
        while !fits(number, factor) {
            factor *= 10.0;
            if factor > LARGEST_EXACT_POWER {
                return None;
            }
        }
    }
    (factor == 1.0 || numbers().all(|number| fits(number, factor))).then_some(factor)
}
