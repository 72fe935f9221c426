//! The job matrix that a spec resolves to.
//!
//! A plan holds the instances' identities and the solver settings, and which go with which. The
//! jobs themselves are made on demand, so that a million of them cost little.

mod build;
mod files;
mod findings;
mod problems;
mod solvers;

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

pub(crate) use findings::Findings;
pub(crate) use problems::Group;
pub(crate) use solvers::parse_solver;
use spinsweep_ising::{Configuration, Settings};
use spinsweep_runners::Job;

use crate::id::Id;
use crate::spec::{Derived, Spec};

pub(crate) struct Plan {
    pub spec: Arc<Spec>,
    pub groups: Arc<[Group]>,
    pub configurations: Vec<Configuration>,
    /// For each group, the settings that run on it.
    pub pairings: Vec<Pairing>,
    /// Jobs that cannot be made until another spec has run.
    pub waiting: Vec<Waiting>,
}

/// Indices into [`Plan::configurations`].
#[derive(Default)]
pub(crate) struct Pairing {
    pub solvers: Vec<u32>,
    pub searchers: Vec<u32>,
}

/// A point of a solver's grid on one group, with a value that is not known yet.
pub(crate) struct Waiting {
    pub group: usize,
    pub solver: Settings,
    pub values: Vec<Derived>,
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

    pub fn instance_id(&self, cell: CellIndex) -> Id {
        self.group(cell).ids[cell.instance as usize]
    }

    pub fn job_id(&self, cell: CellIndex) -> Id {
        Id::of_job(
            self.instance_id(cell),
            Id::of_solver(&self.configuration(cell).solver),
            self.spec.seed,
        )
    }

    pub fn job(&self, cell: CellIndex, trials: Range<u64>, tag: usize) -> Job {
        let instance = self.group(cell).source(cell.instance as usize);
        Job {
            tag,
            instance,
            solver: self.configuration(cell).solver.clone(),
            seed: self.spec.seed,
            trials,
        }
    }

    /// Spin updates in one trial.
    pub fn updates(&self, cell: CellIndex) -> f64 {
        self.configuration(cell)
            .solver
            .spin_updates(self.group(cell).n) as f64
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
            .map(|waiting| self.groups[waiting.group].ids.len() as u64)
            .sum()
    }

    /// The specs that the waiting jobs need.
    pub fn waits_for(&self) -> Vec<String> {
        let values = self.waiting.iter().flat_map(|waiting| &waiting.values);
        let specs: std::collections::BTreeSet<_> = values
            .map(|value| value.spec.display().to_string())
            .collect();
        specs.into_iter().collect()
    }
}
