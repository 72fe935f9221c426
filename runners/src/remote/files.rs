//! Instance files on their way to other machines, where they are kept under their content's hash.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use super::protocol::FILES;
use crate::{InstanceSource, Job};

pub(crate) fn name_of(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_hex()[..32].to_owned()
}

/// The names of the files that have been read.
#[derive(Default)]
pub(crate) struct Files(HashMap<PathBuf, String>);

/// A file to send: its path there, and its bytes.
type Parcel = (String, Vec<u8>);

impl Files {
    /// `job` as a worker must see it, and its file if that is not among those `held`, which it
    /// joins.
    pub fn abroad(
        &mut self,
        job: &Job,
        held: &mut HashSet<String>,
    ) -> Result<(Job, Option<Parcel>), String> {
        let mut job = job.clone();
        let InstanceSource::File { path, .. } = &mut job.instance else {
            return Ok((job, None));
        };
        let (name, bytes) = match self.0.get(path).filter(|name| held.contains(*name)) {
            Some(name) => (name.clone(), None),
            None => {
                let bytes = std::fs::read(&path)
                    .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
                let name = name_of(&bytes);
                self.0.insert(path.clone(), name.clone());
                (name.clone(), held.insert(name).then_some(bytes))
            }
        };
        let there = format!("{FILES}/{name}");
        *path = PathBuf::from(&there);
        Ok((job, bytes.map(|bytes| (there, bytes))))
    }
}
