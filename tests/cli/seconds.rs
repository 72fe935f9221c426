//! Times from a busy machine or from unlike ones, and measuring them again.

use std::fs;

use crate::lab::{Lab, expect, json_of, read_csv};

/// Each trial has a second of processor time, and takes as many by the clock as `$SLOWDOWN` says.
const SOLVER: &str = r#"read -r problem; echo '{"protocol": 1}'
    while read -r line; do
        echo "$1" >> turns.log
        echo "${line%?}"', "state": [1, 1], "cpu_seconds": 1, "seconds": '"$SLOWDOWN}"
    done"#;

fn lab() -> Lab {
    let lab = Lab::with(
        "trials = 20
        problem = [{ family = 'sk-bimodal', n = 2, instances = 1 }]
        solver = [
            { label = 'A', kind = 'command', command = ['sh', 'solver.sh', 'A'], version = '1' },
            { label = 'B', kind = 'command', command = ['sh', 'solver.sh', 'B'], version = '1' },
        ]",
    );
    lab.write("solver.sh", SOLVER);
    lab
}

/// The trials that the command ran.
fn under_load(lab: &Lab, arguments: &str, slowdown: &str) -> u64 {
    let mut command = lab.command(&format!("{arguments} --threads 1 --json"));
    let output = json_of(&expect(command.env("SLOWDOWN", slowdown), 0));
    output["specs"][0]["trials_run"].as_u64().unwrap()
}

fn report(lab: &Lab, file: &str) -> String {
    fs::read_to_string(lab.path("results/reports/spec").join(file)).unwrap()
}

fn seconds(lab: &Lab) -> Vec<String> {
    let cells = read_csv(&report(lab, "tables/cells.csv"));
    cells.iter().map(|cell| cell["seconds"].clone()).collect()
}

#[test]
fn times_from_a_busy_machine_draw_a_notice_until_they_are_measured_again() {
    let lab = lab();
    under_load(&lab, "run spec.toml", "4");
    assert!(report(&lab, "index.html").contains("up to 4.0 times as long as the processor"));
    let answer = &lab.result("report spec.toml")["report"]["answer"];
    assert!(answer.as_str().unwrap().contains("busy machine"));
    let trials = lab.export("spec.toml");

    fs::remove_file(lab.path("turns.log")).unwrap();
    assert_eq!(under_load(&lab, "time spec.toml", "2"), 20);
    let turns = fs::read_to_string(lab.path("turns.log")).unwrap();
    assert_eq!(turns.replace('\n', ""), "AABB".repeat(5));
    assert!(report(&lab, "index.html").contains("up to 2.0 times"));

    assert_eq!(under_load(&lab, "time spec.toml", "1"), 20);
    assert_eq!(under_load(&lab, "time spec.toml", "9"), 0);
    assert_eq!(under_load(&lab, "run spec.toml", "9"), 0);
    assert_eq!(seconds(&lab), ["1.0", "1.0"]);
    assert!(!report(&lab, "index.html").contains("as long as the processor"));
    assert_eq!(lab.export("spec.toml"), trials);
}

#[test]
fn times_from_unlike_processors_draw_a_notice_until_one_has_timed_all() {
    if spinsweep_ising::Isa::available().len() < 2 {
        return eprintln!("this processor has only one instruction set to compare");
    }
    let lab = lab();
    let mut first = lab.command("run spec.toml --set trials=10");
    expect(
        first
            .env("SLOWDOWN", "1.1")
            .env("SPINSWEEP_ISA", "portable"),
        0,
    );
    assert!(!report(&lab, "index.html").contains("unlike processors"));
    under_load(&lab, "run spec.toml", "1");
    assert!(report(&lab, "index.html").contains("unlike processors"));
    under_load(&lab, "time spec.toml", "3");
    assert!(!report(&lab, "index.html").contains("unlike processors"));
    under_load(&lab, "time spec.toml", "1");
    assert!(!report(&lab, "index.html").contains("unlike processors"));
    assert_eq!(seconds(&lab), ["1.0", "1.0"]);
}

#[test]
fn our_kernels_store_their_processor_time() {
    use arrow::array::{Array, AsArray};
    use arrow::datatypes::Float64Type;
    use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

    let lab = Lab::with(crate::lab::SMALL);
    lab.json("run spec.toml");
    let file = fs::File::open(&lab.store_files()[0]).unwrap();
    let reader = ParquetRecordBatchReaderBuilder::try_new(file).unwrap();
    let rows = reader.build().unwrap().next().unwrap().unwrap();
    let times = rows["cpu_seconds"].as_primitive::<Float64Type>();
    assert!(times.iter().all(|time| time > Some(0.0)) && rows["processor"].null_count() == 0);
}
