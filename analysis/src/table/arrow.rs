//! Exports a frame through the Arrow C stream interface.

use polars::prelude::{CompatLevel, DataFrame};
use polars_arrow::array::{Array, StructArray};
use polars_arrow::datatypes::{ArrowDataType, Field};
use polars_arrow::ffi;

/// The `ArrowArrayStream` struct of the Arrow C stream interface, with exactly its C layout.
///
/// Give a pointer to it to any Arrow library, which then takes over the stream. Dropping the
/// struct releases a stream that no library has taken.
#[repr(transparent)]
#[derive(Debug)]
pub struct ArrowArrayStream(ffi::ArrowArrayStream);

/// A stream of one batch, whose columns have these `names`.
pub(super) fn export(names: &[String], frame: &DataFrame) -> ArrowArrayStream {
    // The oldest level gives plain large strings, which every Arrow library reads.
    let arrays: Vec<_> = frame
        .columns()
        .iter()
        .map(|column| column.clone().rechunk_to_arrow(CompatLevel::oldest()))
        .collect();
    let fields = names
        .iter()
        .zip(&arrays)
        .map(|(name, array)| Field::new(name.into(), array.dtype().clone(), true));
    let row_type = ArrowDataType::Struct(fields.collect());
    let batch = StructArray::try_new(row_type.clone(), frame.height(), arrays, None);
    let batches = std::iter::once(batch.map(|batch| Box::new(batch) as Box<dyn Array>));
    let schema = Field::new("".into(), row_type, false);
    ArrowArrayStream(ffi::export_iterator(Box::new(batches), schema))
}

#[cfg(test)]
mod tests {
    use polars::prelude::*;

    use super::{export, ffi};

    #[test]
    #[expect(unsafe_code, reason = "reading a C stream is unsafe")]
    fn a_stream_gives_back_its_frame() {
        let frame = df!("a" => [Some("x"), None], "b" => [1.5, 2.5]).unwrap();
        let mut stream = export(&["name".into(), "value".into()], &frame);
        // SAFETY: `export` has just made this stream, and nothing has released it.
        let mut reader = unsafe { ffi::ArrowArrayStreamReader::try_new(&mut stream.0) }.unwrap();
        // SAFETY: as above.
        let (batch, end) = unsafe { (reader.next().unwrap().unwrap(), reader.next()) };
        let batch: &super::StructArray = batch.as_any().downcast_ref().unwrap();
        assert!(end.is_none());
        assert_eq!(batch.fields()[1].name, "value");
        for (array, column) in batch.values().iter().zip(frame.columns()) {
            let read = Series::from_arrow("".into(), array.clone()).unwrap();
            assert!(read.equals_missing(column.as_materialized_series()));
        }
    }
}
