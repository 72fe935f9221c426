//! Turns a solver's faults into errors that name it, since a solver may be anyone's code.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::sampler::{Sampler, Samples, SolveError};
use crate::seed::TrialSeed;

pub(super) struct Checked {
    pub kind: &'static str,
    pub spins: usize,
    pub sampler: Box<dyn Sampler>,
}

impl Sampler for Checked {
    fn batch_width(&self) -> usize {
        self.sampler.batch_width()
    }

    fn run_in_full(&self, seeds: &[TrialSeed]) -> Result<Samples, SolveError> {
        let Self { kind, spins, .. } = *self;
        let trials = catch_panic(kind, || self.sampler.run_in_full(seeds))?;
        let mut lengths = trials.states.iter().map(|state| state.spins().len());
        let fault = match (lengths.len(), lengths.find(|&length| length != spins)) {
            (_, Some(length)) => format!("a state of {length} spins for an instance of {spins}"),
            (count, _) if count != seeds.len() => {
                format!("{count} states for {} trials", seeds.len())
            }
            _ => return Ok(trials),
        };
        Err(format!("the solver `{kind}` gave {fault}").into())
    }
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
