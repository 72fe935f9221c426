//! The FPGA runner and `time`, as a user meets them. The Verilog's own tests are with the runner.

use std::fs;

use crate::lab::{FIXED_ANSWER, Lab, Row, clean_export, distinct, read_csv};

const RACE: &str = r#"
trials = 12
problem = [{ family = "sk-bimodal", n = [20, 30], instances = 2 }]
solver = [{ kind = ["sa", "emvl-hw"], sweeps = 10 }]
"#;

const RUNNERS: &str = r#"
narrow = { kind = "fpga", device = "model", lanes = 2, clock-mhz = 50 }
slow = { kind = "fpga", device = "model", lanes = 2, clock-mhz = 12.5 }
sim = { kind = "fpga", device = "sim" }
small = { kind = "fpga", device = "model", trials = 4 }
gone = { kind = "fpga", device = "no-such-port" }
one = { kind = "cpu", threads = 1 }
"#;

fn lab() -> Lab {
    let lab = Lab::with(RACE);
    lab.write("runners.toml", RUNNERS);
    lab
}

/// The report's times at N = 30.
fn times(lab: &Lab) -> Vec<Row> {
    let table = lab.path("results/reports/spec/tables/times-side-by-side.csv");
    let mut rows = read_csv(&fs::read_to_string(table).unwrap());
    rows.retain(|row| row["n"] == "30");
    rows
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn a_stored_job_is_timed_on_other_runners_and_keeps_its_trials() {
    let lab = lab();
    assert!(
        lab.stderr("time spec.toml --runner narrow", 1)
            .contains("spinsweep run")
    );
    lab.json("run spec.toml");
    for (runner, trials) in [
        ("narrow", 4 * 3),
        ("narrow", 0),
        ("slow", 4 * 3),
        ("one", 8 * 3),
        ("cpu", 0),
    ] {
        let timed = lab.result(&format!("time spec.toml --runner {runner} --trials 3"));
        assert_eq!(timed["trials_run"], trials, "{runner}");
    }
    let rows = times(&lab);
    assert_eq!(
        distinct(
            &rows,
            &["solver", "runner", "time_source", "core", "trials"]
        ),
        [
            "sa cpu measured  24",
            "sa one measured  24",
            "emvl-hw cpu model 512 trials, 128 lanes at 200 MHz 24",
            "emvl-hw narrow model 512 trials, 2 lanes at 50 MHz 24",
            "emvl-hw one model 512 trials, 128 lanes at 200 MHz 24",
            "emvl-hw slow model 512 trials, 2 lanes at 12.5 MHz 24",
        ]
    );
    for column in ["trial_seconds", "value"] {
        assert!((number(&rows[5], column) / number(&rows[3], column) - 4.0).abs() < 1e-9);
    }
    // Two slots of fifteen chunks for each of 30 spins, in 11 passes; 10 rings; and the draining.
    let core = 2.0 * 30.0 * (15.0 * 11.0 + 10.0) + 16.0;
    let [batch, bus] = ["batch_seconds", "bus_share"].map(|column| number(&rows[3], column));
    assert!((batch * (1.0 - bus) * 50e6 / core - 1.0).abs() < 1e-9 && bus > 0.0);
    assert!((batch / number(&rows[3], "trial_seconds") - 512.0).abs() < 1e-6);
    assert!(rows[0]["bus_share"].is_empty());
    assert!(number(&rows[0], "load_seconds") > 0.0 && rows[3]["load_seconds"].is_empty());
    let energies = |csv: &str| distinct(&read_csv(csv), &["job", "trial", "energy"]);
    assert_eq!(
        energies(&lab.export("spec.toml")),
        energies(&clean_export(RACE))
    );
}

#[test]
fn a_cores_latency_is_in_its_whole_batches() {
    let analysis = |name| {
        format!(r#"{{ name = "{name}", kind = "steps-to-target", target = 0.5, cost = "{name}" }}"#)
    };
    let lab = Lab::with(&format!(
        "{RACE}analysis = [{}, {}]",
        analysis("seconds"),
        analysis("latency")
    ));
    lab.json("run spec.toml");
    let [throughput, latency] = ["seconds", "latency"].map(|name| {
        let table = lab.path(&format!("results/reports/spec/tables/{name}.csv"));
        let rows = read_csv(&fs::read_to_string(table).unwrap());
        number(
            rows.iter().find(|row| row["solver"] == "emvl-hw").unwrap(),
            "value",
        )
    });
    // Every trial reaches this target.
    assert!(
        (latency / throughput - 512.0).abs() < 1e-6,
        "{latency} {throughput}"
    );
}

#[cfg(unix)]
#[test]
fn a_runner_that_gives_other_trials_is_not_believed() {
    let lab = Lab::with(FIXED_ANSWER);
    lab.write("runners.toml", RUNNERS);
    lab.answer_with("[1, 1]");
    lab.json("run spec.toml");
    lab.answer_with("[1, -1]");
    assert!(
        lab.stderr("time spec.toml --runner one", 1)
            .contains("and the store has")
    );
    assert_eq!(lab.trials_in_files(), 2);
}

#[test]
fn solvers_without_a_core_run_beside_the_board() {
    let lab = lab();
    lab.json("run spec.toml --runner narrow");
    assert_eq!(
        distinct(&lab.rows("spec.toml"), &["kind", "runner"]),
        ["sa cpu", "emvl-hw narrow"]
    );
    assert_eq!(lab.result("verify spec.toml --runner slow")["jobs"], 4);
}

#[test]
fn an_absent_board_loses_nothing() {
    let lab = lab();
    assert!(
        lab.stderr("run spec.toml --runner gone", 1)
            .contains("cannot open no-such-port")
    );
    let status = lab.result("status spec.toml");
    assert_eq!(
        [&status["done"], &status["failed"], &status["missing"]],
        [4, 0, 4]
    );
    lab.stderr("check --runner gone", 1);
}

#[test]
fn mistakes_in_a_boards_entry_are_named() {
    let lab = lab();
    for (entry, expected) in [
        ("", "no device is named"),
        ("device = 'sim'\nlanes = 12", "a power of two"),
        ("device = 'sim'\ntrials = 7", "an even number"),
        ("device = 'sim'\nclock-mhz = 2e8", "give megahertz"),
        ("device = 'sim'\nbaud = 9600", "only for a serial port"),
        ("device = 'port'\nlanes = 8", "that it was built with"),
    ] {
        lab.write("runners.toml", format!("[board]\nkind = 'fpga'\n{entry}"));
        let error = lab.stderr("run spec.toml --runner board", 2);
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
#[ignore = "needs Verilator"]
fn the_simulated_core_takes_the_time_that_its_model_does() {
    let lab = lab();
    lab.json("run spec.toml");
    assert_eq!(
        lab.result("time spec.toml --runner sim --trials 99")["trials_run"],
        4 * 12
    );
    lab.json("time spec.toml --runner small");
    let rows = times(&lab);
    assert_eq!(
        distinct(&rows[1..], &["runner", "time_source", "batch_trials"]),
        ["cpu model 512", "sim rtl-sim 4", "small model 4"]
    );
    assert!(
        (number(&rows[2], "trial_seconds") / number(&rows[3], "trial_seconds") - 1.0).abs() < 1e-9
    );
    assert!(number(&rows[2], "load_seconds") > 0.0);
    assert_eq!(lab.json("check --runner sim")["ok"], true);
}
