//! `[[exclude]]` and `[[limit]]`: conditions that, when all hold, take a job out of the matrix or
//! give it fewer trials.

use spinsweep_ising::names::{nearest, suggest};
use spinsweep_ising::{SettingValue, Settings};

use super::grid::Grid;
use super::node::{Node, same_name};
use crate::error::{Error, Result};
use crate::location::Location;

pub(crate) struct Conditions(Vec<Condition>);

pub(crate) struct Limit {
    pub conditions: Conditions,
    /// The sweeps that each job which meets them may spend.
    pub budget: u64,
}

impl Limit {
    pub(super) fn read(table: &Node) -> Result<Self> {
        table.entries()?;
        let budget = table.required("budget", "100_000")?.whole(1..=u64::MAX)?;
        let mut rest = table.clone();
        rest.take("budget");
        Ok(Self {
            conditions: Conditions::read(&rest)?,
            budget,
        })
    }
}

struct Condition {
    key: String,
    test: Test,
    at: Location,
}

enum Test {
    OneOf(Vec<SettingValue>),
    Between { above: f64, below: f64 },
}

impl Conditions {
    fn read(table: &Node) -> Result<Self> {
        let mut conditions = Vec::new();
        for (key, node) in table.entries()? {
            read_conditions(key.clone(), node, &mut conditions)?;
        }
        Ok(Self(conditions))
    }

    pub(super) fn read_exclusion(table: &Node) -> Result<Self> {
        let conditions = Self::read(table)?;
        if conditions.0.is_empty() {
            return Err(table
                .error("this would exclude everything")
                .fix("add a condition, such as n = 1600"));
        }
        Ok(conditions)
    }

    /// Whether every condition holds of this problem or this solver.
    pub fn covers(&self, problem: &Settings, solver: &Settings) -> bool {
        self.0.iter().all(|Condition { key, test, .. }| {
            problem
                .get(key)
                .or_else(|| solver.get(key))
                .is_some_and(|value| match test {
                    Test::OneOf(choices) => choices.iter().any(|choice| matches(choice, value)),
                    Test::Between { above, below } => value
                        .as_number()
                        .is_some_and(|value| *above < value && value < *below),
                })
        })
    }

    /// Refuses a key that nothing has, and a name that looks misspelt. A value that matches nothing
    /// is otherwise allowed, since a profile may have removed it.
    pub fn check(&self, all: &[&Settings]) -> Result<()> {
        for Condition { key, test, at } in &self.0 {
            let mut values: Vec<String> = all
                .iter()
                .filter_map(|keys| keys.get(key))
                .map(SettingValue::to_string)
                .collect();
            values.sort_unstable();
            values.dedup();
            if values.is_empty() {
                let keys: std::collections::BTreeSet<_> =
                    all.iter().flat_map(|keys| keys.keys()).collect();
                return Err(
                    Error::at(at, "no problem or solver has this key").fix(suggest(key, keys))
                );
            }
            let Test::OneOf(choices) = test else { continue };
            for choice in choices.iter().filter_map(SettingValue::as_text) {
                let is_known = values.iter().any(|value| same_name(value, choice));
                if !is_known
                    && (key == "solver"
                        || key == "family"
                            && nearest(choice, values.iter().map(String::as_str)).is_some())
                {
                    return Err(Error::at(at, format!("no {key} is called `{choice}`"))
                        .fix(suggest(choice, &values)));
                }
            }
        }
        Ok(())
    }
}

/// Values match if they are written alike, in any letter case and with or without quotes.
fn matches(choice: &SettingValue, value: &SettingValue) -> bool {
    same_name(&choice.to_string(), &value.to_string())
}

fn read_conditions(key: String, node: &Node, conditions: &mut Vec<Condition>) -> Result<()> {
    let test = if node.get("above").is_some() || node.get("below").is_some() {
        node.allow_keys(&["above", "below"])?;
        Test::Between {
            above: node
                .optional("above", Node::real)?
                .unwrap_or(f64::NEG_INFINITY),
            below: node.optional("below", Node::real)?.unwrap_or(f64::INFINITY),
        }
    } else if node.is_section() {
        let mut inner = node.entries()?.iter();
        return inner.try_for_each(|(name, node)| {
            read_conditions(format!("{key}.{name}"), node, conditions)
        });
    } else {
        let values = super::bounded(Grid::read(node.clone(), &[])?)?;
        Test::OneOf(
            values
                .points()
                .filter_map(|value| value.setting_value())
                .collect(),
        )
    };
    conditions.push(Condition {
        key,
        test,
        at: node.at.clone(),
    });
    Ok(())
}
