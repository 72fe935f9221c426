//! The counts of trials that a job's rule may ask for in turn.

use super::{JobStatus, search, stopping};
use crate::plan::Plan;

/// All of them up to the job's cap, rising. A job under no rule has only its cap.
pub(crate) fn ladder(plan: &Plan, job: &JobStatus) -> Vec<u64> {
    let pairing = &plan.pairings[job.cell.group as usize];
    let searcher = pairing
        .searchers
        .iter()
        .position(|&own| own == job.cell.configuration);
    let mut counts = match (searcher.zip(plan.spec.search), plan.stop) {
        (Some((position, rule)), _) => {
            let totals = search::totals(plan, job.cell, rule.agree);
            let share = |total| search::share(total, position, pairing.searchers.len());
            totals.map(share).collect()
        }
        (None, Some(rule)) => stopping::rungs(rule)
            .take_while(|&rung| rung < job.cap)
            .collect(),
        (None, None) => Vec::new(),
    };
    counts.retain(|&count| 0 < count && count < job.cap);
    counts.push(job.cap);
    counts.dedup();
    counts
}
