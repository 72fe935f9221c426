//! One wave: some demands go to a runner, and what comes back goes into the store.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use spinsweep_ising::{TimeSource, Timer};
use spinsweep_runners::queue::Mode;
use spinsweep_runners::{Event, Failure, Jobs, Loaded, Outcome, Runner, Trials, host_name};

use super::Executor;
use super::assignment::Assignment;
use super::dispatch::{Capacity, cut, dispatch};
use super::progress::{Amount, Meter};
use crate::error::Result;
use crate::id::Id;
use crate::named_runner::NamedRunner;
use crate::plan::{CellIndex, Plan};
use crate::status::Demand;
use crate::store::{Origin, Outdated, Record, SolverInfo, Writer, now};

pub(super) struct Wave<'a> {
    pub assignment: Arc<Assignment>,
    pub runner: &'a NamedRunner,
    /// The visit to the runner's queue that stands in for it, and what that does, if it has one.
    pub queued: Option<(Arc<dyn Runner>, Mode)>,
    pub known: &'a KnownEnergies,
}

/// For trials that run a second time, what they gave the first: from trial 0 on, by the position
/// of their demand.
#[derive(Default)]
pub(super) struct KnownEnergies {
    pub energies: HashMap<usize, Vec<f64>>,
    /// Keeps their new times apart from the earlier ones.
    pub timing_round: u64,
}

impl KnownEnergies {
    /// How these differ from the stored trials, if they do. The store must not hold two results for one trial.
    fn difference(&self, tag: usize, trials: &Trials) -> Option<String> {
        let stored = self
            .energies
            .get(&tag)?
            .iter()
            .skip(trials.first_trial as usize);
        let mut pairs = trials.numbers().zip(stored.zip(&trials.energies));
        let (trial, (stored, now)) =
            pairs.find(|(_, (stored, now))| stored.to_bits() != now.to_bits())?;
        Some(format!(
            "trial {trial} gave {now}, and the store has {stored}"
        ))
    }
}

/// In a long wave, moves a few trials of each class of jobs to the front, so that the time left is
/// soon known. A solver can be a hundred times slower on one problem than on another.
pub(super) fn put_samples_first(plan: &Plan, demands: &mut Vec<Demand>) {
    const LONG_WAVE_UPDATES: f64 = 1e9;
    const SAMPLE_UPDATES: f64 = 3e6;
    let updates = |demand: &Demand| demand.len() as f64 * plan.updates(demand.cell);
    if demands.iter().map(updates).sum::<f64>() < LONG_WAVE_UPDATES {
        return;
    }
    // The longest trials of a class have most of its work, and the least overhead.
    let (classes, mut longest) = (plan.cost_classes(), BTreeMap::<usize, usize>::new());
    // A trial that is itself as long as a long wave would hold up all the short work.
    let is_brief = |(_, demand): &(usize, &Demand)| plan.updates(demand.cell) < LONG_WAVE_UPDATES;
    for (position, demand) in demands.iter().enumerate().filter(is_brief) {
        let known = longest.entry(classes.of(demand.cell)).or_insert(position);
        if plan.updates(demand.cell) > plan.updates(demands[*known].cell) {
            *known = position;
        }
    }
    let take_sample = |position: usize| {
        let Demand { cell, trials } = &mut demands[position];
        let count = (SAMPLE_UPDATES / plan.updates(*cell).max(1e3)) as u64;
        let count = count.max(plan.configuration(*cell).solver.batch_width());
        let first = trials.start;
        trials.start = trials.end.min(first + count);
        Demand {
            cell: *cell,
            trials: first..trials.start,
        }
    };
    let samples: Vec<_> = longest.into_values().map(take_sample).collect();
    demands.splice(..0, samples);
    demands.retain(|demand| demand.len() > 0);
}

