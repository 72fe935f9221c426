//! An `[[analysis]]` table of a spec: reading it, checking it, and the defaults.

use std::borrow::Cow;
use std::sync::Arc;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::{Value, json};
use spinsweep_ising::SettingError;
use spinsweep_ising::names::keyword;

use crate::error::Error;
use crate::grid::{GridPoint, grid_of, labels};
use crate::input::Input;
use crate::kinds::{KINDS, Kind, has_times_to_compare};
use crate::measure::{Cost, Defaults};

/// One `[[analysis]]` table of a spec.
#[derive(Clone, Debug)]
pub struct Analysis {
    kind_name: &'static str,
    kind: Arc<dyn Kind>,
    /// Whether rounds go on until its intervals are narrow enough.
    pub(crate) sets_precision: bool,
}

impl Analysis {
    /// Reads the table by its `kind`, and checks all that can be checked without knowing the solvers.
    pub fn parse(table: &Value) -> Result<Self, SettingError> {
        let names: Vec<&str> = KINDS.iter().map(|kind| kind.name).collect();
        let no_kind = || {
            SettingError::new(
                "kind",
                "an analysis needs a kind",
                format!("set `kind` to one of {}", names.join(", ")),
            )
        };
        let mut table = table.as_object().ok_or_else(no_kind)?.clone();
        let Some(Value::String(given)) = table.remove("kind") else {
            return Err(no_kind());
        };
        let known = KINDS.iter().find(|kind| kind.name == keyword(&given));
        let known = known
            .ok_or_else(|| SettingError::unknown("kind", "kind of analysis", &given, &names))?;
        let kind = (known.parse)(table)?;
        kind.validate()?;
        Ok(Self {
            kind_name: known.name,
            kind,
            sets_precision: true,
        })
    }

    /// The name by which other specs refer to it.
    pub fn name(&self) -> Option<&str> {
        self.kind.common().name
    }

    /// As a spec writes it: "steps-to-target".
    pub fn kind_name(&self) -> &'static str {
        self.kind_name
    }

    /// Checks that the labels and settings that the analyses name exist, and that no two share a
    /// name. Only the input's configurations and waiting solvers are read.
    pub fn check_all(analyses: &[Self], input: &Input) -> Result<(), Error> {
        Self::check_each(analyses, &grid_of(input))
    }

    pub(crate) fn check_each(analyses: &[Self], grid: &[GridPoint]) -> Result<(), Error> {
        for (index, analysis) in analyses.iter().enumerate() {
            let refuse = |error| Error::Settings { index, error };
            analysis.kind.check(grid).map_err(refuse)?;
            let mut earlier = analyses[..index].iter().map(Self::name);
            if let Some(name) = analysis.name()
                && earlier.any(|other| other == Some(name))
            {
                let problem = format!("an earlier analysis is also named `{name}`");
                return Err(refuse(SettingError::new("name", problem, "rename one")));
            }
        }
        Ok(())
    }

    pub(crate) fn kind(&self) -> &dyn Kind {
        &*self.kind
    }
}

impl JsonSchema for Analysis {
    fn schema_name() -> Cow<'static, str> {
        "Analysis".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let kinds = KINDS.iter().map(|kind| {
            let mut schema = (kind.schema)(generator).to_value();
            schema["properties"]["kind"] = json!({ "const": kind.name });
            schema["required"] = json!(["kind"]);
            schema
        });
        json_schema!({ "oneOf": kinds.collect::<Vec<_>>() })
    }
}

/// The analyses that suit the input, without those that one of the spec's `own` already stands for.
pub(crate) fn default_analyses(
    input: &Input,
    grid: &[GridPoint],
    own: &[Analysis],
) -> Result<Vec<Analysis>, Error> {
    let defaults = Defaults::of(input);
    let timed = defaults.cost != Cost::Seconds && input.is_timed();
    let time_to_solution = json!({ "kind": "steps-to-solution", "cost": "seconds" });
    let tables = [
        (input.has_own_instances, json!({ "kind": "instances" })),
        (input.has_constraints(), json!({ "kind": "feasibility" })),
        (true, json!({ "kind": "accuracy" })),
        (true, json!({ "kind": "steps-to-target" })),
        (true, json!({ "kind": "steps-to-solution" })),
        (
            timed,
            json!({ "kind": "steps-to-target", "cost": "seconds" }),
        ),
        (timed, time_to_solution.clone()),
        (
            !input.published.is_empty(),
            json!({ "kind": "comparison", "metric": "steps-to-solution", "cost": "seconds" }),
        ),
        (labels(grid).len() < grid.len(), json!({ "kind": "tuning" })),
        (input.most_sizes() > 3, json!({ "kind": "scaling" })),
        (has_times_to_compare(input), json!({ "kind": "timing" })),
        (!input.traced.is_empty(), json!({ "kind": "trace" })),
        (true, json!({ "kind": "ranking" })),
    ];
    let mut analyses = Vec::new();
    for (_, table) in tables.iter().filter(|(suits, _)| *suits) {
        let mut analysis =
            Analysis::parse(table).map_err(|error| Error::Internal(error.to_string()))?;
        // Steps to solution ask for the same hits, and without the noise of a clock.
        analysis.sets_precision = *table != time_to_solution;
        let stands_for_it = |other: &Analysis| {
            other.kind_name == analysis.kind_name
                && (other.kind.is_single()
                    || other.kind.measure(defaults) == analysis.kind.measure(defaults))
        };
        if !own.iter().any(stands_for_it) {
            analyses.push(analysis);
        }
    }
    Ok(analyses)
}
