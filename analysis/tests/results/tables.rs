//! The tables that scripts get, and that they do not depend on the number of threads.

use std::process::Command;

use serde_json::json;
use spinsweep_analysis::*;

use crate::synthetic::*;

#[test]
fn cells_have_a_typed_column_for_each_setting() {
    let solvers = vec![
        solver("A", 100, 0.25),
        configuration("B", "exact", json!({})),
    ];
    let results = Experiment::new(numbered(1), solvers, |_, _| trials(1, 2)).results(&[]);
    let column = |name| results.cells.column(name).unwrap();
    assert_eq!(column("instance"), Column::Text(vec![Some("0".into()); 2]));
    assert_eq!(
        column("kind"),
        Column::Text(vec![Some("emvl".into()), Some("exact".into())])
    );
    assert_eq!(
        column("schedule.from"),
        Column::Real(vec![Some(0.25), None])
    );
    assert_eq!(column("sweeps"), Column::Whole(vec![Some(100), Some(0)]));
    let row = &rows(&results.cells)[0];
    for (name, expected) in [
        ("reference", GROUND),
        ("accuracy", 0.95),
        ("gap", 0.05),
        ("seconds", 2e-6),
    ] {
        assert_near(&row[name], expected, 1e-12);
    }
}

#[test]
fn tables_are_found_by_their_stem_or_their_analysis() {
    let experiment = Experiment::single(instance("f", 10, "i"), &trials(1, 2));
    let results = experiment.results(&[
        json!({ "kind": "accuracy", "name": "My Accuracy" }),
        json!({ "kind": "steps-to-target", "name": "stt" }),
    ]);
    assert_eq!(
        results.table_names(),
        ["my-accuracy", "stt", "summary", "references", "cells"]
    );
    assert_eq!(results.table("My Accuracy").unwrap().name(), "my-accuracy");
    assert_eq!(results.table("summary").unwrap().len(), 2);
    assert_eq!(
        results.table("sst").unwrap_err().to_string(),
        "there is no table `sst`; did you mean `stt`?"
    );
    assert!(results.claims.is_empty() && results.claims.column("verdict").is_ok());
}

/// polars reads `POLARS_MAX_THREADS` once, so the test runs itself again for each value.
#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    const MARK: &str = "results: ";
    if std::env::var_os("SPINSWEEP_PRINT_RESULTS").is_some() {
        // Enough cells for polars to split its work, and many configurations that nearly tie.
        let instances = (0..150).map(|index| instance("f", 10 + index % 5, &index.to_string()));
        let solvers = (0..12).map(|index| {
            solver(
                ["A", "B"][index % 2],
                10 + index as u64 / 4,
                index as f64 / 16.0,
            )
        });
        let mut random = uniform(6);
        let experiment = Experiment::new(instances.collect(), solvers.collect(), |_, _| {
            (0..12).map(|_| GROUND + 20.0 * random()).collect()
        });
        let kinds =
            ["accuracy", "tuning", "timing"].map(|kind| json!({ "kind": kind, "name": kind }));
        println!("\n{MARK}{}", everything(&experiment.results(&kinds)));
        return;
    }
    let with_threads = |threads: &str| {
        let output = Command::new(std::env::current_exe().unwrap())
            .args(["do_not_depend_on_the_number_of_threads", "--nocapture"])
            .envs([
                ("SPINSWEEP_PRINT_RESULTS", "1"),
                ("POLARS_MAX_THREADS", threads),
            ])
            .output()
            .unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        let line = printed.lines().find(|line| line.starts_with(MARK));
        line.expect("the results are printed").to_owned()
    };
    assert!(with_threads("1") == with_threads("7"));
}
