//! One `[[claim.check]]`: which findings it is about, and the range in which they must lie.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};
use spinsweep_ising::{SettingError, setting};

use crate::analysis::Analysis;
use crate::finding::Operation;
use crate::grid::{GridPoint, grid_of, labels};
use crate::input::Input;
use crate::text;

const MOST_COMBINATIONS: f64 = 10_000.0;

/// A test of one quantity, which must hold wherever the keys select it.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Check {
    /// What is tested, in words.
    pub(super) what: Option<String>,
    /// The `name` of an analysis of this spec.
    pub(super) analysis: String,
    /// Which of its results. By default, the first that it has.
    quantity: Option<String>,
    /// Solver labels. Each must have a result; by default, all that have one. So for the next three.
    #[serde(default)]
    #[schemars(with = "Option<OneOrMore<String>>")]
    pub(super) solver: Vec<String>,
    /// Problem labels.
    #[serde(default)]
    #[schemars(with = "Option<OneOrMore<String>>")]
    pub(super) family: Vec<String>,
    /// Sizes.
    #[serde(default)]
    #[schemars(with = "Option<OneOrMore<usize>>")]
    pub(super) n: Vec<usize>,
    /// Places on the analysis's x axis.
    #[serde(default)]
    #[schemars(with = "Option<OneOrMore<f64>>")]
    pub(super) at: Vec<f64>,
    /// Divides by the result that differs in these keys.
    over: Option<Other>,
    /// Subtracts the result that differs in these keys.
    minus: Option<Other>,
    /// The value that is claimed.
    pub(super) stated: Option<f64>,
    /// How far from `stated` a result may be.
    tolerance: Option<f64>,
    /// By what factor a result may differ from `stated`.
    factor: Option<f64>,
    /// The least that a result may be.
    at_least: Option<f64>,
    /// The most that a result may be.
    at_most: Option<f64>,
    /// How near to a limit a result is a tie, in place of the claim's margin. It is a share for
    /// ratios and for work, and otherwise an amount.
    pub(super) margin: Option<f64>,
}

// For the schema of a key that takes one value or a list. A doc comment would appear there.
#[derive(JsonSchema)]
#[schemars(untagged)]
pub enum OneOrMore<T> {
    One(T),
    More(Vec<T>),
}

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Other {
    pub solver: Option<String>,
    pub family: Option<String>,
    pub n: Option<usize>,
    pub at: Option<f64>,
}

impl Check {
    /// Reads the table, and checks all that can be checked without the analyses.
    pub fn parse(table: &Value) -> Result<Self, SettingError> {
        let mut table = table.as_object().cloned().unwrap_or_default();
        if !table.contains_key("analysis") {
            return Err(SettingError::new(
                "analysis",
                "a check needs an analysis",
                "set `analysis` to the `name` of one",
            ));
        }
        for (key, value) in &mut table {
            match value.as_array() {
                Some(list) if list.is_empty() => {
                    return Err(SettingError::new(
                        key,
                        "the list is empty",
                        "give a value, or remove the key",
                    ));
                }
                None if ["solver", "family", "n", "at"].contains(&key.as_str()) => {
                    *value = json!([value])
                }
                _ => {}
            }
        }
        let check: Self = setting::read(&Value::Object(table))?;
        check.validate()?;
        Ok(check)
    }

