//! What was run: the instances, the solver configurations and the cells that pair them.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Claim, Course};

/// Everything about an experiment except its trials, which are streamed into a tally.
#[derive(Clone, Debug, Default)]
pub struct Study {
    /// The report's heading.
    pub title: String,
    /// A paragraph shown under the heading; may be empty.
    pub description: String,
    /// Seeds the bootstrap.
    pub seed: u64,
    pub instances: Vec<Instance>,
    pub solvers: Vec<Solver>,
    pub cells: Vec<Cell>,
    /// The schedule of each cell that has traces, by its index.
    pub courses: BTreeMap<usize, Course>,
    pub claims: Vec<Claim>,
    pub attachments: Vec<Attachment>,
    /// Every runner's times, for setting them side by side.
    pub timers: Vec<Timer>,
    /// The caller's own notices (failed jobs, say), shown before those of the analyses.
    pub notices: Vec<String>,
    /// Names and values for the foot of the page: version, profile, hardware.
    pub provenance: Vec<(String, String)>,
}

impl Study {
    /// The solvers' labels, in the spec's order.
    pub(crate) fn labels(&self) -> Vec<&str> {
        distinct(self.solvers.iter().map(|solver| solver.label.as_str()))
    }

    /// The problems' labels, in the spec's order.
    pub(crate) fn families(&self) -> Vec<&str> {
        distinct(self.instances.iter().map(|each| each.family.as_str()))
    }

    /// The most sizes that any one family comes in.
    pub(crate) fn most_sizes(&self) -> usize {
        let mut sizes = BTreeMap::<&str, BTreeSet<usize>>::new();
        for each in &self.instances {
            sizes.entry(&each.family).or_default().insert(each.n);
        }
        sizes.values().map(BTreeSet::len).max().unwrap_or(0)
    }
}

/// A table that another program made.
#[derive(Clone, Debug)]
pub struct Attachment {
    pub title: String,
    pub description: String,
    /// The table, or why there is none.
    pub csv: Result<String, String>,
}

/// The items in order of first appearance, each once.
pub(crate) fn distinct<T: Ord + Clone>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = BTreeSet::new();
    items
        .into_iter()
        .filter(|item| seen.insert(item.clone()))
        .collect()
}

/// One problem instance. Energy is always the minimised quantity.
#[derive(Clone, Debug)]
pub struct Instance {
    /// Tells it from the other instances of its family and size.
    pub name: String,
    /// The problem's label. Instances of one family and size are averaged together.
    pub family: String,
    /// The number of spins.
    pub n: usize,
    /// The mean energy of uniformly random states, which has accuracy 0.
    pub baseline: f64,
    pub objective: Objective,
    pub reference: Reference,
}

impl Instance {
    /// The highest energy that is a hit of `target`, an accuracy; 1 stands for the reference.
    ///
    /// Whatever stops trials early must count hits as `energy <= threshold`, as the tally does.
    pub fn threshold(&self, target: f64) -> f64 {
        let Reference {
            energy, tolerance, ..
        } = self.reference;
        if target >= 1.0 {
            return energy + tolerance;
        }
        // A decimal target is rarely exact in binary, yet a trial that equals it is a hit.
        let rounding = 4.0 * f64::EPSILON * energy.abs().max(self.baseline.abs());
        energy + (1.0 - target) * self.span().max(0.0) + tolerance.max(rounding)
    }

    /// `(E - baseline) / (E_ref - baseline)`. Where the reference is no better than the baseline
    /// there is no scale: reaching the reference counts as 1 and anything else as 0.
    pub fn accuracy(&self, energy: f64) -> f64 {
        if energy <= self.threshold(1.0) {
            1.0
        } else if self.has_scale() {
            (self.baseline - energy) / self.span()
        } else {
            0.0
        }
    }

    pub(crate) fn has_scale(&self) -> bool {
        self.span() > self.reference.tolerance
    }

    fn span(&self) -> f64 {
        self.baseline - self.reference.energy
    }
}

/// Turns an energy into the user's own objective: `offset + scale * energy`.
/// A negative scale means that the objective is maximised.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Objective {
    pub scale: f64,
    pub offset: f64,
}

impl Objective {
    /// The objective is the energy.
    pub const MINIMISE: Self = Self {
        scale: 1.0,
        offset: 0.0,
    };
    /// The objective is minus the energy.
    pub const MAXIMISE: Self = Self {
        scale: -1.0,
        offset: 0.0,
    };

    pub(crate) fn of(self, energy: f64) -> f64 {
        self.offset + self.scale * energy
    }
}

