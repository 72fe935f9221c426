//! The JSON Schema of a spec, for editors.
//!
//! Solvers, families and analyses describe themselves. This adds what the spec language allows
//! round them: any setting may be a list, a range or a value from another spec.

use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde_json::{Value, json};
use spinsweep_analysis::{Analysis, Check, ClaimKind, Device, PublishedLaw, StopRule, TargetKeys};
use spinsweep_ising::formats::Format;
use spinsweep_ising::{Family, Formulation, Kinds, SettingError};
use spinsweep_report::{FigureSettings, PanelSettings, SharedSettings};

use crate::limits;
use crate::spec::{Rounds, Search, Tuning};

/// The schema, in draft 7, which every TOML editor knows.
pub(crate) fn spec(kinds: &Kinds) -> Value {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let generator = &mut settings.into_generator();
    let mut search = rule::<Search>(generator);
    search["properties"]["solver"] = one_or_more(named("solver"));
    let mut schema = json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "spinsweep spec",
        "type": "object",
        "additionalProperties": false,
        "properties": {
            "title": text("The report's heading."),
            "description": text("A paragraph under the heading."),
            "seed": { "type": "integer", "minimum": 0, "description": "Decides generated instances and trials." },
            "trials": named("trials"),
            "include": one_or_more(text("A fragment to put under this file's own keys.")),
            "problem": one_or_more(named("problem")),
            "solver": one_or_more(named("solver")),
            "analysis": one_or_more(named("analysis")),
            "default-analyses": { "type": "boolean", "description": "Keep the default analyses after the spec's own." },
            "figures": SharedSettings::json_schema(generator),
            "figure": one_or_more(named("figure")),
            "claim": one_or_more(claim(generator)),
            "attachment": one_or_more(attachment()),
            "exclude": one_or_more(table("Conditions that together take a job out of the matrix.")),
            "limit": one_or_more(json!({
                "type": "object", "required": ["budget"], "properties": { "budget": budget() },
                "description": "A budget for the jobs that meet its other keys, as conditions.",
            })),
            "stop": { "anyOf": [rule_with_target::<StopRule>(generator), { "const": false }] },
            "reference": { "anyOf": [search, { "type": "boolean" }] },
            "tuning": { "anyOf": [tuning(generator), { "type": "boolean" }] },
            "rounds": { "anyOf": [rule::<Rounds>(generator), { "type": "boolean" }] },
            "profile": {
                "type": "object",
                "additionalProperties": table("Changes that --profile lays over the spec."),
            },
        },
        "definitions": {
            "trials": {
                "type": "integer", "minimum": 1, "maximum": limits::TRIALS,
                "description": "Independent runs on each instance.",
            },
            "problem": problem(generator),
            "solver": solver(kinds, generator),
            "analysis": Analysis::json_schema(generator),
            "figure": figure(generator),
            "range": range(),
            "derived": derived(),
            "together": {
                "type": "array",
                "items": one_or_more(json!({ "type": "string" })),
                "description": "Axes that move together, in place of multiplying.",
            },
        },
    });
    schema.sort_all_objects();
    schema
}

fn named(definition: &str) -> Value {
    json!({ "$ref": format!("#/definitions/{definition}") })
}

fn text(description: &str) -> Value {
    json!({ "type": "string", "description": description })
}

fn table(description: &str) -> Value {
    json!({ "type": "object", "description": description })
}

fn closed(properties: Value, required: &[&str]) -> Value {
    json!({ "type": "object", "additionalProperties": false, "properties": properties, "required": required })
}

fn one_or_more(one: Value) -> Value {
    json!({ "anyOf": [one, { "type": "array", "items": one }] })
}

/// `[stop]` or another rule, whose keys all have defaults.
fn rule<T: JsonSchema>(generator: &mut SchemaGenerator) -> Value {
    closed(
        T::json_schema(generator).to_value()["properties"].take(),
        &[],
    )
}

fn rule_with_target<T: JsonSchema>(generator: &mut SchemaGenerator) -> Value {
    let mut schema = rule::<T>(generator);
    let targets = rule::<TargetKeys>(generator);
    for (key, value) in targets["properties"].as_object().into_iter().flatten() {
        schema["properties"][key] = value.clone();
    }
    schema
}

fn tuning(generator: &mut SchemaGenerator) -> Value {
    let mut schema = rule_with_target::<Tuning>(generator);
    let keep = &mut schema["properties"]["keep"];
    let description = keep["description"].take();
    *keep = one_or_more(json!({ "type": "string" }));
    keep["description"] = description;
    schema
}

