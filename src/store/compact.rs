//! Merges small files into one, dropping trials that a runner stored twice.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::columns::FORMAT;
use super::file::{NewFile, StoredFile};
use super::record::RowBuffer;
use super::{Coverage, Store};
use crate::error::{Error, IoContext, Result};
use crate::id::Id;

/// Files of this size are left as they are.
const LARGE: u64 = 64 << 20;
/// Files below this size are merged at the end of every run.
const TINY: u64 = 1 << 20;
const MOST_SMALL_FILES: usize = 16;

impl Store {
    /// Merges the smallest files when there are many. A file is rewritten only with as many bytes
    /// again, or to halve the count, so each trial is rewritten a few times at most.
    pub(super) fn keep_files_few(&self) -> Result<()> {
        let size = |path: PathBuf| Some((fs::metadata(&path).ok()?.len(), path));
        let mut small: Vec<_> = self
            .job_files()?
            .into_iter()
            .filter_map(size)
            .filter(|file| file.0 < LARGE)
            .collect();
        if small.len() <= MOST_SMALL_FILES {
            return Ok(());
        }
        let Some(_lock) = self.compaction_lock(Duration::ZERO)? else {
            return Ok(());
        };
        small.sort();
        let (mut files, mut total) = (Vec::new(), 0);
        for (bytes, path) in small {
            if files.len() >= MOST_SMALL_FILES / 2 && (bytes > total || total >= LARGE) {
                break;
            }
            total += bytes;
            match File::open(&path) {
                Ok(file) => files.extend(self.check(path, file)?),
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => return Err(Error::io("read", &path, &error)),
            }
        }
        self.merge(&files)
    }

    /// Leaves the store with few files and no trial twice, for tools that read it directly.
    pub fn tidy(&self) -> Result<()> {
        if self.job_files()?.len() < 2 {
            return Ok(());
        }
        self.prepare()?;
        let Some(_lock) = self.compaction_lock(Duration::from_secs(10))? else {
            return Ok(());
        };
        let snapshot = self.snapshot()?;
        let doubled = snapshot.index()?.doubled;
        // A job that two runners both ran, or that was timed again, is no copy: each has its own time.
        let (mut seen, mut copied) = (Seen::default(), HashSet::new());
        let mut jobs_in_files = Vec::new();
        for file in &snapshot.files {
            let mut jobs = Vec::new();
            if !doubled.is_empty() {
                let columns = [
                    "job",
                    "first_trial",
                    "trials",
                    "runner",
                    "timing_round",
                    "loaded",
                ];
                file.scan_all(&columns, None, |row| {
                    let (job, trials) = (row.id("job")?, row.trials()?);
                    if doubled.contains(&job) {
                        jobs.push(job);
                        let measurement = (
                            row.text("runner")?,
                            row.timing_round()?,
                            row.optional_text("loaded")?,
                        );
                        if seen.add(job, measurement, trials.clone()) != [trials] {
                            copied.insert(job);
                        }
                    }
                    Ok(())
                })?;
            }
            jobs_in_files.push(jobs);
        }
        let is_mixed = snapshot.files.iter().any(|file| file.format == FORMAT);
        let files = snapshot.files.into_iter().zip(jobs_in_files);
        let untidy = files.filter(|(file, jobs)| {
            // Other tools read a folder of files more easily if all have the same columns.
            file.bytes < TINY
                || file.format < FORMAT && is_mixed
                || jobs.iter().any(|job| copied.contains(job))
        });
        self.merge(&untidy.map(|(file, _)| file).collect::<Vec<_>>())
    }

    /// `None` if another run still compacts after `patience`.
    fn compaction_lock(&self, patience: Duration) -> Result<Option<File>> {
        let path = self.root.join("compaction.lock");
        let file = File::options()
            .create(true)
            .append(true)
            .open(&path)
            .cannot("open", &path)?;
        // Without locks two runs may both merge, which doubles rows until the next merge.
        let started = Instant::now();
        while matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock)) {
            if started.elapsed() >= patience {
                return Ok(None);
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        Ok(Some(file))
    }

    fn merge(&self, files: &[StoredFile]) -> Result<()> {
        if files.len() < 2 {
            return Ok(());
        }
        let mut merged = NewFile::create(self)?;
        let (mut seen, mut buffer) = (Seen::default(), RowBuffer::default());
        for file in files {
            let mut written = Ok(());
            file.scan_all(&[], None, |row| {
                if written.is_err() {
                    return Ok(());
                }
                let record = row.record()?;
                let measurement = (
                    &*record.origin.timer.runner,
                    record.origin.timing_round,
                    record.origin.loaded.as_deref(),
                );
                for trials in seen.add(record.job, measurement, record.trials.numbers()) {
                    buffer.push(record.part(trials));
                }
                if buffer.is_full() {
                    written = merged.write_group(&buffer.take());
                }
                Ok(())
            })?;
            written?;
        }
        merged.write_group(&buffer.take())?;
        let merged = merged.publish()?;
        // If the others held only copies, the result has the bytes and so the name of one of them.
        for file in files.iter().filter(|file| file.path != merged) {
            match fs::remove_file(&file.path) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                removed => removed.cannot("remove", &file.path)?,
            }
        }
        Ok(())
    }
}

/// The trials met so far, for each runner, round of timing and version of a Python solver.
#[derive(Default)]
struct Seen(HashMap<(String, u64, Option<String>), HashMap<Id, Coverage>>);

impl Seen {
    /// Notes `trials`, and returns those that are new.
    fn add(
        &mut self,
        job: Id,
        (runner, round, loaded): (&str, u64, Option<&str>),
        trials: Range<u64>,
    ) -> Vec<Range<u64>> {
        let coverage = self
            .0
            .entry((runner.into(), round, loaded.map(String::from)))
            .or_default()
            .entry(job)
            .or_default();
        let new = coverage.missing(trials.clone()).collect();
        coverage.insert(trials);
        new
    }
}
