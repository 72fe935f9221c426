//! For a forecast: the races of solvers whose settings still wait for another spec.

use std::collections::BTreeMap;

use crate::plan::{Plan, Waiting};
use crate::spec::Tuning;

/// Keeps one setting of middling length from each race, as a race that has not run is assumed to.
/// It gets further trials that stand for the work of its race.
pub(super) fn assume_races(plan: &mut Plan, rule: &Tuning) {
    let mut labels = BTreeMap::<_, BTreeMap<_, Vec<Waiting>>>::new();
    for waiting in std::mem::take(&mut plan.waiting) {
        let setting = |key: &str| waiting.solver.get(key).cloned();
        let kept = Vec::from_iter(rule.keep.iter().map(|(key, _)| setting(key)));
        let races = labels
            .entry((waiting.group, setting("solver")))
            .or_default();
        races.entry(kept).or_default().push(waiting);
    }
    for ((group, _), races) in labels {
        let (instances, count) = (plan.pairings[group].instances as u64, races.len() as u64);
        for mut candidates in races.into_values() {
            candidates.sort_by_key(sweeps);
            let mut kept = candidates.swap_remove(candidates.len() / 2);
            if !candidates.is_empty() {
                kept.trials = kept.trials.saturating_add(match rule.budget {
                    Some(budget) => budget / (count * instances * sweeps(&kept)).max(1),
                    None => (plan.edition.racing.budget * kept.trials as f64) as u64,
                });
            }
            plan.waiting.push(kept);
        }
    }
}

fn sweeps(waiting: &Waiting) -> u64 {
    let stand_in = waiting.stand_in.as_deref();
    stand_in.map_or(1, |(_, configuration)| configuration.solver.sweeps().max(1))
}
