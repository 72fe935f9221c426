//! Constraints, long terms and formulations, from a file to a report.

use std::fs;

use serde_json::{Value, json};

use crate::lab::{Lab, Row, distinct, read_csv};

/// The best load is a and two of n, worth 14. Everything together would be worth 22.
const KNAPSACK: &str = "Maximize\n 10 a + 6 b + 2 n\nSubject To\n load: 5 a + 4 b + n <= 7\nBounds\n n <= 3\nBinary\n a b\nGeneral\n n\nEnd\n";
/// Its sums are even.
const IMPOSSIBLE: &str = "min: +1 x1 +1 x2;\n+2 x1 +2 x2 +2 x3 = 3;\n";

fn lab(spec: &str) -> Lab {
    let lab = Lab::with(spec);
    lab.write("knapsack.lp", KNAPSACK);
    lab.write("impossible.opb", IMPOSSIBLE);
    lab
}

fn table(lab: &Lab, name: &str) -> Vec<Row> {
    read_csv(
        &fs::read_to_string(lab.path(&format!("results/reports/spec/tables/{name}.csv"))).unwrap(),
    )
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

const SWEEP: &str = "trials = 60
problem = [{ file = 'knapsack.lp' }]
solver = [
    { label = 'native', kind = 'sa', sweeps = 50 },
    { label = 'qubo', kind = 'sa', sweeps = 3, formulation.penalty = [0.01, 1, 20] },
]
";

#[test]
fn solve_gives_the_best_feasible_trial_in_the_problems_own_variables() {
    let lab = lab("");
    for options in [
        "",
        "--solver pt",
        "--solver exact",
        "--solver sb",
        "--solver emvl",
        "--solver sa-hw --set formulation.bits=10",
    ] {
        let solved = lab.json(&format!("solve knapsack.lp {options}"));
        assert_eq!(
            (&solved["objective"], &solved["solution"]),
            (&json!(14.0), &json!({ "a": 1, "b": 0, "n": 2 })),
            "{options}"
        );
    }
    let too_low = lab.json("solve knapsack.lp --trials 3 --set formulation.penalty=0.01");
    assert_eq!(too_low["objectives"], json!([null, null, null]));
    assert_eq!(
        [
            &too_low["objective"],
            &too_low["solution"],
            &too_low["hits"]
        ],
        [&Value::Null, &Value::Null, &json!(0)]
    );
    let inspected = &lab.json("inspect knapsack.lp")["instances"][0];
    assert_eq!(
        [
            &inspected["n"],
            &inspected["spins"],
            &inspected["constraints"]
        ],
        [3, 4, 1]
    );
    assert!(
        lab.stderr("solve knapsack.lp --set trace=10", 2)
            .contains("remove `trace`")
    );
}

#[test]
fn only_feasible_trials_hit_and_the_gap_is_theirs() {
    let lab = lab(&format!(
        "{SWEEP}analysis = [{{ name = 'share', kind = 'feasibility', x = 'formulation.penalty' }}, {{ name = 'hit', kind = 'success', x = 'formulation.penalty' }}, {{ name = 'steps-to-target', kind = 'steps-to-target' }}]"
    ));
    let notices = lab.result("run spec.toml")["report"]["notices"].to_string();
    assert!(notices.contains("ended infeasible"), "{notices}");
    assert_eq!(number(&table(&lab, "references")[0], "objective"), 14.0);
    assert_eq!(
        table(&lab, "steps-to-target")[0]["metric"],
        "Steps to 1% gap"
    );

    let rows = lab.rows("spec.toml --states");
    assert_eq!(distinct(&rows, &["n"]), ["3"]);
    for row in &rows {
        let [a, b, n]: [i64; 3] = serde_json::from_str(&row["state"]).unwrap();
        let objective = (5 * a + 4 * b + n <= 7).then(|| (10 * a + 6 * b + 2 * n).to_string());
        assert_eq!(
            (&row["feasible"], &row["objective"]),
            (
                &objective.is_some().to_string(),
                &objective.unwrap_or_default()
            )
        );
    }
    let share = |penalty: &str, test: fn(&Row) -> bool| {
        rows.iter()
            .filter(|row| row["formulation.penalty"] == penalty && test(row))
            .count() as f64
            / 60.0
    };
    for (position, penalty) in ["0.01", "1", "20"].into_iter().enumerate() {
        assert!(
            (number(&table(&lab, "share")[position], "value")
                - share(penalty, |row| row["feasible"] == "true"))
            .abs()
                < 1e-9
        );
        assert!(
            (number(&table(&lab, "hit")[position], "value")
                - share(penalty, |row| row["objective"] == "14"))
            .abs()
                < 1e-9
        );
    }
    assert!(share("0.01", |row| row["feasible"] == "true") < 0.2);

    let one = "--set solver.qubo.formulation.penalty=1 --set analysis=[{kind='instances'}]";
    lab.json(&format!("report spec.toml {one}"));
    let feasible = rows
        .iter()
        .filter(|row| row["formulation.penalty"] == "1" && row["feasible"] == "true");
    let objectives = Vec::from_iter(feasible.map(|row| number(row, "objective")));
    let (row, mean) = (
        &table(&lab, "instances")[1],
        objectives.iter().sum::<f64>() / objectives.len() as f64,
    );
    assert!((1..60).contains(&objectives.len()));
    assert!((number(row, "feasible") - objectives.len() as f64 / 60.0).abs() < 1e-9);
    assert!(
        (number(row, "mean") - mean).abs() < 1e-6
            && (number(row, "gap") - (14.0 - mean) / 14.0).abs() < 1e-6
    );
}

#[test]
fn an_instance_with_no_feasible_trial_stays_in_the_report_as_unsolved() {
    let lab = lab(
        "trials = 6\nreference = { searches = 8 }\nstop = { hits = 3 }\nproblem = [{ file = 'impossible.opb' }]\nsolver = [{ kind = ['sa', 'sb'], sweeps = 5 }]",
    );
    let notices = lab.result("run spec.toml")["report"]["notices"].to_string();
    assert!(
        notices.contains("No trial found a feasible state of impossible.opb"),
        "{notices}"
    );
    assert_eq!(
        distinct(
            &table(&lab, "instances"),
            &["best_known", "hits", "trials", "feasible"]
        ),
        [" 0 6 0.0"]
    );
    lab.json("verify spec.toml");
    lab.json("export spec.toml --states --to trials.parquet");
}

#[test]
fn a_penalty_can_be_tuned() {
    let lab = lab(&format!("tuning = true\n{SWEEP}"));
    lab.json("run spec.toml");
    let penalties = distinct(&lab.rows("spec.toml"), &["formulation.penalty"]);
    assert!(
        penalties.len() == 2 && !penalties.contains(&"0.01".to_owned()),
        "{penalties:?}"
    );
}

#[test]
fn exported_states_and_those_of_a_device_on_the_converted_model_are_read_back() {
    let lab = lab(SWEEP);
    lab.json("run spec.toml");
    lab.json("export spec.toml --states --to trials.csv");
    let recorded = |file: &str| {
        format!(
            "problem = [{{ file = 'knapsack.lp' }}]\nsolver = [{{ kind = 'recorded', file = '{file}' }}]"
        )
    };
    lab.write("again.toml", recorded("trials.csv"));
    let columns = ["trial", "objective", "feasible", "state"];
    let [mut before, mut after] = ["spec", "again"]
        .map(|spec| distinct(&lab.rows(&format!("{spec}.toml --states")), &columns));
    before.sort();
    after.sort();
    assert_eq!(before, after);

    let written = &lab.json("convert knapsack.lp --penalty 20 --to model.txt")["files"][0];
    assert_eq!(
        [&written["model"]["spins"], &written["model"]["own_spins"]],
        [7, 4]
    );
    let solved = lab.json("solve model.txt --solver exact");
    let [sign, offset, objective] = [&written["sign"], &written["offset"], &solved["objective"]]
        .map(|value| value.as_f64().unwrap());
    assert_eq!(sign * objective + offset, 14.0);
    let state =
        String::from_iter((0..7).map(|spin| solved["solution"][spin.to_string()].to_string()));
    lab.write(
        "device.csv",
        format!("instance,state\nknapsack.lp,{state}\nknapsack.lp,1111000\n"),
    );
    lab.write("device.toml", recorded("device.csv"));
    assert_eq!(
        distinct(&lab.rows("device.toml"), &["objective", "feasible"]),
        ["14 true", " false"]
    );
}

#[test]
fn a_programs_states_are_stored_and_it_sees_the_quadratic_form() {
    let lab = lab(&crate::lab::FIXED_ANSWER.replace(
        "family = 'sk-bimodal', n = 2, instances = 1",
        "file = 'knapsack.lp'",
    ));
    lab.answer_with("[1, -1, -1, 1, 1, 1, 1]");
    lab.json("run spec.toml");
    lab.answer_with("");
    assert_eq!(
        distinct(&lab.rows("spec.toml --states"), &["state", "objective"]),
        ["[1,0,2] 14"]
    );
}

#[test]
fn families_with_long_terms_keep_their_own_size_under_any_formulation() {
    let lab = lab(
        "trials = 40\nreference = true\nproblem = [{ family = ['labs', 'xorsat-cubic'], n = 8, instances = 2 }]\nsolver = [{ kind = ['sa', 'sb', 'emvl'], sweeps = 60 }]",
    );
    lab.json("run spec.toml");
    let references = distinct(
        &table(&lab, "references"),
        &["family", "n", "instance", "objective"],
    );
    assert_eq!(
        references,
        [
            "labs 8 0 8.0",
            "xorsat-cubic 8 0 0.0",
            "xorsat-cubic 8 1 0.0"
        ]
    );
}
