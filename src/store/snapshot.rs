//! A consistent view of the store's files, with damaged ones set aside.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::file::{StoredFile, checksum, claimed_checksum};
use super::times::Timings;
use super::{RecordedJobs, Store};
use crate::error::{IoContext, Result};

/// The files of the store at one moment, unaffected by what other runs do afterwards.
pub(crate) struct Snapshot {
    pub(super) files: Vec<StoredFile>,
    /// Trials from elsewhere, which are read and timed like those of the files.
    pub recorded: Arc<RecordedJobs>,
    pub(super) held_timings: Option<Arc<OnceLock<Timings>>>,
}

impl Snapshot {
    pub(super) fn of(files: Vec<StoredFile>) -> Self {
        Self {
            files,
            recorded: Arc::default(),
            held_timings: None,
        }
    }
}

impl Store {
    pub fn snapshot(&self) -> Result<Snapshot> {
        let mut files = Vec::new();
        for (path, file) in self.open_all()? {
            files.extend(self.check(path, file)?);
        }
        let mut snapshot = Snapshot::of(files);
        self.held.borrow_mut().share_with(&mut snapshot);
        Ok(snapshot)
    }

    /// The store's own Parquet files.
    pub(super) fn job_files(&self) -> Result<Vec<PathBuf>> {
        let mut paths = self.list("jobs")?;
        paths.retain(|path| {
            let is_parquet = path
                .extension()
                .is_some_and(|extension| extension == "parquet");
            let is_ours = is_parquet && claimed_checksum(path).is_some();
            if is_parquet && !is_ours && self.examined.borrow_mut().insert(path.clone()) {
                tracing::warn!(
                    "{} is not read: the store's files are named by their checksums",
                    path.display()
                );
            }
            is_ours
        });
        Ok(paths)
    }

    /// Lists until two listings agree, since a compaction between listing and opening would hide trials.
    pub(super) fn open_all(&self) -> Result<Vec<(PathBuf, File)>> {
        let mut listed = self.job_files()?;
        loop {
            let opened: Vec<_> = listed.iter().map(File::open).collect();
            let again = self.job_files()?;
            if again == listed {
                let named = |(path, file): (PathBuf, io::Result<File>)| {
                    file.cannot("read", &path).map(|file| (path, file))
                };
                return listed.into_iter().zip(opened).map(named).collect();
            }
            listed = again;
        }
    }

    /// The file, unless it is damaged.
    pub(super) fn check(&self, path: PathBuf, file: File) -> Result<Option<StoredFile>> {
        if !self.examined.borrow().contains(&path) {
            if Some(checksum(&file).cannot("read", &path)?) != claimed_checksum(&path) {
                self.set_aside(&path);
                return Ok(None);
            }
            self.examined.borrow_mut().insert(path.clone());
        }
        let mut file = StoredFile::load(path, file)?;
        file.outdated = Arc::clone(&self.outdated);
        Ok(Some(file))
    }

    fn set_aside(&self, path: &Path) {
        let folder = self.root.join("damaged");
        let target = folder
            .join(path.file_name().unwrap_or_default())
            .with_extension("damaged");
        let fate = match fs::create_dir_all(&folder).and_then(|()| fs::rename(path, &target)) {
            Ok(()) => format!("moved to {}", target.display()),
            Err(error) => format!("not read, and cannot be moved ({error})"),
        };
        tracing::warn!(
            "{} is damaged: it is {fate}, and its jobs will run again",
            path.display()
        );
    }
}
