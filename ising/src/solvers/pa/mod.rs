//! Population annealing, after Hukushima and Iba (2003), as a search for ground states.
//!
//! One trial cools 64 replicas, and now and then copies the better ones over the worse. Its answer
//! is the best replica, which may then take better clusters from all the others.

mod population;

use std::sync::Arc;

use population::{Links, Population, REPLICAS};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::clusters::Clusters;
use super::common::{DEFAULT_SWEEPS, Unit, half_as_real};
use super::native::EachSeed;
use super::sa::{default_cooling, resolve_cooling};
use crate::algorithm::{Algorithm, solve_by_sampler};
use crate::kernel::{Int, Picker, Random, Vector, VectorKernel};
use crate::model::Model;
use crate::sampler::{Sampler, SolveError};
use crate::schedule::{Ramp, Schedule, Steps};
use crate::setting::require;
use crate::{Instance, Isa, SettingError, State, TrialRng, TrialSeed};

const MOST_SELECTIONS: u64 = 30;
/// A selection costs about two sweeps.
const FEWEST_SWEEPS_BETWEEN_SELECTIONS: u64 = 8;
/// Merging every replica into the best costs about as much as this many sweeps.
const SWEEPS_FOR_A_PASS: u64 = 300;
/// Merging ends after this many passes in a row that gain nothing.
const IDLE_PASSES: u32 = 8;

/// Population annealing.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Pa {
    /// The sweeps in a trial, closing sweeps included. Each updates all 64 replicas.
    sweeps: u64,
    /// The temperatures. What is left out is taken from the instance.
    schedule: Schedule,
    /// What the temperatures are measured in.
    unit: Unit,
    /// A replica that is one standard deviation lower has `exp(selection)` times as many copies.
    /// The default is 0.4, or 0 with `clusters`.
    selection: Option<f64>,
    /// Ends by giving the best replica each cluster in which another is better. It suits lattices.
    clusters: bool,
    /// How many of the last sweeps are at zero temperature.
    closing_sweeps: Option<u64>,
}

impl Default for Pa {
    fn default() -> Self {
        Self {
            sweeps: DEFAULT_SWEEPS,
            schedule: Schedule::default(),
            unit: Unit::default(),
            selection: None,
            clusters: false,
            closing_sweeps: None,
        }
    }
}

impl Pa {
    /// In the model's steps.
    fn cooling(&self, instance: &Instance) -> Ramp {
        let model = instance.model();
        let default = if instance.outline().may_have_penalties() {
            model.freezing().ramp(0.02, 1.0)
        } else {
            // It is for sparse graphs, which freeze further below `u` than an SK model does.
            let usual = default_cooling(model);
            Ramp {
                from: 0.8 * usual.from,
                to: 1.2 * usual.to,
                ..usual
            }
        };
        self.schedule.or(default, self.unit.in_steps(model))
    }
}

impl Algorithm for Pa {
    const REVISION: u32 = 1;

    fn resolve(&mut self) -> Result<(), SettingError> {
        // Merging needs replicas that differ, and selection makes them alike.
        let selection = *self
            .selection
            .get_or_insert(if self.clusters { 0.0 } else { 0.4 });
        require(
            (0.0..=10.0).contains(&selection),
            "selection",
            selection,
            "0 to 10",
        )?;
        resolve_cooling(&mut self.schedule, self.sweeps, &mut self.closing_sweeps)
    }

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn copies(&self, _: usize) -> usize {
        // A replica keeps no fields, so it takes a quarter of a usual copy's memory.
        REPLICAS / 4
    }

    fn spin_updates(&self, spins: usize) -> u64 {
        self.sweeps.saturating_mul((REPLICAS * spins) as u64)
    }

    fn chosen_for(&self, instance: &Instance) -> Vec<(&'static str, f64)> {
        let ramp = self.cooling(instance);
        self.schedule
            .open_ends([ramp.from, ramp.to], instance.model().step())
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        solve_by_sampler(self, instance, rng)
    }

    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        instance.model().prepare_lists()?;
        let annealing = Annealing {
            links: Links::new(instance.model()),
            model: Arc::clone(instance.model()),
            temperatures: Steps::new(self.cooling(instance), self.sweeps, self.closing_sweeps),
            selection: self.selection.unwrap_or(0.0),
            merges_clusters: self.clusters,
        };
        Ok(Box::new(EachSeed(move |seed: &TrialSeed| {
            isa.run_vectors((&annealing, seed))
        })))
    }
}

