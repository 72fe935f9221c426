//! How a rule asks for results: it gets them if they are stored, and otherwise they become a need.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use spinsweep_analysis::Results;

use crate::analyse::analyse_as;
use crate::error::Result;
use crate::id::Id;
use crate::plan::Plan;
use crate::status::PlanStatus;
use crate::store::Store;

/// What the plans are wanted for, which decides what a missing trial means.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    /// A rule waits for it, unless its solver is optional.
    Read,
    /// A rule also waits for an optional solver's job, unless that has failed in this run.
    Run { has_failed: &'a dyn Fn(Id) -> bool },
    /// A rule goes on with a typical outcome, or with the one that costs most.
    Forecast,
}

/// By spec, and by the instances that each of its groups had.
pub(super) type Analyses = HashMap<(PathBuf, Vec<usize>), Arc<Results>>;

pub(super) struct Inquiry<'a> {
    store: &'a Store,
    purpose: Purpose<'a>,
    analyses: &'a mut Analyses,
    /// The plans that were asked for, and lack trials.
    pub needs: Vec<Arc<Plan>>,
    /// Whether this run can still get some of those.
    pub can_go_on: bool,
}

impl<'a> Inquiry<'a> {
    pub fn new(store: &'a Store, purpose: Purpose<'a>, analyses: &'a mut Analyses) -> Self {
        Self {
            store,
            purpose,
            analyses,
            needs: Vec::new(),
            can_go_on: false,
        }
    }

    pub fn is_forecast(&self) -> bool {
        matches!(self.purpose, Purpose::Forecast)
    }

    /// Whether a rule must wait for trials.
    pub fn is_stuck(&self) -> bool {
        !self.needs.is_empty() && !self.is_forecast()
    }

    /// The stored trials of `plan`, if it is complete.
    pub fn status(&mut self, plan: &Arc<Plan>) -> Result<Option<PlanStatus>> {
        let status = PlanStatus::of(plan, self.store)?;
        let can_come = match self.purpose {
            Purpose::Run { has_failed } => status.missing().any(|job| !has_failed(job.job)),
            Purpose::Read | Purpose::Forecast => false,
        };

        let waits = can_come || !status.has_all_required(plan);
        if waits || self.is_forecast() && !status.is_complete() {
            self.needs.push(Arc::clone(plan));
        }
        self.can_go_on |= can_come;
        Ok((!waits).then_some(status))
    }

    /// The analyses of `plan`, if it is complete. They are remembered by its counts of instances,
    /// so the plans of one spec that are asked for here may differ in nothing else.
    pub fn results(&mut self, plan: &Arc<Plan>) -> Result<Option<Arc<Results>>> {
        let instances = plan.pairings.iter().map(|pairing| pairing.instances);
        let key = (plan.spec.path.clone(), instances.collect());
        if !self.analyses.contains_key(&key)
            && let Some(status) = self.status(plan)?
        {
            let results = analyse_as(plan.edition.statistics, plan, self.store, &status, None)?;
            self.analyses.insert(key.clone(), Arc::new(results));
        }
        Ok(self.analyses.get(&key).cloned())
    }
}
