//! This process and its signals.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

pub(super) const INTERRUPTED: u8 = 130;

/// Ctrl-C and SIGTERM. They end the process at once, unless there is work to save first.
pub(super) struct Interrupts {
    is_fatal: Arc<AtomicBool>,
    has_come: Arc<AtomicBool>,
}

impl Interrupts {
    pub fn catch() -> Self {
        let interrupts = Self {
            is_fatal: Arc::new(true.into()),
            has_come: Arc::default(),
        };
        if let Err(error) = interrupts.register() {
            tracing::warn!("Ctrl-C will lose the last few seconds of work: {error}");
        }
        interrupts
    }

    fn register(&self) -> io::Result<()> {
        let mut signals = vec![SIGINT, SIGTERM];
        #[cfg(unix)]
        {
            signals.push(signal_hook::consts::SIGHUP);
            // Once this is caught, a write beyond the limit on file sizes is an ordinary error.
            flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
        }
        for signal in signals {
            // The order matters: the first signal is only noted, and a second one is fatal.
            for condition in [&self.is_fatal, &self.has_come] {
                flag::register_conditional_shutdown(signal, INTERRUPTED.into(), condition.clone())?;
            }
            flag::register(signal, self.has_come.clone())?;
        }
        Ok(())
    }

    /// While they are deferred, an interrupt is only noted.
    pub fn defer(&self, is_deferred: bool) {
        self.is_fatal.store(!is_deferred, Ordering::SeqCst);
    }

    pub fn has_come(&self) -> bool {
        self.has_come.load(Ordering::SeqCst)
    }
}
