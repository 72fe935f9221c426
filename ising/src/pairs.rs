//! The weights of an instance's pairs of variables, in a canonical order.

/// Two positions and a weight.
pub(crate) type Triple = (u32, u32, f64);

/// Puts the lower position first, sorts, and adds the weights of each repeated pair.
pub(crate) fn merge_repeats(list: &mut Vec<Triple>) {
    for (i, j, _) in list.iter_mut() {
        (*i, *j) = (*i.min(j), *i.max(j));
    }
    let pair = |&(i, j, _): &Triple| u64::from(i) << 32 | u64::from(j);
    list.sort_unstable_by_key(pair);
    // Repeats add in an order of their own, so that line order cannot change a rounded sum.
    for repeats in list.chunk_by_mut(|a, b| pair(a) == pair(b)) {
        repeats.sort_unstable_by_key(|triple| triple.2.to_bits());
    }
    list.dedup_by(|repeat, first| {
        let is_repeat = pair(repeat) == pair(first);
        if is_repeat {
            first.2 += repeat.2;
        }
        is_repeat
    });
}

/// One weight for each listed pair `i < j`, row by row.
#[derive(Debug)]
pub(crate) struct Pairs {
    /// Where each row starts, and then the total.
    starts: Vec<usize>,
    /// Each pair's `j`. Empty when every pair is listed.
    columns: Vec<u32>,
    weights: Weights,
}

/// Generated instances keep their small integers, at a quarter of the memory.
#[derive(Debug)]
pub(crate) enum Weights {
    Small(Vec<i16>),
    Real(Vec<f64>),
}

impl Pairs {
    /// All the pairs of `size` variables, in the order (0, 1), (0, 2), …, (1, 2), …
    pub fn complete(size: usize, weights: Weights) -> Self {
        let starts = (0..=size).map(|i| i * (2 * size - i - 1) / 2).collect();
        Self {
            starts,
            columns: Vec::new(),
            weights,
        }
    }

    /// Pairs of distinct variables in any order. Repeats add, and a weight of 0 stays listed.
    pub fn from_list(size: usize, mut list: Vec<Triple>) -> Self {
        merge_repeats(&mut list);
        Self::from_merged(size, &list)
    }

    /// Pairs of distinct variables, as [`merge_repeats`] leaves them.
    pub fn from_merged(size: usize, list: &[Triple]) -> Self {
        let weights = Weights::Real(list.iter().map(|pair| pair.2 + 0.0).collect());
        if list.len() == size * size.saturating_sub(1) / 2 {
            return Self::complete(size, weights);
        }
        let mut starts = vec![0; size + 1];
        for &(i, ..) in list {
            starts[i as usize + 1] += 1;
        }
        for i in 0..size {
            starts[i + 1] += starts[i];
        }
        Self {
            starts,
            columns: list.iter().map(|pair| pair.1).collect(),
            weights,
        }
    }

    /// The same pairs, with each weight changed, in order.
    pub fn mapped(&self, mut change: impl FnMut(f64) -> f64) -> Self {
        let mut weights = Vec::with_capacity(self.count());
        self.for_each(|_, _, weight| weights.push(change(weight) + 0.0));
        Self {
            starts: self.starts.clone(),
            columns: self.columns.clone(),
            weights: Weights::Real(weights),
        }
    }

    /// Each pair's `i`, each pair's `j` and each weight.
    pub fn to_columns(&self) -> (Vec<u32>, Vec<u32>, Vec<f64>) {
        let mut columns = (Vec::new(), Vec::new(), Vec::new());
        self.for_each(|i, j, weight| columns.extend([(i as u32, j as u32, weight)]));
        columns
    }

    /// The number of variables.
    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of listed pairs.
    pub fn count(&self) -> usize {
        self.starts[self.size()]
    }

    pub fn is_complete(&self) -> bool {
        self.count() == self.size() * self.size().saturating_sub(1) / 2
    }

    /// The weights, unless they are known to be small integers.
    pub fn real_weights(&self) -> Option<&[f64]> {
        match &self.weights {
            Weights::Small(_) => None,
            Weights::Real(weights) => Some(weights),
        }
    }

    /// The weights of `(i, i + 1)`, `(i, i + 2)`, …, if all of them are listed and real.
    pub fn full_real_row(&self, i: usize) -> Option<&[f64]> {
        let weights = self.real_weights().filter(|_| self.is_complete())?;
        Some(&weights[self.starts[i]..self.starts[i + 1]])
    }

    /// Calls `visit(j, weight)` for each pair `(i, j)` with `j > i`.
    #[inline]
    pub fn for_each_in_row(&self, i: usize, mut visit: impl FnMut(usize, f64)) {
        let (start, end) = (self.starts[i], self.starts[i + 1]);
        let column = |at: usize| match self.columns.get(at) {
            Some(&j) => j as usize,
            None => i + 1 + at - start,
        };
        match &self.weights {
            Weights::Small(all) => (start..end).for_each(|at| visit(column(at), all[at].into())),
            Weights::Real(all) => (start..end).for_each(|at| visit(column(at), all[at])),
        }
    }

    /// Calls `visit(i, j, weight)` for each pair, in order.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize, usize, f64)) {
        for i in 0..self.size() {
            self.for_each_in_row(i, |j, weight| visit(i, j, weight));
        }
    }
}
