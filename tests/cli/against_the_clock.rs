//! `solve --for`. How well it uses its time is for the benchmarks to say.

use std::process::Command;

use serde_json::{Value, json};

use crate::lab::{Lab, expect, json_of};

/// A ring with an odd number of vertices, whose largest cut misses one edge.
fn ring(lab: &Lab, name: &str, size: usize) {
    let edges = (1..=size).map(|i| format!("{i} {} 1\n", i % size + 1));
    lab.write(name, format!("{size} {size}\n{}", String::from_iter(edges)));
}

fn assert_repeats(lab: &Lab, solved: &Value) {
    let command = format!("{} --json", solved["race"]["repeat"].as_str().unwrap());
    let mut shell = Command::new("sh");
    let again = json_of(&expect(
        shell.args(["-c", &command]).current_dir(lab.path("")),
        0,
    ));
    assert_eq!(again["objectives"], json!([solved["objective"]]));
    for key in ["solution", "settings", "solver", "trial"] {
        assert_eq!(again[key], solved[key], "{command}");
    }
}

#[test]
#[cfg(unix)]
fn a_race_stops_at_its_target_and_its_command_repeats_the_winning_trial() {
    let lab = Lab::with("");
    ring(&lab, "it's$HOME;.txt", 201);
    let race = "solve it's$HOME;.txt --format maxcut --scale 2 --seed 5 --for 1h --target 400";
    for named in [
        "",
        "--solver sb --set form=generalised",
        "--solver tabu --sweeps 3000",
        "--solver pa --set clusters=true",
    ] {
        let solved = lab.json(format!("{race} {named}").trim());
        assert_eq!(
            (&solved["objective"], &solved["race"]["ending"]),
            (&json!(400.0), &json!("target"))
        );
        assert!(!named.contains("3000") || solved["settings"]["sweeps"] == 3000);
        assert_repeats(&lab, &solved);
    }
}

#[test]
#[cfg(unix)]
fn a_race_ends_with_its_time_or_a_proof_and_keeps_to_the_constraints() {
    let lab = Lab::with("");
    ring(&lab, "small.txt", 11);
    let proven = lab.json("solve small.txt --format maxcut --for 1h");
    assert_eq!(
        (&proven["objective"], &proven["race"]["ending"]),
        (&json!(10.0), &json!("proof"))
    );

    let names = Vec::from_iter((1..=30).map(|i| format!("x{i}")));
    let gains = Vec::from_iter(
        (1..)
            .zip(&names)
            .map(|(gain, name)| format!("{gain} {name}")),
    );
    let (gains, count, names) = (gains.join(" + "), names.join(" + "), names.join(" "));
    lab.write(
        "pick.lp",
        format!("Maximize\n {gains}\nSubject To\n c: {count} <= 2\nBinary\n {names}\nEnd\n"),
    );
    let solved = lab.json("solve pick.lp --for 300ms --target 60");
    assert_eq!(solved["race"]["ending"], "time");
    assert!(solved["objective"].as_f64().unwrap() <= 59.0);
    assert!(
        solved["race"]["solvers"]
            .as_array()
            .unwrap()
            .iter()
            .all(|kind| kind == "sa" || kind == "pt")
    );
    assert_repeats(&lab, &solved);
}

#[test]
#[cfg(unix)]
fn an_interrupt_gives_the_best_answer_so_far() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let lab = Lab::with("");
    ring(&lab, "ring.txt", 41);
    let mut command = lab.command("solve ring.txt --format maxcut --for 1h --json");
    let mut race = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut news = BufReader::new(race.stderr.take().unwrap()).lines();
    assert!(news.any(|line| line.unwrap().contains("best 40, by ")));
    expect(
        Command::new("sh").args(["-c", "kill -INT $0", &race.id().to_string()]),
        0,
    );
    let output = race.wait_with_output().unwrap();
    let solved = json_of(&output);
    assert_eq!(
        (output.status.code(), &solved["objective"]),
        (Some(130), &json!(40.0))
    );
    assert_eq!(solved["race"]["ending"], "interrupt");
}

#[test]
fn options_that_a_race_cannot_follow_are_refused() {
    let lab = Lab::with("");
    ring(&lab, "ring.txt", 5);
    for (options, words) in [
        ("--for 10", "with its unit"),
        ("--for 1s --trials 5", "cannot be used with"),
        ("--for 1s --sweeps 50", "name one with --solver"),
        ("--for 1s --target nan", "expected a number"),
        ("--target 4", "--for"),
    ] {
        let message = lab.stderr(&format!("solve ring.txt --format maxcut {options}"), 2);
        assert!(message.contains(words), "{options}: {message}");
    }
}
