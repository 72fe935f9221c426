//! Runs stored trials again on another runner, to have its times beside the first one's.

use std::collections::HashSet;
use std::sync::Arc;

use spinsweep_runners::queue::Mode;

use super::wave::KnownEnergies;
use super::{Executor, Work};
use crate::error::Result;
use crate::plan::Plan;
use crate::status::{Demand, PlanStatus};
use crate::store::TrialRequest;

impl Executor<'_> {
    /// Runs the first `trials` stored trials of each job that the runner takes, unless it has
    /// run as many.
    pub fn retime(&mut self, plan: &Arc<Plan>, trials: u64) -> Result<Work> {
        let (store, runner) = (self.context.store, self.runner);
        let status = PlanStatus::of(plan, store)?;
        let mut times = status.snapshot.times()?;
        times.retain(|timer, _| timer.runner == runner.name);
        let (mut demands, mut seen) = (Vec::new(), HashSet::new());
        for need in &status.jobs {
            let wanted = trials
                .min(need.count_to)
                .min(status.index.coverage(need.job).prefix());
            let timed: u64 = times
                .values()
                .filter_map(|jobs| jobs.get(&need.job))
                .map(|spent| spent.trials)
                .sum();
            if timed < wanted
                && runner.runner.takes(&plan.configuration(need.cell).solver)
                && seen.insert(need.job)
            {
                demands.push(Demand {
                    cell: need.cell,
                    trials: 0..wanted,
                });
            }
        }

        let mut known = KnownEnergies::default();
        let wanted = demands
            .iter()
            .enumerate()
            .map(|(tag, demand)| TrialRequest {
                tag,
                job: plan.job_id(demand.cell),
                trials: demand.trials.clone(),
            });
        status.snapshot.read(wanted, |stored| {
            known
                .0
                .entry(stored.tag)
                .or_default()
                .extend(stored.energies);
            Ok(())
        })?;
        let mut work = Work::default();
        if !demands.is_empty() {
            self.adding_to(&mut work, |executor| {
                executor.run(plan, demands, Mode::Wait, &known).map(drop)
            })?;
        }
        Ok(work)
    }
}
