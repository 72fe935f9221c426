//! Solving a problem with long terms or constraints as it stands, with no added spins.
//!
//! Annealing and tempering lower `energy + Σ weight × violation`. A violation counts by its size
//! and not its square, and each constraint's weight adapts as the trial runs.

mod annealing;
mod draws;
mod enumeration;
mod groups;
mod landscape;
mod lanes;
mod scales;
mod tempering;
mod walker;

pub(super) use annealing::annealer;
pub(super) use draws::{TrialDraws, random_spins, shuffle};
pub(super) use enumeration::enumerator;
pub(super) use landscape::Landscape;
pub(super) use tempering::temperer;

use crate::sampler::{Sampler, Samples, SolveError};
use crate::{State, TrialSeed};

/// A sampler whose trials run one after another.
pub(super) struct EachSeed<F>(pub F);

impl<F: Fn(&TrialSeed) -> State + Send + Sync> Sampler for EachSeed<F> {
    fn run_in_full(&self, seeds: &[TrialSeed]) -> Result<Samples, SolveError> {
        Ok(seeds.iter().map(&self.0).collect())
    }
}
