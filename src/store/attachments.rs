//! The tables that other programs made for reports, or why they made none.

use std::fs;
use std::path::PathBuf;

use super::Store;
use crate::error::{Error, IoContext, Result};
use crate::id::Id;

impl Store {
    fn attachment_path(&self, id: Id) -> PathBuf {
        self.root.join("attachments").join(format!("{id}.json"))
    }

    /// `None` if the program has not run, or its note is damaged: either way it runs again.
    pub fn attachment(&self, id: Id) -> Option<Result<String, String>> {
        serde_json::from_slice(&fs::read(self.attachment_path(id)).ok()?).ok()
    }

    pub fn keep_attachment(&self, id: Id, table: &Result<String, String>) -> Result<()> {
        self.prepare()?;
        let folder = self.root.join("attachments");
        fs::create_dir_all(&folder).cannot("create", &folder)?;
        let note = serde_json::to_vec(table).map_err(Error::failed)?;
        self.write_whole(&self.attachment_path(id), &note).map(drop)
    }
}
