//! How a control value (sparsity, temperature, transverse field) moves over a trial.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::SettingError;
use crate::setting::require;

/// What a kind's key `schedule` controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scheduled {
    Sparsity,
    Temperature,
    TransverseField,
}

/// The path from `a` = `from` to `b` = `to`, as `x` goes from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Shape {
    /// `a - (a - b) x`
    Linear,
    /// `a (b / a)^x`
    #[serde(alias = "geometric")]
    Exponential,
    /// `a - b (a / b)^x`, which starts at `a - b` and ends at 0
    ReverseExponential,
    /// `a` throughout
    Constant,
    /// For temperatures: `1/T` is linear from `1/a` to `1/b`
    LinearBeta,
}

/// A schedule as the user gives it. The solver supplies what is left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Schedule {
    /// The path between the two ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shape: Option<Shape>,
    /// The value in the first sweep.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<f64>,
    /// The value in the last sweep.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<f64>,
}

impl Schedule {
    /// Whether the user left all of it to the solver.
    pub fn is_automatic(&self) -> bool {
        *self == Self::default()
    }

    /// Whether the solver must supply an end.
    pub(crate) fn is_open(&self) -> bool {
        self.from.is_none() || self.to.is_none()
    }

    /// The keys of the ends that were left out, each with its value among `ends`, times `unit`.
    pub(crate) fn open_ends(&self, ends: [f64; 2], unit: f64) -> Vec<(&'static str, f64)> {
        let keys = [("schedule.from", self.from), ("schedule.to", self.to)];
        let open = keys
            .into_iter()
            .zip(ends)
            .filter(|((_, given), _)| given.is_none());
        open.map(|((key, _), end)| (key, end * unit)).collect()
    }

    /// Checks the ends against `0..=highest`, described as `wanted`, and spells the
    /// schedule one way, so that equal schedules have one identity.
    pub fn resolve(&mut self, highest: f64, wanted: &str) -> Result<(), SettingError> {
        if self.is_automatic() {
            return Ok(());
        }
        let shape = *self.shape.get_or_insert(Shape::Linear);
        for (key, end) in [("schedule.from", self.from), ("schedule.to", self.to)] {
            let Some(end) = end else { continue };
            require((0.0..=highest).contains(&end), key, end, wanted)?;
            if end == 0.0 && matches!(shape, Shape::Exponential | Shape::ReverseExponential) {
                let problem = "an exponential schedule cannot start or end at 0";
                let fix = "use a small value such as 1e-5, or shape = \"linear\"";
                return Err(SettingError::new(key, problem, fix));
            }
            if end == 0.0 && shape == Shape::LinearBeta {
                let problem = "1/T would be infinite at a temperature of 0";
                let fix = "give a temperature above 0; `closing-sweeps` adds sweeps at 0";
                return Err(SettingError::new(key, problem, fix));
            }
        }
        match (shape, self.from, self.to) {
            (Shape::Constant, Some(from), Some(to)) if from != to => Err(SettingError::new(
                "schedule.to",
                format!("a constant schedule cannot go from {from} to {to}"),
                "leave out `to`, or choose another shape",
            )),
            (Shape::Constant, from, to) => {
                (self.from, self.to) = (from.or(to), from.or(to));
                Ok(())
            }
            (Shape::ReverseExponential, Some(from), Some(to)) if to > from => {
                Err(SettingError::new(
                    "schedule.to",
                    "a reverse-exponential schedule that rises would pass below 0",
                    format!("use a value of at most {from}"),
                ))
            }
            _ => Ok(()),
        }
    }

    /// As [`Schedule::resolve`], for a quantity that must stay above 0.
    pub fn resolve_positive(&mut self, wanted: &str) -> Result<(), SettingError> {
        for (key, end) in [("schedule.from", self.from), ("schedule.to", self.to)] {
            require(
                end.is_none_or(|end| end > 0.0),
                key,
                end.unwrap_or(0.0),
                wanted,
            )?;
        }
        if self.shape == Some(Shape::ReverseExponential) {
            let problem = format!("this shape ends at 0, and the solver needs {wanted}");
            let fix = "use \"linear\", \"exponential\" or \"constant\"";
            return Err(SettingError::new("schedule.shape", problem, fix));
        }
        self.resolve(f64::MAX, wanted)
    }

    /// Refuses the shape that is only for temperatures, in a schedule of this other `quantity`.
    pub fn refuse_linear_beta(&self, quantity: &str) -> Result<(), SettingError> {
        if self.shape != Some(Shape::LinearBeta) {
            return Ok(());
        }
        let problem = format!("`linear-beta` is for temperatures, and this schedule is {quantity}");
        let fix = "use \"linear\", \"exponential\" or \"constant\"";
        Err(SettingError::new("schedule.shape", problem, fix))
    }

    /// Fills the gaps from `default`. The user's own values are multiplied by `scale`.
    pub fn or(&self, default: Ramp, scale: f64) -> Ramp {
        let from = self.from.map_or(default.from, |from| from * scale);
        Ramp {
            shape: self.shape.unwrap_or(default.shape),
            from,
            to: self.to.map_or(default.to.min(from), |to| to * scale),
        }
    }
}

/// A schedule with nothing left open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ramp {
    pub shape: Shape,
    pub from: f64,
    pub to: f64,
}

