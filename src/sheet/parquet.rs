//! Parquet, with every value written as text.

use std::panic::{AssertUnwindSafe, catch_unwind};

use arrow::array::{Array, AsArray};
use arrow::datatypes::{DataType, Int64Type, TimeUnit};
use arrow::error::ArrowError;
use arrow::util::display::{ArrayFormatter, FormatOptions};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use super::Sheet;
use crate::error::{Error, Result};

impl Sheet {
    pub(super) fn read_parquet(&mut self, bytes: Vec<u8>) -> Result<()> {
        // The reader panics on some damaged files.
        let read = catch_unwind(AssertUnwindSafe(|| self.read_batches(bytes)));
        read.unwrap_or_else(|_| Err(self.unreadable("it is damaged")))
    }

    fn read_batches(&mut self, bytes: Vec<u8>) -> Result<()> {
        let builder = ParquetRecordBatchReaderBuilder::try_new(bytes::Bytes::from(bytes));
        let builder = builder.map_err(|error| self.unreadable(error))?;
        let fields = builder.schema().fields().iter();
        self.headings = fields.map(|field| field.name().clone()).collect();
        let rows = usize::try_from(builder.metadata().file_metadata().num_rows()).unwrap_or(0) + 1;
        (self
            .cells
            .reserve(rows, rows.saturating_mul(self.headings.len()), 0))
        .and_then(|()| self.cells.push(None, self.headings.iter()))
        .map_err(|error| self.too_large(error))?;
        for batch in builder.build().map_err(|error| self.unreadable(error))? {
            let batch = batch.map_err(|error| self.unreadable(error))?;
            let columns: Result<Vec<_>, _> =
                batch.columns().iter().map(|column| cells(column)).collect();
            let columns = columns.map_err(|error| self.unreadable(error))?;
            for index in 0..batch.num_rows() {
                let added = self
                    .cells
                    .push(None, columns.iter().map(|column| &column[index]));
                added.map_err(|error| self.too_large(error))?;
            }
        }
        Ok(())
    }

    fn unreadable(&self, cause: impl std::fmt::Display) -> Error {
        self.error(cause)
            .fix("write it again, with Snappy, zstd, gzip, Brotli or LZ4 compression or with none")
    }
}

/// A list is written `[1, -1]`, and a duration in seconds. A null or NaN, which is pandas' null, is empty.
fn cells(column: &dyn Array) -> Result<Vec<String>, ArrowError> {
    if *column.data_type() == DataType::Binary {
        let text = |bytes: Option<_>| String::from_utf8_lossy(bytes.unwrap_or_default()).into();
        return Ok(column.as_binary::<i32>().iter().map(text).collect());
    }
    let formatter = match column.data_type() {
        // A named time zone needs a database of them, and no time of day is ever used.
        DataType::Timestamp(unit, Some(_)) => {
            return cells(&arrow::compute::cast(
                column,
                &DataType::Timestamp(*unit, None),
            )?);
        }
        DataType::Duration(unit) => {
            let per_second = match unit {
                TimeUnit::Second => 1.0,
                TimeUnit::Millisecond => 1e3,
                TimeUnit::Microsecond => 1e6,
                TimeUnit::Nanosecond => 1e9,
            };
            let ticks = arrow::compute::cast(column, &DataType::Int64)?;
            let seconds = |ticks: i64| (ticks as f64 / per_second).to_string();
            let ticks = ticks.as_primitive::<Int64Type>().iter();
            return Ok(ticks
                .map(|ticks| ticks.map(seconds).unwrap_or_default())
                .collect());
        }
        _ => ArrayFormatter::try_new(column, &FormatOptions::new())?,
    };
    let cell = |index| {
        let text = formatter.value(index).try_to_string()?;
        Ok(if text == "NaN" { "" } else { text.trim() }.to_owned())
    };
    (0..column.len()).map(cell).collect()
}
