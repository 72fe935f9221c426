//! What a runner is given, and what it gives back.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use spinsweep_ising::formats::{self, ReadOptions};
use spinsweep_ising::memory::TooLarge;
use spinsweep_ising::{CoreBatch, Family, Identity, Instance, Solver, TimeSource};

use crate::Trials;

/// Some trials of one solver on one instance. Cutting a job into smaller ones changes no result.
#[derive(Clone, Debug)]
pub struct Job {
    /// The caller's own number for the job, which its events carry.
    pub tag: usize,
    pub instance: InstanceSource,
    pub solver: Solver,
    pub seed: u64,
    pub trials: Range<u64>,
}

impl Job {
    /// The job's identity in the store, which is the same however its trials are cut.
    pub(crate) fn id(&self) -> String {
        let hash = job_id(
            &self.instance.identity(),
            &self.solver.identity(),
            self.seed,
        );
        blake3::Hash::from_bytes(hash).to_hex()[..32].to_owned()
    }

    pub(crate) fn with_trials(&self, trials: Range<u64>) -> Self {
        Self {
            trials,
            ..self.clone()
        }
    }
}

/// Jobs are made as they are taken, so a runner holds only those in hand.
/// Those of one instance come together.
pub type Jobs = Box<dyn Iterator<Item = Job> + Send>;

/// The hash of a job, from the first 16 bytes of its instance's and its solver's identities.
pub fn job_id(instance: &[u8], solver: &[u8], seed: u64) -> Identity {
    let mut bytes = [0; 40];
    bytes[..16].copy_from_slice(&instance[..16]);
    bytes[16..32].copy_from_slice(&solver[..16]);
    bytes[32..].copy_from_slice(&seed.to_le_bytes());
    *blake3::hash(&bytes).as_bytes()
}

/// Where a job gets its instance.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum InstanceSource {
    Generated {
        family: Family,
        seed: u64,
        index: u64,
    },
    File {
        path: PathBuf,
        options: ReadOptions,
        /// Which of the file's instances, from 0.
        position: usize,
        /// What the instance was when the job was planned.
        identity: Identity,
    },
    /// An instance that the caller holds. Other machines are sent its numbers.
    #[serde(skip)]
    InMemory(Arc<Instance>),
    /// How a worker sees an instance in memory: as a file of [`Instance::to_bytes`].
    #[doc(hidden)]
    Copy { path: PathBuf, identity: Identity },
}

impl InstanceSource {
    pub fn identity(&self) -> Identity {
        match self {
            Self::Generated {
                family,
                seed,
                index,
            } => family.identity(*seed, *index),
            Self::File { identity, .. } | Self::Copy { identity, .. } => *identity,
            Self::InMemory(instance) => instance.identity(),
        }
    }

    /// The file that it is read from, if any.
    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::File { path, .. } | Self::Copy { path, .. } => Some(path),
            Self::Generated { .. } | Self::InMemory(_) => None,
        }
    }

    pub(crate) fn path_mut(&mut self) -> Option<&mut PathBuf> {
        match self {
            Self::File { path, .. } | Self::Copy { path, .. } => Some(path),
            Self::Generated { .. } | Self::InMemory(_) => None,
        }
    }

    /// Generates or reads the instance. The error is a message for the user.
    pub fn load(&self) -> Result<Instance, String> {
        match self {
            Self::Generated {
                family,
                seed,
                index,
            } => family
                .try_generate(*seed, *index)
                .map_err(|error| format!("{error}; {}", TooLarge::FIX)),
            Self::File {
                path,
                options,
                position,
                identity,
            } => {
                let name = path.display();
                let bytes = read_file(path)?;
                let instances =
                    formats::read(&bytes, options).map_err(|error| format!("{name}: {error}"))?;
                let instance = instances
                    .into_iter()
                    .nth(*position)
                    .filter(|found| found.identity() == *identity);
                instance.ok_or_else(|| format!("{name} has changed since the run began"))
            }
            Self::InMemory(instance) => Ok(Instance::clone(instance)),
            Self::Copy { path, identity } => Instance::from_bytes(&read_file(path)?)
                .filter(|found| found.identity() == *identity)
                .ok_or_else(|| {
                    format!("the copy of the instance in {} is damaged", path.display())
                }),
        }
    }
}

pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>, String> {
    std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))
}

/// News of a job. A long job reports its trials in several outcomes.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[expect(clippy::large_enum_variant, reason = "nearly all are finished trials")]
pub enum Event {
    Finished { tag: usize, outcome: Outcome },
    Failed { tag: usize, failure: Failure },
}

/// Some trials, and where and how they ran.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    #[serde(flatten)]
    pub trials: Trials,
    #[serde(flatten)]
    pub clock: Clock,
    pub host: String,
    /// The host's make and model of processor.
    pub processor: Option<String>,
    /// The instruction set of the kernel.
    pub isa: String,
}

/// What goes with the time of some trials.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Clock {
    pub timing: TimeSource,
    /// The FPGA core whose clocks were counted, in words.
    pub core: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub batch: Option<CoreBatch>,
    /// Making the solver ready for the instance, which is done once for any number of trials.
    pub load_seconds: Option<f64>,
    /// For a Python function or sampler, a [`Loaded`](crate::Loaded) as JSON.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub loaded: Option<String>,
}

/// Trials that did not run to an end.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Failure {
    pub trials: Range<u64>,
    pub message: String,
    /// What another program wrote to its standard error, if one ran.
    pub stderr: String,
    pub host: String,
}
