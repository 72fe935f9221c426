//! Names for specs' reports, such that no report replaces that of another spec.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{IoContext, Result};
use crate::spec::{Spec, canonical};

/// In a report's folder: the path from there to its spec.
const OWNER: &str = ".spec";

/// The spec that the report in `folder` is of, unless that file has gone.
fn owner(folder: &Path) -> Option<PathBuf> {
    let path = fs::read_to_string(folder.join(OWNER)).ok()?;
    folder.join(path).canonicalize().ok()
}

/// Numbers specs that share a file name, in this command or with an earlier one. A spec that has a
/// report keeps its name.
pub(crate) fn choose(specs: &mut [Spec], reports: &Path) {
    let mut taken = HashSet::new();
    for spec in specs {
        let numbered = (2..).map(|copy| format!("{}-{copy}", spec.name));
        let names = [spec.name.clone()].into_iter().chain(numbered);
        let mut names = names.filter(|name| !taken.contains(&name.to_lowercase()));
        let (path, owner_of) = (canonical(&spec.path), |name: &String| {
            owner(&reports.join(name))
        });
        let mut written = names.clone().take_while(|name| reports.join(name).exists());
        let own = written.find(|name| owner_of(name).as_ref() == Some(&path));
        let is_free = |name: &String| owner_of(name).is_none_or(|owner| owner == path);
        spec.name = own.or_else(|| names.find(is_free)).unwrap_or_default();
        taken.insert(spec.name.to_lowercase());
    }
}

/// Notes that the report in `folder` is of `spec`. The path is relative, so that a project can move.
pub(crate) fn claim(folder: &Path, spec: &Spec) -> Result<()> {
    let (from, to) = (canonical(folder), canonical(&spec.path));
    let pairs = from.components().zip(to.components());
    let shared = pairs.take_while(|(one, other)| one == other).count();
    let mut path: PathBuf = from.components().skip(shared).map(|_| "..").collect();
    path.extend(to.components().skip(shared));
    let copy = folder.join("spec.toml");
    if canonical(&copy) != to {
        fs::write(&copy, &spec.as_run).cannot("write", &copy)?;
    }
    let file = folder.join(OWNER);
    fs::write(&file, path.to_string_lossy().as_bytes()).cannot("write", &file)
}
