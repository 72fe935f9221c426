//! The arrays that have been submitted and not yet cleared, as one small file each on this machine.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use crate::RunnerError;
use crate::config::RunnerConfig;
use crate::host::{entries, last_change};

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

/// A spec as a command named it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct SpecKey {
    /// Absolute, and without links.
    pub path: String,
    pub profile: Option<String>,
    /// Its `--set` arguments.
    pub assignments: Vec<String>,
}

/// What a job that takes a study to its next wave knows of the waves before it.
#[derive(Clone, Serialize, Deserialize)]
pub struct FollowUp {
    /// When the user submitted the study, in seconds since 1970.
    pub since: i64,
    /// A hash of the trials that it waits for.
    pub awaited: String,
    /// How many waves before this one waited for the same trials.
    pub idle_rounds: u32,
}

/// One array. It is noted before `sbatch` is called, so Slurm may never have heard of it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Submission {
    /// Its job name in Slurm, and the name of its folder on the cluster.
    pub name: String,
    /// The name of its first spec, which is all that release 0.1 noted.
    pub spec: String,
    #[serde(default)]
    pub specs: Vec<SpecKey>,
    pub runner: String,
    /// How to reach it again, whatever becomes of `runners.toml`.
    pub config: RunnerConfig,
    /// For `--clusters`: where it is, or where it may be if `sbatch` did not say.
    #[serde(default)]
    pub clusters: Option<String>,
    pub created: SystemTime,
    pub tasks: Vec<Vec<Span>>,
    /// For each job that runs further than it is known to be needed, the first such trial.
    #[serde(default)]
    pub spare: BTreeMap<String, u64>,
    /// Set if it runs no trials, but spinsweep itself.
    #[serde(default)]
    pub follow_up: Option<FollowUp>,
    /// Whether the note may have been copied here. Its `config` is then someone else's to write.
    #[serde(skip)]
    pub is_foreign: bool,
}

impl Submission {
    /// One with no tasks yet, for the specs of `ledger`.
    pub(crate) fn new(ledger: Option<&Ledger>, config: RunnerConfig) -> Self {
        let ledger = ledger.cloned().unwrap_or_default();
        Self {
            name: Self::new_name(),
            spec: ledger.spec,
            specs: ledger.specs,
            runner: ledger.runner,
            config,
            clusters: None,
            created: SystemTime::now(),
            tasks: Vec::new(),
            spare: BTreeMap::new(),
            follow_up: None,
            is_foreign: false,
        }
    }

    /// The part of `span` that was known to be needed when it was submitted.
    pub(crate) fn without_spare(&self, span: &Span) -> Span {
        let Range { start, end } = span.trials;
        let first_spare = self.spare.get(&span.job).copied().unwrap_or(end);
        Span {
            job: span.job.clone(),
            trials: start..first_spare.clamp(start, end),
        }
    }

    /// A copy, a checkout or an archive gives a file a later time than the one written in it.
    fn was_written_at(&self, path: &Path) -> bool {
        /// For a slow `sbatch`, and a file server's clock.
        const SLACK: Duration = Duration::from_secs(300);
        let changed = fs::metadata(path).and_then(|file| last_change(&file));
        changed.is_ok_and(|time| {
            let apart = time.duration_since(self.created);
            apart.unwrap_or_else(|earlier| earlier.duration()) < SLACK
        })
    }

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
#[derive(Clone, Default)]
pub struct Ledger {
    pub folder: PathBuf,
    /// The rest is for new submissions, as in [`Submission`].
    pub spec: String,
    pub specs: Vec<SpecKey>,
    pub runner: String,
    pub spare: BTreeMap<String, u64>,
}

fn files_ending_in(extension: &str, folder: &Path) -> impl Iterator<Item = PathBuf> {
    let paths = entries(folder).map(|entry| entry.path());
    paths.filter(move |path| path.extension().is_some_and(|own| own == extension))
}

impl Ledger {
    /// The submissions noted in `folder`, oldest first.
    pub fn read(folder: &Path) -> Vec<Submission> {
        let (mut submissions, mut has_copies) = (Vec::new(), false);
        for path in files_ending_in("json", folder) {
            // A note may be cleared by another run after it is listed.
            let Ok(bytes) = fs::read(&path) else { continue };
            // The name becomes that of a folder to remove, so it is not taken on trust.
            let is_sound = |note: &Submission| {
                note.name.starts_with(NAME_START)
                    && path.file_stem().is_some_and(|stem| *stem == *note.name)
            };
            match serde_json::from_slice(&bytes).ok().filter(is_sound) {
                Some(submission) => {
                    has_copies |= !submission.was_written_at(&path) && path.exists();
                    submissions.push(submission);
                }
                None => tracing::warn!(
                    "{} is damaged, so its trials count as missing. End its tasks with `scancel \
                     --name={}`, and remove it",
                    path.display(),
                    path.file_stem().unwrap_or_default().display()
                ),
            }
        }
        // If any note was copied here, treat all as copies: one could pass the check by chance.
        for submission in &mut submissions {
            submission.is_foreign = has_copies;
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
        for mark in files_ending_in("cancelled", &self.folder) {
            let made = fs::symlink_metadata(&mark).and_then(|data| data.modified());
            if made.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > MARKS_LAST)) {
                let _ = fs::remove_file(mark);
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

    pub(crate) fn has(&self, name: &str) -> bool {
        self.path(name, "json").exists()
    }

    pub(crate) fn remove(&self, name: &str) {
        // Failure is harmless: another run has removed the note, or the next one will.
        let _ = fs::remove_file(self.path(name, "json"));
    }

    /// The mark outlasts the note, to tell a run that waits for the array not to submit it again.
    pub(crate) fn mark_cancelled(&self, name: &str) -> Result<(), RunnerError> {
        self.write(&self.path(name, "cancelled"), b"")
    }

    pub fn is_cancelled(&self, name: &str) -> bool {
        self.path(name, "cancelled").exists()
    }
}