impl Ramp {
    /// From just below the freezing point to where the most weakly bound spin has settled, given the
    /// rms fields of all spins and of that one.
    pub(crate) fn cooling(natural: f64, weakest: f64) -> Self {
        let (shape, to) = if weakest >= natural / 5.0 {
            (Shape::Linear, 0.1 * natural)
        } else {
            // A linear ramp would rush through all the smaller scales in its last sweep.
            (Shape::Exponential, 0.25 * weakest)
        };
        Self {
            shape,
            from: 0.8 * natural,
            to,
        }
    }
    /// The value in `sweep` of `sweeps`. A lone sweep counts as the last.
    pub fn at(&self, sweep: u64, sweeps: u64) -> f64 {
        let Self {
            shape,
            from: a,
            to: b,
        } = *self;
        let is_last = sweep + 1 >= sweeps;
        let x = if is_last {
            1.0
        } else {
            sweep as f64 / (sweeps - 1) as f64
        };
        let between = |a: f64, b: f64| a * libm::exp(x * (libm::log(b) - libm::log(a)));
        match shape {
            Shape::Constant => a,
            Shape::Linear | Shape::Exponential | Shape::LinearBeta if is_last => b,
            Shape::ReverseExponential if is_last => 0.0,
            Shape::Linear => a - (a - b) * x,
            Shape::LinearBeta => 1.0 / ((1.0 - x) / a + x / b),
            Shape::Exponential => between(a, b),
            Shape::ReverseExponential => (a - between(b, a)).max(0.0),
        }
    }
}

/// How the value moves before the closing sweeps.
pub(crate) enum Path {
    Ramp(Ramp),
    /// At least one value. They share the sweeps evenly, and the last sweep has the last of them.
    List(Vec<f64>),
}

impl Path {
    fn at(&self, sweep: u64, sweeps: u64) -> f64 {
        match self {
            Self::Ramp(ramp) => ramp.at(sweep, sweeps),
            Self::List(values) => {
                values[(((sweep + 1) * values.len() as u64 - 1) / sweeps) as usize]
            }
        }
    }
}

/// The value in each sweep of a trial: a [`Path`], and then 0 in any closing sweeps.
/// It is worked out once for all trials, as far as that takes little memory.
pub(crate) struct Steps {
    path: Path,
    ramp_len: u64,
    sweeps: u64,
    known: Vec<f64>,
}

impl Steps {
    pub fn new(ramp: Ramp, sweeps: u64, closing_sweeps: Option<u64>) -> Self {
        Self::along(Path::Ramp(ramp), sweeps, closing_sweeps)
    }

    pub fn along(path: Path, sweeps: u64, closing_sweeps: Option<u64>) -> Self {
        let ramp_len = sweeps - closing_sweeps.unwrap_or(0);
        let known = (0..ramp_len.min(1 << 16))
            .map(|sweep| path.at(sweep, ramp_len))
            .collect();
        Self {
            path,
            ramp_len,
            sweeps,
            known,
        }
    }

    /// All the sweeps.
    pub fn len(&self) -> u64 {
        self.sweeps
    }

    /// The sweeps before the closing ones.
    pub fn ramp_len(&self) -> u64 {
        self.ramp_len
    }

    /// The largest value in any sweep, or a little more.
    pub fn highest(&self) -> f64 {
        match &self.path {
            // The margin is for the rounding of the values between the ends.
            Path::Ramp(ramp) => ramp.from.max(ramp.to) * (1.0 + 1e-9),
            Path::List(values) => values.iter().copied().fold(0.0, f64::max),
        }
    }

    pub fn closing_len(&self) -> u64 {
        self.sweeps - self.ramp_len
    }

    #[inline]
    pub fn at(&self, sweep: u64) -> f64 {
        match self.known.get(sweep as usize) {
            Some(&value) => value,
            None if sweep < self.ramp_len => self.path.at(sweep, self.ramp_len),
            None => 0.0,
        }
    }
}

/// What a traced solver's schedule was at each point of a trace.
#[derive(Clone, Debug, PartialEq)]
pub enum TraceSchedule {
    /// In the units of the instance's objective.
    Temperatures(Vec<f64>),
    Sparsities {
        sparsities: Vec<f64>,
        /// The votes drawn by a spin with the most neighbours.
        votes: Vec<f64>,
    },
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_shape_follows_its_equation() {
        for (shape, expected) in [
            (Shape::Linear, [1.0, 0.505, 0.01]),
            (Shape::Exponential, [1.0, 0.1, 0.01]),
            (Shape::ReverseExponential, [0.99, 0.9, 0.0]),
            (Shape::Constant, [1.0, 1.0, 1.0]),
            (Shape::LinearBeta, [1.0, 1.0 / 50.5, 0.01]),
        ] {
            let ramp = Ramp {
                shape,
                from: 1.0,
                to: 0.01,
            };
            for (sweep, expected) in (0..).zip(expected) {
                assert!(
                    (ramp.at(sweep, 3) - expected).abs() < 1e-15,
                    "{shape:?} {sweep}"
                );
            }
            assert_eq!(ramp.at(0, 1), expected[2]);
        }
    }

    #[test]
    fn long_schedules_go_on_past_the_stored_steps() {
        let steps = Steps::new(
            Ramp {
                shape: Shape::Linear,
                from: 1.0,
                to: 0.0,
            },
            200_001,
            None,
        );
        assert_eq!(
            [steps.at(50_000), steps.at(100_000), steps.at(200_000)],
            [0.75, 0.5, 0.0]
        );
    }
}
