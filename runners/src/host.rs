//! The machine that this process is on.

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
