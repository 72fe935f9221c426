//! Which specs to load, and what the caller adds to them or changes in them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use spinsweep_ising::{Instance, Kinds};

use crate::location::Source;

#[derive(Clone, Debug)]
pub(crate) enum SpecSource {
    File(PathBuf),
    /// A spec that is in no file. It is read as if it were at the path of its source.
    Text(Arc<Source>),
}

impl SpecSource {
    pub fn path(&self) -> &Path {
        match self {
            Self::File(path) => path,
            Self::Text(source) => Path::new(&source.name),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct LoadOptions {
    pub kinds: Kinds,
    pub profile: Option<String>,
    /// Each is `KEY=VALUE`, as `--set` takes it.
    pub assignments: Vec<String>,
    pub given_problems: Vec<GivenProblem>,
}

/// Instances in memory, each with its name.
#[derive(Clone, Debug)]
pub(crate) struct GivenProblem {
    pub label: String,
    pub instances: Vec<(String, Arc<Instance>)>,
}
