//! Ising models, instance families, file formats and solvers.
//!
//! An [`Instance`] is a problem in the user's own terms. A [`Solver`] is a kind
//! with its settings; preparing it for an instance gives a [`Sampler`], which
//! turns each [`TrialSeed`] into a final [`State`].
//!
//! This crate is a part of `spinsweep` and has no stable interface of its own.

mod family;
pub mod formats;
mod instance;
mod kernel;
mod model;
mod pairs;
mod restate;
mod schedule;
mod seed;
mod setting;
mod solvers;
mod state;
pub mod text;

pub use family::Family;
pub use instance::{Instance, Sense, Summary};
pub use kernel::Isa;
pub use seed::{Identity, TrialSeed, TrialSeeds};
pub use setting::SettingError;
pub use solvers::{Course, Sampler, SolveError, Solver, Trials};
pub use state::State;

/// The most spins that an instance may have.
pub const MAX_SPINS: usize = 100_000_000;
/// The most couplings that an instance may have.
pub const MAX_COUPLINGS: usize = 2_000_000_000;
/// The most sweeps that a trial may have.
pub const MAX_SWEEPS: u64 = 1_000_000_000;
