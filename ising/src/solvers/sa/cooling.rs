//! The temperatures of simulated annealing.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::model::Model;
use crate::schedule::{Path, Ramp, Schedule, Shape};
use crate::setting::require;
use crate::solvers::common::{DEFAULT_SWEEPS, Unit, resolve_sweeps};
use crate::solvers::native::Landscape;
use crate::{Instance, SettingError};

const TEMPERATURE: &str = "a temperature of 0 or more";

/// A shape between two temperatures, or a list of temperatures.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Cooling {
    /// The path between the two ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    shape: Option<Shape>,
    /// The value in the first sweep.
    #[serde(skip_serializing_if = "Option::is_none")]
    from: Option<f64>,
    /// The value in the last sweep.
    #[serde(skip_serializing_if = "Option::is_none")]
    to: Option<f64>,
    /// In place of the other keys, the temperatures themselves. They share the sweeps evenly.
    #[serde(skip_serializing_if = "Option::is_none")]
    list: Option<Vec<f64>>,
}

impl Cooling {
    fn ramp(&self) -> Schedule {
        let Self {
            shape, from, to, ..
        } = *self;
        Schedule { shape, from, to }
    }

    /// Checks the temperatures, and fills in the numbers of sweeps.
    pub fn resolve(
        &mut self,
        sweeps: &mut Option<u64>,
        closing_sweeps: &mut Option<u64>,
    ) -> Result<(), SettingError> {
        let mut ramp = self.ramp();
        let Some(list) = &self.list else {
            resolve_cooling(
                &mut ramp,
                *sweeps.get_or_insert(DEFAULT_SWEEPS),
                closing_sweeps,
            )?;
            Schedule {
                shape: self.shape,
                from: self.from,
                to: self.to,
            } = ramp;
            return Ok(());
        };
        let refuse = |problem, fix| Err(SettingError::new("schedule.list", problem, fix));
        if !ramp.is_automatic() {
            return refuse(
                "a list gives every temperature",
                "remove `shape`, `from` and `to`",
            );
        }
        if list.is_empty() {
            return refuse("the list is empty", "give at least one temperature");
        }
        for &temperature in list {
            require(
                temperature >= 0.0,
                "schedule.list",
                temperature,
                TEMPERATURE,
            )?;
        }
        let one_each = closing_sweeps
            .unwrap_or(0)
            .saturating_add(list.len() as u64);
        resolve_sweeps(*sweeps.get_or_insert(one_each), closing_sweeps, false)
    }

    /// Whether the instance decides some of the temperatures.
    pub fn is_open(&self) -> bool {
        self.list.is_none() && self.ramp().is_open()
    }

    /// The temperatures in the model's steps.
    pub fn path(&self, model: &Model, unit: Unit, is_piloted: bool) -> Path {
        let scale = unit.in_steps(model);
        match (
            is_piloted && self.list.is_none(),
            self.ramp().is_automatic(),
        ) {
            (false, _) => self.or(default_cooling(model), scale),
            (true, true) => Path::List(model.freezing().temperatures().to_vec()),
            (true, false) => self.or(model.freezing().ramp(0.02, 1.0), scale),
        }
    }

    /// The temperatures for a problem that is not quadratic, in its objective's units.
    pub fn native_path(&self, landscape: &Landscape, unit: Unit) -> Path {
        self.or(landscape.cooling(), landscape.unit(unit))
    }

    /// Fills the gaps from `default`. The user's own values are multiplied by `scale`.
    fn or(&self, default: Ramp, scale: f64) -> Path {
        match &self.list {
            Some(list) => Path::List(list.iter().map(|temperature| temperature * scale).collect()),
            None => Path::Ramp(self.ramp().or(default, scale)),
        }
    }

    /// The ends that the instance decides, in its own units.
    pub fn chosen(
        &self,
        instance: &Instance,
        unit: Unit,
        is_piloted: bool,
    ) -> Vec<(&'static str, f64)> {
        if !self.is_open() {
            return Vec::new();
        }
        let (path, step) = match Landscape::of(instance) {
            Some(landscape) => (self.native_path(&landscape, unit), 1.0),
            None => (
                self.path(instance.model(), unit, is_piloted),
                instance.model().step(),
            ),
        };
        let ends = match path {
            Path::Ramp(ramp) => [ramp.from, ramp.to],
            Path::List(list) => [list[0], list[list.len() - 1]],
        };
        self.ramp().open_ends(ends, step)
    }
}

/// Checks a schedule of temperatures, and the sweeps that it runs over.
pub fn resolve_cooling(
    schedule: &mut Schedule,
    sweeps: u64,
    closing_sweeps: &mut Option<u64>,
) -> Result<(), SettingError> {
    schedule.resolve(f64::MAX, TEMPERATURE)?;
    resolve_sweeps(sweeps, closing_sweeps, schedule.is_automatic())
}

/// The temperatures where the settings give none.
pub fn default_cooling(model: &Model) -> Ramp {
    let natural = model.natural_temperature();
    let squares = model.squares.iter().filter(|&&square| square > 0.0);
    let weakest = squares
        .fold(natural * natural, |least, &square| least.min(square))
        .sqrt();
    Ramp::cooling(natural, weakest)
}
