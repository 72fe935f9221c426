//! One problem, from a file or from arrays, and `solve` on it.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use spinsweep::embedding::{self, SolveOptions, TimeLimit};
use spinsweep_ising::formats::{self, Format, Numbers, ReadOptions};

use crate::error::{InputError, defer, exception, forget_interrupt};
use crate::observer::{Follower, call};

#[pyclass(frozen, from_py_object, module = "spinsweep._native")]
#[derive(Clone)]
pub(crate) struct Instance(pub spinsweep::Instance);

/// The format, whether to maximise, whether pairs count once, and the scale.
#[derive(FromPyObject)]
struct Options(Option<String>, bool, bool, Option<f64>);

impl Options {
    fn parse(self) -> PyResult<ReadOptions> {
        let Self(format, maximize, pairs_once, scale) = self;
        let format = format.as_deref().map(Format::parse).transpose();
        Ok(ReadOptions {
            format: format.map_err(exception)?,
            maximize,
            pairs_once,
            scale,
        })
    }
}

#[pyfunction]
pub(crate) fn is_matrix(square: Vec<Vec<f64>>, are_tuples: bool) -> Option<bool> {
    formats::is_matrix(&square, are_tuples)
}

#[pyfunction]
pub(crate) fn term_columns(names: Vec<String>) -> Option<([usize; 2], Option<usize>)> {
    formats::term_columns(&Vec::from_iter(names.iter().map(String::as_str)))
}

/// Calls `spinsweep._generators.generate`.
pub(crate) fn generate(
    function: &str,
    keywords: &str,
    seeds: Vec<u32>,
) -> Result<Vec<spinsweep::Instance>, String> {
    Python::attach(|py| {
        let call = || -> PyResult<Vec<Instance>> {
            py.import("spinsweep._generators")?
                .call_method1("generate", (function, keywords, seeds))?
                .extract()
        };
        let instances = call().map_err(|error| {
            let cause = error.to_string();
            if error.is_instance_of::<PyKeyboardInterrupt>(py) {
                defer(error);
            }
            cause
        })?;
        Ok(instances.into_iter().map(|each| each.0).collect())
    })
}

#[pymethods]
impl Instance {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, options: Options) -> PyResult<Self> {
        let options = options.parse()?;
        call(py, || embedding::read_instance(&path, options)).map(Self)
    }

    /// The instance that a file of these bytes holds.
    #[staticmethod]
    fn parse(py: Python<'_>, bytes: &[u8], options: Options) -> PyResult<Self> {
        let options = options.parse()?;
        call(py, || {
            embedding::first_instance(formats::read_contents(bytes, &options))
        })
        .map(Self)
    }

    /// If the first `fields` entries are all the linear terms, later ones on the diagonal are squares.
    #[staticmethod]
    #[expect(
        clippy::too_many_arguments,
        reason = "the parts of `Numbers`, as Python holds them"
    )]
    fn build(
        py: Python<'_>,
        variables: usize,
        entries: (PyBuffer<u32>, PyBuffer<u32>, PyBuffer<f64>),
        long_terms: Vec<(f64, Vec<u32>)>,
        fields: Option<usize>,
        offset: f64,
        is_matrix: bool,
        options: Options,
    ) -> PyResult<Self> {
        let (rows, columns, weights) = entries;
        let positions = rows.to_vec(py)?.into_iter().zip(columns.to_vec(py)?);
        let entries = positions.zip(weights.to_vec(py)?);
        let mut entries = Vec::from_iter(entries.map(|((i, j), weight)| (i, j, weight)));
        let couplings = fields.unwrap_or(usize::MAX).min(entries.len())..;
        let numbers = Numbers {
            long_terms,
            variables,
            squares: entries.extract_if(couplings, |(i, j, _)| i == j).collect(),
            entries,
            is_matrix,
            offset,
        };
        let options = options.parse()?;
        call(py, || {
            embedding::first_instance(numbers.interpret(&options))
        })
        .map(Self)
    }

    /// The same with a JSON list of `labels`.
    fn labelled(&self, labels: &str) -> PyResult<Self> {
        let labels =
            serde_json::from_str(labels).map_err(|error| InputError::new_err(error.to_string()))?;
        Ok(Self(self.0.clone().with_labels(labels)))
    }

    /// The same with an optimum, which has a value for each variable.
    fn planted(&self, values: Vec<i64>) -> PyResult<Self> {
        let state = (values.len() == self.0.variables())
            .then(|| self.0.state_of(&values).ok())
            .flatten();
        let state = state.filter(|state| self.0.is_feasible(state));
        let refuse = || {
            InputError::new_err(
                "`planted` is no feasible state of the model; give a value for each variable",
            )
        };
        Ok(Self(self.0.clone().with_planted(state.ok_or_else(refuse)?)))
    }

    /// For pickling.
    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    #[staticmethod]
    fn from_bytes(bytes: &[u8]) -> PyResult<Self> {
        let refuse =
            || InputError::new_err("the pickled model is damaged, or from another release");
        spinsweep::Instance::from_bytes(bytes)
            .map(Self)
            .ok_or_else(refuse)
    }

    /// The variables' labels, as a JSON list.
    fn labels(&self) -> String {
        let labels = (0..self.0.variables()).map(|each| self.0.typed_label(each));
        serde_json::Value::from_iter(labels).to_string()
    }

    /// What the command `solve` prints as JSON. `solver` is the TOML of its table.
    fn solve(
        &self,
        py: Python<'_>,
        solver: Option<&str>,
        counts: (Option<u64>, u64, u64, usize),
        limit: Option<Limit>,
        follower: Py<PyAny>,
    ) -> PyResult<String> {
        let (trials, first_trial, seed, threads) = counts;
        let (threads, follower) = (NonZeroUsize::new(threads), Follower(follower));
        let options = SolveOptions {
            trials,
            first_trial,
            seed,
            threads,
        };
        call(py, || {
            let solver = solver.map(embedding::parse_solver).transpose()?;
            let limit = limit.map(Limit::read).transpose()?;
            let solved = embedding::solve(&self.0, solver.as_ref(), options, limit, &follower)?;
            if limit.is_some() {
                forget_interrupt();
            }
            Ok(solved)
        })
    }
}

/// The time as it is written for `--for`, the seconds of it that are gone, the target, and whether
/// the user gave `sweeps`.
#[derive(FromPyObject)]
struct Limit(String, f64, Option<f64>, bool);

impl Limit {
    fn read(self) -> spinsweep::Result<TimeLimit> {
        let (Self(time, gone, target, keeps_length), now) = (self, Instant::now());
        let started = Duration::try_from_secs_f64(gone)
            .ok()
            .and_then(|gone| now.checked_sub(gone));
        Ok(TimeLimit {
            started: started.unwrap_or(now),
            time: embedding::parse_time(&time)?,
            target,
            keeps_length,
        })
    }
}
