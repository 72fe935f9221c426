//! Describes a plan and its stored trials to the analysis crate, and gets the report.

mod notices;
mod solvers;
mod times;
mod traces;

use std::collections::{BTreeSet, HashMap};

use spinsweep_analysis::{Analysis, Cell, Evidence, Instance, Report, StopRule, Study, Tally};

use self::notices::{progress_notices, provenance, unreachable_notice, untimed_notice};
use self::solvers::SolverList;
use crate::error::{Error, Result};
use crate::plan::Plan;
use crate::spec::settings_error;
use crate::status::{PlanStatus, scored_instance};
use crate::store::Store;

/// Checks the spec's analyses and claims against its labels and keys, before anything runs.
pub(crate) fn check_analyses(plan: &Plan) -> Result<()> {
    let spec = &plan.spec;
    if spec.analyses.is_empty() && spec.claims.is_empty() {
        return Ok(());
    }
    let study = Study {
        solvers: SolverList::of(plan).finish(plan),
        ..Study::default()
    };
    let mut names = BTreeSet::new();
    for (analysis, table) in &spec.analyses {
        if analysis.name().is_some_and(|name| !names.insert(name)) {
            return Err(table
                .error_below("name", "an earlier analysis has this name")
                .fix("rename one"));
        }
        analysis
            .check(&study)
            .map_err(|error| settings_error(table, error))?;
    }
    let analyses = analyses(plan);
    let mut checks = spec
        .claims
        .iter()
        .flat_map(|each| each.claim.checks.iter().zip(&each.checks));
    checks.try_for_each(|(check, table)| {
        check
            .check(&analyses, &study)
            .map_err(|error| settings_error(table, error))
    })
}

fn analyses(plan: &Plan) -> Vec<Analysis> {
    plan.spec
        .analyses
        .iter()
        .map(|(analysis, _)| analysis.clone())
        .collect()
}

/// Analyses the trials that count. Times are those of `runner` where it has any.
pub(crate) fn analyse(
    plan: &Plan,
    store: &Store,
    status: &PlanStatus,
    runner: Option<&str>,
) -> Result<Report> {
    let spec = &plan.spec;
    let mut study = Study {
        title: spec.title.clone(),
        description: spec.description.clone(),
        seed: spec.seed,
        claims: spec.claims.iter().map(|each| each.claim.clone()).collect(),
        attachments: spec
            .attachments
            .iter()
            .map(|each| each.for_report(store))
            .collect(),
        ..Study::default()
    };
    let (times, mut timers) = (status.snapshot.times()?, BTreeSet::new());
    let failures = store.failures(&status.index)?;
    let mut solvers = SolverList::of(plan);
    // For each of the status's jobs, its cell in the study.
    let mut cells = Vec::with_capacity(status.jobs.len());
    for needs in status
        .jobs
        .chunk_by(|a, b| (a.cell.group, a.cell.instance) == (b.cell.group, b.cell.instance))
    {
        let Some(instance) = scored_instance(plan, status, needs[0].cell) else {
            cells.extend(needs.iter().map(|_| None));
            continue;
        };
        study
            .notices
            .extend(unreachable_notice(plan, needs[0].cell, &instance));
        for need in needs {
            let (setting, timing) = (
                plan.configuration(need.cell),
                times::usual(&times, need.job, runner),
            );
            let is_left_out =
                setting.is_optional && timing.is_none() && failures.contains_key(&need.job);
            timers.extend(timing.map(|(timer, _)| timer));
            cells.push(Some(study.cells.len()));
            study.cells.push(Cell {
                instance: study.instances.len(),
                solver: solvers.position(setting),
                spin_updates: plan.updates(need.cell),
                timing: timing.map(|(_, timing)| timing),
                planned_trials: if is_left_out { 0 } else { setting.trials },
                stop: spec.stop.map(|stop| StopRule {
                    hits: stop.hits,
                    target: stop.target,
                }),
            });
        }
        study.instances.push(instance);
    }
    study.solvers = solvers.finish(plan);
    study.courses = traces::courses(plan, status, &cells)?;
    study
        .notices
        .extend(progress_notices(plan, &failures, status));
    study.provenance = provenance(plan, &timers);
    study.notices.extend(untimed_notice(runner, &timers));
    study.timers = times::of_each(&times, &status.jobs, &cells);
    count_trials_as_searches(&mut study, plan, status, &cells)?;

    let mut tally = Tally::new(&study, &analyses(plan)).map_err(Error::failed)?;
    traces::push(plan, status, &cells, &mut tally)?;
    status.snapshot.read(status.counted(), |trials| {
        cells[trials.tag].map_or(Ok(()), |cell| {
            tally
                .push(cell, trials.first, trials.energies)
                .map_err(Error::failed)
        })
    })?;
    tally.report().map_err(Error::failed)
}

/// Where no search ran, the spec's own trials are the evidence for a best-found reference.
fn count_trials_as_searches(
    study: &mut Study,
    plan: &Plan,
    status: &PlanStatus,
    cells: &[Option<usize>],
) -> Result<()> {
    let is_unsearched = |instance: &Instance| {
        matches!(
            instance.reference.evidence,
            Evidence::BestFound { searches: 0, .. }
        )
    };
    let unsearched: Vec<bool> = study.instances.iter().map(is_unsearched).collect();
    let instance_of = |tag: usize| {
        cells[tag]
            .map(|cell| study.cells[cell].instance)
            .filter(|&instance| unsearched[instance])
    };
    // A job listed under two labels is one piece of evidence.
    let mut first_tags = HashMap::new();
    let wanted = status.counted().filter(|wanted| {
        !plan
            .configuration(status.jobs[wanted.tag].cell)
            .solver
            .repeats_itself()
            && instance_of(wanted.tag).is_some_and(|instance| {
                *first_tags
                    .entry((instance, wanted.job))
                    .or_insert(wanted.tag)
                    == wanted.tag
            })
    });
    status.snapshot.read(wanted, |trials| {
        if let Some(instance) =
            instance_of(trials.tag).map(|instance| &mut study.instances[instance])
        {
            let threshold = instance.threshold(1.0);
            if let Evidence::BestFound { reached, searches } = &mut instance.reference.evidence {
                *reached += trials
                    .energies
                    .iter()
                    .filter(|&&energy| energy <= threshold)
                    .count() as u64;
                *searches += trials.energies.len() as u64;
            }
        }
        Ok(())
    })
}
