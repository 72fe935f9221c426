//! The schedule that drove a traced trial.

use spinsweep_ising::TraceSchedule;

use crate::stats::spans_decades;
use crate::table::named_field;
use crate::text;

/// What a schedule sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Control {
    Sparsity,
    Temperature,
    /// The temperature over the instance's `u`.
    RelativeTemperature,
}

named_field!(Control {
    Sparsity => "sparsity",
    Temperature => "temperature",
    RelativeTemperature => "relative temperature",
});

impl Control {
    /// "Ps = 0.3".
    pub fn at(self, value: f64) -> String {
        match self {
            Self::Sparsity => format!("Ps = {}", text::tidy(value)),
            Self::Temperature => format!("T = {}", text::number(value)),
            Self::RelativeTemperature => format!("T / u = {}", text::number(value)),
        }
    }

    /// Whether curves over these values are interpolated, and drawn, on a logarithmic axis.
    pub fn is_logarithmic(self, values: impl Iterator<Item = f64>) -> bool {
        self != Self::Sparsity && spans_decades(values)
    }
}

/// What is needed to read the traces of a cell.
#[derive(Clone, Debug)]
pub struct TracedCell {
    /// The sweeps between two points of a trace.
    pub every: u64,
    pub schedule: TraceSchedule,
    /// The instance's rms local field in a random state, `u`.
    pub natural_temperature: f64,
}

impl TracedCell {
    pub(crate) fn control(&self) -> Control {
        match self.schedule {
            TraceSchedule::Temperatures(_) => Control::Temperature,
            TraceSchedule::Sparsities { .. } => Control::Sparsity,
        }
    }

    /// The sparsity or the temperature at each point of a trace.
    pub(crate) fn values(&self) -> &[f64] {
        match &self.schedule {
            TraceSchedule::Temperatures(values) => values,
            TraceSchedule::Sparsities { sparsities, .. } => sparsities,
        }
    }

    /// The votes that E-MVL draws at each point; empty for other solvers.
    pub(crate) fn votes(&self) -> &[f64] {
        match &self.schedule {
            TraceSchedule::Temperatures(_) => &[],
            TraceSchedule::Sparsities { votes, .. } => votes,
        }
    }

    /// The schedule's value, if it never changes.
    pub(crate) fn constant_value(&self) -> Option<f64> {
        let first = *self.values().first()?;
        self.values()
            .iter()
            .all(|&value| value == first)
            .then_some(first)
    }
}
