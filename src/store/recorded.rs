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
}
