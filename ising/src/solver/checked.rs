//! Turns a solver's faults into errors that name it, since a solver may be anyone's code.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::memory::{Claim, TooLarge};
use crate::sampler::{Sampler, Samples, SolveError};
use crate::seed::TrialSeed;

pub(super) struct Checked {
    pub kind: &'static str,
    /// Of the model that the solver sees, and of the problem that its states are cut to.
    pub spins: usize,
    pub own_spins: usize,
    pub copies: usize,
    pub sampler: Box<dyn Sampler>,
}

impl Sampler for Checked {
    fn batch_width(&self) -> usize {
        self.sampler.batch_width()
    }

    fn run_in_full(&self, seeds: &[TrialSeed]) -> Result<Samples, SolveError> {
        let Self { kind, spins, .. } = *self;
        let _claim = claim(spins, self.copies, seeds.len())?;
        let mut trials = catch_panic(kind, || self.sampler.run_in_full(seeds))?;
        let mut lengths = trials.states.iter().map(|state| state.spins().len());
        let fault = match (lengths.len(), lengths.find(|&length| length != spins)) {
            (_, Some(length)) => format!("a state of {length} spins for an instance of {spins}"),
            (count, _) if count != seeds.len() => {
                format!("{count} states for {} trials", seeds.len())
            }
            _ => {
                trials
                    .states
                    .iter_mut()
                    .for_each(|state| state.truncate(self.own_spins));
                return Ok(trials);
            }
        };
        Err(format!("the solver `{kind}` gave {fault}").into())
    }
}

/// About the most memory that our kernels take for this many trials at once, beyond the instance.
pub(super) fn claim(spins: usize, copies: usize, trials: usize) -> Result<Claim, SolveError> {
    /// Orders, tables and real-valued positions.
    const SPIN_BYTES: usize = 32;
    /// A spin and its local field.
    const COPY_BYTES: usize = 9;
    /// A lane of a batch, and the final state.
    const TRIAL_BYTES: usize = 3;
    let bytes = SPIN_BYTES + COPY_BYTES * copies + TRIAL_BYTES * trials;
    Claim::new(spins as u64 * bytes as u64)
        .map_err(|error| format!("{error}; {}", TooLarge::FIX).into())
}

pub(super) fn catch_panic<T>(
    kind: &str,
    work: impl FnOnce() -> Result<T, SolveError>,
) -> Result<T, SolveError> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(panic.downcast_ref::<&str>().copied());
        let message = message.unwrap_or("it gave no message");
        Err(format!("the solver `{kind}` panicked: {message}").into())
    })
}
