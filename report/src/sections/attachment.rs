//! A table that another program made.

use spinsweep_analysis::{Column, Table};

use super::view::View;
use crate::error::Error;
use crate::listing::{Entry, Listing};
use crate::text::is_number;

pub(super) fn view(table: &Table) -> Result<View, Error> {
    let columns = table.columns().map_err(Error::internal)?;
    let entry = |column: &Column, row: usize| match column
        .text()
        .and_then(|fields| fields[row].as_deref())
        .unwrap_or_default()
    {
        field if is_number(field) => Entry::number(field),
        field => Entry::text(field),
    };
    let rows =
        (0..table.len()).map(|row| columns.iter().map(|column| entry(column, row)).collect());
    Ok(View::new(
        Vec::new(),
        Listing::new(&table.column_names(), rows),
    ))
}
