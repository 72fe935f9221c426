//! What an experiment found.

use std::path::PathBuf;
use std::sync::{PoisonError, RwLock};

use pyo3::prelude::*;
use spinsweep::embedding;

use crate::observer::call;
use crate::table::Table;

#[pyclass(frozen, module = "spinsweep._native")]
pub(crate) struct Results(RwLock<spinsweep::Results>);

impl From<spinsweep::Results> for Results {
    fn from(results: spinsweep::Results) -> Self {
        Self(results.into())
    }
}

impl Results {
    /// The lock is taken without the interpreter, which its holder may need in order to log.
    fn ask<T: Send>(
        &self,
        py: Python<'_>,
        question: impl FnOnce(&spinsweep::Results) -> spinsweep::Result<T> + Send,
    ) -> PyResult<T> {
        call(py, || {
            question(&self.0.read().unwrap_or_else(PoisonError::into_inner))
        })
    }
}

fn owned(names: Vec<&str>) -> spinsweep::Result<Vec<String>> {
    Ok(names.into_iter().map(String::from).collect())
}

#[pymethods]
impl Results {
    fn trials(&self, py: Python<'_>, states: bool) -> PyResult<Table> {
        let trials = match states {
            true => spinsweep::Results::trials_with_states,
            false => spinsweep::Results::trials,
        };
        self.ask(py, trials).map(Table)
    }

    fn cells(&self, py: Python<'_>) -> PyResult<Table> {
        self.ask(py, spinsweep::Results::cells).map(Table)
    }

    fn references(&self, py: Python<'_>) -> PyResult<Table> {
        self.ask(py, spinsweep::Results::references).map(Table)
    }

    fn claims(&self, py: Python<'_>) -> PyResult<Table> {
        self.ask(py, spinsweep::Results::claims).map(Table)
    }

    fn table(&self, py: Python<'_>, name: &str) -> PyResult<Table> {
        self.ask(py, |results| results.table(name)).map(Table)
    }

    fn table_names(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.ask(py, |results| owned(results.table_names()))
    }

    fn notices(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.ask(py, |results| owned(results.notices()))
    }

    fn depth(&self, py: Python<'_>) -> PyResult<Option<u32>> {
        self.ask(py, |results| Ok(results.depth()))
    }

    fn trials_run(&self, py: Python<'_>) -> PyResult<u64> {
        self.ask(py, |results| Ok(results.trials_run()))
    }

    fn page(&self, py: Python<'_>) -> PyResult<Option<PathBuf>> {
        self.ask(py, |results| Ok(results.page().map(PathBuf::from)))
    }

    fn pages(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.ask(py, embedding::pages)
    }

    fn summaries(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.ask(py, |results| Ok(embedding::summaries(results)))
    }

    fn write_reports(&self, py: Python<'_>) -> PyResult<()> {
        call(py, || {
            let mut results = self.0.write().unwrap_or_else(PoisonError::into_inner);
            results.write_reports()
        })
    }
}
