//! Hands jobs to a runner on its own thread, and its events back to this one.

use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use spinsweep_runners::{Cancel, Event, Job, Jobs, Runner, batch_of};

use crate::error::{Error, Result};

/// What a runner does at once.
#[derive(Clone, Copy)]
pub(crate) struct Capacity {
    slots: usize,
    whole_batch: u64,
}

impl Capacity {
    pub fn of(runner: &dyn Runner) -> Self {
        Self {
            slots: runner.slots(),
            whole_batch: runner.whole_batch(),
        }
    }
}

/// Cuts a job into pieces of a fraction of a second, or smaller if `total_trials` would not
/// otherwise keep all the slots busy. One trial takes `updates` spin updates.
pub(crate) fn cut(
    job: Job,
    updates: f64,
    total_trials: u64,
    Capacity { slots, whole_batch }: Capacity,
) -> impl Iterator<Item = Job> + Send {
    const UPDATES_IN_A_PIECE: f64 = 3e7;
    const MOST_TRIALS: u64 = 4096;
    let fair_share = total_trials.div_ceil(4 * slots as u64);
    let size = ((UPDATES_IN_A_PIECE / updates.max(1.0)) as u64)
        .min(fair_share)
        .clamp(1, MOST_TRIALS);
    // A solver that runs trials together is fastest on whole batches, unless slots would then idle.
    let batches = size.next_multiple_of(job.solver.batch_width());
    let size = batches.min(total_trials.div_ceil(slots as u64)).max(size);
    // A program or a core runs a whole batch for any part of one.
    let batch = batch_of(&job.solver).unwrap_or(whole_batch);
    let size = size.next_multiple_of(batch);
    let firsts = (job.trials.start / batch * batch..job.trials.end).step_by(size as usize);
    firsts.map(move |first| Job {
        trials: first.max(job.trials.start)..job.trials.end.min(first + size),
        ..job.clone()
    })
}

/// Calls `handle` with each event, and with `None` several times a second while there is none.
///
/// Once `should_stop` says so, trials about to finish are collected and the rest are abandoned:
/// one trial can take hours, so this does not wait for the runner's threads.
pub(crate) fn dispatch(
    runner: &Arc<dyn Runner>,
    jobs: Jobs,
    should_stop: &dyn Fn() -> bool,
    mut handle: impl FnMut(Option<Event>) -> Result<()>,
) -> Result<()> {
    const TICK: Duration = Duration::from_millis(20);
    const GRACE: Duration = Duration::from_millis(300);
    // Bounded, so that a slow disk holds the runner back instead of filling memory.
    let (sender, events) = sync_channel(1024);
    let cancel = Cancel::default();
    let work = {
        let (runner, cancel) = (Arc::clone(runner), cancel.clone());
        move || {
            runner.run(
                jobs,
                &|event| sender.send(event).unwrap_or_else(|_| cancel.set()),
                &cancel,
            )
        }
    };
    let thread = std::thread::Builder::new().spawn(work);
    let thread =
        thread.map_err(|error| Error::failed(format!("cannot start a thread: {error}")))?;

    let mut stopping: Option<Instant> = None;
    while stopping.is_none_or(|since| since.elapsed() < GRACE) {
        if stopping.is_none() && should_stop() {
            cancel.set();
            stopping = Some(Instant::now());
        }
        let event = match events.recv_timeout(TICK) {
            Ok(event) => Some(event),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => {
                let ended = thread.join().map_err(|_| {
                    Error::failed("the runner panicked, which is a bug in spinsweep")
                })?;
                return ended.map_err(|error| Error::failed(error.problem).fix(error.fix));
            }
        };
        handle(event).inspect_err(|_| cancel.set())?;
    }
    events
        .try_iter()
        .take(1024)
        .try_for_each(|event| handle(Some(event)))
}
