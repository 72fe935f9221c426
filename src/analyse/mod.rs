//! Hands a plan and its stored trials to the analysis crate, and gets the results.

mod decisions;
mod evidence;
mod input;
mod notices;
mod recorded;
mod survey;
mod traces;

use std::collections::HashMap;

use spinsweep_analysis::stats::Revision;
use spinsweep_analysis::{Analyser, Analysis, Contents, Results};

use self::evidence::{check_proofs, count_trials_as_searches, refute_by_descents};
use self::input::{Described, describe, describe_solvers};
use self::survey::Survey;
use crate::error::{Error, Result};
use crate::plan::Plan;
use crate::spec::settings_error;
use crate::status::{PlanStatus, Timing};
use crate::store::Store;

/// Checks the spec's analyses and claims against its labels and keys, before anything runs.
pub(crate) fn check_analyses(plan: &Plan) -> Result<()> {
    recorded::check_references(plan)?;
    let spec = &plan.spec;
    if spec.analyses.is_empty() && spec.claims.is_empty() {
        return Ok(());
    }
    let ((input, _), analyses) = (describe_solvers(plan), analyses(plan));
    Analysis::check_all(&analyses, &input).map_err(|error| match error {
        spinsweep_analysis::Error::Settings { index, error } => {
            settings_error(&spec.analyses[index].1, error)
        }
        other => Error::failed(other),
    })?;
    let mut checks = spec
        .claims
        .iter()
        .flat_map(|each| each.claim.checks.iter().zip(&each.checks));
    checks.try_for_each(|(check, table)| {
        check
            .check(&analyses, &input)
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

/// Analyses the trials that count, for a reader. Times are those of `runner` where it has any.
pub(crate) fn analyse(
    plan: &Plan,
    store: &Store,
    status: &PlanStatus,
    runner: Option<&str>,
) -> Result<Results> {
    check_proofs(plan, status)?;
    analyse_as(Revision::LATEST, plan, store, status, runner)
}

/// The same by a `revision` of the statistics. A decision about what runs goes by that of the
/// plan's edition.
pub(crate) fn analyse_as(
    revision: Revision,
    plan: &Plan,
    store: &Store,
    status: &PlanStatus,
    runner: Option<&str>,
) -> Result<Results> {
    let spec = &plan.spec;
    let failures = store.failures(&status.index)?;
    let timing = Timing::of(status, runner)?;
    let Described {
        mut input,
        cells,
        mut notices,
    } = describe(plan, status, &failures, &timing)?;
    let survey = Survey::of(plan, status, |job| Some(input.cells[cells[job]?].instance))?;
    (input.revision, input.descents) = (revision, survey.descents.clone());
    count_trials_as_searches(&mut input, plan, status, &cells)?;
    notices.extend(refute_by_descents(&mut input, &survey.best_descents));
    let timers = notices::timers_used(&input);
    let is_complete = status.has_all_required(plan) && plan.waiting.is_empty();
    notices.splice(..0, decisions::notices(plan, is_complete));
    let instance_of = |job: usize| Some(&input.instances[input.cells[cells[job]?].instance]);
    notices.extend(notices::foreign_reference_notice(
        plan,
        status,
        instance_of,
    )?);
    notices.extend(recorded::notices(plan, status, instance_of));
    notices.extend(notices::progress_notices(plan, &failures, status));
    notices.extend(notices::untimed_notice(runner, &timers));
    let loaded = notices::loaded(plan, status)?;
    notices.extend(notices::flaw_notices(&loaded));
    let contents = Contents {
        title: spec.title.clone(),
        description: spec.description.clone(),
        analyses: analyses(plan),
        keeps_defaults: spec.keeps_default_analyses,
        claims: spec.claims.iter().map(|each| each.claim.clone()).collect(),
        attachments: decisions::tuning_section(plan)?
            .into_iter()
            .chain(survey.section()?)
            .chain(spec.attachments.iter().map(|each| each.section(store)))
            .collect(),
        notices,
        provenance: [
            notices::provenance(plan, &timers),
            notices::equipment(plan, status, &timing, &loaded),
            decisions::provenance(plan),
        ]
        .concat(),
    };
    let mut analyser = Analyser::new(&input, contents).map_err(Error::failed)?;
    traces::push(plan, status, &cells, &mut analyser)?;
    status.snapshot.read(status.counted(), |trials| {
        let (Some(cell), Some(instance)) = (cells[trials.tag], instance_of(trials.tag)) else {
            return Ok(());
        };
        let job = status.jobs[trials.tag].cell;
        let energies = recorded::unrounded(plan, job, instance, trials.energies);
        (analyser.push(cell, trials.first, &energies)).map_err(Error::failed)
    })?;
    if analyser.needs_improvements() {
        let positions = status
            .jobs
            .iter()
            .zip(&cells)
            .filter_map(|(job, cell)| Some((job.job, (*cell)?)));
        let mut of_job = HashMap::<_, Vec<_>>::new();
        positions.for_each(|(job, cell)| of_job.entry(job).or_default().push(cell));
        status
            .snapshot
            .read_improvements(|job, trial, improvements| {
                for &cell in of_job.get(&job).into_iter().flatten() {
                    analyser.push_improvements(cell, trial, improvements);
                }
            })?;
    }
    let mut results = analyser.finish().map_err(Error::failed)?;
    if let Some(text) = decisions::earlier_rounds_notice(plan, &results) {
        results.add_notice(&text);
    }
    Ok(results)
}
