//! Simulated annealing: its settings, and the choice of a kernel for its trials.

mod coarse;
mod cooling;
mod lanes;
mod single;

use std::sync::Arc;

use crate::solvers::chain::{Chain, Rule, Visit};
use coarse::Coarse;
use cooling::Cooling;
pub use cooling::{default_cooling, resolve_cooling};
use lanes::Lanes;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use single::{OneTrial, Plain, Tuned};

use super::common::{DEFAULT_SWEEPS, Unit};
use super::native::{self, Landscape};
use super::trace::{self, Recorder};
use crate::algorithm::{Algorithm, solve_by_sampler};
use crate::model::Model;
use crate::sampler::{Sampler, Samples, SolveError};
use crate::schedule::{Scheduled, Steps, TraceSchedule};
use crate::setting::require;
use crate::{Instance, Isa, Outline, SettingError, State, TrialRng, TrialSeed};

/// Simulated annealing.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Sa {
    /// The sweeps in a trial, closing sweeps included. The default is 1000, or one for each
    /// temperature of a list.
    sweeps: Option<u64>,
    /// The temperatures. What is left out is taken from the instance.
    schedule: Cooling,
    /// What the temperatures are measured in.
    unit: Unit,
    /// The order in which a sweep visits the spins.
    order: Visit,
    /// The chance of a flip, given its cost.
    #[serde(skip_serializing_if = "Rule::is_metropolis")]
    rule: Rule,
    /// States to start from, in place of random ones. Trials take them in turn.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    initial_states: Vec<Vec<i8>>,
    /// How the cost of a flip is found. It changes the time, not the chain.
    delta: Delta,
    /// How many of the last sweeps are at zero temperature.
    closing_sweeps: Option<u64>,
    /// Records the energy after every so many sweeps.
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<u64>,
    /// Set in revision 2, whose defaults come from a pilot on the instance.
    #[serde(skip)]
    is_piloted: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Delta {
    /// From local fields that each flip keeps up to date
    #[default]
    Cached,
    /// Summed over the neighbours for every update: the plain form
    Fresh,
}

impl Algorithm for Sa {
    const REVISION: u32 = 1;
    const SCHEDULED: Option<Scheduled> = Some(Scheduled::Temperature);

    fn resolve(&mut self) -> Result<(), SettingError> {
        self.schedule
            .resolve(&mut self.sweeps, &mut self.closing_sweeps)?;
        self.resolve_initial_states()?;
        trace::check(self.trace, self.sweeps())
    }

    fn sweeps(&self) -> u64 {
        self.sweeps.unwrap_or(DEFAULT_SWEEPS)
    }

    fn check_size(&self, spins: usize) -> Result<(), SettingError> {
        match self
            .initial_states
            .iter()
            .find(|state| state.len() != spins)
        {
            None => Ok(()),
            Some(state) => Err(SettingError::new(
                "initial-states",
                format!(
                    "a state has {} spins, and the problem has {spins}",
                    state.len()
                ),
                "give one value for each variable, in the instance's order",
            )),
        }
    }

    fn revisions_for(&self, outline: &Outline) -> &'static [u32] {
        let has_pilot = outline.may_have_penalties() && self.schedule.is_open();
        if has_pilot { &[2] } else { &[] }
    }

    fn at_revision(&self, revision: u32) -> Option<Self> {
        (1..=2).contains(&revision).then(|| Self {
            is_piloted: revision == 2,
            ..self.clone()
        })
    }

    fn chosen_for(&self, instance: &Instance) -> Vec<(&'static str, f64)> {
        self.schedule.chosen(instance, self.unit, self.is_piloted)
    }

    fn is_native(&self, _: &Outline) -> bool {
        true
    }

    fn batch_width(&self) -> usize {
        let is_usual = (self.order, self.rule, self.delta) == Default::default();
        if is_usual && self.trace.is_none() {
            lanes::WIDTH
        } else {
            1
        }
    }

    fn trace(&self) -> Option<u64> {
        self.trace
    }

    fn trace_schedule(&self, instance: &Instance) -> Option<TraceSchedule> {
        let (model, points) = (instance.model(), trace::sweeps(self.trace?, self.sweeps()));
        let temperatures = self.temperatures(model);
        let absolute = points.map(|sweep| temperatures.at(sweep) * model.step());
        Some(TraceSchedule::Temperatures(absolute.collect()))
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        solve_by_sampler(self, instance, rng)
    }

    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        let chain = |temperatures| Chain {
            temperatures,
            order: self.order,
            rule: self.rule,
            initial_states: self.initial_states.clone(),
        };
        if let Some(landscape) = Landscape::of(instance) {
            let path = self.schedule.native_path(&landscape, self.unit);
            let chain = chain(Steps::along(path, self.sweeps(), self.closing_sweeps));
            return Ok(native::annealer(landscape, chain, isa));
        }
        let model = instance.model();
        // Built now, so that the first trial is not charged for it.
        model.layout();
        let chain = chain(self.temperatures(model));
        Ok(Box::new(Annealer {
            lanes: (self.batch_width() > 1)
                .then(|| Lanes::plan(&chain, model, isa))
                .flatten(),
            coarse: (self.delta == Delta::Cached && self.trace.is_none())
                .then(|| Coarse::plan(&chain, model))
                .flatten(),
            chain,
            delta: self.delta,
            model: Arc::clone(model),
            isa,
            trace: self.trace,
        }))
    }
}

impl Sa {
    /// In the model's steps.
    fn temperatures(&self, model: &Model) -> Steps {
        let path = self.schedule.path(model, self.unit, self.is_piloted);
        Steps::along(path, self.sweeps(), self.closing_sweeps)
    }

    /// Writes every spin as ±1, so that one state has one identity.
    fn resolve_initial_states(&mut self) -> Result<(), SettingError> {
        for spin in self.initial_states.iter_mut().flatten() {
            let wanted = "1 for a spin that is up, and -1 or 0 for one that is down";
            require((-1..=1).contains(spin), "initial-states", *spin, wanted)?;
            *spin = if *spin > 0 { 1 } else { -1 };
        }
        Ok(())
    }
}

/// Runs the trials of one chain on one instance.
struct Annealer {
    chain: Chain,
    lanes: Option<Lanes>,
    coarse: Option<Coarse>,
    delta: Delta,
    model: Arc<Model>,
    isa: Isa,
    trace: Option<u64>,
}

impl Sampler for Annealer {
    fn batch_width(&self) -> usize {
        self.lanes.as_ref().map_or(1, |_| lanes::WIDTH)
    }

    fn run_in_full(&self, seeds: &[TrialSeed]) -> Result<Samples, SolveError> {
        let Self {
            chain, model, isa, ..
        } = self;
        let mut samples = Samples::default();
        for seeds in seeds.chunks(lanes::WIDTH) {
            if let Some(states) = self
                .lanes
                .as_ref()
                .and_then(|lanes| lanes.run(chain, model, *isa, seeds))
            {
                samples.states.extend(states);
                continue;
            }
            for seed in seeds {
                let recorder = Recorder::new(model, self.trace, &mut samples.traces);
                let trial = OneTrial {
                    chain,
                    seed,
                    recorder,
                };
                samples.states.push(match self.delta {
                    Delta::Fresh => isa.run(model.layout(), Plain(trial)),
                    Delta::Cached => isa.run(model.layout(), Tuned(trial, self.coarse.as_ref())),
                });
            }
        }
        Ok(samples)
    }
}
