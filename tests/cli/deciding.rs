//! Tuning, rounds, and what makes a finished run finished.

use std::collections::BTreeMap;
use std::fs;

use crate::lab::{Lab, Row, distinct, read_csv};

fn table(lab: &Lab, spec: &str, name: &str) -> Vec<Row> {
    read_csv(
        &fs::read_to_string(lab.path(&format!("results/reports/{spec}/tables/{name}.csv")))
            .unwrap(),
    )
}

/// Only `to = 0.1` ends cold enough to reach the target, and 2 sweeps are far too few.
const TUNED: &str = r#"
trials = 20
tuning = { instances = 4 }
problem = [{ family = "sk-bimodal", n = 60, instances = 4 }]
analysis = [{ name = "stt", kind = "steps-to-target" }]

[[solver]]
label = "SA"
kind = "sa"
unit = "natural"
sweeps = [2, 40, 4000]
schedule = { from = 3, to = [0.1, 2, 3] }

[[solver]]
label = "E-MVL"
kind = "emvl"
sweeps = [1, 50]
"#;

#[test]
fn tuning_freezes_the_best_setting_with_equal_work_on_other_instances() {
    let lab = Lab::with(TUNED);
    let planned = lab.json("plan spec.toml")["total"]["trials_to_run"]
        .as_f64()
        .unwrap();
    assert_eq!(lab.result("status spec.toml")["waiting"], 8);
    let ran = lab.result("run spec.toml")["trials_run"].as_f64().unwrap();
    assert!(
        (0.5..2.0).contains(&(planned / ran)),
        "{planned} planned, {ran} run"
    );

    let rows = lab.rows("spec.toml");
    assert_eq!(
        distinct(&rows, &["solver", "sweeps"]),
        ["SA 40", "E-MVL 50"]
    );
    assert_eq!(
        (rows.len(), rows[0]["schedule.to"].as_str()),
        (2 * 4 * 20, "0.1")
    );
    let tuned = table(&lab, "spec", "tuned-settings");
    assert_eq!(
        distinct(&tuned, &["solver", "candidates"]),
        ["SA 9", "E-MVL 2"]
    );
    let sweeps = |row: &Row| row["sweeps"].parse::<f64>().unwrap();
    assert!(
        (0.8..1.25).contains(&(sweeps(&tuned[0]) / sweeps(&tuned[1]))),
        "{tuned:?}"
    );
    assert_eq!(lab.result("run spec.toml")["trials_run"], 0);
    // No loser has any trial on a scored instance.
    assert_eq!(
        lab.result("status spec.toml --set tuning=false")["trials_stored"],
        rows.len()
    );
}

const OPEN_ENDED: &str = r#"
trials = 20
tuning = { instances = 4 }
reference = true
problem = [{ family = "sk-bimodal", n = 64, instances = 2 }]
analysis = [{ name = "stt", kind = "steps-to-target" }]
solver = [{ kind = "sa", sweeps = "best" }]
"#;

/// The first race has 16 to 256 sweeps.
#[test]
fn the_best_length_is_found_on_either_side_of_the_first_guess() {
    let lab = Lab::with(OPEN_ENDED);
    let best = |changes: &str| {
        lab.result(&format!("run spec.toml {changes}"));
        assert_eq!(
            lab.result(&format!("run spec.toml {changes}"))["trials_run"],
            0
        );
        let tuned = table(&lab, "spec", "tuned-settings").remove(0);
        let sweeps = lab.rows(&format!("spec.toml {changes}"))[0]["sweeps"]
            .parse::<u64>()
            .unwrap();
        (sweeps, tuned["candidates"].parse::<u64>().unwrap())
    };
    // Nearly any descent reaches half of the ground state.
    assert_eq!(best("--set tuning.target=0.5").0, 1);
    assert_eq!(
        best("--set tuning.target=0.5 --set solver.sa.closing-sweeps=3").0,
        4
    );
    // Only the last hundredth of this schedule is cold enough to matter.
    let hot = "--set solver.sa.schedule.from=800 --set solver.sa.schedule.to=0";
    let (sweeps, candidates) = best(hot);
    assert!(
        (256..=8192).contains(&sweeps) && candidates >= 8,
        "{sweeps} {candidates}"
    );
    let (_, candidates) = best(&format!("{hot} --set tuning.budget=8000"));
    assert_eq!(candidates, 5);
}

#[test]
fn a_range_is_sampled_for_the_race() {
    let lab = Lab::with(&OPEN_ENDED.replace(
        r#"sweeps = "best""#,
        r#"sweeps = 50, unit = "natural", schedule = { from = { between = [0.01, 100], scale = "log" }, to = 0 }"#,
    ));
    lab.result("run spec.toml");
    assert_eq!(table(&lab, "spec", "tuned-settings")[0]["candidates"], "9");
    // An SK model freezes at 1.
    let from: f64 = lab.rows("spec.toml")[0]["schedule.from"].parse().unwrap();
    assert!((0.3..4.0).contains(&from), "{from}");
}

