//! Instance files as users name them: `path`, or `path#3` for the third instance in the file.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use spinsweep_ising::Instance;
use spinsweep_ising::formats::{self, Contents, MAX_FILE_BYTES, ReadOptions};
use spinsweep_runners::InstanceSource;

use crate::error::{Error, Result};
use crate::spec::Location;

/// The file for recording trials that `convert --spec` writes among the instances.
pub(crate) const TEMPLATE: &str = "trials-template.csv";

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

/// The same, for a command's argument.
pub(crate) fn split_argument(argument: &Path) -> (&Path, Option<usize>) {
    match argument
        .to_str()
        .map(|name| split_number(name, Path::new("")))
    {
        Some((path, number)) => (Path::new(path), number),
        None => (argument, None),
    }
}

/// A pipe has no size to check beforehand, so the limit is also kept while reading.
pub(crate) fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let check = |size: u64| match size {
        ..=MAX_FILE_BYTES => Ok(()),
        _ => Err(io::Error::other(format!(
            "it is over the limit of {} GiB",
            MAX_FILE_BYTES >> 30
        ))),
    };
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    let size = file.metadata()?.len();
    check(size)?;
    bytes.try_reserve_exact(size as usize)?;
    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    check(bytes.len() as u64).map(|()| bytes)
}

/// Reads instance `number` of the file, or all of them, and logs what was passed over. Errors are
/// laid at `named_at`.
pub(crate) fn read(
    path: &Path,
    number: Option<usize>,
    options: ReadOptions,
    named_at: Option<&Location>,
) -> Result<Vec<FileInstance>> {
    let (instances, contents) = read_with_contents(path, number, options, named_at)?;
    for note in contents.notes {
        tracing::warn!("{}: {note}", path.display());
    }
    Ok(instances)
}

/// Reads the one instance that an argument names.
pub(crate) fn read_one(argument: &Path, options: ReadOptions) -> Result<Instance> {
    let (path, number) = split_argument(argument);
    <[_; 1]>::try_from(read(path, number, options, None)?)
        .map(|[only]| only.instance)
        .map_err(|all| {
            Error::input(format!("{} holds {} instances", path.display(), all.len()))
                .fix(format!("pick one, as in {}#1", path.display()))
        })
}

/// As [`read`], with the rest of what was learnt of the file.
pub(crate) fn read_with_contents(
    path: &Path,
    number: Option<usize>,
    options: ReadOptions,
    named_at: Option<&Location>,
) -> Result<(Vec<FileInstance>, Contents)> {
    let refuse = |problem: String| {
        named_at.map_or_else(|| Error::input(&problem), |at| Error::at(at, &problem))
    };
    let name = path.display();
    let bytes = read_bytes(path).map_err(|error| refuse(format!("cannot read {name}: {error}")))?;
    let mut contents = formats::read_contents(&bytes, &options).map_err(|error| {
        let line = error
            .line
            .map(|line| format!(":{line}"))
            .unwrap_or_default();
        refuse(format!("{name}{line}: {}", error.problem)).fix(error.fix)
    })?;
    drop(bytes);
    let instances = std::mem::take(&mut contents.instances);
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
    Ok((picked.map(describe).collect(), contents))
}
