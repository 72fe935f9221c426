//! Checks a result from another machine before it is believed.

use std::collections::VecDeque;

use spinsweep_ising::{Instance, State};

use crate::{Job, Outcome};

/// Results of one instance come close together, so a few recent instances spare most loading.
const MOST_KEPT: usize = 256;
const MOST_KEPT_COUPLINGS: usize = 100_000_000;

#[derive(Default)]
pub(crate) struct Vet {
    recent: VecDeque<Instance>,
}

impl Vet {
    /// Whether `outcome` can be trials of `job`. The error says why not.
    pub fn check(&mut self, job: &Job, outcome: &Outcome) -> Result<(), String> {
        let refuse = |why: &str| Err(format!("its result was refused: {why}"));
        let (trials, numbers) = (&outcome.trials, outcome.trials.numbers());
        if numbers.is_empty() || numbers.start < job.trials.start || numbers.end > job.trials.end {
            return refuse("these are not the trials that were asked for");
        }
        if trials.shape().map(|[points, ..]| points) != Some(job.solver.trace_len()) {
            return refuse("its traces or other lists have the wrong length");
        }
        let is_infeasible = |energy: &&f64| **energy == f64::INFINITY;
        let has_infeasible = trials.energies.iter().any(|energy| is_infeasible(&energy));
        let mut energies = trials
            .energies
            .iter()
            .filter(|energy| !is_infeasible(energy))
            .chain(&trials.traces);
        if !energies.all(|energy| energy.is_finite())
            || has_infeasible && !self.instance(job)?.has_constraints()
            || !(0.0..f64::INFINITY).contains(&trials.seconds)
            || trials.cpu_seconds.is_some_and(|seconds| seconds < 0.0)
        {
            return refuse("an energy or the time is not a possible number");
        }
        let lowest = trials
            .energies
            .iter()
            .copied()
            .fold(f64::INFINITY, f64::min);
        let best = numbers
            .zip(&trials.energies)
            .find(|&(_, &energy)| energy == lowest);
        if best.map(|(trial, _)| trial) != Some(trials.best_trial) {
            return refuse("the trial that it calls best is not");
        }
        let instance = self.instance(job)?;
        let Some(state) = State::from_bits(&trials.best_state, instance.spins()) else {
            return refuse("its state has the wrong number of spins");
        };
        match instance.energy(&state) {
            energy if energy == lowest => Ok(()),
            energy => refuse(&format!("its best state has energy {energy}, not {lowest}")),
        }
    }

    fn instance(&mut self, job: &Job) -> Result<&Instance, String> {
        let identity = job.instance.identity();
        let position = self
            .recent
            .iter()
            .position(|kept| kept.identity() == identity);
        let instance = match position.and_then(|position| self.recent.remove(position)) {
            Some(instance) => instance,
            None => job.instance.load()?,
        };
        self.recent.push_front(instance);
        if position.is_none() {
            let mut couplings = 0;
            let fitting = self.recent.iter().take_while(|kept| {
                couplings += kept.couplings();
                couplings <= MOST_KEPT_COUPLINGS
            });
            // At least two, since some hosts are still on one instance when others start the next.
            let count = fitting.count().clamp(2, MOST_KEPT);
            self.recent.truncate(count);
        }
        Ok(&self.recent[0])
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;
    use crate::check::test_job;
    use crate::{Cancel, CpuRunner, Event, Runner};

    #[test]
    fn each_kind_of_false_result_is_refused() {
        let (job, events) = (test_job(), Mutex::new(Vec::new()));
        let jobs = Box::new([job.clone()].into_iter());
        let emit = |event| events.lock().unwrap().push(event);
        CpuRunner::new(None)
            .unwrap()
            .run(jobs, &emit, &Cancel::default())
            .unwrap();
        let Event::Finished { outcome, .. } = events.into_inner().unwrap().remove(0) else {
            panic!("the job failed");
        };
        let mut vet = Vet::default();
        assert_eq!(vet.check(&job, &outcome), Ok(()));
        let mut refused = |change: &dyn Fn(&mut Outcome), why: &str| {
            let mut changed = outcome.clone();
            change(&mut changed);
            let error = vet.check(&job, &changed).unwrap_err();
            assert!(error.contains(why), "{error}");
        };
        refused(&|outcome| outcome.trials.energies.clear(), "asked for");
        refused(
            &|outcome| outcome.trials.first_trial = u64::MAX,
            "asked for",
        );
        refused(
            &|outcome| outcome.trials.energies.extend([0.0; 8]),
            "asked for",
        );
        refused(
            &|outcome| outcome.trials.energies[0] = f64::NAN,
            "possible number",
        );
        refused(&|outcome| outcome.trials.traces.push(0.0), "wrong length");
        refused(&|outcome| outcome.trials.seconds = -1.0, "possible number");
        refused(&|outcome| outcome.trials.best_trial = 99, "calls best");
        refused(
            &|outcome| outcome.trials.best_state.push(0),
            "number of spins",
        );
        refused(&|outcome| outcome.trials.best_state[0] ^= 1, "has energy");
        refused(
            &|outcome| outcome.trials.energies[outcome.trials.best_trial as usize] -= 1e-9,
            "has energy",
        );
    }
}
