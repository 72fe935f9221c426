//! E-MVL: extraction-type majority voting logic, from Shimada, Awaya, Yonemoto, Zhao
//! and Shirakashi, "Quantum-inspired Ising machine using sparsified spin connectivity".
//!
//! A spin with `L - 1` neighbours has `L` votes: `J s` from each neighbour, and its own
//! field `h`. An update draws `n` of them without replacement and takes the sign of their
//! sum. [`literal`] does just that. [`table`], [`mask`] and [`picks`] draw from the same
//! distribution with less work; which one runs depends on the instance and the revision.
//!
//! Revision 2 uses masks on dense graphs with missing edges, where revision 1 uses picks.

mod gaps;
mod literal;
mod long_terms;
mod mask;
mod normal;
mod picks;
mod set;
mod supply;
mod table;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::common::{DEFAULT_SWEEPS, resolve_sweeps, tracing_sampler as sampler};
use super::native::Landscape;
use super::trace;
use crate::algorithm::{Algorithm, solve_by_sampler};
use crate::sampler::{Sampler, SolveError};
use crate::schedule::{Ramp, Schedule, Scheduled, Shape, Steps, TraceSchedule};
use crate::{Instance, Isa, Outline, SettingError, State, TrialRng};

/// The schedule of Ps where the settings give none.
pub const DEFAULT_SPARSITY: Ramp = Ramp {
    shape: Shape::Linear,
    from: 0.3,
    to: 0.0,
};

/// Annealing by sparsified connectivity.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct Emvl {
    /// The sweeps in a trial, closing sweeps included.
    sweeps: u64,
    /// The sparsity Ps, from 0 to 1. The default is linear from 0.3 to 0.
    schedule: Schedule,
    /// How the votes are drawn.
    sampler: Drawing,
    /// How many of the last sweeps are at Ps = 0.
    closing_sweeps: Option<u64>,
    /// Records the energy after every so many sweeps.
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<u64>,
    /// Set in revision 2.
    #[serde(skip)]
    masks_have_gaps: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Drawing {
    /// The fastest way that has exactly the right distribution
    #[default]
    Exact,
    /// One vote at a time: the plain form
    Literal,
    /// An approximation: a normal variable stands in for the drawn sum
    Normal,
}

impl Default for Emvl {
    fn default() -> Self {
        Self {
            sweeps: DEFAULT_SWEEPS,
            schedule: Schedule::default(),
            sampler: Drawing::default(),
            closing_sweeps: None,
            trace: None,
            masks_have_gaps: false,
        }
    }
}

impl Algorithm for Emvl {
    const REVISION: u32 = 1;
    const SCHEDULED: Option<Scheduled> = Some(Scheduled::Sparsity);

    fn resolve(&mut self) -> Result<(), SettingError> {
        resolve_sweeps(
            self.sweeps,
            &mut self.closing_sweeps,
            self.schedule.is_automatic(),
        )?;
        trace::check(self.trace, self.sweeps)?;
        resolve_sparsity(&mut self.schedule)
    }

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn revisions_for(&self, outline: &Outline) -> &'static [u32] {
        // On sparser graphs, picks are as fast as masks.
        let is_dense =
            (0.125..1.0).contains(&outline.density()) && outline.couplings >= 16 * outline.spins;
        if self.sampler == Drawing::Exact && is_dense && !table::surely_fit(outline) {
            &[2]
        } else {
            &[]
        }
    }

    fn at_revision(&self, revision: u32) -> Option<Self> {
        (1..=2).contains(&revision).then(|| Self {
            masks_have_gaps: revision == 2,
            ..self.clone()
        })
    }

    fn is_native(&self, outline: &Outline) -> bool {
        !outline.has_constraints() && self.sampler != Drawing::Normal
    }

    fn caveat(&self) -> Option<&'static str> {
        (self.sampler == Drawing::Normal).then_some("normal approximation")
    }

    fn trace(&self) -> Option<u64> {
        self.trace
    }

    fn trace_schedule(&self, instance: &Instance) -> Option<TraceSchedule> {
        let (points, steps) = (trace::sweeps(self.trace?, self.sweeps), self.sparsities());
        let sparsities: Vec<f64> = points.map(|sweep| steps.at(sweep)).collect();
        let most = instance.model().degrees().into_iter().max().unwrap_or(0) as usize + 1;
        let votes = sparsities
            .iter()
            .map(|&sparsity| drawn_count(sparsity, most) as f64);
        Some(TraceSchedule::Sparsities {
            votes: votes.collect(),
            sparsities,
        })
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        solve_by_sampler(self, instance, rng)
    }

    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        if let Some(landscape) = Landscape::of(instance) {
            return Ok(long_terms::voter(landscape, self.sparsities()));
        }
        let (model, sparsity, trace) = (instance.model(), self.sparsities(), self.trace);
        Ok(match self.sampler {
            Drawing::Literal => sampler(literal::Literal::new(model, sparsity), model, isa, trace),
            Drawing::Normal => sampler(normal::Normal::new(model, sparsity), model, isa, trace),
            Drawing::Exact => match table::Tables::new(model, sparsity) {
                Ok(tables) => sampler(tables, model, isa, trace),
                Err(sparsity) if model.is_complete() || self.masks_have_gaps => {
                    sampler(mask::Masks::new(model, sparsity), model, isa, trace)
                }
                Err(sparsity) => sampler(picks::Picks::new(model, sparsity), model, isa, trace),
            },
        })
    }
}

