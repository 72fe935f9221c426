//! One wave of jobs on a cluster: picks up earlier arrays, submits what they leave, and gathers
//! results.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::array::{Array, Sink};
use super::login::Login;
use super::missing::MissingTrials;
use super::submit::Submitter;
use super::{NAME, SlurmRunner, pack, pending};
use crate::process::wait_until;
use crate::queue::{Cost, Ledger, Mode, QueueStatus, Span, Submission, Wave};
use crate::remote::Vet;
use crate::{Cancel, Emit, Jobs, Runner, RunnerError, lock};

const USUAL_POLL: f64 = 30.0;
/// A login node or controller that stops answering gets this many times the runner's `timeout`.
const PATIENCES_IN_TROUBLE: u32 = 10;

pub(super) struct SlurmWave {
    runner: SlurmRunner,
    ledger: Option<Ledger>,
    mode: Mode,
    cost: Cost,
    state: Mutex<(Vec<Array>, QueueStatus)>,
}

impl SlurmWave {
    /// `earlier` are the submissions to pick up.
    pub fn new(
        runner: &SlurmRunner,
        ledger: Option<Ledger>,
        earlier: Vec<Submission>,
        mode: Mode,
        cost: Cost,
    ) -> Self {
        let adopt = |note: Submission| Array {
            is_cancelled: ledger.iter().any(|ledger| ledger.is_cancelled(&note.name)),
            ..Array::new(note, false)
        };
        let arrays = earlier.into_iter().map(adopt).collect();
        Self {
            runner: runner.clone(),
            ledger,
            mode,
            cost,
            state: Mutex::new((arrays, QueueStatus::default())),
        }
    }

    fn was_cancelled_elsewhere(&self, arrays: &[Array]) -> bool {
        let mut open = arrays.iter().filter(|array| !array.is_cancelled);
        self.ledger
            .as_ref()
            .is_some_and(|ledger| open.any(|array| ledger.is_cancelled(&array.note.name)))
    }
}

/// A wave while it runs.
struct Watch<'a> {
    wave: &'a SlurmWave,
    login: &'a mut Login,
    arrays: &'a mut Vec<Array>,
    sink: Sink<'a>,
    submitter: Submitter<'a>,
    /// Set at the first submission, so that later ones have tasks of the same length.
    task_length: Option<f64>,
    cancel: &'a Cancel,
}

impl Watch<'_> {
    fn live_tasks(&self) -> usize {
        self.arrays.iter().map(|array| array.live().count()).sum()
    }

    /// Asks the controller before reading, so that a task that has left the queue has written all
    /// it will.
    fn gather(&mut self, asks_controller: bool) -> Result<(), RunnerError> {
        if asks_controller && self.live_tasks() > 0 {
            let places = self.arrays.iter().map(|array| array.note.clusters.clone());
            for clusters in BTreeSet::from_iter(places) {
                let listing = self.login.list(clusters.as_deref())?;
                for array in self
                    .arrays
                    .iter_mut()
                    .filter(|array| array.note.clusters == clusters)
                {
                    array.update(listing.get(&array.note.name));
                }
            }
        }
        for array in self.arrays.iter_mut().filter(|array| array.is_live()) {
            loop {
                if self.cancel.is_set() {
                    return Ok(());
                }
                let (parts, is_all) = self.login.read(array.note.folder(), array.offsets())?;
                parts
                    .iter()
                    .for_each(|part| array.read(part, &mut self.sink));
                if is_all {
                    break;
                }
            }
            let closed = array.settle(self.login.site.patience, &mut self.sink);
            self.submitter
                .freed
                .iter_mut()
                .for_each(|freed| *freed += closed);
        }
        Ok(())
    }

    fn unsubmitted(&self) -> Vec<pack::Work> {
        self.sink.missing.outside(
            self.arrays
                .iter()
                .flat_map(Array::live)
                .flat_map(|(_, spans)| spans),
        )
    }

    fn submit(&mut self) -> Result<(), RunnerError> {
        let (runner, cost, work) = (&self.wave.runner, &self.wave.cost, self.unsubmitted());
        if work.is_empty() {
            return Ok(());
        }
        let (config, threads) = (
            &runner.config,
            runner.threads(runner.allocated_cores(self.login)),
        );
        let length = *self.task_length.get_or_insert_with(|| {
            let all = self.sink.missing.outside(std::iter::empty());
            pack::task_length(config, &all, cost, threads)
        });
        let mut tasks = pack::pack(work, cost, length, threads);
        tasks.truncate(config.max_tasks.map_or(usize::MAX, |most| {
            most.get().saturating_sub(self.live_tasks())
        }));
        if tasks.is_empty() || self.cancel.is_set() {
            return Ok(());
        }
        self.submitter.submit(self.login, &tasks, self.arrays)
    }

    fn wait(&mut self) -> Result<(), RunnerError> {
        let poll = Duration::from_secs_f64(self.wave.runner.config.poll.unwrap_or(USUAL_POLL));
        let (started, mut polled, mut trouble) = (Instant::now(), Instant::now(), None);
        let mut reasons = BTreeMap::new();
        while !self.sink.missing.is_empty() {
            pending::tell_new_reasons(self.arrays, &mut reasons);
            // Reading files costs the controller nothing, so short runs end promptly at any `poll`.
            let pause = (started.elapsed() / 20).clamp(Duration::from_millis(250), poll);
            if wait_until(pause, || self.cancel.is_set()) {
                return Ok(());
            }
            let is_due = polled.elapsed() >= poll;
            if trouble.is_some() && !is_due {
                continue;
            }
            let gathered = self.gather(is_due);
            if self.wave.was_cancelled_elsewhere(self.arrays) {
                return Err(RunnerError::new(
                    "the submission was cancelled",
                    "its finished trials are kept, and the same command submits the rest",
                ));
            }
            let may_submit = is_due || self.live_tasks() == 0 && self.submitter.freed.is_none();
            let stepped = gathered.and_then(|()| if may_submit { self.submit() } else { Ok(()) });
            if is_due {
                polled = Instant::now();
            }
            match (stepped, trouble) {
                (Ok(()), _) => trouble = None,
                (Err(error), None) => {
                    tracing::warn!("{}; trying again", error.problem);
                    trouble = Some(Instant::now());
                }
                (Err(error), Some(since))
                    if since.elapsed() > PATIENCES_IN_TROUBLE * self.login.site.patience =>
                {
                    return Err(error);
                }
                (Err(_), Some(_)) => {}
            }
        }
        // A task writes its last line just after its last result. Waiting for that line avoids
        // cancelling a task that is about to end.
        if self.live_tasks() > 0 {
            std::thread::sleep(Duration::from_millis(250));
            self.gather(false)?;
        }
        Ok(())
    }

    /// Returns how many tasks were still in the queue.
    fn end_arrays(&mut self) -> Result<usize, RunnerError> {
        let queued = |arrays: &[Array]| {
            arrays
                .iter()
                .flat_map(Array::live)
                .filter(|(task, _)| task.left_queue.is_none())
                .count()
        };
        let count = queued(self.arrays);
        for array in self.arrays.iter_mut() {
            self.wave
                .ledger
                .iter()
                .try_for_each(|ledger| ledger.mark_cancelled(&array.note.name))?;
            array.is_cancelled = true;
        }
        for array in self.arrays.iter().filter(|array| array.is_live()) {
            self.login.cancel(&array.note)?;
        }
        for seconds in [1, 2, 4, 8, 16] {
            if self.live_tasks() == 0
                || wait_until(Duration::from_secs(seconds), || self.cancel.is_set())
            {
                break;
            }
            self.gather(true)?;
            if queued(self.arrays) == 0 {
                break;
            }
        }
        Ok(count)
    }
}

