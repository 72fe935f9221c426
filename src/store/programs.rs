//! Which program the results of release 0.1 are credited to.
//!
//! That release knew a program by its command and version alone. Its results go to the files that
//! are there when a later release first runs the spec, and to no others.

use std::fs;
use std::path::PathBuf;

use super::Store;
use crate::error::{IoContext, Result};
use crate::id::Id;

/// The two identities of one solver or attachment.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ProgramIds {
    pub without_content: Id,
    pub with_content: Id,
}

impl Store {
    fn credit_path(&self, program: ProgramIds) -> PathBuf {
        let name = program.without_content.to_string();
        self.root.join("programs").join(name)
    }

    /// Whether the old results are credited to this program; `None` if they are to none yet.
    pub fn is_credited(&self, program: ProgramIds) -> Option<bool> {
        let id = fs::read_to_string(self.credit_path(program)).ok()?;
        Some(id == program.with_content.to_string())
    }

    /// Credits them to this program, unless they already are to one.
    pub fn credit(&self, program: ProgramIds) -> Result<()> {
        let (path, folder) = (self.credit_path(program), self.root.join("programs"));
        if path.exists() {
            return Ok(());
        }
        self.prepare()?;
        fs::create_dir_all(&folder).cannot("create", &folder)?;
        let id = program.with_content.to_string();
        self.write_whole(&path, id.as_bytes()).map(drop)
    }
}
