//! The kinds of analysis. A new one is a file here and a line in [`KINDS`].

mod accuracy;
mod collapse;
mod equilibrium;
mod scaling;
mod shared;
mod steps;
mod temperature;
mod timing;
mod trace;
mod tuning;

use std::fmt::Debug;
use std::sync::Arc;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::measure::{Cost, Measure};
use crate::report::Section;
use crate::{Analysis, Error, SettingsError, Study, Tally, settings};

pub(crate) const KINDS: &[Registration] = &[
    register::<accuracy::Accuracy>("accuracy"),
    register::<steps::StepsToTarget>("steps-to-target"),
    register::<steps::StepsToSolution>("steps-to-solution"),
    register::<tuning::Tuning>("tuning"),
    register::<scaling::Scaling>("scaling"),
    register::<timing::Timing>("timing"),
    register::<trace::Trace>("trace"),
    register::<equilibrium::Equilibrium>("equilibrium"),
    register::<temperature::TemperatureFit>("temperature-fit"),
    register::<collapse::Collapse>("collapse"),
];

/// The settings of one kind of analysis, and how it is done.
pub(crate) trait Kind: Debug + Send + Sync {
    fn name(&self) -> Option<&str>;

    /// Refuses values that are wrong for any study.
    fn validate(&self) -> Result<(), SettingsError> {
        Ok(())
    }

    /// Refuses labels and settings that the study lacks.
    fn check(&self, study: &Study) -> Result<(), SettingsError>;

    /// What it measures. The tally counts the hits of its target, and the summary gives it a column.
    fn measure(&self, _study: &Study) -> Option<Measure> {
        None
    }

    /// The names of its findings, which claims may check. The first is the default.
    fn quantities(&self) -> &'static [&'static str] {
        &[]
    }

    fn run(&self, tally: &Tally) -> Result<Section, Error>;
}

type Parsed = Result<Arc<dyn Kind>, SettingsError>;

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
        parse: |table| Ok(Arc::new(settings::read::<K>(table)?)),
        schema: K::json_schema,
    }
}

/// The analyses for a spec that names none.
pub(crate) fn defaults(study: &Study) -> Result<Vec<Analysis>, Error> {
    let timed = Cost::default_for(study) != Cost::Seconds
        && study.cells.iter().any(|cell| cell.timing.is_some());
    let tables = [
        (true, json!({ "kind": "accuracy" })),
        (true, json!({ "kind": "steps-to-target" })),
        (true, json!({ "kind": "steps-to-solution" })),
        (
            timed,
            json!({ "kind": "steps-to-target", "cost": "seconds" }),
        ),
        (
            study.labels().len() < study.solvers.len(),
            json!({ "kind": "tuning" }),
        ),
        (study.most_sizes() > 3, json!({ "kind": "scaling" })),
        (timing::has_a_race(study), json!({ "kind": "timing" })),
        (!study.courses.is_empty(), json!({ "kind": "trace" })),
    ];
    let suitable = tables.iter().filter(|(suits, _)| *suits);
    suitable
        .map(|(_, table)| Analysis::parse(table).map_err(Error::internal))
        .collect()
}
