//! Standard error, which log lines and the progress bar share.

use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressBar};
use tracing::Level;

use crate::words::for_terminal;

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

pub(crate) fn start(quiet: bool) {
    let level = if quiet { Level::WARN } else { Level::INFO };
    let lines = tracing_subscriber::fmt()
        .with_max_level(level)
        .with_target(false)
        .with_writer(|| Stderr);
    // This fails only if a program that embeds us has its own subscriber, which then gets the lines.
    let _ = if io::stderr().is_terminal() {
        lines.without_time().try_init()
    } else {
        lines.try_init()
    };
}

/// Shows `bar`, if there is a terminal to show it on.
pub(crate) fn bar(bar: ProgressBar) -> Option<ProgressBar> {
    (!BARS.is_hidden() && tracing::enabled!(Level::INFO)).then(|| BARS.add(bar))
}

/// Writes above the bar. A closed stderr is no reason to stop a run.
pub(crate) fn write(text: &str) {
    let _ = BARS.suspend(|| io::stderr().write_all(for_terminal(text).as_bytes()));
}

struct Stderr;

impl Write for Stderr {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        write(&String::from_utf8_lossy(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
