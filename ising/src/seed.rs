//! Content hashes, and the ChaCha streams that are derived from them.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use crate::state::State;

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

/// The source of all the randomness in one trial: a ChaCha stream of its own.
#[derive(Clone, Copy, Debug)]
pub struct TrialSeed {
    key: Identity,
    trial: u64,
}

impl TrialSeed {
    pub(crate) fn new(key: Identity, trial: u64) -> Self {
        Self { key, trial }
    }

    /// The trial's number within its job.
    pub fn trial(&self) -> u64 {
        self.trial
    }

    /// That of another trial of the same job.
    pub fn of_trial(&self, trial: u64) -> Self {
        Self::new(self.key, trial)
    }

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

/// The random numbers of one trial. They follow from the instance, the solver, the spec's seed and
/// the trial's number, and are the same on every machine and in every release.
pub struct TrialRng {
    seed: TrialSeed,
    draws: Draws,
}

impl TrialRng {
    pub(crate) fn new(seed: TrialSeed) -> Self {
        let draws = Draws {
            stream: seed.stream(),
            spare_normal: None,
        };
        Self { seed, draws }
    }

    pub(crate) fn seed(&self) -> TrialSeed {
        self.seed
    }

    /// 64 random bits, which can also seed a generator of your own.
    #[inline]
    pub fn next_u64(&mut self) -> u64 {
        self.draws.stream.next_u64()
    }

    /// A number that is uniform from 0 up to, but not including, 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        (self.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A whole number that is uniform on `0..bound`.
    ///
    /// # Panics
    /// If `bound` is 0.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        assert!(bound > 0, "there is no number below 0 to draw");
        self.draws.below(bound)
    }

    /// A normal variable of mean 0 and variance 1.
    pub fn normal(&mut self) -> f64 {
        self.draws.normal()
    }

    /// A state of so many spins, each +1 or -1 with equal chance.
    pub fn state(&mut self, spins: usize) -> State {
        State::from_ups((0..spins).map(|_| self.draws.sign() > 0))
    }
}

/// Distributions written out on raw ChaCha output, so that no library upgrade can change an
/// instance or a trial.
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
        let mask = u64::MAX.unbounded_shr((bound as u64 - 1).leading_zeros());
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
