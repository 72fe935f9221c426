//! Values taken from another spec's analysis: `{ spec, analysis, solver, value }`.

use std::path::PathBuf;

use spinsweep_analysis::text::round;
use spinsweep_ising::SettingValue;

use super::node::{Node, Value};
use crate::error::Result;
use crate::location::Location;

pub(super) fn is_derived(node: &Node) -> bool {
    node.get("spec").is_some()
}

/// A setting that is looked up for each family and size.
#[derive(Clone, Debug)]
pub(crate) struct Derived {
    pub spec: PathBuf,
    /// The analysis's `name`.
    pub analysis: String,
    /// The solver's label there.
    pub solver: String,
    /// The setting or fitted parameter to take.
    pub value: String,
    /// Look up this family, or this size, instead of the job's own.
    pub family: Option<String>,
    pub n: Option<usize>,
    digits: usize,
    pub at: Location,
}

impl Derived {
    fn read(node: &Node) -> Result<Self> {
        node.allow_keys(&[
            "spec", "analysis", "solver", "value", "family", "n", "digits", "at",
        ])?;
        if let Some(place) = node.get("at").filter(|place| !is_derived(place)) {
            place.real()?;
        }
        let spec = node.required("spec", "\"tune.toml\"")?;
        Ok(Self {
            spec: spec.at.resolve(spec.text()?),
            analysis: node.required("analysis", "\"best\"")?.string()?,
            solver: node.required("solver", "\"E-MVL\"")?.string()?,
            value: node.required("value", "\"schedule.from\"")?.string()?,
            family: node.optional("family", Node::string)?,
            n: node
                .optional("n", |n| n.whole(1..=u32::MAX.into()))?
                .map(|n| n as usize),
            digits: node.whole_or("digits", 1..=12, 3)? as usize,
            at: node.at.clone(),
        })
    }

    /// Every such value at or below `node`.
    pub fn find_all(node: &Node) -> Result<Vec<Self>> {
        let below: Result<Vec<_>> = match &node.value {
            Value::Table(_) if is_derived(node) => {
                let own = Ok(vec![Self::read(node)?]);
                [own]
                    .into_iter()
                    .chain(node.get("at").map(Self::find_all))
                    .collect()
            }
            Value::Table(entries) => entries.values().map(Self::find_all).collect(),
            Value::List(items) => items.iter().map(Self::find_all).collect(),
            Value::Scalar(_) => return Ok(Vec::new()),
        };
        Ok(below?.concat())
    }

    /// Replaces each such value in a point of a grid by what `find` gives for it.
    pub fn substitute(
        node: &mut Node,
        find: &mut impl FnMut(&Self) -> Result<SettingValue>,
    ) -> Result<()> {
        if is_derived(node) {
            let mut derived = Self::read(node)?;
            if let Some(mut place) = node.take("at") {
                Self::substitute(&mut place, find)?;
                derived
                    .value
                    .extend(place.setting_value().map(|place| format!(" at {place}")));
            }
            node.value = Value::Scalar(derived.rounded(find(&derived)?).to_json());
        } else if let Value::Table(entries) = &mut node.value {
            entries
                .values_mut()
                .try_for_each(|inner| Self::substitute(inner, find))?;
        }
        Ok(())
    }

    /// Removes each such value from a point of a grid.
    pub fn remove(node: &mut Node) {
        if let Value::Table(entries) = &mut node.value {
            entries.retain(|_, inner| !is_derived(inner));
            entries.values_mut().for_each(Self::remove);
        }
    }

    /// Rounding lets jobs keep their identity when an analysis differs in its last digits.
    /// Whole numbers are counts, which are exact.
    fn rounded(&self, found: SettingValue) -> SettingValue {
        match found {
            SettingValue::Real(real) if real.fract() != 0.0 => {
                SettingValue::number(round(real, self.digits))
            }
            exact => exact,
        }
    }
}
