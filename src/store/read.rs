//! Streams stored trials in the order asked for, each once, in bounded memory.
//!
//! Rows lie in the order in which they finished. So the request is cut into windows, and each
//! window is filled by one pass over the files that decodes only the rows that it needs.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use parquet::arrow::arrow_reader::{RowSelection, RowSelector};

use super::file::StoredFile;
use super::record::HeldRow;
use super::{Coverage, RECORDED_RUNNER, RecordedJobs, Snapshot};
use crate::error::Result;
use crate::id::Id;

pub(super) const WINDOW_TRIALS: u64 = 1 << 21;
const WINDOW_PIECES: usize = 1 << 16;

/// A request for stored trials.
pub(crate) struct TrialRequest {
    /// The caller's own number for it, which is handed back.
    pub tag: usize,
    pub job: Id,
    pub trials: Range<u64>,
}

/// Those of consecutive trials of one job from one runner.
pub(crate) struct StoredEnergies<'a> {
    pub tag: usize,
    pub first: u64,
    pub energies: &'a [f64],
    pub runner: &'a str,
}

struct Piece {
    wanted: TrialRequest,
    /// Where its first trial lies in the window's energies.
    offset: usize,
    filled: Coverage,
    runs: Vec<(Range<u64>, Arc<str>)>,
}

impl Piece {
    /// Copies to the window's `energies` those of the row's trials that it wants and still lacks.
    fn fill(&mut self, row: &HeldRow, energies: &mut [f64]) {
        let first = row.first_trial;
        let wanted = self.overlap(&(first..first + row.energies.len() as u64));
        for new in Vec::from_iter(self.filled.missing(wanted)) {
            let own = (new.start - first) as usize..(new.end - first) as usize;
            energies[self.slots(&new)].copy_from_slice(&row.energies[own]);
            self.filled.insert(new.clone());
            self.runs.push((new, Arc::clone(&row.runner)));
        }
    }
    fn overlap(&self, trials: &Range<u64>) -> Range<u64> {
        trials.start.max(self.wanted.trials.start)..trials.end.min(self.wanted.trials.end)
    }

    fn slots(&self, trials: &Range<u64>) -> Range<usize> {
        let slot = |trial: u64| self.offset + (trial - self.wanted.trials.start) as usize;
        slot(trials.start)..slot(trials.end)
    }
}

#[derive(Default)]
struct Window {
    pieces: Vec<Piece>,
    by_job: HashMap<Id, Vec<usize>>,
    energies: Vec<f64>,
}

impl Snapshot {
    /// Visits the trials that are wanted and stored.
    pub fn read(
        &self,
        wanted: impl IntoIterator<Item = TrialRequest>,
        mut visit: impl FnMut(StoredEnergies<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut window = Window::default();
        for TrialRequest {
            tag,
            job,
            mut trials,
        } in wanted
        {
            while !trials.is_empty() {
                let end = trials
                    .end
                    .min(trials.start + WINDOW_TRIALS - window.energies.len() as u64);
                window.add(TrialRequest {
                    tag,
                    job,
                    trials: trials.start..end,
                });
                trials.start = end;
                if window.energies.len() as u64 == WINDOW_TRIALS
                    || window.pieces.len() == WINDOW_PIECES
                {
                    window.drain(self, &mut visit)?;
                }
            }
        }
        window.drain(self, &mut visit)
    }

    /// The packed states that are stored or recorded for these jobs, by job and trial.
    pub fn read_states(&self, jobs: &HashSet<Id>) -> Result<HashMap<(Id, u64), Vec<u8>>> {
        let mut found = HashMap::new();
        for (&job, recorded) in self.recorded.iter().filter(|(job, _)| jobs.contains(job)) {
            found.extend(
                recorded
                    .states()
                    .map(|(trial, state)| ((job, trial), state.to_vec())),
            );
        }
        for file in &self.files {
            file.scan(&["job", "first_trial", "trials", "states"], None, |row| {
                let (job, trials, states) = (row.id("job")?, row.trials()?, row.bytes("states")?);
                let each = states.len().checked_div(trials.clone().count());
                if let Some(each) = each.filter(|&each| each > 0 && jobs.contains(&job)) {
                    // The first counts, as it does for the energy.
                    for (trial, state) in trials.zip(states.chunks(each)) {
                        found.entry((job, trial)).or_insert_with(|| state.to_vec());
                    }
                }
                Ok(())
            })?;
        }
        Ok(found)
    }

    /// Calls `visit(job, trial, improvements)` for every trial that reported any.
    pub fn read_improvements(&self, mut visit: impl FnMut(Id, u64, &[f64])) -> Result<()> {
        for file in &self.files {
            file.scan(
                &["job", "first_trial", "trials", "improvements"],
                None,
                |row| {
                    let (job, each) = (row.id("job")?, row.trials()?.zip(row.improvements()?));
                    each.filter(|(_, own)| !own.is_empty())
                        .for_each(|(trial, own)| visit(job, trial, &own));
                    Ok(())
                },
            )?;
        }
        Ok(())
    }

    /// Calls `visit(job, trial, trace)` for every stored trace, in any order and perhaps twice.
    pub fn read_traces(&self, mut visit: impl FnMut(Id, u64, &[f64]) -> Result<()>) -> Result<()> {
        for file in &self.files {
            let mut visited = Ok(());
            file.scan(&["job", "first_trial", "trials", "traces"], None, |row| {
                let traces = row.traces()?;
                if !traces.is_empty() && visited.is_ok() {
                    let (job, trials) = (row.id("job")?, row.trials()?);
                    let each = traces.chunks(traces.len() / (trials.end - trials.start) as usize);
                    visited = trials
                        .zip(each)
                        .try_for_each(|(trial, trace)| visit(job, trial, trace));
                }
                Ok(())
            })?;
            visited?;
        }
        Ok(())
    }
}

impl Window {
    fn add(&mut self, wanted: TrialRequest) {
        let offset = self.energies.len();
        self.energies.resize(
            offset + (wanted.trials.end - wanted.trials.start) as usize,
            0.0,
        );
        self.by_job
            .entry(wanted.job)
            .or_default()
            .push(self.pieces.len());
        self.pieces.push(Piece {
            wanted,
            offset,
            filled: Coverage::default(),
            runs: Vec::new(),
        });
    }

