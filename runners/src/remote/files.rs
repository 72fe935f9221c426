//! Instance files on their way to other machines, where they are kept under their content's hash.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use spinsweep_ising::Identity;

use super::protocol::{FILES, SentJob};
use crate::job::{InstanceSource, Job, read_file};

pub(crate) fn name_of(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_hex()[..32].to_owned()
}

/// The name that each file or instance in memory has on other machines, once it has been read.
#[derive(Default)]
pub(crate) struct Files(HashMap<Origin, String>);

#[derive(PartialEq, Eq, Hash)]
enum Origin {
    File(PathBuf),
    Memory(Identity),
}

/// A file to send: its path there, and its bytes.
type Upload = (String, Vec<u8>);

impl Files {
    /// `job` as a worker must see it, and the file to send first. `held` has the names of the
    /// files that the worker has, and gains that of the new one.
    pub fn for_worker(
        &mut self,
        job: &Job,
        held: &mut HashSet<String>,
    ) -> Result<(SentJob, Option<Upload>), String> {
        let mut sent = SentJob::from(job);
        let (name, bytes) = match &job.instance {
            InstanceSource::Generated { .. } => return Ok((sent, None)),
            InstanceSource::File { path, .. } | InstanceSource::Copy { path, .. } => {
                self.name(Origin::File(path.clone()), held, || read_file(path))?
            }
            InstanceSource::InMemory(instance) => {
                let (path, identity) = (PathBuf::new(), instance.identity());
                sent.instance = InstanceSource::Copy { path, identity };
                self.name(Origin::Memory(identity), held, || Ok(instance.to_bytes()))?
            }
        };
        let there = format!("{FILES}/{name}");
        if let Some(path) = sent.instance.path_mut() {
            *path = PathBuf::from(&there);
        }
        Ok((sent, bytes.map(|bytes| (there, bytes))))
    }

    /// The content's name, and its bytes unless they are `held`.
    fn name(
        &mut self,
        origin: Origin,
        held: &mut HashSet<String>,
        read: impl FnOnce() -> Result<Vec<u8>, String>,
    ) -> Result<(String, Option<Vec<u8>>), String> {
        if let Some(name) = self.0.get(&origin).filter(|name| held.contains(*name)) {
            return Ok((name.clone(), None));
        }
        let bytes = read()?;
        let name = name_of(&bytes);
        self.0.insert(origin, name.clone());
        Ok((name.clone(), held.insert(name).then_some(bytes)))
    }
}
