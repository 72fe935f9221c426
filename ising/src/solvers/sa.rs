//! Simulated annealing with the Metropolis rule.
//!
//! A flip costs `ΔE = 2 s f` and is taken when `ΔE ≤ -T ln U`. The right side does not
//! depend on the state, so a whole sweep's limits `⌊-(T/2) ln U⌋` are drawn at once. The
//! plain and the tuned forms use the same limits, and so end in the very same state.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::common::{DEFAULT_SWEEPS, Trial, Unit, half_as_real, resolve_sweeps, tracing_sampler};
use super::trace::{self, Recorder};
use crate::algorithm::{Algorithm, solve_by_sampler};
use crate::kernel::{Int, Order, Padded, Random, Rows, Vector, Walker};
use crate::model::Model;
use crate::sampler::{Sampler, SolveError};
use crate::schedule::{Ramp, Schedule, Shape, Steps, TraceSchedule};
use crate::{Instance, Isa, SettingError, State, TrialRng};

/// Simulated annealing.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Sa {
    /// The sweeps in a trial, closing sweeps included.
    sweeps: u64,
    /// The temperatures. What is left out is taken from the instance.
    schedule: Schedule,
    /// What the temperatures are measured in.
    unit: Unit,
    /// The order in which a sweep visits the spins.
    order: Visit,
    /// How the cost of a flip is found. It changes the time, not the chain.
    delta: Delta,
    /// How many of the last sweeps are at zero temperature.
    closing_sweeps: Option<u64>,
    /// Records the energy after every so many sweeps.
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<u64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Visit {
    /// First to last, as in Isakov's codes and dwave-samplers
    #[default]
    Index,
    /// Shuffled afresh for each sweep
    Random,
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

impl Default for Sa {
    fn default() -> Self {
        Self {
            sweeps: DEFAULT_SWEEPS,
            schedule: Schedule::default(),
            unit: Unit::default(),
            order: Visit::default(),
            delta: Delta::default(),
            closing_sweeps: None,
            trace: None,
        }
    }
}

impl Algorithm for Sa {
    const REVISION: u32 = 1;

    fn resolve(&mut self) -> Result<(), SettingError> {
        resolve_cooling(&mut self.schedule, self.sweeps, &mut self.closing_sweeps)?;
        trace::check(self.trace, self.sweeps)
    }

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn trace(&self) -> Option<u64> {
        self.trace
    }

    fn trace_schedule(&self, instance: &Instance) -> Option<TraceSchedule> {
        let (model, points) = (instance.model(), trace::sweeps(self.trace?, self.sweeps));
        let temperatures = self.temperatures(model);
        let absolute = points.map(|sweep| temperatures.at(sweep) * model.step());
        Some(TraceSchedule::Temperatures(absolute.collect()))
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        solve_by_sampler(self, instance, rng)
    }

    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        let model = instance.model();
        let cooling = Cooling {
            temperatures: self.temperatures(model),
            order: self.order,
        };
        Ok(match self.delta {
            Delta::Fresh => tracing_sampler(Plain(cooling), model, isa, self.trace),
            Delta::Cached => tracing_sampler(Tuned(cooling), model, isa, self.trace),
        })
    }
}

impl Sa {
    /// In the model's steps.
    fn temperatures(&self, model: &Model) -> Steps {
        let ramp = self
            .schedule
            .or(default_cooling(model), self.unit.in_steps(model));
        Steps::new(ramp, self.sweeps, self.closing_sweeps)
    }
}

/// Checks a schedule of temperatures, and the sweeps that it runs over.
pub fn resolve_cooling(
    schedule: &mut Schedule,
    sweeps: u64,
    closing_sweeps: &mut Option<u64>,
) -> Result<(), SettingError> {
    schedule.resolve(f64::MAX, "a temperature of 0 or more")?;
    resolve_sweeps(sweeps, closing_sweeps, schedule.is_automatic())
}

/// From just below the freezing point to where the most weakly bound spin has settled.
pub fn default_cooling(model: &Model) -> Ramp {
    let natural = model.natural_temperature();
    let squares = model.squares.iter().filter(|&&square| square > 0.0);
    let weakest = squares
        .fold(natural * natural, |least, &square| least.min(square))
        .sqrt();
    let (shape, to) = if weakest >= natural / 5.0 {
        (Shape::Linear, 0.1 * natural)
    } else {
        // A linear ramp would rush through all the smaller scales in its last sweep.
        (Shape::Exponential, 0.25 * weakest)
    };
    Ramp {
        shape,
        from: 0.8 * natural,
        to,
    }
}

struct Cooling {
    temperatures: Steps,
    order: Visit,
}

struct Plain(Cooling);

impl Trial for Plain {
    #[inline(always)]
    fn run<V: Vector, R: Rows>(
        &self,
        rows: &R,
        mut random: Random<V>,
        mut recorder: Recorder,
    ) -> State {
        let size = rows.bias().len();
        let mut spins = random.spins(size);
        let (mut limits, mut order) = (Padded::<R::Field>::zeros(size), Order::new(size));
        let by_index: Vec<u32> = (0..size as u32).collect();
        for sweep in 0..self.0.temperatures.len() {
            random.fill_limits(half_as_real(self.0.temperatures.at(sweep)), &mut limits);
            let visits = match self.0.order {
                Visit::Index => &by_index[..],
                Visit::Random => &order.shuffle(&mut random),
            };
            for (&i, limit) in visits.iter().zip(&*limits) {
                let i = i as usize;
                if i64::from(spins[i]) * rows.field(i, &spins) <= limit.wide() {
                    spins[i] = -spins[i];
                }
            }
            recorder.spins(sweep, &spins);
        }
        State::from_spins(&spins)
    }
}

struct Tuned(Cooling);

impl Trial for Tuned {
    #[inline(always)]
    fn run<V: Vector, R: Rows>(
        &self,
        rows: &R,
        mut random: Random<V>,
        mut recorder: Recorder,
    ) -> State {
        let size = rows.bias().len();
        let mut walker = Walker::random::<V, R>(rows, &mut random);
        let mut limits = Padded::zeros(size);
        let mut order = (self.0.order == Visit::Random).then(|| Order::new(size));
        for sweep in 0..self.0.temperatures.len() {
            random.fill_limits(half_as_real(self.0.temperatures.at(sweep)), &mut limits);
            if let Some(order) = &mut order {
                let flips = |_, limit, field: R::Field, spin: i8| field.times(spin.cast()) <= limit;
                walker.sweep_shuffled::<V, R, _>(rows, order.shuffle(&mut random), &limits, flips);
            } else {
                rows.sweep_in_order::<V>(&mut walker, &limits);
            }
            recorder.walker(sweep, rows, &walker);
        }
        walker.state()
    }
}
