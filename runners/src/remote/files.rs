//! Instances and programs on their way to other machines, where they are kept under their content's hash.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use spinsweep_ising::Identity;

use super::bundle;
use super::protocol::{FILES, SentJob};
use crate::command;
use crate::job::{InstanceSource, Job, read_file};

pub(crate) fn name_of(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_hex()[..32].to_owned()
}

/// The name that each file, instance in memory or program has on other machines, once it has been read.
#[derive(Default)]
pub(crate) struct Files(HashMap<Origin, String>);

#[derive(PartialEq, Eq, Hash)]
enum Origin {
    File(PathBuf),
    Memory(Identity),
    /// A solver's identity, and its folder.
    Program(Identity, PathBuf),
}

/// A file to send: its path there, and its bytes.
type Upload = (String, Vec<u8>);

impl Files {
    /// `job` as a worker must see it, and the files to send first. `held` has the names of the
    /// files that the worker has, and gains those of the new ones.
    pub fn for_worker(
        &mut self,
        job: &Job,
        held: &mut HashSet<String>,
    ) -> Result<(SentJob, Vec<Upload>), String> {
        let (mut sent, mut named) = (SentJob::from(job), Vec::new());
        if let Some((files, settings)) = command::for_worker(&job.solver) {
            let origin = Origin::Program(job.solver.identity(), files.folder.clone());
            let (name, bytes) = self.name(origin, held, || bundle::pack(files))?;
            (sent.program, sent.settings) = (Some(format!("{FILES}/{name}").into()), settings);
            named.push((name, bytes));
        }
        let instance = match &job.instance {
            InstanceSource::Generated { .. } => None,
            InstanceSource::File { path, .. } | InstanceSource::Copy { path, .. } => {
                Some(self.name(Origin::File(path.clone()), held, || read_file(path))?)
            }
            InstanceSource::InMemory(instance) => {
                let (path, identity) = (PathBuf::new(), instance.identity());
                sent.instance = InstanceSource::Copy { path, identity };
                Some(self.name(Origin::Memory(identity), held, || Ok(instance.to_bytes()))?)
            }
        };
        if let (Some((name, _)), Some(path)) = (&instance, sent.instance.path_mut()) {
            *path = format!("{FILES}/{name}").into();
        }
        let is_new = |(name, bytes): (String, Option<_>)| {
            let bytes = bytes.filter(|_| held.insert(name.clone()))?;
            Some((format!("{FILES}/{name}"), bytes))
        };
        let uploads = named.into_iter().chain(instance).filter_map(is_new);
        Ok((sent, uploads.collect()))
    }

    /// The content's name, and its bytes unless they are known to be `held`.
    fn name(
        &mut self,
        origin: Origin,
        held: &HashSet<String>,
        read: impl FnOnce() -> Result<Vec<u8>, String>,
    ) -> Result<(String, Option<Vec<u8>>), String> {
        if let Some(name) = self.0.get(&origin).filter(|name| held.contains(*name)) {
            return Ok((name.clone(), None));
        }
        let bytes = read()?;
        let name = name_of(&bytes);
        self.0.insert(origin, name.clone());
        Ok((name, Some(bytes)))
    }
}
