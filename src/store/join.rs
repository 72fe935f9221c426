//! Adds another store's trials to this one. The other is only read.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;

use serde::Serialize;

use super::file::{StoredFile, checksum, claimed_checksum};
use super::{Coverage, Snapshot, Store, TrialRequest};
use crate::error::{Error, IoContext, Result};
use crate::id::Id;

/// Trials compared at a time.
const BATCH_TRIALS: usize = 1 << 21;

/// Another store, with its checksums checked.
pub(crate) struct Source {
    name: String,
    snapshot: Snapshot,
    damaged: Vec<String>,
}

#[derive(Serialize)]
pub(crate) struct Joined {
    pub store: String,
    pub trials_added: u64,
    pub trials_present: u64,
    pub damaged: Vec<String>,
}

impl Source {
    /// `path` is a store, or the result folder that holds one.
    pub fn open(path: &Path) -> Result<Self> {
        let Some(root) = [path.join("store"), path.to_owned()]
            .into_iter()
            .find(|root| root.join("jobs").is_dir())
        else {
            return Err(Error::input(format!("{} holds no store", path.display()))
                .fix("name a folder that `run --out` wrote, or its `store` folder"));
        };
        let (mut files, mut damaged) = (Vec::new(), Vec::new());
        for (path, file) in Store::with_root(root).open_all()? {
            if Some(checksum(&file).cannot("read", &path)?) == claimed_checksum(&path) {
                files.push(StoredFile::load(path, file)?);
            } else {
                damaged.push(path.display().to_string());
            }
        }
        Ok(Self {
            name: path.display().to_string(),
            snapshot: Snapshot::of(files),
            damaged,
        })
    }
}

impl Store {
    /// Adds nothing if the two stores disagree on any trial.
    pub fn join(&self, source: Source) -> Result<Joined> {
        let own = self.snapshot()?;
        let index = own.index()?;
        let mut joined = Joined {
            store: source.name,
            trials_added: 0,
            trials_present: 0,
            damaged: source.damaged,
        };
        let mut seen: HashMap<Id, Coverage> = HashMap::new();
        let mut shared = Vec::new();
        for file in &source.snapshot.files {
            file.scan(&["job", "first_trial", "trials"], None, |row| {
                let (job, trials) = (row.id("job")?, row.trials()?);
                let seen = seen.entry(job).or_default();
                for new in seen.missing(trials.clone()) {
                    let present = index.coverage(job).count(new.clone());
                    joined.trials_present += present;
                    joined.trials_added += new.end - new.start - present;
                    shared.extend(index.coverage(job).present(new).map(|trials| (job, trials)));
                }
                seen.insert(trials);
                Ok(())
            })?;
        }
        let mut rest = shared.as_slice();
        while !rest.is_empty() {
            let mut count = 0;
            let fitting = rest.iter().take_while(|(_, trials)| {
                count += (trials.end - trials.start) as usize;
                count <= BATCH_TRIALS
            });
            let (batch, later) = rest.split_at(fitting.count().max(1));
            compare(&own, &source.snapshot, batch, &joined.store)?;
            rest = later;
        }

        self.prepare()?;
        for file in &source.snapshot.files {
            let target = self
                .jobs_folder()
                .join(file.path.file_name().unwrap_or_default());
            if !target.exists() {
                let scratch = self.scratch()?;
                let mut original: &File = file.rewound().cannot("read", &file.path)?;
                std::io::copy(&mut original, &mut scratch.file()).cannot("write", &target)?;
                scratch.publish(&target)?;
            }
        }
        self.tidy()?;
        Ok(joined)
    }
}

fn compare(
    own: &Snapshot,
    other: &Snapshot,
    shared: &[(Id, std::ops::Range<u64>)],
    name: &str,
) -> Result<()> {
    let wanted = || {
        shared
            .iter()
            .enumerate()
            .map(|(tag, (job, trials))| TrialRequest {
                tag,
                job: *job,
                trials: trials.clone(),
            })
    };
    let mut ours = vec![Vec::<f64>::new(); shared.len()];
    own.read(wanted(), |trials| {
        ours[trials.tag].extend(trials.energies);
        Ok(())
    })?;
    other.read(wanted(), |trials| {
        let (job, range) = &shared[trials.tag];
        let ours = &ours[trials.tag][(trials.first - range.start) as usize..];
        let mut pairs = (trials.first..).zip(ours.iter().zip(trials.energies));
        match pairs.find(|(_, (ours, theirs))| ours != theirs) {
            None => Ok(()),
            Some((trial, (ours, theirs))) => Err(Error::failed(format!(
                "{name} was not added: trial {trial} of job {job} has energy {theirs} there and \
                 {ours} here"
            ))
            .fix(
                "`spinsweep verify` on each store shows which is wrong, or that a `command` \
                 solver ignores its seed",
            )),
        }
    })
}
