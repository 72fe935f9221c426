//! The form that kernels run on: `E = -Σ J s s - Σ h s` in integers.
//!
//! Integer sums do not depend on their order, which is what lets every
//! instruction set and every layout give the same result.

mod freezing;
mod scale;
mod spectrum;

use std::sync::{Arc, OnceLock};

use crate::kernel::{Couplings, Dense, Isa, Kernel, Layout, Rows, Sparse, Vector, Walker};
use crate::memory::{self, TooLarge};
use crate::sampler::SolveError;
use crate::terms::{Form, Terms, greatest_common_divisor};
use crate::{Sense, State};
pub(crate) use freezing::Freezing;
use scale::{NARROW_LIMIT, Scale};
pub(crate) use spectrum::Spectrum;

/// A dense row is used while it takes at most this many bytes for each neighbour.
const DENSE_BYTES_PER_NEIGHBOUR: usize = 24;

/// The couplings and fields of an instance, as integers without a common factor.
pub struct Model {
    terms: Arc<Terms>,
    scale: Scale,
    /// `J` is the scaled weight over this: the common factor, with the form's sign.
    divisor: i64,
    /// The user's energy is `(|divisor| E + constant) / (parts × scale.factor)`.
    constant: i128,
    parts: f64,
    /// The energy of the user's problem that 1 stands for in the terms. It differs only after rounding to bits.
    unit: f64,
    /// The fields `h`.
    pub bias: Vec<i64>,
    /// The largest `|J|`.
    pub largest: i64,
    /// Whether every listed `J` is ±`largest`, and not 0.
    pub has_one_magnitude: bool,
    /// `Σ J² + h²` for each spin.
    pub squares: Vec<f64>,
    /// The most that a local field can be.
    pub largest_field: i64,
    layout: OnceLock<Layout>,
    lists: OnceLock<Sparse<i64>>,
    spectrum: OnceLock<Spectrum>,
    freezing: OnceLock<Freezing>,
}

impl Model {
    pub(crate) fn new(terms: Arc<Terms>, unit: f64) -> Self {
        // With x = (1 + s) / 2 and cut = (1 - s s) / 2, `parts` times the objective is
        // `pair_sign Σ w s s + Σ (own a + shared Σ w) s + (pair_part Σ w + own_part Σ a)`.
        let (parts, pair_sign, own, shared, pair_part, own_part) = match terms.form {
            Form::Ising => (1, -1, -1, 0, 0, 0),
            Form::Spin => (1, 1, 1, 0, 0, 0),
            Form::Binary => (4, 1, 2, 1, 1, 2),
            Form::Cut => (2, -1, 0, 0, 1, 0),
        };
        let sense: i64 = if terms.sense == Sense::Maximise {
            -1
        } else {
            1
        };
        let scale = Scale::choose(&terms, 1.0 + shared as f64);

        let linear = terms.linear.iter().map(|&term| scale.integer(term));
        let mut constant = i128::from(parts) * i128::from(scale.integer(terms.offset))
            + own_part * linear.clone().map(i128::from).sum::<i128>();
        let mut bias: Vec<i64> = linear.map(|term| -sense * own * term).collect();
        let mut squares = vec![0.0; bias.len()];
        let mut row_sums = vec![0; bias.len()];
        let (mut common, mut largest, mut smallest) = (0, 0, i64::MAX);
        terms.pairs.for_each(|i, j, weight| {
            let weight = scale.integer(weight);
            constant += pair_part * i128::from(weight);
            for end in [i, j] {
                bias[end] -= sense * shared * weight;
                squares[end] += weight as f64 * weight as f64;
                row_sums[end] += weight.abs();
            }
            common = greatest_common_divisor(common, weight);
            (largest, smallest) = (largest.max(weight.abs()), smallest.min(weight.abs()));
        });
        let common = bias
            .iter()
            .fold(common, |c, &h| greatest_common_divisor(c, h))
            .max(1);
        let mut largest_field = 0;
        for ((h, square), row_sum) in bias.iter_mut().zip(&mut squares).zip(row_sums) {
            *h /= common;
            *square = *square / (common as f64 * common as f64) + *h as f64 * *h as f64;
            largest_field = largest_field.max(row_sum / common + h.abs());
        }
        Self {
            terms,
            scale,
            divisor: -sense * pair_sign * common,
            constant: constant * i128::from(sense),
            parts: f64::from(parts),
            unit,
            bias,
            largest: largest / common,
            has_one_magnitude: largest == smallest && largest > 0,
            squares,
            largest_field,
            layout: OnceLock::new(),
            lists: OnceLock::new(),
            spectrum: OnceLock::new(),
            freezing: OnceLock::new(),
        }
    }

    pub fn size(&self) -> usize {
        self.bias.len()
    }

    /// Whether every spin is a neighbour of every other.
    pub fn is_complete(&self) -> bool {
        self.terms.pairs.is_complete()
    }

    /// Whether the integers are the user's numbers, without rounding.
    pub fn is_exact(&self) -> bool {
        self.scale.is_exact
    }

    pub fn has_whole_numbers(&self) -> bool {
        self.scale.is_exact && self.scale.factor == 1.0
    }

    /// The user's energy that one integer step stands for.
    pub fn step(&self) -> f64 {
        self.divisor.abs() as f64 / self.parts / self.scale.factor * self.unit
    }

