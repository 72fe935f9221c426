//! The random numbers of a native trial.

use rand_chacha::rand_core::Rng;

use crate::kernel::{Padded, Picker, Random, Vector, VectorKernel};
use crate::{Isa, TrialSeed};

pub(in crate::solvers) struct TrialDraws {
    pub picker: Picker,
    /// Draws of `-ln U`, one for each visit of a sweep.
    pub exponentials: Padded<f32>,
    words: [[u64; 8]; 4],
    isa: Isa,
}

impl TrialDraws {
    pub fn new(seed: &TrialSeed, size: usize, isa: Isa) -> Self {
        let mut stream = seed.stream();
        Self {
            picker: Picker([(); 4].map(|()| stream.next_u64())),
            words: [(); 4].map(|()| [(); 8].map(|()| stream.next_u64())),
            exponentials: Padded::zeros(size),
            isa,
        }
    }

    /// Replaces the exponentials.
    pub fn refill(&mut self) {
        self.isa.run_vectors(self);
    }
}

impl VectorKernel for &mut TrialDraws {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let mut random = Random::<V>::from_words(&self.words);
        random.fill_exponential(&mut self.exponentials);
        random.save(&mut self.words);
    }
}

/// Puts the items in a random order.
pub(in crate::solvers) fn shuffle<T>(items: &mut [T], picker: &mut Picker) {
    for last in (1..items.len()).rev() {
        items.swap(last, picker.below(last + 1));
    }
}

pub(in crate::solvers) fn random_spins(size: usize, picker: &mut Picker) -> Vec<i8> {
    (0..size)
        .map(|_| if picker.coin() { 1 } else { -1 })
        .collect()
}
