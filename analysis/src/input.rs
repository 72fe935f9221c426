//! What was run: the instances, the solver configurations and the cells that pair them.

use std::collections::{BTreeMap, BTreeSet};

use schemars::JsonSchema;
use serde::Deserialize;
use spinsweep_ising::{Configuration, CoreBatch, Settings, Solver, Timer};

use crate::published::Published;
use crate::reference::{ScoredInstance, is_hit};
use crate::schedule::TracedCell;
use crate::stats::bootstrap::Bootstrap;
use crate::stats::{Confidence, Revision};
use crate::target::Target;
use crate::text::distinct;

/// A problem's label and a size. The instances of a group are averaged together.
pub type Group = (String, usize);

/// Everything about an experiment except its trials, which are streamed in afterwards.
#[derive(Clone, Debug)]
pub struct Input {
    /// Seeds the bootstrap.
    pub seed: u64,
    pub revision: Revision,
    /// How many times the results may be looked at before the run stops, as in rounds. Intervals
    /// and verdicts share their 5% chance of error among the looks.
    pub looks: u32,
    /// Groups may have different numbers of instances.
    pub instances: Vec<ScoredInstance>,
    /// Whether some instances are the user's own, and not drawn from a family.
    pub has_own_instances: bool,
    /// By group and label, where a busy machine made the clock run longer than the processor: how
    /// many times as long.
    pub slowdowns: BTreeMap<(Group, String), f64>,
    /// The kinds of processor that the times are from, if there are several.
    pub unlike_processors: Vec<String>,
    /// The labels of the solvers whose every trial is a call in Python.
    pub python_labels: BTreeSet<String>,
    /// By group and label, the races that chose among settings before any trial was scored.
    pub races: BTreeMap<(Group, String), Race>,
    /// For some instances, by their index: the energy at which plain descent typically ends.
    pub descents: BTreeMap<usize, f64>,
    /// The groups with planned instances that have no trials yet, and so are not in `instances`.
    pub unstarted: BTreeSet<Group>,
    /// The groups and labels that lack some of their settings, as in the first part of a run.
    pub thinned: BTreeSet<(Group, String)>,
    /// Whether this is a first part of a run, with fewer trials or instances than the spec asks for.
    pub is_partial: bool,
    pub configurations: Vec<Configuration>,
    /// The labels and known settings of solvers that wait for a value from another spec. They
    /// have no cells yet, but analyses may name them.
    pub waiting: Vec<(String, Settings)>,
    pub cells: Vec<Cell>,
    pub stop: Option<StopRule>,
    /// The cells that record traces, by their index.
    pub traced: BTreeMap<usize, TracedCell>,
    /// Everyone who timed a cell.
    pub timers: Vec<Timer>,
    /// By label. The times of a machine that has them are already among its cells'.
    pub devices: BTreeMap<String, Device>,
    /// By runner: the power of one trial at work.
    pub runner_watts: BTreeMap<String, f64>,
    pub published: Vec<Published>,
}

/// What a solver costs on a machine that is only modelled.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Device {
    /// The time of one sweep, whatever the size. It takes the place of the measured time.
    pub sweep_seconds: Option<f64>,
    /// The power of the whole machine.
    pub watts: Option<f64>,
    /// The trials that it runs at once.
    pub parallel: Option<u64>,
}

/// The settings that raced under one label. Only the winners are among the input's configurations.
#[derive(Clone, Debug)]
pub struct Race {
    pub target: Target,
    /// The keys that were not tuned: each of their values had a race of its own.
    pub kept: Vec<String>,
    pub candidates: Vec<Configuration>,
    /// Each with its [`regret`](crate::stats::regret) against its runner-up.
    pub winners: Vec<(Solver, f64)>,
}

/// The trials of one configuration on one instance. A pair appears at most once.
#[derive(Clone, Debug)]
pub struct Cell {
    /// An index into [`Input::instances`].
    pub instance: usize,
    /// An index into [`Input::configurations`].
    pub configuration: usize,
    /// The number of trials asked for; under a stopping rule, the most that may run.
    pub planned_trials: u64,
    /// One for each timer that timed the cell. Analyses use the first, except that `timing`
    /// compares them all.
    pub times: Vec<TrialTime>,
}

