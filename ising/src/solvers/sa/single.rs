//! Simulated annealing, one trial at a time.

use super::coarse::Coarse;
use crate::kernel::{Int, Kernel, Order, Padded, Rows, Vector, Walker, fill_below};
use crate::solvers::chain::{Chain, Visit};
use crate::solvers::trace::Recorder;
use crate::{State, TrialSeed};

pub(super) struct OneTrial<'a> {
    pub chain: &'a Chain,
    pub seed: &'a TrialSeed,
    pub recorder: Recorder<'a>,
}

/// Sums a spin's field afresh for every update.
pub(super) struct Plain<'a>(pub OneTrial<'a>);

impl Kernel for Plain<'_> {
    type Output = State;

    #[inline(always)]
    fn run<V: Vector, R: Rows>(self, rows: &R) -> State {
        let (
            OneTrial {
                chain,
                seed,
                mut recorder,
            },
            size,
        ) = (self.0, rows.bias().len());
        let (mut random, mut spins) = chain.start::<V>(seed, size);
        let (mut limits, mut order) = (Padded::<R::Field>::zeros(size), Order::new(size));
        let mut picks = Padded::from_fn(size, |i| i as u32);
        for sweep in 0..chain.temperatures.len() {
            chain.draw_limits(sweep, &mut random, &mut limits);
            let visits = match chain.order {
                Visit::Index => &picks[..],
                Visit::Random => &order.shuffle(&mut random),
                Visit::WithReplacement => {
                    fill_below(&mut random, size, &mut picks);
                    &picks[..]
                }
            };
            for (&i, limit) in visits.iter().zip(&*limits) {
                let i = i as usize;
                if i64::from(spins[i]) * rows.field(i, &spins) <= limit.wide() {
                    spins[i] = -spins[i];
                }
            }
            recorder.spins(sweep, &spins);
        }
        State::from_spins(&spins)
    }
}

/// Keeps all the fields, and updates them after each flip.
pub(super) struct Tuned<'a>(pub OneTrial<'a>, pub Option<&'a Coarse>);

impl Kernel for Tuned<'_> {
    type Output = State;

    #[inline(always)]
    fn run<V: Vector, R: Rows>(self, rows: &R) -> State {
        let (
            OneTrial {
                chain,
                seed,
                mut recorder,
            },
            size,
        ) = (self.0, rows.bias().len());
        let (mut random, mut spins) = chain.start::<V>(seed, size);
        let mut done = 0;
        if let Some(coarse) = self.1 {
            let true_field = |i, spins: &Padded<i8>| {
                V::outlined(
                    #[inline(always)]
                    || rows.field(i, spins),
                )
            };
            done = coarse.anneal(chain, &true_field, &mut random, &mut spins);
        }
        if done == chain.temperatures.len() {
            return State::from_spins(&spins);
        }
        let (mut walker, mut limits) = (Walker::new::<V, R>(rows, spins), Padded::zeros(size));
        let mut order = (chain.order == Visit::Random).then(|| Order::new(size));
        let mut picks = (chain.order == Visit::WithReplacement).then(|| Padded::zeros(size));
        for sweep in done..chain.temperatures.len() {
            chain.draw_limits(sweep, &mut random, &mut limits);
            if let Some(order) = &mut order {
                let flips = |_, limit, field: R::Field, spin: i8| field.times(spin.cast()) <= limit;
                walker.sweep_shuffled::<V, R, _>(rows, order.shuffle(&mut random), &limits, flips);
            } else if let Some(picks) = &mut picks {
                fill_below(&mut random, size, picks);
                for (&i, &limit) in picks.iter().zip(&*limits) {
                    let i = i as usize;
                    if walker.fields[i].times(walker.spins[i].cast()) <= limit {
                        walker.flip::<V, R>(rows, i);
                    }
                }
            } else {
                rows.sweep_in_order::<V>(&mut walker, &limits);
            }
            recorder.walker(sweep, rows, &walker);
        }
        walker.state()
    }
}
