//! Kills, interrupts, damage, a full disk, a failing job and a second run on the same store.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::lab::{Lab, SMALL, TRIANGLE, clean_export, expect, json_of};

/// Long enough to be caught in the act.
const LONG: &str = r#"
trials = 3000
problem = [{ family = "sk-bimodal", n = 100, instances = 4 }]
solver = [{ kind = "sa", sweeps = [100, 200] }]
"#;

fn start(lab: &Lab, arguments: &str) -> Child {
    lab.command(arguments)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap()
}

fn wait_until(mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(
            started.elapsed() < Duration::from_secs(120),
            "waited in vain"
        );
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn has_claim(lab: &Lab) -> bool {
    fs::read_dir(lab.path("results/store/running")).is_ok_and(|mut claims| claims.next().is_some())
}

#[test]
fn kills_at_random_moments_lose_and_double_nothing() {
    let lab = Lab::with(LONG);
    let (mut kills, mut stored) = (0, 0);
    for round in 0u8..8 {
        let mut run = start(&lab, "run spec.toml --threads 2");
        let [low, high, ..] = *blake3::hash(&[round]).as_bytes();
        std::thread::sleep(Duration::from_millis(
            u64::from(u16::from_le_bytes([low, high])) % 600,
        ));
        run.kill().unwrap();
        kills += u32::from(run.wait().unwrap().signal().is_some());
        let status = lab.result("status spec.toml");
        assert_eq!(status["running"], 0);
        assert!(status["trials_stored"].as_u64().unwrap() >= stored);
        stored = status["trials_stored"].as_u64().unwrap();
    }
    assert!(kills > 0);
    assert_eq!(lab.result("run spec.toml")["trials_run"], 24_000 - stored);
    assert!(lab.export("spec.toml") == clean_export(LONG));
    assert_eq!(lab.trials_in_files(), 24_000);
}

#[test]
fn an_interrupt_keeps_what_is_done_and_does_not_wait_for_a_long_trial() {
    let lab = Lab::with(
        r#"
        problem = [{ family = "sk-bimodal", n = 200, instances = 1 }]
        solver = [
            { kind = "sa", sweeps = 10, trials = 50 },
            { kind = "sa", sweeps = 1e9, trials = 1, schedule = { shape = "constant", from = 100 } },
        ]
        "#,
    );
    let mut run = start(&lab, "run spec.toml --threads 1");
    wait_until(|| lab.result("status spec.toml")["done"] == 1);
    assert_eq!(lab.result("status spec.toml")["running"], 1);
    expect(
        Command::new("sh").args(["-c", "kill -INT $0", &run.id().to_string()]),
        0,
    );
    wait_until(|| run.try_wait().unwrap().is_some());
    assert_eq!(run.wait().unwrap().code(), Some(130));
    let status = lab.result("status spec.toml");
    assert_eq!(
        [
            &status["trials_stored"],
            &status["running"],
            &status["missing"]
        ],
        [50, 0, 1]
    );
}

#[test]
fn two_runs_may_share_a_store() {
    let lab = Lab::with(LONG);
    let runs = [1, 2].map(|threads| start(&lab, &format!("run spec.toml --threads {threads}")));
    assert_eq!(runs.map(|mut run| run.wait().unwrap().code()), [Some(0); 2]);
    assert!(lab.export("spec.toml") == clean_export(LONG));
    assert_eq!(lab.result("run spec.toml")["trials_run"], 0);
    assert_eq!(lab.trials_in_files(), 24_000);
}

#[test]
fn a_damaged_file_is_named_set_aside_and_run_again() {
    let lab = Lab::with(SMALL);
    lab.json("run spec.toml");
    let expected = lab.export("spec.toml");
    let damages: [fn(&mut Vec<u8>); 3] = [
        |bytes| bytes[2000] ^= 1,
        |bytes| bytes.truncate(1000),
        Vec::clear,
    ];
    for damage in damages {
        let path = lab.store_files().remove(0);
        let mut bytes = fs::read(&path).unwrap();
        damage(&mut bytes);
        fs::write(&path, &bytes).unwrap();
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert!(
            lab.stderr("run spec.toml", 0)
                .contains(&format!("{name}.parquet is damaged"))
        );
        assert_eq!(
            fs::read(lab.path(&format!("results/store/damaged/{name}.damaged"))).unwrap(),
            bytes
        );
        assert!(lab.export("spec.toml") == expected);
    }
}

#[test]
fn a_full_disk_is_explained_and_the_store_resumes() {
    let lab = Lab::with(SMALL);
    lab.json("run spec.toml --set trials=5");
    let mut limited = Command::new("sh");
    limited.args([
        "-c",
        "ulimit -f 4 && exec \"$0\" run spec.toml",
        env!("CARGO_BIN_EXE_spinsweep"),
    ]);
    let stderr = String::from_utf8(expect(limited.current_dir(lab.path("")), 1).stderr).unwrap();
    assert!(
        stderr.contains("cannot write to results/store/jobs") && stderr.contains("disk is full"),
        "{stderr}"
    );
    assert_eq!(
        fs::read_dir(lab.path("results/store/scratch"))
            .unwrap()
            .count(),
        0
    );
    assert_eq!(lab.result("run spec.toml")["trials_run"], 24 * 35);
    assert!(lab.export("spec.toml") == clean_export(SMALL));
}

#[test]
fn a_failed_job_fails_alone_and_is_retried_alone() {
    let lab = Lab::with(
        r#"
        trials = 1
        problem = [{ file = "pipe", format = "ising" }, { family = "sk-bimodal", n = 20, instances = 3 }]
        solver = [{ kind = "sa" }]
        "#,
    );
    // Through a pipe, the file is one instance when it is planned and another when it is run.
    expect(Command::new("mkfifo").arg(lab.path("pipe")), 0);
    let mut run = start(&lab, "run spec.toml");
    lab.write("pipe", TRIANGLE);
    wait_until(|| has_claim(&lab));
    lab.write("pipe", "1 2 1\n");
    assert_eq!(run.wait().unwrap().code(), Some(1));

    fs::remove_file(lab.path("pipe")).unwrap();
    lab.write("pipe", TRIANGLE);
    let status = &json_of(&expect(&mut lab.command("status spec.toml --json"), 1))["specs"][0];
    assert_eq!(
        [&status["done"], &status["failed"], &status["missing"]],
        [3, 1, 0]
    );
    assert_eq!(
        status["failures"][0]["message"],
        "pipe has changed since the run began"
    );
    assert_eq!(lab.result("run spec.toml")["trials_run"], 1);
    assert_eq!(lab.result("status spec.toml")["done"], 4);
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    let lab = Lab::with(SMALL);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    expect(
        lab.command("run spec.toml")
            .stdout(writer.try_clone().unwrap())
            .stderr(writer),
        0,
    );
}
