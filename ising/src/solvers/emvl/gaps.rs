//! What the mask sampler must know of a dense graph that lacks some of its edges.
//!
//! A missing edge is no vote, so it must stay out of a spin's set. A spin with very few neighbours
//! would seldom hit one by trying spins at random, so it picks from a list of them instead.

use std::ops::Range;

use super::picks::Neighbours;
use crate::kernel::{BLOCK, Couplings, Vector};
use crate::model::Model;

/// A spin is thin if it has fewer neighbours than the number of spins over this.
const THIN: usize = 16;

pub(super) struct Gaps {
    /// The words in a row.
    width: usize,
    /// A set bit for each neighbour, row after row.
    bits: Vec<u64>,
    degrees: Vec<u32>,
    mean_votes: usize,
    /// From the fewest votes that a spin has to the most.
    pub vote_counts: Range<usize>,
    /// The neighbours of the thin spins.
    pub thin: Neighbours,
}

impl Gaps {
    pub fn new(model: &Model) -> Self {
        let (size, width, degrees) = (model.size(), model.size().div_ceil(BLOCK), model.degrees());
        let mut bits = vec![0; size * width];
        model.for_each_coupling(|i, j, _| {
            bits[i * width + j / BLOCK] |= 1 << (j % BLOCK);
            bits[j * width + i / BLOCK] |= 1 << (i % BLOCK);
        });
        let thin_edges = ThinEdges {
            model,
            degrees: &degrees,
        };
        let votes = || degrees.iter().map(|&degree| degree as usize + 1);
        Self {
            vote_counts: votes().min().unwrap_or(1)..votes().max().unwrap_or(1) + 1,
            width,
            bits,
            mean_votes: votes().sum::<usize>() / size,
            thin: Neighbours::new(&thin_edges),
            degrees,
        }
    }

    pub fn mean_votes(&self) -> usize {
        self.mean_votes
    }

    /// A vote for each neighbour, and the spin's own.
    #[inline(always)]
    pub fn votes(&self, i: usize) -> usize {
        self.degrees[i] as usize + 1
    }

    #[inline(always)]
    pub fn is_thin(&self, i: usize) -> bool {
        is_thin(&self.degrees, i)
    }

    #[inline(always)]
    fn neighbours(&self, i: usize) -> &[u64] {
        &self.bits[i * self.width..][..self.width]
    }

    /// Clears the bits of `mask` that are not neighbours of `i`.
    #[inline(always)]
    pub fn keep_neighbours(&self, i: usize, mask: &mut [u64]) {
        for (word, neighbours) in mask.iter_mut().zip(self.neighbours(i)) {
            *word &= neighbours;
        }
    }

    /// Sets those bits.
    #[inline(always)]
    pub fn set_others(&self, i: usize, mask: &mut [u64]) {
        for (word, neighbours) in mask.iter_mut().zip(self.neighbours(i)) {
            *word |= !neighbours;
        }
    }

    /// Asks for what an update of spin `i` reads.
    #[inline(always)]
    pub fn prefetch<V: Vector>(&self, i: usize) {
        let words = self.neighbours(i);
        words.iter().step_by(8).for_each(V::prefetch);
        V::prefetch(&words[self.width - 1]);
        V::prefetch(&self.degrees[i]);
    }
}

#[inline(always)]
fn is_thin(degrees: &[u32], i: usize) -> bool {
    THIN * (degrees[i] as usize) < degrees.len()
}

/// The couplings that have a thin spin at one end or both.
struct ThinEdges<'a> {
    model: &'a Model,
    degrees: &'a [u32],
}

impl Couplings for ThinEdges<'_> {
    fn bias(&self) -> &[i64] {
        &self.model.bias
    }

    fn largest(&self) -> i64 {
        self.model.largest
    }

    fn is_all_signs(&self) -> bool {
        false
    }

    fn degrees(&self) -> Vec<u32> {
        let mut degrees = vec![0; self.size()];
        self.for_each_coupling(|i, j, _| {
            degrees[i] += 1;
            degrees[j] += 1;
        });
        degrees
    }

    fn for_each_coupling(&self, mut visit: impl FnMut(usize, usize, i64)) {
        if (0..self.size()).any(|i| is_thin(self.degrees, i)) {
            self.model.for_each_coupling(|i, j, coupling| {
                if is_thin(self.degrees, i) || is_thin(self.degrees, j) {
                    visit(i, j, coupling);
                }
            });
        }
    }
}
