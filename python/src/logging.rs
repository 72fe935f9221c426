//! Passes the library's log lines to Python's logger `spinsweep`.

use std::io::{self, Write};
use std::sync::Once;

use pyo3::prelude::*;
use tracing::{Level, Metadata};
use tracing_subscriber::fmt::MakeWriter;

/// Runs `work` without the interpreter, with its log lines going to Python.
///
/// Logging starts here and not at import, since the command has a subscriber of its own.
pub(crate) fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> T {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let lines = tracing_subscriber::fmt().with_writer(Logger(Level::INFO));
        let lines = lines.without_time().with_level(false).with_target(false);
        // This fails only if the command has run in this process, and it then gets the lines.
        let _ = lines.try_init();
    });
    py.detach(work)
}

struct Logger(Level);

impl MakeWriter<'_> for Logger {
    type Writer = Self;

    fn make_writer(&self) -> Self {
        Self(self.0)
    }

    fn make_writer_for(&self, event: &Metadata<'_>) -> Self {
        Self(*event.level())
    }
}

impl Write for Logger {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let method = match self.0 {
            Level::ERROR => "error",
            Level::WARN => "warning",
            _ => "info",
        };
        Python::try_attach(|py| {
            let text = String::from_utf8_lossy(line);
            let logged = (py.import("logging"))
                .and_then(|logging| logging.call_method1("getLogger", ("spinsweep",)))
                .and_then(|logger| logger.call_method1(method, (text.trim(),)));
            // Python may have taken a Ctrl-C while it logged, and that must still stop the run.
            if let Err(error) = logged {
                crate::error::defer(error);
            }
        });
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
