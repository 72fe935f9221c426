//! A state on the move, with its local fields kept up to date.

use super::vector::per_line;
use super::{BLOCK, Int, Padded, Permutation, Random, Rows, Vector};
use crate::State;

/// Spins `s` and their local fields `f_i = h_i + Σ J_ij s_j`.
#[derive(Clone)]
pub(crate) struct Walker<F> {
    pub spins: Padded<i8>,
    pub fields: Padded<F>,
}

impl<F: Int> Walker<F> {
    /// A walker at a uniformly random state.
    #[inline(always)]
    pub fn random<V: Vector, R: Rows<Field = F>>(rows: &R, random: &mut Random<V>) -> Self {
        Self::new::<V, R>(rows, random.spins(rows.bias().len()))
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

    /// Half the rise in energy if spin `i` flipped.
    #[inline(always)]
    pub fn half_cost(&self, i: usize) -> F {
        self.fields[i].signed(self.spins[i])
    }

    /// Visits the spins in `order`, each with one of the `draws`, and flips those
    /// for which `flips(i, draw, f_i, s_i)` holds.
    #[inline(always)]
    pub fn sweep_shuffled<V: Vector, R: Rows<Field = F>, D: Copy>(
        &mut self,
        rows: &R,
        order: Permutation,
        draws: &[D],
        flips: impl Fn(usize, D, F, i8) -> bool,
    ) {
        assert!(order.len() == self.spins.len() && order.len() == self.fields.len());
        for (&i, &draw) in order.iter().zip(draws) {
            let i = i as usize;
            // SAFETY: the members of a permutation are below its length, which was just checked.
            let (field, spin) = unsafe {
                (
                    *self.fields.get_unchecked(i),
                    self.spins.get_unchecked_mut(i),
                )
            };
            if flips(i, draw, field, *spin) {
                *spin = spin.wrapping_neg();
                rows.add_flip::<V>(i, *spin, &mut self.fields);
            }
        }
    }

    /// Flips the `members` of one block, and leaves the fields to the caller.
    #[inline(always)]
    pub(super) fn turn<V: Vector>(&mut self, block: usize, members: u64) {
        let (spins, chosen) = (&mut self.spins.blocks_mut()[block].0, V::spread(members));
        V::load(spins).xor(chosen).sub::<i8>(chosen).store(spins);
    }

    /// Moves to `target`, touching only the rows of the spins that differ.
    #[inline(always)]
    pub fn move_to<V: Vector, R: Rows<Field = F>>(&mut self, rows: &R, target: &Padded<i8>) {
        for (block, spins) in target.blocks().iter().enumerate() {
            let differing = V::ups(spins) ^ V::ups(&self.spins.blocks()[block]);
            let members = differing & target.present(block);
            if members != 0 {
                self.turn::<V>(block, members);
                rows.add_rows::<V, true>(block, members, self);
            }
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

    /// A block's fields, the bounds `b` for which a visited spin ends up if `f > b`, and the
    /// spins that are up. That restates `s f ≤ limit` without a product. Only the first
    /// `size_of::<F>()` lines are used.
    #[inline(always)]
    pub(super) fn block_in_registers<V: Vector>(
        &self,
        block: usize,
        limits: &Padded<F>,
    ) -> ([V; 8], [V; 8], u64) {
        let (spins, limits) = (&self.spins.blocks()[block], &limits.blocks()[block]);
        let (mut fields, mut bounds) = ([V::splat(0_i8); 8], [V::splat(0_i8); 8]);
        for line in 0..size_of::<F>() {
            let at = line * per_line::<F>();
            // The second bit of ±1 is its sign, like all above it.
            let spins = V::widen::<i8, F>(&spins.0[at..]);
            let ones_if_down = spins.shift_right::<i32>(1).and(V::splat(F::from_wide(1)));
            let ones_if_down = V::splat(0_i8).sub::<F>(ones_if_down);
            fields[line] = V::load(&self.fields.blocks()[block].0[at..]);
            bounds[line] = V::load(&limits.0[at..]).xor(ones_if_down);
        }
        (fields, bounds, V::ups(spins))
    }

    /// Bit `k` is set where field `k` of a block is above its bound.
    #[inline(always)]
    pub(super) fn above<V: Vector>(fields: &[V; 8], bounds: &[V; 8]) -> u64 {
        let mut bits = 0;
        for line in 0..size_of::<F>() {
            bits |= fields[line].greater::<F>(bounds[line]) << (line * per_line::<F>());
        }
        bits
    }
}
