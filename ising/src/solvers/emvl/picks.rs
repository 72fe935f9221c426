//! Exact E-MVL for any couplings on a graph that is not complete.
//!
//! Drawing `n` votes is the same as dropping `L - n` from the cached field, so the smaller
//! of the two sets is picked, and only until the picks left cannot change the sign.

use super::drawn_count;
use crate::State;
use crate::kernel::{Int, Order, Random, Rows, Sparse, Vector, Walker};
use crate::model::Model;
use crate::schedule::Steps;

use crate::solvers::common::Trial;
use crate::solvers::trace::Recorder;

pub(super) struct Picks {
    sparsity: Steps,
    graph: Sparse<i64>,
    /// The largest magnitude among each spin's votes.
    largest: Vec<i64>,
    most_votes: usize,
}

impl Picks {
    pub fn new(model: &Model, sparsity: Steps) -> Self {
        let graph = Sparse::<i64>::new(model);
        let largest = |i: usize| {
            graph
                .neighbours(i)
                .iter()
                .fold(model.bias[i].abs(), |most, edge| most.max(edge.1.abs()))
        };
        let largest = (0..model.size()).map(largest).collect();
        let most_votes = model.degrees().into_iter().max().unwrap_or(0) as usize + 1;
        Self {
            sparsity,
            graph,
            largest,
            most_votes,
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
        let mut walker = Walker::random::<V, R>(rows, &mut random);
        let (mut order, mut picker) = (Order::new(self.largest.len()), random.picker());
        // The last update that picked each position, which saves clearing a set.
        let (mut picked_in, mut update) = (vec![0_u64; self.most_votes], 0);
        for sweep in 0..self.sparsity.len() {
            let sparsity = self.sparsity.at(sweep);
            for &i in order.shuffle(&mut random).iter() {
                let (i, neighbours) = (i as usize, self.graph.neighbours(i as usize));
                let votes = neighbours.len() + 1;
                let drawn = drawn_count(sparsity, votes);
                let (mut sum, sign, mut left) = if 2 * drawn < votes {
                    (0, 1, drawn)
                } else {
                    (walker.fields[i].wide(), -1, votes - drawn)
                };
                update += 1;
                while left > 0 && sum.abs() <= self.largest[i].saturating_mul(left as i64) {
                    let k = picker.below(votes);
                    if std::mem::replace(&mut picked_in[k], update) != update {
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
            recorder.walker(sweep, rows, &walker);
        }
        walker.state()
    }
}
