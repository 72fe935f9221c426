//! Trials as a table in memory.

use std::iter::repeat_n;

use spinsweep_analysis::{Column, Table};

use super::{Layout, Type, Values};
use crate::error::Result;
use crate::plan::Plan;
use crate::status::PlanStatus;

/// The trials that count, with the columns of an export.
pub(crate) fn to_table(specs: &[(&Plan, &PlanStatus)]) -> Result<Table> {
    let layout = Layout::of(specs, Type::Whole);
    let empty = |(_, kind): &(String, Type)| match kind {
        Type::Text => Column::Text(Vec::new()),
        Type::Whole => Column::Whole(Vec::new()),
        Type::Real => Column::Real(Vec::new()),
    };
    let names = || layout.columns.iter().map(|(name, _)| name);
    // In parts, because plain text takes several times the memory that a table needs for it.
    const ROWS_IN_A_PART: usize = 1 << 16;
    let (mut parts, mut rows_in_part) = (Vec::new(), 0);
    let mut columns: Vec<Column> = layout.columns.iter().map(empty).collect();
    layout.read(specs, |rows, values| {
        columns
            .iter_mut()
            .zip(values)
            .for_each(|(column, values)| extend(column, values, rows));
        rows_in_part += rows;
        if rows_in_part >= ROWS_IN_A_PART {
            let full = std::mem::replace(&mut columns, layout.columns.iter().map(empty).collect());
            parts.push(Table::from_columns("", names().zip(full))?);
            rows_in_part = 0;
        }
        Ok(())
    })?;
    parts.push(Table::from_columns("", names().zip(columns))?);
    Ok(Table::concat("trials", &parts)?)
}

fn extend(column: &mut Column, values: &Values<'_>, rows: usize) {
    match (column, values) {
        (Column::Text(all), Values::Text(text)) => {
            all.extend(repeat_n(Some((*text).to_owned()), rows))
        }
        (Column::Whole(all), &Values::Whole(number)) => {
            all.extend(repeat_n(Some(number as i64), rows))
        }
        (Column::Whole(all), &Values::CountingFrom(first)) => {
            all.extend((first as i64..).take(rows).map(Some))
        }
        (Column::Real(all), &Values::Real(number)) => all.extend(repeat_n(Some(number), rows)),
        (Column::Real(all), Values::Energies(energies, sense)) => {
            all.extend(energies.iter().map(|&energy| Some(sense.apply(energy))))
        }
        (Column::Text(all), _) => all.extend(repeat_n(None, rows)),
        (Column::Real(all), _) => all.extend(repeat_n(None, rows)),
        (Column::Whole(all), _) => all.extend(repeat_n(None, rows)),
        // An export has no other type of column.
        _ => {}
    }
}
