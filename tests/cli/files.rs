//! Instance files through `solve`, `inspect`, `convert` and specs.

use serde_json::json;

use crate::lab::{Lab, distinct, energy};

/// Two OR-Library problems, whose maxima are 6 and 4.
const TWO: &str = "2\n3 5\n1 1 5\n2 2 3\n3 3 1\n1 2 -6\n2 3 -1\n2 1\n1 2 2\n";

#[test]
fn answers_are_in_the_files_own_objective_and_labels() {
    let lab = Lab::with(
        "trials = 5\nsolver = [{ kind = 'sa' }]\nproblem = [{ file = 'twö.txt', format = 'OrLib' }]",
    );
    lab.write("twö.txt", TWO);
    let solved = lab.json("solve twö.txt#1 --format orlib");
    assert_eq!(
        (&solved["objective"], &solved["solution"]),
        (&json!(6.0), &json!({ "1": 1, "2": 0, "3": 1 }))
    );
    assert!(
        lab.stderr("solve twö.txt --format orlib", 2)
            .contains("twö.txt#1")
    );
    assert!(lab.stderr("solve twö.txt#1", 2).contains("biqmac"));
    lab.json("run spec.toml");
    assert_eq!(
        distinct(&lab.rows("spec.toml"), &["instance"]),
        ["twö.txt#2", "twö.txt#1"]
    );
    lab.write("cut.txt", "3 2\n1 2 1\n");
    assert!(
        lab.stderr("solve cut.txt --format maxcut", 2)
            .contains("cut.txt:2: the header")
    );
}

#[test]
fn inspect_shows_and_solve_logs_what_was_passed_over() {
    let lab = Lab::with("");
    lab.write("g", "4 3 J\n1 2 -1\n2 3 5\n1 3 2\n");
    let inspected = lab.json("inspect g --format maxcut");
    let one = &inspected["instances"][0];
    assert_eq!(
        json!([
            inspected["layout"],
            inspected["sense"],
            one["n"],
            one["density"],
            one["weight_range"],
            one["isolated"]
        ]),
        json!(["edge-list", "maximise", 4, 0.5, [-1.0, 5.0], 1])
    );
    let note = inspected["notes"][0].as_str().unwrap();
    assert!(note.contains("`J`") && lab.stderr("solve g --format maxcut", 0).contains(note));
}

#[test]
fn convert_writes_the_instances_that_a_spec_runs() {
    let lab = Lab::with(
        "seed = 7\nsolver = [{ kind = 'exact' }]\nproblem = [{ family = 'sk-gaussian', n = 9, instances = 2 }]",
    );
    lab.json("run spec.toml");
    let ground = energy(&lab.rows("spec.toml")[1]);
    lab.json("convert --spec spec.toml --to all");
    lab.json("convert --family SK-Gaussian --n 9 --seed 7 --instance 1 --to one.json");
    for file in ["all/sk-gaussian-n9-1.txt", "one.json"] {
        assert_eq!(
            lab.json(&format!("solve {file} --solver exact"))["objective"],
            ground
        );
    }
    assert!(
        lab.stderr("convert one.json --to one.json", 2)
            .contains("--force")
    );
    assert!(
        lab.stderr("convert one.json --to one.qubo", 2)
            .contains("--drop-offset")
    );
    let offset =
        lab.json("convert one.json --to one.qubo --drop-offset")["files"][0]["offset"].clone();
    let shifted = lab.json("solve one.qubo --solver exact")["objective"].clone();
    assert!((shifted.as_f64().unwrap() + offset.as_f64().unwrap() - ground).abs() < 1e-9);
}

#[test]
fn a_published_set_keeps_its_conventions() {
    let lab = Lab::with(
        "solver = [{ kind = 'sa' }]
        problem = [{ file = 'path.txt', format = 'maxcut', pairs-once = true, scale = 0.5, best-known = 'values.txt' }]",
    );
    lab.write("path.txt", "1 2 2\n2 1 2\n2 3 2\n3 2 2\n");
    let solve = "solve path.txt --format maxcut";
    assert!(lab.stderr(solve, 0).contains("--pairs-once"));
    assert_eq!(
        lab.json(&format!("{solve} --pairs-once --scale 0.5"))["objective"],
        2.0
    );
    for (values, evidence) in [
        ("path.txt\t2\n", "published"),
        ("path 2 proven\nG1 9 published", "proven"),
    ] {
        lab.write("values.txt", values);
        lab.json("run spec.toml");
        let references =
            std::fs::read_to_string(lab.path("results/reports/spec/tables/references.csv"));
        let references = crate::lab::read_csv(&references.unwrap());
        assert_eq!(
            distinct(&references, &["objective", "evidence"]),
            [format!("2.0 {evidence}")]
        );
    }
    lab.write("values.txt", "path 3 2\n");
    assert!(
        lab.stderr("run spec.toml", 2)
            .contains("just a name and a value")
    );
    let generated = "convert --family sk-bimodal --n 4 --to sk.txt --scale 2";
    assert!(lab.stderr(generated, 2).contains("cannot be used with"));
}