struct Annealing {
    model: Arc<Model>,
    links: Links,
    temperatures: Steps,
    selection: f64,
    merges_clusters: bool,
}

impl VectorKernel for (&Annealing, &TrialSeed) {
    type Output = State;

    #[inline(always)]
    fn run<V: Vector>(self) -> State {
        let (annealing, random) = (self.0, Random::new(self.1));
        match annealing.model.largest_field {
            ..0x7fff => annealing.trial::<V, i16>(random),
            0x7fff..0x4000_0000 => annealing.trial::<V, i32>(random),
            _ => annealing.trial::<V, i64>(random),
        }
    }
}

impl Annealing {
    /// `F` holds any local field.
    #[inline(always)]
    fn trial<V: Vector, F: Int>(&self, mut random: Random<V>) -> State {
        let mut population = Population::<F>::random(&self.model, &self.links, &mut random);
        let (mut picker, sweeps) = (random.picker(), self.temperatures.len());
        let selections = match self.selection > 0.0 {
            true => (sweeps / FEWEST_SWEEPS_BETWEEN_SELECTIONS).min(MOST_SELECTIONS),
            false => 0,
        };
        for sweep in 0..sweeps {
            if sweep > 0 && sweep * selections / sweeps != (sweep - 1) * selections / sweeps {
                let copies = copies_of(population.energies::<V>(), self.selection, &mut picker);
                population.multiply(copies);
            }
            population.sweep(half_as_real(self.temperatures.at(sweep)), &mut random);
        }
        let energies = population.energies::<V>();
        let mut ranking = Vec::from_iter(0..REPLICAS);
        ranking.sort_by(|&a, &b| energies[a].total_cmp(&energies[b]));
        ranking.truncate(if self.merges_clusters { REPLICAS } else { 1 });
        State::from_spins(&self.merged(population.replicas(&ranking), &mut picker))
    }

    /// The first replica, with the better clusters of the others. Each pass can find more, since
    /// the clusters change as the replica does.
    fn merged(&self, mut replicas: Vec<Vec<i8>>, picker: &mut Picker) -> Vec<i8> {
        let mut best = replicas.remove(0);
        if replicas.is_empty() {
            return best;
        }
        let (mut clusters, mut idle) = (Clusters::new(self.model.lists()), 0);
        for _ in 0..self.temperatures.len().div_ceil(SWEEPS_FOR_A_PASS) {
            let changes = replicas
                .iter()
                .map(|other| clusters.take_better(&mut best, other, picker));
            idle = if changes.sum::<i128>() < 0 {
                0
            } else {
                idle + 1
            };
            if idle == IDLE_PASSES {
                break;
            }
        }
        best
    }
}

/// How many copies each replica gets, by systematic resampling. They add up to the population.
///
/// The weights go by the spread of the energies and not by the step in temperature, so that one
/// setting suits every size.
fn copies_of(energies: [f64; REPLICAS], selection: f64, picker: &mut Picker) -> [usize; REPLICAS] {
    let mean = energies.iter().sum::<f64>() / REPLICAS as f64;
    let squares: f64 = energies
        .iter()
        .map(|energy| (energy - mean) * (energy - mean))
        .sum();
    let deviation = (squares / REPLICAS as f64).sqrt().max(1.0);
    let weights = energies.map(|energy| libm::exp(selection * (mean - energy) / deviation));
    let (total, offset) = (weights.iter().sum::<f64>(), picker.uniform());
    let (mut passed, mut given) = (0.0, 0);
    weights.map(|weight| {
        passed += weight;
        let reached = ((REPLICAS as f64 * (passed / total) + offset) as usize).min(REPLICAS);
        reached - std::mem::replace(&mut given, reached)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_keep_the_population_and_follow_the_weights() {
        let energies = std::array::from_fn(|replica| if replica < 32 { -5.0 } else { 5.0 });
        let mut picker = Picker([1 << 50, 2, 3, 4 << 40]);
        for _ in 0..100 {
            // The lower half weighs three times as much.
            let copies = copies_of(energies, 3.0_f64.ln() / 2.0, &mut picker);
            assert_eq!(copies.iter().sum::<usize>(), REPLICAS);
            assert_eq!(copies[..32].iter().sum::<usize>(), 48);
            assert!(copies[..32].iter().all(|count| (1..=2).contains(count)));
        }
        assert_eq!(copies_of([1.0; REPLICAS], 0.4, &mut picker), [1; REPLICAS]);
    }
}
