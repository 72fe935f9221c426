//! `spinsweep verify`: runs a sample of stored trials again, and compares them bit for bit.

use std::collections::{BTreeMap, HashMap};

use serde::Serialize;
use spinsweep_runners::Event;

use super::{RunnerArguments, SpecArguments, count, nothing_stored, print_specs};
use crate::error::{Error, Result};
use crate::execute::{NamedRunner, Progress, cut, dispatch};
use crate::limits;
use crate::plan::Plan;
use crate::status::{Demand, JobStatus, PlanStatus};
use crate::store::TrialRequest;
use crate::terminal::counted;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: SpecArguments,
    #[command(flatten)]
    runner: RunnerArguments,
    /// How many jobs of each spec to sample
    #[arg(long, value_name = "COUNT", default_value = "32", value_parser = |text: &str| count(text, limits::JOBS))]
    jobs: u64,
    /// How many trials of each to run again
    #[arg(long, value_name = "COUNT", default_value = "8", value_parser = |text: &str| count(text, 1_000_000))]
    trials: u64,
}

#[derive(Serialize)]
struct Verified {
    spec: String,
    jobs: u64,
    trials: u64,
    /// The first difference in each job that has any.
    differences: Vec<Difference>,
}

#[derive(Serialize)]
struct Difference {
    description: String,
    trial: u64,
    stored: f64,
    /// `None` if the trial failed.
    repeated: Option<f64>,
    failure: Option<String>,
}

pub(super) fn execute(arguments: &Arguments, json: bool) -> Result<()> {
    let session = arguments.specs.open()?;
    let runner = arguments.runner.open(&session)?;
    let results = session.each(|entry| {
        let status = PlanStatus::of(&entry.plan, &session.store)?;
        verify(
            &entry.plan,
            &status,
            &sample(&entry.plan, &status, &runner, arguments),
            &runner,
        )
    })?;
    let different = results
        .iter()
        .map(|result| result.differences.len() as u64)
        .sum();
    let verdict = match results.iter().find(|result| result.jobs == 0) {
        _ if different > 0 => Some(Error::failed(format!(
            "{} did not give the stored results",
            counted(different, "job")
        ))),
        empty => empty.map(|result| nothing_stored(&result.spec)),
    };
    print_specs(json, &results, text, verdict)
}

/// Takes jobs from each solver in turn. Identities are hashes, so their order is a fair shuffle.
fn sample(
    plan: &Plan,
    status: &PlanStatus,
    runner: &NamedRunner,
    arguments: &Arguments,
) -> Vec<Demand> {
    let stored = |need: &JobStatus| {
        status
            .index
            .coverage(need.job)
            .present(0..need.run_to)
            .last()
    };
    let mut needs: Vec<_> = status
        .all()
        .filter(|need| runner.runner.takes(&plan.configuration(need.cell).solver))
        .filter_map(|need| Some((need, stored(need)?)))
        .collect();
    needs.sort_by_key(|(need, _)| need.job);
    needs.dedup_by_key(|(need, _)| need.job);
    let mut turns: HashMap<&str, u64> = HashMap::new();
    let mut dealt: Vec<_> = needs
        .into_iter()
        .map(|(need, stored)| {
            let turn = turns
                .entry(&plan.configuration(need.cell).label)
                .or_default();
            *turn += 1;
            // Alternately the first stored trials and the last, which ran in another batch.
            let len = arguments.trials.min(stored.end - stored.start);
            let first = if turn.is_multiple_of(2) {
                stored.start
            } else {
                stored.end - len
            };
            (
                *turn,
                Demand {
                    cell: need.cell,
                    trials: first..first + len,
                },
            )
        })
        .collect();
    dealt.sort_by_key(|&(turn, _)| turn);
    let mut sample: Vec<_> = dealt
        .into_iter()
        .take(arguments.jobs as usize)
        .map(|(_, demand)| demand)
        .collect();
    sample.sort_by_key(|demand| (demand.cell.group, demand.cell.instance));
    sample
}

fn verify(
    plan: &Plan,
    status: &PlanStatus,
    sample: &[Demand],
    runner: &NamedRunner,
) -> Result<Verified> {
    let mut stored: Vec<Vec<f64>> = vec![Vec::new(); sample.len()];
    let wanted = |(tag, demand): (usize, &Demand)| TrialRequest {
        tag,
        job: plan.job_id(demand.cell),
        trials: demand.trials.clone(),
    };
    status
        .snapshot
        .read(sample.iter().enumerate().map(wanted), |trials| {
            stored[trials.tag].extend(trials.energies);
            Ok(())
        })?;

    let trials = sample.iter().map(Demand::len).sum();
    let jobs = sample.iter().enumerate().flat_map(|(tag, demand)| {
        cut(
            plan.job(demand.cell, demand.trials.clone(), tag),
            plan.updates(demand.cell),
            trials,
            runner.runner.slots(),
        )
    });
    let updates = sample
        .iter()
        .map(|demand| demand.len() as f64 * plan.updates(demand.cell))
        .sum();
    let mut progress = Progress::start(&plan.spec.name, trials, updates);
    let mut differences: BTreeMap<usize, Difference> = BTreeMap::new();
    dispatch(
        &runner.runner,
        Box::new(jobs.collect::<Vec<_>>().into_iter()),
        &|| false,
        |event| {
            let stored =
                |tag: usize, trial: u64| stored[tag][(trial - sample[tag].trials.start) as usize];
            let found = match event {
                Some(Event::Finished { tag, outcome }) => {
                    progress.advance(
                        outcome.energies.len() as u64,
                        plan.updates(sample[tag].cell),
                    );
                    let mut repeated = outcome.trials().zip(outcome.energies);
                    let different = repeated
                        .find(|&(trial, energy)| energy.to_bits() != stored(tag, trial).to_bits());
                    different.map(|(trial, energy)| (tag, trial, Some(energy), None))
                }
                Some(Event::Failed { tag, failure }) => {
                    Some((tag, failure.trials.start, None, Some(failure.message)))
                }
                None => None,
            };
            if let Some((tag, trial, repeated, failure)) = found
                && differences
                    .get(&tag)
                    .is_none_or(|known| trial < known.trial)
            {
                differences.insert(
                    tag,
                    Difference {
                        description: plan.describe(sample[tag].cell),
                        trial,
                        stored: stored(tag, trial),
                        repeated,
                        failure,
                    },
                );
            }
            Ok(())
        },
    )?;
    Ok(Verified {
        spec: plan.spec.path.display().to_string(),
        jobs: sample.len() as u64,
        trials,
        differences: differences.into_values().collect(),
    })
}

fn text(verified: &Verified) -> String {
    let (trials, jobs) = (
        counted(verified.trials, "trial"),
        counted(verified.jobs, "job"),
    );
    let verdict = if verified.differences.is_empty() && verified.jobs > 0 {
        ": all identical"
    } else {
        ""
    };
    let mut text = format!("{}: repeated {trials} of {jobs}{verdict}.\n", verified.spec);
    for Difference {
        description,
        trial,
        stored,
        repeated,
        failure,
    } in &verified.differences
    {
        let now = repeated
            .map(|energy| energy.to_string())
            .or_else(|| failure.clone())
            .unwrap_or_default();
        text += &format!("  {description}, trial {trial}: stored {stored}, now {now}\n");
    }
    text
}
