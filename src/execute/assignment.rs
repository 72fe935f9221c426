//! The trials that one wave is to run, which may be of several specs.

use std::collections::HashMap;
use std::sync::Arc;

use super::Workload;
use crate::id::Id;
use crate::plan::Plan;
use crate::status::Demand;

/// A job's tag is the position of its demand among those of all the workloads.
pub(super) struct Assignment {
    pub workloads: Vec<Workload>,
    /// The first tag of each workload.
    starts: Vec<usize>,
    /// For each job that runs further than its rule has asked, the first such trial.
    pub first_spare: HashMap<Id, u64>,
}

impl Assignment {
    pub fn new(workloads: Vec<Workload>) -> Self {
        let starts = workloads.iter().scan(0, |next, (_, demands)| {
            Some(std::mem::replace(next, *next + demands.len()))
        });
        Self {
            starts: starts.collect(),
            workloads,
            first_spare: HashMap::new(),
        }
    }

    pub fn of(plan: &Arc<Plan>, demands: Vec<Demand>) -> Self {
        Self::new(vec![(Arc::clone(plan), demands)])
    }

    pub fn len(&self) -> usize {
        self.workloads
            .iter()
            .map(|(_, demands)| demands.len())
            .sum()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The position of the workload that has this tag.
    pub fn workload_of(&self, tag: usize) -> usize {
        self.starts.partition_point(|&start| start <= tag) - 1
    }

    pub fn get(&self, tag: usize) -> (&Plan, &Demand) {
        let position = self.workload_of(tag);
        let (plan, demands) = &self.workloads[position];
        (plan, &demands[tag - self.starts[position]])
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Plan, &Demand)> {
        (0..self.len()).map(|tag| self.get(tag))
    }

    pub fn plans(&self) -> impl Iterator<Item = &Arc<Plan>> {
        self.workloads.iter().map(|(plan, _)| plan)
    }

    pub fn is_spare(&self, tag: usize) -> bool {
        let (plan, demand) = self.get(tag);
        !self.first_spare.is_empty()
            && (self.first_spare.get(&plan.job_id(demand.cell)))
                .is_some_and(|&first| demand.trials.start >= first)
    }

    /// The specs that have trials in it, for a progress bar.
    pub fn title(&self) -> String {
        let busy = self
            .workloads
            .iter()
            .filter(|(_, demands)| !demands.is_empty());
        let names =
            spinsweep_analysis::text::distinct(busy.map(|(plan, _)| plan.spec.name.as_str()));
        match names[..] {
            [] => self
                .plans()
                .next()
                .map(|plan| plan.spec.name.clone())
                .unwrap_or_default(),
            [name] => name.into(),
            [first, ref others @ ..] => format!("{first} and {} more", others.len()),
        }
    }
}
