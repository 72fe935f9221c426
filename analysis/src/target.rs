//! What a trial must reach to count as a hit.

use std::cmp::Ordering;
use std::fmt;

use schemars::JsonSchema;
use spinsweep_ising::SettingError;

use crate::text;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    /// A share of the way from random states to the reference.
    Accuracy(f64),
    /// A distance from the reference, as a share of the reference's objective.
    Gap(f64),
    /// A value of the problem's own objective, or a better one.
    Objective(f64),
    /// Any state that meets the constraints.
    Feasible,
}

// A target that has been validated is never NaN.
impl Eq for Target {}

impl Ord for Target {
    fn cmp(&self, other: &Self) -> Ordering {
        let parts = |target: &Self| match *target {
            Self::Accuracy(value) => (0, value),
            Self::Gap(value) => (1, value),
            Self::Objective(value) => (2, value),
            Self::Feasible => (3, 0.0),
        };
        parts(self)
            .partial_cmp(&parts(other))
            .unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for Target {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Target {
    /// The reference itself.
    pub const SOLUTION: Self = Self::Accuracy(1.0);
    pub const USUAL: Self = Self::Accuracy(0.99);
    /// The same where there are constraints, since accuracy is then one less the gap.
    pub const USUAL_GAP: Self = Self::Gap(0.01);

    pub(crate) fn accuracy(self) -> Option<f64> {
        match self {
            Self::Accuracy(accuracy) => Some(accuracy),
            _ => None,
        }
    }

    /// Its part in the names of columns, as in `hits_0.99` and `hits_gap_0.01`.
    pub(crate) fn key(self) -> String {
        match self {
            Self::Accuracy(accuracy) => accuracy.to_string(),
            Self::Gap(gap) => format!("gap_{gap}"),
            Self::Objective(objective) => format!("objective_{objective}"),
            Self::Feasible => "feasible".into(),
        }
    }

    /// For a heading: "99%", "1% gap".
    pub(crate) fn short(self) -> String {
        match self {
            Self::Accuracy(accuracy) => percent(accuracy),
            Self::Gap(gap) => format!("{} gap", percent(gap)),
            Self::Objective(objective) => format!("objective {objective}"),
            Self::Feasible => "feasibility".into(),
        }
    }

    pub(crate) fn validate(self) -> Result<Self, SettingError> {
        let as_share = |value: f64, usual: f64| {
            let is_percentage = value > 1.0 && value <= 100.0;
            let share = if is_percentage {
                text::tidy(value / 100.0)
            } else {
                usual
            };
            format!("write it as a share, such as {share}")
        };
        match self {
            Self::Accuracy(target) if !(target > 0.0 && target <= 1.0) => Err(SettingError::new(
                "target",
                format!("a target is an accuracy above 0 and at most 1, not {target}"),
                as_share(target, 0.99),
            )),
            Self::Gap(gap) if !(0.0..=1.0).contains(&gap) => Err(SettingError::new(
                "gap",
                format!("a gap is a share of the reference from 0 to 1, not {gap}"),
                as_share(gap, 0.01),
            )),
            Self::Objective(objective) if !objective.is_finite() => Err(SettingError::new(
                "objective",
                format!("{objective} is not a value of an objective"),
                "give a finite number",
            )),
            _ => Ok(self),
        }
    }
}

/// Ends the sentence "A trial must reach".
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::SOLUTION => f.write_str("the reference"),
            Self::Accuracy(accuracy) => write!(f, "an accuracy of {accuracy}"),
            Self::Gap(gap) => write!(f, "a gap of {} to the reference", percent(gap)),
            Self::Objective(objective) => write!(f, "an objective of {objective}"),
            Self::Feasible => f.write_str("a feasible state"),
        }
    }
}

fn percent(share: f64) -> String {
    format!("{}%", text::tidy(share * 100.0))
}

/// The keys by which a spec gives a target. At most one may be set.
#[derive(Clone, Copy, Debug, Default, JsonSchema)]
pub struct TargetKeys {
    /// The accuracy that counts as a hit; 1 is the reference itself.
    #[schemars(with = "f64")]
    pub target: Option<f64>,
    /// In place of `target`: a hit is within this share of the reference's objective.
    #[schemars(with = "f64")]
    pub gap: Option<f64>,
    /// In place of `target`: a hit has this objective, or a better one.
    #[schemars(with = "f64")]
    pub objective: Option<f64>,
}

impl TargetKeys {
    /// The keys that are set, each with its target.
    pub(crate) fn given(self) -> impl Iterator<Item = (&'static str, Target)> {
        let gap = |gap| {
            if gap == 0.0 {
                Target::SOLUTION
            } else {
                Target::Gap(gap)
            }
        };
        let keys = [
            ("target", self.target.map(Target::Accuracy)),
            ("gap", self.gap.map(gap)),
            ("objective", self.objective.map(Target::Objective)),
        ];
        keys.into_iter()
            .filter_map(|(key, target)| Some((key, target?)))
    }

    pub fn validate(self) -> Result<(), SettingError> {
        match Vec::from_iter(self.given())[..] {
            [] => Ok(()),
            [(_, target)] => target.validate().map(drop),
            [(first, _), (second, _), ..] => Err(SettingError::new(
                second,
                format!("`{first}` already says what a hit is"),
                "keep one of `target`, `gap` and `objective`",
            )),
        }
    }

    pub fn or(self, default: Target) -> Target {
        self.given().next().map_or(default, |(_, target)| target)
    }
}
