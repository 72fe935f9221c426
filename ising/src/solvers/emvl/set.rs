//! Brings a random mask to the exact size by single picks, or stops once the sum's sign is known.

use super::supply::Tries;
use crate::kernel::{BLOCK, Vector};

/// Byte `x` of the coarse copy stands for `2x - TOP` half-steps, so `!x` is its negative.
pub(super) const TOP: i64 = 255;

/// A set of neighbours on its way to the right size.
pub(super) struct Set<'a> {
    pub mask: &'a mut [u64],
    /// The members' votes and the base, in half-steps, with the sign that the members have in it.
    pub sum: i64,
    /// How many members it lacks. It is negative if it has too many.
    pub lacking: i64,
    /// The most by which rounding can have changed the sum.
    pub doubt: i64,
}

/// A row of the coarse copy, and for each spin -1 if it is down.
type Votes<'a> = (&'a [i8], &'a [i8]);

#[inline(always)]
fn vote((bytes, toggles): Votes, j: usize) -> i64 {
    2 * i64::from((bytes[j] ^ toggles[j]) as u8) - TOP
}

impl Set<'_> {
    #[inline(always)]
    pub fn is_sign_known(&self) -> bool {
        self.sum.abs() > TOP * self.lacking.abs() + self.doubt
    }

    #[inline(always)]
    pub fn is_settled(&self) -> bool {
        self.is_sign_known() || self.lacking == 0
    }

    /// The spins that may not join must have their bits set, as the members have.
    #[inline(always)]
    pub fn add_members<V: Vector>(&mut self, votes: Votes, tries: &mut Tries<V>) {
        // On its own, this loop keeps all its numbers in registers.
        V::outlined(
            #[inline(always)]
            move || {
                let (mask, doubt) = (&mut *self.mask, self.doubt);
                let (mut sum, mut reach) = (self.sum, TOP * self.lacking + doubt);
                // Without branches: whether a try succeeds cannot be predicted.
                tries.find(
                    #[inline(always)]
                    |j| {
                        let word = &mut mask[j / BLOCK];
                        let is_new = !*word >> (j % BLOCK) & 1;
                        *word |= is_new << (j % BLOCK);
                        let if_new = (is_new as i64).wrapping_neg();
                        (sum, reach) = (sum + (vote(votes, j) & if_new), reach - (TOP & if_new));
                        sum.abs() > reach || reach == doubt
                    },
                );
                (self.sum, self.lacking) = (sum, (reach - doubt) / TOP);
            },
        )
    }

    #[inline(always)]
    pub fn remove_members<V: Vector>(&mut self, votes: Votes, tries: &mut Tries<V>) {
        V::outlined(
            #[inline(always)]
            move || {
                while !self.is_settled() {
                    // Here most tries fail, so they are passed over quickly.
                    let mask = &mut *self.mask;
                    let j = tries.find(|j| mask[j / BLOCK] >> (j % BLOCK) & 1 == 1);
                    mask[j / BLOCK] ^= 1 << (j % BLOCK);
                    (self.sum, self.lacking) = (self.sum - vote(votes, j), self.lacking + 1);
                }
            },
        )
    }
}
