//! The reference search: rounds of independent runs, until enough agree or the budget ends.

use super::{Agreement, JobStatus, PlanStatus};
use crate::error::Result;
use crate::plan::Plan;
use crate::spec::Search;
use crate::store::TrialRequest;

/// The total number of searches after each round. It doubles up to the budget.
fn rounds(rule: Search) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(rule.agree), move |&total| {
        (total < rule.searches).then(|| (2 * total).min(rule.searches))
    })
}

/// The trials of searcher `position` among `total` searches dealt in turn to `searchers`.
fn share(total: u64, position: usize, searchers: usize) -> u64 {
    total
        .saturating_sub(position as u64)
        .div_ceil(searchers as u64)
}

impl PlanStatus {
    pub(super) fn apply_search(&mut self, plan: &Plan, rule: Search) -> Result<()> {
        let mut searches = std::mem::take(&mut self.searches);
        let mut energies = vec![Vec::new(); searches.len()];
        let wanted = searches.iter().enumerate().map(|(tag, need)| {
            let stored = self.index.coverage(need.job).prefix();
            TrialRequest {
                tag,
                job: need.job,
                trials: 0..stored.min(rule.searches),
            }
        });
        self.snapshot.read(wanted, |trials| {
            energies[trials.tag].extend(trials.energies);
            Ok(())
        })?;

        let mut energies = energies.as_slice();
        for needs in searches
            .chunk_by_mut(|a, b| (a.cell.group, a.cell.instance) == (b.cell.group, b.cell.instance))
        {
            let (own, rest) = energies.split_at(needs.len());
            energies = rest;
            self.search_instance(plan, rule, needs, own);
        }
        searches.retain(|need| need.run_to > 0);
        self.searches = searches;
        Ok(())
    }

    /// Sets how far each searcher of one instance must run, given the `energies` that each has found.
    fn search_instance(
        &mut self,
        plan: &Plan,
        rule: Search,
        needs: &mut [JobStatus],
        energies: &[Vec<f64>],
    ) {
        let cell = needs[0].cell;
        if let Some(need) = needs
            .iter_mut()
            .find(|need| plan.configuration(need.cell).solver.is_exhaustive())
        {
            (need.run_to, need.cap) = (1, 1);
            return;
        }
        let lowest = self.index.lowest(plan.instance_id(cell));
        if lowest.is_some_and(|lowest| lowest.enumerated.is_some()) {
            return;
        }
        let searchers = needs.len();
        for total in rounds(rule) {
            for (position, need) in needs.iter_mut().enumerate() {
                need.run_to = share(total, position, searchers);
                need.cap = share(rule.searches, position, searchers);
            }
            let found = needs
                .iter()
                .zip(energies)
                .map(|(need, energies)| energies.get(..need.run_to as usize));
            let (Some(found), Some(lowest)) = (found.collect::<Option<Vec<_>>>(), lowest) else {
                return;
            };
            let found = found.concat();
            let threshold =
                lowest.energy + plan.group(cell).facts(cell.instance as usize).tolerance;
            let agreement = Agreement {
                reached: found.iter().filter(|&&energy| energy <= threshold).count() as u64,
                searches: total,
                best: found.iter().copied().fold(f64::INFINITY, f64::min),
            };
            self.agreements.insert(plan.instance_id(cell), agreement);
            if agreement.reached >= rule.agree {
                needs.iter_mut().for_each(|need| need.cap = need.run_to);
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_double_up_to_the_budget_and_are_dealt_out_in_full() {
        assert_eq!(
            rounds(Search {
                agree: 3,
                searches: 20
            })
            .collect::<Vec<_>>(),
            [3, 6, 12, 20]
        );
        assert_eq!([0, 1, 2].map(|position| share(20, position, 3)), [7, 7, 6]);
        assert_eq!([0, 1, 2].map(|position| share(1, position, 3)), [1, 0, 0]);
    }
}
