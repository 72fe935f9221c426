//! `--for` and `--depth`. How closely a limit is kept is a benchmark, and is not tested here.

use std::collections::BTreeSet;
use std::fs;

use crate::lab::{Lab, SMALL, clean_export, distinct};

const ENDLESS: &str = r#"
trials = 1e9
reference = { agree = 2 }
problem = [{ family = "sk-bimodal", n = [30, 60], instances = 1000 }]
solver = [{ kind = ["sa", "emvl"], sweeps = [10, 100] }]
analysis = [{ name = "stt", kind = "steps-to-target" }]
"#;

fn table(lab: &Lab, name: &str) -> String {
    fs::read_to_string(lab.path(&format!("results/reports/spec/tables/{name}.csv"))).unwrap()
}

#[test]
fn a_limited_run_is_balanced_goes_on_and_can_be_asked_for_again() {
    let lab = Lab::with(ENDLESS);
    let first = lab.result("run spec.toml --for 3s")["depth"]
        .as_u64()
        .unwrap();
    let second = lab.result("run spec.toml --for 3s");
    let depth = second["depth"].as_u64().unwrap();
    assert!(depth >= first && second["trials_run"] != 0);
    assert!(
        second["report"]["notices"]
            .to_string()
            .contains(&format!("`--depth {depth}`"))
    );

    let rows = lab.rows(&format!("spec.toml --depth {depth}"));
    let points = distinct(&rows, &["n", "kind", "sweeps"]);
    let trials_of = |point: &String| {
        rows.iter()
            .filter(|row| *point == format!("{} {} {}", row["n"], row["kind"], row["sweeps"]))
            .count()
    };
    assert_eq!(
        (
            points.len(),
            BTreeSet::from_iter(points.iter().map(trials_of)).len()
        ),
        (8, 1)
    );

    // The first store also holds trials of the next depth, which must change nothing.
    let again = Lab::with(ENDLESS);
    again.json(&format!("run spec.toml --depth {depth}"));
    for name in ["stt", "references"] {
        assert_eq!(table(&again, name), table(&lab, name));
    }
}

#[test]
fn with_time_enough_it_is_a_plain_run() {
    let lab = Lab::with(SMALL);
    let ran = lab.result("run spec.toml --for 1h");
    assert!(ran["depth"].is_null() && ran["trials_run"] == 24 * 40);
    assert!(lab.export("spec.toml") == clean_export(SMALL));
    assert_eq!(lab.result("run spec.toml --for 1h")["trials_run"], 0);
}

#[test]
fn the_first_depths_leave_long_trials_out_but_never_a_solver() {
    let lab = Lab::with(
        "problem = [{ family = 'sk-bimodal', n = [20, 40] }]
        solver = [{ kind = 'sa', sweeps = [10, 1e6] }, { kind = 'emvl', sweeps = 60_000 }]
        analysis = [{ name = 'a', kind = 'accuracy' }]
        claim = [{ id = 'A', text = '', check = [{ analysis = 'a', at-least = 0 }] }]",
    );
    let report = lab.result("run spec.toml --depth 1")["report"].take();
    assert_eq!(
        report["claims"][0]["verdict"], "inconclusive",
        "what is left out could change it"
    );
    let run = distinct(&lab.rows("spec.toml --depth 1"), &["n", "kind", "sweeps"]);
    assert_eq!(run, ["20 sa 10", "20 emvl 60000", "40 sa 10"]);
}

#[test]
fn a_bad_time_or_depth_is_refused() {
    let lab = Lab::with(SMALL);
    for (flag, fix) in [
        ("--for 90", "such as 90s"),
        ("--for 0s", "such as 90s"),
        ("--depth 0", "from 1 to"),
        ("--for 1h --detach", "cannot be used"),
    ] {
        assert!(
            lab.stderr(&format!("run spec.toml {flag}"), 2)
                .contains(fix),
            "{flag}"
        );
    }
}
