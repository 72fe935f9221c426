//! Parquet, with every value written as text.

use std::panic::{AssertUnwindSafe, catch_unwind};

use arrow::array::{Array, AsArray};
use arrow::datatypes::DataType;
use arrow::error::ArrowError;
use arrow::util::display::{ArrayFormatter, FormatOptions};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use super::{Place, Row, Sheet};
use crate::error::Result;

impl Sheet {
    pub(super) fn read_parquet(&mut self, bytes: Vec<u8>) -> Result<()> {
        // The reader panics on some damaged files.
        let read = catch_unwind(AssertUnwindSafe(|| self.read_batches(bytes)));
        let read = read.unwrap_or_else(|_| Err(ArrowError::ParquetError("it is damaged".into())));
        read.map_err(|error| {
            self.error(error)
                .fix("write it again, with Snappy, zstd, gzip or LZ4 compression or with none")
        })
    }

    fn read_batches(&mut self, bytes: Vec<u8>) -> Result<(), ArrowError> {
        let builder = ParquetRecordBatchReaderBuilder::try_new(bytes::Bytes::from(bytes))?;
        let fields = builder.schema().fields().iter();
        self.headings = fields.map(|field| field.name().clone()).collect();
        for batch in builder.build()? {
            let batch = batch?;
            let columns = batch.columns().iter().map(|column| cells(column));
            let mut columns = columns.collect::<Result<Vec<_>, _>>()?;
            for index in 0..batch.num_rows() {
                let take = |column: &mut Vec<String>| std::mem::take(&mut column[index]);
                self.rows.push(Row {
                    place: Place::Row(self.rows.len() as u64 + 1),
                    cells: columns.iter_mut().map(take).collect(),
                });
            }
        }
        Ok(())
    }
}

/// A list is written `[1, -1]`. A null or NaN, which is pandas' null, is empty.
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
        _ => ArrayFormatter::try_new(column, &FormatOptions::new())?,
    };
    let cell = |index| {
        let text = formatter.value(index).try_to_string()?;
        Ok(if text == "NaN" { "" } else { text.trim() }.to_owned())
    };
    (0..column.len()).map(cell).collect()
}
