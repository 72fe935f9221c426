//! One problem, from a file or from arrays, and `solve` on it.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use spinsweep::embedding;
use spinsweep_ising::formats::{Format, Numbers, ReadOptions};

use crate::error::exception;
use crate::observer::{Follower, call};

#[pyclass(frozen, from_py_object, module = "spinsweep._native")]
#[derive(Clone)]
pub(crate) struct Instance(pub spinsweep::Instance);

fn options(format: Option<&str>, maximize: bool) -> PyResult<ReadOptions> {
    let format = format.map(Format::parse).transpose().map_err(exception)?;
    Ok(ReadOptions {
        format,
        maximize,
        ..ReadOptions::default()
    })
}

#[pymethods]
impl Instance {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, format: Option<&str>, maximize: bool) -> PyResult<Self> {
        let options = options(format, maximize)?;
        call(py, || embedding::read_instance(&path, options)).map(Self)
    }

    #[staticmethod]
    fn build(
        py: Python<'_>,
        variables: usize,
        entries: (PyBuffer<u32>, PyBuffer<u32>, PyBuffer<f64>),
        offset: f64,
        is_matrix: bool,
        format: &str,
        maximize: bool,
    ) -> PyResult<Self> {
        let (rows, columns, weights) = entries;
        let positions = rows.to_vec(py)?.into_iter().zip(columns.to_vec(py)?);
        let entries = positions.zip(weights.to_vec(py)?);
        let numbers = Numbers {
            variables,
            entries: entries.map(|((i, j), weight)| (i, j, weight)).collect(),
            squares: Vec::new(),
            is_matrix,
            offset,
        };
        let options = options(Some(format), maximize)?;
        call(py, || embedding::build_instance(numbers, options)).map(Self)
    }

    /// The variables' labels, as a JSON list.
    fn labels(&self) -> String {
        let labels = (0..self.0.spins()).map(|spin| self.0.typed_label(spin));
        serde_json::Value::from_iter(labels).to_string()
    }

    /// What the command `solve` prints as JSON. `solver` is the TOML of its table.
    fn solve(
        &self,
        py: Python<'_>,
        solver: &str,
        trials: Option<u64>,
        seed: u64,
        threads: usize,
        follower: Py<PyAny>,
    ) -> PyResult<String> {
        let (threads, follower) = (NonZeroUsize::new(threads), Follower(follower));
        call(py, || {
            let solver = embedding::parse_solver(solver)?;
            embedding::solve(&self.0, &solver, trials, seed, threads, &follower)
        })
    }
}
