//! Refuses work that cannot fit in memory, before an allocation would abort the process.

use std::sync::atomic::{AtomicU64, Ordering};

/// Smaller amounts are not worth asking the system about.
const SMALL: u64 = 64 << 20;

/// Work that needs more memory than this process can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this needs about {:.1} GB of memory, which is more than is available", *.0 as f64 / 1e9)]
pub struct TooLarge(u64);

impl TooLarge {
    pub const FIX: &str = "use a smaller problem, fewer threads, or a machine with more memory";
}

/// Whether `bytes` more can be had now.
pub fn check(bytes: u64) -> Result<(), TooLarge> {
    if bytes < SMALL {
        return Ok(());
    }
    // This finds a limit on the address space, such as `ulimit -v`, and touches no page.
    let mut probe = Vec::<u8>::new();
    let is_reserved =
        usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(&probe);
    // Linux grants more than it has, and kills the process that then uses it.
    if is_reserved && free_bytes().is_none_or(|free| bytes <= free) {
        Ok(())
    } else {
        Err(TooLarge(bytes))
    }
}

/// What all [`Claim`]s add up to.
static CLAIMED: AtomicU64 = AtomicU64::new(0);

/// Memory that a thread is about to use. Threads that start together would each find it free.
pub(crate) struct Claim(u64);

impl Claim {
    pub fn new(bytes: u64) -> Result<Self, TooLarge> {
        let (others, claim) = (CLAIMED.fetch_add(bytes, Ordering::Relaxed), Self(bytes));
        // Small claims are frequent, and must not wait for the system.
        if bytes >= SMALL / 16 {
            check(others + bytes)?;
        }
        Ok(claim)
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        CLAIMED.fetch_sub(self.0, Ordering::Relaxed);
    }
}

/// Adds to a list whose length the input decides, unless the list would outgrow the memory.
#[inline]
pub fn push<T>(list: &mut Vec<T>, item: T) -> Result<(), TooLarge> {
    if list.len() == list.capacity() {
        check(2 * size_of_val(&list[..]) as u64)?;
    }
    list.push(item);
    Ok(())
}

/// The memory and swap that Linux has free, within the limit of this process's control group.
fn free_bytes() -> Option<u64> {
    let read = |path: &str| std::fs::read_to_string(path).ok();
    let info = read("/proc/meminfo")?;
    let kibibytes = |key: &str| {
        let line = info.lines().find_map(|line| line.strip_prefix(key))?;
        line.trim()
            .trim_end_matches("kB")
            .trim()
            .parse::<u64>()
            .ok()
    };
    let free = (kibibytes("MemAvailable:")? + kibibytes("SwapFree:")?) << 10;
    let groups = read("/proc/self/cgroup").unwrap_or_default();
    let own = groups
        .lines()
        .find_map(|line| line.strip_prefix("0::"))
        .unwrap_or("/");
    // Slurm sets its limit on a group above the task's own.
    let limits = std::path::Path::new(own).ancestors().filter_map(|group| {
        read(&format!("/sys/fs/cgroup{}/memory.max", group.display()))?
            .trim()
            .parse::<u64>()
            .ok()
    });
    Some(limits.fold(free, u64::min))
}

/// About the most memory that building an instance and laying it out for the kernels takes.
pub fn instance_bytes(spins: usize, couplings: usize) -> u64 {
    const SPIN_BYTES: u64 = 60;
    /// A weight, and its two places in a matrix.
    const DENSE_COUPLING_BYTES: u64 = 9;
    /// The same in lists, each with the index of a spin.
    const SPARSE_COUPLING_BYTES: u64 = 40;
    let (spins, couplings) = (spins as u64, couplings as u64);
    let is_complete = 2 * couplings == spins * spins.saturating_sub(1);
    SPIN_BYTES * spins
        + couplings
            * if is_complete {
                DENSE_COUPLING_BYTES
            } else {
                SPARSE_COUPLING_BYTES
            }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_amount_that_no_machine_has_is_refused_by_name() {
        assert_eq!(check(SMALL), Ok(()));
        let refusal = check(5_000_000_000_000_000).unwrap_err().to_string();
        assert!(refusal.contains("5000000.0 GB"), "{refusal}");
    }
}
