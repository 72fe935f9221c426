//! A program's files as one file, for the way to another machine: a line that lists them, and then
//! their bytes.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::name_of;
use crate::command::files::{ProgramFiles, changed, has_hash, place, place_in_copy};
use crate::job::read_file;

/// In the worker's folder: the copies that bundles are unpacked to.
const COPIES: &str = "programs";
/// A larger file is only listed, and must be on the other machine already.
const LARGEST_SENT: u64 = 256 << 20;

#[derive(Serialize, Deserialize)]
struct Listed {
    name: PathBuf,
    hash: String,
    is_executable: bool,
    /// `None` if it is too large to send.
    bytes: Option<u64>,
}

pub(super) fn pack(files: &ProgramFiles) -> Result<Vec<u8>, String> {
    let (mut list, mut contents) = (Vec::new(), Vec::new());
    for (name, hash) in &files.hashes {
        let path = place(&files.folder, name);
        let metadata = fs::metadata(&path).map_err(|_| changed(name))?;
        let is_sent = metadata.len() <= LARGEST_SENT;
        if is_sent {
            let bytes = read_file(&path)?;
            if name_of(&bytes) != *hash {
                return Err(changed(name));
            }
            contents.extend(bytes);
        }
        list.push(Listed {
            name: name.clone(),
            hash: hash.clone(),
            is_executable: is_executable(&metadata),
            bytes: is_sent.then_some(metadata.len()),
        });
    }
    let list = serde_json::to_vec(&list)
        .map_err(|error| format!("cannot send the program's files: {error}"))?;
    Ok([&list, &b"\n"[..], &contents].concat())
}

/// The folder to run the program of `bundle` in. That is its `own` if this machine has it with the
/// same files, since the program may need more than it names. Otherwise it is a copy below `root`.
pub(super) fn folder_for(bundle: &Path, own: &Path, root: &Path) -> io::Result<PathBuf> {
    let (mut contents, mut line) = (BufReader::new(File::open(bundle)?), Vec::new());
    contents.read_until(b'\n', &mut line)?;
    let list: Vec<Listed> = serde_json::from_slice(&line)?;
    let lacking = |folder: &Path| {
        let mut files = list.iter();
        files.find(|file| !has_hash(&place(folder, &file.name), &file.hash))
    };
    if own.is_dir() && lacking(own).is_none() {
        return Ok(own.into());
    }
    // The copy's own folder lies deep enough for `../name` to stay inside.
    let ups = |file: &Listed| {
        let parts = file.name.components();
        parts.filter(|part| *part == Component::ParentDir).count()
    };
    let mut copy = root
        .join(COPIES)
        .join(bundle.file_name().unwrap_or_default());
    copy.extend(std::iter::repeat_n(
        "_",
        list.iter().map(ups).max().unwrap_or(0),
    ));
    fs::create_dir_all(&copy)?;
    let copy = std::path::absolute(copy)?;
    if lacking(&copy).is_some() {
        for file in &list {
            if let Some(bytes) = file.bytes {
                unpack(file, contents.by_ref().take(bytes), &copy)?;
            }
        }
    }
    match lacking(&copy) {
        None => Ok(copy),
        Some(file) => Err(io::Error::other(format!(
            "{} is missing here or differs, and a file of over {} MiB is not sent; copy it to \
             the same path",
            file.name.display(),
            LARGEST_SENT >> 20
        ))),
    }
}

/// The file appears whole or not at all, and one that another worker has unpacked is left alone.
fn unpack(file: &Listed, mut content: impl Read, copy: &Path) -> io::Result<()> {
    let path = place_in_copy(copy, &file.name);
    if has_hash(&path, &file.hash) {
        return io::copy(&mut content, &mut io::sink()).map(drop);
    }
    let folder = path.parent().unwrap_or(copy);
    fs::create_dir_all(folder)?;
    let mut new = tempfile::NamedTempFile::new_in(folder)?;
    io::copy(&mut content, &mut new)?;
    #[cfg(unix)]
    if file.is_executable {
        let mode = std::os::unix::fs::PermissionsExt::from_mode(0o700);
        new.as_file().set_permissions(mode)?;
    }
    // Closed first, since a file that is open for writing cannot be started.
    new.into_temp_path().persist(path).map_err(Into::into)
}

fn is_executable(file: &fs::Metadata) -> bool {
    #[cfg(unix)]
    return std::os::unix::fs::PermissionsExt::mode(&file.permissions()) & 0o100 != 0;
    #[cfg(not(unix))]
    false
}
