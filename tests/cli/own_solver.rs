//! A user's own program as a solver, and what becomes of its processes.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::lab::{Lab, distinct, expect, json_of};

const PROBLEM: &str = "trials = 3\nproblem = [{ family = 'sk-bimodal', n = 2, instances = 1 }]\n";

#[test]
fn a_crash_fails_its_own_job_and_paths_follow_the_spec() {
    let lab = Lab::with("");
    let script = r#"read -r problem
        case "$problem" in *'"mode":"crash"'*) echo 'out of luck' >&2; exit 1;; *'"pair":[1,2]'*) ;; *) exit 2;; esac
        echo '{"protocol": 1}'
        while read -r line; do echo "${line%?}"', "state": [1, -1]}'; done"#;
    let spec = format!(
        "{PROBLEM}[[solver]]\nkind = 'command'\ncommand = ['sh', 'my solver; $x.sh']\nversion = '1'
        parameters = {{ mode = ['crash', 'fine'], pair = {{ list = [1, 2] }} }}"
    );
    for folder in ["here", "there"] {
        lab.write(&format!("{folder}/my solver; $x.sh"), script);
        lab.write(&format!("{folder}/spec.toml"), &spec);
    }
    assert!(lab.stderr("run here/spec.toml", 1).contains("out of luck"));
    let rows = lab.rows("there/spec.toml");
    assert_eq!(
        (rows.len(), distinct(&rows, &["parameters.mode"])),
        (3, vec!["fine".to_owned()])
    );
}

#[test]
fn verify_names_each_jobs_first_difference_whichever_ends_first() {
    // Once changed, it gives another state, and answers the very first trial after all the others.
    let script = r#"read -r problem; echo '{"protocol": 1}'
        while read -r line; do
            [ -e first ] || echo "$line" >first
            spin=1
            if [ -e changed ]; then
                spin=-1
                while [ "$line" = "$(cat first)" ] && [ $(wc -l <changed) -lt 5 ]; do sleep 0.1; done
                echo >>changed
            fi
            echo "${line%?}, \"state\": [1, $spin]}"
        done"#;
    let lab = Lab::with(&format!(
        "{PROBLEM}[[solver]]\nkind = 'command'\ncommand = ['sh', 'solver.sh']\nversion = '1'
        parameters.mode = ['a', 'b']"
    ));
    lab.write("solver.sh", script);
    lab.json("run spec.toml --threads 1");
    let differences = |threads| {
        let command = format!("verify spec.toml --json --threads {threads}");
        json_of(&expect(&mut lab.command(&command), 1))["specs"][0]["differences"].clone()
    };
    lab.write("changed", "");
    let racing = differences(2);
    assert_eq!([&racing[0]["trial"], &racing[1]["trial"]], [0, 0]);
    assert_eq!(racing, differences(1));
}

/// A grandchild holds a named pipe open, so the pipe's end shows that it has gone.
#[test]
fn no_process_outlives_a_time_limit_an_interrupt_or_a_kill() {
    for (limit, signal) in [(1, None), (600, Some("-INT")), (600, Some("-KILL"))] {
        let lab = Lab::with(&format!(
            "{PROBLEM}[[solver]]\nkind = 'command'\nversion = '1'\ntime-limit = {limit}
            command = ['sh', '-c', '(sleep 30; echo survived) > pipe & wait']"
        ));
        assert!(
            Command::new("mkfifo")
                .arg(lab.path("pipe"))
                .status()
                .unwrap()
                .success()
        );
        let mut run = lab
            .command("run spec.toml --threads 1")
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut pipe = std::fs::File::open(lab.path("pipe")).unwrap();
        if let Some(signal) = signal {
            Command::new("sh")
                .args(["-c", &format!("kill {signal} {}", run.id())])
                .status()
                .unwrap();
        }
        let mut heard = String::new();
        pipe.read_to_string(&mut heard).unwrap();
        assert_eq!((heard.as_str(), run.wait().unwrap().success()), ("", false));
    }
}

#[test]
#[ignore = "needs SPINSWEEP_PYTHON"]
fn the_dwave_samplers_example_runs() {
    let lab = Lab::with(include_str!(
        "../../experiments/examples/_dwave-samplers.toml"
    ));
    lab.json("run spec.toml --profile tiny");
    assert_eq!(
        distinct(&lab.rows("spec.toml --profile tiny"), &["solver"]).len(),
        3
    );
}

#[test]
#[ignore = "needs python3"]
fn the_own_solver_example_runs() {
    let lab = Lab::with(include_str!("../../experiments/examples/own-solver.toml"));
    let script = include_str!("../../experiments/examples/descent.py");
    std::fs::write(lab.path("descent.py"), script).unwrap();
    lab.json("run spec.toml --profile tiny");
    let solvers = distinct(&lab.rows("spec.toml --profile tiny"), &["solver"]);
    assert_eq!(solvers.len(), 3);
}
