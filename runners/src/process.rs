//! Starting child processes, reading their pipes and waiting for them.

use std::io::{self, Read};
use std::process::{Child, Command};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::lock;

/// Starts a child in a session of its own. It has no terminal there, so nothing that it starts can
/// prompt, and Ctrl-C reaches us alone.
pub(crate) fn spawn_without_terminal(command: &mut Command) -> io::Result<Child> {
    #[cfg(unix)]
    {
        use process_wrap::std::{CommandWrap, CommandWrapper, ProcessSession};
        // Only the hook is used. The crate's own child type would signal the whole group, which
        // may hold an `sbatch` that is still talking to its controller.
        let unused = CommandWrap::from(Command::new(command.get_program()));
        ProcessSession.pre_spawn(command, &unused)?;
    }
    command.spawn()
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
