//! What a worker does with files and programs for its coordinator, chiefly on a login node.

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use crate::host::entries;
use crate::process::{Tail, wait_until};
use crate::remote::name_of;
use crate::remote::protocol::{Executed, Exit, Part, Reply, results_file};

const LONGEST_COMMAND: Duration = Duration::from_secs(60);
const MOST_REPLY_BYTES: usize = 8 << 20;

/// The file appears whole or not at all, even if hosts that share the folder write it together.
pub(super) fn put(path: &Path, bytes: &[u8], hash: &str) -> Result<(), String> {
    let write = || {
        if name_of(bytes) != hash {
            return Err(io::Error::other("it was damaged on its way"));
        }
        let folder = path.parent().unwrap_or(path);
        fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        file.persist(path)
            .map(drop)
            .map_err(|failure| failure.error)
    };
    write().map_err(|error| format!("cannot write {}: {error}", path.display()))
}

pub(super) fn remove(folder: &Path) -> Result<(), String> {
    match fs::remove_dir_all(folder) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            Err(format!("cannot remove {}: {error}", folder.display()))
        }
        _ => Ok(()),
    }
}

pub(super) fn execute(words: &[String], folder: &Path) -> Executed {
    let (exit, stdout, stderr) = run(words, folder)
        .unwrap_or_else(|error| (Exit::NotStarted, String::new(), error.to_string()));
    let now = SystemTime::UNIX_EPOCH
        .elapsed()
        .map_or(0, |since| since.as_secs());
    Executed {
        exit,
        stdout,
        stderr,
        now,
    }
}

fn run(words: &[String], folder: &Path) -> io::Result<(Exit, String, String)> {
    let (program, arguments) = words.split_first().ok_or(io::ErrorKind::InvalidInput)?;
    let mut command = Command::new(program);
    command
        .args(arguments)
        .current_dir(folder)
        .env("SLURM_TIME_FORMAT", "%s");
    // A user's defaults must not hide our jobs, make a command wait or ask, or divert the results.
    let disturbing = [
        "SQUEUE_",
        "SCANCEL_",
        "SINFO_",
        "SBATCH_WAIT",
        "SBATCH_ERROR",
    ];
    for (name, _) in std::env::vars_os() {
        if disturbing
            .iter()
            .any(|start| name.to_string_lossy().starts_with(start))
        {
            command.env_remove(name);
        }
    }
    let mut child = command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let stdout = child.stdout.take().map(|pipe| Tail::of(pipe, usize::MAX));
    let stderr = child.stderr.take().map(|pipe| Tail::of(pipe, 4096));
    if !wait_until(LONGEST_COMMAND, || !matches!(child.try_wait(), Ok(None))) {
        child.kill()?;
    }
    let exit = match child.wait()?.code() {
        Some(0) => Exit::Success,
        Some(_) => Exit::Failure,
        None => Exit::Killed,
    };
    let text =
        |tail: Option<Tail>| tail.map_or(String::new(), |tail| tail.text(Duration::from_secs(5)));
    Ok((exit, text(stdout), text(stderr)))
}

/// A file that cannot be read now may only be late, so it is passed over.
pub(super) fn read(folder: &Path, offsets: &BTreeMap<usize, u64>) -> Reply {
    // One listing spares the file server a look-up for each task that has not started.
    let present: HashSet<_> = entries(folder).map(|entry| entry.file_name()).collect();
    let (mut parts, mut room) = (Vec::new(), MOST_REPLY_BYTES);
    for (&task, &offset) in offsets {
        let name = results_file(task);
        if room > 0 && present.contains(std::ffi::OsStr::new(&name)) {
            let bytes = whole_lines(&folder.join(name), offset, room).unwrap_or_default();
            room = room.saturating_sub(bytes.len());
            if !bytes.is_empty() {
                parts.push(Part {
                    task,
                    end: offset + bytes.len() as u64,
                    text: String::from_utf8_lossy(&bytes).into_owned(),
                });
            }
        }
    }
    Reply::Read {
        parts,
        is_all: room > 0,
    }
}

fn whole_lines(path: &Path, offset: u64, enough: usize) -> io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (BufReader::new(File::open(path)?), Vec::new());
    file.seek(SeekFrom::Start(offset))?;
    while bytes.len() < enough {
        let start = bytes.len();
        file.read_until(b'\n', &mut bytes)?;
        // NFS can show a file's new size before its new bytes, which then read as zeros.
        if !bytes[start..].ends_with(b"\n") || bytes[start..].contains(&0) {
            bytes.truncate(start);
            break;
        }
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_that_have_not_all_arrived_are_left_for_later() {
        let file = tempfile::NamedTempFile::new().unwrap();
        for content in ["one\ntwo\nthr", "one\ntwo\nth\0\0\0\nfour\n"] {
            fs::write(&file, content).unwrap();
            assert_eq!(whole_lines(file.path(), 4, 100).unwrap(), b"two\n");
        }
    }
}
