//! What a report must say of trials that were made elsewhere, and how they are scored.

use std::borrow::Cow;
use std::collections::BTreeMap;

use spinsweep_analysis::text::{distinct, some_of};
use spinsweep_analysis::{Notice, ScoredInstance};

use spinsweep_ising::Recorded;

use crate::error::{Error, Result};
use crate::plan::{CellIndex, Plan};
use crate::status::PlanStatus;
use crate::store::RecordedJob;
use crate::words::counted;

/// Takes a bare objective that is the reference but for its rounding as the reference.
pub(super) fn unrounded<'a>(
    plan: &Plan,
    cell: CellIndex,
    instance: &ScoredInstance,
    energies: &'a [f64],
) -> Cow<'a, [f64]> {
    let Some(job) = plan.recorded(cell).filter(|job| job.rounding > 0.0) else {
        return energies.into();
    };
    let reference = instance.reference.energy;
    let is_near = |energy: f64| (energy - reference).abs() <= job.rounding;
    let mend = |&energy: &f64| if is_near(energy) { reference } else { energy };
    energies.iter().map(mend).collect()
}

/// Refuses bare objectives on an instance that nothing in the spec gives a reference.
pub(super) fn check_references(plan: &Plan) -> Result<()> {
    for (place, (group, pairing)) in plan.groups.iter().zip(&plan.pairings).enumerate() {
        let has_own =
            |&position: &u32| !plan.configurations[position as usize].solver.is_recorded();
        let waits = plan.waiting.iter().any(|waiting| waiting.group == place);
        if pairing
            .solvers
            .iter()
            .chain(&pairing.searchers)
            .any(has_own)
            || group.is_planted()
            || waits
        {
            continue;
        }
        for instance in (0..pairing.instances).filter(|&index| group.given(index).is_none()) {
            let jobs = pairing.solvers.iter().filter_map(|&configuration| {
                plan.recorded(CellIndex {
                    group: place as u32,
                    instance: instance as u32,
                    configuration,
                })
            });
            if jobs.map(|job| job.lowest_verified).reduce(f64::min) == Some(f64::INFINITY) {
                let (spec, name) = (plan.spec.path.display(), group.name(instance));
                return Err(Error::input(format!(
                    "{spec}: instance {name} of {} has only recorded objectives, which cannot be its reference",
                    group.label
                ))
                .fix("add a [reference] table to search for one, give `best-known`, or record the states"));
            }
        }
    }
    Ok(())
}

/// Whether its states are on average hardly better than random ones.
fn is_no_better_than_chance(job: &RecordedJob, instance: &ScoredInstance) -> bool {
    const FEWEST_TRIALS: usize = 5;
    /// States in the wrong order may all be one, which is then as far from the mean as any random state.
    const LEAST_ACCURACY: f64 = 0.2;
    let accuracies = job.energies.iter().map(|&energy| instance.accuracy(energy));
    let can_tell = !job.has_bare_objectives
        && !instance.has_constraints
        && job.energies.len() >= FEWEST_TRIALS;
    can_tell && accuracies.sum::<f64>() < LEAST_ACCURACY * job.energies.len() as f64
}

/// `instance_of` gives the instance of the job at a position.
pub(super) fn notices<'a>(
    plan: &Plan,
    status: &PlanStatus,
    instance_of: impl Fn(usize) -> Option<&'a ScoredInstance>,
) -> Vec<Notice> {
    let mut unverified = Vec::new();
    let [mut lacking, mut too_good, mut by_chance] =
        [(); 3].map(|()| BTreeMap::<&str, Vec<String>>::new());
    for (position, cell) in status.jobs.iter().map(|job| job.cell).enumerate() {
        if !plan.is_recorded(cell) {
            continue;
        }
        let (label, group) = (plan.configuration(cell).label.as_str(), plan.group(cell));
        let name = group.name(cell.instance as usize);
        let name = format!("{} N = {} #{name}", group.label, group.n);
        let Some(job) = plan.recorded(cell) else {
            lacking.entry(label).or_default().push(name);
            continue;
        };
        if job.has_bare_objectives && !unverified.contains(&label) {
            unverified.push(label);
        }
        if instance_of(position).is_some_and(|instance| is_no_better_than_chance(job, instance)) {
            by_chance.entry(label).or_default().push(name.clone());
        }
        let reference = instance_of(position).map(|instance| &instance.reference);
        let least = reference.map(|known| known.energy - known.tolerance.max(job.rounding));
        if least.is_some_and(|least| job.energies.iter().any(|&energy| energy < least)) {
            too_good.entry(label).or_default().push(name);
        }
    }
    let mut notices = Vec::new();
    let about_states = (!unverified.is_empty()).then(|| Notice { topic: Some(Recorded::CAVEAT.into()), ..format!(
            "The trials of {} are unverified: they have objectives without states, which cannot be checked and never lower a reference.",
            some_of(unverified.into_iter().map(String::from), 6)).into() });
    notices.extend(too_good.into_iter().map(|(label, names)| format!(
        "{label} reports an objective better than the reference of {}. It counts as a hit, but the reference stays. Check its sign and constant, or record its state.",
        some_of(distinct(names), 4)
    )));
    notices.extend(by_chance.into_iter().map(|(label, names)| format!(
"The states of {label} score little or no better than chance on {}. Check the order of their variables, and the sign of the model that was sampled.", some_of(distinct(names), 4))));
    notices.extend(lacking.into_iter().map(|(label, names)| format!(
        "The file of {label} has no rows for some or all of its settings on {}, so its figures there rest on other instances than those of the other solvers.",
        some_of(distinct(names), 4)
    )));
    notices.extend(plan.recordings.skipped.iter().map(|(file, rows)| {
        format!(
            "Left out of {file}: {}, on instances that this spec does not have.",
            counted(*rows, "row")
        )
    }));
    notices.extend(plan.recordings.assumed_settings.iter().map(|(file, names)| format!(
 "These columns of {file} were taken as settings, and the best of their values is shown: `{}`. If one is an outcome of the trials, list only the others in `settings`.", names.join("`, `"))));
    about_states
        .into_iter()
        .chain(notices.into_iter().map(Notice::from))
        .collect()
}
