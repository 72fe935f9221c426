//! Tables with their exact values, for CSV and JSON.

use serde::{Serialize, Serializer};
use serde_json::Value;
use spinsweep_analysis::text::printable;
use spinsweep_analysis::{Column, Table};

use crate::error::Error;
use crate::text::is_number;

/// A table, row by row. One without rows has no header either.
#[derive(Serialize)]
struct Rows<'a> {
    name: &'a str,
    columns: Vec<&'a str>,
    rows: Vec<Vec<Value>>,
}

impl<'a> Rows<'a> {
    fn of(table: &'a Table) -> Result<Self, Error> {
        let columns = table.columns().map_err(Error::internal)?;
        let row = |row: usize| columns.iter().map(|column| value(column, row)).collect();
        Ok(Self {
            name: table.name(),
            columns: if table.is_empty() {
                Vec::new()
            } else {
                table.column_names()
            },
            rows: (0..table.len()).map(row).collect(),
        })
    }
}

/// An infinite number becomes null.
fn value(column: &Column, row: usize) -> Value {
    match column {
        Column::Text(values) => values[row].as_deref().into(),
        Column::Whole(values) => values[row].into(),
        Column::Real(values) => values[row].into(),
        Column::Flag(values) => values[row].into(),
        _ => Value::Null,
    }
}

/// Serialises a table as its name, its columns' names and its rows.
pub(crate) struct AsJson<'a>(pub &'a Table);

impl Serialize for AsJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Rows::of(self.0)
            .map_err(serde::ser::Error::custom)?
            .serialize(serializer)
    }
}

pub(crate) fn csv(table: &Table) -> Result<Vec<u8>, Error> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    if !table.is_empty() {
        let header = table.column_names().into_iter().map(csv_text);
        writer.write_record(header).map_err(Error::internal)?;
    }
    let columns = table.columns().map_err(Error::internal)?;
    for row in 0..table.len() {
        let fields = columns.iter().map(|column| csv_field(&value(column, row)));
        writer.write_record(fields).map_err(Error::internal)?;
    }
    writer.into_inner().map_err(Error::internal)
}

fn csv_field(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => csv_text(text),
        other => other.to_string(),
    }
}

/// Text that a spreadsheet would run as a formula gets a leading apostrophe.
fn csv_text(text: &str) -> String {
    let field = printable(text);
    let formula = field.trim_start().starts_with(['=', '+', '-', '@']) && !is_number(&field);
    if formula { format!("'{field}") } else { field }
}
