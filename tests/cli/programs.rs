//! Solvers and attachments are told apart by their files, and attachments are kept within limits.

use std::fs;
use std::path::Path;

use crate::lab::{Lab, SMALL, distinct};

fn spec(keys: &str) -> String {
    format!(
        "trials = 2\nproblem = [{{ family = 'sk-bimodal', n = 2, instances = 1 }}]
        [[solver]]\nkind = 'command'\nversion = '1'\n{keys}"
    )
}

fn answering(state: &str) -> String {
    let script = r#"read -r problem; echo '{"protocol": 1}'
        while read -r line; do echo "${line%?}"', "state": STATE}'; done"#;
    script.replace("STATE", state)
}

fn trials_run(lab: &Lab, arguments: &str) -> u64 {
    let result = lab.result(&format!("run {arguments}"));
    result["trials_run"].as_u64().unwrap()
}

fn energies(lab: &Lab, arguments: &str) -> Vec<String> {
    distinct(&lab.rows(arguments), &["energy"])
}

#[test]
fn programs_with_one_command_share_trials_only_if_their_files_are_the_same() {
    let lab = Lab::with("");
    for (folder, script) in [
        ("a", answering("[1, 1]")),
        ("copy", answering("[1, 1]")),
        ("b", answering("[1, -1]")),
        ("crash", "exit 1".into()),
    ] {
        lab.write(
            &format!("{folder}/spec.toml"),
            spec("command = ['sh', 'solver.sh']"),
        );
        lab.write(&format!("{folder}/solver.sh"), script);
    }
    assert_eq!(
        ["a", "copy", "b"].map(|spec| trials_run(&lab, spec)),
        [2, 0, 2]
    );
    assert_ne!(energies(&lab, "a"), energies(&lab, "b"));
    assert!(
        lab.stderr("run crash", 1)
            .contains("ended before it answered")
    );

    // An edit starts a new job, and more trials are not added to the old one.
    lab.write("a/solver.sh", answering("[-1, 1]"));
    assert_eq!(trials_run(&lab, "a --set trials=5"), 5);
    assert_eq!(energies(&lab, "a --set trials=5"), energies(&lab, "b"));
}

#[test]
fn every_file_that_is_named_or_imported_counts_and_logs_do_not() {
    let lab = Lab::with("");
    let absolute = lab.path("far/table.txt");
    lab.write(
        "spec.toml",
        spec(&format!(
            "command = ['sh', 'solver.sh', '--set=a.ini', {absolute:?}, 'lib/main.py', '-m', 'tool',
                '--log-file', 'notes', 'run.log']\nfiles = ['data']"
        )),
    );
    lab.write("solver.sh", answering("[1, 1]"));
    lab.write(
        "lib/main.py",
        "import os, helper\nfrom pack.inner import thing",
    );
    let counted = [
        "a.ini",
        "far/table.txt",
        "lib/helper.py",
        "lib/pack/__init__.py",
        "lib/pack/inner.py",
        "tool.py",
        "data/deep/weights",
    ];
    let ignored = ["notes", "run.log", "lib/unused.py", "data/.hidden"];
    for name in counted.iter().chain(&ignored) {
        lab.write(name, "import pack, main");
    }
    assert_eq!(trials_run(&lab, "spec.toml"), 2);
    for (names, expected) in [(&counted[..], 2), (&ignored, 0)] {
        for name in names {
            lab.write(name, "changed");
            assert_eq!(trials_run(&lab, "spec.toml"), expected, "{name}");
        }
    }
    fs::remove_dir_all(lab.path("data")).unwrap();
    let said = lab.stderr("run spec.toml", 2);
    assert!(
        said.contains("cannot read") && said.contains("files"),
        "{said}"
    );
}

#[test]
fn a_stated_content_keeps_the_trials_of_an_edited_program() {
    let lab = Lab::with(&spec("command = ['sh', 'solver.sh']"));
    lab.write("solver.sh", answering("[1, 1]"));
    lab.json("run spec.toml");
    let content = &lab.rows("spec.toml")[0]["content"];
    lab.write("solver.sh", answering("[1, 1]") + "\n# A comment.");
    let keys = format!("command = ['sh', 'solver.sh']\ncontent = {content:?}");
    lab.write("spec.toml", spec(&keys));
    assert_eq!(trials_run(&lab, "spec.toml"), 0);
}

