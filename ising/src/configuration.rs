//! A solver as an experiment uses it: one point of a `[[solver]]` grid.

use crate::setting::{Settings, flatten};
use crate::solver::Solver;

/// A solver with its label and its number of trials.
#[derive(Clone, Debug)]
pub struct Configuration {
    /// Configurations that share a label make one curve, from the best of them.
    pub label: String,
    pub solver: Solver,
    /// Trials on each instance; the most that may run, under a stopping rule.
    pub trials: u64,
    /// Whether a run succeeds even if its jobs fail.
    pub is_optional: bool,
    /// Whether it is one of the lengths that `sweeps = "best"` stands for.
    pub seeks_length: bool,
    /// Whether the spec gives each of the [`Configuration::DEPENDENT_KEYS`].
    pub is_written: [bool; 2],
}

impl Configuration {
    /// The keys whose defaults depend on other settings: on `sweeps`, and on the schedule's start
    /// and shape. Such a default varies along a grid without being one of its axes.
    pub const DEPENDENT_KEYS: [&str; 2] = ["closing-sweeps", "schedule.to"];

    pub fn new(label: String, solver: Solver, trials: u64) -> Self {
        Self {
            label,
            solver,
            trials,
            is_optional: false,
            seeks_length: false,
            is_written: [false; 2],
        }
    }

    /// The settings other than `sweeps`, with defaults filled in.
    pub fn settings(&self) -> Settings {
        let mut settings = flatten(&self.solver.settings());
        settings.remove("sweeps");
        settings
    }
}
