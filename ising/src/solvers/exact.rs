//! Exhaustive search.
//!
//! A table holds the energy of every state of the first few spins. The other spins follow
//! a Gray code, and each of their flips adds one precomputed column to the whole table.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::common::check_sweeps;
use super::native::{self, Landscape};
use crate::algorithm::{Algorithm, solve_by_sampler};
use crate::kernel::{Int, Vector, VectorKernel};
use crate::sampler::{Sampler, Samples, SolveError};
use crate::{Instance, Isa, Outline, SettingError, State, TrialRng, TrialSeed};

const MOST_SPINS: usize = 36;
/// The table and the columns in frequent use fit the nearest cache.
const TABLE_SPINS: usize = 9;

/// Exhaustive search, which proves its answer.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Exact {
    /// Has no effect. It is accepted so that one value can be set for all solvers.
    #[serde(skip_serializing)]
    sweeps: Option<u64>,
}

impl Algorithm for Exact {
    const REVISION: u32 = 1;

    fn resolve(&mut self) -> Result<(), SettingError> {
        self.sweeps.map_or(Ok(()), check_sweeps)
    }

    fn sweeps(&self) -> u64 {
        0
    }

    fn spin_updates(&self, spins: usize) -> u64 {
        1 << spins.min(MOST_SPINS)
    }

    fn is_exhaustive(&self) -> bool {
        true
    }

    fn is_native(&self, _: &Outline) -> bool {
        true
    }

    fn check_size(&self, spins: usize) -> Result<(), SettingError> {
        if spins <= MOST_SPINS {
            return Ok(());
        }
        let problem = format!("`exact` takes at most {MOST_SPINS} spins, and there are {spins}");
        Err(SettingError::new(
            "kind",
            problem,
            "use a heuristic such as \"pt\" at this size",
        ))
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        solve_by_sampler(self, instance, rng)
    }

    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        if let Some(landscape) = Landscape::of(instance) {
            return Ok(native::enumerator(landscape));
        }
        let model = instance.model();
        let mut couplings = vec![vec![0; model.size()]; model.size()];
        model.for_each_coupling(|i, j, coupling| {
            (couplings[i][j], couplings[j][i]) = (coupling, coupling);
        });
        Ok(Box::new(Search {
            couplings,
            bias: model.bias.clone(),
            isa,
        }))
    }
}

struct Search {
    couplings: Vec<Vec<i64>>,
    bias: Vec<i64>,
    isa: Isa,
}

/// Spin `i` of the state whose set bits are its down spins.
fn spin(downs: u64, i: usize) -> i64 {
    1 - 2 * (downs >> i & 1) as i64
}

impl Search {
    fn energy(&self, downs: u64) -> i64 {
        let term = |i: usize| {
            let pairs: i64 = (0..i).map(|j| self.couplings[i][j] * spin(downs, j)).sum();
            -spin(downs, i) * (self.bias[i] + pairs)
        };
        (0..self.bias.len()).map(term).sum()
    }

    /// The set of down spins of the first ground state in the order of the search.
    #[inline(always)]
    fn ground_state<T: Int>(&self) -> u64 {
        let (size, low) = (self.bias.len(), self.bias.len().min(TABLE_SPINS));
        let mut table: Vec<T> = (0..1 << low)
            .map(|downs| T::from_wide(self.energy(downs)))
            .collect();
        // What turning a high spin down adds to the table, through its couplings to the low ones.
        let column = |k: usize| -> Vec<T> {
            let pull = |downs| {
                (0..low)
                    .map(|j| self.couplings[k][j] * spin(downs, j))
                    .sum::<i64>()
            };
            (0..1 << low)
                .map(|downs| T::from_wide(2 * pull(downs)))
                .collect()
        };
        let columns: Vec<Vec<T>> = (low..size).map(column).collect();
        let high_field = |k: usize| self.bias[k] + self.couplings[k][low..].iter().sum::<i64>();
        let mut fields: Vec<i64> = (low..size).map(high_field).collect();

        // Without fields, half the states mirror the other half.
        let is_symmetric = self.bias.iter().all(|&h| h == 0);
        let free = (size - low).saturating_sub(usize::from(is_symmetric));
        let mut least = table.iter().copied().fold(T::from_wide(T::MAX), T::min);
        let (mut high_downs, mut shift, mut best) = (0_u64, 0, (i64::MAX, 0));
        for visited in 1..=1_u64 << free {
            if least.wide() + shift < best.0 {
                let low_downs = table
                    .iter()
                    .position(|&energy| energy == least)
                    .unwrap_or(0);
                best = (least.wide() + shift, high_downs << low | low_downs as u64);
            }
            let k = visited.trailing_zeros() as usize;
            if k == free {
                break;
            }
            let was = spin(high_downs, k) as i8;
            high_downs ^= 1 << k;
            shift += 2 * fields[k].signed(was);
            for (field, coupling) in fields.iter_mut().zip(&self.couplings[low + k][low..]) {
                *field = field.minus(coupling.plus(*coupling).signed(was));
            }
            least = T::from_wide(T::MAX);
            for (energy, change) in table.iter_mut().zip(&columns[k]) {
                *energy = energy.plus(change.signed(was));
                least = least.min(*energy);
            }
        }
        best.1
    }
}

impl Sampler for Search {
    fn run_in_full(&self, seeds: &[TrialSeed]) -> Result<Samples, SolveError> {
        Ok(seeds.iter().map(|_| self.isa.run_vectors(self)).collect())
    }
}

impl VectorKernel for &Search {
    type Output = State;

    #[inline(always)]
    fn run<V: Vector>(self) -> State {
        let reach: i64 = self
            .couplings
            .iter()
            .flatten()
            .chain(&self.bias)
            .map(|w| w.abs())
            .sum();
        let downs = if reach < i64::from(i32::MAX) {
            self.ground_state::<i32>()
        } else {
            self.ground_state::<i64>()
        };
        State::from_ups((0..self.bias.len()).map(|i| spin(downs, i) > 0))
    }
}
