//! What the store holds, learnt without reading any trial.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::{Coverage, RecordedJobs, Snapshot, Store};
use crate::error::Result;
use crate::id::Id;
/// The first two numbers of a version. Versions that share them make the same jobs of a spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Release(pub u32, pub u32);

impl Release {
    /// What cannot be read counts as later than any release.
    pub fn of(version: &str) -> Self {
        let mut numbers = version.split('.').map(|number| number.parse().ok());
        let mut next = || numbers.next().flatten().unwrap_or(u32::MAX);
        Self(next(), next())
    }
}

/// The indexes of the store as it last was.
#[derive(Default)]
pub(super) struct Indexes {
    files: Vec<PathBuf>,
    /// By the last release whose rows they have.
    made: HashMap<Option<Release>, Arc<Index>>,
}

#[derive(Default)]
pub(crate) struct Index {
    jobs: Arc<HashMap<Id, Coverage>>,
    recorded: Arc<RecordedJobs>,
    instances: HashMap<Id, Lowest>,
    /// The releases that wrote its rows.
    pub releases: BTreeSet<Release>,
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

impl Lowest {
    pub const NONE: Self = Self {
        energy: f64::INFINITY,
        enumerated: None,
    };

    pub fn include(&mut self, energy: f64, is_exhaustive: bool) {
        self.energy = self.energy.min(energy);
        if is_exhaustive {
            self.enumerated = Some(self.enumerated.map_or(energy, |other| other.min(energy)));
        }
    }
}

impl Index {
    /// The same trials, with other lowest energies for the instances.
    pub fn with_lowest(&self, instances: HashMap<Id, Lowest>) -> Self {
        Self {
            jobs: Arc::clone(&self.jobs),
            recorded: Arc::clone(&self.recorded),
            instances,
            releases: self.releases.clone(),
            ..Self::default()
        }
    }

    /// With trials from elsewhere added.
    pub fn with_recorded(self: Arc<Self>, recorded: &Arc<RecordedJobs>) -> Arc<Self> {
        if recorded.is_empty() {
            return self;
        }
        let mut instances = self.instances.clone();
        for job in recorded.values() {
            let lowest = instances.entry(job.instance).or_insert(Lowest::NONE);
            lowest.include(job.lowest_verified, false);
        }
        Arc::new(Self {
            recorded: Arc::clone(recorded),

            ..self.with_lowest(instances)
        })
    }

    pub fn coverage(&self, job: Id) -> &Coverage {
        let recorded = || self.recorded.get(&job).map(|job| &job.coverage);
        (self.jobs.get(&job).or_else(recorded)).unwrap_or(Coverage::EMPTY)
    }

    pub fn lowest(&self, instance: Id) -> Option<Lowest> {
        self.instances.get(&instance).copied()
    }
}

impl Store {
    /// The index of one of this store's snapshots. It is made again only if the files have changed.
    pub fn index_of(&self, snapshot: &Snapshot) -> Result<Arc<Index>> {
        self.index_up_to(snapshot, None)
    }

    /// The same without the rows of releases after the `last`.
    pub fn index_up_to(&self, snapshot: &Snapshot, last: Option<Release>) -> Result<Arc<Index>> {
        if last.is_some() && self.index_of(snapshot)?.releases.last() <= last.as_ref() {
            return self.index_of(snapshot);
        }
        let files = Vec::from_iter(snapshot.files.iter().map(|file| file.path.clone()));
        let mut indexes = self.indexed.borrow_mut();
        if indexes.files != files {
            *indexes = Indexes {
                files,
                ..Indexes::default()
            };
        }
        Ok(Arc::clone(match indexes.made.entry(last) {
            Entry::Occupied(made) => made.into_mut(),
            Entry::Vacant(place) => place.insert(Arc::new(snapshot.index_rows(last)?)),
        }))
    }
}

impl Snapshot {
    pub fn index(&self) -> Result<Index> {
        self.index_rows(None)
    }

    fn index_rows(&self, last: Option<Release>) -> Result<Index> {
        const COLUMNS: [&str; 7] = [
            "job",
            "first_trial",
            "trials",
            "instance_id",
            "best_energy",
            "exhaustive",
            "version",
        ];
        let (mut index, mut jobs) = (Index::default(), HashMap::<Id, Coverage>::new());
        for file in &self.files {
            file.scan(&COLUMNS, None, |row| {
                let release = Release::of(row.text("version")?);
                if last.is_some_and(|last| release > last) {
                    return Ok(());
                }
                index.releases.insert(release);
                let (job, trials) = (row.id("job")?, row.trials()?);
                let coverage = jobs.entry(job).or_default();
                if coverage.count(trials.clone()) > 0 {
                    index.doubled.insert(job);
                }
                coverage.insert(trials);
                let lowest = index
                    .instances
                    .entry(row.id("instance_id")?)
                    .or_insert(Lowest::NONE);
                lowest.include(row.real("best_energy")?, row.flag("exhaustive")?);
                Ok(())
            })?;
        }
        Ok(Index {
            jobs: Arc::new(jobs),
            ..index
        })
    }
}
