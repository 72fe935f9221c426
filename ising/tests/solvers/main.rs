//! The solvers and families, checked from outside against exact and published values.

mod batches;
mod chains;
mod distributions;
mod equilibrium;
mod families;
mod ground_states;
mod native;
mod own_solver;
mod pilots;
mod problems;
mod revisions;
mod settings;
mod stated;
mod streams;
mod support;
mod traces;

fn kinds() -> spinsweep_ising::Kinds {
    spinsweep_ising::Kinds::built_in()
}
