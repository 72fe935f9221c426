//! Runs jobs on this machine's cores.

use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use spinsweep_ising::{Identity, Instance, Isa, SolveError, TrialSeeds};

use crate::engine::{self, Batch, Engine, Prepare};

use crate::weak_cache::WeakCache;
use crate::{Cancel, Clock, Event, Failure, Job, Jobs, Outcome, Runner, RunnerError, Trials, host};

/// A long job reports this often, so that little is lost with the process.
const REPORT_EVERY: Duration = Duration::from_millis(200);
/// Trials go to the engine in batches, which double until one takes this long.
const BATCH_TIME: Duration = Duration::from_millis(10);
const FIRST_BATCH_UPDATES: f64 = 1e6;
/// Bounds the memory of a batch's states, unless the kernel runs more trials than that side by side.
const BATCH_SPINS: usize = 1 << 18;

type InstanceSlot = Arc<OnceLock<Result<Arc<Instance>, SolveError>>>;
type EngineSlot = Arc<OnceLock<Result<Box<dyn Engine>, SolveError>>>;

pub struct CpuRunner {
    pool: rayon::ThreadPool,
    isa: Isa,
    prepare: Prepare,
    host: String,
    instances: WeakCache<Identity, Result<Arc<Instance>, SolveError>>,
    engines: WeakCache<Identity, Result<Box<dyn Engine>, SolveError>>,
}

/// What a thread used last. Holding it keeps it alive for the next job.
#[derive(Default)]
struct InUse {
    instance: InstanceSlot,
    engine: EngineSlot,
}

impl CpuRunner {
    /// A runner with `threads` threads, or one for each core.
    pub fn new(threads: Option<NonZeroUsize>) -> Result<Self, RunnerError> {
        Self::with_engine(threads, Box::new(engine::on_processor))
    }

    /// The same, for threads that hand their trials to something else.
    pub(crate) fn with_engine(
        threads: Option<NonZeroUsize>,
        prepare: Prepare,
    ) -> Result<Self, RunnerError> {
        let isa = Isa::from_env().map_err(|error| RunnerError {
            problem: format!("{}: {}", error.key, error.problem),
            fix: error.fix,
        })?;
        let threads = threads
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .map_err(|error| RunnerError {
                problem: format!("cannot start {threads} threads: {error}"),
                fix: "ask for fewer with --threads".into(),
            })?;
        Ok(Self {
            pool,
            isa,
            prepare,
            host: host::name(),
            instances: WeakCache::new(),
            engines: WeakCache::new(),
        })
    }

    /// Runs jobs as `next` gives them, each until its own [`Cancel`] is set, and calls `ended`
    /// after each.
    pub(crate) fn pull(
        &self,
        next: &(dyn Fn() -> Option<(Job, Cancel)> + Sync),
        emit: &(dyn Fn(&Job, Event) + Sync),
        ended: &(dyn Fn(&Job) + Sync),
    ) {
        self.pool.broadcast(|_| {
            let mut in_use = InUse::default();
            while let Some((job, cancel)) = next() {
                self.run_job(&job, &mut in_use, &|event| emit(&job, event), &cancel);
                ended(&job);
            }
        });
    }

