//! [`Table`], the form in which results leave the library.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use polars::prelude::{self as pl, DataFrame, DataType, IntoColumn, PolarsError, PolarsResult};
use spinsweep_ising::names::suggest;

use super::arrow::{self, ArrowArrayStream};
use super::column::Column;
use crate::text;

/// A table of results, with named and typed columns. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Table {
    name: String,
    /// Kept apart from the columns, since an attached CSV file may repeat a name.
    column_names: Vec<String>,
    /// Each has a value for every row or, if it is shorter than `len`, for every run of rows.
    columns: Vec<pl::Column>,
    len: usize,
    /// The run that each row is in; empty if the table has no runs.
    runs: Arc<Vec<u32>>,
}

/// Why a table or a column could not be given. The message says how to fix it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct TableError(String);

impl TableError {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self(cause.to_string())
    }
}

impl Table {
    /// The table's name, which is also the stem of its CSV file in a report.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether the table has no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The names of the columns, in order.
    pub fn column_names(&self) -> Vec<&str> {
        self.column_names.iter().map(String::as_str).collect()
    }

    /// A copy of the values of one column. For an unknown name, the error suggests the nearest.
    pub fn column(&self, name: &str) -> Result<Column, TableError> {
        let values = self.values(self.position(name)?, 0..self.len);
        Column::from_polars(&values).map_err(TableError::new)
    }

    /// A column as it is stored and, if that is a value for each run, the run of each row.
    #[doc(hidden)]
    pub fn column_in_runs(&self, name: &str) -> Result<(Column, Option<&[u32]>), TableError> {
        let stored = &self.columns[self.position(name)?];
        let values = Column::from_polars(stored).map_err(TableError::new)?;
        Ok((values, (stored.len() < self.len).then_some(&self.runs)))
    }

    /// The table as an Arrow C stream, which polars, pyarrow, DuckDB and arrow-rs can all import.
    pub fn to_arrow_c_stream(&self) -> ArrowArrayStream {
        // Arrow repeats text in every row, so only one batch is spelt out at a time.
        const BATCH_ROWS: usize = 1 << 16;
        let table = self.clone();
        let batches = (0..self.len.max(1)).step_by(BATCH_ROWS).map(move |first| {
            let rows = first..table.len.min(first + BATCH_ROWS);
            (rows.len(), table.rows(rows).collect())
        });
        arrow::export(&self.column_names, &self.columns, batches)
    }

    /// A table of these columns, which must be equally long and have different names.
    #[doc(hidden)]
    pub fn from_columns(
        name: &str,
        columns: impl IntoIterator<Item = (impl AsRef<str>, Column)>,
    ) -> Result<Self, TableError> {
        let columns = columns
            .into_iter()
            .map(|(name, column)| column.into_polars(name.as_ref()));
        let frame = DataFrame::new_infer_height(columns.collect()).map_err(TableError::new)?;
        Ok(Self::new(name, frame))
    }

    /// Repeats each row as a run of rows: row `i` of the result is this table's row `runs[i]`, but
    /// for the columns at the positions in `wholes` and `reals`, which take the values given.
    #[doc(hidden)]
    pub fn into_runs(
        mut self,
        runs: Vec<u32>,
        wholes: BTreeMap<usize, Vec<i64>>,
        reals: BTreeMap<usize, Vec<f64>>,
    ) -> Self {
        // Otherwise polars would join the chunks again for every batch.
        self.columns = self.columns.iter().map(pl::Column::rechunk).collect();
        for (position, values) in wholes {
            self.columns[position] = pl::Int64Chunked::from_vec("".into(), values).into_column();
        }
        for (position, values) in reals {
            self.columns[position] = pl::Float64Chunked::from_vec("".into(), values).into_column();
        }
        (self.len, self.runs) = (runs.len(), runs.into());
        self
    }

    /// Replaces the columns at these positions by others, which have a value for every row.
    #[doc(hidden)]
    pub fn with_columns(mut self, columns: BTreeMap<usize, Column>) -> Self {
        for (position, column) in columns {
            self.columns[position] = column.into_polars("");
        }
        self
    }

    /// The rows of all `tables`, one table after another. A column that a table lacks is null in
    /// its rows. Whole and real numbers in one column become real, and any other mixture is text.
    #[doc(hidden)]
    pub fn concat(name: &str, tables: &[Self]) -> Result<Self, TableError> {
        let names = text::distinct(tables.iter().flat_map(Self::column_names));
        let columns = names.iter().map(|name| stacked_column(name, tables));
        let frame = columns
            .collect::<PolarsResult<_>>()
            .and_then(DataFrame::new_infer_height);
        Ok(Self::new(name, frame.map_err(TableError::new)?))
    }

    /// Reads CSV with a header and at least one row. Every column is text.
    #[doc(hidden)]
    pub fn from_csv(csv: &str) -> Result<Self, TableError> {
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .from_reader(csv.as_bytes());
        let records: Vec<_> = reader
            .records()
            .collect::<Result<_, _>>()
            .map_err(TableError::new)?;
        let Some((header, rows)) = records.split_first().filter(|(_, rows)| !rows.is_empty())
        else {
            return Err(TableError::new("It is not a header followed by rows."));
        };
        let column = |position: usize| {
            let values = rows.iter().map(|row| row.get(position).map(String::from));
            (position.to_string(), Column::Text(values.collect()))
        };
        Ok(Self {
            column_names: header.iter().map(String::from).collect(),
            ..Self::from_columns("", (0..header.len()).map(column))?
        })
    }

