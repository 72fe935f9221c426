//! What was decided on the way from a spec to the jobs that are scored, for the report to say.

use std::collections::{BTreeSet, HashMap};

use spinsweep_ising::{Configuration, Solver};

use super::depth::Depth;
use crate::id::Id;

#[derive(Clone, Default)]
pub(crate) struct Decisions {
    /// The depth that the plan is cut to, if it is.
    pub depth: Option<Depth>,
    /// The groups and labels that lack some of their configurations at that depth.
    pub thinned: BTreeSet<(usize, String)>,
    pub tuning: Option<TuningOutcome>,
    pub rounds: Option<RoundsOutcome>,
    /// Whether it is of an earlier edition, and today's would run other solvers.
    pub is_outdated: bool,
}

/// The settings that tuning froze, and what it cost.
#[derive(Clone)]
pub(crate) struct TuningOutcome {
    pub winners: Vec<Winner>,
    /// The sweeps of the search for the references of the tuning instances.
    pub search_sweeps: f64,
    /// The lowest energy that the races found on each of their instances.
    pub lowest: HashMap<Id, f64>,
}

/// The end of one race.
#[derive(Clone)]
pub(crate) struct Winner {
    pub group: usize,
    pub label: String,
    /// Its values of the keys in which the label's configurations differ.
    pub settings: spinsweep_ising::Settings,
    pub solver: Solver,
    pub regret: f64,
    pub candidates: usize,
    /// All the label's configurations on the group, those of its other races included.
    pub grid: Vec<Configuration>,
    pub instances: usize,
    /// Of all the candidates together.
    pub trials: u64,
    pub sweeps: f64,
}

#[derive(Clone)]
pub(crate) struct RoundsOutcome {
    /// The rounds that the spec allows. Each is a look at the results.
    pub allowed: u32,
    /// The round that the plan is of, from 1.
    pub reached: u32,
    /// The groups that were still too wide or undecided when their instances ran out.
    pub at_cap: Vec<usize>,
}
