//! From the rows of one instance to its jobs: sorted, checked and scored.

use std::num::NonZeroU64;

use spinsweep_analysis::text::tidy;
use spinsweep_ising::{Instance, State};

use super::columns::{Columns, Entry};
use super::states::States;
use crate::error::Result;
use crate::id::Id;
use crate::sheet::Sheet;
use crate::store::{Coverage, RecordedJob};

/// A row, with the fields that it is sorted by.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ranked {
    pub configuration: u32,
    /// The trial's number plus 1, which takes half the room of an `Option<u64>`.
    trial: Option<NonZeroU64>,
    pub index: u32,
}

/// The rows of one instance, by their configurations and then their trials.
pub(super) fn in_order(
    columns: &Columns,
    rows: Vec<u32>,
    configurations: &[u32],
) -> Result<Vec<Ranked>> {
    let (sheet, mut ranked) = (columns.sheet, Vec::with_capacity(rows.len()));
    for index in rows {
        let trial = columns.trial(&sheet.row(index))?;
        ranked.push(Ranked {
            configuration: configurations[index as usize],
            trial: trial.and_then(|trial| NonZeroU64::new(trial + 1)),
            index,
        });
    }
    ranked.sort_unstable();
    for [first, second] in ranked.array_windows() {
        if let Some(trial) = first.trial
            && (first.configuration, first.trial) == (second.configuration, second.trial)
        {
            let (trial, first) = (trial.get() - 1, sheet.row(first.index).place);
            let problem = format!("trial {trial} of this instance and setting is also on {first}");
            return Err(sheet
                .error_in(&sheet.row(second.index), problem)
                .fix("remove a row that was copied; if they are two trials, number them apart or drop the column `trial`"));
        }
    }
    // Rows that stand for several trials have lost their order, and are often sorted by energy.
    if ranked
        .array_windows()
        .any(|[first, second]| first.index == second.index)
    {
        let mut places = 0_u64..;
        ranked.sort_by_cached_key(|row| {
            (
                row.configuration,
                places
                    .next()
                    .map(|place| *blake3::hash(&place.to_le_bytes()).as_bytes()),
            )
        });
    }
    Ok(ranked)
}

/// The trials of one job, with every state scored.
pub(super) fn score<'a>(
    sheet: &Sheet,
    entries: impl ExactSizeIterator<Item = Result<Entry<'a>>>,
    states: &States,
    id: Id,
) -> Result<RecordedJob> {
    let instance = states.instance;
    let mut job = RecordedJob {
        instance: id,
        energies: Vec::with_capacity(entries.len()),
        coverage: Coverage::default(),
        lowest_verified: f64::INFINITY,
        has_bare_objectives: false,
        rounding: 0.0,
        states: Vec::new(),
        has_state: Vec::with_capacity(entries.len()),
        seconds: Vec::with_capacity(entries.len()),
    };
    job.coverage.insert(0..entries.len() as u64);
    let mut lowest_bare = f64::INFINITY;
    for entry in entries {
        let entry = &entry?;
        job.seconds.extend(entry.seconds);
        let stated = entry.stated.map(|stated| stated.energy(instance.sense()));
        let is_feasible = entry
            .is_feasible
            .filter(|_| instance.outline().has_constraints());
        let refuse = |problem: &str, fix: &str| Err(sheet.error_in(&entry.row, problem).fix(fix));
        job.has_state.push(!entry.state.is_empty());
        let energy = match (&*entry.state, stated) {
            ("", _) if is_feasible == Some(false) => f64::INFINITY,
            ("", None) => {
                return refuse(
                    "it has neither a state nor an objective",
                    "fill in one, or remove the row",
                );
            }
            ("", Some(stated)) => {
                lowest_bare = lowest_bare.min(stated);
                stated
            }
            (text, _) => {
                let state = (states.read(text))
                    .map_err(|(problem, fix)| sheet.error_in(&entry.row, problem).fix(fix))?;
                let energy = verified_energy(sheet, entry, instance, &state)?;
                if is_feasible.is_some_and(|said| said != energy.is_finite()) {
                    return refuse(
                        "the state and the column `feasible` disagree on the constraints",
                        "check the order of the variables, or drop that column",
                    );
                }
                job.states.extend(state.to_bits());
                job.lowest_verified = job.lowest_verified.min(energy);
                energy
            }
        };
        job.energies.push(energy);
    }
    job.seconds.shrink_to_fit();
    if lowest_bare.is_finite() {
        job.has_bare_objectives = true;
        job.rounding = instance.published_tolerance(lowest_bare);
    }
    Ok(job)
}

fn verified_energy(
    sheet: &Sheet,
    entry: &Entry,
    instance: &Instance,
    state: &State,
) -> Result<f64> {
    let (energy, sense) = (instance.energy(state), instance.sense());
    let Some(stated) = entry.stated.filter(|_| energy.is_finite()) else {
        return Ok(energy);
    };
    let (claimed, slack) = (stated.energy(sense), stated.half_digit());
    // The first tests are quick, and the last reads every coupling.
    let off = (claimed - energy).abs();
    if off <= slack || off <= 1e-6 * energy.abs() && off < 0.5 || off <= instance.tolerance() {
        return Ok(energy);
    }
    let [claimed, actual] = [claimed, energy].map(|energy| sense.apply(energy));
    let problem = format!(
        "the objective is given as {claimed}, but the state's is {}",
        tidy(actual)
    );
    let fix = if (claimed + actual).abs() <= slack.max(1e-6 * actual.abs()) {
        format!(
            "the sign is the other way round: the objective is the one to {}",
            sense.verb()
        )
    } else {
        "check the order of the spins, and the objective's sign, constant and penalties; or leave the \
         objective out, and the state alone is scored"
            .into()
    };
    Err(sheet.error_in(&entry.row, problem).fix(fix))
}
