//! E-MVL as it is defined: every update draws its votes one by one.

use super::drawn_count;
use crate::State;
use crate::kernel::{Int, Order, Picker, Random, Rows, Sparse, Vector};
use crate::model::Model;
use crate::schedule::Steps;

use crate::solvers::common::Trial;
use crate::solvers::trace::Recorder;

pub(super) struct Literal {
    sparsity: Steps,
    /// Who neighbours whom, unless everyone does.
    graph: Option<Sparse<i64>>,
}

impl Literal {
    pub fn new(model: &Model, sparsity: Steps) -> Self {
        Self {
            sparsity,
            graph: (!model.is_complete()).then(|| Sparse::new(model)),
        }
    }
}

impl Trial for Literal {
    #[inline(always)]
    fn run<V: Vector, R: Rows>(
        &self,
        rows: &R,
        mut random: Random<V>,
        mut recorder: Recorder,
    ) -> State {
        let size = rows.bias().len();
        let mut spins = random.spins(size);
        let (mut order, mut picker) = (Order::new(size), random.picker());
        let mut urn: Vec<u32> = (0..size as u32).collect();
        for sweep in 0..self.sparsity.len() {
            let sparsity = self.sparsity.at(sweep);
            for &i in order.shuffle(&mut random).iter() {
                let (i, own) = (i as usize, rows.bias()[i as usize].wide());
                let sum = if let Some(graph) = &self.graph {
                    let neighbours = graph.neighbours(i);
                    urn.clear();
                    urn.extend(0..=neighbours.len() as u32);
                    draw_votes(&mut urn, sparsity, &mut picker, |k| {
                        neighbours
                            .get(k)
                            .map_or(own, |&(j, w)| w * i64::from(spins[j as usize]))
                    })
                } else {
                    let row = &rows
                        .full_row(i)
                        .expect("a complete graph is stored in full")[..size];
                    let spins = &spins[..size];
                    draw_votes(&mut urn, sparsity, &mut picker, |j| {
                        let vote = row[j].wide() * i64::from(spins[j]);
                        if j == i { own } else { vote }
                    })
                };
                let is_up = if sum == 0 { picker.coin() } else { sum > 0 };
                spins[i] = if is_up { 1 } else { -1 };
            }
            recorder.spins(sweep, &spins);
        }
        State::from_spins(&spins)
    }
}

/// The sum of `n` votes taken from the urn without replacement. Any order of the urn will do.
#[inline(always)]
fn draw_votes(
    urn: &mut [u32],
    sparsity: f64,
    picker: &mut Picker,
    vote: impl Fn(usize) -> i64,
) -> i64 {
    let mut sum = 0;
    for taken in 0..drawn_count(sparsity, urn.len()) {
        urn.swap(taken, taken + picker.below(urn.len() - taken));
        sum += vote(urn[taken] as usize);
    }
    sum
}
