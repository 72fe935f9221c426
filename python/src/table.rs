//! A table, as an Arrow stream or as buffers that NumPy reads.

use std::collections::HashMap;

use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use spinsweep::{ArrowArrayStream, Column};

use crate::error::{RunError, exception};

#[pyclass(frozen, module = "spinsweep._native")]
pub(crate) struct Table(pub spinsweep::Table);

/// A column for NumPy: its dtype, its values, and a byte for each that says whether it is missing.
/// Text is kept as positions in the last part, a list of its different values.
type Packed = (&'static str, Vec<u8>, Vec<u8>, Option<Vec<String>>);

/// With `runs`, each row takes the value that `column` has for its run.
fn pack<'a, T, const WIDTH: usize>(
    dtype: &'static str,
    column: &'a [Option<T>],
    runs: Option<&[u32]>,
    mut bytes: impl FnMut(&'a T) -> [u8; WIDTH],
) -> Packed {
    let values = column.iter().map(Option::as_ref);
    let values = Vec::from_iter(values.map(|value| value.map_or([0; WIDTH], &mut bytes)));
    let rows = 0..runs.map_or(column.len(), <[_]>::len);
    let stored = rows.map(|row| runs.map_or(row, |runs| runs[row] as usize));
    let is_missing = Vec::from_iter(stored.clone().map(|at| column[at].is_none().into()));
    let values = stored.flat_map(|at| values[at]).collect();
    (dtype, values, is_missing, None)
}

fn packed(column: &Column, runs: Option<&[u32]>) -> Option<Packed> {
    Some(match column {
        Column::Whole(values) => pack("int64", values, runs, |whole| whole.to_ne_bytes()),
        Column::Real(values) => pack("float64", values, runs, |real| real.to_ne_bytes()),
        Column::Flag(values) => pack("bool", values, runs, |&flag| [flag.into()]),
        Column::Text(values) => {
            let (mut texts, mut positions) = (Vec::new(), HashMap::new());
            let (dtype, values, is_missing, _) = pack("uint32", values, runs, |text| {
                let position = positions.entry(text).or_insert_with(|| {
                    texts.push(text.clone());
                    texts.len() as u32 - 1
                });
                position.to_ne_bytes()
            });
            (dtype, values, is_missing, Some(texts))
        }
        _ => return None,
    })
}

#[repr(transparent)]
struct Stream(ArrowArrayStream);

// SAFETY: the stream owns its arrays, and Arrow's interface lets any one thread at a time use it.
#[expect(unsafe_code, reason = "Python may free a capsule on any thread")]
unsafe impl Send for Stream {}

#[pymethods]
impl Table {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn column_names(&self) -> Vec<&str> {
        self.0.column_names()
    }

    fn column(&self, py: Python<'_>, name: &str) -> PyResult<Packed> {
        let stored = py.detach(|| self.0.column_in_runs(name));
        let (column, runs) = stored.map_err(exception)?;
        py.detach(|| packed(&column, runs))
            .ok_or_else(|| RunError::new_err(format!("NumPy has no type for `{name}`")))
    }

    fn arrow_stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let stream = py.detach(|| Stream(self.0.to_arrow_c_stream()));
        PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }
}
