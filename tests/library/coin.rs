//! A solver whose true work is known: it tosses a coin for the ground state.

use spinsweep::{Algorithm, Instance, SolveError, State, TrialRng};

/// Trials of this length need the least work.
pub const BEST_SWEEPS: u64 = 100;

#[derive(Clone, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
pub struct Coin {
    sweeps: u64,
    /// The steps to solution for each spin, at the best length, on the median instance.
    work: f64,
    /// Trials ten times as long or as short need this many times the work.
    waste: f64,
    /// The standard deviation of the instances' log work.
    spread: f64,
    /// Coins of one repeat find the same instances hard.
    repeat: u64,
    /// Changes the trials, and nothing else.
    stream: u64,
    #[serde(skip)]
    #[schemars(skip)]
    toss: Option<(f64, [State; 2])>,
}

impl Coin {
    /// A standard normal number that follows from the instance and the repeat.
    fn hardness(&self, instance: &Instance) -> f64 {
        let couplings = Vec::from_iter(instance.ising().couplings());
        let hash = blake3::hash(format!("{} {couplings:?}", self.repeat).as_bytes());
        let [a, b] = [0, 4].map(|at| {
            let bytes = hash.as_bytes()[at..at + 4].try_into().unwrap();
            (f64::from(u32::from_le_bytes(bytes)) + 0.5) / 2f64.powi(32)
        });
        (-2.0 * a.ln()).sqrt() * (std::f64::consts::TAU * b).cos()
    }
}

impl Algorithm for Coin {
    const REVISION: u32 = 1;

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn prepare(&mut self, instance: &Instance) -> Result<(), SolveError> {
        let (spins, sweeps) = (instance.spins(), self.sweeps as f64);
        let state = |bits: u32| State::from_ups((0..spins).map(|spin| bits >> spin & 1 == 1));
        let mut states = Vec::from_iter((0..1 << spins).map(state));
        states.sort_by(|a, b| instance.energy(a).total_cmp(&instance.energy(b)));
        let waste = self.waste.powf((sweeps / BEST_SWEEPS as f64).log10().abs());
        let work = self.work * spins as f64 * waste * (self.spread * self.hardness(instance)).exp();
        let ends = [states[0].clone(), states[states.len() - 1].clone()];
        self.toss = Some((1.0 - 0.01f64.powf(sweeps / work), ends));
        Ok(())
    }

    fn solve(&self, _: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        let (chance, [hit, miss]) = self.toss.as_ref().unwrap();
        Ok(if rng.uniform() < *chance { hit } else { miss }.clone())
    }
}
