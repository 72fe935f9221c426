//! Mistakes in a runner's entry, which are found before anything is contacted.

use crate::lab::{Lab, SMALL};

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
