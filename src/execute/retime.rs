//! Runs stored trials again on another runner, to have its times beside the first one's.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::Instant;

use spinsweep_runners::slurm::Mode;
use spinsweep_runners::{Event, Failure};

use super::{Execution, NamedRunner, Work};
use crate::error::Result;
use crate::plan::Plan;
use crate::status::{Demand, PlanStatus};
use crate::store::{Store, TrialRequest};

/// Stored energies from trial 0 on, by the tag of their demand.
#[derive(Default)]
pub(super) struct Known(HashMap<usize, Vec<f64>>);

impl Known {
    /// Turns trials that differ from the stored ones into a failure, so that the store keeps one truth.
    pub fn vet(&self, event: Event) -> Event {
        let Event::Finished { tag, outcome } = &event else {
            return event;
        };
        let stored = self
            .0
            .get(tag)
            .into_iter()
            .flatten()
            .skip(outcome.first_trial as usize);
        let mut pairs = outcome.trials().zip(stored.zip(&outcome.energies));
        match pairs.find(|(_, (stored, now))| stored.to_bits() != now.to_bits()) {
            None => event,
            Some((trial, (stored, now))) => Event::Failed {
                tag: *tag,
                failure: Failure {
                    trials: outcome.trials(),
                    message: format!("trial {trial} gave {now}, and the store has {stored}"),
                    stderr: String::new(),
                    host: outcome.host.clone(),
                },
            },
        }
    }
}

/// Runs the first `trials` stored trials of each job that `runner` takes, unless it has run as many.
pub(crate) fn retime(
    plan: &Arc<Plan>,
    store: &Store,
    runner: &NamedRunner,
    trials: u64,
) -> Result<Work> {
    let (started, status) = (Instant::now(), PlanStatus::of(plan, store)?);
    let mut times = status.snapshot.times()?;
    times.retain(|timer, _| timer.runner == runner.name);
    let (mut demands, mut seen) = (Vec::new(), HashSet::new());
    for need in &status.jobs {
        let wanted = trials
            .min(need.count_to)
            .min(status.index.coverage(need.job).prefix());
        let timed: u64 = times
            .values()
            .filter_map(|jobs| jobs.get(&need.job))
            .map(|spent| spent.trials)
            .sum();
        if timed < wanted
            && runner.runner.takes(&plan.configuration(need.cell).solver)
            && seen.insert(need.job)
        {
            demands.push(Demand {
                cell: need.cell,
                trials: 0..wanted,
            });
        }
    }

    let mut execution = Execution::new(plan, store, runner);
    let wanted = demands
        .iter()
        .enumerate()
        .map(|(tag, demand)| TrialRequest {
            tag,
            job: plan.job_id(demand.cell),
            trials: demand.trials.clone(),
        });
    status.snapshot.read(wanted, |stored| {
        execution
            .known
            .0
            .entry(stored.tag)
            .or_default()
            .extend(stored.energies);
        Ok(())
    })?;
    match runner.runner.as_slurm() {
        _ if demands.is_empty() => {}
        Some(slurm) => drop(execution.round(slurm, demands.into(), Mode::Wait)?),
        None => execution.wave(demands.into(), &runner.runner, true)?,
    }
    execution.finish(started)
}
