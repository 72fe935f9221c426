//! Reads an `[[analysis]]` table, and says exactly what is wrong with a bad one.

use std::borrow::Cow;
use std::sync::Arc;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::kinds::{KINDS, Kind};
use crate::{Error, SettingsError, Study};

/// One `[[analysis]]` table of a spec.
#[derive(Clone, Debug)]
pub struct Analysis(Arc<dyn Kind>);

impl Analysis {
    /// Reads the table by its `kind`, and checks all that can be checked without a study.
    pub fn parse(table: &Value) -> Result<Self, SettingsError> {
        let names: Vec<&str> = KINDS.iter().map(|kind| kind.name).collect();
        let no_kind = || {
            SettingsError::new(
                "kind",
                "an analysis needs a kind",
                format!("set `kind` to one of {}", names.join(", ")),
            )
        };
        let mut table = table.as_object().ok_or_else(no_kind)?.clone();
        let Some(Value::String(given)) = table.remove("kind") else {
            return Err(no_kind());
        };
        let known = KINDS.iter().find(|kind| kind.name == keyword(&given));
        let known = known
            .ok_or_else(|| SettingsError::unknown("kind", "kind of analysis", &given, &names))?;
        let kind = (known.parse)(table)?;
        kind.validate()?;
        Ok(Self(kind))
    }

    /// The name by which other specs refer to it.
    pub fn name(&self) -> Option<&str> {
        self.0.name()
    }

    /// Checks that the labels and settings it names exist. Only `study.solvers` is read.
    pub fn check(&self, study: &Study) -> Result<(), SettingsError> {
        self.0.check(study)
    }

    pub(crate) fn check_all(analyses: &[Self], study: &Study) -> Result<(), Error> {
        for (index, analysis) in analyses.iter().enumerate() {
            analysis
                .check(study)
                .map_err(|error| Error::Settings { index, error })?;
            if let Some(name) = analysis.name()
                && analyses[..index]
                    .iter()
                    .any(|earlier| earlier.name() == Some(name))
            {
                let error = SettingsError::new(
                    "name",
                    format!("an earlier analysis is also named `{name}`"),
                    "rename one",
                );
                return Err(Error::Settings { index, error });
            }
        }
        Ok(())
    }

    pub(crate) fn kind(&self) -> &dyn Kind {
        &*self.0
    }
}

impl JsonSchema for Analysis {
    fn schema_name() -> Cow<'static, str> {
        "Analysis".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let kinds = KINDS.iter().map(|kind| {
            let mut schema = (kind.schema)(generator).to_value();
            schema["properties"]["kind"] = json!({ "const": kind.name });
            schema["required"] = json!(["kind"]);
            schema
        });
        json_schema!({ "oneOf": kinds.collect::<Vec<_>>() })
    }
}

/// A keyword however it was typed: `Spin_Updates` is `spin-updates`.
fn keyword(typed: &str) -> String {
    typed.trim().to_lowercase().replace(['_', ' '], "-")
}

/// Deserialises the settings of one kind.
pub(crate) fn read<T: DeserializeOwned>(mut table: Map<String, Value>) -> Result<T, SettingsError> {
    for (key, value) in &mut table {
        match (key.as_str(), &*value) {
            ("cost" | "statistic" | "metric" | "trial", Value::String(typed)) => {
                *value = keyword(typed).into()
            }
            ("cost" | "statistic" | "metric" | "trial", other) => {
                return Err(SettingsError::new(
                    key,
                    format!("expected one word, found {other}"),
                    "write it in quotes; for several, add an analysis for each",
                ));
            }
            ("solvers" | "show", Value::String(_)) | ("histograms", Value::Number(_)) => {
                *value = json!([value])
            }
            ("instance", Value::Number(number)) => *value = number.to_string().into(),
            _ => {}
        }
    }
    serde_path_to_error::deserialize(Value::Object(table))
        .map_err(|error| explain(&error.path().to_string(), &error.inner().to_string()))
}

/// Puts one of serde's messages into the words of a spec.
fn explain(key: &str, message: &str) -> SettingsError {
    for (opening, thing) in [("unknown field `", "key"), ("unknown variant `", "value")] {
        if let Some((given, expected)) = message
            .strip_prefix(opening)
            .and_then(|rest| rest.rsplit_once("`, expected"))
        {
            let known: Vec<&str> = expected.split('`').skip(1).step_by(2).collect();
            return SettingsError::unknown(key, thing, given, &known);
        }
    }
    let Some((found, expected)) = message
        .strip_prefix("invalid type: ")
        .and_then(|rest| rest.rsplit_once(", expected "))
    else {
        return SettingsError {
            key: key.to_owned(),
            problem: message.to_owned(),
            fix: None,
        };
    };
    let found = match found {
        "sequence" => "a list",
        "map" => "a table",
        other => other,
    };
    let (expected, fix) = match expected {
        "f64" => ("a number", "write one number without quotes, such as 0.99"),
        "u64" | "usize" => ("a whole number", "write one without quotes, such as 100"),
        "a string" => ("text", "write it in quotes"),
        "a sequence" => ("a list", "write it in square brackets"),
        other => (other, "correct the value"),
    };
    SettingsError::new(key, format!("expected {expected}, found {found}"), fix)
}
