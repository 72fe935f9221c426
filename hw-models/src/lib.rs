//! What the FPGA cores in `rtl/` compute, to the bit and to the clock, and how a host talks to them.
//!
//! A [`Program`] is a [`Problem`] and a schedule for one [`Core`]. Its result depends on the seed
//! alone. The [`Design`] that a core was built with decides only what fits and how long it takes.
//! [`register`] adds the solver kinds `emvl-hw` and `sa-hw`, which turn an instance into a program.
//!
//! This crate is a part of `spinsweep` and has no stable interface of its own.

mod bus;
mod design;
mod emvl;
mod kinds;
mod problem;
mod program;
mod random;
pub mod registers;
mod sa;

pub use design::Design;
pub use kinds::{has_core, program_for, register};
pub use problem::Problem;
pub use program::{Core, Program, Seed, Step};
pub use sa::temperature_word;

/// The most spins that a core can be built for.
pub const MAX_SPINS: usize = 16_384;
/// E-MVL's trials share their order of visits in groups of this many, so no core runs more at once.
pub const ORDER_GROUP: usize = 512;
/// The most steps that a schedule may have.
pub const MAX_STEPS: usize = 1024;
