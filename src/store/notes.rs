//! What runs tell `status` beside their trials: the jobs that failed and the jobs in hand.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::Read;
use std::ops::Range;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Index, Store, is_locked};
use crate::error::{Error, IoContext, Result};
use crate::id::Id;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FailedJob {
    pub job: Id,
    pub trials: Range<u64>,
    pub runner: String,
    pub host: String,
    pub message: String,
    pub stderr: String,
    /// Seconds since 1970.
    pub time: i64,
}

/// Marks jobs as running until it is dropped or its process ends.
pub(crate) struct Claim {
    path: PathBuf,
    _lock: File,
}

impl Drop for Claim {
    fn drop(&mut self) {
        // A claim that stays behind is unlocked, and so ignored.
        let _ = fs::remove_file(&self.path);
    }
}

impl Store {
    /// Writes a note under a name that no other run uses.
    fn write_note(&self, folder: &str, note: &impl Serialize) -> Result<(PathBuf, File)> {
        let folder = self.root.join(folder);
        fs::create_dir_all(&folder).cannot("create", &folder)?;
        let unique =
            std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), std::process::id());
        let path = folder.join(format!("{unique:016x}.json"));
        let file = self.write_whole(&path, &serde_json::to_vec(note).map_err(Error::failed)?)?;
        Ok((path, file))
    }

    pub fn claim(&self, jobs: &[Id]) -> Result<Claim> {
        for path in self.list("running")? {
            if File::open(&path).is_ok_and(|file| !is_locked(&file)) {
                // Left by a killed run; another may be removing it too.
                let _ = fs::remove_file(path);
            }
        }
        let (path, lock) = self.write_note("running", &jobs)?;
        Ok(Claim { path, _lock: lock })
    }

    /// The jobs that live runs have taken on.
    pub fn running(&self) -> Result<HashSet<Id>> {
        let live = self
            .list("running")?
            .into_iter()
            .filter_map(|path| File::open(path).ok())
            .filter(is_locked);
        Ok(live
            .flat_map(|file| read_note::<Id>(file).unwrap_or_default())
            .collect())
    }

    pub fn note_failures(&self, failures: &[FailedJob]) -> Result<()> {
        if !failures.is_empty() {
            self.write_note("failures", &failures)?;
        }
        Ok(())
    }

    /// The latest failure of each job whose failed trials are still missing.
    pub fn failures(&self, index: &Index) -> Result<HashMap<Id, FailedJob>> {
        Ok(open_failures(&self.list("failures")?, index))
    }

    /// Keeps one note, with only the failures that still matter.
    pub fn tidy_failures(&self) -> Result<()> {
        let notes = self.list("failures")?;
        if notes.is_empty() {
            return Ok(());
        }
        self.prepare()?;
        let open: Vec<_> = open_failures(&notes, &self.snapshot()?.index()?)
            .into_values()
            .collect();
        self.note_failures(&open)?;
        for path in notes {
            // Another run may be tidying too.
            let _ = fs::remove_file(path);
        }
        Ok(())
    }
}

fn read_note<T: for<'a> Deserialize<'a>>(mut file: File) -> Option<Vec<T>> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).ok()?;
    serde_json::from_slice(&bytes).ok()
}

fn open_failures(notes: &[PathBuf], index: &Index) -> HashMap<Id, FailedJob> {
    let mut failures: Vec<FailedJob> = Vec::new();
    for path in notes {
        match File::open(path).map(read_note) {
            Ok(Some(noted)) => failures.extend(noted),
            Ok(None) => tracing::warn!(
                "{} is damaged; its failed jobs count as missing",
                path.display()
            ),
            // Tidied away since it was listed.
            Err(_) => {}
        }
    }
    failures.retain(|failure| {
        index
            .coverage(failure.job)
            .missing(failure.trials.clone())
            .next()
            .is_some()
    });
    failures.sort_by_key(|failure| failure.time);
    failures
        .into_iter()
        .map(|failure| (failure.job, failure))
        .collect()
}
