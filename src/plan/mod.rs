//! The job matrix that a spec resolves to.
//!
//! A plan holds the instances' identities and the solver settings, and which go with which. The
//! jobs themselves are made on demand, so that a million of them cost little.

mod best_known;
mod build;
mod decisions;
mod depth;
mod edition;
mod files;
mod findings;
pub(crate) mod generator;
mod group;
mod names;
mod narrow;
mod problems;
mod recorded;
mod solvers;

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

pub(crate) use decisions::{Decisions, RoundsOutcome, TuningOutcome, Winner};
pub(crate) use depth::Depth;
pub(crate) use edition::{Edition, OwnTrials};
pub(crate) use findings::Findings;
pub(crate) use group::Group;
pub(crate) use names::FileStems;
pub(crate) use recorded::Recordings;
pub(crate) use solvers::{describe, parse_solver};
use spinsweep_analysis::StopRule;
use spinsweep_ising::{Configuration, Settings, Solver};
use spinsweep_runners::Job;

use crate::id::Id;
use crate::spec::{Derived, Spec};
use crate::store::{ProgramIds, RecordedJob, Release};

#[derive(Clone)]
pub(crate) struct Plan {
    pub spec: Arc<Spec>,
    /// The spec's seed and stopping rule, except in a tuning race.
    pub seed: u64,
    pub stop: Option<StopRule>,
    pub edition: &'static Edition,
    pub scope: Scope,
    /// If this is set, what later releases wrote does not count as stored.
    pub last_release: Option<Release>,
    pub decisions: Decisions,
    pub groups: Arc<[Group]>,
    pub recordings: Arc<Recordings>,
    pub configurations: Vec<Configuration>,
    /// For each group, the settings that run on it.
    pub pairings: Vec<Pairing>,
    /// Jobs that cannot be made until another spec, or the tuning, has run.
    pub waiting: Vec<Waiting>,
    /// The solvers that are known by their files' content, if the edition reads that.
    pub programs: Vec<ProgramIds>,
}

/// The stored trials whose lowest energies are the references.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// All of them, from any spec.
    Store,
    /// Only those that the plan itself asks for.
    Own,
}

/// What runs on one group.
#[derive(Clone, Default)]
pub(crate) struct Pairing {
    /// How many of its instances, from the first.
    pub instances: usize,
    /// The most runs of the reference search on each.
    pub searches: u64,
    /// Whether the search must guard against runs that agree because one trap catches them all.
    pub is_wary: bool,
    /// Positions in [`Plan::configurations`].
    pub solvers: Vec<u32>,
    pub searchers: Vec<u32>,
}

/// A point of a solver's grid on one group, with a value that is not known yet.
#[derive(Clone)]
pub(crate) struct Waiting {
    pub group: usize,
    pub solver: Settings,
    pub trials: u64,
    /// Empty if it waits for the tuning.
    pub values: Vec<Derived>,
    /// A seed that stands for the point, and a solver of about the same cost.
    pub stand_in: Option<Arc<(u64, Configuration)>>,
}

/// A job's position in the matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CellIndex {
    pub group: u32,
    pub instance: u32,
    pub configuration: u32,
}

/// A class for each solver label and kind on each group.
pub(crate) struct CostClasses {
    /// For each configuration, the number of its label.
    labels: Vec<usize>,
    label_count: usize,
}

impl CostClasses {
    pub fn of(&self, cell: CellIndex) -> usize {
        cell.group as usize * self.label_count + self.labels[cell.configuration as usize]
    }
}

impl Plan {
    pub fn group(&self, cell: CellIndex) -> &Group {
        &self.groups[cell.group as usize]
    }

    pub fn configuration(&self, cell: CellIndex) -> &Configuration {
        &self.configurations[cell.configuration as usize]
    }

    /// The trials that a job has; the most that it may have, under a stopping rule.
    pub fn trials(&self, cell: CellIndex) -> u64 {
        if self.is_recorded(cell) {
            return self
                .recorded(cell)
                .map_or(0, |job| job.energies.len() as u64);
        }
        self.configuration(cell).trials
    }

    /// Whether the job's trials come from a file, and cannot be run.
    pub fn is_recorded(&self, cell: CellIndex) -> bool {
        self.configuration(cell).solver.is_recorded()
    }

    /// Those trials, if the file has any.
    pub fn recorded(&self, cell: CellIndex) -> Option<&RecordedJob> {
        let job = self.is_recorded(cell).then(|| self.job_id(cell))?;
        self.recordings.jobs.get(&job)
    }

    /// The configuration's solver, in the revision that runs on this instance.
    pub fn solver(&self, cell: CellIndex) -> Solver {
        let (solver, outline) = (
            &self.configuration(cell).solver,
            self.group(cell).outline(cell.instance as usize),
        );
        match self.edition.revisions_of(solver.kind()) {
            Some(revisions) => solver.latest_among(revisions, &outline),
            None => solver.latest_for(&outline),
        }
    }

    /// The scored jobs, instance by instance.
    pub fn cells(&self) -> impl Iterator<Item = CellIndex> {
        self.cells_of(|pairing, _| &pairing.solvers)
    }

