//! Small models written out in full, and ways to run solvers on them.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use serde_json::{Value, json};
use spinsweep_ising::formats::{self, Format, ReadOptions};
use spinsweep_ising::{Family, Instance, Isa, Solver, State, TrialSeed, TrialSeeds};

pub fn read_ising(bytes: &[u8]) -> Instance {
    let options = ReadOptions {
        format: Some(Format::parse("ising").unwrap()),
        ..ReadOptions::default()
    };
    formats::read(bytes, &options).unwrap().remove(0)
}

pub fn generate(family: &str, n: usize, index: u64) -> Instance {
    Family::parse(family, &json!({ "n": n }))
        .unwrap()
        .generate(1, index)
}

pub fn run_on(
    isa: Isa,
    instance: &Instance,
    kind: &str,
    settings: &Value,
    trials: u64,
) -> Vec<State> {
    let solver = crate::kinds().parse(kind, settings).unwrap();
    run_solver(isa, instance, &solver, trials)
}

pub fn seeds(instance: &Instance, solver: &Solver, trials: u64) -> Vec<TrialSeed> {
    let seeds = TrialSeeds::new(instance.identity(), solver, 1);
    (0..trials).map(|trial| seeds.trial(trial)).collect()
}

pub fn run_solver(isa: Isa, instance: &Instance, solver: &Solver, trials: u64) -> Vec<State> {
    let sampler = solver.prepare(instance, isa).unwrap();
    sampler.run(&seeds(instance, solver, trials)).unwrap()
}

pub fn energies(instance: &Instance, kind: &str, settings: &Value, trials: u64) -> Vec<f64> {
    let states = run_on(Isa::best(), instance, kind, settings, trials);
    states.iter().map(|state| instance.energy(state)).collect()
}

pub fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

/// The mean and its standard error.
pub fn mean_and_error(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let variance = values
        .iter()
        .map(|value| (value - mean).powi(2))
        .sum::<f64>()
        / (count - 1.0);
    (mean, (variance / count).sqrt())
}

/// Spin `i` of the state whose set bits are its up spins.
pub fn spin(state: usize, i: usize) -> f64 {
    if state >> i & 1 == 1 { 1.0 } else { -1.0 }
}

pub fn state_of(bits: usize, size: usize) -> State {
    State::from_ups((0..size).map(|i| spin(bits, i) > 0.0))
}

/// How the weights of a random model are drawn from a uniform number in ±1.
pub type Weights = fn(f64) -> f64;

pub const NONE: Weights = |_| 0.0;
pub const SIGNS: Weights = f64::signum;
pub const SMALL: Weights = |x| (3.4 * x).round();
pub const TEN_BITS: Weights = |x| (511.0 * x).round();
pub const MILLIONS: Weights = |x| (1e6 * x).round();
pub const TRILLIONS: Weights = |x| (1e12 * x).round();
pub const REALS: Weights = |x| x;

/// A model as the tests know it, without any of the crate's own forms.
pub struct Plain {
    pub fields: Vec<f64>,
    pub edges: Vec<(usize, usize, f64)>,
}

impl Plain {
    pub fn random(
        seed: u64,
        size: usize,
        density: f64,
        couplings: Weights,
        fields: Weights,
    ) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut uniform = move || (random.next_u64() >> 11) as f64 / (1u64 << 52) as f64 - 1.0;
        let mut edges = Vec::new();
        for (i, j) in (0..size).flat_map(|j| (0..j).map(move |i| (i, j))) {
            if uniform().abs() <= density {
                edges.push((i, j, couplings(uniform())));
            }
        }
        Self {
            fields: (0..size).map(|_| fields(uniform())).collect(),
            edges,
        }
    }

    pub fn size(&self) -> usize {
        self.fields.len()
    }

    pub fn instance(&self) -> Instance {
        let fields = self
            .fields
            .iter()
            .enumerate()
            .map(|(i, &field)| (i, i, field));
        let lines = fields
            .chain(self.edges.iter().copied())
            .map(|(i, j, w)| format!("{i} {j} {w}\n"));
        read_ising(format!("# layout: triples\n{}", lines.collect::<String>()).as_bytes())
    }

    /// `J s` for each neighbour of spin `i`, and its own field.
    pub fn votes(&self, state: usize, i: usize) -> Vec<f64> {
        let touching = self.edges.iter().filter(|&&(a, b, _)| a == i || b == i);
        touching
            .map(|&(a, b, w)| w * spin(state, a + b - i))
            .chain([self.fields[i]])
            .collect()
    }

    pub fn energy(&self, state: usize) -> f64 {
        let pairs = self
            .edges
            .iter()
            .map(|&(i, j, w)| w * spin(state, i) * spin(state, j));
        let fields = self
            .fields
            .iter()
            .enumerate()
            .map(|(i, h)| h * spin(state, i));
        -pairs.chain(fields).sum::<f64>()
    }
}

/// Every layout and width, at sizes on and off the block boundaries.
pub fn instances() -> Vec<Instance> {
    [
        (64, 1.0, SIGNS, NONE),
        (705, 1.0, SIGNS, NONE),
        (130, 0.3, SMALL, SMALL),
        (65, 1.0, TEN_BITS, TEN_BITS),
        (333, 1.0, TEN_BITS, NONE),
        (270, 1.0, MILLIONS, NONE),
        (150, 1.0, TRILLIONS, SMALL),
        (70, 1.0, REALS, REALS),
        (500, 0.01, SIGNS, NONE),
        (200, 0.03, TRILLIONS, TRILLIONS),
    ]
    .map(|(size, density, couplings, fields)| {
        Plain::random(7, size, density, couplings, fields).instance()
    })
    .into()
}

pub fn digest<'a>(states: impl IntoIterator<Item = &'a State>) -> String {
    let bytes: Vec<u8> = states.into_iter().flat_map(State::to_bits).collect();
    blake3::hash(&bytes).to_hex()[..12].to_owned()
}
