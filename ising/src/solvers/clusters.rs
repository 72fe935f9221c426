//! The connected clusters in which two states differ.
//!
//! Flipping one in both states leaves their summed energy as it was (Houdayer, 2001), since every
//! coupling out of the cluster is satisfied in just one of the two.

use crate::kernel::{Picker, Rows, Sparse};

/// Marks of spins.
const OUTSIDE: u8 = 0;
const WAITING: u8 = 1;
const TAKEN: u8 = 2;

pub(super) struct Clusters<'a> {
    lists: &'a Sparse<i64>,
    has_fields: bool,
    marks: Vec<u8>,
    /// The marked spins.
    differing: Vec<u32>,
    /// The last cluster, and room for one more spin than there are.
    members: Vec<u32>,
}

impl<'a> Clusters<'a> {
    pub fn new(lists: &'a Sparse<i64>) -> Self {
        let size = lists.bias().len();
        Self {
            lists,
            has_fields: lists.bias().iter().any(|&field| field != 0),
            marks: vec![OUTSIDE; size],
            differing: Vec::new(),
            members: vec![0; size + 1],
        }
    }

    /// The spins of Houdayer's move: the cluster of one differing spin, picked uniformly.
    pub fn pick(&mut self, own: &[i8], other: &[i8], picker: &mut Picker) -> &[u32] {
        self.mark(own, other);
        let Some(&first) = self.differing.get(picker.below(self.differing.len())) else {
            return &[];
        };
        let (count, _) = self.grow(first, own);
        &self.members[..count]
    }

    /// Flips each cluster that lowers the energy of `own`, and by a coin each that leaves it as it
    /// is. Gives the change.
    pub fn take_better(&mut self, own: &mut [i8], other: &[i8], picker: &mut Picker) -> i128 {
        self.mark(own, other);
        let mut change = 0;
        for position in 0..self.differing.len() {
            let first = self.differing[position];
            if self.marks[first as usize] == TAKEN {
                continue;
            }
            let (count, cost) = self.grow(first, own);
            if cost < 0 || cost == 0 && picker.coin() {
                self.members[..count]
                    .iter()
                    .for_each(|&i| own[i as usize] *= -1);
                change += cost;
            }
        }
        change
    }

    fn mark(&mut self, own: &[i8], other: &[i8]) {
        for (mark, (own, other)) in self.marks.iter_mut().zip(own.iter().zip(other)) {
            *mark = u8::from(own != other);
        }
        let count: u32 = self.marks.iter().map(|&mark| u32::from(mark)).sum();
        // Without fields a state is as good as its opposite, so the nearer of the two counts.
        if !self.has_fields && 2 * count as usize > own.len() {
            self.marks.iter_mut().for_each(|mark| *mark ^= WAITING);
        }
        self.differing.resize(own.len(), 0);
        let mut count = 0;
        for (i, &mark) in (0..).zip(&self.marks) {
            self.differing[count] = i;
            count += usize::from(mark);
        }
        self.differing.truncate(count);
    }

    /// Finds the cluster of `first`. Gives its size, and the cost of flipping it in `spins`.
    fn grow(&mut self, first: u32, spins: &[i8]) -> (usize, i128) {
        let (marks, members) = (&mut self.marks[..], &mut self.members[..]);
        (members[0], marks[first as usize]) = (first, TAKEN);
        let (mut done, mut count, mut cost) = (0, 1, 0);
        while done < count {
            let i = members[done] as usize;
            let mut field = self.lists.bias()[i];
            // This has no branch, since the marks cannot be predicted.
            for &(j, coupling) in self.lists.neighbours(i) {
                let mark = marks[j as usize];
                field += coupling * i64::from(spins[j as usize] * i8::from(mark == OUTSIDE));
                members[count] = j;
                count += usize::from(mark == WAITING);
                marks[j as usize] = mark + u8::from(mark == WAITING);
            }
            cost += i128::from(2 * i64::from(spins[i]) * field);
            done += 1;
        }
        (count, cost)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::State;
    use crate::solvers::common::tests::{energy_in_steps, glass};

    #[test]
    fn a_move_keeps_the_sum_of_energies_and_undoes_itself_and_a_merge_beats_both_states() {
        let mut picker = Picker([1, 2, 3, 4]);
        let mut partial_moves = 0;
        for (seed, has_fields) in (0..200).map(|seed| (seed, seed % 2 == 0)) {
            let instance = glass(seed, 40, 0.06, 9.0, has_fields);
            let (model, mut clusters) = (instance.model(), Clusters::new(instance.model().lists()));
            let energy = |spins: &[i8]| energy_in_steps(model, spins);
            let start = [(); 2].map(|()| {
                State::from_ups((0..40).map(|_| picker.coin()))
                    .spins()
                    .to_vec()
            });
            let mut pair = start.clone();
            for _ in 0..2 {
                let members =
                    clusters.pick(&pair[0], &pair[1], &mut Picker([seed, 7 << 40, 8, 9 << 58]));
                for spins in &mut pair {
                    members.iter().for_each(|&i| spins[i as usize] *= -1);
                }
                assert_eq!(
                    energy(&pair[0]) + energy(&pair[1]),
                    energy(&start[0]) + energy(&start[1])
                );
                partial_moves += usize::from(
                    energy(&pair[0]) != energy(&start[0]) && energy(&pair[0]) != energy(&start[1]),
                );
            }
            assert_eq!(pair, start);

            let change = clusters.take_better(&mut pair[0], &start[1], &mut picker);
            assert_eq!(energy(&pair[0]), energy(&start[0]) + change);
            assert!(energy(&pair[0]) <= energy(&start[0]).min(energy(&start[1])));
        }
        assert!(partial_moves > 100, "{partial_moves}");
    }
}
