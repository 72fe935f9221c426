//! Reading the settings of a solver or a family, with errors that say what to change.

use serde::de::DeserializeOwned;
use serde_json::Value;

/// A setting that cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("`{key}`: {problem}; {fix}")]
pub struct SettingError {
    /// The setting's dotted path within its table, such as `schedule.from`.
    pub key: String,
    /// What is wrong with it.
    pub problem: String,
    /// What would most likely mend it.
    pub fix: String,
}

impl SettingError {
    pub(crate) fn new(key: &str, problem: impl Into<String>, fix: impl Into<String>) -> Self {
        Self {
            key: key.to_owned(),
            problem: problem.into(),
            fix: fix.into(),
        }
    }
}

/// Fails with "`value` is out of range" unless `holds`.
pub(crate) fn require(
    holds: bool,
    key: &str,
    value: impl std::fmt::Display,
    wanted: &str,
) -> Result<(), SettingError> {
    if holds {
        return Ok(());
    }
    // Written out, 1e300 would fill the screen.
    let value = value.to_string();
    let long = value.parse::<f64>().ok().filter(|_| value.len() > 20);
    let value = long.map_or(value, |number| format!("{number:e}"));
    Err(SettingError::new(
        key,
        format!("{value} is out of range"),
        format!("use {wanted}"),
    ))
}

/// Requires a finite number above zero, if one is given.
pub(crate) fn require_positive(key: &str, value: Option<f64>) -> Result<(), SettingError> {
    value.map_or(Ok(()), |value| {
        require(value > 0.0, key, value, "a number above 0")
    })
}

/// The form in which names are compared: `SK_Gaussian` is `sk-gaussian`.
pub(crate) fn plain_name(name: &str) -> String {
    name.trim().to_lowercase().replace(['_', ' '], "-")
}

/// Points to the choice nearest to `typed`, and lists them all.
pub(crate) fn suggest(typed: &str, choices: &[&str]) -> String {
    let typed = plain_name(typed);
    let likeness = |choice: &str| strsim::jaro_winkler(&typed, choice);
    let nearest = choices
        .iter()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let all = format!("`{}`", choices.join("`, `"));
    match nearest {
        Some(nearest) if likeness(nearest) > 0.75 => {
            format!("did you mean `{nearest}`? The choices are {all}")
        }
        Some(_) => format!("use one of {all}"),
        None => "remove it".to_owned(),
    }
}

/// Reads a table of settings. Counts may be written `1e3`, and names in any letter case.
pub(crate) fn read<T: DeserializeOwned>(settings: &Value) -> Result<T, SettingError> {
    let mut settings = with_whole_numbers(settings);
    loop {
        let error = match serde_path_to_error::deserialize(&settings) {
            Ok(read) => return Ok(read),
            Err(error) => error,
        };
        let (key, message) = (error.path().to_string(), error.inner().to_string());
        // Only a name that was refused is respelt, so free text keeps its case.
        match settings.pointer_mut(&format!("/{}", key.replace('.', "/"))) {
            Some(Value::String(name))
                if message.starts_with("unknown variant") && *name != plain_name(name) =>
            {
                *name = plain_name(name);
            }
            _ => return Err(explain(&key, &message)),
        }
    }
}

fn with_whole_numbers(value: &Value) -> Value {
    match value {
        Value::Object(table) => table
            .iter()
            .map(|(key, value)| (key.clone(), with_whole_numbers(value)))
            .collect(),
        Value::Number(number) if number.is_f64() => match number.as_f64() {
            Some(real) if real.fract() == 0.0 && real.abs() < 9e15 => Value::from(real as i64),
            _ => value.clone(),
        },
        other => other.clone(),
    }
}

/// Rewords a message of serde's for someone who writes TOML.
fn explain(key: &str, message: &str) -> SettingError {
    let (found, expected) = message.rsplit_once(", expected ").unwrap_or((message, ""));
    let quoted = found.split('`').nth(1).unwrap_or_default();
    let choices: Vec<&str> = expected.split('`').skip(1).step_by(2).collect();
    if found.starts_with("unknown field") {
        return SettingError::new(
            key,
            format!("unknown key `{quoted}`"),
            suggest(quoted, &choices),
        );
    }
    if found.starts_with("unknown variant") {
        let problem = format!("unknown value `{quoted}`");
        return SettingError::new(key, problem, suggest(quoted, &choices));
    }
    if found.starts_with("missing field") {
        let key = if key == "." {
            quoted.to_owned()
        } else {
            format!("{key}.{quoted}")
        };
        return SettingError::new(&key, "this key is missing", format!("add `{quoted} = …`"));
    }
    let wanted = match expected {
        "u8" | "u16" | "u32" | "u64" | "usize" => "a whole number that is not negative",
        "f64" => "a number, without quotes",
        "a string" => "text in quotes",
        "a sequence" => "a list in [brackets]",
        "a map" => "a table in {braces}",
        "a boolean" => "true or false",
        "string or map" => "a name in quotes",
        "struct Schedule" => "a table such as { shape = \"linear\", from = 0.3, to = 0.0 }",
        "" => "another value",
        other => other,
    };
    let found = found
        .rsplit_once("invalid type: ")
        .map_or(found, |(_, what)| what);
    let found = found.trim_start_matches("invalid value: ");
    let found = found
        .replace("floating point", "number")
        .replace("sequence", "a list");
    SettingError::new(
        key,
        format!("{found} does not fit here"),
        format!("use {wanted}"),
    )
}

/// Settings as JSON with sorted keys: the form that is hashed and stored.
///
/// A key added in a later version must be left out at its default, or the jobs
/// in existing stores would lose their identity.
pub(crate) fn canonical(settings: &impl serde::Serialize) -> Value {
    let mut value = serde_json::to_value(settings).expect("settings are tables with text keys");
    value.sort_all_objects();
    value
}
