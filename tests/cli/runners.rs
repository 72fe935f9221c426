//! Mistakes in a runner's entry, which are found before anything is contacted.

use crate::lab::{Lab, SMALL};

#[test]
fn a_file_that_came_with_a_spec_cannot_make_the_default_runner_start_a_program() {
    let lab = Lab::with("");
    lab.write("theirs/spec.toml", SMALL);
    lab.write("theirs/config", "ProxyCommand touch started");
    for (file, config) in [
        ("theirs/runners.toml", "config"),
        ("runners.toml", "theirs/config"),
    ] {
        let entry =
            format!("CPU = {{ kind = 'ssh', hosts = ['localhost'], ssh-config = '{config}' }}");
        lab.write(file, entry);
        for command in ["plan", "run", "check"] {
            let said = lab.stderr(&format!("{command} theirs/spec.toml"), 2);
            assert!(said.contains("choose it with --runner"), "{said}");
        }
        lab.write(file, "cpu = { kind = 'cpu', threads = 3 }");
        assert_eq!(lab.result("plan theirs/spec.toml")["threads"], 3);
    }
    assert!(!lab.path("started").exists());
}

#[cfg(unix)]
#[test]
fn threads_hold_for_the_solvers_that_an_fpga_runner_leaves_to_this_machine() {
    // Each copy of the program answers only once five are running.
    let script = r#"read -r problem; echo >>started
        until [ $(wc -l <started) -ge 5 ]; do sleep 0.1; done
        echo '{"protocol": 1}'
        while read -r line; do echo "${line%?}"', "state": [1, 1]}'; done"#;
    let lab = Lab::with(crate::lab::FIXED_ANSWER);
    lab.write("solver.sh", script);
    lab.write("runners.toml", "core = { kind = 'fpga', device = 'model' }");
    let run = "run spec.toml --runner core --threads 5 --set trials=5 --set solver.time-limit=60";
    assert_eq!(lab.result(run)["trials_run"], 5);
}

#[test]
fn a_bad_entry_is_refused_with_its_key_and_a_fix() {
    let lab = Lab::with(SMALL);
    for (keys, cause, fix) in [
        ("kind = 'ssh'", "no host is named", "hosts = ["),
        ("kind = 'ssh', host = 'a'", "unknown key", "`hosts`"),
        (
            "kind = 'cpu', partition = 'a'",
            "has no use for this key",
            "change `kind`",
        ),
        (
            "kind = 'slurm', time = '2h'",
            "not a Slurm time",
            "write minutes",
        ),
        (
            "kind = 'slurm', time = 1, task-seconds = 90",
            "time limit",
            "raise `time`",
        ),
        ("kind = 'slurm', poll = 0", "out of range", "give seconds"),
        (
            "kind = 'slurm', options = ['-p short']",
            "not one long option",
            "--name=value",
        ),
        (
            "kind = 'slurm', options = ['--out=x']",
            "finding its results",
            "remove it",
        ),
        (
            "kind = 'slurm', options = ['--mem=1G']",
            "a key of its own",
            "`memory = ",
        ),
        (
            "kind = 'slurm', worker = 'absent'",
            "there is no file",
            "give its path",
        ),
    ] {
        lab.write("runners.toml", format!("far = {{ {keys} }}"));
        let said = lab.stderr("plan spec.toml --runner far", 2);
        assert!(said.contains(cause) && said.contains(fix), "{said}");
    }
    assert!(
        lab.stderr("run spec.toml --detach", 2)
            .contains("kind `slurm`")
    );
}
