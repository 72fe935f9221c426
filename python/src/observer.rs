//! Tells Python how a run goes, and stops the run when Python raises.

use pyo3::prelude::*;
use spinsweep::{Event, Observer};

use crate::error::{defer, exception, has_deferred, take_deferred};
use crate::logging::detached;

/// Calls the library without the interpreter, and raises what went wrong meanwhile.
pub(crate) fn call<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> spinsweep::Result<T> + Send,
) -> PyResult<T> {
    let done = detached(py, work);
    take_deferred().map_or_else(|| done.map_err(exception), Err)
}

/// Holds a `spinsweep._progress.Follower`.
pub(crate) struct Follower(pub Py<PyAny>);

impl Observer for Follower {
    fn notify(&self, event: &Event) {
        Python::attach(|py| {
            let called = match event {
                Event::WaveStarted(wave) | Event::Advanced(wave)
                    if wave.trials > 0 || wave.standing.is_some() =>
                {
                    let seconds_left = wave.time_left.map(|left| left.as_secs_f64());
                    let counts = (wave.trials, wave.trials_done, wave.share_done);
                    (self.0).call_method1(
                        py,
                        "advanced",
                        (&wave.spec, counts, seconds_left, &wave.standing),
                    )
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
        has_deferred()
    }
}
