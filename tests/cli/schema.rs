//! The starter spec, the JSON Schema and the shell completions.

use std::path::Path;
use std::process::Command;

use crate::lab::{Lab, expect};

#[test]
fn the_starter_spec_runs_and_is_not_overwritten() {
    let lab = Lab::with("");
    lab.json("init new");
    lab.json("run new/spec.toml --profile quick --set n=12");
    assert!(lab.stderr("init new", 2).contains("--force"));
}

#[test]
fn the_published_schema_is_current() {
    let printed = expect(&mut Lab::with("").command("schema"), 0).stdout;
    assert!(
        printed == include_bytes!("../../docs/spec.schema.json"),
        "run `cargo run -- schema > docs/spec.schema.json`"
    );
}

#[test]
#[ignore = "needs SPINSWEEP_PYTHON"]
fn the_schema_accepts_the_shipped_specs_and_rejects_faults() {
    const VALIDATE: &str = r#"
import json, jsonschema, pathlib, sys, tomllib
schema = json.load(open("docs/spec.schema.json"))
jsonschema.Draft7Validator.check_schema(schema)
validator = jsonschema.Draft7Validator(schema)
for path in [*pathlib.Path("experiments").rglob("*.toml"), pathlib.Path("src/cli/starter.toml")]:
    if path.name != "runners.toml":
        validator.validate(tomllib.loads(path.read_text()))
for text in sys.argv[1:]:
    assert not validator.is_valid(tomllib.loads(text)), text
"#;
    let faults = [
        "trails = 5",
        "trials = [1, 2]",
        "solver = [{ kind = 'as' }]",
        "solver = [{ kind = 'sa', sweep = 5 }]",
        "solver = [{ kind = 'sa', sweeps = ['many'] }]",
        "solver = [{ kind = 'sa', sweeps = { start = 1, stop = 5 } }]",
        "solver = [{ kind = 'emvl', schedule = { shape = 'wavy' } }]",
        "solver = [{ kind = 'command', command = 'a b' }]",
        "problem = [{ family = 'sk-bimodal', n = 1.5 }]",
        "problem = [{ file = 'a', format = 'gset' }]",
        "problem = [{ file = 'a', family = 'sk-bimodal' }]",
        "analysis = [{ kind = 'accuracy', colour = 1 }]",
    ];
    let mut python =
        Command::new(std::env::var_os("SPINSWEEP_PYTHON").expect("SPINSWEEP_PYTHON is set"));
    expect(
        python
            .args(["-c", VALIDATE])
            .args(faults)
            .current_dir(Path::new(env!("CARGO_MANIFEST_DIR"))),
        0,
    );
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        let script = expect(
            &mut Lab::with("").command(&format!("completions {shell}")),
            0,
        )
        .stdout;
        assert!(String::from_utf8(script).unwrap().contains("to-layout"));
    }
}
