//! Every trial's state, in the problem's own variables: stored, or else computed again.

use std::collections::HashMap;

use spinsweep_ising::{Instance, Isa, Sampler, SolveError, State, TrialSeed, TrialSeeds};

use crate::error::{Error, Result};
use crate::id::Id;
use crate::plan::Plan;
use crate::status::{JobStatus, PlanStatus};

/// Bounds the memory of the states that are computed at once.
const SPINS_AT_ONCE: usize = 1 << 24;

pub(super) struct States<'a> {
    plan: &'a Plan,
    /// By job and trial, packed.
    stored: HashMap<(Id, u64), Vec<u8>>,
    /// The last of each, since the trials of one job, and the jobs of one instance, come together.
    instance: Option<(Id, Instance)>,
    sampler: Option<(Id, Box<dyn Sampler>)>,
}

impl<'a> States<'a> {
    pub fn new(plan: &'a Plan, status: &PlanStatus) -> Result<Self> {
        let jobs = status.jobs.iter().map(|job| job.job).collect();
        Ok(Self {
            plan,
            stored: status.snapshot.read_states(&jobs)?,
            instance: None,
            sampler: None,
        })
    }

    /// For the job's trials from `first` on, which have these `energies`: the variables' values as
    /// a JSON list. A recorded trial may have none.
    pub fn of(
        &mut self,
        job: &JobStatus,
        first: u64,
        energies: &[f64],
    ) -> Result<Vec<Option<String>>> {
        let instance = self.instance(job)?;
        let text = |state: &State| {
            let values = (0..instance.variables()).map(|variable| instance.value(state, variable));
            serde_json::Value::from_iter(values).to_string()
        };
        let (mut texts, at_once) = (Vec::new(), (SPINS_AT_ONCE / instance.spins()).max(1));
        for (first, energies) in (first..).step_by(at_once).zip(energies.chunks(at_once)) {
            let stored = (first..).take(energies.len()).map(|trial| {
                State::from_bits(self.stored.get(&(job.job, trial))?, instance.spins())
            });
            let mut states = Vec::from_iter(stored);
            if states.contains(&None) && !self.plan.is_recorded(job.cell) {
                let repeated = self.repeat(job, &instance, first, energies).map_err(|error| {
                    Error::failed(format!("cannot give the states of {}: {error}", self.plan.describe(job.cell)))
                        .fix("they are not stored, so its trials must repeat here; or export without states")
                })?;
                states = repeated.into_iter().map(Some).collect();
            }
            // A trial that found nothing is stored with all its spins down.
            let is_real = |state: &&State, energy: f64| {
                energy.is_finite()
                    || self.plan.solver(job.cell).is_repeatable()
                    || state.spins().contains(&1)
            };
            texts.extend(states.iter().zip(energies).map(|(state, &energy)| {
                state
                    .as_ref()
                    .filter(|state| is_real(state, energy))
                    .map(text)
            }));
        }
        Ok(texts)
    }

    fn instance(&mut self, job: &JobStatus) -> Result<Instance> {
        let id = self.plan.instance_id(job.cell);
        let instance = match self.instance.take().filter(|(own, _)| *own == id) {
            Some((_, instance)) => instance,
            None => (self
                .plan
                .group(job.cell)
                .source(job.cell.instance as usize)
                .load())
            .map_err(Error::input)?,
        };
        Ok(self.instance.insert((id, instance)).1.clone())
    }

    fn repeat(
        &mut self,
        job: &JobStatus,
        instance: &Instance,
        first: u64,
        energies: &[f64],
    ) -> Result<Vec<State>, SolveError> {
        let solver = self.plan.solver(job.cell);
        let sampler = match self.sampler.take().filter(|(own, _)| *own == job.job) {
            Some((_, sampler)) => sampler,
            None => solver.prepare(instance, Isa::best())?,
        };
        let sampler = &*self.sampler.insert((job.job, sampler)).1;
        let seeds = TrialSeeds::new(instance.identity(), &solver, self.plan.seed);
        let states = in_parallel(
            sampler,
            &Vec::from_iter(
                (first..)
                    .take(energies.len())
                    .map(|trial| seeds.trial(trial)),
            ),
        )?;
        let mut pairs = (first..).zip(states.iter().zip(energies));
        match pairs.find(|(_, (state, energy))| instance.energy(state) != **energy) {
            Some((trial, _)) => Err(format!("trial {trial} now ends at another energy").into()),
            None => Ok(states),
        }
    }
}

fn in_parallel(sampler: &dyn Sampler, seeds: &[TrialSeed]) -> Result<Vec<State>, SolveError> {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let shares = seeds.chunks(
        seeds
            .len()
            .div_ceil(threads)
            .next_multiple_of(sampler.batch_width()),
    );
    std::thread::scope(|scope| {
        let running = Vec::from_iter(shares.map(|seeds| scope.spawn(|| sampler.run(seeds))));
        let parts = running
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|_| Err("it panicked".into())));
        Ok(parts.collect::<Result<Vec<_>, _>>()?.concat())
    })
}
