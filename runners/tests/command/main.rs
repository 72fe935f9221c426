//! Tests of solvers that are other programs.
#![cfg(unix)]

mod peers;
mod protocol;

use serde_json::{Value, json};
use spinsweep_ising::{Family, Instance, Isa, SolveError, Solver, TrialSeed, TrialSeeds};
use spinsweep_runners::standard_kinds;

fn glass(spins: usize) -> Instance {
    Family::parse("sk-bimodal", &json!({ "n": spins }))
        .unwrap()
        .generate(1, 0)
}

fn seeds(instance: &Instance, solver: &Solver, count: u64) -> Vec<TrialSeed> {
    let seeds = TrialSeeds::new(instance.identity(), solver, 1);
    (0..count).map(|trial| seeds.trial(trial)).collect()
}

fn energies(
    instance: &Instance,
    kind: &str,
    settings: Value,
    count: u64,
) -> Result<Vec<f64>, SolveError> {
    let solver = standard_kinds().parse(kind, &settings).unwrap();
    let states = solver
        .prepare(instance, Isa::from_env().unwrap())?
        .run(&seeds(instance, &solver, count))?;
    Ok(states.iter().map(|state| instance.energy(state)).collect())
}
