//! What is refused, and which spellings are the same solver.

use serde_json::{Value, json};
use spinsweep_ising::{Family, Kinds};

#[test]
fn a_bad_setting_is_named_with_its_fix() {
    for (kind, settings, key, advice) in [
        ("emlv", json!({}), "kind", "did you mean `emvl`"),
        (
            "emvl",
            json!({ "sweep": 5 }),
            "sweep",
            "did you mean `sweeps`",
        ),
        ("emvl", json!({ "sweeps": 0 }), "sweeps", "1 to"),
        (
            "emvl",
            json!({ "sweeps": "many" }),
            "sweeps",
            "whole number",
        ),
        ("emvl", json!({ "sweeps": 2.5 }), "sweeps", "whole number"),
        ("emvl", json!({ "schedule": 0.3 }), "schedule", "a table"),
        (
            "emvl",
            json!({ "schedule": { "from": 1.5 } }),
            "schedule.from",
            "from 0 to 1",
        ),
        (
            "emvl",
            json!({ "schedule": { "form": 0.3 } }),
            "schedule.form",
            "`from`",
        ),
        (
            "emvl",
            json!({ "schedule": { "shape": "Liner" } }),
            "schedule.shape",
            "mean `linear`",
        ),
        (
            "emvl",
            json!({ "schedule": { "shape": "exponential", "to": 0 } }),
            "schedule.to",
            "1e-5",
        ),
        (
            "emvl",
            json!({ "schedule": { "shape": "constant", "from": 1, "to": 0 } }),
            "schedule.to",
            "leave out",
        ),
        (
            "sa",
            json!({ "schedule": { "to": -1 } }),
            "schedule.to",
            "0 or more",
        ),
        (
            "sa",
            json!({ "sweeps": 3, "closing-sweeps": 4 }),
            "closing-sweeps",
            "at most",
        ),
        (
            "sqa",
            json!({ "schedule": { "to": 0 } }),
            "schedule.to",
            "above 0",
        ),
        (
            "sa",
            json!({ "schedule": { "shape": "linear-beta", "to": 0 } }),
            "schedule.to",
            "above 0",
        ),
        (
            "emvl",
            json!({ "schedule": { "shape": "linear-beta" } }),
            "schedule.shape",
            "linear",
        ),
        (
            "sa",
            json!({ "schedule": { "list": [] } }),
            "schedule.list",
            "at least one",
        ),
        (
            "sa",
            json!({ "schedule": { "list": [1, -1] } }),
            "schedule.list",
            "0 or more",
        ),
        (
            "sa",
            json!({ "schedule": { "list": [1], "to": 1 } }),
            "schedule.list",
            "remove",
        ),
        (
            "sa",
            json!({ "initial-states": [[1, 2]] }),
            "initial-states",
            "-1 or 0",
        ),
        ("tabu", json!({ "tenure": 0 }), "tenure", "1 or more"),
        ("pa", json!({ "selection": -1 }), "selection", "0 to 10"),
        ("cac", json!({ "dt": 0 }), "dt", "to 1"),
        ("sqa", json!({ "slices": 1 }), "slices", "2 to"),
        ("ma", json!({ "beta0": 1 }), "beta0", "logarithmic"),
        (
            "sb",
            json!({ "nonlinearity": 0.1 }),
            "nonlinearity",
            "generalised",
        ),
        ("pt", json!({ "replicas": 1 }), "replicas", "2 to"),
    ] {
        let error = Kinds::built_in().parse(kind, &settings).unwrap_err();
        assert!(
            error.key == key && error.fix.contains(advice),
            "{settings}: {error}"
        );
    }
    assert!(
        Kinds::built_in()
            .parse("exact", &json!({}))
            .unwrap()
            .check_size(100)
            .is_err()
    );
    let two_spins = Kinds::built_in().parse("sa", &json!({ "initial-states": [[1, -1]] }));
    assert_eq!(
        two_spins.unwrap().check_size(3).unwrap_err().key,
        "initial-states"
    );
}

#[test]
fn an_impossible_family_is_refused() {
    for (name, parameters, key) in [
        ("sk", json!({ "n": 10 }), "family"),
        ("sk-bimodal", json!({}), "n"),
        ("sk-bimodal", json!({ "n": 1_000_000 }), "n"),
        ("sk-gaussian", json!({ "n": 10, "scale": 0 }), "scale"),
        ("random-regular", json!({ "n": 11 }), "n"),
        ("random-regular", json!({ "n": 4, "degree": 4 }), "degree"),
        ("edwards-anderson", json!({ "n": 100 }), "n"),
        ("edwards-anderson", json!({ "n": 8 }), "n"),
    ] {
        assert_eq!(
            Family::parse(name, &parameters).unwrap_err().key,
            key,
            "{name} {parameters}"
        );
    }
}

#[test]
fn spelling_out_the_defaults_changes_no_identity() {
    let schedule = json!({ "to": -0.0, "from": 0.3, "shape": "Linear" });
    let spelt = Kinds::built_in()
        .parse(
            "E-MVL",
            &json!({ "sweeps": 1e3, "schedule": schedule, "closing-sweeps": 5 }),
        )
        .unwrap();
    assert_eq!(spelt, Kinds::built_in().parse("emvl", &json!({})).unwrap());
    assert_ne!(
        spelt,
        Kinds::built_in()
            .parse("emvl", &json!({ "sweeps": 999 }))
            .unwrap()
    );
}

#[test]
fn every_solver_survives_being_sent_to_another_process() {
    let kinds = Kinds::built_in();
    for kind in kinds.names() {
        let solver = kinds.parse(kind, &json!({})).expect(kind);
        let text = solver.all_settings().to_string();
        assert_eq!(
            kinds.parse(kind, &text.parse::<Value>().unwrap()),
            Ok(solver)
        );
    }
}
