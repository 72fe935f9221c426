//! Programs that keep to the protocol, and programs that do not.

use std::time::Duration;

use serde_json::{Value, json};
use spinsweep_ising::Isa;
use spinsweep_runners::standard_kinds;

use crate::{energies, glass, seeds};

const READY: &str = r#"read -r problem; echo '{"protocol": 1}';"#;

fn script(text: &str) -> Value {
    json!({ "command": ["sh", "-c", text], "version": "1" })
}

/// Answers each seed with these further keys.
fn answering(keys: &str) -> String {
    format!(r#"{READY} while read -r line; do echo "${{line%?}}"', {keys}}}'; done"#)
}

#[test]
fn one_process_serves_every_batch_and_may_report_its_time() {
    let folder = tempfile::tempdir().unwrap();
    let mut settings = script(&format!(
        "echo start >> log; {}",
        answering(r#""state": [1, -1], "seconds": 2.5"#)
    ));
    settings["folder"] = json!(folder.path());
    // A solver reaches a runner as JSON.
    let sent = standard_kinds()
        .parse("command", &settings)
        .unwrap()
        .all_settings();
    let (solver, instance) = (standard_kinds().parse("command", &sent).unwrap(), glass(2));
    let sampler = solver.prepare(&instance, Isa::from_env().unwrap()).unwrap();
    for batch in seeds(&instance, &solver, 6).chunks(2) {
        let spinsweep_ising::Samples { states, time, .. } = sampler.run_in_full(batch).unwrap();
        assert_eq!(
            (states[1].spins(), time),
            (&[1, -1][..], Some(Duration::from_secs(5)))
        );
    }
    assert_eq!(
        std::fs::read_to_string(folder.path().join("log")).unwrap(),
        "start\n"
    );
}

#[test]
fn the_version_is_in_the_identity_and_the_place_and_limit_are_not() {
    let with = |key: &str, value: Value| {
        let mut settings = script("true");
        settings[key] = value;
        standard_kinds().parse("command", &settings)
    };
    let plain = with("version", json!("1"));
    assert_eq!(plain, with("time-limit", json!(5)));
    assert_eq!(plain, with("folder", json!("/elsewhere")));
    assert_ne!(plain, with("version", json!("2")));
    assert_ne!(plain, with("parameters", json!({ "a": 1 })));
    assert_eq!(with("version", Value::Null).unwrap_err().key, "version");
}

#[test]
fn each_misbehaviour_is_named_and_stderr_is_kept() {
    for (text, cause) in [
        ("exit 3".to_owned(), "exit status: 3"),
        (format!("{READY} sleep 60 & kill -9 $$"), "signal: 9"),
        (format!("{READY} yes | tr -d '\\n'"), "flooded"),
        (format!("{READY} yes"), "in place of"),
        (
            format!(r#"{READY} yes '{{"seed": 0, "state": [1, 1]}}'"#),
            "answered seed 0",
        ),
        (r#"echo '{"protocol": 2}'"#.to_owned(), "protocol 2"),
        (
            r#"echo '{"protocol": 1, "version": "7"}'"#.to_owned(),
            "is version \"7\"",
        ),
        (answering(r#""state": [1]"#), "1 spins, not 2"),
        (answering(r#""state": [1, 0]"#), "0 for spin 1"),
        (answering(r#""state": [1, 1], "seconds": -1"#), "not a time"),
    ] {
        let error = energies(
            &glass(2),
            "command",
            script(&format!("echo clue >&2; {text}")),
            2,
        )
        .unwrap_err();
        assert!(
            error.message.contains(cause) && error.stderr.starts_with("clue"),
            "{text}: {error:?}"
        );
    }
    let absent = json!({ "command": ["./absent"], "version": "1" });
    assert!(
        energies(&glass(2), "command", absent, 1)
            .unwrap_err()
            .message
            .contains("cannot start")
    );
}

#[test]
fn a_program_that_reads_nothing_and_floods_stderr_meets_the_time_limit() {
    let mut settings = script("yes >&2");
    settings["time-limit"] = json!(0.3);
    // The problem is far more than a pipe holds.
    let error = energies(&glass(400), "command", settings, 1).unwrap_err();
    assert!(error.message.contains("time limit") && error.stderr.len() <= 16 << 10);
}

#[test]
fn a_batch_is_the_same_call_whichever_of_its_trials_are_wanted() {
    let folder = tempfile::tempdir().unwrap();
    let answer = r#""states": [[1, 1], [1, -1], [-1, 1]], "seconds": 6"#;
    let mut settings =
        script(&answering(answer).replace("do echo", r#"do echo "$line" >> log; echo"#));
    (settings["folder"], settings["batch"]) = (json!(folder.path()), json!(3));
    let (solver, instance) = (
        standard_kinds().parse("command", &settings).unwrap(),
        glass(2),
    );
    let seeds = seeds(&instance, &solver, 6);
    let sampler = solver.prepare(&instance, Isa::best()).unwrap();
    let middle = sampler.run_in_full(&seeds[2..4]).unwrap();
    assert_eq!(
        Vec::from_iter(middle.states.iter().map(|state| state.spins())),
        [[-1, 1], [1, 1]]
    );
    assert_eq!(middle.time, Some(Duration::from_secs(4)));
    sampler.run(&seeds[4..]).unwrap();
    sampler.run(&seeds[..1]).unwrap();
    let log = std::fs::read_to_string(folder.path().join("log")).unwrap();
    let [first, second, again] = Vec::from_iter(log.lines())[..] else {
        panic!("{log}")
    };
    assert!(first == again && first != second && first.ends_with(r#""trials": 3}"#));

    settings["batch"] = json!(4);
    let error = energies(&instance, "command", settings, 1).unwrap_err();
    assert!(
        error.message.contains("3 `states` when asked for 4"),
        "{error}"
    );
}
