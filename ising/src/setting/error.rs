//! What is wrong with a setting, and how to mend it.

use crate::names::suggest;

/// A setting that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{key}`: {problem}; {fix}")]
pub struct SettingError {
    /// The setting's dotted path within its table, such as `schedule.from`.
    pub key: String,
    /// What is wrong with it.
    pub problem: String,
    /// What would most likely mend it.
    pub fix: String,
    is_unknown_key: bool,
}

impl SettingError {
    /// The value of `key` has a `problem`, which `fix` would mend.
    pub fn new(key: &str, problem: impl Into<String>, fix: impl Into<String>) -> Self {
        Self {
            key: key.to_owned(),
            problem: problem.into(),
            fix: fix.into(),
            is_unknown_key: false,
        }
    }

    /// The key `typed`, at the dotted path `key`, is none of the `known` ones.
    #[doc(hidden)]
    pub fn unknown_key(key: &str, typed: &str, known: &[&str]) -> Self {
        let fix = match known {
            [] => "remove it".to_owned(),
            _ => suggest(typed, known),
        };
        Self {
            is_unknown_key: true,
            ..Self::new(key, format!("unknown key `{typed}`"), fix)
        }
    }

    /// The value `typed` of `key` is none of the `known` names of a `thing`.
    #[doc(hidden)]
    pub fn unknown(key: &str, thing: &str, typed: &str, known: &[&str]) -> Self {
        Self::new(
            key,
            format!("unknown {thing} `{typed}`"),
            suggest(typed, known),
        )
    }

    /// Whether the key itself is at fault, and not its value.
    #[doc(hidden)]
    pub fn is_unknown_key(&self) -> bool {
        self.is_unknown_key
    }
}

/// Fails with "`value` is out of range" unless `holds`.
pub fn require(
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
pub fn require_positive(key: &str, value: Option<f64>) -> Result<(), SettingError> {
    value.map_or(Ok(()), |value| {
        require(value > 0.0, key, value, "a number above 0")
    })
}
