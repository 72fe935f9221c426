//! Trials that were made elsewhere. Their file is their only store, and a snapshot shows them
//! beside ours.

use std::collections::HashMap;

use super::Coverage;
use crate::id::Id;

/// What stands for the runner of a recorded trial.
pub(crate) const RECORDED_RUNNER: &str = "recorded";

pub(crate) type RecordedJobs = HashMap<Id, RecordedJob>;

/// The rows of a file that have one instance and one setting.
#[derive(PartialEq)]
pub(crate) struct RecordedJob {
    pub instance: Id,
    pub energies: Vec<f64>,
    pub coverage: Coverage,
    /// The lowest energy of a state, or infinity. A bare objective never lowers a reference.
    pub lowest_verified: f64,
    /// Whether any row has only an objective.
    pub has_bare_objectives: bool,
    /// How far such an objective may be from the true one, having been rounded.
    pub rounding: f64,
    /// The reported time of each trial that has one.
    pub seconds: Vec<f64>,
    /// Packed, for each trial that has one.
    pub states: Vec<u8>,
    pub has_state: Vec<bool>,
}

impl RecordedJob {
    /// Each trial that has a state, with that state.
    pub(super) fn states(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let trials = || {
            (0..)
                .zip(&self.has_state)
                .filter(|(_, has)| **has)
                .map(|(trial, _)| trial)
        };
        let each = self.states.len().checked_div(trials().count());
        trials().zip(self.states.chunks(each.unwrap_or(1)))
    }
}
