//! How long each runner took over each job.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use spinsweep_ising::{CoreBatch, TimeSource, Timer};

use super::row::Row;
use super::{RECORDED_RUNNER, Snapshot};
use crate::error::Result;
use crate::id::Id;

/// The time that one timer gave to a job, in one round of timing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spent {
    pub seconds: f64,
    pub trials: u64,
    /// The longest of its rows', since a later load may find the work already done.
    pub load_seconds: Option<f64>,
    pub batch: Option<CoreBatch>,
    /// The part of `seconds` in which the solver is known to have had no processor.
    pub waiting_seconds: f64,
    /// Each processor that ran a part of it in software.
    pub processors: Vec<Arc<Processor>>,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Processor {
    /// Not known for rows of format 1.
    pub model: Option<String>,
    pub instruction_set: String,
}

/// The clock may run this many times as long as the processor before a time is not trusted.
const MOST_SLOWDOWN: f64 = 1.2;

impl Spent {
    /// How many times as long the clock ran as the processor.
    pub fn slowdown(&self) -> f64 {
        self.seconds / (self.seconds - self.waiting_seconds)
    }

    pub fn is_disturbed(&self) -> bool {
        self.slowdown() > MOST_SLOWDOWN
    }

    fn add(&mut self, row: Row<'_>) -> Result<(), arrow::error::ArrowError> {
        let seconds = row.real("seconds")?;
        let cpu_seconds = row.optional_real("cpu_seconds")?;
        self.seconds += seconds;
        self.waiting_seconds += cpu_seconds.map_or(0.0, |cpu| (seconds - cpu).max(0.0));
        self.trials += row.count("trials")?;
        let loads = [self.load_seconds, row.optional_real("load_seconds")?];
        self.load_seconds = loads.into_iter().flatten().reduce(f64::max);
        self.batch = row.core_batch()?;
        Ok(())
    }
}

pub(crate) type Times = BTreeMap<Timer, HashMap<Id, Spent>>;

/// By timer and round of timing.
pub(super) type Timings = BTreeMap<(Timer, u64), HashMap<Id, Spent>>;

impl Snapshot {
    /// Of a job's rounds of timing, the last that was not disturbed counts, or else the last. One from
    /// another processor never stands in, or a single hiccup would leave the times mixed again.
    pub fn times(&self) -> Result<Times> {
        let mut times = Times::new();
        for ((timer, _), jobs) in self.rounds_of_timing()? {
            let chosen = times.entry(timer).or_default();
            if chosen.is_empty() {
                *chosen = jobs;
                continue;
            }
            for (job, later) in jobs {
                let is_worse = |earlier: &Spent| {
                    later.is_disturbed()
                        && !earlier.is_disturbed()
                        && earlier.processors == later.processors
                };
                if !chosen.get(&job).is_some_and(is_worse) {
                    chosen.insert(job, later);
                }
            }
        }
        for (&id, job) in self
            .recorded
            .iter()
            .filter(|(_, job)| !job.seconds.is_empty())
        {
            let timer = Timer {
                runner: RECORDED_RUNNER.into(),
                source: TimeSource::Reported,
                core: None,
            };
            let spent = Spent {
                seconds: job.seconds.iter().sum(),
                trials: job.seconds.len() as u64,
                ..Spent::default()
            };
            times.entry(timer).or_default().insert(id, spent);
        }
        Ok(times)
    }

    /// The number for a round of timing that comes after all that are stored.
    pub fn next_timing_round(&self) -> Result<u64> {
        let rounds = self.rounds_of_timing()?.into_keys();
        Ok(1 + rounds.map(|(_, round)| round).max().unwrap_or(0))
    }

    fn rounds_of_timing(&self) -> Result<Timings> {
        let Some(held) = &self.held_timings else {
            return self.read_timings();
        };
        if held.get().is_none() {
            let timings = self.read_timings()?;
            held.get_or_init(|| timings);
        }
        Ok(held.get().cloned().unwrap_or_default())
    }

    fn read_timings(&self) -> Result<Timings> {
        const COLUMNS: [&str; 13] = [
            "job",
            "trials",
            "seconds",
            "cpu_seconds",
            "load_seconds",
            "runner",
            "timing",
            "timing_round",
            "core",
            "batch_trials",
            "bus_share",
            "processor",
            "isa",
        ];
        let mut rounds = BTreeMap::<_, HashMap<Id, Spent>>::new();
        let mut processors = Vec::<Arc<Processor>>::new();
        for file in &self.files {
            file.scan(&COLUMNS, None, |row| {
                let (timer, round) = (row.timer()?, row.timing_round()?);
                let is_software = timer.source == TimeSource::Measured && timer.core.is_none();
                let jobs = rounds.entry((timer, round)).or_default();
                let spent = jobs.entry(row.id("job")?).or_default();
                let own = Processor {
                    model: row.optional_text("processor")?.map(String::from),
                    instruction_set: row.text("isa")?.into(),
                };
                if is_software && spent.processors.iter().all(|known| **known != own) {
                    let known = processors.iter().position(|known| **known == own);
                    let position = known.unwrap_or_else(|| {
                        processors.push(Arc::new(own));
                        processors.len() - 1
                    });
                    spent.processors.push(Arc::clone(&processors[position]));
                }
                spent.add(row)
            })?;
        }
        Ok(rounds)
    }
}
