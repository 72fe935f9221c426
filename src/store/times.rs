//! How long each runner took over each job.

use std::collections::{BTreeMap, HashMap};

use spinsweep_ising::Timer;

use super::Snapshot;
use crate::error::Result;
use crate::id::Id;

/// The time that one timer gave to a job.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Spent {
    pub seconds: f64,
    pub trials: u64,
    /// The longest of its rows', since a later load may find the work already done.
    pub load_seconds: Option<f64>,
}

pub(crate) type Times = BTreeMap<Timer, HashMap<Id, Spent>>;

impl Snapshot {
    pub fn times(&self) -> Result<Times> {
        const COLUMNS: [&str; 7] = [
            "job",
            "trials",
            "seconds",
            "load_seconds",
            "runner",
            "timing",
            "core",
        ];
        let mut times = Times::new();
        for file in &self.files {
            file.scan(&COLUMNS, None, |row| {
                let spent = times
                    .entry(row.timer()?)
                    .or_default()
                    .entry(row.id("job")?)
                    .or_default();
                spent.seconds += row.real("seconds")?;
                spent.trials += row.count("trials")?;
                let loads = [spent.load_seconds, row.optional_real("load_seconds")?];
                spent.load_seconds = loads.into_iter().flatten().reduce(f64::max);
                Ok(())
            })?;
        }
        Ok(times)
    }
}