    fn run_job(&self, job: &Job, in_use: &mut InUse, emit: &dyn Fn(Event), cancel: &Cancel) {
        let (mut pending, mut reported_to) = (None::<(Trials, Clock)>, job.trials.start);
        let mut report = |pending: Option<(Trials, Clock)>| {
            let Some((trials, clock)) = pending else {
                return;
            };
            reported_to = trials.numbers().end;
            let outcome = Outcome {
                trials,
                clock,
                host: self.host.clone(),
                processor: Some(crate::host::processor().into()),
                isa: self.isa.name().into(),
            };
            emit(Event::Finished {
                tag: job.tag,
                outcome,
            });
        };
        let mut reported = Instant::now();
        let add = |trials, clock: Clock| {
            match &mut pending {
                None => pending = Some((trials, clock)),
                Some((earlier, earlier_clock)) => {
                    Trials::append(earlier, trials);
                    let load_seconds = [earlier_clock.load_seconds, clock.load_seconds]
                        .into_iter()
                        .flatten()
                        .reduce(f64::max);
                    *earlier_clock = Clock {
                        load_seconds,
                        ..clock
                    };
                }
            }
            if reported.elapsed() >= REPORT_EVERY {
                report(pending.take());
                reported = Instant::now();
            }
        };
        let attempt = catch_unwind(AssertUnwindSafe(|| {
            self.run_trials(job, in_use, cancel, add)
        }));
        report(pending);
        let panicked = |_| {
            Err(SolveError::from(
                "the runner panicked, which is a bug in spinsweep",
            ))
        };
        if let Err(SolveError { message, stderr }) = attempt.unwrap_or_else(panicked) {
            let failure = Failure {
                trials: reported_to..job.trials.end,
                message,
                stderr,
                host: self.host.clone(),
            };
            emit(Event::Failed {
                tag: job.tag,
                failure,
            });
        }
    }

    fn run_trials(
        &self,
        job: &Job,
        in_use: &mut InUse,
        cancel: &Cancel,
        mut add: impl FnMut(Trials, Clock),
    ) -> Result<(), SolveError> {
        let identity = job.instance.identity();
        let seeds = TrialSeeds::new(identity, &job.solver, job.seed);
        // This frees the last job's instance before the next is loaded, which halves the peak memory.
        *in_use = InUse {
            instance: self.instances.slot(identity),
            engine: self.engines.slot(seeds.identity()),
        };
        let instance = in_use
            .instance
            .get_or_init(|| Ok(Arc::new(job.instance.load()?)))
            .as_ref()
            .map_err(SolveError::clone)?;
        let engine = in_use
            .engine
            .get_or_init(|| (self.prepare)(&job.solver, instance, self.isa));
        let engine = engine.as_ref().map_err(SolveError::clone)?;

        let largest_batch = (BATCH_SPINS / instance.spins()).max(1) as u64;
        let updates = (job.solver.spin_updates(instance.spins()) as f64).max(1.0);
        let mut batch = if job.solver.sweeps() == 0 {
            1
        } else {
            (FIRST_BATCH_UPDATES / updates) as u64
        }
        .clamp(1, largest_batch);
        let width = engine.batch_width() as u64;
        let mut first_trial = job.trials.start;
        while first_trial < job.trials.end && !cancel.is_set() {
            let end = job
                .trials
                .end
                .min(first_trial + batch.next_multiple_of(width));
            let seeds = (first_trial..end).map(|trial| seeds.trial(trial)).collect();
            let started = Instant::now();
            let (trials, clock) = engine.run(&Batch {
                instance,
                first_trial,
                seeds,
            })?;
            if started.elapsed() < BATCH_TIME {
                batch = (2 * batch).min(largest_batch);
            }
            add(trials, clock);
            first_trial = end;
        }
        Ok(())
    }
}

impl Drop for CpuRunner {
    /// A pool does not wait for its threads, and the process may end before they do.
    fn drop(&mut self) {
        self.pool.broadcast(|_| crate::command::end_kept());
    }
}

impl Runner for CpuRunner {
    fn slots(&self) -> usize {
        self.pool.current_num_threads()
    }

    fn run(
        &self,
        jobs: Jobs,
        emit: &(dyn Fn(Event) + Sync),
        cancel: &Cancel,
    ) -> Result<(), RunnerError> {
        // One queue, taken in order, keeps the threads on the same few instances.
        let queue = Mutex::new(jobs.fuse());
        let next = || {
            queue
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .next()
                .filter(|_| !cancel.is_set())
        };
        self.pool.broadcast(|_| {
            let mut in_use = InUse::default();
            while let Some(job) = next() {
                self.run_job(&job, &mut in_use, emit, cancel);
            }
        });
        Ok(())
    }
}