/// The energy that trials are scored against. No trial may lie more than `tolerance` below it:
/// the caller first lowers it to the best trial, and keeps the old value in `beaten`.
#[derive(Clone, Debug)]
pub struct Reference {
    pub energy: f64,
    /// Energies that differ by no more than this are equal.
    pub tolerance: f64,
    pub evidence: Evidence,
    /// The energy that was given or searched for, if a trial beat it. The report gives a notice.
    pub beaten: Option<f64>,
}

/// Why a reference is believed to be the ground state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// `by` says how, in a word or two: "enumeration", "planted".
    Proven {
        by: String,
    },
    Published,
    /// `reached` of `searches` independent searches (or trials, if no search ran) ended at it.
    BestFound {
        reached: u64,
        searches: u64,
    },
}

impl Evidence {
    /// A best-found reference is weak until this many independent searches have reached it.
    pub(crate) const ENOUGH_SEARCHES: u64 = 3;

    pub(crate) fn is_weak(&self) -> bool {
        matches!(self, Self::BestFound { reached, .. } if *reached < Self::ENOUGH_SEARCHES)
    }
}

/// One solver configuration: a point of a `[[solver]]` grid.
#[derive(Clone, Debug, Default)]
pub struct Solver {
    /// Configurations that share a label make one curve, from the best of them.
    pub label: String,
    pub kind: String,
    /// Sweeps in a trial; 0 for a solver that has none, which is then compared in other costs only.
    pub sweeps: u64,
    /// The other settings, by the spec's dotted keys: `schedule.from` → `0.3`. Give them as the
    /// spec does, not as resolved for an instance: instances are averaged for each configuration.
    pub settings: BTreeMap<String, String>,
    /// Named wherever this configuration is shown: "normal approximation".
    pub caveat: Option<String>,
}

impl Solver {
    /// The value of a setting, `sweeps` included.
    pub(crate) fn setting(&self, key: &str) -> Option<String> {
        match key {
            "sweeps" => (self.sweeps > 0).then(|| self.sweeps.to_string()),
            "kind" => Some(self.kind.clone()),
            _ => self.settings.get(key).cloned(),
        }
    }
}

/// Every key that [`Solver::setting`] may know for these configurations.
pub(crate) fn setting_keys<'a>(solvers: &[&'a Solver]) -> Vec<&'a str> {
    let own = solvers.iter().flat_map(|solver| solver.settings.keys());
    distinct(
        ["kind", "sweeps"]
            .into_iter()
            .chain(own.map(String::as_str)),
    )
}

/// The keys in which these configurations differ.
pub(crate) fn varied_keys<'a>(solvers: &[&'a Solver]) -> Vec<&'a str> {
    let mut keys = setting_keys(solvers);
    keys.retain(|key| {
        solvers
            .iter()
            .any(|solver| solver.setting(key) != solvers[0].setting(key))
    });
    keys
}

/// The trials of one solver configuration on one instance. A pair appears at most once.
#[derive(Clone, Debug)]
pub struct Cell {
    /// An index into [`Study::instances`].
    pub instance: usize,
    /// An index into [`Study::solvers`].
    pub solver: usize,
    /// Spin updates in one trial; 0 if unknown.
    pub spin_updates: f64,
    /// `None` if nothing was timed.
    pub timing: Option<Timing>,
    /// The number of trials asked for; the cap, under a stopping rule.
    pub planned_trials: u64,
    pub stop: Option<StopRule>,
}

/// The time that one trial takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    pub seconds: f64,
    pub source: TimeSource,
}

/// The times that one runner gave, all obtained in one way.
#[derive(Clone, Debug)]
pub struct Timer {
    pub runner: String,
    /// The FPGA core whose clocks were counted: "128 lanes at 200 MHz".
    pub core: Option<String>,
    pub source: TimeSource,
    pub times: Vec<CellTime>,
}

#[derive(Clone, Copy, Debug)]
pub struct CellTime {
    /// An index into [`Study::cells`].
    pub cell: usize,
    /// For one trial.
    pub seconds: f64,
    /// Making the solver ready for the instance, once for any number of trials.
    pub load_seconds: Option<f64>,
}

/// How a time was obtained.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum TimeSource {
    Measured,
    RtlSim,
    Model,
}

impl TimeSource {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Measured => "measured",
            Self::RtlSim => "rtl-sim",
            Self::Model => "model",
        }
    }
}

/// Trials end with the one that brings the `hits`-th hit of `target`, or at the cap.
/// Exactly the trials from 0 to that one are pushed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StopRule {
    pub hits: u64,
    /// An accuracy, as for [`Instance::threshold`].
    pub target: f64,
}
