//! One row of the store: consecutive trials of one job, with all that is needed to understand them.

use std::ops::Range;
use std::sync::Arc;

use spinsweep_ising::{Solver, Timer};
use spinsweep_runners::sum_if_known;

use crate::id::Id;

/// Bounds what a reader must hold for one row.
pub(super) const MOST_TRIALS_IN_A_ROW: usize = 1 << 14;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    pub job: Id,
    pub instance: Arc<InstanceInfo>,
    pub solver: Arc<SolverInfo>,
    pub seed: u64,
    pub first_trial: u64,
    pub energies: Vec<f64>,
    /// One trial's trace after another; empty if the solver records none.
    pub traces: Vec<f64>,
    pub best: Best,
    /// Solving alone, for all the row's trials.
    pub seconds: f64,
    /// The processor time within `seconds`, if it is known.
    pub cpu_seconds: Option<f64>,
    /// Making the solver ready, once for any number of trials.
    pub load_seconds: Option<f64>,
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

/// The earliest trial with the lowest energy.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Best {
    pub trial: u64,
    pub energy: f64,
    /// Spin `i` is +1 if bit `i % 8` of byte `i / 8` is set.
    pub state: Vec<u8>,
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
}

impl Record {
    pub fn trials(&self) -> Range<u64> {
        self.first_trial..self.first_trial + self.energies.len() as u64
    }

    /// The row for some of this one's trials. Its best state stays, and may then be of a trial
    /// that another row holds.
    pub(super) fn part(&self, trials: Range<u64>) -> Self {
        let [start, end] =
            [trials.start, trials.end].map(|trial| (trial - self.first_trial) as usize);
        let (energies, points) = (
            &self.energies[start..end],
            self.traces.len() / self.energies.len(),
        );
        let share = energies.len() as f64 / self.energies.len() as f64;
        Self {
            first_trial: trials.start,
            energies: energies.to_vec(),
            traces: self.traces[points * start..points * end].to_vec(),
            seconds: self.seconds * share,
            cpu_seconds: self.cpu_seconds.map(|seconds| seconds * share),
            ..self.clone()
        }
    }

    fn is_continued_by(&self, next: &Self) -> bool {
        (self.job, self.trials().end, &self.origin) == (next.job, next.first_trial, &next.origin)
            && self.energies.len() + next.energies.len() <= MOST_TRIALS_IN_A_ROW
            && self.traces.len() + next.traces.len() <= MOST_TRIALS_IN_A_ROW
    }

    fn append(&mut self, next: &Self) {
        self.energies.extend(&next.energies);
        self.traces.extend(&next.traces);
        self.seconds += next.seconds;
        self.cpu_seconds = sum_if_known(self.cpu_seconds, next.cpu_seconds);
        self.finished = self.finished.max(next.finished);
        if next.best.energy < self.best.energy {
            self.best = next.best.clone();
        }
    }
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
        self.bytes += ROW_BYTES
            + size_of::<f64>() * (record.energies.len() + record.traces.len())
            + record.best.state.len();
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
                record.first_trial,
            )
        }
        records.sort_by(|a, b| place(a).cmp(&place(b)));
        records.dedup_by(|next, earlier| {
            earlier
                .is_continued_by(next)
                .then(|| earlier.append(next))
                .is_some()
        });
        records
    }
}
