//! The text that a value came from, and its place in that text.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::limits;

/// A TOML file, or one command-line argument.
#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    /// `None` for an argument.
    pub path: Option<PathBuf>,
    pub text: String,
}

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
        let text = spinsweep_ising::text::decode(&bytes);
        Ok(Arc::new(Self {
            name: path.display().to_string(),
            path: Some(path.to_owned()),
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
        }))
    }
}

/// Where a key or a list element was written.
#[derive(Clone, Debug)]
pub(crate) struct Location {
    pub source: Arc<Source>,
    pub span: Range<usize>,
    /// The dotted key; empty for a whole file.
    pub key: Arc<str>,
}

impl Location {
    /// The place of a command-line argument, given as it was typed.
    pub fn argument(typed: String) -> Self {
        let source = Source {
            name: typed,
            path: None,
            text: String::new(),
        };
        Self {
            source: Arc::new(source),
            span: 0..0,
            key: "".into(),
        }
    }

    /// A path written here: relative to this file, or to the working folder for an argument.
    pub fn resolve(&self, path: &str) -> PathBuf {
        self.folder().join(path)
    }

    pub fn folder(&self) -> &Path {
        self.source
            .path
            .as_deref()
            .and_then(Path::parent)
            .unwrap_or(Path::new(""))
    }

    pub fn line_text(&self) -> &str {
        self.source.text.lines().nth(self.line() - 1).unwrap_or("")
    }

    fn line(&self) -> usize {
        let before = self.source.text.bytes().take(self.span.start);
        1 + before.filter(|&byte| byte == b'\n').count()
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source.name)?;
        if self.source.path.is_some() {
            write!(f, ":{}", self.line())?;
        }
        if !self.key.is_empty() {
            write!(f, ": `{}`", self.key)?;
        }
        Ok(())
    }
}
