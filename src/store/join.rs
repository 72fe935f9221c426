//! Adds another store's trials to this one. The other is only read.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::path::Path;

use serde::Serialize;
use spinsweep_runners::{Loaded, Trials};

use super::file::{StoredFile, checksum, claimed_checksum};
use super::{Coverage, Snapshot, Store, TrialRequest, Writer};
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
        let (mut shared, mut copied, mut mixed) = (Vec::new(), Vec::new(), Vec::new());
        for file in &source.snapshot.files {
            let mut has_ids = false;
            file.scan(
                &["job", "first_trial", "trials", "trial_ids"],
                None,
                |row| {
                    if !row.bytes("trial_ids")?.is_empty() {
                        has_ids = true;
                        return Ok(());
                    }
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
                },
            )?;
            if has_ids { &mut mixed } else { &mut copied }.push(file);
        }
        let unlike = jobs_of_unlike_code([&own, &source.snapshot])?;
        shared.retain(|(job, _)| !unlike.contains(job));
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
        self.add_renumbered(&own, &mixed, &mut joined)?;
        for file in copied {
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

    /// Trials that do not repeat are told apart by their ids, and new ones are numbered after ours.
    /// The other rows of their `files` are added as they are.
    fn add_renumbered(
        &self,
        own: &Snapshot,
        files: &[&StoredFile],
        joined: &mut Joined,
    ) -> Result<()> {
        if files.is_empty() {
            return Ok(());
        }
        let (mut known, mut ends) = (HashSet::new(), HashMap::<Id, u64>::new());
        for file in &own.files {
            file.scan(
                &["job", "first_trial", "trials", "trial_ids"],
                None,
                |row| {
                    let end = ends.entry(row.id("job")?).or_default();
                    *end = row.trials()?.end.max(*end);
                    known.extend(
                        row.bytes("trial_ids")?
                            .chunks(Trials::ID_BYTES)
                            .map(Vec::from),
                    );
                    Ok(())
                },
            )?;
        }
        let (mut writer, mut unnumbered) = (Writer::new(self)?, Vec::new());
        for file in files {
            let mut written = Ok(());
            file.scan(&[], None, |row| {
                let record = row.record()?;
                if !record.trials.ids.is_empty() {
                    unnumbered.push(record);
                } else if written.is_ok() {
                    writer.push(record);
                    written = writer.flush_if_due();
                }
                Ok(())
            })?;
            written?;
        }
        unnumbered.sort_by_key(|record| (record.job, record.trials.first_trial));
        for record in unnumbered {
            for (trial, id) in record
                .trials
                .numbers()
                .zip(record.trials.ids.chunks(Trials::ID_BYTES))
            {
                if !known.insert(id.to_vec()) {
                    joined.trials_present += 1;
                    continue;
                }
                let (mut one, end) = (
                    record.part(trial..trial + 1),
                    ends.entry(record.job).or_default(),
                );
                one.trials = one.trials.renumbered(*end);
                (*end, joined.trials_added) = (*end + 1, joined.trials_added + 1);
                writer.push(one);
            }
            writer.flush_if_due()?;
        }
        writer.flush()
    }
}

/// The jobs of Python solvers that ran with more than one version of a file or a package. Their
/// trials need not agree, and only those of one version ever count.
fn jobs_of_unlike_code(stores: [&Snapshot; 2]) -> Result<HashSet<Id>> {
    let (mut versions, mut unlike) = (HashMap::<Id, Option<Loaded>>::new(), HashSet::new());
    for file in stores.into_iter().flat_map(|store| &store.files) {
        file.scan(&["job", "kind", "loaded"], None, |row| {
            if row.text("kind")? == "command" {
                let code = |loaded: Loaded| Loaded {
                    files: loaded.files,
                    packages: loaded.packages,
                    ..Loaded::default()
                };
                let (job, own) = (
                    row.id("job")?,
                    row.optional_text("loaded")?
                        .and_then(Loaded::parse)
                        .map(code),
                );
                if *versions.entry(job).or_insert_with(|| own.clone()) != own {
                    unlike.insert(job);
                }
            }
            Ok(())
        })?;
    }
    Ok(unlike)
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
                 solver does not repeat from its seed, and needs repeatable = false",
            )),
        }
    })
}
