//! What a spec's own trials say of its references: they may confirm one, or disprove one.

use std::collections::{BTreeMap, HashMap, HashSet};

use spinsweep_analysis::stats::Revision;
use spinsweep_analysis::text::{some_of, tidy};
use spinsweep_analysis::{Evidence, Input, Notice, Target};

use crate::error::{Error, Result};
use crate::plan::Plan;
use crate::status::{JobStatus, PlanStatus, Runs, proven_optimum};

/// Refuses to score anything if a trial is better than an optimum that is said to be proven.
pub(super) fn check_proofs(plan: &Plan, status: &PlanStatus) -> Result<()> {
    let mut first_tag = 0;
    for jobs in status.jobs.chunk_by(JobStatus::is_on_same_instance) {
        let (cell, tags) = (jobs[0].cell, first_tag..first_tag + jobs.len());
        first_tag = tags.end;
        let Some((optimum, least, source)) = proven_optimum(plan, status, cell) else {
            continue;
        };
        let limit = |job: &JobStatus| {
            let rounding = plan.recorded(job.cell).map_or(0.0, |rows| rows.rounding);
            least.min(optimum - rounding)
        };
        let lowest = status.index.lowest(plan.instance_id(cell));
        let stored = lowest
            .map(|lowest| lowest.energy)
            .filter(|&energy| energy < least);
        let is_recorded_lower = |job: &JobStatus| {
            (plan.recorded(job.cell))
                .is_some_and(|rows| rows.energies.iter().any(|&each| each < limit(job)))
        };
        if stored.is_none() && !jobs.iter().any(is_recorded_lower) {
            continue;
        }
        let mut culprit = None;
        let own = status
            .counted()
            .filter(|request| tags.contains(&request.tag));
        status.snapshot.read(own, |trials| {
            let job = &status.jobs[trials.tag];
            let mut numbered = (trials.first..).zip(trials.energies);
            let found = numbered.find(|(_, energy)| **energy < limit(job));
            let named = found.map(|(trial, &energy)| {
                (
                    format!("trial {trial} of {}", plan.describe(job.cell)),
                    energy,
                )
            });
            culprit = culprit.take().or(named);
            Ok(())
        })?;
        let (group, index) = (plan.group(cell), cell.instance as usize);
        let (trial, energy) = culprit.unwrap_or_else(|| {
            let trial = format!(
                "a stored trial of a search or of another spec on {}",
                group.name(index)
            );
            (trial, stored.unwrap_or(least))
        });
        let [found, optimum] = [energy, optimum].map(|each| tidy(group.sense(index).apply(each)));
        let spec = plan.spec.path.display();
        return Err(Error::failed(format!(
            "{spec}: {trial} has the objective {found}, which beats the proven optimum {optimum} ({source})"
        ))
        .fix(
            "one of the two is wrong. Check the sign, the constant and the format, and that penalties \
             are strong enough; or correct `best-known`. The trials are kept",
        ));
    }
    Ok(())
}

/// Where no search ran, the spec's own trials are the evidence for a best-found reference.
pub(super) fn count_trials_as_searches(
    input: &mut Input,
    plan: &Plan,
    status: &PlanStatus,
    cells: &[Option<usize>],
) -> Result<()> {
    let runs = runs_on_unsearched(input, plan, status, cells)?;
    // A configuration that varies on one instance is not stuck on a like one, where it always hits.
    let place = |instance: usize, configuration: u32| {
        let each = &input.instances[instance];
        (&each.family, each.n, configuration)
    };
    let mut varied = HashSet::new();
    for (&(instance, _), jobs) in &runs {
        varied.extend(
            jobs.iter()
                .filter(|(_, job)| job.vary())
                .map(|(&own, _)| place(instance, own)),
        );
    }
    let evidence = Vec::from_iter(runs.iter().map(|(&(instance, _), jobs)| {
        let threshold = input.instances[instance].threshold(Target::SOLUTION);
        let is_easy = input
            .descents
            .get(&instance)
            .is_some_and(|&end| end <= threshold);
        let trusts_all = is_easy || input.revision == Revision::First;
        let (trusted, others): (Vec<_>, Vec<_>) = jobs
            .iter()
            .partition(|(own, _)| trusts_all || varied.contains(&place(instance, **own)));
        let doubtful = Runs::independent(others.into_iter().map(|(_, job)| *job));
        (
            instance,
            Runs::sum(trusted.into_iter().map(|(_, job)| *job).chain([doubtful])),
        )
    }));
    for (instance, runs) in evidence {
        if let Evidence::BestFound {
            reached, searches, ..
        } = &mut input.instances[instance].reference.evidence
        {
            *reached += runs.reached;
            *searches += runs.count;
        }
    }
    Ok(())
}

/// However many runs agree on a best-found reference, it is weak if a plain descent did better.
pub(super) fn refute_by_descents(
    input: &mut Input,
    lowest: &BTreeMap<usize, f64>,
) -> Option<Notice> {
    let mut refuted = Vec::new();
    for (&index, &descent) in lowest.iter().filter(|_| input.revision > Revision::First) {
        let each = &mut input.instances[index];
        let is_beaten = descent < each.reference.energy - each.reference.tolerance;
        if let (true, Evidence::BestFound { reached, .. }) =
            (is_beaten, &mut each.reference.evidence)
        {
            *reached = (*reached).min(1);
            let [descent, reference] =
                [descent, each.reference.energy].map(|at| tidy(each.sense.apply(at)));
            refuted.push(format!(
                "{} ({descent} against {reference})",
                each.full_name()
            ));
        }
    }
    (!refuted.is_empty()).then(|| format!(
    "A plain descent beats the reference of {}. The trials that agree on it are trapped, and count as one search.", some_of(refuted, 4)).into())
}

/// By the input's instance and the solver's label, and then by the plan's configuration.
type RunsByJob<'a> = BTreeMap<(usize, &'a str), BTreeMap<u32, Runs>>;

fn runs_on_unsearched<'a>(
    input: &Input,
    plan: &'a Plan,
    status: &PlanStatus,
    cells: &[Option<usize>],
) -> Result<RunsByJob<'a>> {
    let instance_of = |tag: usize| {
        let instance = input.cells[cells[tag]?].instance;
        let evidence = &input.instances[instance].reference.evidence;
        matches!(evidence, Evidence::BestFound { searches: 0, .. }).then_some(instance)
    };
    // A job listed under two labels is one piece of evidence.
    let mut first_tags = HashMap::new();
    let wanted = status.counted().filter(|wanted| {
        let cell = status.jobs[wanted.tag].cell;
        let is_first = |instance| {
            *first_tags
                .entry((instance, wanted.job))
                .or_insert(wanted.tag)
                == wanted.tag
        };
        !plan.configuration(cell).solver.repeats_itself()
            && plan
                .recorded(cell)
                .is_none_or(|job| !job.has_bare_objectives)
            && instance_of(wanted.tag).is_some_and(is_first)
    });
    let mut runs = RunsByJob::new();
    status.snapshot.read(wanted, |trials| {
        if let Some(instance) = instance_of(trials.tag) {
            let cell = status.jobs[trials.tag].cell;
            let jobs = runs
                .entry((instance, plan.configuration(cell).label.as_str()))
                .or_default();
            let threshold = input.instances[instance].threshold(Target::SOLUTION);
            jobs.entry(cell.configuration)
                .or_default()
                .add(trials.energies, threshold);
        }
        Ok(())
    })?;
    Ok(runs)
}
