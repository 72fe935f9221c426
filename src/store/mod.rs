//! The store: every trial ever run, in a few immutable Parquet files.
//!
//! Files are only added and removed, and a file is removed only after its trials are in another.
//! So a kill or a second run can leave a trial stored twice, never lost. Readers count it once,
//! and the next compaction drops the copy.

mod attachments;
mod columns;
mod compact;
mod coverage;
mod file;
mod held;
mod index;
mod join;
mod notes;
mod outdated;
mod programs;
mod read;
mod record;
mod recorded;
mod row;
mod snapshot;
#[cfg(test)]
mod tests;
mod times;
mod writer;

use std::cell::RefCell;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use std::time::{Duration, SystemTime};

use tempfile::NamedTempFile;

pub(crate) use coverage::Coverage;
pub(crate) use file::write_error;
pub(crate) use index::{Index, Lowest, Release};
pub(crate) use join::{Joined, Source};
pub(crate) use notes::FailedJob;
pub(crate) use outdated::{Outdated, PythonRows};
pub(crate) use programs::ProgramIds;
pub(crate) use read::{StoredEnergies, TrialRequest};
pub(crate) use record::{InstanceInfo, Origin, Record, SolverInfo};
pub(crate) use recorded::{RECORDED_RUNNER, RecordedJob, RecordedJobs};
pub(crate) use snapshot::Snapshot;
pub(crate) use times::{Spent, Times};
pub(crate) use writer::Writer;

use crate::error::{IoContext, Result};

pub(crate) struct Store {
    root: PathBuf,
    /// Files whose checksum this process has checked, or that it has warned about.
    examined: RefCell<HashSet<PathBuf>>,

    /// To be set before anything is read.
    pub outdated: std::sync::Arc<Outdated>,
    indexed: RefCell<index::Indexes>,
    held: RefCell<held::Holdings>,
}

impl Store {
    /// The store under the output folder `out`. Nothing is created until something is written.
    pub fn at(out: &Path) -> Self {
        Self::with_root(out.join("store"))
    }

    fn with_root(root: PathBuf) -> Self {
        Self {
            root,
            examined: RefCell::default(),
            outdated: Default::default(),
            indexed: RefCell::default(),
            held: RefCell::default(),
        }
    }

    /// Makes the folders, and clears what killed runs left in them.
    fn prepare(&self) -> Result<()> {
        for folder in [self.jobs_folder(), self.root.join("scratch")] {
            fs::create_dir_all(&folder).cannot("create", &folder)?;
        }
        for path in self.list("scratch")? {
            remove_if_abandoned(&path);
        }
        let ignore = self.root.join(".gitignore");
        if !ignore.exists() {
            self.write_whole(&ignore, b"*\n")?;
        }
        Ok(())
    }

    fn jobs_folder(&self) -> PathBuf {
        self.root.join("jobs")
    }

    /// Where runners with a queue note what they have submitted.
    pub fn submissions_folder(&self) -> PathBuf {
        self.root.join("submissions")
    }

    /// Where the jobs that take a detached study further write what they would print.
    pub fn follow_up_log(&self) -> PathBuf {
        self.root.with_file_name("follow-up.log")
    }

    /// The sorted contents of one of the store's folders, which need not exist.
    fn list(&self, folder: &str) -> Result<Vec<PathBuf>> {
        let folder = self.root.join(folder);
        let entries = match fs::read_dir(&folder) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.cannot("list", &folder)?,
        };
        let paths: io::Result<Vec<_>> = entries.map(|entry| Ok(entry?.path())).collect();
        let mut paths = paths.cannot("list", &folder)?;
        paths.sort();
        Ok(paths)
    }

    fn scratch(&self) -> Result<Scratch> {
        let folder = self.root.join("scratch");
        Scratch::new(&folder).cannot("write to", &folder)
    }

    /// Writes a small file, and returns it still locked.
    fn write_whole(&self, path: &Path, bytes: &[u8]) -> Result<File> {
        let scratch = self.scratch()?;
        io::Write::write_all(&mut scratch.file(), bytes).cannot("write", path)?;
        scratch.publish(path)
    }
}

/// Seconds since 1970, as the store keeps times.
pub(crate) fn now() -> i64 {
    let since = SystemTime::UNIX_EPOCH.elapsed();
    since.map_or(0, |since| since.as_secs() as i64)
}

/// Whether a live process holds the lock that the file's writer took.
fn is_locked(file: &File) -> bool {
    matches!(file.try_lock_shared(), Err(fs::TryLockError::WouldBlock))
}

fn remove_if_abandoned(path: &Path) {
    // A new file is unlocked for a moment, and locks do not work on every file system.
    const GRACE: Duration = Duration::from_secs(600);
    let Ok(file) = File::open(path) else { return };
    let age = file
        .metadata()
        .and_then(|metadata| metadata.modified())
        .ok()
        .and_then(|time| time.elapsed().ok());
    if age.is_some_and(|age| age > GRACE) && !is_locked(&file) {
        // Another run may have removed it first.
        let _ = fs::remove_file(path);
    }
}

/// A locked file under a temporary name, removed unless it is published.
pub(crate) struct Scratch(NamedTempFile);

impl Scratch {
    pub fn new(folder: &Path) -> io::Result<Self> {
        // Not the usual private mode: the user's umask decides who may read results.
        let create = |path: &Path| {
            File::options()
                .read(true)
                .write(true)
                .create_new(true)
                .open(path)
        };
        let file = tempfile::Builder::new()
            .prefix(".spinsweep-")
            .make_in(folder, create)?;
        // The lock only tells other runs that this one is alive; the store is safe without it.
        let _ = file.as_file().try_lock();
        Ok(Self(file))
    }

    pub fn file(&self) -> &File {
        self.0.as_file()
    }

    /// Moves the file to `path` once its bytes are on the disk.
    pub fn publish(self, path: &Path) -> Result<File> {
        self.file().sync_all().cannot("write", path)?;
        let file = self
            .0
            .persist(path)
            .map_err(|failure| failure.error)
            .cannot("write", path)?;
        // The new name must outlast a power cut before older files go. Not every system can sync a folder.
        if let Some(Ok(folder)) = path.parent().map(File::open) {
            let _ = folder.sync_all();
        }
        Ok(file)
    }
}
