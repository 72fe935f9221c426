//! Ising models, instance families, file formats and solvers.
//!
//! An [`Instance`] is a problem in the user's own terms. A [`Solver`] is a kind
//! with its settings; preparing it for an instance gives a [`Sampler`], which
//! turns each [`TrialSeed`] into a final [`State`].
//!
//! This crate is a part of `spinsweep` and has no stable interface of its own.

mod configuration;
mod family;
pub mod formats;
mod instance;
mod kernel;
mod model;
pub mod names;
mod pairs;
mod restate;
mod schedule;
mod seed;
pub mod setting;
mod solvers;
mod state;
pub mod text;
mod timer;

pub use configuration::Configuration;
pub use family::Family;
pub use instance::{Instance, Sense, Summary};
pub use kernel::Isa;
pub use seed::{Identity, TrialSeed, TrialSeeds};
pub use setting::{SettingError, SettingValue, Settings};
pub use solvers::{Sampler, SolveError, Solver, TraceSchedule, Trials};
pub use state::State;
pub use timer::{TimeSource, Timer};

/// The most spins that an instance may have.
pub const MAX_SPINS: usize = 100_000_000;
/// The most couplings that an instance may have.
pub const MAX_COUPLINGS: usize = 2_000_000_000;
/// The most sweeps that a trial may have.
pub const MAX_SWEEPS: u64 = 1_000_000_000;
