//! Content hashes, and the ChaCha streams that are derived from them.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use crate::Solver;

/// A BLAKE3 hash of everything that decides a result.
pub type Identity = [u8; 32];

/// Hashes `parts` so that neither another `purpose` nor other boundaries give the same value.
pub(crate) fn identity_of(purpose: &str, parts: &[&[u8]]) -> Identity {
    let mut hasher = blake3::Hasher::new();
    for part in [purpose.as_bytes()].iter().chain(parts) {
        hasher.update(&(part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    hasher.finalize().into()
}

/// The seeds of all the trials of one solver on one instance.
#[derive(Clone, Copy, Debug)]
pub struct TrialSeeds(Identity);

impl TrialSeeds {
    /// The seeds that follow from an instance, a solver and the user's seed.
    pub fn new(instance: Identity, solver: &Solver, seed: u64) -> Self {
        let parts: [&[u8]; 3] = [&instance, &solver.identity(), &seed.to_le_bytes()];
        Self(identity_of("spinsweep trials", &parts))
    }

    /// A hash of everything but the trial's number that decides these trials.
    pub fn identity(&self) -> Identity {
        self.0
    }

    /// The seed of the trial with this number.
    pub fn trial(&self, trial: u64) -> TrialSeed {
        TrialSeed { key: self.0, trial }
    }
}

/// The source of all the randomness in one trial: a ChaCha stream of its own.
#[derive(Clone, Copy, Debug)]
pub struct TrialSeed {
    key: Identity,
    trial: u64,
}

impl TrialSeed {
    pub(crate) fn stream(&self) -> ChaCha8Rng {
        let mut stream = ChaCha8Rng::from_seed(self.key);
        stream.set_stream(self.trial);
        stream
    }

    /// The start of the stream, for a solver that takes one number as its seed.
    pub fn to_u64(&self) -> u64 {
        self.stream().next_u64()
    }

    /// The start of the stream, for an FPGA core.
    pub fn to_words(&self) -> [u32; 4] {
        let mut stream = self.stream();
        [(); 4].map(|()| stream.next_u32())
    }
}

/// Draws for instance generators. They are written out here, on raw ChaCha
/// output, so that no library upgrade can change an instance.
pub(crate) struct Draws {
    stream: ChaCha8Rng,
    spare_normal: Option<f64>,
}

impl Draws {
    pub fn new(key: Identity) -> Self {
        Self {
            stream: ChaCha8Rng::from_seed(key),
            spare_normal: None,
        }
    }

    /// +1 or -1.
    pub fn sign(&mut self) -> i8 {
        (self.stream.next_u32() & 2) as i8 - 1
    }

    /// Uniform on [-1, 1).
    pub fn symmetric(&mut self) -> f64 {
        (self.stream.next_u64() >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    }

    /// Uniform on `0..bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        let mask = bound.next_power_of_two() as u64 - 1;
        loop {
            let draw = (self.stream.next_u64() & mask) as usize;
            if draw < bound {
                return draw;
            }
        }
    }

    /// Standard normal, by Marsaglia's polar method.
    pub fn normal(&mut self) -> f64 {
        if let Some(normal) = self.spare_normal.take() {
            return normal;
        }
        loop {
            let (x, y) = (self.symmetric(), self.symmetric());
            let radius_squared = x * x + y * y;
            if radius_squared > 0.0 && radius_squared < 1.0 {
                let stretch = (-2.0 * libm::log(radius_squared) / radius_squared).sqrt();
                self.spare_normal = Some(y * stretch);
                return x * stretch;
            }
        }
    }
}
