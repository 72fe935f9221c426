//! A set of trial numbers, kept as ranges so that its size does not grow with the trials.

use std::ops::Range;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Coverage {
    /// Every trial below this is in the set. Most sets are just this, and allocate nothing.
    prefix: u64,
    /// Sorted, apart from each other and from the prefix.
    islands: Vec<Range<u64>>,
}

impl Coverage {
    pub const EMPTY: &Self = &Self {
        prefix: 0,
        islands: Vec::new(),
    };

    pub fn insert(&mut self, mut range: Range<u64>) {
        if range.is_empty() {
            return;
        }
        let first = self
            .islands
            .partition_point(|island| island.end < range.start);
        let last = self
            .islands
            .partition_point(|island| island.start <= range.end);
        for island in self.islands.drain(first..last) {
            range = range.start.min(island.start)..range.end.max(island.end);
        }
        if range.start <= self.prefix {
            self.prefix = self.prefix.max(range.end);
        } else {
            self.islands.insert(first, range);
        }
    }

    /// The number of trials from 0 that are all present.
    pub fn prefix(&self) -> u64 {
        self.prefix
    }

    /// The parts of `within` that are in the set, in order.
    pub fn present(&self, within: Range<u64>) -> impl Iterator<Item = Range<u64>> + use<'_> {
        let all = std::iter::once(0..self.prefix).chain(self.islands.iter().cloned());
        all.map(move |range| range.start.max(within.start)..range.end.min(within.end))
            .filter(|range| !range.is_empty())
    }

    /// The parts of `within` that are not in the set, in order.
    pub fn missing(&self, within: Range<u64>) -> impl Iterator<Item = Range<u64>> + use<'_> {
        let (mut next, end) = (within.start, within.end);
        let gaps = self.present(within).chain(std::iter::once(end..end));
        gaps.map(move |range| std::mem::replace(&mut next, range.end)..range.start)
            .filter(|gap| !gap.is_empty())
    }

    pub fn count(&self, within: Range<u64>) -> u64 {
        self.present(within)
            .map(|range| range.end - range.start)
            .sum()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn agrees_with_a_set_of_numbers(
            ranges in prop::collection::vec((0..40u64, 0..8u64), 0..12),
            start in 0..30u64,
            len in 0..30u64,
        ) {
            let (mut coverage, mut set) = (Coverage::default(), BTreeSet::new());
            for (first, count) in ranges {
                coverage.insert(first..first + count);
                set.extend(first..first + count);
            }
            let (present, missing): (Vec<_>, Vec<_>) = (start..start + len).partition(|trial| set.contains(trial));
            prop_assert_eq!(coverage.present(start..start + len).flatten().collect::<Vec<_>>(), present);
            prop_assert_eq!(coverage.missing(start..start + len).flatten().collect::<Vec<_>>(), missing);
            prop_assert_eq!(Some(coverage.prefix()), (0..100).find(|trial| !set.contains(trial)));
        }
    }
}
