//! Trials as Parquet.

use std::fs::File;
use std::io;
use std::iter::repeat_n;
use std::sync::Arc;

use arrow::array::{
    ArrayRef, BooleanArray, Float64Array, Int64Array, RecordBatch, StringArray, new_null_array,
};
use arrow::datatypes::{DataType, Field, Schema, SchemaRef};
use parquet::arrow::ArrowWriter;
use parquet::basic::{Compression, Encoding, ZstdLevel};
use parquet::file::properties::WriterProperties;

use super::{COLUMNS, Sink, Type, Values};
use crate::store::write_error;

struct ParquetSink {
    writer: ArrowWriter<File>,
    schema: SchemaRef,
}

pub(super) fn sink(file: File, columns: &[(String, Type)]) -> io::Result<Box<dyn Sink>> {
    let has_constraints = columns.iter().any(|(_, kind)| *kind == Type::Flag);
    let field = |(position, (name, kind)): (usize, &(String, Type))| {
        let data_type = match kind {
            Type::Flag => DataType::Boolean,
            Type::Text => DataType::Utf8,
            Type::Whole => DataType::Int64,
            Type::Real => DataType::Float64,
        };
        // The real columns that every export has are the energy and the objective.
        Field::new(
            name,
            data_type,
            position >= COLUMNS.len() || has_constraints && *kind == Type::Real,
        )
    };
    let schema = Arc::new(Schema::new(
        columns.iter().enumerate().map(field).collect::<Vec<_>>(),
    ));
    let properties = WriterProperties::builder()
        .set_compression(Compression::ZSTD(ZstdLevel::default()))
        .set_column_dictionary_enabled("trial".into(), false)
        .set_column_encoding("trial".into(), Encoding::DELTA_BINARY_PACKED)
        .build();
    let writer =
        ArrowWriter::try_new(file, Arc::clone(&schema), Some(properties)).map_err(write_error)?;
    Ok(Box::new(ParquetSink { writer, schema }))
}

impl Sink for ParquetSink {
    fn write(&mut self, rows: usize, columns: &[Values<'_>]) -> io::Result<()> {
        let array = |(values, field): (&Values, &Arc<Field>)| -> ArrayRef {
            match *values {
                Values::Text(text) => Arc::new(StringArray::from_iter_values(repeat_n(text, rows))),
                Values::Whole(number) => Arc::new(Int64Array::from_value(number as i64, rows)),
                Values::Real(number) => Arc::new(Float64Array::from_value(number, rows)),
                Values::Absent => new_null_array(field.data_type(), rows),
                Values::CountingFrom(first) => {
                    Arc::new(Int64Array::from_iter_values((first as i64..).take(rows)))
                }
                Values::Energies(energies, sense) => Arc::new(Float64Array::from_iter(
                    energies
                        .iter()
                        .map(|&energy| energy.is_finite().then(|| sense.apply(energy))),
                )),
                Values::Feasible(energies) => Arc::new(BooleanArray::from_iter(
                    energies.iter().map(|energy| Some(energy.is_finite())),
                )),
                Values::Texts(texts) => Arc::new(StringArray::from_iter(texts)),
            }
        };
        let arrays = columns
            .iter()
            .zip(self.schema.fields())
            .map(array)
            .collect();
        let batch =
            RecordBatch::try_new(Arc::clone(&self.schema), arrays).map_err(io::Error::other)?;
        self.writer.write(&batch).map_err(write_error)
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        self.writer.close().map(drop).map_err(write_error)
    }
}