#[test]
fn open_ended_settings_that_cannot_be_decided_are_refused() {
    let lab = Lab::with(OPEN_ENDED);
    for (change, words) in [
        ("tuning=false", "tuning = true"),
        ("tuning.keep=sweeps", "out of `keep`"),
        (
            "solver.sa.schedule.from={between=[2,1]}",
            "the lower comes first",
        ),
        (
            "solver.sa.schedule.from={between=[0,1],scale='log'}",
            "above 0",
        ),
        (
            "solver.sa.schedule.from={between=[1,2],scale='ln'}",
            "unknown scale",
        ),
    ] {
        let message = lab.stderr(&format!("plan spec.toml --set {change}"), 2);
        assert!(message.contains(words), "{change}: {message}");
    }
}

#[test]
fn a_kept_setting_has_a_race_for_each_value() {
    let lab = Lab::with(
        &TUNED
            .replace("instances = 4 }\n", "instances = 2, keep = 'sweeps' }\n")
            .replace(", 4000", ""),
    );
    lab.json("run spec.toml");
    assert_eq!(
        distinct(&lab.rows("spec.toml"), &["solver", "sweeps"]),
        ["SA 2", "SA 40", "E-MVL 1", "E-MVL 50"]
    );
    assert!(
        lab.stderr("run spec.toml --set tuning.keep=sweps", 2)
            .contains("did you mean `sweeps`?")
    );
}

/// At 8 spins every trial hits, so the first round is exact. At 80 spins instances differ.
const ROUNDS: &str = r#"
trials = 30
rounds = { precision = 0.3, first = 4 }
problem = [{ family = "sk-bimodal", n = [8, 80], instances = 128 }]
solver = [{ kind = "sa", sweeps = 100 }]
analysis = [{ name = "stt", kind = "steps-to-target" }]
"#;

fn instances(lab: &Lab) -> Vec<usize> {
    let mut counts = BTreeMap::<u64, usize>::new();
    for row in table(lab, "spec", "references") {
        *counts.entry(row["n"].parse().unwrap()).or_default() += 1;
    }
    counts.into_values().collect()
}

#[test]
fn rounds_add_instances_only_where_an_interval_is_too_wide() {
    let lab = Lab::with(ROUNDS);
    lab.json("run spec.toml");
    let counts = instances(&lab);
    assert!(counts[0] < counts[1] && counts[1] < 128, "{counts:?}");
    for row in table(&lab, "spec", "stt") {
        let [low, value, high] =
            ["low", "value", "high"].map(|column| row[column].parse::<f64>().unwrap());
        assert!((high - low) / 2.0 <= 0.3 * value, "{row:?}");
    }
    // More instances in the store are not counted.
    let before = lab.export("spec.toml");
    lab.json("run spec.toml --set rounds=false");
    assert!(lab.export("spec.toml") == before);

    let capped = lab.result("run spec.toml --set instances=8 --set rounds.precision=0.01");
    assert!(
        capped["report"]["notices"]
            .to_string()
            .contains("ran out of instances")
    );
}

#[test]
fn rounds_go_on_while_a_claim_is_open() {
    let claim = |limit: f64| {
        let rounds = ROUNDS.replace("precision = 0.3, ", "");
        format!(
            "{rounds}claim = [{{ id = 'A', text = '', check = [{{ analysis = 'stt', n = 80, at-most = {limit} }}] }}]"
        )
    };
    let lab = Lab::with(&claim(1e6));
    lab.json("run spec.toml");
    assert_eq!(instances(&lab), [4, 4]);
    lab.write(
        "spec.toml",
        claim(table(&lab, "spec", "stt")[1]["value"].parse().unwrap()),
    );
    lab.json("run spec.toml");
    assert!(matches!(instances(&lab)[..], [4, 8..=128]));
    assert!(
        Lab::with(&ROUNDS.replace("precision = 0.3, ", ""))
            .stderr("plan spec.toml", 2)
            .contains("precision")
    );
}

#[cfg(unix)]
#[test]
fn kills_and_other_runners_change_nothing_that_is_decided() {
    let spec = ROUNDS.replace("sweeps = 100", "sweeps = [10, 30, 100, 300]")
        + "tuning = { instances = 4 }\nreference = { agree = 2 }\nstop = { hits = 10, target = 0.99 }";
    let (lab, clean) = (Lab::with(&spec), Lab::with(&spec));
    lab.write("runners.toml", "other = { kind = 'cpu', threads = 3 }");
    let started = std::time::Instant::now();
    clean.json("run spec.toml --threads 1");
    let (whole, mut kills) = (started.elapsed(), 0);
    for round in 0u8..8 {
        let runner = ["cpu", "other"][usize::from(round % 2)];
        let mut command = lab.command(&format!("run spec.toml --quiet --runner {runner}"));
        let mut run = command.stdout(std::process::Stdio::null()).spawn().unwrap();
        let share = f64::from(blake3::hash(&[round]).as_bytes()[0]) / 256.0;
        std::thread::sleep(whole.mul_f64(share / 3.0));
        run.kill().unwrap();
        kills += u32::from(!run.wait().unwrap().success());
    }
    lab.json("run spec.toml");
    assert!(kills > 0);
    for name in ["stt", "references", "tuned-settings"] {
        assert_eq!(table(&lab, "spec", name), table(&clean, "spec", name));
    }
    let trials = |lab: &Lab| lab.export("spec.toml").replace(",other,", ",cpu,");
    assert!(trials(&lab) == trials(&clean));
}

