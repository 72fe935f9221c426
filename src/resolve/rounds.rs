//! `[rounds]`: instances are added, doubling each time, only where the results are not yet enough.

use std::sync::Arc;

use super::inquiry::Inquiry;
use crate::error::{Error, Result};
use crate::plan::{Plan, RoundsOutcome, Scope};

/// The plan of the last round that is needed, or of the first that has not finished.
///
/// A group that needs more takes the count of the new round, even if it sat earlier ones out. So
/// no result is looked at more often than there are rounds.
pub(super) fn widen(plan: &Arc<Plan>, inquiry: &mut Inquiry) -> Result<Arc<Plan>> {
    let Some(rule) = &plan.spec.rounds else {
        return Ok(Arc::clone(plan));
    };
    let cap = |group: usize| plan.pairings[group].instances;
    let largest = plan
        .groups
        .iter()
        .map(|group| group.ids.len())
        .max()
        .unwrap_or(0);
    let allowed = 1 + largest.div_ceil(rule.first).next_power_of_two().ilog2();
    let mut counts: Vec<usize> = (0..plan.groups.len())
        .map(|group| cap(group).min(rule.first))
        .collect();
    let part = |counts: &[usize], reached, at_cap| {
        let trials = |_, position: u32| Some(plan.configurations[position as usize].trials);
        let mut part = plan.narrowed(|group| counts[group], trials);
        part.decisions.rounds = Some(RoundsOutcome {
            allowed,
            reached,
            at_cap,
        });
        Arc::new(part)
    };
    let mut reached = 1;
    loop {
        let round = part(&counts, reached, Vec::new()).in_scope(Scope::Own);
        let Some(results) = inquiry.results(&round)? else {
            if inquiry.is_forecast() {
                counts = (0..plan.groups.len()).map(cap).collect();
            }
            return Ok(part(&counts, reached, Vec::new()));
        };

        if rule.precision.is_some() && !rule.claims && !results.has_costs() {
            return Err(Error::failed(format!(
                "{}: `rounds.precision` is for costs, and no analysis has one",
                plan.spec.path.display()
            ))
            .fix(
                "add an analysis such as `steps-to-target`, or decide a [[claim]] about accuracy",
            ));
        }
        let open = results.unfinished_points(rule.precision, rule.claims);
        let is_open = |&group: &usize| open.contains(&plan.groups[group].key());
        let (growing, at_cap): (Vec<_>, Vec<_>) = (0..plan.groups.len())
            .filter(is_open)
            .partition(|&group| counts[group] < cap(group));
        if growing.is_empty() || reached == allowed {
            return Ok(part(&counts, reached, at_cap));
        }
        for group in growing {
            counts[group] = cap(group).min(rule.first << reached);
        }
        reached += 1;
    }
}
