//! Who timed some trials, and how.

use serde::{Deserialize, Serialize};

/// How a time was obtained.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TimeSource {
    /// On a clock.
    Measured,
    /// From a model of the hardware.
    Model,
    /// From the cycles of a simulated circuit.
    RtlSim,
    /// By whoever recorded the trials.
    Reported,
}

impl TimeSource {
    pub const ALL: [Self; 4] = [Self::Measured, Self::Model, Self::RtlSim, Self::Reported];

    /// As the store and the reports spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Measured => "measured",
            Self::Model => "model",
            Self::RtlSim => "rtl-sim",
            Self::Reported => "reported",
        }
    }
}

/// A runner and its way of timing. Only times of one timer may be averaged together.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timer {
    pub runner: String,
    pub source: TimeSource,
    /// The circuit whose clocks were counted, in words: "128 lanes at 200 MHz".
    pub core: Option<String>,
}

/// How an FPGA core's trials share its time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CoreBatch {
    /// The trials that run at once. Each is charged an equal part of their batch's time.
    pub trials: u64,
    /// The share of that time that goes to sending seeds, reading states and checking the memories.
    pub bus_share: f64,
}
