//! A table, as an Arrow stream or as buffers that NumPy reads.

use std::collections::HashMap;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule};
use spinsweep::{ArrowArrayStream, Column};

use crate::error::{RunError, exception};

#[pyclass(frozen, module = "spinsweep._native")]
pub(crate) struct Table(pub spinsweep::Table);

/// A column for NumPy. Text is kept as positions in a list of its different values.
struct Packed {
    dtype: &'static str,
    values: Vec<u8>,
    is_missing: Vec<u8>,
    texts: Option<Vec<String>>,
}

impl Packed {
    /// With `runs`, each row takes the value of `column` at its run.
    fn new<'a, T, const WIDTH: usize>(
        dtype: &'static str,
        column: &'a [Option<T>],
        runs: Option<&[u32]>,
        mut bytes: impl FnMut(&'a T) -> [u8; WIDTH],
    ) -> Self {
        let values = column.iter().map(Option::as_ref);
        let values = Vec::from_iter(values.map(|value| value.map_or([0; WIDTH], &mut bytes)));
        let rows = 0..runs.map_or(column.len(), <[_]>::len);
        let stored = rows.map(|row| runs.map_or(row, |runs| runs[row] as usize));
        Self {
            dtype,
            is_missing: (stored.clone().map(|at| column[at].is_none().into())).collect(),
            values: stored.flat_map(|at| values[at]).collect(),
            texts: None,
        }
    }

    fn of(column: &Column, runs: Option<&[u32]>) -> Option<Self> {
        Some(match column {
            Column::Whole(values) => Self::new("int64", values, runs, |whole| whole.to_ne_bytes()),
            Column::Real(values) => Self::new("float64", values, runs, |real| real.to_ne_bytes()),
            Column::Flag(values) => Self::new("bool", values, runs, |&flag| [flag.into()]),
            Column::Text(values) => {
                let (mut texts, mut positions) = (Vec::new(), HashMap::new());
                let packed = Self::new("uint32", values, runs, |text| {
                    let position = positions.entry(text).or_insert_with(|| {
                        texts.push(text.clone());
                        texts.len() as u32 - 1
                    });
                    position.to_ne_bytes()
                });
                Self {
                    texts: Some(texts),
                    ..packed
                }
            }
            _ => return None,
        })
    }
}

type Buffers<'py> = (
    &'static str,
    Bound<'py, PyBytes>,
    Bound<'py, PyBytes>,
    Option<Vec<String>>,
);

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

    fn column<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Buffers<'py>> {
        let packed = py.detach(|| {
            let stored = self.0.column_in_runs(name);
            stored.map(|(column, runs)| Packed::of(&column, runs))
        });
        let packed = (packed.map_err(exception)?)
            .ok_or_else(|| RunError::new_err(format!("NumPy has no type for `{name}`")))?;
        Ok((
            packed.dtype,
            PyBytes::new(py, &packed.values),
            PyBytes::new(py, &packed.is_missing),
            packed.texts,
        ))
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
