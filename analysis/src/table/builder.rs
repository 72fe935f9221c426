//! Makes a table column by column, for rows that no figure is drawn from.

use polars::prelude::{Column, DataFrame, PolarsResult};

use super::{Field, Table};
use crate::error::Error;

pub struct TableBuilder<R> {
    rows: Vec<R>,
    fields: Vec<PolarsResult<Vec<Column>>>,
}

impl<R: Copy> TableBuilder<R> {
    pub fn of(rows: impl IntoIterator<Item = R>) -> Self {
        Self {
            rows: rows.into_iter().collect(),
            fields: Vec::new(),
        }
    }

    pub fn column<T: Field>(mut self, name: &str, value: impl Fn(R) -> T) -> Self {
        let values = self.rows.iter().map(|&row| value(row));
        self.fields.push(T::write_all(name, values));
        self
    }

    pub fn named(self, name: &str) -> Result<Table, Error> {
        let fields: Vec<_> = self.fields.into_iter().collect::<PolarsResult<_>>()?;
        let frame = DataFrame::new(self.rows.len(), fields.concat())?;
        Ok(Table::new(name, frame))
    }
}