    /// The values of every column, in order.
    #[doc(hidden)]
    pub fn columns(&self) -> Result<Vec<Column>, TableError> {
        let columns = self.rows(0..self.len);
        columns
            .map(|column| Column::from_polars(&column))
            .collect::<PolarsResult<_>>()
            .map_err(TableError::new)
    }

    pub(crate) fn new(name: &str, frame: DataFrame) -> Self {
        let names = frame
            .columns()
            .iter()
            .map(|column| column.name().to_string());
        Self {
            name: name.to_owned(),
            column_names: names.collect(),
            columns: frame.columns().to_vec(),
            len: frame.height(),
            runs: Arc::default(),
        }
    }

    fn position(&self, name: &str) -> Result<usize, TableError> {
        let position = self.column_names.iter().position(|known| known == name);
        position.ok_or_else(|| {
            let (table, fix) = (&self.name, suggest(name, self.column_names()));
            TableError(format!("the table `{table}` has no column `{name}`; {fix}"))
        })
    }

    /// A value for each of these rows, from the column at `position`.
    fn values(&self, position: usize, rows: Range<usize>) -> pl::Column {
        let stored = &self.columns[position];
        if stored.len() == self.len {
            return stored.slice(rows.start as i64, rows.len());
        }
        let values = stored.take_slice(&self.runs[rows]);
        values.expect("every run has a value")
    }

    fn rows(&self, rows: Range<usize>) -> impl Iterator<Item = pl::Column> {
        (0..self.columns.len()).map(move |position| self.values(position, rows.clone()))
    }

    pub(crate) fn set_name(&mut self, name: String) {
        self.name = name;
    }
}

/// The column `name` of every table, end to end.
fn stacked_column(name: &str, tables: &[Table]) -> Result<pl::Column, PolarsError> {
    let own = |table: &Table| Some(table.values(table.position(name).ok()?, 0..table.len));
    let types = tables
        .iter()
        .filter_map(own)
        .map(|part| part.dtype().clone());
    let common = types.reduce(|a, b| match (a, b) {
        (a, b) if a == b => a,
        (a, b) if a.is_primitive_numeric() && b.is_primitive_numeric() => DataType::Float64,
        _ => DataType::String,
    });
    let common = common.unwrap_or(DataType::String);
    let mut whole = pl::Column::new_empty(name.into(), &common);
    for table in tables {
        let missing = || pl::Column::full_null(name.into(), table.len(), &common);
        whole.append(&own(table).unwrap_or_else(missing).cast(&common)?)?;
    }
    Ok(whole)
}

/// Aligned columns, with the first 20 rows.
impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let shown = self.len().min(20);
        let columns = self.rows(0..shown).map(|each| Column::from_polars(&each));
        let columns: Vec<_> = columns.collect::<Result<_, _>>().or(Err(fmt::Error))?;
        let header = self.column_names.iter().map(|name| text::printable(name));
        let mut lines = vec![header.collect()];
        lines.extend((0..shown).map(|row| columns.iter().map(|each| each.show(row)).collect()));
        let is_number = |column: usize| columns[column].text().is_none();
        formatter.write_str(&text::aligned(&lines, is_number, |_| 1))?;
        match self.len() - shown {
            0 => Ok(()),
            more => writeln!(formatter, "and {}", text::counted(more as u64, "more row")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn example() -> Table {
        let solvers = Column::Text(vec![Some("SA".into()), None]);
        let sweeps = Column::Whole(vec![Some(5), Some(1000)]);
        Table::from_columns("stt", [("solver", solvers), ("sweeps", sweeps)]).unwrap()
    }

    #[test]
    fn a_table_is_shown_and_names_the_nearest_column() {
        assert_eq!(
            example().to_string(),
            "solver  sweeps\nSA           5\n          1000\n"
        );
        assert_eq!(
            example().column("sweep").unwrap_err().to_string(),
            "the table `stt` has no column `sweep`; did you mean `sweeps`?"
        );
    }

    #[test]
    fn tables_with_different_columns_can_be_stacked() {
        let other = Table::from_columns("", [("sweeps", Column::Real(vec![Some(0.5)]))]).unwrap();
        let both = Table::concat("both", &[example(), other]).unwrap();
        let (solvers, sweeps) = (
            both.column("solver").unwrap(),
            both.column("sweeps").unwrap(),
        );
        assert_eq!(solvers.text().unwrap(), [Some("SA".into()), None, None]);
        assert_eq!(sweeps.real().unwrap(), [5.0, 1000.0, 0.5].map(Some));
    }

    #[test]
    fn unequal_columns_are_refused_and_a_csv_file_may_repeat_a_name() {
        let columns = [
            ("a", Column::Flag(vec![None])),
            ("b", Column::Flag(Vec::new())),
        ];
        assert!(Table::from_columns("", columns).is_err());
        assert_eq!(
            Table::from_csv("a,a\n1,2").unwrap().column_names(),
            ["a", "a"]
        );
    }
}
