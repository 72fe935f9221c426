//! Reproducible benchmarks of Ising solvers.
//!
//! An [`Experiment`] is one or more TOML specs, with a folder for their results. Running it does
//! the trials that the folder's store lacks, writes the reports, and gives [`Results`], whose parts
//! are [`Table`]s.
//!
//! ```
//! use spinsweep::Experiment;
//!
//! let spec = r#"
//!     trials = 20
//!     problem = [{ family = "sk-bimodal", n = [16, 24], instances = 3 }]
//!     solver = [{ kind = ["sa", "emvl"], sweeps = [10, 100] }]
//!     analysis = [{ name = "stt", kind = "steps-to-target" }]
//! "#;
//! # let folder = tempfile::tempdir().unwrap();
//! let results = Experiment::parse("race", spec)?.out(&folder).run(&())?;
//! assert_eq!(results.trials()?.len(), 2 * 3 * 4 * 20);
//! println!("{}", results.table("stt")?);
//! # Ok::<(), spinsweep::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Follow a run, or stop it | An [`Observer`] |
//! | Add a solver of your own | [`Algorithm`], [`Kinds::register`] and [`Experiment::kinds`] |
//! | Have the whole `spinsweep` command with that solver | [`main_with`] |
//! | Run on instances that you build in memory | [`Instance`] and [`Experiment::problem`] |
//! | State constraints, integers or long terms | [`Problem`] |
//!
//! The library prints nothing, and experiments can run one after another or side by side. They share
//! only a little state: cached hashes of programs' files, the host's name, the Python interpreter
//! that spinsweep runs inside, and limits on how many SSH logins and Verilator builds run at once.
//! Each thread also keeps its Python solvers running between jobs.
//!
//! Warnings are [`tracing`](https://docs.rs/tracing) events, which a program shows by installing a
//! subscriber; those that bear on the results are also in [`Results::notices`].

#![warn(missing_docs)]

mod analyse;
mod attachment;
mod census;
mod cli;
#[doc(hidden)]
pub mod embedding;
mod error;
mod event;
mod execute;
mod experiment;
mod export;
mod forecast;
mod id;
mod instance_file;
mod limits;
mod location;
mod named_runner;
mod plan;
mod report_names;
mod resolve;
mod results;
mod reuse;
mod schema;
mod session;
mod sheet;
mod spec;
mod status;
mod store;
mod words;

use std::process::ExitCode;

pub use error::{Error, ErrorKind, Result};
pub use event::{Event, Observer, Progress};
pub use experiment::Experiment;
pub use forecast::Forecast;
pub use results::Results;
pub use spinsweep_analysis::{ArrowArrayStream, Column, Table, TableError};
pub use spinsweep_ising::{
    Algorithm, Instance, IsingForm, Kinds, Problem, Sense, SettingError, SolveError, State,
    TrialRng, Variable,
};
pub use spinsweep_runners::standard_kinds;

/// Runs the `spinsweep` command with this process's arguments.
///
/// The code is 0 when done, 1 if some work failed, 2 for bad input and 130 after an interrupt.
pub fn main() -> ExitCode {
    main_with(standard_kinds())
}

/// Runs the `spinsweep` command with these kinds of solver, in specs and in the schema.
///
/// The program is then also its own worker: SSH and Slurm runners send a copy of it to their hosts.
/// So call this first in `main`, and register the same kinds every time.
pub fn main_with(kinds: Kinds) -> ExitCode {
    cli::main(kinds)
}