    /// `u`, the rms local field of a random state, in steps. An SK model freezes at `T = u`.
    pub fn natural_temperature(&self) -> f64 {
        let mean = self.squares.iter().sum::<f64>() / self.size() as f64;
        if mean > 0.0 { mean.sqrt() } else { 1.0 }
    }

    /// The ends of the spectrum of `J`, in steps.
    pub(crate) fn spectrum(&self) -> Spectrum {
        *self.spectrum.get_or_init(|| Spectrum::of(self))
    }

    /// The temperatures at which its spins freeze.
    pub(crate) fn freezing(&self) -> &Freezing {
        self.freezing.get_or_init(|| Freezing::of(self))
    }

    /// What a pilot's sweeps are divided by, so that one on a huge model takes seconds at most.
    pub(crate) fn pilot_shortening(&self) -> u64 {
        (1 + self.size() / 50_000 + self.terms.pairs.count() / 5_000_000).min(20) as u64
    }

    /// Calls `visit(i, j, J)` for each listed pair `i < j`, in order.
    #[inline]
    pub fn for_each_coupling(&self, mut visit: impl FnMut(usize, usize, i64)) {
        let (scale, divisor) = (self.scale, self.divisor);
        if divisor.abs() == 1 {
            self.terms
                .pairs
                .for_each(|i, j, w| visit(i, j, scale.integer(w) * divisor));
        } else {
            self.terms
                .pairs
                .for_each(|i, j, w| visit(i, j, scale.integer(w) / divisor));
        }
    }

    /// The number of neighbours of each spin.
    pub fn degrees(&self) -> Vec<u32> {
        if self.is_complete() {
            return vec![self.size() as u32 - 1; self.size()];
        }
        let mut degrees = vec![0; self.size()];
        self.terms.pairs.for_each(|i, j, _| {
            degrees[i] += 1;
            degrees[j] += 1;
        });
        degrees
    }

    /// The couplings in the narrowest layout that holds them. No result depends on the choice.
    pub(crate) fn layout(&self) -> &Layout {
        self.layout.get_or_init(|| {
            let is_narrow = self.largest_field <= NARROW_LIMIT;
            let bytes = match self.largest {
                ..=7 if self.largest_field < i64::from(i16::MAX) => 1,
                ..=2047 if is_narrow => 2,
                _ if is_narrow => 4,
                _ => 8,
            };
            let dense_budget = DENSE_BYTES_PER_NEIGHBOUR * 2 * self.terms.pairs.count();
            let is_dense = self.is_complete() || self.size().pow(2) * bytes <= dense_budget;
            match (is_dense, bytes) {
                (true, 1) => Layout::Dense8(Dense::new(self)),
                (true, 2) => Layout::Dense16(Dense::new(self)),
                (true, 4) => Layout::Dense32(Dense::new(self)),
                (true, _) => Layout::Dense64(Dense::new(self)),
                (false, 8) => Layout::Sparse64(Sparse::new(self)),
                (false, _) => Layout::Sparse32(Sparse::new(self)),
            }
        })
    }

    /// The couplings as lists of neighbours, whatever the layout.
    pub(crate) fn lists(&self) -> &Sparse<i64> {
        match self.layout() {
            Layout::Sparse64(lists) => lists,
            _ => self.lists.get_or_init(|| Sparse::new(self)),
        }
    }

    /// Builds [`Model::lists`] now, unless they and a copy of half their size would not fit in memory.
    pub(crate) fn prepare_lists(&self) -> Result<(), SolveError> {
        if self.lists.get().is_none() {
            let bytes = 3 * size_of::<(u32, i64)>() * self.terms.pairs.count();
            memory::check(bytes as u64).map_err(|error| format!("{error}; {}", TooLarge::FIX))?;
        }
        self.lists();
        Ok(())
    }

    /// Whether a batch should multiply by [`Model::lists`]. Full rows suit single trials down to a
    /// few percent of density, but not batches.
    pub(crate) fn has_needless_rows(&self) -> bool {
        let has_lists = matches!(self.layout(), Layout::Sparse32(_) | Layout::Sparse64(_));
        !has_lists && 6 * self.terms.pairs.count() < self.size().pow(2)
    }

    /// The user's energy: summed in integers if those are exact, and otherwise from the user's numbers.
    pub fn energy(&self, state: &State) -> f64 {
        struct Energy<'a>(&'a State);
        impl Kernel for Energy<'_> {
            type Output = i128;
            #[inline(always)]
            fn run<V: Vector, R: Rows>(self, rows: &R) -> i128 {
                Walker::at::<V, R>(rows, self.0.spins()).energy(rows)
            }
        }
        if self.is_exact() {
            self.energy_of_steps(Isa::best().run(self.layout(), Energy(state)))
        } else {
            self.terms.sense.apply(self.terms.objective(state.spins()))
        }
    }

    /// The user's energy for one in the model's steps, rounded once.
    pub fn energy_of_steps(&self, steps: i128) -> f64 {
        let scaled = steps * i128::from(self.divisor.abs()) + self.constant;
        scaled as f64 / self.parts / self.scale.factor
    }
}

impl Couplings for Model {
    fn bias(&self) -> &[i64] {
        &self.bias
    }

    fn largest(&self) -> i64 {
        self.largest
    }

    fn is_all_signs(&self) -> bool {
        self.is_complete() && self.has_one_magnitude && self.largest == 1
    }

    fn degrees(&self) -> Vec<u32> {
        self.degrees()
    }

    #[inline]
    fn for_each_coupling(&self, visit: impl FnMut(usize, usize, i64)) {
        self.for_each_coupling(visit);
    }
}
