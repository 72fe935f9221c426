//! The schedule that drove a traced trial.

use crate::figure::Scale;
use crate::text;

/// What a schedule sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Control {
    Sparsity,
    Temperature,
}

impl Control {
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Sparsity => "sparsity",
            Self::Temperature => "temperature",
        }
    }

    pub(crate) fn heading(self) -> &'static str {
        match self {
            Self::Sparsity => "Sparsity, Ps",
            Self::Temperature => "Temperature, T",
        }
    }

    /// "Ps = 0.3".
    pub(crate) fn at(self, value: f64) -> String {
        match self {
            Self::Sparsity => format!("Ps = {}", text::tidy(value)),
            Self::Temperature => format!("T = {}", text::number(value)),
        }
    }

    /// The axis for these values.
    pub(crate) fn scale(self, values: impl Iterator<Item = f64>) -> Scale {
        match self {
            Self::Sparsity => Scale::Linear,
            Self::Temperature => Scale::for_range(values),
        }
    }
}

/// A cell's schedule at each point of its traces.
#[derive(Clone, Debug)]
pub struct Course {
    /// The sweeps between two points.
    pub every: u64,
    pub control: Control,
    /// Temperatures are in the objective's units.
    pub values: Vec<f64>,
    /// The votes that E-MVL draws; empty for other solvers.
    pub votes: Vec<f64>,
    /// The instance's rms local field in a random state, `u`.
    pub natural_temperature: f64,
}

impl Course {
    /// The value, if it never changes.
    pub(crate) fn fixed(&self) -> Option<f64> {
        let first = *self.values.first()?;
        self.values
            .iter()
            .all(|&value| value == first)
            .then_some(first)
    }
}
