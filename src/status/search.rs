//! The reference search: rounds of independent runs, until enough agree or the budget ends.

use std::collections::{HashMap, HashSet};

use spinsweep_analysis::hits;

use super::{Agreement, JobStatus, PlanStatus, Runs};
use crate::error::Result;
use crate::id::Id;
use crate::plan::{CellIndex, OwnTrials, Plan};
use crate::store::TrialRequest;

/// The total number of searches after each round. It doubles from `first` up to `most`.
fn rounds(first: u64, most: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(first.min(most)), move |&total| {
        (total < most).then(|| (2 * total).min(most))
    })
}

/// The first round of a wary search. With penalties, a second-best state often draws many times the
/// runs that the best does, so the first few to agree prove little. Large problems get fewer.
fn wary_first_round(agree: u64, spins: usize) -> u64 {
    agree * (25_000 / spins.max(1) as u64).clamp(4, 128)
}

/// The rounds of the search on the instance of `cell`.
pub(super) fn totals(
    plan: &Plan,
    cell: CellIndex,
    agree: u64,
) -> impl Iterator<Item = u64> + use<> {
    let pairing = &plan.pairings[cell.group as usize];
    let first = if pairing.is_wary {
        wary_first_round(agree, plan.group(cell).n)
    } else {
        agree
    };
    rounds(first, pairing.searches)
}

/// The spec's own trials on one instance, which are independent runs too.
#[derive(Clone, Copy, Default)]
struct OwnRuns {
    count: u64,
    reached: u64,
    is_incomplete: bool,
}

/// The trials of searcher `position` among `total` searches dealt in turn to `searchers`.
pub(super) fn share(total: u64, position: usize, searchers: usize) -> u64 {
    total
        .saturating_sub(position as u64)
        .div_ceil(searchers as u64)
}

impl PlanStatus {
    pub(super) fn apply_search(&mut self, plan: &Plan) -> Result<()> {
        let Some(rule) = plan.spec.search.filter(|_| !self.searches.is_empty()) else {
            return Ok(());
        };
        let own_trials = self.own_trials(plan, |job| job.certain_trials(plan))?;
        let mut searches = std::mem::take(&mut self.searches);
        let mut energies = vec![Vec::new(); searches.len()];
        let wanted = searches.iter().enumerate().map(|(tag, need)| {
            let stored = self.index.coverage(need.job).prefix();
            TrialRequest {
                tag,
                job: need.job,
                trials: 0..stored.min(plan.pairings[need.cell.group as usize].searches),
            }
        });
        self.snapshot.read(wanted, |trials| {
            energies[trials.tag].extend(trials.energies);
            Ok(())
        })?;

        let mut energies = energies.as_slice();
        for needs in searches.chunk_by_mut(JobStatus::is_on_same_instance) {
            let (own, rest) = energies.split_at(needs.len());
            energies = rest;
            let own_trials = own_trials.get(&(needs[0].cell.group, needs[0].cell.instance));
            self.search_instance(
                plan,
                rule.agree,
                needs,
                own,
                own_trials.copied().unwrap_or_default(),
            );
        }
        searches.retain(|need| need.run_to > 0);
        self.searches = searches;
        Ok(())
    }

    /// Under a stopping rule, only the first trials of a job may end a search, since the rest depend
    /// on what it finds. But all that count are evidence for the reference.
    pub(super) fn add_later_trials_to_agreements(&mut self, plan: &Plan) -> Result<()> {
        if plan.edition.search.own_trials != OwnTrials::Independent {
            return Ok(());
        }
        let first = self.own_trials(plan, |job| job.certain_trials(plan))?;
        let all = self.own_trials(plan, |job| job.count_to)?;
        // An instance can be in two groups, and has one agreement.
        let searched = HashMap::<_, _>::from_iter(self.searches.iter().map(|job| {
            (
                plan.instance_id(job.cell),
                (job.cell.group, job.cell.instance),
            )
        }));
        for (instance, place) in searched {
            if let Some(agreement) = self.agreements.get_mut(&instance) {
                agreement.reached += all[&place].reached.saturating_sub(first[&place].reached);
                agreement.searches += all[&place].count.saturating_sub(first[&place].count);
            }
        }
        Ok(())
    }

    /// The highest energy that counts as the best known.
    fn threshold(&self, plan: &Plan, cell: CellIndex) -> Option<f64> {
        let lowest = self.index.lowest(plan.instance_id(cell))?;
        Some(lowest.energy + plan.group(cell).facts(cell.instance as usize).tolerance)
    }

