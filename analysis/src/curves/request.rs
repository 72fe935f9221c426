//! Which curves to make, and what they run along.

use crate::grid::{GridPoint, grid_keys};
use crate::input::Input;
use crate::measure::Measure;
use crate::stats::Revision;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CurveRequest {
    pub measure: Measure,
    pub axis: Axis,
    /// A setting whose values get a curve each.
    pub series: Option<String>,
    /// The labels to include; `None` for all.
    pub solvers: Option<Vec<String>>,
}

impl CurveRequest {
    /// A curve for every solver.
    pub fn of_all(measure: Measure, axis: Axis) -> Self {
        Self {
            measure,
            axis,
            series: None,
            solvers: None,
        }
    }
}

/// What a curve runs along.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Axis {
    Size,
    Instance,
    /// A solver setting, `sweeps` included.
    Setting(String),
}

impl Axis {
    pub(crate) fn named(name: &str) -> Self {
        match name.to_lowercase().as_str() {
            "n" => Self::Size,
            "instance" => Self::Instance,
            "sweeps" => Self::Setting("sweeps".to_owned()),
            _ => Self::Setting(name.to_owned()),
        }
    }

    /// The size if it varies, then the sweeps, and then any setting if there is a single instance.
    /// Otherwise the user's own instances have a point each, while generated ones are pooled.
    pub(crate) fn default_for(input: &Input, solvers: &[&GridPoint]) -> Self {
        const MOST_PANELS: usize = 6;
        if input.most_sizes() > 1 {
            return Self::Size;
        }
        // An axis must not drop a solver that lacks the setting.
        let mut keys = grid_keys(solvers);
        keys.retain(|key| solvers.iter().all(|solver| solver.get(key).is_some()));
        let key = match input.instances.len() {
            _ if keys.contains(&"sweeps") && input.families().len() <= MOST_PANELS => {
                Some("sweeps")
            }
            1 => keys.first().copied(),
            _ if !input.has_own_instances && input.revision > Revision::First => return Self::Size,
            _ => None,
        };
        key.map_or(Self::Instance, |key| Self::Setting(key.to_owned()))
    }

    /// The setting's key, if the axis is a setting.
    pub fn key(&self) -> Option<&str> {
        match self {
            Self::Setting(key) => Some(key),
            _ => None,
        }
    }
}