    fn drain(
        &mut self,
        snapshot: &Snapshot,
        visit: &mut impl FnMut(StoredEnergies<'_>) -> Result<()>,
    ) -> Result<()> {
        if self.pieces.is_empty() {
            return Ok(());
        }
        self.fill_from_recorded(&snapshot.recorded);
        (snapshot.files.iter()).try_for_each(|file| self.fill_from(file))?;
        for mut piece in self.pieces.drain(..) {
            piece.runs.sort_by_key(|(trials, _)| trials.start);
            // Joined, so that the caller sees the same slices however the trials were cut into rows.
            piece.runs.dedup_by(|(next, runner), (trials, earlier)| {
                (trials.end == next.start && runner == earlier)
                    .then(|| trials.end = next.end)
                    .is_some()
            });
            for (trials, runner) in &piece.runs {
                let energies = &self.energies[piece.slots(trials)];
                visit(StoredEnergies {
                    tag: piece.wanted.tag,
                    first: trials.start,
                    energies,
                    runner,
                })?;
            }
        }
        self.by_job.clear();
        self.energies.clear();
        Ok(())
    }

    fn fill_from_recorded(&mut self, recorded: &RecordedJobs) {
        for piece in &mut self.pieces {
            let Some(job) = recorded.get(&piece.wanted.job) else {
                continue;
            };
            let trials = piece.overlap(&(0..job.energies.len() as u64));
            if !trials.is_empty() {
                let energies = &job.energies[trials.start as usize..trials.end as usize];
                self.energies[piece.slots(&trials)].copy_from_slice(energies);
                piece.runs.push((trials, RECORDED_RUNNER.into()));
            }
        }
    }

    fn fill_from(&mut self, file: &StoredFile) -> Result<()> {
        if let Some(jobs) = file.held_rows()? {
            for piece in &mut self.pieces {
                let rows = jobs.get(&piece.wanted.job).into_iter().flatten();
                rows.for_each(|row| piece.fill(row, &mut self.energies));
            }
        } else if let Some(rows) = self.rows_needed(file)? {
            file.scan_energies(Some(rows), |job, row| {
                for &position in self.by_job.get(&job).into_iter().flatten() {
                    self.pieces[position].fill(&row, &mut self.energies);
                }
            })?;
        }
        Ok(())
    }

    fn rows_needed(&self, file: &StoredFile) -> Result<Option<RowSelection>> {
        let mut selectors: Vec<RowSelector> = Vec::new();
        file.scan_all(&["job", "first_trial", "trials"], None, |row| {
            let trials = row.trials()?;
            let mut pieces = self.by_job.get(&row.id("job")?).into_iter().flatten();
            let skip = pieces.all(|&position| self.pieces[position].overlap(&trials).is_empty());
            match selectors.last_mut() {
                Some(last) if last.skip == skip => last.row_count += 1,
                _ => selectors.push(RowSelector { row_count: 1, skip }),
            }
            Ok(())
        })?;
        Ok(selectors
            .iter()
            .any(|selector| !selector.skip)
            .then(|| selectors.into()))
    }
}
