//! The arrays that have been submitted and not yet cleared, as one small file each on this machine.

use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use crate::RunnerError;
use crate::config::RunnerConfig;

const NAME_START: &str = "spinsweep-";

/// Some trials of the job with this identity.
#[derive(Clone, Serialize, Deserialize)]
pub struct Span {
    pub job: String,
    pub trials: Range<u64>,
}

/// Adds `span`, as part of the last one if it continues that.
pub(crate) fn push_span(spans: &mut Vec<Span>, span: Span) {
    match spans.last_mut() {
        Some(last) if last.job == span.job && last.trials.end == span.trials.start => {
            last.trials.end = span.trials.end
        }
        _ => spans.push(span),
    }
}

/// One array. It is noted before `sbatch` is called, so Slurm may never have heard of it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Submission {
    /// Its job name in Slurm, and the name of its folder on the cluster.
    pub name: String,
    pub spec: String,
    pub runner: String,
    /// How to reach it again, whatever becomes of `runners.toml`.
    pub config: RunnerConfig,
    pub created: SystemTime,
    pub tasks: Vec<Vec<Span>>,
}

impl Submission {
    pub(crate) fn new_name() -> String {
        let unique = std::hash::BuildHasher::hash_one(
            &std::hash::RandomState::new(),
            (std::process::id(), SystemTime::now()),
        );
        format!("{NAME_START}{unique:016x}")
    }

    pub(crate) fn folder(&self) -> String {
        format!("arrays/{}", self.name)
    }
}

/// The folder of submission notes.
#[derive(Clone)]
pub struct Ledger {
    pub folder: PathBuf,
    /// For new submissions: the names of their spec and their runner.
    pub spec: String,
    pub runner: String,
}

impl Ledger {
    /// The submissions noted in `folder`, oldest first.
    pub fn read(folder: &Path) -> Vec<Submission> {
        let mut submissions = Vec::new();
        for path in fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
        {
            // A note may be cleared by another run after it is listed.
            let Some(Ok(bytes)) = path
                .extension()
                .filter(|end| *end == "json")
                .map(|_| fs::read(&path))
            else {
                continue;
            };
            // The name becomes that of a folder to remove, so it is not taken on trust.
            let is_sound = |note: &Submission| {
                note.name.starts_with(NAME_START)
                    && path.file_stem().is_some_and(|stem| *stem == *note.name)
            };
            match serde_json::from_slice(&bytes).ok().filter(is_sound) {
                Some(submission) => submissions.push(submission),
                None => tracing::warn!(
                    "{} is damaged, so its trials count as missing. End its tasks with `scancel \
                     --name={}`, and remove it",
                    path.display(),
                    path.file_stem().unwrap_or_default().display()
                ),
            }
        }
        submissions.sort_by_key(|submission| submission.created);
        submissions
    }

    fn path(&self, name: &str, extension: &str) -> PathBuf {
        self.folder.join(name).with_extension(extension)
    }

    fn write(&self, path: &Path, bytes: &[u8]) -> Result<(), RunnerError> {
        let write = || -> io::Result<()> {
            fs::create_dir_all(&self.folder)?;
            let create = |path: &Path| File::create_new(path);
            let mut file = tempfile::Builder::new().make_in(&self.folder, create)?;
            file.write_all(bytes)?;
            file.as_file().sync_all()?;
            file.persist(path)
                .map(drop)
                .map_err(|failure| failure.error)
        };
        write().map_err(|error| {
            RunnerError::new(
                format!("cannot write {}: {error}", path.display()),
                "make room there, and repeat the command",
            )
        })
    }

    pub(crate) fn add(&self, submission: &Submission) -> Result<(), RunnerError> {
        const MARKS_LAST: Duration = Duration::from_secs(7 * 86_400);
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let age = entry
                .metadata()
                .and_then(|data| data.modified())
                .ok()
                .and_then(|time| time.elapsed().ok());
            if entry
                .path()
                .extension()
                .is_some_and(|end| end == "cancelled")
                && age.is_some_and(|age| age > MARKS_LAST)
            {
                let _ = fs::remove_file(entry.path());
            }
        }
        let json = serde_json::to_vec(submission).map_err(|error| {
            RunnerError::new(
                format!("cannot note the submission: {error}"),
                "keep runners.toml in a folder whose name is UTF-8",
            )
        })?;
        self.write(&self.path(&submission.name, "json"), &json)
    }

    pub(crate) fn remove(&self, name: &str) {
        // Another run may have cleared it first; and one that stays is cleared next time.
        let _ = fs::remove_file(self.path(name, "json"));
    }

    /// The mark outlasts the note, to tell a run that waits for the array not to submit it again.
    pub(crate) fn mark_cancelled(&self, name: &str) -> Result<(), RunnerError> {
        self.write(&self.path(name, "cancelled"), b"")
    }

    pub(crate) fn is_cancelled(&self, name: &str) -> bool {
        self.path(name, "cancelled").exists()
    }
}
