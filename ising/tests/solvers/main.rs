//! The solvers and families, checked from outside against exact and published values.

mod chains;
mod distributions;
mod equilibrium;
mod families;
mod ground_states;
mod hardware;
mod settings;
mod streams;
mod support;
mod traces;
