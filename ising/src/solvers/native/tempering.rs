//! Parallel tempering on the problem itself. A trial gives the best feasible state that it saw.
//!
//! All replicas share the constraints' weights, which follow the coldest.

use super::draws::TrialDraws;
use super::walker::{Best, Walker, Weights};
use super::{EachSeed, Landscape};
use crate::sampler::Sampler;
use crate::{Isa, State, TrialSeed};

/// The temperatures are in the objective's units.
pub(in crate::solvers) fn temperer(
    landscape: Landscape,
    mut temperatures: Vec<f64>,
    sweeps: u64,
    isa: Isa,
) -> Box<dyn Sampler> {
    temperatures.sort_by(f64::total_cmp);
    Box::new(EachSeed(move |seed: &TrialSeed| {
        temper(
            &landscape,
            &temperatures,
            sweeps,
            TrialDraws::new(seed, landscape.size(), isa),
        )
    }))
}

fn temper(
    landscape: &Landscape,
    temperatures: &[f64],
    sweeps: u64,
    mut draws: TrialDraws,
) -> State {
    let replicas = temperatures
        .iter()
        .map(|_| Walker::random(landscape, &mut draws.picker));
    let (mut replicas, mut weights, mut best) = (
        Vec::from_iter(replicas),
        Weights::new(landscape),
        Best::new(),
    );
    for sweep in 0..sweeps {
        for (walker, &temperature) in replicas.iter_mut().zip(temperatures) {
            draws.refill();
            best.follow(walker);
            for (spin, &exponential) in draws.exponentials.iter().enumerate() {
                walker.visit(
                    spin,
                    temperature * f64::from(exponential),
                    &weights,
                    &mut best,
                );
            }
            best.follow(walker);
        }
        weights.adapt(&mut replicas[0], &mut draws.picker, &mut best);
        for cold in (sweep as usize % 2..replicas.len() - 1).step_by(2) {
            let [own, other] =
                [cold, cold + 1].map(|rung| replicas[rung].penalised_energy(&weights));
            let cost = (1.0 / temperatures[cold] - 1.0 / temperatures[cold + 1]) * (other - own);
            if draws.picker.uniform() < libm::exp(-cost) {
                replicas.swap(cold, cold + 1);
            }
        }
    }
    best.or(&replicas[0])
}
