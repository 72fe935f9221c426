//! Hands stored traces to the analysis, with the schedules that drove them.

use std::collections::{BTreeMap, HashMap};

use spinsweep_analysis::{Analyser, TracedCell};

use crate::error::{Error, Result};
use crate::id::Id;
use crate::plan::Plan;
use crate::status::{JobStatus, PlanStatus};

/// The traced jobs, each with its cell.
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
pub(super) fn traced_cells(
    plan: &Plan,
    status: &PlanStatus,
    cells: &[Option<usize>],
) -> Result<BTreeMap<usize, TracedCell>> {
    let jobs: Vec<_> = traced(plan, status, cells).collect();
    let mut found = BTreeMap::new();
    for jobs in jobs.chunk_by(|(a, _), (b, _)| plan.instance_id(a.cell) == plan.instance_id(b.cell))
    {
        let first = jobs[0].0.cell;
        let instance = plan
            .group(first)
            .source(first.instance as usize)
            .load()
            .map_err(Error::failed)?;
        found.extend(jobs.iter().filter_map(|&(need, cell)| {
            let solver = plan.solver(need.cell);
            let traced = TracedCell {
                every: solver.trace()?,
                schedule: solver.trace_schedule(&instance)?,
                natural_temperature: instance.natural_temperature(),
            };
            Some((cell, traced))
        }));
    }
    Ok(found)
}

pub(super) fn push(
    plan: &Plan,
    status: &PlanStatus,
    cells: &[Option<usize>],
    analyser: &mut Analyser,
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
        counting.try_for_each(|&(cell, _)| {
            analyser
                .push_trace(cell, trial, trace)
                .map_err(Error::failed)
        })
    })
}
