//! The keys of `[figures]` and `[[figure]]`.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;
use serde_json::Value;
use spinsweep_ising::names::keyword;
use spinsweep_ising::{SettingError, setting};

use super::panel_settings::PanelSettings;
use crate::figure::{Colour, ONE_COLUMN, Size, Styles, TWO_COLUMNS};

/// All that a spec says about its figures.
#[derive(Clone, Debug, Default)]
pub struct Design {
    pub shared: SharedSettings,
    /// The keys of those styles that the spec's own file gives. One that matches no curve is
    /// probably a slip, while a fragment may style the solvers of many specs.
    pub own_styles: Vec<String>,
    pub figures: Vec<(FigureSettings, Vec<PanelSettings>)>,
    /// The spec's analyses have replaced the default ones, and it has not said that they should.
    pub drops_defaults: bool,
}

/// Settings for every figure.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct SharedSettings {
    pub(crate) width: Option<Width>,
    /// Whether held-out values get their small markers. By default they do.
    pub(crate) held_out: Option<bool>,
    /// By a solver's label or a curve's name.
    #[serde(default)]
    pub(crate) style: Styles,
}

impl SharedSettings {
    pub fn parse(table: &Value) -> Result<Self, SettingError> {
        let settings: Self = setting::read(table)?;
        Width::check(settings.width.as_ref())?;
        for (label, style) in &settings.style {
            if let Some(colour) = style
                .colour
                .as_ref()
                .filter(|text| Colour::parse(text).is_none())
            {
                let names = Colour::NAMED.map(|(name, _)| name).join(", ");
                return Err(SettingError::new(
                    &format!("style.{label}.colour"),
                    format!("`{colour}` is not a colour"),
                    format!("write \"#rrggbb\", or one of {names}"),
                ));
            }
        }
        Ok(settings)
    }
}

/// The keys of a figure as a whole.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct FigureSettings {
    /// The stem of its files. By default, that of its first panel's analysis.
    pub(crate) name: Option<String>,
    /// Opens its caption.
    pub(crate) caption: Option<String>,
    width: Option<Width>,
    /// In millimetres, with the legend.
    #[schemars(range(min = 30, max = 500))]
    height: Option<f64>,
    /// The most panels in a row.
    #[schemars(range(min = 1, max = 9))]
    columns: Option<u64>,
}

impl FigureSettings {
    pub fn parse(table: &Value) -> Result<Self, SettingError> {
        let settings: Self = setting::read(table)?;
        Width::check(settings.width.as_ref())?;
        if let Some(height) = settings.height {
            let wanted = "from 30 to 500 millimetres";
            setting::require((30.0..=500.0).contains(&height), "height", height, wanted)?;
        }
        if let Some(columns) = settings.columns {
            setting::require(
                (1..=9).contains(&columns),
                "columns",
                columns,
                "from 1 to 9",
            )?;
        }
        Ok(settings)
    }

    pub(crate) fn size(&self) -> Size {
        Size {
            width: self.width.as_ref().and_then(Width::millimetres),
            height: self.height,
            columns: self.columns.map(|columns| columns as usize),
            scrolls: false,
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(transparent)]
pub(crate) struct Width(Value);

impl Width {
    pub fn millimetres(&self) -> Option<f64> {
        match &self.0 {
            Value::String(name) => match keyword(name).as_str() {
                "one-column" => Some(ONE_COLUMN),
                "two-columns" | "two-column" => Some(TWO_COLUMNS),
                _ => None,
            },
            other => other
                .as_f64()
                .filter(|width| (60.0..=500.0).contains(width)),
        }
    }

    fn check(width: Option<&Self>) -> Result<(), SettingError> {
        match width.filter(|width| width.millimetres().is_none()) {
            None => Ok(()),
            Some(Self(given)) => Err(SettingError::new(
                "width",
                format!("{given} is not a width"),
                "use \"one-column\", \"two-columns\", or from 60 to 500 millimetres",
            )),
        }
    }
}

impl JsonSchema for Width {
    fn schema_name() -> Cow<'static, str> {
        "Width".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "One or two columns of a journal, or millimetres.",
            "anyOf": [
                { "enum": ["one-column", "two-columns", "two-column"] },
                { "type": "number", "minimum": 60, "maximum": 500 },
            ],
        })
    }
}
