//! Instance files as users name them: `path`, or `path#3` for the third instance in the file.

use std::path::{Path, PathBuf};

use spinsweep_ising::Instance;
use spinsweep_ising::formats::{self, ReadOptions};
use spinsweep_runners::InstanceSource;

use crate::error::{Error, Result};
use crate::spec::Place;

pub(crate) struct FileInstance {
    pub instance: Instance,
    pub source: InstanceSource,
    /// `#3` if the file holds several, or else empty.
    pub suffix: String,
}

/// Takes `#3` off a name, unless a file has that very name.
pub(crate) fn split_number<'a>(name: &'a str, folder: &Path) -> (&'a str, Option<usize>) {
    match name
        .rsplit_once('#')
        .map(|(path, number)| (path, number.parse()))
    {
        Some((path, Ok(number))) if !folder.join(name).exists() => (path, Some(number)),
        _ => (name, None),
    }
}

/// Reads instance `number` of the file, or all of them. Errors are laid at `named_at`.
pub(crate) fn read(
    path: &Path,
    number: Option<usize>,
    options: ReadOptions,
    named_at: Option<&Place>,
) -> Result<Vec<FileInstance>> {
    let refuse = |problem: String| {
        named_at.map_or_else(|| Error::input(&problem), |at| Error::at(at, &problem))
    };
    let name = path.display();
    let bytes =
        std::fs::read(path).map_err(|error| refuse(format!("cannot read {name}: {error}")))?;
    let instances = formats::read(&bytes, &options).map_err(|error| {
        let line = error
            .line
            .map(|line| format!(":{line}"))
            .unwrap_or_default();
        refuse(format!("{name}{line}: {}", error.problem)).fix(error.fix)
    })?;
    let count = instances.len();
    if let Some(number) = number.filter(|number| !(1..=count).contains(number)) {
        return Err(refuse(format!("{name} has no instance {number}"))
            .fix(format!("pick one from #1 to #{count}")));
    }
    let picked = instances
        .into_iter()
        .enumerate()
        .filter(|(position, _)| number.is_none_or(|number| number == position + 1));
    let describe = |(position, instance): (usize, Instance)| FileInstance {
        source: InstanceSource::File {
            path: PathBuf::from(path),
            options,
            position,
            identity: instance.identity(),
        },
        suffix: if count > 1 {
            format!("#{}", position + 1)
        } else {
            String::new()
        },
        instance,
    };
    Ok(picked.map(describe).collect())
}
