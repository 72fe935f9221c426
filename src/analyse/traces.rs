//! Hands stored traces to the analysis, with the schedules that drove them.

use std::collections::{BTreeMap, HashMap};

use spinsweep_analysis::{Control, Course, Tally};

use crate::error::{Error, Result};
use crate::id::Id;
use crate::plan::Plan;
use crate::status::{JobStatus, PlanStatus};

/// The traced jobs, each with its cell in the study.
fn traced<'a>(
    plan: &'a Plan,
    status: &'a PlanStatus,
    cells: &'a [Option<usize>],
) -> impl Iterator<Item = (&'a JobStatus, usize)> {
    let placed = status
        .jobs
        .iter()
        .zip(cells)
        .filter_map(|(need, cell)| Some((need, (*cell)?)));
    placed.filter(|(need, _)| plan.configuration(need.cell).solver.trace().is_some())
}

/// A schedule may be scaled from the instance, so each traced instance is loaded, once.
pub(super) fn courses(
    plan: &Plan,
    status: &PlanStatus,
    cells: &[Option<usize>],
) -> Result<BTreeMap<usize, Course>> {
    let jobs: Vec<_> = traced(plan, status, cells).collect();
    let mut courses = BTreeMap::new();
    for jobs in jobs.chunk_by(|(a, _), (b, _)| plan.instance_id(a.cell) == plan.instance_id(b.cell))
    {
        let first = jobs[0].0.cell;
        let instance = plan
            .group(first)
            .source(first.instance as usize)
            .load()
            .map_err(Error::failed)?;
        courses.extend(jobs.iter().filter_map(|&(need, cell)| {
            let solver = &plan.configuration(need.cell).solver;
            let (control, values, votes) = match solver.trace_schedule(&instance)? {
                spinsweep_ising::TraceSchedule::Temperatures(values) => {
                    (Control::Temperature, values, Vec::new())
                }
                spinsweep_ising::TraceSchedule::Sparsities { sparsities, votes } => {
                    (Control::Sparsity, sparsities, votes)
                }
            };
            let natural_temperature = instance.natural_temperature();
            Some((
                cell,
                Course {
                    every: solver.trace()?,
                    control,
                    values,
                    votes,
                    natural_temperature,
                },
            ))
        }));
    }
    Ok(courses)
}

pub(super) fn push(
    plan: &Plan,
    status: &PlanStatus,
    cells: &[Option<usize>],
    tally: &mut Tally,
) -> Result<()> {
    let mut wanted = HashMap::<Id, Vec<(usize, u64)>>::new();
    for (need, cell) in traced(plan, status, cells) {
        wanted
            .entry(need.job)
            .or_default()
            .push((cell, need.count_to));
    }
    if wanted.is_empty() {
        return Ok(());
    }
    status.snapshot.read_traces(|job, trial, trace| {
        let mut counting = wanted
            .get(&job)
            .into_iter()
            .flatten()
            .filter(|&&(_, count_to)| trial < count_to);
        counting
            .try_for_each(|&(cell, _)| tally.push_trace(cell, trial, trace).map_err(Error::failed))
    })
}
