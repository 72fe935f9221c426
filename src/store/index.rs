//! What the store holds, learnt without reading any trial.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::{Coverage, Snapshot, Store};
use crate::error::Result;
use crate::id::Id;

#[derive(Default)]
pub(crate) struct Index {
    jobs: HashMap<Id, Coverage>,
    instances: HashMap<Id, Lowest>,
    /// Jobs with a trial in more than one row.
    pub(super) doubled: HashSet<Id>,
}

/// The lowest energy that any job reached on an instance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lowest {
    pub energy: f64,
    /// The result of an exhaustive solver, if one ran.
    pub enumerated: Option<f64>,
}

impl Index {
    pub fn coverage(&self, job: Id) -> &Coverage {
        self.jobs.get(&job).unwrap_or(Coverage::EMPTY)
    }

    pub fn lowest(&self, instance: Id) -> Option<Lowest> {
        self.instances.get(&instance).copied()
    }
}

impl Store {
    /// The index of one of this store's snapshots. It is made again only if the files have changed.
    pub fn index_of(&self, snapshot: &Snapshot) -> Result<Arc<Index>> {
        let files: Vec<_> = snapshot
            .files
            .iter()
            .map(|file| file.path.clone())
            .collect();
        let mut indexed = self.indexed.borrow_mut();
        if indexed.0 != files {
            *indexed = (files, Arc::new(snapshot.index()?));
        }
        Ok(Arc::clone(&indexed.1))
    }
}

impl Snapshot {
    pub fn index(&self) -> Result<Index> {
        let mut index = Index::default();
        for file in &self.files {
            file.scan(
                &[
                    "job",
                    "first_trial",
                    "trials",
                    "instance_id",
                    "best_energy",
                    "exhaustive",
                ],
                None,
                |row| {
                    let (job, trials, energy) =
                        (row.id("job")?, row.trials()?, row.real("best_energy")?);
                    let coverage = index.jobs.entry(job).or_default();
                    if coverage.count(trials.clone()) > 0 {
                        index.doubled.insert(job);
                    }
                    coverage.insert(trials);
                    let lowest = index
                        .instances
                        .entry(row.id("instance_id")?)
                        .or_insert(Lowest {
                            energy,
                            enumerated: None,
                        });
                    lowest.energy = lowest.energy.min(energy);
                    if row.flag("exhaustive")? {
                        lowest.enumerated =
                            Some(lowest.enumerated.map_or(energy, |other| other.min(energy)));
                    }
                    Ok(())
                },
            )?;
        }
        Ok(index)
    }
}
