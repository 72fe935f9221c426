//! Annealing on a 16-bit copy of a dense matrix of wider couplings, such as real numbers.
//!
//! A flip then reads a quarter as much. The copy's fields have known errors, and where those leave
//! a flip in doubt its true field is summed. So a trial ends just as it would without the copy.

use crate::kernel::{Couplings, Dense, Int, Layout, Padded, Random, Vector, Walker};
use crate::model::Model;
use crate::solvers::chain::{Chain, Rule, Visit};
use crate::solvers::common::half_as_real;

/// Eight such couplings add up within 16 bits.
const LARGEST_COUPLING: i64 = 4000;
/// This is above any field of the copy, and leaves room for its error in 32 bits.
const LARGEST_LIMIT: i32 = 1 << 30;
/// The matrix of a smaller model is near at hand in any case.
const FEWEST_SPINS: usize = 100;

/// A model in units of two to the power `digits`.
struct Rounded<'a> {
    model: &'a Model,
    digits: u32,
    bias: Vec<i64>,
}

fn rounded(number: i64, digits: u32) -> i64 {
    (number + (1 << digits) / 2) >> digits
}

impl Couplings for Rounded<'_> {
    fn bias(&self) -> &[i64] {
        &self.bias
    }

    fn largest(&self) -> i64 {
        rounded(self.model.largest, self.digits)
    }

    fn is_all_signs(&self) -> bool {
        false
    }

    fn degrees(&self) -> Vec<u32> {
        self.model.degrees()
    }

    fn for_each_coupling(&self, mut visit: impl FnMut(usize, usize, i64)) {
        (self.model)
            .for_each_coupling(|i, j, coupling| visit(i, j, rounded(coupling, self.digits)));
    }
}

pub(super) struct Coarse {
    rows: Dense<i16>,
    digits: u32,
    /// The most by which a field of the copy is wrong, in its own units.
    error: i32,
}

impl Coarse {
    /// `None` where it would not help.
    pub fn plan(chain: &Chain, model: &Model) -> Option<Self> {
        let is_wide = matches!(model.layout(), Layout::Dense32(_) | Layout::Dense64(_));
        let is_usual = (chain.order, chain.rule) == (Visit::Index, Rule::Metropolis);
        if !is_wide || !is_usual || model.size() < FEWEST_SPINS {
            return None;
        }
        let digits = (0..56).find(|digits| {
            model.largest >> digits < LARGEST_COUPLING
                && model.largest_field >> digits < i64::from(LARGEST_LIMIT / 2)
        })?;
        let lost = |number: i64| (number - (rounded(number, digits) << digits)).abs();
        let mut errors = Vec::from_iter(model.bias.iter().map(|&field| lost(field)));
        model.for_each_coupling(|i, j, coupling| {
            errors[i] += lost(coupling);
            errors[j] += lost(coupling);
        });
        let bias = model
            .bias
            .iter()
            .map(|&field| rounded(field, digits))
            .collect();
        Some(Self {
            rows: Dense::new(&Rounded {
                model,
                digits,
                bias,
            }),
            digits,
            error: (errors.into_iter().max()? >> digits) as i32 + 1,
        })
    }

    /// Runs the chain's sweeps until doubts cost more than the copy saves, as they do where one
    /// weight dwarfs the rest. Gives how many it ran.
    #[inline(always)]
    pub fn anneal<V: Vector>(
        &self,
        chain: &Chain,
        true_field: &dyn Fn(usize, &Padded<i8>) -> i64,
        random: &mut Random<V>,
        spins: &mut Padded<i8>,
    ) -> u64 {
        V::outlined(
            #[inline(always)]
            move || {
                let (size, error) = (spins.len(), self.error);
                let mut walker = Walker::new::<V, _>(&self.rows, spins.clone());
                let (mut draws, mut limits) = (Padded::zeros(size), Padded::zeros(size));
                let unit = 1.0 / (1_u64 << self.digits) as f32;
                // In halves of a true row. Summing all the true fields takes `2 × size`.
                let mut waste = 0_usize;
                for sweep in 0..chain.temperatures.len() {
                    let mean = half_as_real(chain.temperatures.at(sweep));
                    random.fill_exponential(&mut draws);
                    for (limit, draw) in limits.whole_mut().iter_mut().zip(draws.whole()) {
                        *limit = i32::from_real(draw * mean * unit)
                            .min(LARGEST_LIMIT)
                            .plus(error);
                    }
                    self.rows.sweep_confirming::<V>(
                        &mut walker,
                        &limits,
                        #[inline(always)]
                        |i, field| {
                            let is_sure = field.signed(spins[i]) + 2 * error <= limits[i];
                            waste = if is_sure {
                                waste.saturating_sub(1)
                            } else {
                                waste + 2
                            };
                            let flips = is_sure
                                || true_field(i, spins).signed(spins[i])
                                    <= i64::from_real(draws[i] * mean);
                            spins[i] *= if flips { -1 } else { 1 };
                            flips
                        },
                    );
                    if waste > 2 * size {
                        return sweep + 1;
                    }
                }
                chain.temperatures.len()
            },
        )
    }
}
