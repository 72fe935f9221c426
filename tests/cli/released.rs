//! A store that release 0.1 wrote, with the export and the tables that it made of it.
//!
//! Never make these fixtures again with a later release.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use arrow::array::RecordBatch;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use serde_json::Value;

use crate::lab::{Lab, read_csv};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures/release-0.1")
        .join(name)
}

fn files_in(folder: &str) -> impl Iterator<Item = (String, PathBuf)> {
    let entries = fs::read_dir(fixture(folder)).unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.file_name().into_string().unwrap(), entry.path()))
}

fn lab() -> Lab {
    let lab = Lab::with("");
    for (from, to) in [("specs", "specs"), ("store/jobs", "results/store/jobs")] {
        for (name, path) in files_in(from) {
            lab.write(&format!("{to}/{name}"), fs::read(path).unwrap());
        }
    }
    lab
}

fn trials_run(lab: &Lab, arguments: &str) -> Vec<u64> {
    let specs = lab.json(arguments)["specs"].take();
    specs
        .as_array()
        .unwrap()
        .iter()
        .map(|spec| spec["trials_run"].as_u64().unwrap())
        .collect()
}

fn read_parquet(path: &Path) -> Vec<RecordBatch> {
    let reader = ParquetRecordBatchReaderBuilder::try_new(File::open(path).unwrap()).unwrap();
    reader.build().unwrap().map(Result::unwrap).collect()
}

#[test]
fn its_specs_are_complete_and_give_the_same_export_tables_and_verdicts() {
    let lab = lab();
    assert_eq!(trials_run(&lab, "run specs"), [0, 0, 0]);
    lab.json("verify specs");
    lab.json("export specs --to trials.parquet");
    assert!(
        read_parquet(&lab.path("trials.parquet"))
            == read_parquet(&fixture("expected/trials.parquet"))
    );

    for spec in ["tune", "race", "revised"] {
        for (name, path) in files_in(&format!("expected/{spec}")) {
            let read = |path| read_csv(&fs::read_to_string(path).unwrap());
            let (then, now) = (
                read(path),
                read(lab.path(&format!("results/reports/{spec}/tables/{name}"))),
            );
            assert_eq!(then.len(), now.len(), "{spec}/{name}");
            for (then, now) in then.iter().zip(&now) {
                for (column, value) in then {
                    let (new, place) = (&now[column], format!("{spec}/{name}, {column}"));
                    // Claims are now judged on held-out trials, and bounds pool their instances.
                    if name == "claims.csv"
                        && ["where", "value", "low", "high", "relation"].contains(&column.as_str())
                    {
                        continue;
                    }
                    // Held-out settings are now chosen by their log cost, and verdicts allow for their luck.
                    let is_held_out = column.starts_with("held_out")
                        || then
                            .get("scoring")
                            .is_some_and(|scoring| scoring != "all trials");
                    let is_withheld = name == "claims.csv" && now["verdict"] == "inconclusive";
                    if is_held_out || is_withheld {
                        continue;
                    }
                    let flag = match column.trim_end_matches("_low") {
                        "value" | "low" => "is_bound".to_owned(),
                        estimate => format!("{estimate}_is_bound"),
                    };
                    let [before, after] = [value, new].map(|each| each.parse::<f64>().ok());
                    // A bound is now the lower end of its interval, and that of a mean of work is wider.
                    let is_work = then.get("unit").is_some_and(|unit| !unit.is_empty())
                        && !column.starts_with("median");
                    if then.get(&flag).is_some_and(|is_bound| is_bound == "true") {
                        assert_eq!(new, &now[&flag.replace("is_bound", "low")], "{place}");
                    } else if is_work && column.ends_with("low") {
                        assert!(after <= before, "{place}");
                    } else if column == "notes" {
                        assert!(new.contains(value), "{place}");
                    } else if is_work && column.ends_with("high") {
                        assert!(after >= before, "{place}");
                    } else {
                        assert_eq!(value, new, "{place}");
                    }
                }
            }
        }
    }
    let verdicts = |path: PathBuf| {
        let claims: Vec<Value> = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
        Vec::from_iter(
            claims
                .iter()
                .map(|claim| format!("{} {}", claim["id"], claim["verdict"])),
        )
    };
    assert_eq!(
        verdicts(lab.path("results/reports/claims.json")),
        verdicts(fixture("expected/claims.json"))
    );
}

#[test]
fn trials_of_an_earlier_revision_are_named_and_can_be_run_afresh() {
    let lab = lab();
    let says_so = |spec: &str| {
        let report = lab.result(&format!("report specs/{spec}.toml"));
        report["report"]["notices"].to_string().contains("--afresh")
    };
    assert_eq!(
        ["revised", "tune", "race"].map(says_so),
        [true, true, false]
    );

    let jobs = |lab: &Lab| crate::lab::distinct(&lab.rows("specs/revised.toml"), &["job"]);
    let old_jobs = jobs(&lab);
    assert_eq!(trials_run(&lab, "run specs/revised.toml --afresh"), [12]);
    assert!(!says_so("revised") && jobs(&lab).iter().all(|job| !old_jobs.contains(job)));

    let fresh = "specs/revised.toml --out fresh";
    lab.json(&format!("run {fresh}"));
    assert_eq!(jobs(&lab), crate::lab::distinct(&lab.rows(fresh), &["job"]));
}

#[test]
fn more_trials_never_mix_two_revisions_in_a_job() {
    let lab = lab();
    assert_eq!(
        trials_run(&lab, "run specs/revised.toml --set trials=7"),
        [14]
    );
    lab.json("verify specs/revised.toml --set trials=7");
    assert_eq!(trials_run(&lab, "run specs/revised.toml"), [0]);
}
