//! A solver that is ready to run trials on one instance, and what those trials give.

use std::time::Duration;

use crate::seed::TrialSeed;
use crate::state::State;

/// A solver prepared for one instance.
pub trait Sampler: Send + Sync {
    /// Runs one trial for each seed. How the seeds are grouped into calls changes no result.
    fn run_in_full(&self, seeds: &[TrialSeed]) -> Result<Samples, SolveError>;

    /// Calls are fastest with a multiple of this many seeds.
    fn batch_width(&self) -> usize {
        1
    }

    /// As [`Sampler::run_in_full`], keeping only the final states.
    fn run(&self, seeds: &[TrialSeed]) -> Result<Vec<State>, SolveError> {
        Ok(self.run_in_full(seeds)?.states)
    }
}

/// What some trials gave.
#[derive(Debug, Default)]
pub struct Samples {
    /// The final state of each trial.
    pub states: Vec<State>,
    /// One trial's trace after another; empty if the solver records none.
    pub traces: Vec<f64>,
    /// The time spent solving, if the sampler knows it better than the caller's clock.
    pub time: Option<Duration>,
    /// The processor time within `time`, if the sampler knows that too.
    pub cpu_time: Option<Duration>,
    /// What another program tells beyond that.
    pub told: Option<Told>,
}

/// What another program tells of some trials.
#[derive(Debug, Default)]
pub struct Told {
    pub trials: Vec<Course>,
    /// Whether the times are a device's own.
    pub is_reported: bool,
    /// Compiling and importing during these trials, which is no part of their time.
    pub load_time: Duration,
    /// JSON: what its process has loaded.
    pub loaded: Option<String>,
}

/// How one trial went.
#[derive(Clone, Debug, Default)]
pub struct Course {
    pub seconds: f64,
    /// The states that it reported on the way, each after so many seconds.
    pub found: Vec<(f64, State)>,
    /// Whether it ended with a state. If not, that of the trial means nothing.
    pub has_state: bool,
}

impl FromIterator<State> for Samples {
    fn from_iter<I: IntoIterator<Item = State>>(states: I) -> Self {
        Self {
            states: states.into_iter().collect(),
            ..Self::default()
        }
    }
}

/// Why a solver gave no state. Make one from a message, as in `Err("too dense".into())`.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct SolveError {
    /// What went wrong.
    pub message: String,
    /// The end of what another program wrote to its standard error, if one ran.
    pub stderr: String,
}

impl From<String> for SolveError {
    fn from(message: String) -> Self {
        Self {
            message,
            stderr: String::new(),
        }
    }
}

impl From<&str> for SolveError {
    fn from(message: &str) -> Self {
        message.to_owned().into()
    }
}
