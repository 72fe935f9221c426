//! Families whose instances a Python function makes. The Python package calls it, in this process.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use serde_json::Value;
use spinsweep_ising::Instance;

use crate::error::{Error, Result};
use crate::location::Location;
use crate::spec::Node;

/// Takes the function as `FILE.py:NAME`, its keywords as JSON, and a seed for each instance.
pub type CallGenerator = fn(&str, &str, Vec<u32>) -> Result<Vec<Instance>, String>;

pub(crate) static CALL_GENERATOR: OnceLock<CallGenerator> = OnceLock::new();

/// A function with its parameters.
pub(super) struct Generator {
    /// What the family is called.
    pub name: String,
    function: String,
    parameters: Value,
    at: Location,
    /// By the seed that they were made from.
    made: Mutex<HashMap<u32, Arc<Instance>>>,
}

impl Generator {
    /// `None` unless `family` names a function in a file.
    pub fn named(family: &Node, parameters: Value) -> Option<Self> {
        let (file, name) = family
            .text()
            .ok()?
            .rsplit_once(':')
            .filter(|(file, _)| file.ends_with(".py"))?;
        Some(Self {
            name: name.into(),
            function: format!("{}:{name}", family.at.resolve(file).display()),
            parameters,
            at: family.at.clone(),
            made: Mutex::default(),
        })
    }

    /// The first `count` instances under a spec's `seed`.
    pub fn instances(&self, seed: u64, count: usize) -> Result<Vec<Arc<Instance>>> {
        let Some(call) = CALL_GENERATOR.get() else {
            return Err(Error::at(&self.at, "only the Python package can call a generator")
                .fix("use the `spinsweep` command that pip installs, or write the instances to files"));
        };
        let seed_of = |index| {
            let hash = blake3::hash(format!("{seed} {index} {}", self.parameters).as_bytes());
            hash.as_bytes()
                .first_chunk()
                .map_or(0, |&start| u32::from_le_bytes(start) >> 1)
        };
        let (seeds, mut made) = (
            Vec::from_iter((0..count).map(seed_of)),
            self.made.lock().unwrap_or_else(PoisonError::into_inner),
        );
        let missing = Vec::from_iter(
            seeds
                .iter()
                .copied()
                .filter(|seed| !made.contains_key(seed)),
        );
        if let Some(&first) = missing.first() {
            // The first is made twice, to see that it repeats.
            let instances = call(
                &self.function,
                &self.parameters.to_string(),
                [&missing[..], &[first]].concat(),
            );
            let instances = instances.map_err(|cause| {
                Error::at(
                    &self.at,
                    format!("the generator `{}` failed: {cause}", self.name),
                )
                .fix("it gets the problem's other keys as keywords, and returns a model")
            })?;
            if instances.first().map(Instance::identity) != instances.last().map(Instance::identity)
            {
                return Err(Error::at(&self.at, format!("the generator `{}` gave two instances for one seed", self.name))
                    .fix("give it an argument `rng` or `seed`, and take all its random numbers from that"));
            }
            made.extend(missing.into_iter().zip(instances.into_iter().map(Arc::new)));
        }
        Ok(seeds.iter().map(|seed| Arc::clone(&made[seed])).collect())
    }
}
