//! The units of work.

use schemars::JsonSchema;
use serde::Deserialize;

/// The unit in which work is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Cost {
    Sweeps,
    SpinUpdates,
    /// With each trial at its share of a batch.
    Seconds,
    /// Seconds until the answer is in hand, in whole batches.
    Latency,
    Joules,
}
