//! The machine that this process is on.

use std::fs::{DirEntry, Metadata};
use std::io;
use std::path::Path;
use std::sync::LazyLock;
use std::time::{Duration, SystemTime};

/// Its name, or `unknown`.
pub fn name() -> String {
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

/// Its processor's make and model, or else only the architecture.
pub(crate) fn processor() -> &'static str {
    static NAME: LazyLock<String> = LazyLock::new(|| {
        let description = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        processor_in(&description).unwrap_or_else(|| std::env::consts::ARCH.into())
    });
    &NAME
}

/// Virtual machines give one name to several generations, so the numbers go with it.
fn processor_in(description: &str) -> Option<String> {
    let value = |wanted: &str| {
        let mut pairs = description.lines().filter_map(|line| line.split_once(':'));
        pairs.find_map(|(key, value)| (key.trim() == wanted).then(|| value.trim()))
    };
    Some(match (value("cpu family"), value("CPU part")) {
        (Some(family), _) => format!(
            "{}, family {family} model {}",
            value("model name")?,
            value("model")?
        ),
        (_, part) => format!(
            "Arm implementer {} part {}",
            value("CPU implementer")?,
            part?
        ),
    })
}

/// The processor time that this thread has had.
pub(crate) fn thread_time() -> Option<Duration> {
    #[cfg(unix)]
    return rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime)
        .try_into()
        .ok();
    #[cfg(not(unix))]
    None
}

/// What `folder` holds, as far as it can be read.
pub(crate) fn entries(folder: &Path) -> impl Iterator<Item = DirEntry> + use<> {
    std::fs::read_dir(folder).into_iter().flatten().flatten()
}

/// When a file was last written or put in place, by this machine's clock. Unlike the time of its
/// last modification, this is not one that a copy or an archive brings along.
pub(crate) fn last_change(file: &Metadata) -> io::Result<SystemTime> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        let since = Duration::new(file.ctime().max(0) as u64, file.ctime_nsec() as u32);
        Ok(SystemTime::UNIX_EPOCH + since)
    }
    #[cfg(not(unix))]
    file.modified()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn processors_are_named_on_both_architectures() {
        let x86 = "cpu family\t: 25\nmodel\t\t: 17\nmodel name\t: AMD EPYC\n";
        assert_eq!(processor_in(x86).unwrap(), "AMD EPYC, family 25 model 17");
        let arm = "CPU implementer\t: 0x41\nCPU part\t: 0xd03\n";
        assert_eq!(
            processor_in(arm).unwrap(),
            "Arm implementer 0x41 part 0xd03"
        );
        assert_eq!(processor_in(""), None);
    }
}
