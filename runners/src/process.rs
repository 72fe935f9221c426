//! Processes and signals, as far as remote runners need them.

use std::io::Read;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::lock;

static TERMINATED: AtomicBool = AtomicBool::new(false);

/// Gives the child no terminal, so that nothing it starts can prompt and Ctrl-C reaches us alone.
#[allow(unsafe_code)]
pub(crate) fn without_terminal(command: &mut Command) {
    #[cfg(unix)]
    // SAFETY: `setsid` is async-signal-safe and touches no memory.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(command, || {
            libc::setsid();
            Ok(())
        });
    }
}

/// Makes SIGTERM set the flag that [`is_terminated`] reads.
#[allow(unsafe_code)]
pub(crate) fn note_termination() {
    extern "C" fn note(_: libc::c_int) {
        TERMINATED.store(true, Ordering::SeqCst);
    }
    // SAFETY: the handler only stores to an atomic, which is async-signal-safe.
    unsafe {
        libc::signal(libc::SIGTERM, note as *const () as libc::sighandler_t);
    }
}

pub(crate) fn is_terminated() -> bool {
    TERMINATED.load(Ordering::SeqCst)
}

#[allow(unsafe_code)]
pub(crate) fn user_id() -> u32 {
    #[cfg(unix)]
    // SAFETY: `getuid` takes nothing and cannot fail.
    return unsafe { libc::getuid() };
    #[cfg(not(unix))]
    0
}

/// The end of what a child writes to a pipe.
pub(crate) struct Tail {
    bytes: Arc<Mutex<Vec<u8>>>,
    reader: JoinHandle<()>,
}

impl Tail {
    pub fn of(mut pipe: impl Read + Send + 'static, most: usize) -> Self {
        let bytes = Arc::new(Mutex::new(Vec::new()));
        let shared = Arc::clone(&bytes);
        let reader = std::thread::spawn(move || {
            let mut chunk = [0; 8192];
            while let Ok(count @ 1..) = pipe.read(&mut chunk) {
                let mut bytes = lock(&shared);
                bytes.extend(&chunk[..count]);
                let excess = bytes.len().saturating_sub(most);
                bytes.drain(..excess);
            }
        });
        Self { bytes, reader }
    }

    /// Waits only so long for the pipe to close, since a grandchild may hold it for ever.
    pub fn text(&self, patience: Duration) -> String {
        wait_until(patience, || self.reader.is_finished());
        String::from_utf8_lossy(&lock(&self.bytes))
            .replace('\r', "")
            .trim()
            .to_owned()
    }
}

/// Whether `is_done` came true in time.
pub(crate) fn wait_until(patience: Duration, mut is_done: impl FnMut() -> bool) -> bool {
    let started = Instant::now();
    while !is_done() {
        if started.elapsed() >= patience {
            return false;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    true
}
