//! Trials as a table in memory.

use std::collections::BTreeMap;
use std::iter::repeat_n;

use spinsweep_analysis::{Column, Table};

use super::{Layout, Type, Values};
use crate::error::Result;
use crate::plan::Plan;
use crate::status::PlanStatus;

/// The trials that count, with the columns of an export. What consecutive trials of a job share
/// is kept once, as a run.
pub(crate) fn to_table(specs: &[(&Plan, &PlanStatus)], has_states: bool) -> Result<Table> {
    let layout = Layout::of(specs, Type::Whole, has_states);
    let empty = |(_, kind): &(String, Type)| match kind {
        Type::Flag => Column::Flag(Vec::new()),
        Type::Text => Column::Text(Vec::new()),
        Type::Whole => Column::Whole(Vec::new()),
        Type::Real => Column::Real(Vec::new()),
    };
    let names = || layout.columns.iter().map(|(name, _)| name);
    // In parts, because plain text takes several times the memory that a table needs for it.
    const RUNS_IN_A_PART: u32 = 1 << 16;
    let (mut parts, mut runs, mut run) = (Vec::new(), Vec::new(), 0);
    let mut columns: Vec<Column> = layout.columns.iter().map(empty).collect();
    let mut wholes: BTreeMap<_, Vec<i64>> = BTreeMap::new();
    let mut reals: BTreeMap<_, Vec<f64>> = BTreeMap::new();
    // Columns with a value for each trial that only some tables have, or that may have gaps.
    let mut others = BTreeMap::new();
    layout.read(specs, |rows, values| {
        for (position, values) in values.iter().enumerate() {
            push(&mut columns[position], values);
            match *values {
                Values::CountingFrom(first) => {
                    (wholes.entry(position).or_default()).extend((first as i64..).take(rows))
                }
                Values::Energies(energies, sense) if !layout.may_lack_results => {
                    (reals.entry(position).or_default())
                        .extend(energies.iter().map(|&energy| sense.apply(energy)))
                }
                Values::Energies(..) | Values::Feasible(_) | Values::Texts(_) => extend(
                    others
                        .entry(position)
                        .or_insert_with(|| empty(&layout.columns[position])),
                    values,
                ),
                _ => {}
            }
        }
        runs.extend(repeat_n(run, rows));
        run += 1;
        if run % RUNS_IN_A_PART == 0 {
            let full = std::mem::replace(&mut columns, layout.columns.iter().map(empty).collect());
            parts.push(Table::from_columns("", names().zip(full))?);
        }
        Ok(())
    })?;
    parts.push(Table::from_columns("", names().zip(columns))?);
    Ok(Table::concat("trials", &parts)?
        .into_runs(runs, wholes, reals)
        .with_columns(others))
}

/// Adds the value that a run's rows share, or a gap if they share none.
fn push(column: &mut Column, values: &Values<'_>) {
    match (column, values) {
        (Column::Text(all), &Values::Text(text)) => all.push(Some(text.into())),
        (Column::Whole(all), &Values::Whole(number)) => all.push(Some(number as i64)),
        (Column::Real(all), &Values::Real(number)) => all.push(Some(number)),
        (Column::Text(all), _) => all.push(None),
        (Column::Real(all), _) => all.push(None),
        (Column::Whole(all), _) => all.push(None),
        (Column::Flag(all), _) => all.push(None),
        // An export has no other type of column.
        _ => {}
    }
}

/// Adds a value for each of a run's rows.
fn extend(column: &mut Column, values: &Values<'_>) {
    match (column, values) {
        (Column::Real(all), Values::Energies(energies, sense)) => all.extend(
            energies
                .iter()
                .map(|&energy| energy.is_finite().then(|| sense.apply(energy))),
        ),
        (Column::Flag(all), Values::Feasible(energies)) => {
            all.extend(energies.iter().map(|energy| Some(energy.is_finite())))
        }
        (Column::Text(all), Values::Texts(texts)) => all.extend_from_slice(texts),
        _ => {}
    }
}
