//! Keeps the energies and times of a store of moderate size in memory. Every stage of a race and every round
//! reads some of them, and decoding the files again for each would take most of a command's time.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use parquet::arrow::arrow_reader::RowSelection;

use super::Snapshot;
use super::file::StoredFile;
use super::record::{Held, HeldRow};
use super::times::Timings;
use crate::error::Result;
use crate::id::Id;

/// A larger store is streamed.
const MOST_BYTES: u64 = 100 << 20;
/// A command that takes no more snapshots than this, as for one plain spec, streams any store.
const FEW_SNAPSHOTS: usize = 6;
const BYTES_OF_A_ROW: u64 = 320;

/// What is held of the store as it last was.
#[derive(Default)]
pub(super) struct Holdings {
    files: BTreeMap<PathBuf, Held>,
    /// How many have been taken since the files last changed.
    snapshots: usize,
    timings: Arc<OnceLock<Timings>>,
}

impl Holdings {
    /// Lets the snapshot read from memory, if that is worth it. A change to the files frees all that is held.
    pub fn share_with(&mut self, snapshot: &mut Snapshot) {
        let bytes = |file: &StoredFile| {
            let (rows, trials) = file.rows_and_trials();
            rows * BYTES_OF_A_ROW + trials * size_of::<f64>() as u64
        };
        let paths = || snapshot.files.iter().map(|file| &file.path);
        if !self.files.keys().eq(BTreeSet::from_iter(paths())) {
            let files = paths()
                .map(|path| (path.clone(), Held::default()))
                .collect();
            *self = Self {
                files,
                ..Self::default()
            };
        }
        self.snapshots += 1;
        if self.snapshots > FEW_SNAPSHOTS
            && snapshot.files.iter().map(bytes).sum::<u64>() <= MOST_BYTES
        {
            for file in &mut snapshot.files {
                file.held = self.files.get(&file.path).cloned();
            }
            snapshot.held_timings = Some(Arc::clone(&self.timings));
        }
    }
}

impl StoredFile {
    /// `None` if the file is to be streamed.
    pub(super) fn held_rows(&self) -> Result<Option<&HashMap<Id, Vec<HeldRow>>>> {
        let Some(held) = &self.held else {
            return Ok(None);
        };
        if held.get().is_none() {
            let mut jobs = HashMap::<_, Vec<_>>::new();
            self.scan_energies(None, |job, row| {
                jobs.entry(job)
                    .or_insert_with(|| Vec::with_capacity(1))
                    .push(row)
            })?;
            held.get_or_init(|| jobs);
        }
        Ok(held.get())
    }

    pub(super) fn scan_energies(
        &self,
        rows: Option<RowSelection>,
        mut visit: impl FnMut(Id, HeldRow),
    ) -> Result<()> {
        let mut runner = Arc::<str>::from("");
        self.scan(
            &["job", "first_trial", "trials", "energies", "runner"],
            rows,
            |row| {
                if *runner != *row.text("runner")? {
                    runner = row.text("runner")?.into();
                }
                let (first_trial, energies) = (row.count("first_trial")?, row.energies()?.into());
                visit(
                    row.id("job")?,
                    HeldRow {
                        first_trial,
                        energies,
                        runner: Arc::clone(&runner),
                    },
                );
                Ok(())
            },
        )
    }
}