impl Executor<'_> {
    pub(super) fn run_wave(&mut self, wave: Wave<'_>) -> Result<()> {
        let (store, observer) = (self.context.store, self.context.observer);
        let (assignment, mut writer) = (&*wave.assignment, Writer::new(store)?);
        // A wave that only visits a queue neither marks its jobs as running nor shows progress.
        let awaited = match wave.queued {
            None | Some((_, Mode::Wait)) => 0..assignment.len(),
            Some(_) => 0..0,
        };
        let id = |(plan, demand): (&Plan, &Demand)| plan.job_id(demand.cell);
        let _claim = (!awaited.is_empty())
            .then(|| store.claim(&Vec::from_iter(assignment.iter().map(id))))
            .transpose()?;
        let classes: Vec<_> = assignment.plans().map(|plan| plan.cost_classes()).collect();
        let amount = |tag, trials| {
            let ((plan, demand), own) = (assignment.get(tag), assignment.workload_of(tag));
            Amount {
                class: classes[own].of(demand.cell) * classes.len() + own,
                trials,
                updates: plan.updates(demand.cell),
            }
        };
        let planned = awaited.map(|tag| amount(tag, assignment.get(tag).1.len()));
        let mut meter = Meter::start(observer, &assignment.title(), planned);

        let should_stop = || observer.should_stop();
        let runner = (wave.queued.as_ref()).map_or(&wave.runner.runner, |(queued, _)| queued);
        let dispatched = dispatch(runner, wave.jobs(), &should_stop, |event| {
            match event.map(|event| wave.vet(event, &store.outdated)) {
                Some(Event::Finished { tag, outcome }) => {
                    let (plan, demand) = assignment.get(tag);
                    let is_measured = outcome.clock.timing == TimeSource::Measured;
                    let done = amount(tag, outcome.trials.energies.len() as u64);
                    meter.advance(done, is_measured.then_some(outcome.trials.seconds));
                    let record = wave.record(plan, demand.cell, outcome);
                    self.failures.warn_of_flaw(
                        &plan.configuration(demand.cell).label,
                        record.origin.loaded.as_deref(),
                    );
                    if assignment.is_spare(tag) {
                        self.spare.keep(record);
                    } else {
                        self.account(plan).count(&record);
                        writer.push(record);
                    }
                }
                Some(Event::Failed { tag, failure }) => {
                    let (plan, demand) = assignment.get(tag);
                    meter.advance(amount(tag, failure.trials.end - failure.trials.start), None);
                    // A spare trial fails the job only if it is asked for, and fails again.
                    if !assignment.is_spare(tag)
                        && self.failures.add(
                            plan,
                            demand.cell,
                            failure,
                            &wave.runner.name,
                            observer,
                        )
                    {
                        self.account(plan).jobs_failed += 1;
                    }
                }
                None => {}
            }
            meter.tick();
            self.failures.note_if_due(store)?;
            writer.flush_if_due()
        });
        // What finished is worth keeping even if the runner broke down.
        let flushed = writer.flush();
        let noted = self.failures.note(store);
        dispatched.and(flushed).and(noted)?;
        meter.finish()
    }
}

impl Wave<'_> {
    /// Turns trials that must not be stored, or would not count, into a failure.
    fn vet(&self, event: Event, outdated: &Outdated) -> Event {
        let Event::Finished { tag, mut outcome } = event else {
            return event;
        };
        if let Some(loaded) = outcome
            .clock
            .loaded
            .as_deref()
            .filter(|_| outcome.host != host_name())
            .and_then(Loaded::parse)
        {
            outcome.clock.loaded = Some(
                Loaded {
                    is_remote: true,
                    ..loaded
                }
                .to_string(),
            );
        }
        let (plan, demand) = self.assignment.get(tag);
        let change = outcome.clock.loaded.as_deref().and_then(|loaded| {
            outdated.why(Id::of_solver(&plan.solver(demand.cell)), Some(loaded))
        });
        let change = change.map(|change| format!("its process loaded other code than is here, where {change}; make the two the same, or give the solver a `content`"));
        match change.or_else(|| self.known.difference(tag, &outcome.trials)) {
            None => Event::Finished { tag, outcome },
            Some(message) => {
                let failure = Failure {
                    trials: outcome.trials.numbers(),
                    message,
                    stderr: String::new(),
                    host: outcome.host,
                };
                Event::Failed { tag, failure }
            }
        }
    }
    fn jobs(&self) -> Jobs {
        let assignment = Arc::clone(&self.assignment);
        let trials = assignment.iter().map(|(_, demand)| demand.len()).sum();
        let whole = (0..assignment.len()).map(move |tag| {
            let (plan, Demand { cell, trials }) = assignment.get(tag);
            (plan.job(*cell, trials.clone(), tag), plan.updates(*cell))
        });
        if self.queued.is_some() {
            // A queue cuts jobs itself, to fit its tasks.
            return Box::new(whole.map(|(job, _)| job));
        }
        let capacity = Capacity::of(&*self.runner.runner);
        Box::new(whole.flat_map(move |(job, updates)| cut(job, updates, trials, capacity)))
    }

    fn record(&self, plan: &Plan, cell: CellIndex, outcome: Outcome) -> Record {
        Record {
            job: plan.job_id(cell),
            instance: Arc::new(plan.group(cell).info(cell.instance as usize)),
            solver: Arc::new(SolverInfo::of(&plan.solver(cell))),
            seed: plan.seed,
            trials: outcome.trials,
            load_seconds: outcome.clock.load_seconds,
            batch: outcome.clock.batch,
            origin: Origin {
                timer: Timer {
                    runner: self.runner.name.clone(),
                    source: outcome.clock.timing,
                    core: outcome.clock.core,
                },
                timing_round: self.known.timing_round,
                host: outcome.host,
                processor: outcome.processor,
                isa: outcome.isa,
                version: env!("CARGO_PKG_VERSION").into(),
                loaded: outcome.clock.loaded,
            },
            finished: now(),
        }
    }
}
