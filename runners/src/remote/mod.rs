//! What the ssh and Slurm runners share: reaching a worker, talking to it and checking its results.

mod binary;
mod bundle;
mod files;
mod link;
pub(crate) mod protocol;
mod site;
mod vet;
pub(crate) mod wire;

pub use binary::WorkerSetup;
pub(crate) use files::{Files, name_of};
pub(crate) use link::{Link, Lost, Outbox};
pub(crate) use site::Site;
pub(crate) use vet::Vet;
