//! How a run reports its progress, and how it is stopped.

use std::time::Duration;

/// Follows a run, and may stop it.
///
/// Both methods are called on the thread that called [`Experiment::run`](crate::Experiment::run).
/// `()` is the observer that does nothing, and any `Fn(&Event)` is one that never stops a run.
pub trait Observer {
    /// Takes news of the run.
    fn notify(&self, _event: &Event) {}

    /// Asked several times a second while trials run. Once it is true, the finished trials are
    /// stored and the run ends with [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted).
    fn should_stop(&self) -> bool {
        false
    }
}

impl Observer for () {}

impl<F: Fn(&Event)> Observer for F {
    fn notify(&self, event: &Event) {
        self(event);
    }
}

/// News of a run.
///
/// Trials run in waves. A plain spec is one wave; a spec whose results decide what else to run,
/// as under early stopping, has several.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A wave begins.
    WaveStarted(Progress),
    /// Sent about ten times a second during a wave, and once at its end.
    Advanced(Progress),
    /// The wave is over, and what it finished is in the store.
    WaveEnded,
    /// A job has failed. The others go on.
    #[non_exhaustive]
    JobFailed {
        /// The solver and the instance, in words.
        job: String,
        /// What went wrong.
        message: String,
    },
}

/// How far a wave has come.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The name of the spec.
    pub spec: String,
    /// The trials that the wave waits for. It is 0 if the wave only visits a cluster's queue.
    pub trials: u64,
    /// How many of them have finished or failed.
    pub trials_done: u64,
    /// The share of the wave's work that is done, from 0 to 1.
    pub share_done: f64,
    /// An estimate, once there is something to base it on.
    pub time_left: Option<Duration>,
    /// When one problem is solved against the clock: the best answer so far, in words.
    #[doc(hidden)]
    pub standing: Option<String>,
}
