//! Early stopping: a job's trials count up to the one that brings its last hit, or to the cap.

use spinsweep_analysis::{StopRule, is_hit};

use super::{JobStatus, PlanStatus, scored_instance};
use crate::error::Result;
use crate::plan::Plan;

/// The counts on the ladder. Each is half as much again as the last.
pub(super) fn rungs(rule: StopRule) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(rule.hits), |rung| rung.checked_add(rung.div_ceil(2)))
}

/// The first of them that is at least `trials`.
fn rung(rule: StopRule, trials: u64) -> u64 {
    rungs(rule).find(|&rung| rung >= trials).unwrap_or(trials)
}

#[derive(Clone, Copy)]
struct Count {
    threshold: f64,
    hits: u64,
    /// The trial that brought the last hit.
    last: Option<u64>,
}

impl PlanStatus {
    pub(super) fn apply_stop(&mut self, plan: &Plan, rule: StopRule) -> Result<()> {
        let mut counts = Vec::with_capacity(self.jobs.len());
        for needs in self.jobs.chunk_by(JobStatus::is_on_same_instance) {
            let instance = scored_instance(plan, self, needs[0].cell);
            let threshold = instance.map_or(f64::NEG_INFINITY, |instance| {
                instance.threshold(rule.target)
            });
            counts.extend(std::iter::repeat_n(
                Count {
                    threshold,
                    hits: 0,
                    last: None,
                },
                needs.len(),
            ));
        }
        // Trials beyond a gap say nothing yet, since the last hit may lie in the gap.
        for need in &mut self.jobs {
            need.count_to = self.index.coverage(need.job).prefix().min(need.cap);
        }
        let jobs = self.jobs.iter().enumerate();
        let wanted = jobs.map(|(tag, need)| need.request(tag, 0..need.count_to));
        self.snapshot.read(wanted, |trials| {
            let count = &mut counts[trials.tag];
            for (trial, &energy) in (trials.first..).zip(trials.energies) {
                if count.last.is_some() {
                    break;
                }
                count.hits += u64::from(is_hit(energy, count.threshold));
                count.last = (count.hits == rule.hits).then_some(trial);
            }
            Ok(())
        })?;
        let jobs = self.jobs.iter_mut().zip(counts);
        // Every recorded row counts, since stopping would save nothing.
        for (need, count) in jobs.filter(|(need, _)| !plan.is_recorded(need.cell)) {
            need.run_to = rung(rule, count.last.unwrap_or(need.count_to) + 1).min(need.cap);
            if let Some(last) = count.last {
                (need.count_to, need.cap) = (last + 1, need.run_to);
            }
        }
        Ok(())
    }
}
