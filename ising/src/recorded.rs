//! The solver kind `recorded`, whose trials were made elsewhere and cannot be run.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::solvers::common::check_sweeps;
use crate::{Algorithm, Instance, SettingError, SolveError, Solver, State, TrialRng};

/// Trials that were made elsewhere: on a device, by another program or by another group.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, rename_all = "kebab-case")]
pub struct Recorded {
    /// A CSV or Parquet file with a row for each trial.
    pub file: String,
    /// The columns that hold settings. By default, all that have no other meaning.
    #[serde(skip_serializing)]
    pub settings: Option<Vec<String>>,
    /// The sweeps in a trial, if the file has no column for them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sweeps: Option<u64>,
    /// Whether to pass over rows whose instances the spec does not have.
    #[serde(skip_serializing)]
    pub skip_other_instances: bool,
    /// The settings of some of the file's rows, by their columns.
    #[serde(flatten, skip_deserializing)]
    #[schemars(skip)]
    pub values: Map<String, Value>,
    /// Whether every row of the file has a state, which has been scored here.
    #[serde(skip)]
    pub is_verified: bool,
}

impl Recorded {
    pub const KIND: &'static str = "recorded";
    /// For trials whose objectives could not be checked against their states.
    pub const CAVEAT: &'static str = "unverified";

    pub fn into_solver(self) -> Solver {
        Solver::of(Self::KIND, self)
    }
}

impl Solver {
    /// Whether its trials come from a file, and cannot be run.
    pub fn is_recorded(&self) -> bool {
        self.kind() == Recorded::KIND
    }
}

impl Algorithm for Recorded {
    const REVISION: u32 = 1;

    fn resolve(&mut self) -> Result<(), SettingError> {
        if self.file.is_empty() {
            let fix = "add, say, file = \"device.csv\"";
            return Err(SettingError::new("file", "there are no trials", fix));
        }
        self.sweeps.map_or(Ok(()), check_sweeps)
    }

    fn sweeps(&self) -> u64 {
        self.sweeps.unwrap_or(0)
    }

    fn caveat(&self) -> Option<&'static str> {
        (!self.is_verified).then_some(Self::CAVEAT)
    }

    fn solve(&self, _: &Instance, _: &mut TrialRng) -> Result<State, SolveError> {
        Err("recorded trials cannot be run; name their file in a [[solver]] table of a spec".into())
    }
}
