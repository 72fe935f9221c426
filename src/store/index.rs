//! What the store holds, learnt without reading any trial.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use super::{Coverage, RecordedJobs, Snapshot, Store};
use crate::error::Result;
use crate::id::Id;
use crate::plan::Edition;

#[derive(Default)]
pub(crate) struct Index {
    jobs: Arc<HashMap<Id, Coverage>>,
    recorded: Arc<RecordedJobs>,
    instances: HashMap<Id, Lowest>,
    /// The releases that wrote its rows.
    pub editions: BTreeSet<Edition>,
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
            editions: self.editions.clone(),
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

    /// The index of only the rows that were written up to the `last` release.
    pub fn index_up_to(&self, snapshot: &Snapshot, last: Edition) -> Result<Arc<Index>> {
        let whole = self.index_of(snapshot)?;
        match whole.editions.last() > Some(&last) {
            true => snapshot.index_rows(last).map(Arc::new),
            false => Ok(whole),
        }
    }
}

impl Snapshot {
    pub fn index(&self) -> Result<Index> {
        self.index_rows(Edition::Current)
    }

    fn index_rows(&self, last: Edition) -> Result<Index> {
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
                let edition = Edition::of_version(row.text("version")?);
                if edition > last {
                    return Ok(());
                }
                index.editions.insert(edition);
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
