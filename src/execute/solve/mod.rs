//! Solving one instance on this machine, with no spec and no store.

mod entrants;
mod timed;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Instant;

use serde::{Serialize, Serializer};
use spinsweep_analysis::hits;
use spinsweep_ising::{Instance, Solver, State};
use spinsweep_runners::{CpuRunner, Event, Failure, InstanceSource, Job, Runner, Trials};

use timed::Race;
pub use timed::TimeLimit;
pub(crate) use timed::{Ending, solve_for};

use super::dispatch::{Capacity, cut, dispatch};
use super::progress::{Amount, Meter};
use crate::error::{Error, Result};
use crate::event::Observer;

#[derive(Serialize)]
pub(crate) struct Solved {
    /// Those of the best feasible trial, if there is one.
    pub objective: Option<f64>,
    pub solution: Option<Solution>,
    /// An infeasible trial has none.
    pub objectives: Vec<Option<f64>>,
    pub seconds: f64,
    /// In trials alone, summed over threads.
    pub solver_seconds: f64,
    pub sense: &'static str,
    /// Trials that reached `objective`.
    pub hits: u64,
    pub solver: String,
    pub settings: serde_json::Value,
    /// The settings that were left to the instance, with the values that they took.
    pub chosen: BTreeMap<&'static str, f64>,
    pub caveat: Option<String>,
    /// The number of the best trial.
    pub trial: u64,
    /// With a time limit, how the race went. The keys above are then those of the winning turn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub race: Option<Race>,
}

/// How to run the trials.
#[derive(Clone, Copy)]
pub struct SolveOptions {
    /// By default 100, or 1 for an exhaustive solver.
    pub trials: Option<u64>,
    /// The number of the first.
    pub first_trial: u64,
    /// As a spec's.
    pub seed: u64,
    /// By default, one for each core.
    pub threads: Option<NonZeroUsize>,
}

impl SolveOptions {
    fn runner(&self) -> Result<Arc<dyn Runner>> {
        let runner = CpuRunner::new(self.threads);
        Ok(Arc::new(runner.map_err(|error| {
            Error::input(error.problem).fix(error.fix)
        })?))
    }
}

/// The best state. Its labels are made one at a time, since they take far more room than it does.
pub(crate) struct Solution(Arc<Instance>, State);

impl Solution {
    pub fn values(&self) -> impl Iterator<Item = (String, i64)> {
        let Self(instance, state) = self;
        (0..instance.variables()).map(|each| (instance.name(each), instance.value(state, each)))
    }
}

impl Serialize for Solution {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.values())
    }
}

/// The trials are those that a spec with the same instance, solver and seed would run.
pub(crate) fn solve(
    instance: &Arc<Instance>,
    solver: &Solver,
    options: SolveOptions,
    observer: &dyn Observer,
) -> Result<Solved> {
    let (runner, outline) = (options.runner()?, instance.outline());
    let solver = &solver.latest_for(&outline);
    solver.check_problem(&outline)?;
    let trials = options
        .trials
        .unwrap_or(if solver.is_exhaustive() { 1 } else { 100 });
    let job = Job {
        tag: 0,
        instance: InstanceSource::InMemory(Arc::clone(instance)),
        solver: solver.clone(),
        seed: options.seed,
        trials: options.first_trial..options.first_trial + trials,
    };
    // Converting the couplings belongs to loading rather than to solving.
    instance.tolerance();
    let started = Instant::now();
    let trials = run(&runner, job, instance, observer)?;
    Solved::new(instance, solver, trials, started.elapsed().as_secs_f64())
}

impl Solved {
    fn new(
        instance: &Arc<Instance>,
        solver: &Solver,
        trials: Trials,
        seconds: f64,
    ) -> Result<Self> {
        let state = State::from_bits(&trials.best_state, instance.spins());
        let state =
            state.ok_or_else(|| Error::failed("the solver gave a state of the wrong size"))?;
        Ok(Self {
            objective: objective(instance, trials.best_energy()),
            solution: instance
                .is_feasible(&state)
                .then(|| Solution(Arc::clone(instance), state)),
            hits: hits(
                &trials.energies,
                trials.best_energy() + instance.tolerance(),
            ),
            solver_seconds: trials.seconds,
            objectives: trials
                .energies
                .iter()
                .map(|&energy| objective(instance, energy))
                .collect(),
            seconds,
            sense: instance.sense().verb(),
            solver: solver.kind().into(),
            settings: solver.settings(),
            chosen: solver.chosen_for(instance).into_iter().collect(),
            caveat: solver.caveat().map(String::from),
            trial: trials.best_trial,
            race: None,
        })
    }
}

/// An infeasible trial has none.
fn objective(instance: &Instance, energy: f64) -> Option<f64> {
    energy.is_finite().then(|| instance.sense().apply(energy))
}

fn failure(failure: &Failure) -> Error {
    Error::failed(format!("{}\n{}", failure.message, failure.stderr).trim_end())
}

/// The trials of `parts`, in the order of their numbers.
fn joined(mut parts: Vec<Trials>) -> Option<Trials> {
    parts.sort_by_key(|part| part.first_trial);
    parts.into_iter().reduce(|mut whole, next| {
        whole.append(next);
        whole
    })
}

fn run(
    runner: &Arc<dyn Runner>,
    job: Job,
    instance: &Instance,
    observer: &dyn Observer,
) -> Result<Trials> {
    let (trials, updates) = (
        job.trials.end - job.trials.start,
        job.solver.spin_updates(instance.spins()) as f64,
    );
    let amount = |trials| Amount {
        class: 0,
        trials,
        updates,
    };
    let mut meter = Meter::start(observer, job.solver.kind(), [amount(trials)]);
    let mut parts = Vec::new();
    dispatch(
        runner,
        Box::new(cut(job, updates, trials, Capacity::of(&**runner))),
        &|| observer.should_stop(),
        |event| {
            match event {
                Some(Event::Finished { outcome, .. }) => {
                    meter.advance(amount(outcome.trials.energies.len() as u64), None);
                    parts.push(outcome.trials);
                }
                Some(Event::Failed { failure: own, .. }) => return Err(failure(&own)),
                None => {}
            }
            meter.tick();
            Ok(())
        },
    )?;
    meter.finish()?;
    joined(parts).ok_or_else(|| Error::failed("no trial finished"))
}