impl Emvl {
    fn sparsities(&self) -> Steps {
        let ramp = self.schedule.or(DEFAULT_SPARSITY, 1.0);
        Steps::new(ramp, self.sweeps, self.closing_sweeps)
    }
}

/// Checks a schedule of Ps, and fills in what it leaves out.
pub fn resolve_sparsity(schedule: &mut Schedule) -> Result<(), SettingError> {
    const WANTED: &str = "a sparsity from 0 to 1";
    schedule.refuse_linear_beta("a sparsity")?;
    schedule.resolve(1.0, WANTED)?;
    let mut default = DEFAULT_SPARSITY;
    if matches!(
        schedule.shape,
        Some(Shape::Exponential | Shape::ReverseExponential)
    ) {
        default.to = 1e-5;
    }
    let Ramp { shape, from, to } = schedule.or(default, 1.0);
    let to = if shape == Shape::Constant { from } else { to };
    *schedule = Schedule {
        shape: Some(shape),
        from: Some(from),
        to: Some(to),
    };
    schedule.resolve(1.0, WANTED)
}

/// `n = max(1, ⌊(1 - Ps) L⌋)`, for the decimal Ps that was meant.
#[inline(always)]
pub fn drawn_count(sparsity: f64, votes: usize) -> usize {
    // In binary, (1 - 0.9) × 100 is just below 10.
    const ROUNDING: f64 = 4.0 * f64::EPSILON;
    (((1.0 - sparsity + ROUNDING) * votes as f64) as usize).clamp(1, votes)
}

/// Drawing `n` votes is the same as dropping the others from the sum of all. This gives the size of
/// the smaller of those two sets, after a sign: 1 for the drawn votes and -1 for the dropped.
#[inline(always)]
fn smaller_set(sparsity: f64, votes: usize) -> (i64, usize) {
    match drawn_count(sparsity, votes) {
        drawn if 2 * drawn < votes => (1, drawn),
        drawn => (-1, votes - drawn),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_count_is_the_floor_of_the_decimal_value() {
        assert_eq!(drawn_count(0.9, 100), 10);
        assert_eq!(drawn_count(1e-5, 100), 99);
        assert_eq!(drawn_count(1.0, 100), 1);
        for (from, votes) in (1..=10).flat_map(|from| [4, 100, 225, 1600].map(|l| (from, l))) {
            let ramp = Ramp {
                shape: Shape::Linear,
                from: from as f64 / 10.0,
                to: 0.0,
            };
            for sweep in 0..=1000 {
                let exact = (10_000 - from * (1000 - sweep)) * votes / 10_000;
                assert_eq!(
                    drawn_count(ramp.at(sweep as u64, 1001), votes),
                    exact.max(1)
                );
            }
        }
    }
}
