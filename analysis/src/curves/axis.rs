//! What a curve runs along, and the default for a study.

use crate::study::{distinct, varied_keys};
use crate::{Solver, Study};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Axis {
    Size,
    Instance,
    /// A solver setting, `sweeps` included.
    Setting(String),
}

impl Axis {
    pub fn named(name: &str) -> Self {
        match name.to_lowercase().as_str() {
            "n" => Self::Size,
            "instance" => Self::Instance,
            "sweeps" => Self::Setting("sweeps".to_owned()),
            _ => Self::Setting(name.to_owned()),
        }
    }

    /// The size if it varies, then the sweeps, then the instance, then any other setting.
    pub fn default_for(study: &Study, solvers: &[&Solver]) -> Self {
        const MOST_PANELS: usize = 6;
        if study.most_sizes() > 1 {
            return Self::Size;
        }
        // An axis must not drop a solver that lacks the setting.
        let mut keys = Self::grid_keys(solvers);
        keys.retain(|key| solvers.iter().all(|solver| solver.setting(key).is_some()));
        let key = match study.instances.len() {
            _ if keys.contains(&"sweeps") && study.families().len() <= MOST_PANELS => {
                Some("sweeps")
            }
            1 => keys.first().copied(),
            _ => None,
        };
        key.map_or(Self::Instance, |key| Self::Setting(key.to_owned()))
    }

    /// The settings that vary among the configurations of some one label.
    pub fn grid_keys<'a>(solvers: &[&'a Solver]) -> Vec<&'a str> {
        let labels = distinct(solvers.iter().map(|solver| &solver.label));
        distinct(labels.into_iter().flat_map(|label| {
            let grid: Vec<&Solver> = solvers
                .iter()
                .copied()
                .filter(|solver| solver.label == *label)
                .collect();
            varied_keys(&grid)
        }))
    }

    pub fn key(&self) -> Option<&str> {
        match self {
            Self::Setting(key) => Some(key),
            _ => None,
        }
    }

    pub fn heading(&self) -> &str {
        match self {
            Self::Size => "Number of spins, N",
            Self::Instance => "Instance",
            Self::Setting(key) if key == "sweeps" => "Sweeps per trial",
            Self::Setting(key) => key,
        }
    }

    /// Ends the sentence "…, against".
    pub fn phrase(&self) -> &str {
        match self {
            Self::Size => "the number of spins",
            Self::Instance => "the instance",
            Self::Setting(key) if key == "sweeps" => "the sweeps in a trial",
            Self::Setting(key) => key,
        }
    }
}
