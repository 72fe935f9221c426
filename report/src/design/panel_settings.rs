//! The keys of `[[figure.panel]]`.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};
use spinsweep_analysis::{Analysis, OneOrMore};
use spinsweep_ising::{SettingError, setting};

use crate::figure::Scale;

/// Some panels of one analysis, and how they are drawn.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct PanelSettings {
    /// Another spec, whose analysis this is. It runs first.
    pub(crate) spec: Option<String>,
    /// The name of an analysis, or its kind if the spec has one of that kind.
    #[schemars(with = "Option<String>")]
    pub(crate) analysis: String,
    /// Which of the analysis's plots, if it has several. By default, the first.
    pub(crate) plot: Option<String>,
    /// Only these problems.
    #[schemars(with = "Option<OneOrMore<String>>")]
    pub(crate) problem: Option<Vec<String>>,
    /// Only these sizes.
    #[schemars(with = "Option<OneOrMore<u64>>")]
    pub(crate) n: Option<Vec<u64>>,
    /// Only these curves, by a solver's label or a curve's name.
    #[schemars(with = "Option<OneOrMore<String>>")]
    pub(crate) curves: Option<Vec<String>>,
    /// Panels that differ only in this become one, with a curve for each.
    #[schemars(with = "Option<OneOrMore<Overlay>>")]
    pub(crate) overlay: Option<Vec<Overlay>>,
    /// Above each panel. `{problem}` and `{n}` stand for its problem and size.
    pub(crate) title: Option<String>,
    x_label: Option<String>,
    x_scale: Option<ScaleName>,
    x_min: Option<f64>,
    x_max: Option<f64>,
    y_label: Option<String>,
    y_scale: Option<ScaleName>,
    y_min: Option<f64>,
    y_max: Option<f64>,
    /// Draws these panels inside those of the table before, against a y axis on the right.
    pub(crate) right_axis: Option<bool>,
    /// Draws these panels small, in a corner of those of the table before.
    pub(crate) inset: Option<bool>,
    /// Whether these panels have one range of y. By default they do.
    pub(crate) share_y: Option<bool>,
    /// Whether held-out values get their small markers.
    pub(crate) held_out: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Overlay {
    N,
    Problem,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum ScaleName {
    Linear,
    Log,
    SquareRoot,
}

/// The keys of one axis.
pub(crate) struct AxisSettings<'a> {
    /// "x" or "y".
    pub name: &'static str,
    pub label: Option<&'a str>,
    pub scale: Option<Scale>,
    pub limits: [Option<f64>; 2],
}

impl PanelSettings {
    /// Reads the table, and checks that it names one of the spec's `analyses` or another spec.
    pub fn parse(table: &Value, analyses: &[&Analysis]) -> Result<Self, SettingError> {
        let mut table = table.clone();
        for key in ["problem", "n", "curves", "overlay"] {
            match table.get_mut(key) {
                Some(Value::Array(list)) if list.is_empty() => {
                    let fix = "give a value, or remove the key";
                    return Err(SettingError::new(key, "the list is empty", fix));
                }
                Some(one) if !one.is_array() => *one = json!([one]),
                _ => {}
            }
        }
        let settings: Self = setting::read(&table)?;
        settings.axes().iter().try_for_each(AxisSettings::check)?;
        if settings.right_axis == Some(true) && settings.inset == Some(true) {
            let fix = "remove `inset` or `right-axis`";
            return Err(SettingError::new(
                "inset",
                "an inset has axes of its own",
                fix,
            ));
        }
        if settings.spec.is_none() {
            settings.check_analysis(analyses)?;
        }
        Ok(settings)
    }

    /// Checks that it names one of these analyses.
    pub fn check_analysis(&self, analyses: &[&Analysis]) -> Result<(), SettingError> {
        let names = analyses.iter().map(|each| (each.name(), each.kind_name()));
        self.find_among(&Vec::from_iter(names)).map(drop)
    }

    /// The position of its analysis among some that each have a kind and perhaps a name.
    pub(crate) fn find_among(&self, known: &[(Option<&str>, &str)]) -> Result<usize, SettingError> {
        let wanted = self.analysis.as_str();
        let by_name = known.iter().position(|(name, _)| *name == Some(wanted));
        let by_kind = Vec::from_iter((0..known.len()).filter(|&index| known[index].1 == wanted));
        let fault = |problem: &str, fix| Err(SettingError::new("analysis", problem, fix));
        match (by_name, &by_kind[..]) {
            (Some(index), _) | (None, &[index]) => Ok(index),
            (None, [_, _, ..]) => fault(
                "several analyses are of this kind",
                "give one a `name`, and use that",
            ),
            (None, []) if known.is_empty() => {
                fault("the spec has no analysis to draw", "add an [[analysis]]")
            }
            (None, []) => {
                let names = Vec::from_iter(known.iter().map(|(name, kind)| name.unwrap_or(kind)));
                Err(SettingError::unknown(
                    "analysis", "analysis", wanted, &names,
                ))
            }
        }
    }

    pub(crate) fn axes(&self) -> [AxisSettings<'_>; 2] {
        let axes = [
            ("x", &self.x_label, self.x_scale, [self.x_min, self.x_max]),
            ("y", &self.y_label, self.y_scale, [self.y_min, self.y_max]),
        ];
        axes.map(|(name, label, scale, limits)| AxisSettings {
            name,
            label: label.as_deref(),
            scale: scale.map(|scale| match scale {
                ScaleName::Linear => Scale::Linear,
                ScaleName::Log => Scale::Log,
                ScaleName::SquareRoot => Scale::Root,
            }),
            limits,
        })
    }
}

impl AxisSettings<'_> {
    fn check(&self) -> Result<(), SettingError> {
        let keys = ["min", "max"].map(|end| format!("{}-{end}", self.name));
        for (key, limit) in keys.iter().zip(self.limits) {
            let Some(limit) = limit else { continue };
            setting::require(limit.abs() <= 1e100, key, limit, "a number within ±1e100")?;
            let fits = (self.scale.as_ref()).is_none_or(|scale| scale.has_place_for(limit));
            setting::require(fits, key, limit, "a number above 0, or a linear scale")?;
        }
        match self.limits {
            [Some(least), Some(most)] => {
                let is_apart = most - least > 1e-9 * most.abs().max(1e-100);
                let wanted = format!("a number above `{}`", keys[0]);
                setting::require(is_apart, &keys[1], most, &wanted)
            }
            _ => Ok(()),
        }
    }
}
