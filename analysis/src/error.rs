//! What can go wrong in an analysis.

use polars::prelude::PolarsError;
use spinsweep_ising::SettingError;

/// Why results could not be made or queried.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// `index` counts the analyses from 0.
    #[error("analysis {}: {error}", .index + 1)]
    Settings { index: usize, error: SettingError },
    /// The input or its trials contradict themselves.
    #[error("cannot analyse these results: {0}")]
    Input(String),
    /// Another spec asked for a value that no analysis has.
    #[error("{0}")]
    Lookup(String),
    /// A library failed on data of our own making.
    #[error("cannot analyse these results, which is a fault in spinsweep: {0}")]
    Internal(String),
}

impl From<PolarsError> for Error {
    fn from(cause: PolarsError) -> Self {
        Self::Internal(cause.to_string())
    }
}
