//! Runs stored trials again for their times: on another runner, or where the times are flawed.

use std::collections::HashSet;
use std::sync::Arc;

use spinsweep_runners::queue::Mode;

use super::wave::KnownEnergies;
use super::{Executor, Work};
use crate::error::Result;
use crate::plan::Plan;
use crate::status::{Demand, PlanStatus, Timing};
use crate::store::TrialRequest;

const USUAL_TRIALS: u64 = 10;

impl Executor<'_> {
    /// Runs the first `trials` stored trials of each job that the runner takes, unless it has sound
    /// times for as many.
    pub fn retime(&mut self, plan: &Arc<Plan>, trials: Option<u64>) -> Result<Work> {
        let status = PlanStatus::of(plan, self.context.store)?;
        let demands = in_turns(plan, &self.jobs_to_time(plan, &status, trials)?);
        let mut known = KnownEnergies {
            timing_round: status.snapshot.next_timing_round()?,
            ..KnownEnergies::default()
        };
        let wanted = demands
            .iter()
            .enumerate()
            .map(|(tag, demand)| TrialRequest {
                tag,
                job: plan.job_id(demand.cell),
                trials: 0..demand.trials.end,
            });
        status.snapshot.read(wanted, |stored| {
            known
                .energies
                .entry(stored.tag)
                .or_default()
                .extend(stored.energies);
            Ok(())
        })?;

        if !demands.is_empty() {
            self.timed(plan, |executor| {
                executor.run(plan, demands, Mode::Wait, &known).map(drop)
            })?;
        }
        Ok(std::mem::take(self.account(plan)))
    }

    fn jobs_to_time(
        &self,
        plan: &Plan,
        status: &PlanStatus,
        trials: Option<u64>,
    ) -> Result<Vec<Demand>> {
        let runner = self.runner;
        let mut timing = Timing::of(status, Some(&runner.name))?;
        let others = timing
            .times
            .iter_mut()
            .filter(|(timer, _)| timer.runner != runner.name);
        others.for_each(|(_, jobs)| jobs.clear());
        let flaws = timing.flaws(plan, status);
        // All the solvers of a group are timed together, so that they meet the same conditions.
        let is_flawed = |group| {
            !flaws.processors.is_empty() || flaws.slowdowns.keys().any(|(own, _)| *own == group)
        };
        let (mut demands, mut seen) = (Vec::new(), HashSet::new());
        for need in &status.jobs {
            let solver = &plan.configuration(need.cell).solver;
            let stored = need.count_to.min(status.index.coverage(need.job).prefix());
            // A kernel that runs trials side by side is slower on a part of a batch.
            let wanted = match trials {
                Some(trials) if !is_flawed(need.cell.group) => trials,
                _ => (trials.unwrap_or(USUAL_TRIALS)).next_multiple_of(solver.batch_width()),
            };
            let wanted = wanted.min(stored);
            let timed: u64 = timing.of_job(need.job).map(|(_, spent)| spent.trials).sum();
            if (timed < wanted || is_flawed(need.cell.group) && wanted > 0)
                && !solver.is_recorded()
                && solver.is_repeatable()
                && runner.runner.takes(solver)
                && seen.insert(need.job)
            {
                demands.push(Demand {
                    cell: need.cell,
                    trials: 0..wanted,
                });
            }
        }
        Ok(demands)
    }
}

/// Cuts the jobs of each instance into parts that alternate, so that a passing load slows all the
/// solvers alike.
fn in_turns(plan: &Plan, jobs: &[Demand]) -> Vec<Demand> {
    const TURNS: u64 = 5;
    let place = |job: &Demand| (job.cell.group, job.cell.instance);
    let mut parts = Vec::new();
    for jobs in jobs.chunk_by(|a, b| place(a) == place(b)) {
        for turn in 0..TURNS {
            for job in jobs {
                let width = plan.configuration(job.cell).solver.batch_width();
                let size = job.len().div_ceil(TURNS).next_multiple_of(width);
                let trials = turn * size..job.len().min((turn + 1) * size);
                if !trials.is_empty() {
                    parts.push(Demand { trials, ..*job });
                }
            }
        }
    }
    parts
}
