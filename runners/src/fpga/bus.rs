//! A way to a core's registers, and how it can go wrong.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::Duration;

use crate::RunnerError;

#[derive(Debug)]
pub(super) enum Fault {
    /// Trying again may help.
    Passing(String),
    /// No job can run until the user has mended something.
    Lasting(RunnerError),
}

impl From<RunnerError> for Fault {
    fn from(error: RunnerError) -> Self {
        Self::Lasting(error)
    }
}

/// Reads and writes runs of at most [`BURST`](spinsweep_hw_models::registers::BURST) registers.
/// After a fault, a write may or may not have happened.
pub(super) trait Bus: Send {
    fn read(&mut self, first: u16, words: &mut [u32]) -> Result<(), Fault>;

    fn write(&mut self, first: u16, words: &[u32]) -> Result<(), Fault>;

    /// Lets a busy core work on. `so_far` is how long it has been waited for.
    fn wait(&mut self, so_far: Duration) -> Result<(), Fault> {
        std::thread::sleep((so_far / 20).min(Duration::from_millis(100)));
        Ok(())
    }

    /// The clocks so far, where the core's time is not the wall's.
    fn simulated_clocks(&self) -> Option<u64> {
        None
    }
}

pub(super) fn cannot_open(device: &Path, error: &std::io::Error) -> RunnerError {
    let fix = match error.kind() {
        std::io::ErrorKind::PermissionDenied => {
            "join the group that owns the device, often `dialout`"
        }
        _ => "connect the board, and set the runner's `device` to its serial port or UIO device",
    };
    RunnerError::new(format!("cannot open {}: {error}", device.display()), fix)
}

/// Two drivers on one core would keep undoing each other's loads.
pub(super) fn claim(file: &File, device: &Path) -> Result<(), RunnerError> {
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(RunnerError::new(
            format!("another program is using {}", device.display()),
            "wait for it to end",
        )),
        // Without locks, the checks after each batch still refuse what another driver disturbed.
        _ => Ok(()),
    }
}
