//! What can go wrong in an analysis.

use std::path::PathBuf;

use crate::text;

/// A fault in an `[[analysis]]` table.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{key}`: {problem}{}", .fix.as_ref().map(|fix| format!("; {fix}")).unwrap_or_default())]
#[non_exhaustive]
pub struct SettingsError {
    /// The dotted path within the table.
    pub key: String,
    pub problem: String,
    pub fix: Option<String>,
}

impl SettingsError {
    pub(crate) fn new(key: &str, problem: impl Into<String>, fix: impl Into<String>) -> Self {
        Self {
            key: key.to_owned(),
            problem: problem.into(),
            fix: Some(fix.into()),
        }
    }

    /// `given` is not among the `known` names of a `thing`.
    pub(crate) fn unknown(key: &str, thing: &str, given: &str, known: &[&str]) -> Self {
        Self::new(
            key,
            format!("unknown {thing} `{given}`"),
            suggest(given, known),
        )
    }
}

/// The likely fix for a name that is not among `known`.
pub(crate) fn suggest(given: &str, known: &[&str]) -> String {
    let likeness = |name: &str| strsim::jaro_winkler(&given.to_lowercase(), &name.to_lowercase());
    match known
        .iter()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
    {
        None => "there are none".to_owned(),
        Some(name) if likeness(name) > 0.8 => format!("did you mean `{name}`?"),
        Some(_) => format!(
            "use one of {}",
            text::some_of(known.iter().map(|name| format!("`{name}`")), 20)
        ),
    }
}

/// Why a report could not be made, written or queried.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// `index` counts the analyses from 0.
    #[error("analysis {}: {error}", .index + 1)]
    Settings { index: usize, error: SettingsError },
    /// The study or its trials contradict themselves.
    #[error("cannot analyse these results: {0}")]
    Input(String),
    /// A [`Query`](crate::Query) has no answer.
    #[error("{0}")]
    Lookup(String),
    #[error("cannot write {}: {cause}", .path.display())]
    Write {
        path: PathBuf,
        cause: std::io::Error,
    },
    /// A library failed on data of our own making.
    #[error("cannot make the report, which is a fault in spinsweep: {0}")]
    Internal(String),
}

impl Error {
    pub(crate) fn internal(cause: impl std::fmt::Display) -> Self {
        Self::Internal(cause.to_string())
    }
}
