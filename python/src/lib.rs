//! `spinsweep._native`: the library, as the Python package in `python/spinsweep` calls it.
//!
//! Arguments arrive here already plain: paths, text and buffers. Every call that can take long
//! releases the interpreter. `_native.pyi` has the types.

mod error;
mod experiment;
mod instance;
mod logging;
mod observer;
mod reads;
mod results;
mod table;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use spinsweep_runners::Installation;

/// The interpreter, and the package's folder of workers.
#[derive(FromPyObject)]
struct Package(PathBuf, PathBuf);

impl From<Package> for Installation {
    fn from(Package(python, workers): Package) -> Self {
        // -P keeps a folder named `spinsweep` in the working folder from being taken for the package.
        let command = [python.into(), "-P".into(), "-m".into(), "spinsweep".into()];
        Self {
            workers,
            own_worker: None,
            command: Some(command.into()),
        }
    }
}

/// Runs the `spinsweep` command, and gives its exit code.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>, package: Package) -> u8 {
    py.detach(|| spinsweep::embedding::run_command(arguments, package.into()))
}

#[pymodule(name = "_native")]
mod native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        experiment::Experiment, instance::Instance, instance::is_matrix, instance::term_columns,
        reads::Reads, reads::solver_keys, results::Results, run_command, table::Table,
    };

    #[pymodule_init]
    fn start(module: &Bound<'_, PyModule>) -> PyResult<()> {
        let interpreter = module.py().import("sys")?.getattr("executable")?;
        // An embedded Python may not know its program.
        spinsweep_runners::run_inside_python(interpreter.extract().unwrap_or_default());
        spinsweep::embedding::call_generators_with(super::instance::generate);
        Ok(())
    }

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
