//! Simulated annealing on the problem itself.
//!
//! With constraints a trial gives the best feasible state that it saw, and otherwise its last state.

use super::draws::{TrialDraws, shuffle};
use super::lanes::Lanes;
use super::walker::{Best, Walker, Weights};
use super::{EachSeed, Landscape};
use crate::sampler::Sampler;
use crate::solvers::chain::{Chain, Rule, Visit};
use crate::{Isa, State, TrialSeed};

/// The chain's temperatures are in the objective's units.
pub(in crate::solvers) fn annealer(
    landscape: Landscape,
    chain: Chain,
    isa: Isa,
) -> Box<dyn Sampler> {
    match Lanes::new(&landscape, chain, isa) {
        Ok(lanes) => Box::new(lanes),
        Err(chain) => Box::new(EachSeed(move |seed: &TrialSeed| {
            anneal(&landscape, &chain, seed, isa)
        })),
    }
}

fn anneal(landscape: &Landscape, chain: &Chain, seed: &TrialSeed, isa: Isa) -> State {
    let size = landscape.size();
    let mut draws = TrialDraws::new(seed, size, isa);
    let mut walker = match chain.initial_state(seed) {
        Some(spins) => Walker::at(landscape, spins.to_vec()),
        None => Walker::random(landscape, &mut draws.picker),
    };
    let (mut weights, mut best, mut visits) = (
        Weights::new(landscape),
        Best::new(),
        Vec::from_iter(0..size),
    );
    if !landscape.constraints.is_empty() {
        best.follow(&walker);
    }
    for sweep in 0..chain.temperatures.len() {
        // At T = 0 the heat bath still tosses a coin for a free flip.
        let temperature = chain.temperatures.at(sweep).max(f64::MIN_POSITIVE);
        draws.refill();
        match chain.order {
            Visit::Index => {}
            Visit::Random => shuffle(&mut visits, &mut draws.picker),
            Visit::WithReplacement => visits.fill_with(|| draws.picker.below(size)),
        }
        for (&spin, &exponential) in visits.iter().zip(&*draws.exponentials) {
            let draw = match chain.rule {
                Rule::Metropolis => f64::from(exponential),
                Rule::HeatBath => libm::log(libm::expm1(f64::from(exponential))),
            };
            walker.visit(spin, temperature * draw, &weights, &mut best);
        }
        weights.adapt(&mut walker, &mut draws.picker, &mut best);
    }
    best.or(&walker)
}
