//! The parts of a spec in which results decide what runs: tuning, and rounds of instances.
//!
//! Every decision is taken from the spec's own trials, scored against references from those same
//! trials. So it is the same whatever else the store holds, and in whatever order trials ran.
//! Nothing about a decision is stored: each command takes it again from the trials.

mod halving;
mod racing;
mod rounds;
mod waiting;

use std::sync::Arc;

use crate::error::Result;
use crate::plan::Plan;
use crate::status::PlanStatus;
use crate::store::Store;

/// Runs what a plan lacks, and says whether that is over. It is not if work was left in a queue.
pub(crate) type RunMissing<'a> = &'a mut dyn FnMut(&Arc<Plan>) -> Result<bool>;

/// What to do when a decision needs trials that are not stored.
pub(crate) enum IfMissing<'a> {
    /// Leave the decision open.
    Stop,
    Run(RunMissing<'a>),
    /// Add the plan to this list, and go on with the outcome that costs most, or a typical one.
    Assume(Vec<Arc<Plan>>),
}

pub(crate) struct Driver<'a> {
    pub store: &'a Store,
    pub if_missing: IfMissing<'a>,
}

impl Driver<'_> {
    /// The status of `plan`, if it is complete or can be completed. The jobs of optional solvers
    /// are tried, and not waited for.
    pub fn finish(&mut self, plan: &Arc<Plan>) -> Result<Option<PlanStatus>> {
        let mut status = PlanStatus::of(plan, self.store)?;
        if let (false, IfMissing::Run(run)) = (status.is_complete(), &mut self.if_missing) {
            if !run(plan)? {
                return Ok(None);
            }
            status = PlanStatus::of(plan, self.store)?;
        }
        if let (false, IfMissing::Assume(plans)) = (status.is_complete(), &mut self.if_missing) {
            plans.push(Arc::clone(plan));
        }
        Ok(status.has_all_required(plan).then_some(status))
    }

    /// The plans of the same spec as `plan` that have been assumed since this was last called.
    pub fn take_assumed(&mut self, plan: &Plan) -> Vec<Arc<Plan>> {
        let IfMissing::Assume(plans) = &mut self.if_missing else {
            return Vec::new();
        };
        let mut plans = std::mem::take(plans);
        plans.retain(|assumed| Arc::ptr_eq(&assumed.spec, &plan.spec));
        plans
    }

    fn is_forecast(&self) -> bool {
        matches!(self.if_missing, IfMissing::Assume(_))
    }
}

/// The jobs that are scored, as far as they can be decided.
pub(crate) fn decide(mut plan: Arc<Plan>, driver: &mut Driver) -> Result<Arc<Plan>> {
    let spec = Arc::clone(&plan.spec);
    if let Some(rule) = &spec.tuning {
        let mut tuned = racing::tune(&plan, rule, driver)?;
        if driver.is_forecast() {
            waiting::assume_races(&mut tuned, rule);
        }
        plan = Arc::new(tuned);
    }
    if let Some(rule) = spec
        .rounds
        .as_ref()
        .filter(|_| plan.decisions.pending_race.is_none())
    {
        plan = Arc::new(rounds::widen(&plan, rule, driver)?);
    }
    Ok(plan)
}
