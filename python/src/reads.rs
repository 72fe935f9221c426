//! Trials for the dimod samplers: on the calling thread, with every state kept.

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use spinsweep::{Kinds, standard_kinds};
use spinsweep_ising::{Isa, Sampler, TrialSeeds};

use crate::error::{InputError, RunError, exception};
use crate::instance::Instance;

/// Made once, since that takes longer than a small read.
static KINDS: std::sync::LazyLock<Kinds> = std::sync::LazyLock::new(standard_kinds);

/// The settings of a kind of solver.
#[pyfunction]
pub(crate) fn solver_keys(kind: &str) -> PyResult<Vec<&'static str>> {
    KINDS.keys(kind).map_err(exception)
}

/// A solver made ready for one instance.
#[pyclass(frozen, module = "spinsweep._native")]
pub(crate) struct Reads {
    instance: spinsweep::Instance,
    sampler: Box<dyn Sampler>,
    seeds: TrialSeeds,
    /// Reads run fastest in multiples of this many.
    #[pyo3(get)]
    batch_width: usize,
    /// The settings that were left to the instance, with their values.
    #[pyo3(get)]
    chosen: Vec<(&'static str, f64)>,
}

#[pymethods]
impl Reads {
    /// `settings` is a JSON object.
    #[new]
    fn new(
        py: Python<'_>,
        instance: Instance,
        kind: &str,
        settings: &str,
        seed: u64,
    ) -> PyResult<Self> {
        let Instance(instance) = instance;
        py.detach(|| {
            let settings = serde_json::from_str(settings)
                .map_err(|error| InputError::new_err(format!("a setting is not valid: {error}")))?;
            let refuse = |error: spinsweep::SettingError| InputError::new_err(error.to_string());
            let solver = KINDS.parse(kind, &settings).map_err(refuse)?;
            let solver = solver.latest_for(&instance.outline());
            solver.check_problem(&instance.outline()).map_err(refuse)?;
            let sampler = (solver.prepare(&instance, Isa::best()))
                .map_err(|error| RunError::new_err(error.message))?;
            Ok(Self {
                seeds: TrialSeeds::new(instance.identity(), &solver, seed),
                batch_width: sampler.batch_width(),
                chosen: solver.chosen_for(&instance),
                sampler,
                instance,
            })
        })
    }

    /// The states of `count` reads from number `first` on, one after another with a byte for each
    /// variable, and their objectives.
    fn run<'py>(
        &self,
        py: Python<'py>,
        first: u64,
        count: u64,
    ) -> PyResult<(Bound<'py, PyBytes>, Vec<f64>)> {
        let (values, objectives) = py.detach(|| {
            let seeds = Vec::from_iter((first..first + count).map(|read| self.seeds.trial(read)));
            let states =
                (self.sampler.run(&seeds)).map_err(|error| RunError::new_err(error.message))?;
            let lowest = if self.instance.has_bits() { 0 } else { -1 };
            let spins = states.iter().flat_map(|state| state.spins());
            let objectives = states.iter().map(|state| self.instance.objective(state));
            PyResult::Ok((
                Vec::from_iter(spins.map(|&spin| spin.max(lowest) as u8)),
                objectives.collect(),
            ))
        })?;
        Ok((PyBytes::new(py, &values), objectives))
    }
}