    fn validate(&self) -> Result<(), SettingError> {
        let refuse = |key, problem: &str, fix: &str| Err(SettingError::new(key, problem, fix));
        let has_limits = self.at_least.or(self.at_most).is_some();
        let ways = [self.tolerance.is_some(), self.factor.is_some(), has_limits];
        let [least, most] = self.accepted();
        let lengths = [
            self.solver.len(),
            self.family.len(),
            self.n.len(),
            self.at.len(),
        ];
        if lengths
            .map(|length| length.max(1) as f64)
            .iter()
            .product::<f64>()
            > MOST_COMBINATIONS
        {
            refuse(
                "",
                &format!("the lists make more than {MOST_COMBINATIONS} combinations"),
                "leave a key out to select all its values",
            )
        } else if self.over.is_some() && self.minus.is_some() {
            refuse(
                "minus",
                "a check makes one comparison",
                "remove `over` or `minus`",
            )
        } else if ways.iter().filter(|&&given| given).count() != 1 {
            let fix =
                "give `stated` with `tolerance` or `factor`; or `at-least`, `at-most` or both";
            refuse(
                "stated",
                "a check needs one way to tell what is accepted",
                fix,
            )
        } else if !has_limits && self.stated.is_none() {
            refuse("stated", "there is no value to be near", "add `stated`")
        } else if self.tolerance.is_some_and(|tolerance| tolerance < 0.0) {
            refuse(
                "tolerance",
                "a tolerance cannot be negative",
                "give 0 or more",
            )
        } else if self.factor.is_some_and(|factor| factor < 1.0) {
            refuse("factor", "a factor cannot be below 1", "for 10%, write 1.1")
        } else if self.margin.is_some_and(|margin| margin < 0.0) {
            refuse(
                "margin",
                "a margin cannot be negative",
                "for 10%, write 0.1",
            )
        } else if least > most {
            refuse("at-least", "this is above `at-most`", "swap the two")
        } else {
            Ok(())
        }
    }

    /// Checks that the analysis, quantity and solvers it names exist. Only the input's
    /// configurations and waiting solvers are read.
    pub fn check(&self, analyses: &[Analysis], input: &Input) -> Result<(), SettingError> {
        self.check_labels(analyses, &grid_of(input))
    }

    pub(crate) fn check_labels(
        &self,
        analyses: &[Analysis],
        grid: &[GridPoint],
    ) -> Result<(), SettingError> {
        let known = self.quantities(analyses)?;
        match &self.quantity {
            Some(given) if !known.contains(&given.as_str()) => {
                return Err(SettingError::unknown("quantity", "quantity", given, known));
            }
            None if known.is_empty() => {
                return Err(SettingError::new(
                    "analysis",
                    "this analysis has nothing to check",
                    "name another",
                ));
            }
            _ => {}
        }
        let labels = labels(grid);
        let others = [("over.solver", &self.over), ("minus.solver", &self.minus)];
        let others = others
            .into_iter()
            .filter_map(|(key, other)| Some((key, other.as_ref()?.solver.as_ref()?)));
        let mut named = self
            .solver
            .iter()
            .map(|label| ("solver", label))
            .chain(others);
        match named.find(|(_, label)| !labels.contains(&label.as_str())) {
            Some((key, label)) => Err(SettingError::unknown(key, "solver label", label, &labels)),
            None => Ok(()),
        }
    }

    fn quantities(&self, analyses: &[Analysis]) -> Result<&'static [&'static str], SettingError> {
        let found = analyses
            .iter()
            .find(|analysis| analysis.name() == Some(&self.analysis));
        found
            .map(|analysis| analysis.kind().quantities())
            .ok_or_else(|| {
                let names: Vec<&str> = analyses.iter().filter_map(Analysis::name).collect();
                SettingError::unknown("analysis", "name of an analysis", &self.analysis, &names)
            })
    }

    pub(super) fn quantity(&self, analyses: &[Analysis]) -> &str {
        let first = || self.quantities(analyses).ok()?.first().copied();
        self.quantity.as_deref().or_else(first).unwrap_or_default()
    }

    pub(super) fn comparison(&self) -> Option<(Operation, &Other)> {
        let ratio = self.over.as_ref().map(|other| (Operation::Ratio, other));
        ratio.or(self
            .minus
            .as_ref()
            .map(|other| (Operation::Difference, other)))
    }

    /// The ends of the range, which belong to it.
    pub(super) fn accepted(&self) -> [f64; 2] {
        match (self.stated, self.tolerance, self.factor) {
            (Some(stated), Some(tolerance), _) => {
                [stated - tolerance, stated + tolerance].map(text::tidy)
            }
            (Some(stated), _, Some(factor)) if stated < 0.0 => {
                [stated * factor, stated / factor].map(text::tidy)
            }
            (Some(stated), _, Some(factor)) => [stated / factor, stated * factor].map(text::tidy),
            _ => [
                self.at_least.unwrap_or(f64::NEG_INFINITY),
                self.at_most.unwrap_or(f64::INFINITY),
            ],
        }
    }
}
