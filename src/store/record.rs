//! One row of the store: consecutive trials of one job, with all that is needed to understand them.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use spinsweep_ising::{CoreBatch, Solver, Timer};
use spinsweep_runners::Trials;

use crate::id::Id;

/// These bound what a reader must hold for one row.
pub(super) const MOST_TRIALS_IN_A_ROW: usize = 1 << 14;
const MOST_BYTES_IN_A_ROW: usize = 1 << 18;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    pub job: Id,
    pub instance: Arc<InstanceInfo>,
    pub solver: Arc<SolverInfo>,
    pub seed: u64,
    pub trials: Trials,
    /// Making the solver ready, once for any number of trials.
    pub load_seconds: Option<f64>,
    pub batch: Option<CoreBatch>,
    pub origin: Origin,
    /// Seconds since 1970.
    pub finished: i64,
}

#[derive(Debug, PartialEq)]
pub(crate) struct InstanceInfo {
    pub id: Id,
    /// `None` for a file.
    pub family: Option<String>,
    pub n: u64,
    /// JSON: how to make the instance again.
    pub source: String,
}

#[derive(Debug, PartialEq)]
pub(crate) struct SolverInfo {
    pub id: Id,
    pub kind: String,
    pub revision: u64,
    pub sweeps: u64,
    /// JSON, with defaults filled in.
    pub settings: String,
    /// Whether its result is a proven ground state.
    pub exhaustive: bool,
}

impl SolverInfo {
    pub fn of(solver: &Solver) -> Self {
        Self {
            id: Id::of_solver(solver),
            kind: solver.kind().into(),
            revision: solver.revision().into(),
            sweeps: solver.sweeps(),
            settings: solver.settings().to_string(),
            exhaustive: solver.is_exhaustive(),
        }
    }
}

/// Where trials ran, and how they were timed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Origin {
    pub timer: Timer,
    /// 0 when the trials are first run, and higher each time that they are run again for their time.
    pub timing_round: u64,
    pub host: String,
    pub processor: Option<String>,
    pub isa: String,
    pub version: String,
    /// JSON: what the process of a Python solver had loaded.
    pub loaded: Option<String>,
}

impl Record {
    /// The row for some of this one's trials.
    pub(super) fn part(&self, numbers: Range<u64>) -> Self {
        Self {
            trials: self.trials.part(numbers),
            ..self.clone()
        }
    }

    fn is_continued_by(&self, next: &Self) -> bool {
        let (own, more) = (&self.trials, &next.trials);
        (self.job, &self.origin) == (next.job, &next.origin)
            && (own.numbers().end, own.shape()) == (more.first_trial, more.shape())
            && own.energies.len() + more.energies.len() <= MOST_TRIALS_IN_A_ROW
            && own.bytes() + more.bytes() <= MOST_BYTES_IN_A_ROW
    }
}

/// A file's rows by job, from the first time that they are read.
pub(super) type Held = Arc<OnceLock<HashMap<Id, Vec<HeldRow>>>>;

/// What is read of a row for its energies.
pub(super) struct HeldRow {
    pub first_trial: u64,
    pub energies: Box<[f64]>,
    pub runner: Arc<str>,
}

/// Rows waiting to be written as one row group.
#[derive(Default)]
pub(super) struct RowBuffer {
    records: Vec<Record>,
    bytes: usize,
}

impl RowBuffer {
    pub fn push(&mut self, record: Record) {
        const ROW_BYTES: usize = 600;
        self.bytes += ROW_BYTES + record.trials.bytes();
        self.records.push(record);
    }

    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.bytes >= 4 << 20
    }

    /// Empties the buffer, joining rows that follow each other so that each keeps one state.
    pub fn take(&mut self) -> Vec<Record> {
        let mut records = std::mem::take(self).records;
        fn place(record: &Record) -> impl Ord {
            (
                record.instance.id,
                record.job,
                &record.origin,
                record.trials.first_trial,
            )
        }
        records.sort_by(|a, b| place(a).cmp(&place(b)));
        records.dedup_by(|next, earlier| {
            let continues = earlier.is_continued_by(next);
            if continues {
                earlier.trials.append(std::mem::take(&mut next.trials));
                earlier.finished = earlier.finished.max(next.finished);
            }
            continues
        });
        records
    }
}
