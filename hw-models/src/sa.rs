//! SA as `rtl/core.v` and `rtl/sa_limits.v` run it. The core sums each field afresh, and this keeps
//! them, which gives the same numbers.

use spinsweep_ising::State;

use crate::random::{Random, is_heads};
use crate::{Program, Seed};

const FRACTION_BITS: u32 = 10;
const SCALE_BITS: u32 = 12;

/// `-log2` of the middle of each 256th of [1/2, 1). Each squaring gives one bit.
const FRACTIONS: [u64; 256] = {
    let (mut table, mut k) = ([0; 256], 0);
    while k < table.len() {
        let (mut number, mut bits, mut step) = ((513 + 2 * k as u64) << 21, 0, 0);
        while step <= FRACTION_BITS {
            number = (number * number) >> 30;
            bits = bits << 1 | number >> 31;
            number >>= bits & 1;
            step += 1;
        }
        table[k] = (1 << FRACTION_BITS) - bits.div_ceil(2);
        k += 1;
    }
    table
};

/// A temperature, in the couplings' units, as the schedule holds it. Above three million it saturates.
pub fn temperature_word(temperature: f64) -> u32 {
    (temperature / 2.0 * std::f64::consts::LN_2 * f64::from(1 << SCALE_BITS) + 0.5) as u32
}

/// `⌊-(T/2) ln U⌋`.
#[inline(always)]
fn limit(word: u32, scale: u32) -> i32 {
    let whole = u64::from((word | 0xff).leading_zeros());
    let minus_log2 = whole << FRACTION_BITS | FRACTIONS[word as usize & 0xff];
    (minus_log2.wrapping_mul(scale.into()) >> (FRACTION_BITS + SCALE_BITS)) as i32
}

#[inline(always)]
pub(crate) fn run(program: &Program, seed: Seed) -> State {
    let (problem, mut random) = (&program.problem, Random(seed.own));
    let size = problem.spins();
    let ups: Vec<bool> = (0..size).map(|_| is_heads(random.word())).collect();
    let mut spins: Vec<i32> = ups
        .iter()
        .map(|&is_up| if is_up { 1 } else { -1 })
        .collect();
    let mut fields = problem.fields.clone();
    fields.resize(problem.stride(), 0);
    for (i, &spin) in spins.iter().enumerate() {
        add_row(problem.row(i), spin as i16, &mut fields);
    }
    for scale in program.values() {
        for (i, spin) in spins.iter_mut().enumerate() {
            if *spin * fields[i] <= limit(random.word(), scale) {
                *spin = -*spin;
                add_row(problem.row(i), 2 * *spin as i16, &mut fields);
            }
        }
    }
    State::from_ups(spins.iter().map(|&spin| spin > 0))
}

#[inline(always)]
fn add_row(row: &[i16], times: i16, fields: &mut [i32]) {
    for (field, &coupling) in fields.iter_mut().zip(row) {
        *field = field.wrapping_add(coupling.wrapping_mul(times).into());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_chance_of_a_flip_is_within_half_a_percent_of_metropolis() {
        for temperature in [0.5, 7.0, 890.0, 50_000.0] {
            let scale = temperature_word(temperature);
            for half_cost in (0..).step_by(1 + temperature as usize / 100) {
                let exact = (-2.0 * f64::from(half_cost) / temperature).exp();
                if exact < 1e-6 {
                    break;
                }
                let mut chance = 0.0;
                for (zeros, low) in (0..=24).flat_map(|zeros| (0..256).map(move |low| (zeros, low)))
                {
                    if limit((1 << 31 >> zeros) & !0xff | low, scale) >= half_cost {
                        chance += 0.5_f64.powi(zeros.min(23) + 9);
                    }
                }
                assert!(
                    (chance / exact - 1.0).abs() < 0.005,
                    "{temperature} {half_cost}"
                );
            }
        }
    }
}