impl Wave for SlurmWave {
    fn finish(
        &self,
        is_stored: &dyn Fn(&Span) -> bool,
        may_be_needed: bool,
    ) -> Result<QueueStatus, RunnerError> {
        let (arrays, mut queue) = std::mem::take(&mut *lock(&self.state));
        queue.system = NAME;
        let mut login = lock(&self.runner.login);
        for array in arrays {
            let (name, is_live) = (&array.note.name, array.is_live());
            let has_needed = |span: &Span| is_stored(&array.note.without_spare(span));
            let is_done = |span: &Span| is_stored(span) || !may_be_needed && has_needed(span);
            if array.note.tasks.iter().flatten().all(is_done)
                || !is_live && array.finished.iter().all(has_needed)
            {
                if is_live {
                    login.cancel(&array.note)?;
                }
                // A task that is just ending can hold its file on NFS; the next command tries
                // again.
                match login.remove(array.note.folder()) {
                    Ok(()) => self.ledger.iter().for_each(|ledger| ledger.remove(name)),
                    Err(error) => tracing::warn!("{}", error.problem),
                }
            } else if is_live {
                queue
                    .arrays
                    .push(array.slurm_id.clone().unwrap_or_else(|| name.clone()));
                if array.live().any(|(task, _)| task.left_queue.is_none()) {
                    let place = |id| (id, array.note.clusters.clone());
                    queue.queued.extend(array.slurm_id.clone().map(place));
                }
                for (reason, count) in pending::count_reasons([&array].into_iter()) {
                    *queue.pending_reasons.entry(reason).or_default() += count;
                }
                for (task, spans) in array.live() {
                    *match task.state.as_deref() {
                        _ if task.left_queue.is_some() => &mut queue.tasks_late,
                        None | Some("PENDING") => &mut queue.tasks_pending,
                        _ => &mut queue.tasks_running,
                    } += 1;
                    queue.jobs.extend(spans.iter().map(|span| span.job.clone()));
                }
            }
        }
        let reasons = queue.pending_reasons.keys();
        queue.hopeless_reasons = reasons
            .filter(|reason| pending::is_hopeless(reason))
            .cloned()
            .collect();
        Ok(queue)
    }
}

impl Runner for SlurmWave {
    fn slots(&self) -> usize {
        self.runner.slots()
    }

    fn run(&self, jobs: Jobs, emit: Emit, cancel: &Cancel) -> Result<(), RunnerError> {
        let (mut state, mut login) = (lock(&self.state), lock(&self.runner.login));
        let ((arrays, queue), config, missing) =
            (&mut *state, &self.runner.config, MissingTrials::new(jobs));
        let mut watch = Watch {
            wave: self,
            login: &mut login,
            arrays,
            task_length: None,
            sink: Sink {
                missing,
                vet: Vet::default(),
                emit,
                retries: self.mode == Mode::Wait,
            },
            submitter: Submitter::new(config, self.ledger.as_ref()),
            cancel,
        };
        watch.gather(true)?;
        match self.mode {
            Mode::Wait => watch.submit().and_then(|()| watch.wait())?,
            Mode::Detach => {
                watch.submit()?;
                queue.trials_unsubmitted = watch
                    .unsubmitted()
                    .iter()
                    .map(|work| work.job.trials.end - work.job.trials.start)
                    .sum();
            }
            Mode::Collect => {}
            Mode::Cancel => queue.tasks_cancelled = watch.end_arrays()?,
        }
        Ok(())
    }
}