    /// Counts the spec's own trials below each job's `end`, by searched instance. Left out
    /// are those of solvers that repeat themselves, are recorded or may be missing, and those that a search shares.
    fn own_trials(
        &self,
        plan: &Plan,
        end: impl Fn(&JobStatus) -> u64,
    ) -> Result<HashMap<(u32, u32), OwnRuns>> {
        if plan.edition.search.own_trials == OwnTrials::Never {
            return Ok(HashMap::new());
        }
        let place = |job: &JobStatus| (job.cell.group, job.cell.instance);
        let mut own: HashMap<_, _> = self
            .searches
            .iter()
            .map(|job| (place(job), OwnRuns::default()))
            .collect();
        let mut seen: HashSet<(u32, Id)> = self
            .searches
            .iter()
            .map(|job| (job.cell.group, job.job))
            .collect();
        let mut requests = Vec::new();
        for (tag, job) in self.jobs.iter().enumerate() {
            let (configuration, trials) = (plan.configuration(job.cell), end(job));
            let Some(own) = own.get_mut(&place(job)) else {
                continue;
            };
            if configuration.is_optional
                || configuration.solver.is_recorded()
                || configuration.solver.repeats_itself()
                || !seen.insert((job.cell.group, job.job))
            {
                continue;
            }
            let stored = self.index.coverage(job.job).prefix().min(trials);

            own.is_incomplete |= stored < trials;
            if self.index.lowest(plan.instance_id(job.cell)).is_some() {
                requests.push(TrialRequest {
                    tag,
                    job: job.job,
                    trials: 0..stored,
                });
            }
        }
        let mut runs = HashMap::<_, HashMap<usize, Runs>>::new();
        self.snapshot.read(requests, |trials| {
            let job = &self.jobs[trials.tag];
            if let Some(threshold) = self.threshold(plan, job.cell) {
                let label = plan.configuration(job.cell).label.as_str();
                runs.entry((place(job), label))
                    .or_default()
                    .entry(trials.tag)
                    .or_default()
                    .add(trials.energies, threshold);
            }
            Ok(())
        })?;
        for ((place, _), runs) in runs {
            let runs = match plan.edition.search.own_trials {
                OwnTrials::Independent => Runs::independent(runs.into_values()),
                _ => Runs::sum(runs.into_values()),
            };
            let own = own.entry(place).or_default();
            own.count += runs.count;
            own.reached += runs.reached;
        }
        Ok(own)
    }

    /// Sets how far each searcher of one instance must run, given the `energies` that each has found.
    fn search_instance(
        &mut self,
        plan: &Plan,
        agree: u64,
        needs: &mut [JobStatus],
        energies: &[Vec<f64>],
        own: OwnRuns,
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
        let pairing = &plan.pairings[cell.group as usize];
        let (searchers, most) = (needs.len(), pairing.searches);
        for total in totals(plan, cell, agree) {
            for (position, need) in needs.iter_mut().enumerate() {
                need.run_to = share(total, position, searchers);
                need.cap = share(most, position, searchers);
            }
            let found = needs
                .iter()
                .zip(energies)
                .map(|(need, energies)| energies.get(..need.run_to as usize));
            let (Some(found), Some(threshold)) = (
                found.collect::<Option<Vec<_>>>(),
                self.threshold(plan, cell),
            ) else {
                return;
            };
            let has_reached = |own: &&&[f64]| hits(own, threshold) > 0;
            let successful = found.iter().filter(has_reached).count();
            let found = found.concat();
            let agreement = Agreement {
                reached: own.reached + hits(&found, threshold),
                searches: own.count + total,
                is_unconfirmed: pairing.is_wary && successful < 2,
                is_exhausted: total == most,
                best: found.iter().copied().fold(f64::INFINITY, f64::min),
            };
            self.agreements.insert(plan.instance_id(cell), agreement);
            if agreement.reached >= agree && !agreement.is_unconfirmed {
                needs.iter_mut().for_each(|need| need.cap = need.run_to);
                return;
            }
            // They may yet bring agreement, and what runs must not depend on which ends first.
            if own.is_incomplete {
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
        assert_eq!(rounds(3, 20).collect::<Vec<_>>(), [3, 6, 12, 20]);
        assert_eq!([0, 1, 2].map(|position| share(20, position, 3)), [7, 7, 6]);
        assert_eq!([0, 1, 2].map(|position| share(1, position, 3)), [1, 0, 0]);
    }
}
