//! One solver on one instance, on this machine, with no spec and no store.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Instant;

use serde::{Serialize, Serializer};
use spinsweep_analysis::hits;
use spinsweep_ising::{Instance, Solver, State};
use spinsweep_runners::{CpuRunner, Event, InstanceSource, Job, Runner, Trials};

use super::dispatch::{cut, dispatch};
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
    trials: Option<u64>,
    seed: u64,
    threads: Option<NonZeroUsize>,
    observer: &dyn Observer,
) -> Result<Solved> {
    let runner =
        CpuRunner::new(threads).map_err(|error| Error::input(error.problem).fix(error.fix))?;
    let runner: Arc<dyn Runner> = Arc::new(runner);
    let solver = &solver.latest_for(&instance.outline());
    solver.check_problem(&instance.outline())?;
    let job = Job {
        tag: 0,
        instance: InstanceSource::InMemory(Arc::clone(instance)),
        solver: solver.clone(),
        seed,
        trials: 0..trials.unwrap_or(if solver.is_exhaustive() { 1 } else { 100 }),
    };
    // This converts the couplings, which belongs to loading rather than to solving.
    let tolerance = instance.tolerance();
    let started = Instant::now();
    let trials = run(&runner, job, instance, observer)?;
    let seconds = started.elapsed().as_secs_f64();

    let state = State::from_bits(&trials.best_state, instance.spins());
    let state = state.ok_or_else(|| Error::failed("the solver gave a state of the wrong size"))?;
    let threshold = trials.best_energy() + tolerance;
    let objective = |energy: f64| energy.is_finite().then(|| instance.sense().apply(energy));
    Ok(Solved {
        objective: objective(trials.best_energy()),
        solution: instance
            .is_feasible(&state)
            .then(|| Solution(Arc::clone(instance), state)),
        hits: hits(&trials.energies, threshold),
        solver_seconds: trials.seconds,
        objectives: trials.energies.into_iter().map(objective).collect(),
        seconds,
        sense: instance.sense().verb(),
        solver: solver.kind().into(),
        settings: solver.settings(),
        chosen: solver.chosen_for(instance).into_iter().collect(),
        caveat: solver.caveat().map(String::from),
    })
}

fn run(
    runner: &Arc<dyn Runner>,
    job: Job,
    instance: &Instance,
    observer: &dyn Observer,
) -> Result<Trials> {
    let (trials, updates) = (
        job.trials.end,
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
        Box::new(cut(job, updates, trials, runner.slots())),
        &|| observer.should_stop(),
        |event| {
            match event {
                Some(Event::Finished { outcome, .. }) => {
                    meter.advance(amount(outcome.trials.energies.len() as u64), None);
                    parts.push(outcome.trials);
                }
                Some(Event::Failed { failure, .. }) => {
                    return Err(Error::failed(
                        format!("{}\n{}", failure.message, failure.stderr).trim_end(),
                    ));
                }
                None => {}
            }
            meter.tick();
            Ok(())
        },
    )?;
    meter.finish()?;
    parts.sort_by_key(|part| part.first_trial);
    let whole = parts.into_iter().reduce(|mut whole, next| {
        whole.append(next);
        whole
    });
    whole.ok_or_else(|| Error::failed("no trial finished"))
}
