//! Faults in an `[[analysis]]` table.

use serde_json::json;
use spinsweep_analysis::*;

use crate::synthetic::*;

#[test]
fn a_fault_names_its_key_and_the_fix() {
    let input = Input {
        configurations: vec![solver("E-MVL", 10, 0.3)],
        ..Input::default()
    };
    let cases = [
        (json!({}), "kind", "set `kind` to one of accuracy"),
        (
            json!({ "kind": "step-to-target" }),
            "kind",
            "did you mean `steps-to-target`?",
        ),
        (
            json!({ "kind": "steps-to-target", "traget": 0.9 }),
            "traget",
            "did you mean `target`?",
        ),
        (
            json!({ "kind": "steps-to-target", "target": 99 }),
            "target",
            "such as 0.99",
        ),
        (
            json!({ "kind": "steps-to-target", "target": [0.9] }),
            "target",
            "a list does not fit here; use a number",
        ),
        (
            json!({ "kind": "steps-to-solution", "target": 0.9 }),
            "target",
            "unknown key",
        ),
        (
            json!({ "kind": "tuning", "cost": "second" }),
            "cost",
            "did you mean `seconds`?",
        ),
        (
            json!({ "kind": "tuning", "cost": 3 }),
            "cost",
            "expected one word",
        ),
        (
            json!({ "kind": "tuning", "metric": "accuracy", "target": 0.9 }),
            "target",
            "remove it",
        ),
        (
            json!({ "kind": "scaling", "metric": "accuracy" }),
            "metric",
            "use `steps-to-target`",
        ),
        (
            json!({ "kind": "accuracy", "solvers": ["E-MVL", 1] }),
            "solvers[1]",
            "use text in quotes",
        ),
        (
            json!({ "kind": "accuracy", "solvers": "emvl" }),
            "solvers",
            "did you mean `E-MVL`?",
        ),
        (
            json!({ "kind": "accuracy", "solvers": [] }),
            "solvers",
            "empty",
        ),
        (
            json!({ "kind": "accuracy", "x": "schedule.form" }),
            "x",
            "did you mean `schedule.from`?",
        ),
        (
            json!({ "kind": "accuracy", "series": "sweep" }),
            "series",
            "did you mean `sweeps`?",
        ),
    ];
    for (table, key, expected) in cases {
        let error = match Analysis::parse(&table).map(|read| Analysis::check_all(&[read], &input)) {
            Err(error) | Ok(Err(Error::Settings { error, .. })) => error,
            other => panic!("{table} gave {other:?}"),
        };
        assert_eq!(error.key, key, "{error}");
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn names_are_unique_and_keywords_ignore_case() {
    let analysis =
        Analysis::parse(&json!({ "kind": "Steps_To_Target", "cost": "Spin Updates", "name": "a" }))
            .unwrap();
    let error = Analysis::check_all(&[analysis.clone(), analysis], &Input::default()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "analysis 2: `name`: an earlier analysis is also named `a`; rename one"
    );
}

#[test]
fn the_schema_has_every_kind_and_refuses_other_keys() {
    let schema = schemars::schema_for!(Analysis).to_value();
    let kinds = schema["oneOf"].as_array().unwrap();
    assert_eq!(kinds.len(), 19);
    for kind in kinds {
        assert_eq!(kind["additionalProperties"], false);
        assert!(Analysis::parse(&json!({ "kind": kind["properties"]["kind"]["const"] })).is_ok());
    }
}
