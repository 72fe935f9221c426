//! Simulated annealing with one trial in each byte of a line.
//!
//! All the trials visit the same spin at once, and sum its field afresh. Fields and limits are
//! estimated in 16 bits, with known errors. Where those leave a flip in doubt, that one trial's
//! numbers are worked out exactly. So every trial ends just as it would alone, and which kernel
//! runs is only a matter of time.

mod bounds;
mod chances;
mod draws;
mod edges;
mod plan;
mod sweep;
mod tables;

pub(super) use plan::Lanes;

use crate::kernel::{Block, Vector};

/// The most trials in a batch.
pub(super) const WIDTH: usize = 64;

/// A 16-bit number for each of the first 32 trials, and for each of the others.
type Halves<V> = [V; 2];

/// The first 32 trials have the even bytes, so that a half is one mask or one shift away.
fn byte_of(trial: usize) -> usize {
    trial % 32 * 2 + trial / 32
}

fn trial_of(byte: usize) -> usize {
    byte % 2 * 32 + byte / 2
}

/// The even bytes of the first half, and the odd bytes of the second.
#[inline(always)]
fn join_bytes<V: Vector>([even, odd]: Halves<V>) -> V {
    even.and(V::splat(0xff_i16))
        .or(odd.and(V::splat(-0x100_i16)))
}

/// What becomes of one spin. Each line has -1 in the bytes of the trials that it holds for.
struct Verdict<V> {
    flips: V,
    /// Too close to call without exact numbers.
    doubts: V,
}

/// The states of all the trials.
struct Spins {
    /// For each spin, -1 in the trials in which it is down, and 0 in the others.
    downs: Vec<Block<i8>>,
    /// For [`tables`]: the same for each four spins, as the low bits of a byte.
    patterns: Vec<Block<i8>>,
}

/// A way to sum the field of one spin in all the trials.
trait Fields {
    /// Whether it needs [`Vector::look_up`] to be fast.
    const LOOKS_UP: bool = false;

    fn spins<V: Vector>(&self, downs: Vec<Block<i8>>) -> Spins;

    /// Called when spin `i` has turned over in the trials where `flips` is -1.
    #[inline(always)]
    fn note_flips<V: Vector>(_i: usize, _flips: V, _spins: &mut Spins) {}

    /// The fields in a coarser unit, and the most by which they can be wrong.
    fn estimate<V: Vector>(&self, i: usize, spins: &Spins) -> (Halves<V>, i16);

    /// The fields, if every one fits a byte and the unit is 1.
    #[inline(always)]
    fn bytes<V: Vector>(&self, i: usize, spins: &Spins) -> V {
        let ([even, odd], _) = self.estimate::<V>(i, spins);
        join_bytes([even, odd.shift_left::<i16>(8)])
    }

    /// The field in one trial, in the model's steps.
    fn exact(&self, i: usize, spins: &Spins, byte: usize) -> i64;
}
