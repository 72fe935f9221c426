//! Exact E-MVL for any couplings on a sparse graph.
//!
//! Drawing `n` votes is the same as dropping `L - n` from the cached field, so the smaller
//! of the two sets is picked, and only until the picks left cannot change the sign.

use super::smaller_set;
use crate::State;
use crate::kernel::{Couplings, Int, Order, Picker, Random, Rows, Sparse, Vector, Walker};
use crate::model::Model;
use crate::schedule::Steps;
use crate::solvers::common::Trial;
use crate::solvers::trace::Recorder;

pub(super) struct Picks {
    sparsity: Steps,
    neighbours: Neighbours,
}

impl Picks {
    pub fn new(model: &Model, sparsity: Steps) -> Self {
        Self {
            sparsity,
            neighbours: Neighbours::new(model),
        }
    }
}

impl Trial for Picks {
    #[inline(always)]
    fn run<V: Vector, R: Rows>(
        &self,
        rows: &R,
        mut random: Random<V>,
        mut recorder: Recorder,
    ) -> State {
        let (mut walker, size) = (Walker::random::<V, R>(rows, &mut random), rows.bias().len());
        let (mut order, mut picker) = (Order::new(size), random.picker());
        let mut urn = Urn::new(self.neighbours.most_votes);
        for sweep in 0..self.sparsity.len() {
            urn.set_sparsity(self.sparsity.at(sweep));
            for &i in order.shuffle(&mut random).iter() {
                self.neighbours.update::<V, R>(
                    rows,
                    &mut walker,
                    i as usize,
                    &mut urn,
                    &mut picker,
                );
            }
            recorder.walker(sweep, rows, &walker);
        }
        walker.state()
    }
}

/// Which votes the current update has picked.
pub(super) struct Urn {
    /// The last update that picked each position, which saves clearing a set.
    picked_in: Vec<u64>,
    update: u64,
    sparsity: f64,
    /// The [`smaller_set`] of each of the fewest numbers of votes, which takes longer to work out
    /// than such an update takes.
    sets: Vec<(i64, usize)>,
}

impl Urn {
    pub fn new(most_votes: usize) -> Self {
        Self {
            picked_in: vec![0; most_votes],
            update: 0,
            sparsity: 0.0,
            sets: vec![(0, 0); most_votes.min(32)],
        }
    }

    #[inline(always)]
    pub fn set_sparsity(&mut self, sparsity: f64) {
        self.sparsity = sparsity;
        for (votes, set) in (1..).zip(&mut self.sets) {
            *set = smaller_set(sparsity, votes);
        }
    }
}

/// Each spin's votes, as a list to pick from.
pub(super) struct Neighbours {
    graph: Sparse<i64>,
    /// The largest magnitude among each spin's votes.
    largest: Vec<i64>,
    most_votes: usize,
}

impl Neighbours {
    pub fn new(model: &impl Couplings) -> Self {
        let graph = Sparse::<i64>::new(model);
        let largest = |i: usize| {
            let sizes = graph.neighbours(i).iter().map(|edge| edge.1.abs());
            sizes.fold(model.bias()[i].abs(), i64::max)
        };
        Self {
            largest: (0..model.size()).map(largest).collect(),
            most_votes: model.degrees().into_iter().max().unwrap_or(0) as usize + 1,
            graph,
        }
    }

    /// One update of spin `i`.
    #[inline(always)]
    pub fn update<V: Vector, R: Rows>(
        &self,
        rows: &R,
        walker: &mut Walker<R::Field>,
        i: usize,
        urn: &mut Urn,
        picker: &mut Picker,
    ) {
        let neighbours = self.graph.neighbours(i);
        if neighbours.is_empty() {
            // Its own field is its only vote, and no other field depends on it.
            let own = self.graph.bias()[i];
            let is_up = if own == 0 { picker.coin() } else { own > 0 };
            walker.spins[i] = 2 * i8::from(is_up) - 1;
            return;
        }
        let votes = neighbours.len() + 1;
        let known = urn.sets.get(neighbours.len()).copied();
        let (sign, mut left) = known.unwrap_or_else(|| smaller_set(urn.sparsity, votes));
        let mut sum = if sign > 0 { 0 } else { walker.fields[i].wide() };
        urn.update += 1;
        while left > 0 && sum.abs() <= self.largest[i].saturating_mul(left as i64) {
            let k = picker.below(votes);
            if std::mem::replace(&mut urn.picked_in[k], urn.update) != urn.update {
                let vote = match neighbours.get(k) {
                    Some(&(j, coupling)) => coupling.signed(walker.spins[j as usize]),
                    None => self.graph.bias()[i],
                };
                (sum, left) = (sum + sign * vote, left - 1);
            }
        }
        let is_up = if sum == 0 { picker.coin() } else { sum > 0 };
        if is_up != (walker.spins[i] > 0) {
            walker.flip::<V, R>(rows, i);
        }
    }
}