/// How long a trial took, according to one timer.
#[derive(Clone, Copy, Debug)]
pub struct TrialTime {
    /// An index into [`Input::timers`].
    pub timer: usize,
    pub seconds: f64,
    /// The time to prepare the solver for the instance, once for any number of trials.
    pub load_seconds: Option<f64>,
    pub batch: Option<CoreBatch>,
}

/// A job ends with the trial that brings its last hit, or at the cap `trials`.
#[derive(Clone, Copy, Debug, PartialEq, JsonSchema)]
pub struct StopRule {
    /// The number of hits to stop at.
    pub hits: u64,
    #[schemars(skip)]
    pub target: Target,
}

impl Default for Input {
    fn default() -> Self {
        Self {
            seed: 0,
            revision: Revision::LATEST,
            looks: 1,
            instances: Vec::new(),
            has_own_instances: false,
            slowdowns: BTreeMap::new(),
            unlike_processors: Vec::new(),
            python_labels: BTreeSet::new(),
            races: BTreeMap::new(),
            descents: BTreeMap::new(),
            unstarted: BTreeSet::new(),
            thinned: BTreeSet::new(),
            is_partial: false,
            configurations: Vec::new(),
            waiting: Vec::new(),
            cells: Vec::new(),
            stop: None,
            traced: BTreeMap::new(),
            timers: Vec::new(),
            devices: BTreeMap::new(),
            runner_watts: BTreeMap::new(),
            published: Vec::new(),
        }
    }
}

impl Input {
    pub(crate) fn has_constraints(&self) -> bool {
        self.instances.iter().any(|each| each.has_constraints)
    }

    /// Whether a trial of this cell may be infeasible, or may have found nothing in its time.
    pub(crate) fn may_lack_results(&self, cell: &Cell) -> bool {
        self.instances[cell.instance].has_constraints
            || !self.configurations[cell.configuration]
                .solver
                .is_repeatable()
    }

    pub(crate) fn device(&self, cell: &Cell) -> Option<&Device> {
        self.devices
            .get(&self.configurations[cell.configuration].label)
    }

    /// The power that goes with the cell's time, if it is stated.
    pub(crate) fn watts(&self, cell: &Cell) -> Option<f64> {
        match self.device(cell) {
            Some(device) if device.watts.is_some() || device.sweep_seconds.is_some() => {
                device.watts
            }
            _ => self
                .runner_watts
                .get(&self.timers[cell.times.first()?.timer].runner)
                .copied(),
        }
    }

    /// The trials that end together, and share the time that they took.
    pub(crate) fn batch(&self, cell: &Cell) -> u64 {
        let own = self.configurations[cell.configuration]
            .solver
            .batch_width()
            .min(cell.planned_trials)
            .max(1);
        match self.device(cell) {
            Some(Device {
                parallel: Some(trials),
                ..
            }) => *trials,
            Some(Device {
                sweep_seconds: Some(_),
                ..
            }) => 1,
            _ => (cell.times.first().and_then(|time| time.batch)).map_or(own, |batch| batch.trials),
        }
    }

    /// What a trial must reach, where the spec does not say.
    pub fn usual_target(&self) -> Target {
        match self.has_constraints() && self.instances.iter().all(|each| each.has_constraints) {
            true => Target::USUAL_GAP,
            false => Target::USUAL,
        }
    }

    /// The level of every interval.
    pub(crate) fn confidence(&self) -> Confidence {
        Confidence::USUAL.shared_by(self.looks as usize)
    }

    pub(crate) fn bootstrap(&self) -> Bootstrap {
        Bootstrap {
            seed: self.seed,
            confidence: self.confidence(),
            revision: self.revision,
        }
    }

    /// The instances on which `target` asks for nothing: a random state meets it, or plain descent
    /// does without finding the reference, as where penalties make random states very bad. An
    /// instance on which no descent was tried follows most of those of its problem.
    pub(crate) fn where_empty(&self, target: Target) -> BTreeSet<usize> {
        let is_met_by = |energy: f64, index: usize| {
            let each = &self.instances[index];
            let is_reference = (energy - each.reference.energy).abs() <= each.reference.tolerance;
            is_hit(energy, each.threshold(target))
                && !is_reference
                && target != Target::Feasible
                && each.best_known().is_some()
        };
        let mut majorities = BTreeMap::<&str, i64>::new();
        for (&index, &descent) in &self.descents {
            let vote = if is_met_by(descent, index) { 1 } else { -1 };
            *majorities.entry(&self.instances[index].family).or_default() += vote;
        }
        let is_empty = |&index: &usize| {
            let each = &self.instances[index];
            !each.has_constraints && is_met_by(each.baseline, index)
                || match self.descents.get(&index) {
                    Some(&descent) => is_met_by(descent, index),
                    None => majorities.get(each.family.as_str()) > Some(&0),
                }
        };
        (0..self.instances.len()).filter(is_empty).collect()
    }

