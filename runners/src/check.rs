//! What `check` finds, and the test job that it gives every runner.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use serde::Serialize;
use serde_json::json;
use spinsweep_ising::{Family, Isa, TrialSeeds};

use crate::process::wait_until;
use crate::{Cancel, Event, InstanceSource, Job, Runner, RunnerError, lock, standard_kinds};

/// One thing that was tested.
#[derive(Debug, Serialize)]
pub struct Finding {
    pub subject: String,
    pub ok: bool,
    pub detail: String,
    pub fix: Option<String>,
}

impl Finding {
    pub(crate) fn of(subject: &str, result: Result<String, RunnerError>) -> Self {
        let (detail, fix) = match result {
            Ok(detail) => (detail, None),
            Err(error) => (error.problem, Some(error.fix)),
        };
        Self {
            subject: subject.into(),
            ok: fix.is_none(),
            detail,
            fix,
        }
    }
}

pub(crate) fn test_job() -> Job {
    job_of("sk-gaussian", 70, "sa")
}

pub(crate) fn job_of(family: &str, spins: usize, kind: &str) -> Job {
    let family = Family::parse(family, &json!({ "n": spins })).expect("a valid family");
    Job {
        tag: 0,
        instance: InstanceSource::Generated {
            family,
            seed: 1,
            index: 0,
        },
        solver: standard_kinds()
            .parse(kind, &json!({ "sweeps": 5 }))
            .expect("a valid solver"),
        seed: 1,
        trials: 0..8,
    }
}

/// Runs a small `job`, and compares its trials with the same ones run here on the plainest kernel.
pub(crate) fn probe(
    job: &Job,
    subject: &str,
    runner: &(impl Runner + ?Sized),
    patience: Option<Duration>,
) -> Finding {
    let (events, cancel, ended) = (
        Mutex::new(Vec::new()),
        Cancel::default(),
        AtomicBool::new(false),
    );
    let ran = std::thread::scope(|scope| {
        if let Some(patience) = patience {
            let (cancel, ended) = (&cancel, &ended);
            scope.spawn(move || {
                if !wait_until(patience, || ended.load(Ordering::Relaxed)) {
                    cancel.set();
                }
            });
        }
        let ran = runner.run(
            Box::new([job.clone()].into_iter()),
            &|event| lock(&events).push(event),
            &cancel,
        );
        ended.store(true, Ordering::Relaxed);
        ran
    });
    let verdict = ran.and_then(|()| {
        let mut trials = Vec::new();
        for event in lock(&events).drain(..) {
            match event {
                Event::Finished { outcome, .. } => {
                    trials.extend(outcome.trials.numbers().zip(outcome.trials.energies))
                }
                Event::Failed { failure, .. } => {
                    let problem = format!(
                        "a test job failed on {}: {}\n{}",
                        failure.host, failure.message, failure.stderr
                    );
                    let fix = "see that the worker runs there, and that the machine sees the \
                               runner's `folder`";
                    return Err(RunnerError::new(problem.trim_end(), fix));
                }
            }
        }
        if cancel.is_set() {
            let problem = format!(
                "a test job did not end within {} s, and was withdrawn",
                patience.unwrap_or_default().as_secs()
            );
            let fix = "if the queue is busy, raise `timeout` or try later; otherwise see that \
                       the nodes share the runner's `folder`";
            return Err(RunnerError::new(problem, fix));
        }
        trials.sort_by_key(|&(trial, _)| trial);
        if Some(trials) != expected(job) {
            return Err(RunnerError::new(
                "a test job gave other trials than it gives here",
                "do not use this machine until it passes a hardware test",
            ));
        }
        Ok(format!(
            "a test job gave the right trials, with {} at a time",
            runner.slots()
        ))
    });
    Finding::of(subject, verdict)
}

/// Each trial's number and energy.
fn expected(job: &Job) -> Option<Vec<(u64, f64)>> {
    let instance = job.instance.load().ok()?;
    let sampler = job
        .solver
        .prepare(&instance, *Isa::available().first()?)
        .ok()?;
    let seeds = TrialSeeds::new(instance.identity(), &job.solver, job.seed);
    let seeds: Vec<_> = job.trials.clone().map(|trial| seeds.trial(trial)).collect();
    let states = sampler.run(&seeds).ok()?;
    let energies = states.iter().map(|state| instance.energy(state));
    Some(job.trials.clone().zip(energies).collect())
}

#[cfg(test)]
mod tests {
    use std::num::NonZeroUsize;

    use super::*;
    use crate::{CpuRunner, Jobs};

    /// Runs the first trial of each pair, in turn, and reports it under the second number.
    struct Scripted(Vec<(u64, u64)>);

    impl Runner for Scripted {
        fn slots(&self) -> usize {
            1
        }

        fn run(
            &self,
            mut jobs: Jobs,
            emit: &(dyn Fn(Event) + Sync),
            cancel: &Cancel,
        ) -> Result<(), RunnerError> {
            let (job, cpu) = (jobs.next().unwrap(), CpuRunner::new(NonZeroUsize::new(1))?);
            self.0.iter().try_for_each(|&(trial, number)| {
                let renumber = |mut event| {
                    if let Event::Finished { outcome, .. } = &mut event {
                        (outcome.trials.first_trial, outcome.trials.best_trial) = (number, number);
                    }
                    emit(event);
                };
                let piece = job.with_trials(trial..trial + 1);
                cpu.run(Box::new([piece].into_iter()), &renumber, cancel)
            })
        }
    }

    fn passes(trials: &[u64], numbers: &[u64]) -> bool {
        let script = trials.iter().copied().zip(numbers.iter().copied());
        probe(&test_job(), "a runner", &Scripted(script.collect()), None).ok
    }

    #[test]
    fn trials_may_come_in_any_order() {
        for order in [[0, 1, 2, 3, 4, 5, 6, 7], [7, 0, 1, 2, 3, 4, 5, 6]] {
            assert!(passes(&order, &order), "{order:?}");
        }
    }

    #[test]
    fn missing_repeated_and_misnumbered_trials_are_found() {
        let (all, repeated) = ([0, 1, 2, 3, 4, 5, 6, 7], [0, 1, 2, 3, 4, 5, 6, 7, 7]);
        assert!(!passes(&all[1..], &all[1..]));
        assert!(!passes(&repeated, &repeated));
        assert!(!passes(&all, &[1, 0, 2, 3, 4, 5, 6, 7]));
    }
}