fn claim(generator: &mut SchemaGenerator) -> Value {
    let keys = json!({
        "id": text("Its name in claims.json."),
        "text": text("What is claimed."),
        "kind": { "enum": ClaimKind::ALL.map(ClaimKind::name), "description": "A published claim is reproduced or not. The others hold or are refuted." },
        "not-testable": text("Why no run can test it. It then has no check."),
        "note": text("How the checks stand for the text."),
        "margin": { "type": "number", "minimum": 0, "description": "How near to a limit a result is a tie." },
        "check": one_or_more(Check::json_schema(generator).to_value()),
    });
    let mut claim = closed(keys, &["id", "text"]);
    claim["oneOf"] = json!([{ "required": ["check"] }, { "required": ["not-testable"] }]);
    claim
}

/// It takes the keys of its panels too, which then hold for all of them.
fn figure(generator: &mut SchemaGenerator) -> Value {
    let (mut figure, panel) = (
        rule::<FigureSettings>(generator),
        rule::<PanelSettings>(generator),
    );
    for (key, value) in panel["properties"].as_object().into_iter().flatten() {
        figure["properties"][key] = value.clone();
    }
    figure["properties"]["panel"] = one_or_more(panel);
    figure
}

fn attachment() -> Value {
    let keys = json!({
        "title": text("The table's heading."),
        "description": text("A paragraph above the table."),
        "command": { "type": "array", "items": { "type": "string" }, "description": "A program that prints CSV, and its arguments." },
        "version": text("The stored table is reused until this, the command or the program's files change."),
        "files": { "type": "array", "items": { "type": "string" }, "description": "The files and folders that the program needs, beside those that `command` names." },
        "time-limit": { "type": "number", "exclusiveMinimum": 0, "description": "The seconds that the program may take. The default is 3600." },
    });
    closed(keys, &["title", "command", "version"])
}

fn range() -> Value {
    let number = json!({ "type": "number" });
    let keys = json!({ "start": number, "stop": number, "step": number, "factor": number });
    let mut range = closed(keys, &["start", "stop"]);
    range["oneOf"] = json!([{ "required": ["step"] }, { "required": ["factor"] }]);
    let sampled = json!({
        "between": { "type": "array", "items": number, "minItems": 2, "maxItems": 2, "description": "The ends of a range to sample." },
        "scale": { "enum": ["linear", "log"] },
        "samples": { "type": "integer", "minimum": 2 },
    });
    json!({ "anyOf": [range, closed(sampled, &["between"])] })
}

fn derived() -> Value {
    let keys = json!({
        "spec": text("The spec whose analysis gives this value."),
        "analysis": text("The analysis's name."),
        "solver": text("The solver's label there."),
        "value": text("The setting or fitted parameter to take."),
        "family": text("Look up this family in place of the job's own."),
        "n": { "type": "integer", "minimum": 1 },
        "at": { "anyOf": [{ "type": "number" }, named("derived")], "description": "For a fitted curve, the place on it." },
        "digits": { "type": "integer", "minimum": 1, "maximum": 12 },
    });
    closed(keys, &["spec", "analysis", "solver", "value"])
}

/// Lets a value, and each value inside it, be an axis.
fn axis(mut one: Value, may_derive: bool) -> Value {
    let description = one
        .as_object_mut()
        .and_then(|one| one.remove("description"));
    // TOML has no null.
    if let Some(types) = one["type"].as_array() {
        one["type"] = types
            .iter()
            .find(|name| *name != "null")
            .cloned()
            .unwrap_or_default();
    }
    if let Some(one) = one.as_object_mut() {
        one.retain(|key, value| !value.is_null() && key != "format");
    }
    if let Some(inner) = one.get_mut("properties").and_then(Value::as_object_mut) {
        inner
            .values_mut()
            .for_each(|value| *value = axis(value.take(), may_derive));
        inner.insert("together".into(), named("together"));
    }
    let is_number = one["type"] == "number" || one["type"] == "integer";
    let mut choices = vec![one];
    choices.extend(is_number.then(|| named("range")));
    choices.extend(may_derive.then(|| named("derived")));
    choices.push(json!({ "type": "array", "minItems": 1, "items": { "anyOf": choices } }));
    let mut axis = json!({ "anyOf": choices });
    if let Some(description) = description {
        axis["description"] = description;
    }
    axis
}

