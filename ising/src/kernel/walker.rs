//! A state on the move, with its local fields kept up to date.

use super::{BLOCK, Int, Padded, Random, Rows, Vector};
use crate::State;

/// Spins `s` and their local fields `f_i = h_i + Σ J_ij s_j`.
#[derive(Clone)]
pub(crate) struct Walker<F> {
    pub spins: Padded<i8>,
    pub fields: Padded<F>,
}

impl Random {
    /// Independent spins of ±1.
    #[inline(always)]
    pub fn spins<V: Vector>(&mut self, size: usize) -> Padded<i8> {
        let mut spins = Padded::zeros(size);
        for blocks in spins.blocks_mut().chunks_mut(8) {
            for (block, word) in blocks.iter_mut().zip(self.words()) {
                *block = V::spread(word);
                for spin in &mut block.0 {
                    *spin |= 1;
                }
            }
        }
        if let (Some(last), used @ 1..) = (spins.blocks_mut().last_mut(), size % BLOCK) {
            last.0[used..].fill(0);
        }
        spins
    }
}

impl<F: Int> Walker<F> {
    /// A walker at a uniformly random state.
    #[inline(always)]
    pub fn random<V: Vector, R: Rows<Field = F>>(rows: &R, random: &mut Random) -> Self {
        Self::new::<V, R>(rows, random.spins::<V>(rows.bias().len()))
    }

    #[inline(always)]
    pub fn at<V: Vector, R: Rows<Field = F>>(rows: &R, state: &[i8]) -> Self {
        let mut spins = Padded::zeros(state.len());
        spins.copy_from_slice(state);
        Self::new::<V, R>(rows, spins)
    }

    #[inline(always)]
    pub fn new<V: Vector, R: Rows<Field = F>>(rows: &R, spins: Padded<i8>) -> Self {
        let mut walker = Self {
            spins,
            fields: rows.bias().clone(),
        };
        for block in 0..walker.spins.blocks().len() {
            rows.add_rows::<V, false>(block, walker.spins.present(block), &mut walker);
        }
        walker
    }

    #[inline(always)]
    pub fn flip<V: Vector, R: Rows<Field = F>>(&mut self, rows: &R, i: usize) {
        let spin = -self.spins[i];
        self.spins[i] = spin;
        rows.add_flip::<V>(i, spin, &mut self.fields);
    }

    /// Flips the `members` of one block at once.
    #[inline(always)]
    pub fn flip_all<V: Vector, R: Rows<Field = F>>(
        &mut self,
        rows: &R,
        block: usize,
        members: u64,
    ) {
        if members == 0 {
            return;
        }
        for (spin, chosen) in self.spins.blocks_mut()[block]
            .0
            .iter_mut()
            .zip(V::spread(members).0)
        {
            *spin = (*spin ^ chosen).wrapping_sub(chosen);
        }
        rows.add_rows::<V, true>(block, members, self);
    }

    /// Moves to `target`, touching only the rows of the spins that differ.
    #[inline(always)]
    pub fn move_to<V: Vector, R: Rows<Field = F>>(&mut self, rows: &R, target: &Padded<i8>) {
        for (block, spins) in target.blocks().iter().enumerate() {
            let differing = V::ups(spins) ^ V::ups(&self.spins.blocks()[block]);
            self.flip_all::<V, R>(rows, block, differing & target.present(block));
        }
    }

    /// `E = -½ Σ s_i (f_i + h_i)`, in the model's steps.
    #[inline(always)]
    pub fn energy<R: Rows<Field = F>>(&self, rows: &R) -> i128 {
        let mut twice = 0;
        let blocks = self
            .spins
            .blocks()
            .iter()
            .zip(self.fields.blocks())
            .zip(rows.bias().blocks());
        for ((spins, fields), bias) in blocks {
            let mut sum = 0_i64;
            for k in 0..BLOCK {
                let term = fields.0[k].wide().plus(bias.0[k].wide());
                sum = sum.plus(term.signed(spins.0[k]));
            }
            twice += i128::from(sum);
        }
        -twice / 2
    }

    /// Sweeps at zero temperature. Flips that cost nothing are taken, as in Metropolis.
    #[inline(always)]
    pub fn quench<V: Vector, R: Rows<Field = F>>(&mut self, rows: &R, sweeps: u64) {
        let limits = Padded::zeros(self.spins.len());
        for _ in 0..sweeps {
            rows.sweep_in_order::<V>(self, &limits);
        }
    }

    /// Takes flips that lower the energy until none is left.
    #[inline(always)]
    pub fn descend<V: Vector, R: Rows<Field = F>>(&mut self, rows: &R) {
        let limits = Padded::from_fn(self.spins.len(), |_| F::from_wide(-1));
        while self
            .spins
            .iter()
            .zip(&*self.fields)
            .any(|(&s, f)| f.signed(s).wide() < 0)
        {
            rows.sweep_in_order::<V>(self, &limits);
        }
    }

    pub fn state(&self) -> State {
        State::from_spins(&self.spins)
    }

    /// For one block: the spins that are up, and the `b` for which a spin that is
    /// visited ends up if `f > b`. That restates `s f ≤ limit` without a product.
    #[inline(always)]
    pub(super) fn bounds<V: Vector>(
        &self,
        block: usize,
        limits: &Padded<F>,
    ) -> (u64, super::Block<F>) {
        let (spins, mut bounds) = (&self.spins.blocks()[block], limits.blocks()[block]);
        for (bound, spin) in bounds.0.iter_mut().zip(spins.0) {
            *bound = *bound ^ (spin >> 7).cast();
        }
        (V::ups(spins), bounds)
    }
}
