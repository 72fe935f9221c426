//! A solver of your own, raced against simulated annealing: `cargo run --example own_solver`.

use spinsweep::{Algorithm, Experiment, Instance, SolveError, State, TrialRng};

/// Threshold accepting: a spin flips if that costs less than a limit, which falls to zero.
#[derive(Clone, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
struct Threshold {
    /// How many times to visit every spin.
    sweeps: u64,
    /// The limit in the first sweep.
    limit: f64,
}

impl Algorithm for Threshold {
    const REVISION: u32 = 1;

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        let (ising, mut state) = (instance.ising(), rng.state(instance.spins()));
        for sweeps_left in (0..self.sweeps).rev() {
            let limit = self.limit * sweeps_left as f64 / self.sweeps as f64;
            for spin in 0..instance.spins() {
                if ising.flip_cost(&state, spin) < limit * rng.uniform() {
                    state.flip(spin);
                }
            }
        }
        Ok(state)
    }
}

const SPEC: &str = r#"
    trials = 50
    problem = [{ family = "sk-bimodal", n = [32, 64], instances = 5 }]
    solver = [
        { kind = "threshold", sweeps = [10, 50], limit = [10, 20] },
        { kind = "sa", sweeps = [10, 50] },
    ]
    analysis = [{ name = "stt", kind = "steps-to-target", target = 0.99 }]
"#;

fn main() -> spinsweep::Result<()> {
    let mut kinds = spinsweep::standard_kinds();
    kinds.register::<Threshold>("threshold")?;
    let experiment = Experiment::parse("threshold", SPEC)?.kinds(kinds);
    let results = experiment.run(&())?;
    println!("{}", results.table("stt")?);
    Ok(())
}
