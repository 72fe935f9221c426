//! One Parquet file of the store. It is named by the hash of its bytes, which is its checksum.

use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow::error::ArrowError;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder, RowSelection,
};
use parquet::arrow::{ArrowWriter, ProjectionMask};
use parquet::basic::{Compression, ZstdLevel};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};

use super::columns::{self, FORMAT, FORMAT_KEY, LATER_COLUMNS};

use super::record::{Held, Record};
use super::row::Row;
use super::{Outdated, Scratch, Store};
use crate::error::{Error, IoContext, Result};
use crate::id::Id;

pub(super) fn checksum(mut file: &File) -> io::Result<Id> {
    file.rewind()?;
    let mut hasher = blake3::Hasher::new();
    hasher.update_reader(file)?;
    Ok(Id::from_hash(hasher.finalize().as_bytes()))
}

/// The checksum that a file's name claims.
pub(super) fn claimed_checksum(path: &Path) -> Option<Id> {
    Id::parse(path.file_stem()?.to_str()?)
}

/// Keeps the operating system's error, so that a full disk is reported as one.
pub(crate) fn write_error(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(cause) => cause
            .downcast::<io::Error>()
            .map_or_else(io::Error::other, |cause| *cause),
        other => io::Error::other(other),
    }
}

/// A file being written. It joins the store whole, in [`NewFile::publish`], or not at all.
pub(super) struct NewFile {
    scratch: Scratch,
    writer: ArrowWriter<File>,
    folder: PathBuf,
}

impl NewFile {
    pub fn create(store: &Store) -> Result<Self> {
        let (scratch, folder) = (store.scratch()?, store.jobs_folder());
        let properties = WriterProperties::builder()
            .set_compression(Compression::ZSTD(ZstdLevel::default()))
            // Zstd finds repeats as well as a dictionary would, and costs nothing when there are none.
            .set_dictionary_enabled(false)
            .set_statistics_enabled(EnabledStatistics::None)
            .set_key_value_metadata(Some(vec![KeyValue::new(
                FORMAT_KEY.into(),
                FORMAT.to_string(),
            )]))
            .build();
        let open = || {
            let schema = columns::encode(&[]).map_err(io::Error::other)?.schema();
            ArrowWriter::try_new(scratch.file().try_clone()?, schema, Some(properties))
                .map_err(write_error)
        };
        let writer = open().cannot("write to", &folder)?;
        Ok(Self {
            scratch,
            writer,
            folder,
        })
    }

    pub fn write_group(&mut self, records: &[Record]) -> Result<()> {
        let batch = columns::encode(records).map_err(ParquetError::from);
        let written = batch
            .and_then(|batch| self.writer.write(&batch))
            .and_then(|()| self.writer.flush());
        written
            .map_err(write_error)
            .cannot("write to", &self.folder)
    }

    pub fn publish(self) -> Result<PathBuf> {
        self.writer
            .close()
            .map_err(write_error)
            .cannot("write to", &self.folder)?;
        let name = checksum(self.scratch.file()).cannot("write to", &self.folder)?;
        let path = self.folder.join(format!("{name}.parquet"));
        self.scratch.publish(&path)?;
        Ok(path)
    }
}

/// An open file whose checksum is right. It stays readable if another run merges it away.
pub(super) struct StoredFile {
    pub path: PathBuf,
    pub bytes: u64,
    pub format: u32,
    pub held: Option<Held>,
    pub outdated: Arc<Outdated>,
    file: File,
    metadata: ArrowReaderMetadata,
}

impl StoredFile {
    pub fn load(path: PathBuf, file: File) -> Result<Self> {
        let metadata = ArrowReaderMetadata::load(&file, ArrowReaderOptions::new())
            .map_err(|error| unreadable(&path, error))?;
        let pairs = metadata.metadata().file_metadata().key_value_metadata();
        let format = pairs
            .into_iter()
            .flatten()
            .find(|pair| pair.key == FORMAT_KEY)
            .and_then(|pair| pair.value.as_deref());
        let format = match format.and_then(|format| format.parse::<u32>().ok()) {
            Some(known @ 1..=FORMAT) => known,
            Some(other) => {
                return Err(Error::input(format!(
                    "{} is in store format {other}, and this release reads formats 1 to {FORMAT}",
                    path.display()
                ))
                .fix("upgrade spinsweep, or use another folder with --out"));
            }
            None => return Err(unreadable(&path, "it states no store format")),
        };
        let bytes = file.metadata().cannot("read", &path)?.len();
        Ok(Self {
            path,
            bytes,
            format,
            held: None,
            outdated: Arc::default(),
            file,
            metadata,
        })
    }

    /// From the footer alone.
    pub fn rows_and_trials(&self) -> (u64, u64) {
        let metadata = self.metadata.metadata();
        let columns = metadata
            .row_groups()
            .iter()
            .flat_map(|group| group.columns());
        let energies = columns.filter(|column| column.column_path().parts()[0] == "energies");
        let trials: i64 = energies.map(|column| column.num_values()).sum();
        (metadata.file_metadata().num_rows() as u64, trials as u64)
    }

    pub fn rewound(&self) -> io::Result<&File> {
        (&self.file).rewind().map(|()| &self.file)
    }

    /// Visits the rows that are not outdated, in order: all, or those `selected`.
    pub fn scan(
        &self,
        names: &[&str],
        selected: Option<RowSelection>,
        mut visit: impl FnMut(Row<'_>) -> Result<(), ArrowError>,
    ) -> Result<()> {
        if self.outdated.is_empty() {
            return self.scan_all(names, selected, visit);
        }
        self.scan_all(
            &[names, &["solver_id", "loaded"]].concat(),
            selected,
            |row| match self
                .outdated
                .why(row.id("solver_id")?, row.optional_text("loaded")?)
            {
                Some(_) => Ok(()),
                None => visit(row),
            },
        )
    }

    /// The same with outdated rows. No `names` means every column.
    pub fn scan_all(
        &self,
        names: &[&str],
        selected: Option<RowSelection>,
        mut visit: impl FnMut(Row<'_>) -> Result<(), ArrowError>,
    ) -> Result<()> {
        let file = self.file.try_clone().cannot("read", &self.path)?;
        let read = || -> Result<(), ArrowError> {
            let mut builder =
                ParquetRecordBatchReaderBuilder::new_with_metadata(file, self.metadata.clone());
            if !names.is_empty() {
                let roots: Vec<_> = names
                    .iter()
                    .filter(|name| {
                        !LATER_COLUMNS.contains(name) || builder.schema().index_of(name).is_ok()
                    })
                    .map(|name| builder.schema().index_of(name))
                    .collect::<Result<_, _>>()?;
                let mask = ProjectionMask::roots(builder.parquet_schema(), roots);
                builder = builder.with_projection(mask);
            }
            if let Some(selected) = selected {
                builder = builder
                    .with_row_selection(selected)
                    .with_row_selection_policy(
                        parquet::arrow::arrow_reader::RowSelectionPolicy::Selectors,
                    );
            }
            let holds_trials =
                names.is_empty() || names.contains(&"energies") || names.contains(&"traces");
            for batch in builder
                .with_batch_size(if holds_trials { 64 } else { 4096 })
                .build()?
            {
                let batch = batch?;
                (0..batch.num_rows()).try_for_each(|index| {
                    visit(Row {
                        batch: &batch,
                        index,
                    })
                })?;
            }
            Ok(())
        };
        read().map_err(|error| unreadable(&self.path, error))
    }
}

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::failed(format!("cannot read {}: {cause}", path.display()))
        .fix("move the file out of the store; its jobs will run again")
}
