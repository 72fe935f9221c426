//! Keeps a trial that several plans share from counting twice.

use std::collections::HashMap;

use super::Demand;
use crate::id::Id;
use crate::plan::Plan;
use crate::store::Coverage;

/// The trials of each job that have been counted.
#[derive(Default)]
pub(crate) struct Counted(HashMap<Id, Coverage>);

impl Counted {
    /// Returns whether the job is new.
    pub fn add_job(&mut self, job: Id) -> bool {
        let before = self.0.len();
        self.0.entry(job).or_default();
        self.0.len() > before
    }

    /// Counts the demands, and returns the parts of them that are new.
    pub fn add(&mut self, plan: &Plan, demands: &[Demand]) -> Vec<Demand> {
        let mut new = Vec::new();
        for Demand { cell, trials } in demands {
            let counted = self.0.entry(plan.job_id(*cell)).or_default();
            new.extend(counted.missing(trials.clone()).map(|trials| Demand {
                cell: *cell,
                trials,
            }));
            counted.insert(trials.clone());
        }
        new
    }
}
