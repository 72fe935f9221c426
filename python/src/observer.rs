//! Tells Python how a run goes, and stops the run when Python raises.

use std::cell::RefCell;

use pyo3::prelude::*;
use spinsweep::{Event, Observer};

use crate::error::exception;
use crate::logging::detached;

thread_local! {
    /// What Python raised while the library was at work on this thread: Ctrl-C, most often.
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// Keeps an exception until the library has saved its work.
pub(crate) fn defer(error: PyErr) {
    RAISED.with_borrow_mut(|raised| *raised = raised.take().or(Some(error)));
}

/// Calls the library without the interpreter, and raises what went wrong meanwhile.
pub(crate) fn call<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> spinsweep::Result<T> + Send,
) -> PyResult<T> {
    let done = detached(py, work);
    RAISED.take().map_or_else(|| done.map_err(exception), Err)
}

/// Holds a `spinsweep._progress.Follower`.
pub(crate) struct Follower(pub Py<PyAny>);

impl Observer for Follower {
    fn notify(&self, event: &Event) {
        Python::attach(|py| {
            let called = match event {
                Event::WaveStarted(wave) | Event::Advanced(wave) if wave.trials > 0 => {
                    let seconds_left = wave.time_left.map(|left| left.as_secs_f64());
                    let counts = (wave.trials, wave.trials_done, wave.share_done);
                    (self.0).call_method1(py, "advanced", (&wave.spec, counts, seconds_left))
                }
                Event::JobFailed { job, message, .. } => {
                    self.0.call_method1(py, "failed", (job, message))
                }
                _ => return,
            };
            called.map_or_else(defer, drop);
        });
    }

    fn should_stop(&self) -> bool {
        Python::attach(|py| py.check_signals().unwrap_or_else(defer));
        RAISED.with_borrow(Option::is_some)
    }
}
