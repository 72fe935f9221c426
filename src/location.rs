//! The text that a value came from, and where in that text it stands.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A TOML file, or one command-line argument.
#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    /// `None` for an argument.
    pub path: Option<PathBuf>,
    pub text: String,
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
    /// The location of a command-line argument, given as it was typed.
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
