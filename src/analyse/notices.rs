//! What a report says about the run itself: warnings, and where its numbers came from.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use spinsweep_analysis::text::{distinct, some_of};
use spinsweep_analysis::{Evidence, Input, Notice, ScoredInstance, Target};
use spinsweep_ising::{TimeSource, Timer};
use spinsweep_runners::{Loaded, is_in_python};

use crate::error::Result;
use crate::id::Id;
use crate::plan::{CellIndex, Plan, Scope};
use crate::status::{JobStatus, PlanStatus, Timing, scored_instance};
use crate::store::{FailedJob, RECORDED_RUNNER};
use crate::words::{counted, grouped};

/// What stands for the runner in the times of a solver's `device`.
pub(super) const DEVICE: &str = "a modelled device";

/// Says so if enumeration has shown that the value in the spec is too good to be true.
pub(super) fn unreachable_notice(
    plan: &Plan,
    cell: CellIndex,
    instance: &ScoredInstance,
) -> Option<Notice> {
    let (group, index) = (plan.group(cell), cell.instance as usize);
    let given = group
        .given(index)
        .filter(|given| given.energy + given.tolerance < instance.reference.energy)?;
    let [given, proven] =
        [given.energy, instance.reference.energy].map(|energy| group.sense(index).apply(energy));
    Some(format!(
        "{}: no state reaches the best-known value {given}; the proven optimum {proven} is used.",
        instance.name
    ).into())
}

/// Names the instances whose reference is lower than anything that the spec itself found.
/// `instance_of` gives the instance of the job at a position.
pub(super) fn foreign_reference_notice<'a>(
    plan: &Plan,
    status: &PlanStatus,
    instance_of: impl Fn(usize) -> Option<&'a ScoredInstance>,
) -> Result<Option<Notice>> {
    if plan.scope == Scope::Own {
        return Ok(None);
    }
    // Where the evidence counts a run that reached the reference, no trial need be read again.
    let is_in_doubt = |&(position, _): &(usize, &JobStatus)| {
        instance_of(position).is_some_and(|instance| {
            matches!(
                instance.reference.evidence,
                Evidence::BestFound { reached: 0, .. }
            )
        })
    };
    let doubted = status.jobs.iter().enumerate().filter(is_in_doubt);
    let doubted: HashSet<Id> = doubted.map(|(_, job)| plan.instance_id(job.cell)).collect();
    let own = status.own_lowest(plan, |cell| doubted.contains(&plan.instance_id(cell)))?;
    let foreign = status
        .jobs
        .chunk_by(JobStatus::is_on_same_instance)
        .filter_map(|jobs| {
            let id = plan.instance_id(jobs[0].cell);
            // A race on files runs on the very instances that are scored.
            let raced = (plan.decisions.tuning.as_ref()).and_then(|tuning| tuning.lowest.get(&id));
            let own = raced
                .map_or(f64::INFINITY, |&raced| raced)
                .min(own.get(&id)?.energy);
            let instance = scored_instance(plan, status, jobs[0].cell)?;
            let is_found = matches!(instance.reference.evidence, Evidence::BestFound { .. });
            (is_found && own > instance.threshold(Target::SOLUTION))
                .then(|| format!("{} N = {} #{}", instance.family, instance.n, instance.name))
        });
    let foreign: Vec<_> = foreign.collect();
    let count = counted(foreign.len() as u64, "instance");
    Ok((!foreign.is_empty()).then(|| {
        let names = some_of(foreign, 6);
        format!("On {count} the reference comes from the trials of another spec in this store, and no trial of this spec reached it: {names}.").into()
    }))
}

pub(super) fn progress_notices(
    plan: &Plan,
    failures: &HashMap<Id, FailedJob>,
    status: &PlanStatus,
) -> Vec<Notice> {
    let mut unfinished: Vec<_> = status.all().filter(|need| !status.is_done(need)).collect();
    let mut left_out = BTreeMap::<&str, (u64, &str)>::new();
    unfinished.retain(|need| {
        let configuration = plan.configuration(need.cell);
        let failure = failures
            .get(&need.job)
            .filter(|_| configuration.is_optional);
        if let Some(failure) = failure {
            left_out
                .entry(&configuration.label)
                .or_insert((0, &failure.message))
                .0 += 1;
        }
        failure.is_none()
    });
    let notice = |(label, (jobs, why))| {
        Notice::left_out(&format!(
            "{} of {label}, which is optional and failed: {why}",
            counted(jobs, "job")
        ))
    };
    let mut notices: Vec<Notice> = left_out.into_iter().map(notice).collect();
    let failed = unfinished
        .iter()
        .filter(|need| failures.contains_key(&need.job))
        .count();
    if !unfinished.is_empty() {
        let (unfinished, all) = (
            grouped(unfinished.len() as u64),
            counted(status.all().count() as u64, "job"),
        );
        let failed = if failed > 0 {
            format!(", {failed} failed")
        } else {
            String::new()
        };
        notices.push(format!("Incomplete: {unfinished} of {all} not finished{failed}. `spinsweep status` gives details.").into());
    }
    if !plan.waiting.is_empty() {
        let jobs = counted(plan.waiting_jobs(), "job");
        notices.push(Notice::left_out(&format!(
            "{jobs} that need the results of {}.",
            plan.waits_for().join(", ")
        )));
    }
    if let Some(rule) = plan.spec.search.filter(|_| plan.decisions.depth.is_none()) {
        let agreements = status.agreements.values();
        let short = agreements
            .filter(|found| found.is_exhausted && found.reached < rule.agree)
            .count();
        if short > 0 {
            let instances = counted(short as u64, "instance");
            notices.push(format!("On {instances} the reference search ended before {} runs agreed. Raise `reference.searches`.", rule.agree).into());
        }
    }
    notices
}

