//! What each command prints and writes.

use std::fs;
use std::process::Command;

use serde_json::json;

use crate::lab::{Lab, SMALL, TRIANGLE, energy, expect, json_of};

#[test]
fn plan_status_and_report_run_nothing() {
    let lab = Lab::with(SMALL);
    assert_eq!(lab.result("plan spec.toml")["trials_to_run"], 960);
    assert_eq!(lab.result("status spec.toml")["missing"], 24);
    assert!(lab.stderr("report spec.toml", 1).contains("spinsweep run"));
    assert!(
        lab.stderr("export spec.toml --to none.csv", 1)
            .contains("spinsweep run")
    );
    assert!(!lab.path("results").exists() && !lab.path("none.csv").exists());

    lab.json("run spec.toml --set n=24");
    let plan = lab.result("plan spec.toml");
    assert_eq!(
        [
            &plan["jobs"],
            &plan["trials_stored"],
            &plan["trials_to_run"]
        ],
        [24, 480, 480]
    );
    assert!(plan["seconds"].as_f64().unwrap() > 0.0);
    assert!(
        lab.result("report spec.toml")["report"]["notices"]
            .to_string()
            .contains("12 of 24 jobs")
    );
    assert_eq!(lab.result("status spec.toml")["done"], 12);
}

#[test]
fn solve_answers_in_the_files_own_terms() {
    let lab = Lab::with("");
    lab.write("triangle", TRIANGLE);
    for solver in ["sa", "emvl --set schedule.from=0.9"] {
        let solved = lab.json(&format!(
            "solve triangle --format ising --trials 3e1 --sweeps 50 --solver {solver}"
        ));
        assert_eq!(solved["objective"], -4.75);
        assert_eq!(solved["solution"], json!({ "1": 1, "2": 1, "3": -1 }));
        assert_eq!(solved["objectives"].as_array().unwrap().len(), 30);
    }
    assert_eq!(
        lab.json("solve triangle --format ising --maximize")["objective"],
        5.75
    );
}

#[test]
fn solve_and_run_make_the_same_trials() {
    let lab = Lab::with(
        "seed = 5\ntrials = 50\nproblem = [{ file = 'triangle', format = 'ising' }]\nsolver = [{ kind = 'emvl', sweeps = 1 }]",
    );
    lab.write("triangle", TRIANGLE);
    lab.json("run spec.toml");
    let solved =
        lab.json("solve triangle --format ising --solver emvl --sweeps 1 --trials 50 --seed 5");
    assert_eq!(
        solved["objectives"],
        json!(lab.rows("spec.toml").iter().map(energy).collect::<Vec<_>>())
    );
}

#[test]
fn a_label_stays_text_in_an_export() {
    let lab = Lab::with(&SMALL.replace("\"SA\"", "'=SUM(1,\"2\")'"));
    lab.json("run spec.toml --set trials=1");
    assert!(
        lab.rows("spec.toml --set trials=1")
            .iter()
            .any(|row| row["solver"] == "'=SUM(1,\"2\")")
    );
}

#[test]
fn verify_finds_a_wrong_energy() {
    use arrow::array::{Array, AsArray, Float64Array, ListArray, RecordBatch};
    use parquet::arrow::{ArrowWriter, arrow_reader::ParquetRecordBatchReaderBuilder};

    let lab = Lab::with(SMALL);
    lab.json("run spec.toml");
    assert_eq!(lab.result("verify spec.toml")["trials"], 24 * 8);

    // A sound file with wrong numbers, as a faulty machine would write.
    let path = lab.store_files().remove(0);
    let reader = ParquetRecordBatchReaderBuilder::try_new(fs::File::open(&path).unwrap()).unwrap();
    let batch = reader.build().unwrap().next().unwrap().unwrap();
    let (field, offsets, values, _) = batch["energies"].as_list::<i32>().clone().into_parts();
    let mut values = Float64Array::from(values.to_data()).values().to_vec();
    values[3] += 2.0;
    let mut columns = batch.columns().to_vec();
    let energies = ListArray::new(
        field,
        offsets,
        std::sync::Arc::new(Float64Array::from(values)),
        None,
    );
    columns[batch.schema().index_of("energies").unwrap()] = std::sync::Arc::new(energies);
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), None).unwrap();
    writer.append_key_value_metadata(parquet::file::metadata::KeyValue::new(
        "spinsweep.format".into(),
        "1".to_owned(),
    ));
    writer
        .write(&RecordBatch::try_new(batch.schema(), columns).unwrap())
        .unwrap();
    let bytes = writer.into_inner().unwrap();
    fs::remove_file(path).unwrap();
    lab.write(
        &format!(
            "results/store/jobs/{}.parquet",
            &blake3::hash(&bytes).to_hex()[..32]
        ),
        bytes,
    );

    let verified = json_of(&expect(
        &mut lab.command("verify spec.toml --trials 40 --json"),
        1,
    ));
    let differences = verified["specs"][0]["differences"].as_array().unwrap();
    assert_eq!(differences.len(), 1);
    assert_eq!(
        differences[0]["stored"].as_f64().unwrap(),
        differences[0]["repeated"].as_f64().unwrap() + 2.0
    );
}

#[test]
#[ignore = "needs SPINSWEEP_PYTHON, with pyarrow and duckdb"]
fn other_tools_read_the_store_and_the_export() {
    const SCRIPT: &str = r#"
import duckdb, pyarrow.parquet
stored = duckdb.sql("""
    SELECT job, family, n, kind, sweeps, (settings::JSON ->> '$.schedule.from')::DOUBLE,
           first_trial + generate_subscripts(energies, 1) - 1 AS trial, unnest(energies)
    FROM 'results/store/jobs/*.parquet' ORDER BY ALL""").fetchall()
exported = duckdb.sql("""
    SELECT job, family, n, kind, sweeps, "schedule.from", trial, energy
    FROM 'trials.parquet' ORDER BY ALL""").fetchall()
rows = pyarrow.parquet.read_table("results/store/jobs")
print(stored == exported, len(stored), sum(map(len, rows["energies"].to_pylist())))
"#;
    let lab = Lab::with(SMALL);
    lab.json("run spec.toml");
    lab.json("export spec.toml --to trials.parquet");
    let mut python =
        Command::new(std::env::var_os("SPINSWEEP_PYTHON").expect("SPINSWEEP_PYTHON is set"));
    assert_eq!(
        expect(python.args(["-c", SCRIPT]).current_dir(lab.path("")), 0).stdout,
        b"True 960 960\n"
    );
}
