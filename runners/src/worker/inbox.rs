//! Turns what a coordinator sent into jobs, once their files have been found intact.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use spinsweep_ising::Kinds;

use crate::Job;
use crate::remote::name_of;
use crate::remote::protocol::SentJob;

pub(super) struct Inbox<'a> {
    kinds: &'a Kinds,
    folder: &'a Path,
    intact: HashSet<PathBuf>,
}

impl<'a> Inbox<'a> {
    pub fn new(kinds: &'a Kinds, folder: &'a Path) -> Self {
        Self {
            kinds,
            folder,
            intact: HashSet::new(),
        }
    }

    /// Calls `lacks` with the name of each file that must be sent again. A job with such a file is
    /// refused: if it ran, the threads would remember its error even after a good copy had come.
    pub fn receive(&mut self, job: &SentJob, lacks: impl Fn(String)) -> Result<Job, String> {
        let mut refusal = None;
        for path in job.files(self.folder) {
            if self.intact.contains(&path) && path.exists() {
                continue;
            }
            if let Some(name) = discard_if_damaged(&path) {
                lacks(name);
                refusal = Some(format!("the file {} is missing or damaged", path.display()));
            } else {
                self.intact.insert(path);
            }
        }
        refusal.map_or_else(|| job.receive(self.kinds, self.folder), Err)
    }
}

/// If a file is not what its name says, removes it and returns the name.
pub(super) fn discard_if_damaged(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_str()?;
    if std::fs::read(path).is_ok_and(|bytes| name_of(&bytes) == name) {
        return None;
    }
    // It may be gone already.
    let _ = std::fs::remove_file(path);
    Some(name.into())
}
