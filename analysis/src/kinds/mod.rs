//! The kinds of analysis. A new one is a file here and a line in [`KINDS`].

mod along_axis;
mod best_so_far;
mod collapse;
mod common;
mod comparison;
mod equilibrium;
mod gap;
mod instances;
mod kind;
mod performance_profile;
mod ranking;
mod scaling;

mod temperature;
mod timing;
mod trace;
mod tuning;

use std::sync::Arc;

pub(crate) use kind::Kind;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};
use spinsweep_ising::{SettingError, setting};
pub(crate) use timing::has_times_to_compare;

pub(crate) const KINDS: &[Registration] = &[
    register::<along_axis::Accuracy>("accuracy"),
    register::<along_axis::StepsToTarget>("steps-to-target"),
    register::<along_axis::StepsToSolution>("steps-to-solution"),
    register::<along_axis::Success>("success"),
    register::<along_axis::Feasibility>("feasibility"),
    register::<instances::Instances>("instances"),
    register::<tuning::Tuning>("tuning"),
    register::<scaling::Scaling>("scaling"),
    register::<timing::Timing>("timing"),
    register::<ranking::Ranking>("ranking"),
    register::<comparison::Comparison>("comparison"),
    register::<performance_profile::PerformanceProfile>("performance-profile"),
    register::<gap::Gap>("gap"),
    register::<gap::ResidualEnergy>("residual-energy"),
    register::<best_so_far::BestSoFar>("best-so-far"),
    register::<trace::Trace>("trace"),
    register::<equilibrium::Equilibrium>("equilibrium"),
    register::<temperature::TemperatureFit>("temperature-fit"),
    register::<collapse::Collapse>("collapse"),
];

type Parsed = Result<Arc<dyn Kind>, SettingError>;

pub(crate) struct Registration {
    pub name: &'static str,
    pub parse: fn(Map<String, Value>) -> Parsed,
    pub schema: fn(&mut SchemaGenerator) -> Schema,
}

const fn register<K: Kind + DeserializeOwned + JsonSchema + 'static>(
    name: &'static str,
) -> Registration {
    Registration {
        name,
        parse: |table| Ok(Arc::new(read::<K>(table)?)),
        schema: K::json_schema,
    }
}

/// Reads the settings of one kind, allowing a single value where a list is expected.
fn read<K: DeserializeOwned>(mut table: Map<String, Value>) -> Result<K, SettingError> {
    for (key, value) in &mut table {
        match (key.as_str(), &*value) {
            ("cost" | "statistic" | "metric" | "trial" | "law", Value::String(_)) => {}
            ("cost" | "statistic" | "metric" | "trial" | "law", other) => {
                return Err(SettingError::new(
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
    setting::read(&Value::Object(table))
}
