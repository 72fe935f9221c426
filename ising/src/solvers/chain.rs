//! The Markov chain of simulated annealing, which every kernel follows to the bit.
//!
//! A flip costs `ΔE = 2 s f`, and the Metropolis rule takes it when `ΔE ≤ -T ln U`. The right side
//! does not depend on the state, so a whole sweep's limits `⌊-(T/2) ln U⌋` are drawn at once, and a
//! spin flips when `s f` is at most its limit. The heat-bath rule only draws other limits.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::TrialSeed;
use crate::kernel::{Int, Padded, Random, Vector};
use crate::schedule::Steps;
use crate::solvers::common::half_as_real;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Visit {
    /// First to last, as in Isakov's codes and dwave-samplers
    #[default]
    Index,
    /// Shuffled afresh for each sweep
    Random,
    /// Each visit picks any spin, so a sweep may repeat some and miss others, as with dwave-samplers'
    /// `randomize_order`
    WithReplacement,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Rule {
    /// `min(1, exp(-ΔE/T))`
    #[default]
    Metropolis,
    /// `1 / (1 + exp(ΔE/T))`, which is also called Gibbs sampling or Glauber dynamics
    #[serde(alias = "gibbs", alias = "glauber")]
    HeatBath,
}

impl Rule {
    pub fn is_metropolis(&self) -> bool {
        *self == Self::Metropolis
    }
}

pub(crate) struct Chain {
    /// In the model's steps, or in the objective's units if the problem is not quadratic.
    pub temperatures: Steps,
    pub order: Visit,
    pub rule: Rule,
    /// Empty if trials start at random.
    pub initial_states: Vec<Vec<i8>>,
}

impl Chain {
    /// Whether it is Metropolis's, in index order and from random states.
    pub fn is_usual(&self) -> bool {
        (self.order, self.rule) == Default::default() && self.initial_states.is_empty()
    }

    /// The state that a trial starts from, unless that is random.
    pub fn initial_state(&self, seed: &TrialSeed) -> Option<&[i8]> {
        let turn = seed.trial().checked_rem(self.initial_states.len() as u64)?;
        Some(&self.initial_states[turn as usize])
    }
    /// A trial's generator, and its first state of `size` spins.
    #[inline(always)]
    pub fn start<V: Vector>(&self, seed: &TrialSeed, size: usize) -> (Random<V>, Padded<i8>) {
        let mut random = Random::new(seed);
        let spins = match self.initial_state(seed) {
            Some(spins) => Padded::from_fn(size, |i| spins[i]),
            None => random.spins(size),
        };
        (random, spins)
    }

    /// Draws a limit for each visit of a sweep.
    #[inline(always)]
    pub fn draw_limits<V: Vector, F: Int>(
        &self,
        sweep: u64,
        random: &mut Random<V>,
        limits: &mut Padded<F>,
    ) {
        // At T = 0 this leaves the heat bath's limits 0 or -1, which tosses a coin for a free flip.
        const COLDEST: f32 = 1e-20;
        let half = half_as_real(self.temperatures.at(sweep));
        match self.rule {
            Rule::Metropolis => random.fill_limits(half, limits),
            Rule::HeatBath => random.fill_logistic_limits(half.max(COLDEST), limits),
        }
    }
}