    pub(crate) fn has_weak_reference(&self, instance: usize) -> bool {
        // Where nothing feasible is known, no trial is scored against the reference.
        let each = &self.instances[instance];
        each.reference.evidence.is_weak() && each.best_known().is_some()
    }

    /// Whether a cell's trials were made elsewhere. They all count, under a stopping rule too, and
    /// one that could not be verified may lie below the reference.
    pub(crate) fn is_recorded(&self, cell: usize) -> bool {
        let configuration = &self.configurations[self.cells[cell].configuration];
        configuration.solver.is_recorded()
    }

    /// The problems' labels, in the spec's order.
    pub(crate) fn families(&self) -> Vec<&str> {
        distinct(self.instances.iter().map(|each| each.family.as_str()))
    }

    /// These instances by problem, in the spec's order, and by size.
    pub(crate) fn grouped(&self, instances: &[usize]) -> Vec<(&str, BTreeMap<usize, Vec<usize>>)> {
        let mut groups = BTreeMap::<&str, BTreeMap<usize, Vec<usize>>>::new();
        for &index in instances {
            let each = &self.instances[index];
            let sizes = groups.entry(&each.family).or_default();
            sizes.entry(each.n).or_default().push(index);
        }
        let families = self.families().into_iter();
        (families.filter_map(|family| groups.remove_entry(family))).collect()
    }

    pub(crate) fn is_timed(&self) -> bool {
        let mut firsts = self.cells.iter().filter_map(|cell| cell.times.first());
        firsts.any(|time| time.seconds > 0.0)
    }

    /// The most sizes that any one family comes in.
    pub(crate) fn most_sizes(&self) -> usize {
        let mut sizes = BTreeMap::<&str, BTreeSet<usize>>::new();
        for each in &self.instances {
            sizes.entry(&each.family).or_default().insert(each.n);
        }
        sizes.values().map(BTreeSet::len).max().unwrap_or(0)
    }

    /// Refuses an input that contradicts itself, so that the analyses can index it freely.
    pub(crate) fn validate(&self) -> Result<(), String> {
        if self.looks == 0 {
            return Err("`looks` must be 1 or more".into());
        }
        for instance in &self.instances {
            let reference = &instance.reference;
            let numbers = [reference.energy, reference.tolerance, instance.baseline];
            let is_unknown = instance.has_constraints && reference.energy == f64::INFINITY;
            if !numbers[usize::from(is_unknown)..]
                .iter()
                .all(|number| number.is_finite())
                || reference.tolerance < 0.0
            {
                return Err(format!(
                    "{:?} needs a finite reference, baseline and tolerance, not {numbers:?}",
                    instance.name
                ));
            }
        }
        for (&cell, traced) in &self.traced {
            if cell >= self.cells.len() || traced.every == 0 {
                return Err(format!(
                    "traced cell {cell} does not exist, or has no sweeps between its points"
                ));
            }
        }
        let mut pairs = BTreeSet::new();
        for (index, cell) in self.cells.iter().enumerate() {
            if cell.instance >= self.instances.len()
                || cell.configuration >= self.configurations.len()
                || cell
                    .times
                    .iter()
                    .any(|time| time.timer >= self.timers.len())
            {
                return Err(format!(
                    "cell {index} names an instance, configuration or timer that does not exist"
                ));
            }
            if !pairs.insert((cell.instance, cell.configuration)) {
                return Err(format!(
                    "cell {index} repeats an earlier pair of instance and configuration"
                ));
            }
        }
        match self.stop {
            Some(rule) if rule.hits == 0 || rule.target.validate().is_err() => {
                Err("trials must stop at one hit or more of a valid target".into())
            }
            _ => Ok(()),
        }
    }
}
