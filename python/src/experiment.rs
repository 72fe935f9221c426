//! Specs with their options, and what can be done with them.

use std::path::PathBuf;

use pyo3::prelude::*;
use spinsweep::embedding;

use crate::Package;
use crate::error::RunError;
use crate::instance::Instance;
use crate::observer::{Follower, call};
use crate::results::Results;

/// The attributes of a `spinsweep._experiments.Request`.
#[derive(FromPyObject)]
struct Request {
    paths: Vec<PathBuf>,
    /// The name and the TOML of a spec that is in no file.
    text: Option<(String, String)>,
    out: PathBuf,
    profile: Option<String>,
    assignments: Vec<String>,
    depth: Option<u32>,
    figures: Vec<String>,
    problems: Vec<(String, Vec<(String, Instance)>)>,
    runner: Option<String>,
    runners: Option<PathBuf>,
    threads: usize,
    time: Option<String>,
}

impl Request {
    fn load(self) -> spinsweep::Result<spinsweep::Experiment> {
        let mut experiment = match &self.text {
            Some((name, text)) => spinsweep::Experiment::parse(name, text)?,
            None => spinsweep::Experiment::load_all(&self.paths)?,
        };
        experiment = experiment
            .out(self.out)
            .threads(self.threads)
            .figures(self.figures);
        if let Some(profile) = self.profile {
            experiment = experiment.profile(profile);
        }
        for assignment in self.assignments {
            experiment = experiment.set(assignment);
        }
        if let Some(depth) = self.depth {
            experiment = experiment.depth(depth);
        }
        for (label, instances) in self.problems {
            let instances = instances.into_iter().map(|(name, one)| (name, one.0));
            experiment = experiment.problem(label, instances);
        }
        if let Some(runner) = self.runner {
            experiment = experiment.runner(runner);
        }
        if let Some(file) = self.runners {
            experiment = experiment.runners_file(file);
        }
        match self.time {
            Some(time) => embedding::limited(experiment, &time),
            None => Ok(experiment),
        }
    }
}

#[pyclass(frozen, module = "spinsweep._native")]
pub(crate) struct Experiment(spinsweep::Experiment);

#[pymethods]
impl Experiment {
    #[new]
    fn new(py: Python<'_>, request: Request, package: Package) -> PyResult<Self> {
        let experiment = call(py, || request.load())?;
        Ok(Self(embedding::installed(experiment, package.into())))
    }

    fn run(&self, py: Python<'_>, follower: Py<PyAny>) -> PyResult<Results> {
        let follower = Follower(follower);
        call(py, || self.0.run(&follower)).map(Results::from)
    }

    fn results(&self, py: Python<'_>) -> PyResult<Results> {
        call(py, || self.0.results()).map(Results::from)
    }

    /// What the command `plan` prints as JSON.
    fn plan(&self, py: Python<'_>) -> PyResult<String> {
        let forecast = call(py, || self.0.plan())?;
        serde_json::to_string(&forecast).map_err(|error| RunError::new_err(error.to_string()))
    }
}