    /// The jobs of the reference search, instance by instance.
    pub fn search_cells(&self) -> impl Iterator<Item = CellIndex> {
        self.cells_of(|pairing, has_reference| {
            if has_reference {
                &[]
            } else {
                &pairing.searchers
            }
        })
    }

    fn cells_of(&self, listed: fn(&Pairing, bool) -> &[u32]) -> impl Iterator<Item = CellIndex> {
        (0..).zip(&self.pairings).flat_map(move |(group, pairing)| {
            (0..pairing.instances as u32).flat_map(move |instance| {
                let given = self.groups[group as usize].given(instance as usize);
                let cell = move |&configuration| CellIndex {
                    group,
                    instance,
                    configuration,
                };
                listed(pairing, given.is_some()).iter().map(cell)
            })
        })
    }

    /// Each group's position with that of each configuration that is scored on it.
    pub fn paired(&self) -> impl Iterator<Item = (usize, u32)> {
        let pairings = self.pairings.iter().enumerate();
        pairings.flat_map(|(group, pairing)| {
            pairing
                .solvers
                .iter()
                .map(move |&position| (group, position))
        })
    }

    /// Whether any job is scored on the group, now or once it stops waiting.
    fn is_used(&self, group: usize) -> bool {
        !self.pairings[group].solvers.is_empty()
            || self.waiting.iter().any(|waiting| waiting.group == group)
    }

    /// Whether the same solvers run on each instance, searchers included.
    pub fn has_same_solvers(&self, other: &Self) -> bool {
        let solvers = |plan| {
            Self::cells(plan)
                .chain(plan.search_cells())
                .map(|cell| plan.solver(cell))
        };
        solvers(self).eq(solvers(other))
    }

    /// Whether some of its jobs are known only once others have run.
    pub fn needs_waves(&self) -> bool {
        self.spec.decides_from_results() || !self.waiting.is_empty()
    }

    /// Whether some of its solvers wait for a race.
    pub fn is_racing(&self) -> bool {
        self.waiting.iter().any(|waiting| waiting.values.is_empty())
    }

    pub fn instance_id(&self, cell: CellIndex) -> Id {
        self.group(cell).ids[cell.instance as usize]
    }

    pub fn job_id(&self, cell: CellIndex) -> Id {
        Id::of_job(
            self.instance_id(cell),
            Id::of_solver(&self.solver(cell)),
            self.seed,
        )
    }

    pub fn job(&self, cell: CellIndex, trials: Range<u64>, tag: usize) -> Job {
        let instance = self.group(cell).source(cell.instance as usize);
        Job {
            tag,
            instance,
            solver: self.solver(cell),
            seed: self.seed,
            trials,
        }
    }

    /// Spin updates in one trial.
    pub fn updates(&self, cell: CellIndex) -> f64 {
        self.configuration(cell)
            .solver
            .spin_updates(self.group(cell).outline(cell.instance as usize).spins()) as f64
    }

    /// Sorts the jobs into classes within which a spin update takes about the same time.
    pub fn cost_classes(&self) -> CostClasses {
        let mut numbers = HashMap::new();
        let labels = self.configurations.iter().map(|configuration| {
            let next = numbers.len();
            *numbers
                .entry((&configuration.label, configuration.solver.kind()))
                .or_insert(next)
        });
        CostClasses {
            labels: labels.collect(),
            label_count: numbers.len(),
        }
    }

    /// A job, in words.
    pub fn describe(&self, cell: CellIndex) -> String {
        let (group, configuration) = (self.group(cell), self.configuration(cell));
        let instance = group.name(cell.instance as usize);
        let sweeps = configuration.solver.sweeps();
        let sweeps = if sweeps > 0 {
            format!(" ({sweeps} sweeps)")
        } else {
            String::new()
        };
        format!(
            "{}{sweeps} on {}, n = {}, instance {instance}",
            configuration.label, group.label, group.n
        )
    }

    /// Whether two cells may be one job: an instance or a solver is there under two labels.
    pub fn may_repeat_jobs(&self) -> bool {
        let instances = self
            .groups
            .iter()
            .flat_map(|group| group.ids.iter().copied());
        let mut ids: Vec<Id> = instances
            .chain(
                self.configurations
                    .iter()
                    .map(|configuration| Id::of_solver(&configuration.solver)),
            )
            .collect();
        ids.sort_unstable();
        ids.windows(2).any(|pair| pair[0] == pair[1])
    }

    pub fn waiting_jobs(&self) -> u64 {
        self.waiting
            .iter()
            .map(|waiting| self.pairings[waiting.group].instances as u64)
            .sum()
    }

    /// What the waiting jobs need.
    pub fn waits_for(&self) -> Vec<String> {
        let values = self.waiting.iter().flat_map(|waiting| &waiting.values);
        let specs: std::collections::BTreeSet<_> = values
            .map(|value| value.spec.display().to_string())
            .collect();
        let tuning = self.is_racing().then(|| "its tuning".to_owned());
        specs.into_iter().chain(tuning).collect()
    }
}
