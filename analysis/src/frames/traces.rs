//! The frame of a trace analysis.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::schedule::Control;
use crate::table::{Frame, record};

/// Longer traces are thinned to about this many points.
const MOST_POINTS: usize = 2000;

/// Traces, and what the spec asks to see of them.
#[derive(Clone, Debug)]
pub struct Traces {
    pub runs: Frame<TracedRun>,
    pub trial: TrialChoice,
    /// How many of the last sweeps to show enlarged.
    pub last: Option<u64>,
    pub show: Vec<TraceSubject>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "Choice")]
pub enum TrialChoice {
    /// The earliest of those whose trace ends lowest
    #[default]
    Best,
    First,
    /// The mean of all trials
    Mean,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "Subject")]
pub enum TraceSubject {
    Energy,
    /// The sparsity or the temperature
    Schedule,
    /// The number of votes that E-MVL draws
    Votes,
}

record! {
    /// What one configuration did on one instance.
    pub struct TracedRun {
        family: String,
        n: usize,
        instance: String,
        reference_energy: f64,
        /// The label, with the settings that tell this configuration from its others.
        solver: String,
        caveat: Option<String>,
        sweeps: u64,
        /// `None` for the mean of all trials.
        trial: Option<u64>,
        trials: usize,
        /// The sweeps between two points.
        every: u64,
        control: Control,
        energies: Vec<f64>,
        schedule: Vec<f64>,
        /// Empty for solvers other than E-MVL.
        votes: Vec<f64>,
        last_energy: f64,
        last_accuracy: f64,
    }
}

impl TracedRun {
    /// The points to show of the `last` sweeps, each with its sweep. They are counted back from
    /// the end, so that thinning never drops the final point.
    pub fn points(&self, last: u64) -> impl Iterator<Item = (usize, u64)> {
        let all = self.energies.len();
        let count = all.min(last.div_ceil(self.every).try_into().unwrap_or(all));
        let stride = count.div_ceil(MOST_POINTS).max(1);
        let points = (all - count..all).rev().step_by(stride).rev();
        points.map(|point| (point, (point as u64 + 1) * self.every))
    }
}
