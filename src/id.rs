//! Content-derived identities, as the store keeps them.

use std::fmt;

use serde::{Deserialize, Serialize};
use spinsweep_ising::Solver;

/// The first 128 bits of a BLAKE3 hash, written as 32 hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Id([u8; 16]);

impl Id {
    pub fn from_hash(hash: &[u8; 32]) -> Self {
        Self(std::array::from_fn(|index| hash[index]))
    }

    pub fn of_solver(solver: &Solver) -> Self {
        Self::from_hash(&solver.identity())
    }

    /// A job is the trials of one solver setting on one instance under one seed, however many.
    pub fn of_job(instance: Self, solver: Self, seed: u64) -> Self {
        Self::from_hash(&spinsweep_runners::job_id(&instance.0, &solver.0, seed))
    }

    pub fn parse(text: &str) -> Option<Self> {
        let value = u128::from_str_radix(text, 16)
            .ok()
            .filter(|_| text.len() == 32)?;
        Some(Self(value.to_be_bytes()))
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", u128::from_be_bytes(self.0))
    }
}

impl From<Id> for String {
    fn from(id: Id) -> Self {
        id.to_string()
    }
}

impl TryFrom<String> for Id {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Self::parse(&text).ok_or("an identity is 32 hexadecimal digits")
    }
}
