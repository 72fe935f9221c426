//! Exports a table through the Arrow C stream interface.

use polars::prelude::{Column, CompatLevel};
use polars_arrow::array::StructArray;
use polars_arrow::datatypes::{ArrowDataType, Field};
use polars_arrow::ffi;

/// The `ArrowArrayStream` struct of the Arrow C stream interface, with exactly its C layout.
///
/// Give a pointer to it to any Arrow library, which then takes over the stream. Dropping the
/// struct releases a stream that no library has taken.
#[repr(transparent)]
#[derive(Debug)]
pub struct ArrowArrayStream(ffi::ArrowArrayStream);

/// Each batch is a number of rows and their values, with the types of `columns`.
pub(super) fn export(
    names: &[String],
    columns: &[Column],
    batches: impl Iterator<Item = (usize, Vec<Column>)> + Send + 'static,
) -> ArrowArrayStream {
    // The oldest level gives plain large strings, which every Arrow library reads.
    let level = CompatLevel::oldest();
    let fields = (names.iter().zip(columns))
        .map(|(name, column)| Field::new(name.into(), column.dtype().to_arrow(level), true));
    let row_type = ArrowDataType::Struct(fields.collect());
    let schema = Field::new("".into(), row_type.clone(), false);
    let batches = batches.map(move |(rows, columns)| {
        let arrays = columns.into_iter().map(|each| each.rechunk_to_arrow(level));
        Ok(StructArray::try_new(row_type.clone(), rows, arrays.collect(), None)?.boxed())
    });
    ArrowArrayStream(ffi::export_iterator(Box::new(batches), schema))
}

#[cfg(test)]
mod tests {
    use polars::prelude::{DataFrame, Series};

    use super::{StructArray, ffi};
    use crate::table::{Column, Table};

    /// The number of batches in the table's stream, and their rows.
    #[expect(unsafe_code, reason = "reading a C stream is unsafe")]
    fn streamed(table: &Table) -> (usize, Table) {
        let mut stream = table.to_arrow_c_stream();
        // SAFETY: this stream has just been made, and nothing has released it.
        let mut reader = unsafe { ffi::ArrowArrayStreamReader::try_new(&mut stream.0) }.unwrap();
        let mut batches = Vec::new();
        // SAFETY: as above.
        while let Some(batch) = unsafe { reader.next() } {
            let batch = batch.unwrap();
            let batch: &StructArray = batch.as_any().downcast_ref().unwrap();
            let columns = (batch.fields().iter().zip(batch.values())).map(|(field, array)| {
                Series::from_arrow(field.name.clone(), array.clone())
                    .unwrap()
                    .into()
            });
            batches.push(Table::new(
                "",
                DataFrame::new_infer_height(columns.collect()).unwrap(),
            ));
        }
        (batches.len(), Table::concat("", &batches).unwrap())
    }

    #[test]
    fn runs_and_batches_change_no_value() {
        let table_of = |runs: &[u32]| {
            let runs = || runs.iter().map(|&run| (run != 1).then_some(run));
            let rows = || 0..runs().len() as i64;
            let columns = [
                (
                    "job",
                    Column::Text(
                        runs()
                            .map(|run| Some(format!("job {:020}", run?)))
                            .collect(),
                    ),
                ),
                ("trial", Column::Whole(rows().map(Some).collect())),
                (
                    "dt",
                    Column::Real(runs().map(|run| run.map(f64::from)).collect()),
                ),
                (
                    "energy",
                    Column::Real(rows().map(|row| Some(-row as f64)).collect()),
                ),
            ];
            Table::from_columns("", columns).unwrap()
        };
        // The last two runs each cross the end of a batch.
        for (lengths, batches) in [(&[3, 70_000, 70_000][..], 3), (&[1, 1], 1), (&[], 1)] {
            let each = Vec::from_iter(0..lengths.len() as u32);
            let runs = each.iter().zip(lengths);
            let runs = Vec::from_iter(runs.flat_map(|(&run, &rows)| vec![run; rows]));
            let (plain, rows) = (table_of(&runs), 0..runs.len() as i64);
            let energies = rows.clone().map(|row| -row as f64).collect();
            let lean = table_of(&each).into_runs(
                runs,
                [(1, rows.collect())].into(),
                [(3, energies)].into(),
            );
            assert_eq!(lean.to_string(), plain.to_string());
            assert!(lean.column("job") == plain.column("job"));
            for table in [&lean, &plain] {
                let (count, read) = streamed(table);
                assert_eq!(
                    (count, read.column_names()),
                    (batches, plain.column_names())
                );
                assert!(read.columns() == plain.columns());
            }
        }
    }
}
