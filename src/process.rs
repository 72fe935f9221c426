//! This process and its signals.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static DEFERRED: AtomicBool = AtomicBool::new(false);

/// Makes Ctrl-C, SIGTERM and a file size limit into events that can be reported.
pub(crate) fn handle_signals() {
    let installed = ctrlc::set_handler(|| {
        let again = INTERRUPTED.swap(true, Ordering::SeqCst);
        if again || !DEFERRED.load(Ordering::SeqCst) {
            std::process::exit(Error::Interrupted.exit_code().into());
        }
    });
    if let Err(error) = installed {
        tracing::warn!("Ctrl-C will lose the last few seconds of work: {error}");
    }
    #[cfg(unix)]
    #[allow(unsafe_code)]
    // SAFETY: ignoring a signal installs no handler, so no code of ours runs in signal context.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// While this lives there is work to save, so an interrupt is noted instead of ending the process.
pub(crate) struct DeferredInterrupt(());

impl DeferredInterrupt {
    pub fn begin() -> Self {
        DEFERRED.store(true, Ordering::SeqCst);
        Self(())
    }

    pub fn is_pending(&self) -> bool {
        INTERRUPTED.load(Ordering::SeqCst)
    }

    pub fn end(self) -> Result<()> {
        drop(self);
        if INTERRUPTED.load(Ordering::SeqCst) {
            Err(Error::Interrupted)
        } else {
            Ok(())
        }
    }
}

impl Drop for DeferredInterrupt {
    fn drop(&mut self) {
        DEFERRED.store(false, Ordering::SeqCst);
    }
}