#[test]
fn a_program_that_changes_during_a_run_is_not_started_again() {
    let lab = Lab::with(&spec("command = ['sh', 'solver.sh']\nsweeps = [1, 2]"));
    lab.write(
        "solver.sh",
        format!("echo >>solver.sh; {}\n", answering("[1, 1]")),
    );
    let said = lab.stderr("run spec.toml --threads 1", 1);
    assert!(said.contains("solver.sh has changed since the run began"));
    assert_eq!(lab.trials_in_files(), 2);
}

fn attached(command: &str) -> String {
    format!("{SMALL}\n[[attachment]]\ntitle = 'T'\nversion = '1'\ncommand = {command}")
}

fn page(lab: &Lab, arguments: &str) -> String {
    let result = lab.result(&format!("run {arguments} --set trials=1"));
    fs::read_to_string(lab.path(result["page"].as_str().unwrap())).unwrap()
}

#[test]
fn attachments_with_one_command_keep_their_own_tables() {
    let lab = Lab::with("");
    for fruit in ["quince", "medlar"] {
        lab.write(
            &format!("{fruit}/spec.toml"),
            attached("['sh', 'table.sh']"),
        );
        lab.write(
            &format!("{fruit}/table.sh"),
            format!("echo fruit,count; echo a-{fruit},1"),
        );
        assert!(page(&lab, fruit).contains(&format!("a-{fruit}")));
    }
}

#[test]
fn an_attachment_that_hangs_or_floods_is_left_out() {
    for (command, cause) in [
        (
            "['sh', '-c', 'sleep 600 & wait']\ntime-limit = 0.2",
            "did not end within 0.2 s",
        ),
        ("['yes']", "printed more than 16 MiB"),
    ] {
        assert!(page(&Lab::with(&attached(command)), "spec.toml").contains(cause));
    }
}

/// Release 0.1 ran `spec.toml` with `solver.sh` and `table.sh`. Never make this again with a later one.
fn released() -> Lab {
    let lab = Lab::with("");
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/programs-0.1");
    for (from, to) in [
        ("spec", "a"),
        ("spec", "b"),
        ("store/jobs", "results/store/jobs"),
        ("store/attachments", "results/store/attachments"),
    ] {
        for entry in fs::read_dir(fixture.join(from))
            .unwrap()
            .map(Result::unwrap)
        {
            let name = format!("{to}/{}", entry.file_name().display());
            lab.write(&name, fs::read(entry.path()).unwrap());
        }
    }
    lab.write("b/solver.sh", answering("[1, -1]"));
    lab.write("b/table.sh", "echo fruit,count; echo a-medlar,1");
    lab
}

#[test]
fn the_first_releases_results_stay_with_the_files_that_first_use_them() {
    let lab = released();
    let page = |spec: &str| {
        let result = lab.result(&format!("run {spec}"));
        fs::read_to_string(lab.path(result["page"].as_str().unwrap())).unwrap()
    };
    assert_eq!(trials_run(&lab, "a"), 0);
    lab.json("verify a");
    assert!(page("a").contains("a-quince") && !lab.path("a/made").exists());
    assert!(!lab.rows("a")[0].contains_key("content"));

    assert_eq!(trials_run(&lab, "b"), 2);
    assert!(page("b").contains("a-medlar"));
    assert_ne!(energies(&lab, "a"), energies(&lab, "b"));
    lab.write("a/solver.sh", answering("[-1, -1]"));
    assert_eq!(trials_run(&lab, "a"), 2);
}

#[test]
fn the_first_releases_trials_go_to_neither_of_two_programs_that_claim_them() {
    let ran = released().json("run a b");
    assert_eq!(
        [
            &ran["specs"][0]["trials_run"],
            &ran["specs"][1]["trials_run"]
        ],
        [2, 2]
    );
}
