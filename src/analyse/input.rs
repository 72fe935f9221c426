//! Lists what a plan has run, as the input of the analyses.

use std::collections::{BTreeSet, HashMap};

use spinsweep_analysis::{Cell, Input, Notice, Race, Target, TrialTime};
use spinsweep_ising::{Configuration, TimeSource, Timer};

use super::notices::{DEVICE, unreachable_notice};
use super::traces::traced_cells;
use crate::error::Result;
use crate::id::Id;
use crate::plan::Plan;
use crate::status::{JobStatus, PlanStatus, Timing, scored_instance};
use crate::store::{FailedJob, Spent};

pub(super) struct Described {
    pub input: Input,
    /// For each of the status's jobs, its cell. An instance with nothing stored has no cells.
    pub cells: Vec<Option<usize>>,
    pub notices: Vec<Notice>,
}

/// An input with only the plan's solvers, so that an analysis can name them before they have
/// results; and the position there of each of the plan's configurations that has a job.
///
/// A plan may list one solver several times with different numbers of trials. Here it is one
/// configuration, since its instances must be averaged together.
pub(super) fn describe_solvers(plan: &Plan) -> (Input, HashMap<u32, usize>) {
    let used: BTreeSet<u32> = plan
        .pairings
        .iter()
        .flat_map(|pairing| pairing.solvers.iter().copied())
        .collect();
    let (mut configurations, mut known) = (Vec::<Configuration>::new(), HashMap::new());
    let position = |index: u32| {
        let own = &plan.configurations[index as usize];
        let position = *known
            .entry((&own.label, Id::of_solver(&own.solver)))
            .or_insert_with(|| {
                configurations.push(own.clone());
                configurations.len() - 1
            });
        for (merged, is_written) in configurations[position]
            .is_written
            .iter_mut()
            .zip(own.is_written)
        {
            *merged |= is_written;
        }
        (index, position)
    };
    let positions = used.into_iter().map(position).collect();

    let mut seen = BTreeSet::new();
    let waiting = plan
        .waiting
        .iter()
        .filter(|waiting| seen.insert(&waiting.solver));
    let waiting = waiting.map(|waiting| {
        let mut settings = waiting.solver.clone();
        let label = settings.remove("solver").map(|label| label.to_string());
        // Analyses may name `sweeps` even while its value is not known.
        if settings
            .get("sweeps")
            .is_none_or(|sweeps| sweeps.as_number().is_none())
        {
            settings.insert("sweeps".into(), 1.into());
        }
        (label.unwrap_or_default(), settings)
    });
    let input = Input {
        configurations,
        waiting: waiting.collect(),
        devices: plan.spec.devices.clone(),
        runner_watts: plan.spec.runner_watts.clone(),
        published: plan.recordings.published.clone(),
        ..Input::default()
    };
    (input, positions)
}

pub(super) fn describe(
    plan: &Plan,
    status: &PlanStatus,
    failures: &HashMap<Id, FailedJob>,
    timing: &Timing,
) -> Result<Described> {
    let (mut input, positions) = describe_solvers(plan);
    (input.seed, input.stop) = (plan.spec.seed, plan.spec.stop);
    input.looks = plan
        .decisions
        .rounds
        .as_ref()
        .map_or(1, |rounds| rounds.allowed);
    let waiting = plan.waiting.iter().filter_map(|waiting| {
        let label = waiting.solver.get("solver")?.to_string();
        plan.decisions.depth.map(|_| (waiting.group, label))
    });
    for (group, label) in plan.decisions.thinned.iter().cloned().chain(waiting) {
        let group = plan.groups[group].key();
        input.unstarted.insert(group.clone());
        input.thinned.insert((group, label));
    }
    input.is_partial = plan.decisions.depth.is_some();
    input.has_own_instances = plan.groups.iter().any(|group| !group.is_generated());
    input.timers = timing.times.keys().cloned().collect();
    let device_timer = input.timers.len();
    if plan
        .spec
        .devices
        .values()
        .any(|device| device.sweep_seconds.is_some())
    {
        input.timers.push(Timer {
            runner: DEVICE.into(),
            source: TimeSource::Model,
            core: None,
        });
    }
    let place = |group: usize, label: &str| (plan.groups[group].key(), label.to_owned());
    let flaws = timing.flaws(plan, status);
    let slowdowns = flaws.slowdowns.iter();
    input.slowdowns = slowdowns
        .map(|((group, label), &times)| (place(*group as usize, label), times))
        .collect();
    input.unlike_processors = flaws.processors.into_iter().collect();
    let in_python =
        (input.configurations.iter()).filter(|each| spinsweep_runners::is_in_python(&each.solver));
    input.python_labels = in_python.map(|each| each.label.clone()).collect();
    if let Some((outcome, rule)) = plan
        .decisions
        .tuning
        .as_ref()
        .zip(plan.spec.tuning.as_ref())
    {
        for winner in &outcome.winners {
            input
                .races
                .entry(place(winner.group, &winner.label))
                .or_insert_with(|| Race {
                    target: rule.target,
                    kept: rule.keep.iter().map(|(key, _)| key.clone()).collect(),
                    candidates: winner.grid.clone(),
                    winners: Vec::new(),
                })
                .winners
                .push((winner.solver.clone(), winner.regret));
        }
    }
    let (mut cells, mut notices) = (Vec::with_capacity(status.jobs.len()), Vec::new());
    for jobs in status.jobs.chunk_by(JobStatus::is_on_same_instance) {
        let Some(instance) = scored_instance(plan, status, jobs[0].cell) else {
            input.unstarted.insert(plan.group(jobs[0].cell).key());
            cells.extend(jobs.iter().map(|_| None));
            continue;
        };
        notices.extend(unreachable_notice(plan, jobs[0].cell, &instance));
        for job in jobs {
            let (configuration, times) = (plan.configuration(job.cell), times_of(timing, job.job));
            let is_left_out =
                configuration.is_optional && times.is_empty() && failures.contains_key(&job.job);
            let modelled = plan
                .spec
                .devices
                .get(&configuration.label)
                .and_then(|device| {
                    let seconds = device.sweep_seconds? * configuration.solver.sweeps() as f64
                        / device.parallel.unwrap_or(1) as f64;
                    Some(vec![TrialTime {
                        timer: device_timer,
                        seconds,
                        load_seconds: None,
                        batch: None,
                    }])
                });
            cells.push(Some(input.cells.len()));
            input.cells.push(Cell {
                instance: input.instances.len(),
                configuration: positions[&job.cell.configuration],
                planned_trials: if is_left_out {
                    0
                } else {
                    plan.trials(job.cell)
                },
                times: modelled.unwrap_or(times),
            });
        }
        input.instances.push(instance);
    }
    let usual = input.usual_target();
    for race in input
        .races
        .values_mut()
        .filter(|race| race.target == Target::USUAL)
    {
        race.target = usual;
    }
    input.traced = traced_cells(plan, status, &cells)?;

    Ok(Described {
        input,
        cells,
        notices,
    })
}

/// Every timer's time for one trial of `job`.
fn times_of(timing: &Timing, job: Id) -> Vec<TrialTime> {
    let time = |(timer, spent): (usize, &Spent)| TrialTime {
        timer,
        seconds: spent.seconds / spent.trials as f64,
        load_seconds: spent.load_seconds,
        batch: spent.batch,
    };
    timing.of_job(job).map(time).collect()
}
