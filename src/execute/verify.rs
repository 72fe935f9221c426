//! Runs a sample of stored trials again, and compares them bit for bit.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde::Serialize;
use spinsweep_ising::State;
use spinsweep_runners::Event;

use super::dispatch::{Capacity, cut, dispatch};
use super::progress::{Amount, Meter};
use crate::error::{Error, Result};
use crate::event::Observer;
use crate::named_runner::NamedRunner;
use crate::plan::Plan;
use crate::status::{Demand, JobStatus, PlanStatus};
use crate::store::TrialRequest;

/// How many jobs to sample, and how many trials of each.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    pub jobs: u64,
    pub trials: u64,
}

#[derive(Serialize)]
pub(crate) struct Verified {
    pub spec: String,
    pub jobs: u64,
    pub trials: u64,
    /// The trials of solvers that do not repeat, whose stored states were scored again.
    pub states: u64,
    /// The first difference in each job that has any.
    pub differences: Vec<Difference>,
}

#[derive(Serialize)]
pub(crate) struct Difference {
    pub description: String,
    pub trial: u64,
    pub stored: f64,
    /// `None` if the trial failed.
    pub repeated: Option<f64>,
    pub failure: Option<String>,
}

/// Takes jobs from each solver in turn. Identities are hashes, so their order is a fair shuffle.
fn draw(plan: &Plan, status: &PlanStatus, runner: &NamedRunner, sample: Sample) -> Vec<Demand> {
    let stored = |need: &JobStatus| {
        status
            .index
            .coverage(need.job)
            .present(0..need.run_to)
            .last()
    };
    let mut needs: Vec<_> = status
        .all()
        .filter(|need| {
            !plan.is_recorded(need.cell) && plan.configuration(need.cell).solver.is_repeatable()
        })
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
            let len = sample.trials.min(stored.end - stored.start);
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
    let mut drawn: Vec<_> = dealt
        .into_iter()
        .take(sample.jobs as usize)
        .map(|(_, demand)| demand)
        .collect();
    drawn.sort_by_key(|demand| (demand.cell.group, demand.cell.instance));
    drawn
}

/// Runs a sample of the plan's stored trials again. Nothing is stored.
pub(crate) fn verify(
    plan: &Plan,
    status: &PlanStatus,
    sample: Sample,
    runner: &NamedRunner,
    observer: &dyn Observer,
) -> Result<Verified> {
    let sample = draw(plan, status, runner, sample);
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
            Capacity::of(&*runner.runner),
        )
    });
    let classes = plan.cost_classes();
    let amount = |cell, trials| Amount {
        class: classes.of(cell),
        trials,
        updates: plan.updates(cell),
    };
    let planned = sample
        .iter()
        .map(|demand| amount(demand.cell, demand.len()));
    let mut meter = Meter::start(observer, &plan.spec.name, planned);
    let mut differences: BTreeMap<usize, Difference> = BTreeMap::new();
    dispatch(
        &runner.runner,
        Box::new(jobs.collect::<Vec<_>>().into_iter()),
        &|| observer.should_stop(),
        |event| {
            let stored =
                |tag: usize, trial: u64| stored[tag][(trial - sample[tag].trials.start) as usize];
            meter.tick();
            let found = match event {
                Some(Event::Finished { tag, outcome }) => {
                    meter.advance(
                        amount(sample[tag].cell, outcome.trials.energies.len() as u64),
                        None,
                    );
                    let mut repeated = outcome.trials.numbers().zip(outcome.trials.energies);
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
    meter.finish()?;
    let (states, wrong_states) = score_again(plan, status)?;
    Ok(Verified {
        states,
        spec: plan.spec.path.display().to_string(),
        jobs: sample.len() as u64,
        trials,
        differences: differences.into_values().chain(wrong_states).collect(),
    })
}

/// Scores every stored state of the solvers that do not repeat. Gives their number, and what differs.
fn score_again(plan: &Plan, status: &PlanStatus) -> Result<(u64, Vec<Difference>)> {
    let is_wanted = |job: &JobStatus| !plan.configuration(job.cell).solver.is_repeatable();
    let jobs = HashSet::from_iter(
        status
            .jobs
            .iter()
            .filter(|job| is_wanted(job))
            .map(|job| job.job),
    );
    if jobs.is_empty() {
        return Ok((0, Vec::new()));
    }
    let (states, mut count, mut differences) = (status.snapshot.read_states(&jobs)?, 0, Vec::new());
    let wanted = status
        .counted()
        .filter(|request| jobs.contains(&request.job));
    status.snapshot.read(wanted, |stored| {
        let JobStatus { cell, job, .. } = status.jobs[stored.tag];
        let instance = plan
            .group(cell)
            .source(cell.instance as usize)
            .load()
            .map_err(Error::input)?;
        let difference = |(trial, &stored): (u64, &f64)| {
            let state = states
                .get(&(job, trial))
                .and_then(|bits| State::from_bits(bits, instance.spins()));
            let repeated = state.map(|state| instance.energy(&state));
            // A trial that found nothing has no state to score.
            (repeated != Some(stored) && stored.is_finite()).then(|| Difference {
                description: plan.describe(cell),
                trial,
                stored,
                repeated,
                failure: repeated.is_none().then(|| "its state is missing".into()),
            })
        };
        differences.extend((stored.first..).zip(stored.energies).find_map(difference));
        count += stored.energies.len() as u64;
        Ok(())
    })?;
    Ok((count, differences))
}
