//! Keeps the energies of a store of moderate size in memory. Every stage of a race and every round
//! reads some of them, and decoding the files again for each would take most of a command's time.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use parquet::arrow::arrow_reader::RowSelection;

use super::file::StoredFile;
use crate::error::Result;
use crate::id::Id;

/// A larger store is streamed.
const MOST_BYTES: u64 = 100 << 20;
const BYTES_OF_A_ROW: u64 = 160;

/// A file's rows by job, from the first time that they are read.
pub(super) type Held = Arc<OnceLock<HashMap<Id, Vec<HeldRow>>>>;

pub(super) struct HeldRow {
    pub first_trial: u64,
    pub energies: Box<[f64]>,
    pub runner: Arc<str>,
}

/// Gives each file its place in `held`, if they all fit, and frees those of files that are gone.
pub(super) fn share(files: &mut [StoredFile], held: &mut HashMap<PathBuf, Held>) {
    let bytes = |file: &StoredFile| {
        let (rows, trials) = file.rows_and_trials();
        rows * BYTES_OF_A_ROW + trials * size_of::<f64>() as u64
    };
    let mut earlier = std::mem::take(held);
    if files.iter().map(bytes).sum::<u64>() <= MOST_BYTES {
        for file in files {
            let place = earlier.remove(&file.path).unwrap_or_default();
            held.insert(file.path.clone(), Arc::clone(&place));
            file.held = Some(place);
        }
    }
}

impl StoredFile {
    /// `None` if the store is too large to hold.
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