/// For each name, the rule that a table whose `key` is that name has only its keys and the
/// `shared` ones. A table with a list of names is checked by spinsweep alone.
fn cases(
    key: &str,
    names: &[&str],
    describe: impl Fn(&str, &mut SchemaGenerator) -> Result<Schema, SettingError>,
    is_literal: impl Fn(&str, &str) -> bool,
    shared: &Value,
    generator: &mut SchemaGenerator,
) -> Vec<Value> {
    let case = |name: &&str| {
        let mut keys = describe(name, generator).ok()?.to_value()["properties"].take();
        if keys.is_null() {
            keys = json!({});
        }
        let own = keys.as_object_mut()?;
        for (setting, value) in own.iter_mut() {
            if !is_literal(name, setting) {
                *value = axis(value.take(), key == "kind");
            }
            if let Some(choices) = value
                .get_mut("anyOf")
                .and_then(Value::as_array_mut)
                .filter(|_| setting == "sweeps")
            {
                choices.push(json!({ "const": "best" }));
            }
        }
        own.extend(
            shared
                .as_object()?
                .keys()
                .map(|key| (key.clone(), json!({}))),
        );
        Some(json!({
            "if": { "properties": { key: { "const": name } }, "required": [key] },
            "then": closed(keys, &[]),
        }))
    };
    names.iter().filter_map(case).collect()
}

fn solver(kinds: &Kinds, generator: &mut SchemaGenerator) -> Value {
    let names = kinds.names();
    let shared = json!({
            "kind": axis(json!({ "enum": names, "description": "The kind of solver." }), false),
            "label": axis(text("The solver's name in reports."), false),
            "trials": named("trials"),
            "optional": { "type": "boolean", "description": "Leave it out, with a notice, if it fails." },
            "together": named("together"),
            "formulation": axis(Formulation::json_schema(generator).to_value(), true),
            "device": Device::json_schema(generator),
    });
    let cases = cases(
        "kind",
        &names,
        |kind, generator| kinds.schema(kind, generator),
        |kind, key| kinds.literal_keys(kind).contains(&key),
        &shared,
        generator,
    );
    let published = json!({
        "kind": { "const": "published", "description": "Other people's results, with no trials." },
        "label": text("Their name in reports."),
        "source": text("Where they were published."),
        "file": text("A table with `instance` or `n`, and `seconds`, `sweeps` or `joules` to the solution."),
        "law": PublishedLaw::json_schema(generator),
        "problem": text("The label of the problem that results by size are of."),
    });
    let own =
        json!({ "type": "object", "required": ["kind"], "properties": shared, "allOf": cases });
    json!({ "if": { "properties": { "kind": { "const": "published" } } }, "then": closed(published, &["kind", "source"]), "else": own })
}

fn budget() -> Value {
    json!({ "type": "number", "minimum": 1, "description": "The sweeps that one job may spend on its trials." })
}

fn problem(generator: &mut SchemaGenerator) -> Value {
    let (families, label) = (Family::names(), text("The problem's name in reports."));
    let shared = json!({
        "budget": budget(),
        "family": axis(json!({ "enum": families, "description": "A family of random instances." }), false),
        "instances": { "type": "integer", "minimum": 1, "description": "How many to generate of each size." },
        "label": label,
        "together": named("together"),
    });
    let cases = cases(
        "family",
        &families,
        Family::schema,
        |_, _| false,
        &shared,
        generator,
    );
    let function = json!({ "type": "string", "pattern": "\\.py:\\w+$", "description": "A Python function that makes instances." });
    let formats = Format::ALL.map(Format::name);
    let file = json!({
        "budget": budget(),
        "file": axis(text("A path or a glob, relative to the spec. `file#3` picks one instance."), false),
        "format": axis(json!({ "enum": formats, "description": "What the file's numbers mean." }), false),
        "maximize": axis(json!({ "type": "boolean", "description": "Maximise what the format minimises." }), false),
        "pairs-once": axis(json!({ "type": "boolean", "description": "Count a pair once if it is listed both ways." }), false),
        "scale": axis(json!({ "type": "number", "exclusiveMinimum": 0, "description": "Multiplies the objective." }), false),
        "best-known": { "type": ["number", "object", "string"], "description": "In the file's own objective; for several, a table by name or a CSV file." },
        "evidence": axis(json!({ "enum": ["published", "proven"] }), false),
        "label": label,
        "together": named("together"),
    });
    json!({
        "anyOf": [
            { "type": "object", "required": ["family"], "properties": shared, "allOf": cases },
            closed(file, &["file"]),
            { "type": "object", "required": ["family"], "properties": { "family": function } },
        ],
    })
}
