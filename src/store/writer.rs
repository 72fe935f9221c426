//! Gathers finished trials and writes them out often enough that a kill loses little.

use std::time::{Duration, Instant};

use super::Store;
use super::file::NewFile;
use super::record::{Record, RowBuffer};
use crate::error::Result;

/// Trials wait a tenth of the time that the run has taken so far, within these bounds.
const SHORTEST_WAIT: Duration = Duration::from_millis(200);
const LONGEST_WAIT: Duration = Duration::from_secs(5);

pub(crate) struct Writer<'a> {
    store: &'a Store,
    buffer: RowBuffer,
    started: Instant,
    flushed: Instant,
}

impl<'a> Writer<'a> {
    pub fn new(store: &'a Store) -> Result<Self> {
        store.prepare()?;
        let now = Instant::now();
        Ok(Self {
            store,
            buffer: RowBuffer::default(),
            started: now,
            flushed: now,
        })
    }

    pub fn push(&mut self, record: Record) {
        self.buffer.push(record);
    }

    pub fn flush_if_due(&mut self) -> Result<()> {
        let wait = (self.started.elapsed() / 10).clamp(SHORTEST_WAIT, LONGEST_WAIT);
        if self.buffer.is_full() || !self.buffer.is_empty() && self.flushed.elapsed() >= wait {
            self.flush()?;
            self.store.keep_files_few()?;
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        if !self.buffer.is_empty() {
            let mut file = NewFile::create(self.store)?;
            file.write_group(&self.buffer.take())?;
            file.publish()?;
        }
        self.flushed = Instant::now();
        Ok(())
    }
}