const PROBLEM: &str = "problem = [{ family = 'sk-bimodal', n = 120, instances = 3 }]\n";
const STRONG: &str = "trials = 5\nsolver = [{ kind = 'sa', sweeps = 2000 }]";

#[test]
fn after_a_run_of_several_specs_nothing_is_missing_and_nothing_changes() {
    let lab = Lab::with(&format!(
        "{PROBLEM}trials = 300\nstop = {{ hits = 7, target = 0.9 }}\nsolver = [{{ kind = 'sa', sweeps = 1 }}]"
    ));
    lab.write("strong.toml", format!("{PROBLEM}{STRONG}"));
    let first = lab.json("run spec.toml strong.toml");
    assert_eq!(lab.result("status spec.toml")["missing"], 0);
    let second = lab.json("run spec.toml strong.toml");
    for spec in 0..2 {
        assert_eq!(second["specs"][spec]["trials_run"], 0);
        assert_eq!(
            second["specs"][spec]["report"],
            first["specs"][spec]["report"]
        );
    }
    let from_another = |spec: usize| {
        first["specs"][spec]["report"]["notices"]
            .to_string()
            .contains("another spec")
    };
    assert_eq!([0, 1].map(from_another), [true, false]);
}

#[test]
fn a_value_from_another_spec_does_not_follow_a_better_reference() {
    // Against its own best energies one sweep is enough. Against the true ones it hits too rarely.
    let tune = "trials = 100\nsolver = [{ kind = 'sa', sweeps = [1, 2] }]
        analysis = [{ name = 'best', kind = 'tuning', target = 0.62 }]";
    let lab = Lab::with(&format!(
        "{PROBLEM}solver = [{{ kind = 'emvl', sweeps = {{ spec = 'tune.toml', analysis = 'best', solver = 'sa', value = 'sweeps' }} }}]"
    ));
    lab.write("tune.toml", format!("{PROBLEM}{tune}"));
    lab.write("strong.toml", format!("{PROBLEM}{STRONG}"));
    let best = |lab: &Lab| table(lab, "tune", "best")[0]["sweeps"].clone();
    lab.json("run spec.toml");
    let (before, best_before) = (lab.export("spec.toml"), best(&lab));
    lab.json("run strong.toml");
    assert_eq!(lab.result("run spec.toml")["trials_run"], 0);
    assert_ne!(best(&lab), best_before, "the report does follow it");
    assert!(lab.export("spec.toml") == before);
}

#[test]
fn the_total_of_a_plan_has_shared_jobs_once_and_waiting_jobs_too() {
    let solver = "solver = [{ kind = 'sa', sweeps = [10, 20] }]";
    let lab = Lab::with(&format!(
        "{PROBLEM}trials = 30\n{solver}\nanalysis = [{{ name = 'best', kind = 'tuning' }}]"
    ));
    lab.write("more.toml", format!("{PROBLEM}trials = 50\n{solver}"));
    lab.write("later.toml", format!(
        "{PROBLEM}trials = 7\nsolver = [{{ kind = 'emvl', sweeps = {{ spec = 'spec.toml', analysis = 'best', solver = 'sa', value = 'sweeps' }} }}]"
    ));
    let total = lab.json("plan .")["total"].take();
    assert_eq!(
        (total["jobs"].as_u64(), total["trials_to_run"].as_u64()),
        (Some(9), Some(6 * 50 + 3 * 7))
    );
    assert!(total["core_seconds"].as_f64() > Some(0.0) && total["peak_bytes"].as_u64() > Some(0));
    let ran = lab.json("run .")["specs"].take();
    assert_eq!(
        ran.as_array()
            .unwrap()
            .iter()
            .map(|spec| spec["trials_run"].as_u64().unwrap())
            .sum::<u64>(),
        6 * 50 + 3 * 7
    );
}

#[test]
fn a_plan_scores_one_setting_of_a_race_that_waits_for_another_spec() {
    let problem = "problem = [{ family = 'sk-bimodal', n = 10, instances = 5 }]";
    let lab = Lab::with(&format!(
        "trials = 10\n{problem}
        tuning.budget = 2000
        [[solver]]
        kind = 'emvl'
        sweeps = [10, 20, 40]
        schedule.from = {{ spec = 'first.toml', analysis = 'best', solver = 'emvl', value = 'schedule.from' }}"
    ));
    lab.write(
        "first.toml",
        format!(
            "trials = 2\n{problem}
            solver = [{{ kind = 'emvl' }}]
            analysis = [{{ kind = 'accuracy', name = 'best' }}]"
        ),
    );
    // The first spec, the setting that is scored, and the race's budget in trials of 20 sweeps.
    let total = &lab.json("plan spec.toml")["total"];
    assert_eq!(total["trials_to_run"], 5 * 2 + 5 * 10 + 2000 / 20);
}
