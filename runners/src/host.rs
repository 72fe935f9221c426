//! The machine that this process is on.

use std::fs::Metadata;
use std::io;
use std::time::SystemTime;

/// Its name, or `unknown`.
pub(crate) fn name() -> String {
    match gethostname::gethostname().to_string_lossy() {
        name if name.is_empty() => "unknown".into(),
        name => name.into_owned(),
    }
}

/// The number of the user that this process runs as, by which Slurm lists their jobs.
pub(crate) fn user_id() -> u32 {
    #[cfg(unix)]
    return rustix::process::getuid().as_raw();
    #[cfg(not(unix))]
    0
}

/// When a file was last written or put in place, by this machine's clock. Unlike the time of its
/// last modification, this is not one that a copy or an archive brings along.
pub(crate) fn last_change(file: &Metadata) -> io::Result<SystemTime> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        let since = std::time::Duration::new(file.ctime().max(0) as u64, file.ctime_nsec() as u32);
        Ok(SystemTime::UNIX_EPOCH + since)
    }
    #[cfg(not(unix))]
    file.modified()
}
