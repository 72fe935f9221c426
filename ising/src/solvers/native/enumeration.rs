//! Exhaustive search of the problem itself, along a Gray code.

use super::walker::{Best, Walker};
use super::{EachSeed, Landscape};
use crate::TrialSeed;
use crate::sampler::Sampler;

/// The running sums are made afresh after so many flips, before their rounding errors grow.
const FLIPS_BETWEEN_SUMS: u64 = 1 << 10;

pub(in crate::solvers) fn enumerator(landscape: Landscape) -> Box<dyn Sampler> {
    Box::new(EachSeed(move |_: &TrialSeed| {
        let (mut walker, mut best) = (
            Walker::at(&landscape, vec![-1; landscape.size()]),
            Best::new(),
        );
        best.follow(&walker);
        for visited in 1..1_u64 << landscape.size() {
            let spin = visited.trailing_zeros() as usize;
            walker.flip(spin);
            if visited.is_multiple_of(FLIPS_BETWEEN_SUMS) {
                walker = Walker::at(&landscape, walker.spins);
            }
            best.consider(&walker, &[spin]);
        }
        best.or(&walker)
    }))
}
