//! References from a plan's own trials, whatever else the store holds.

use std::collections::HashMap;
use std::sync::Arc;

use super::PlanStatus;
use crate::error::Result;
use crate::id::Id;
use crate::plan::{CellIndex, Plan};
use crate::store::Lowest;

impl PlanStatus {
    /// Applies the rules as if the store held only the trials that they ask for.
    ///
    /// It starts from the trials that are needed whatever their results. Their lowest energies may
    /// make the rules ask for more, which may lower those energies again, until nothing changes.
    pub(super) fn apply_rules_to_own_trials(&mut self, plan: &Plan) -> Result<()> {
        let whole = Arc::clone(&self.index);
        let asked = |status: &Self| Vec::from_iter(status.all().map(|job| job.run_to));
        self.index = Arc::new(whole.with_lowest(HashMap::new()));
        self.list_jobs(plan);
        self.apply_search(plan)?;
        for job in &mut self.jobs {
            job.run_to = job.certain_trials(plan);
        }
        loop {
            let before = asked(self);
            self.index = Arc::new(whole.with_lowest(self.own_lowest(plan, |_| true)?));
            self.apply_rules(plan)?;
            if asked(self) == before {
                return Ok(());
            }
        }
    }

    /// For each instance, the lowest energy among the stored trials that the plan asks for.
    pub fn own_lowest(
        &self,
        plan: &Plan,
        is_wanted: impl Fn(CellIndex) -> bool,
    ) -> Result<HashMap<Id, Lowest>> {
        let jobs: Vec<_> = self.all().filter(|job| is_wanted(job.cell)).collect();
        let requests = jobs.iter().enumerate().flat_map(|(tag, job)| {
            let stored = self.index.coverage(job.job).present(0..job.run_to);
            stored.map(move |trials| job.request(tag, trials))
        });
        let mut lowest = HashMap::new();
        self.snapshot.read(requests, |trials| {
            let cell = jobs[trials.tag].cell;
            let energy = match plan.recorded(cell) {
                Some(recorded) => recorded.lowest_verified,
                None => (trials.energies.iter().copied()).fold(f64::INFINITY, f64::min),
            };
            let is_exhaustive = plan.configuration(cell).solver.is_exhaustive();
            let known = lowest.entry(plan.instance_id(cell)).or_insert(Lowest::NONE);
            known.include(energy, is_exhaustive);
            Ok(())
        })?;
        Ok(lowest)
    }
}
