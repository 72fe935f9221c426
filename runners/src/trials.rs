//! The record of consecutive trials of a job, from the engine that runs them to the store.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use spinsweep_ising::{Instance, State};

/// One or more consecutive trials of a job. A list that is not `energies` is empty, or has as many
/// values for each trial, one trial's after another.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Trials {
    pub first_trial: u64,
    /// On the user's own problem. That of an infeasible trial is infinite.
    #[serde(with = "null_for_infinity")]
    pub energies: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub traces: Vec<f64>,
    /// As `State::to_bits` packs them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub states: Vec<u8>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trial_seconds: Vec<f64>,
    /// For each trial: the seconds and the objective, in turn, of every new best that it reached.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub improvements: Vec<Vec<f64>>,
    /// For a solver that does not repeat, [`Trials::ID_BYTES`] random bytes that tell each trial from all others.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ids: Vec<u8>,
    /// The earliest trial with the lowest energy.
    pub best_trial: u64,
    pub best_state: Vec<u8>,
    /// That trial's energy, if it has been cut from these.
    #[serde(skip)]
    pub best_energy_elsewhere: Option<f64>,
    /// Solving alone, for all these trials: not loading, preparing or scoring.
    pub seconds: f64,
    /// The processor time within `seconds`, if it is known. It is less on a busy machine.
    pub cpu_seconds: Option<f64>,
}

impl Trials {
    pub const ID_BYTES: usize = 8;
    /// The trials from `first_trial` on that ended in these `states`, of which there is at least one.
    pub(crate) fn scored(instance: &Instance, first_trial: u64, states: &[State]) -> Self {
        let energies = Vec::from_iter(states.iter().map(|state| instance.energy(state)));
        let best = lowest(&energies);
        Self {
            first_trial,
            energies,
            best_trial: first_trial + best as u64,
            best_state: states[best].to_bits(),
            ..Self::default()
        }
    }

    /// The same trials, which have their states, numbered from `first_trial` on.
    pub fn renumbered(self, first_trial: u64) -> Self {
        let (best, each) = (
            lowest(&self.energies),
            self.states.len() / self.energies.len(),
        );
        Self {
            first_trial,
            best_trial: first_trial + best as u64,
            best_state: self.states[best * each..][..each].to_vec(),
            best_energy_elsewhere: None,
            ..self
        }
    }

    pub fn numbers(&self) -> Range<u64> {
        self.first_trial..self.first_trial.saturating_add(self.energies.len() as u64)
    }

    pub fn best_energy(&self) -> f64 {
        let own = || self.energies[(self.best_trial - self.first_trial) as usize];
        self.best_energy_elsewhere.unwrap_or_else(own)
    }

    /// The values in each list for one trial; `None` if a list does not go evenly into the trials.
    pub fn shape(&self) -> Option<[usize; 5]> {
        let count = self.energies.len();
        let lengths = [
            self.traces.len(),
            self.states.len(),
            self.trial_seconds.len(),
            self.improvements.len(),
            self.ids.len(),
        ];
        let is_even = lengths
            .iter()
            .all(|length| length.checked_rem(count) == Some(0));
        is_even.then(|| lengths.map(|length| length / count))
    }

    /// About the memory that its lists take.
    pub fn bytes(&self) -> usize {
        let reals = [&self.energies, &self.traces, &self.trial_seconds];
        let reals: usize = reals
            .into_iter()
            .chain(&self.improvements)
            .map(Vec::len)
            .sum();
        reals * size_of::<f64>() + self.states.len() + self.ids.len() + self.best_state.len()
    }

    /// Adds the trials that follow these, and have the same shape.
    pub fn append(&mut self, next: Self) {
        if next.best_energy() < self.best_energy() {
            (self.best_trial, self.best_state) = (next.best_trial, next.best_state);
            self.best_energy_elsewhere = next.best_energy_elsewhere;
        }
        self.energies.extend(next.energies);
        self.traces.extend(next.traces);
        self.states.extend(next.states);
        self.trial_seconds.extend(next.trial_seconds);
        self.improvements.extend(next.improvements);
        self.ids.extend(next.ids);
        self.seconds += next.seconds;
        self.cpu_seconds = sum_if_known(self.cpu_seconds, next.cpu_seconds);
    }

    /// Some of these trials, with their share of the time. The best state stays, whichever trial's it is.
    pub fn part(&self, numbers: Range<u64>) -> Self {
        fn cut<T: Clone>(values: &[T], count: usize, kept: &Range<usize>) -> Vec<T> {
            let each = values.len() / count;
            values[each * kept.start..each * kept.end].to_vec()
        }
        let position = |trial: u64| (trial - self.first_trial) as usize;
        let (count, kept) = (
            self.energies.len(),
            position(numbers.start)..position(numbers.end),
        );
        let share = kept.len() as f64 / count as f64;
        Self {
            first_trial: numbers.start,
            energies: cut(&self.energies, count, &kept),
            traces: cut(&self.traces, count, &kept),
            states: cut(&self.states, count, &kept),
            trial_seconds: cut(&self.trial_seconds, count, &kept),
            improvements: cut(&self.improvements, count, &kept),
            ids: cut(&self.ids, count, &kept),
            best_trial: self.best_trial,
            best_state: self.best_state.clone(),
            best_energy_elsewhere: (!numbers.contains(&self.best_trial))
                .then(|| self.best_energy()),
            seconds: self.seconds * share,
            cpu_seconds: self.cpu_seconds.map(|seconds| seconds * share),
        }
    }
}

/// The position of the first of the lowest.
fn lowest(energies: &[f64]) -> usize {
    let lower = |best: usize, next: usize| {
        if energies[next] < energies[best] {
            next
        } else {
            best
        }
    };
    (1..energies.len()).fold(0, lower)
}

/// JSON has no infinity.
mod null_for_infinity {
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(energies: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(
            energies
                .iter()
                .map(|&energy| (energy != f64::INFINITY).then_some(energy)),
        )
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f64>, D::Error> {
        let energies = Vec::<Option<f64>>::deserialize(deserializer)?.into_iter();
        Ok(energies
            .map(|energy| energy.unwrap_or(f64::INFINITY))
            .collect())
    }
}

/// The sum of two times, if both are known.
pub fn sum_if_known(first: Option<f64>, second: Option<f64>) -> Option<f64> {
    Some(first? + second?)
}
