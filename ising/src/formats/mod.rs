//! Instance files.

mod triples;

use crate::setting::{plain_name, suggest};
use crate::{Instance, SettingError};

/// What the numbers in a file mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// Minimise `-Σ J s s - Σ h s` over spins ±1.
    Ising,
}

impl Format {
    /// The format with this name, in any letter case.
    pub fn parse(name: &str) -> Result<Self, SettingError> {
        match plain_name(name).as_str() {
            "ising" => Ok(Self::Ising),
            _ => {
                let problem = format!("unknown format `{name}`");
                Err(SettingError::new(
                    "format",
                    problem,
                    suggest(name, &["ising"]),
                ))
            }
        }
    }

    /// The name that specs and flags use.
    pub fn name(self) -> &'static str {
        "ising"
    }
}

/// What the user says about a file.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct ReadOptions {
    /// The meaning of its numbers, which most files do not state.
    pub format: Option<Format>,
    /// Whether to maximise an objective that the format minimises.
    pub maximize: bool,
}

/// A file that cannot be read as an instance.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{problem}; {fix}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
pub struct ReadError {
    /// The line at fault, counted from 1.
    pub line: Option<usize>,
    /// What is wrong.
    pub problem: String,
    /// What would most likely mend it.
    pub fix: String,
}

impl ReadError {
    fn new(line: Option<usize>, problem: impl Into<String>, fix: impl Into<String>) -> Self {
        Self {
            line,
            problem: problem.into(),
            fix: fix.into(),
        }
    }
}

/// Reads all the instances in a file.
pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Instance>, ReadError> {
    if options.format.is_none() {
        let problem = "the file does not say what its numbers mean";
        return Err(ReadError::new(None, problem, "give the format: ising"));
    }
    Ok(vec![triples::read(
        &crate::text::decode(bytes),
        options.maximize,
    )?])
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// An instance from triples in the `ising` format.
    pub fn ising(text: &str) -> Instance {
        let options = ReadOptions {
            format: Some(Format::Ising),
            maximize: false,
        };
        read(text.as_bytes(), &options).unwrap().remove(0)
    }
}
