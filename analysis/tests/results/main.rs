//! The crate as its caller sees it, on synthetic trials with known answers.

mod claims;
mod contests;
mod equilibrium;
mod metrics;
mod rounds;
mod settings;
mod synthetic;
mod tables;
mod tuning;
