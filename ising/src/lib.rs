//! Ising models, instance families, file formats and solvers.
//!
//! An [`Instance`] is a problem in the user's own terms. A kind of solver is a settings type that
//! implements [`Algorithm`], and [`Kinds`] holds the kinds by name. A [`Solver`] is a kind with its
//! settings. Preparing it for an instance gives a [`Sampler`], which turns each [`TrialSeed`] into
//! a final [`State`].
//!
//! ```
//! use spinsweep_ising::{Instance, Isa, Kinds, TrialSeeds};
//!
//! let triangle = Instance::from_max_cut(3, [(0, 1, 1.0), (1, 2, 1.0), (0, 2, 1.0)])?;
//! let solver = Kinds::built_in().parse("sa", &serde_json::json!({ "sweeps": 100 }))?;
//! let seed = TrialSeeds::new(triangle.identity(), &solver, 1).trial(0);
//! let states = solver.prepare(&triangle, Isa::best())?.run(&[seed])?;
//! assert_eq!(triangle.objective(&states[0]), 2.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! This crate is a part of `spinsweep` and has no stable interface of its own.

mod algorithm;
mod configuration;
mod family;
pub mod formats;
mod formulation;
mod instance;
mod kernel;
mod keys;
mod kinds;
pub mod memory;
mod model;
pub mod names;
mod outline;
mod pairs;
mod problem;
mod quadratic;
mod recorded;
mod restate;
mod sampler;
mod schedule;
mod seed;
pub mod setting;
mod solver;
mod solvers;
mod state;
mod structure;
mod terms;
pub mod text;
mod timer;

pub use algorithm::Algorithm;
pub use configuration::Configuration;
pub use family::Family;
pub use formulation::Formulation;
pub use instance::{Instance, IsingForm, Summary};
pub use kernel::Isa;
pub use kinds::Kinds;
pub use outline::Outline;
pub use problem::{Problem, Variable};
pub use recorded::Recorded;
pub use sampler::{Course, Sampler, Samples, SolveError, Told};
pub use schedule::{Scheduled, TraceSchedule};
pub use seed::{Identity, TrialRng, TrialSeed};
pub use setting::{SettingError, SettingValue, Settings};
pub use solver::{Solver, TrialSeeds};
pub use state::State;
pub use terms::Sense;
pub use timer::{CoreBatch, TimeSource, Timer};

/// What the kinds and runners in our other crates are built from.
#[doc(hidden)]
pub mod parts {
    pub use crate::algorithm::solve_by_sampler;
    pub use crate::keys::Keys;
    pub use crate::schedule::{Ramp, Schedule, Shape};
    pub use crate::solvers::common::{DEFAULT_SWEEPS, Unit, check_sweeps, resolve_sweeps};
    pub use crate::solvers::emvl::{DEFAULT_SPARSITY, drawn_count, resolve_sparsity};
    pub use crate::solvers::sa::{default_cooling, resolve_cooling};
}

/// Whether the kernels were compiled with `opt-level` 2 or 3. Without that they are tens of times
/// slower, and a crate that depends on this one does not inherit our Cargo profiles.
pub const KERNELS_ARE_OPTIMISED: bool = cfg!(optimised);

/// The most spins that an instance may have.
pub const MAX_SPINS: usize = 100_000_000;
/// The most couplings that an instance may have.
pub const MAX_COUPLINGS: usize = 2_000_000_000;
/// The most sweeps that a trial may have.
pub const MAX_SWEEPS: u64 = 1_000_000_000;