/// What the processes of the plan's Python solvers had loaded, with their labels.
pub(super) fn loaded<'a>(plan: &'a Plan, status: &PlanStatus) -> Result<Vec<(&'a str, Loaded)>> {
    let in_python = plan
        .configurations
        .iter()
        .filter(|each| is_in_python(&each.solver));
    let labels: HashMap<Id, &str> = in_python
        .map(|each| (Id::of_solver(&each.solver), &*each.label))
        .collect();
    if labels.is_empty() {
        return Ok(Vec::new());
    }
    let stored = status.snapshot.python_rows()?.into_iter();
    Ok(stored
        .filter_map(|rows| Some((*labels.get(&rows.solver)?, Loaded::parse(&rows.loaded?)?)))
        .collect())
}

/// Names the solvers that do not repeat, or do not vary.
pub(super) fn flaw_notices(loaded: &[(&str, Loaded)]) -> Vec<Notice> {
    let flaws = BTreeSet::from_iter(
        loaded
            .iter()
            .filter_map(|(label, loaded)| Some((label, loaded.flaw?))),
    );
    flaws
        .into_iter()
        .map(|(label, flaw)| flaw.describe(label).into())
        .collect()
}

/// The timers whose times the analyses use, apart from `timing`.
pub(super) fn timers_used(input: &Input) -> BTreeSet<&Timer> {
    let times = input.cells.iter().filter_map(|cell| cell.times.first());
    times.map(|time| &input.timers[time.timer]).collect()
}

pub(super) fn provenance(plan: &Plan, timers: &BTreeSet<&Timer>) -> Vec<(String, String)> {
    let describe = |timer: &&Timer| match &timer.core {
        Some(core) => format!("{} ({}: {core})", timer.runner, timer.source.name()),
        None if timer.runner == RECORDED_RUNNER => "as reported, for recorded trials".into(),
        None if timer.source == TimeSource::Reported => "as reported by a device".into(),
        None => timer.runner.clone(),
    };
    let spec = &plan.spec;
    let facts = [
        ("spinsweep", Some(env!("CARGO_PKG_VERSION").to_owned())),
        (
            "spec",
            spec.path
                .file_name()
                .map(|name| name.to_string_lossy().into_owned()),
        ),
        ("profile", spec.profile.clone()),
        (
            "overrides",
            Some(spec.assignments.join(" ")).filter(|typed| !typed.is_empty()),
        ),
        ("seed", Some(spec.seed.to_string())),
        (
            "timed on",
            Some(Vec::from_iter(timers.iter().map(describe)).join(", ")),
        ),
    ];
    facts
        .into_iter()
        .filter_map(|(name, value)| Some((name.to_owned(), value?)))
        .collect()
}

/// The processors that ran the trials, the machines that were modelled, and the packages that solvers loaded.
pub(super) fn equipment(
    plan: &Plan,
    status: &PlanStatus,
    timing: &Timing,
    loaded: &[(&str, Loaded)],
) -> Vec<(String, String)> {
    let spent = status
        .jobs
        .iter()
        .filter_map(|job| Some(timing.of_job(job.job).next()?.1));
    let processors = distinct(
        spent
            .flat_map(|spent| &spent.processors)
            .filter_map(|each| each.model.as_deref()),
    );
    let mut facts = vec![("processor".to_owned(), processors.join(", "))];
    for (runner, watts) in &plan.spec.runner_watts {
        facts.push((format!("power of {runner}"), format!("{watts} W")));
    }
    for (label, device) in &plan.spec.devices {
        let parts = [
            device
                .sweep_seconds
                .map(|seconds| format!("{seconds:e} s for a sweep")),
            device.watts.map(|watts| format!("{watts} W")),
            device
                .parallel
                .map(|trials| format!("{} at once", counted(trials, "trial"))),
        ];
        facts.push((
            format!("device of {label}"),
            Vec::from_iter(parts.into_iter().flatten()).join(", "),
        ));
    }
    for label in BTreeSet::from_iter(loaded.iter().map(|(label, _)| label)) {
        let packages = loaded
            .iter()
            .filter(|(own, _)| own == label)
            .flat_map(|(_, loaded)| &loaded.packages);
        let packages =
            BTreeSet::from_iter(packages.map(|(name, version)| format!("{name} {version}")));
        facts.push((
            format!("packages of {label}"),
            Vec::from_iter(packages).join(", "),
        ));
    }
    facts.retain(|(_, value)| !value.is_empty());
    facts
}

/// Says so if the runner whose times were asked for has timed nothing here.
pub(super) fn untimed_notice(wanted: Option<&str>, timers: &BTreeSet<&Timer>) -> Option<Notice> {
    let own = timers
        .iter()
        .filter(|timer| timer.source != TimeSource::Reported && timer.runner != DEVICE);
    let used: BTreeSet<_> = own.map(|timer| timer.runner.as_str()).collect();
    let wanted = wanted.filter(|wanted| !used.is_empty() && !used.contains(wanted))?;
    let used = Vec::from_iter(used.iter().copied()).join("`, `");
    Some(
        format!(
            "The runner `{wanted}` has timed none of these jobs. The times are those of `{used}`."
        )
        .into(),
    )
}
