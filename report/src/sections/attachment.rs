//! A table that no analysis made, such as one from another program.

use spinsweep_analysis::{Column, Table};

use super::view::View;
use crate::error::Error;
use crate::listing::{Entry, Listing};
use crate::text::is_number;

pub(super) fn view(table: &Table) -> Result<View, Error> {
    let columns = table.columns().map_err(Error::internal)?;
    let rows =
        (0..table.len()).map(|row| columns.iter().map(|column| entry(column, row)).collect());
    Ok(View::new(
        Vec::new(),
        Listing::new(&table.column_names(), rows),
    ))
}

fn entry(column: &Column, row: usize) -> Entry {
    let shown = match column {
        Column::Text(values) => values[row].clone(),
        Column::Whole(values) => values[row].map(|value| value.to_string()),
        Column::Real(values) => values[row].map(|value| value.to_string()),
        Column::Flag(values) => values[row].map(|value| value.to_string()),
        _ => None,
    };
    match shown.unwrap_or_default() {
        field if is_number(&field) => Entry::number(field),
        field => Entry::text(field),
    }
}
