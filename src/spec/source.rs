//! Reads the text of a spec, a fragment or a runners file.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::limits;
use crate::location::{Location, Source};

impl Source {
    /// Reads a file; `named_at` is blamed if that fails.
    pub fn read(path: &Path, named_at: Option<&Location>) -> Result<Arc<Self>> {
        let refuse = |cause: &dyn fmt::Display| {
            let problem = format!("cannot read {}: {cause}", path.display());
            match named_at {
                Some(place) => {
                    Error::at(place, problem).fix("a path is relative to the file that names it")
                }
                None => Error::input(problem),
            }
        };
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(limits::SPEC_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| refuse(&error))?;
        if bytes.len() as u64 > limits::SPEC_BYTES {
            return Err(refuse(&format!(
                "it is over the limit of {} bytes",
                limits::SPEC_BYTES
            ))
            .fix("write long lists as ranges or globs"));
        }
        Ok(Self::of_text(path, &spinsweep_ising::text::decode(&bytes)))
    }

    /// The `text` of a file at `path`, which need not exist.
    pub fn of_text(path: &Path, text: &str) -> Arc<Self> {
        Arc::new(Self {
            name: path.display().to_string(),
            path: Some(path.to_owned()),
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
        })
    }
}
