//! Submission notes that an earlier release wrote, and that may still be waiting for their results.

use std::path::Path;

use serde_json::json;
use spinsweep_runners::queue::Ledger;
use spinsweep_runners::{RunnerConfig, WorkerSetup, standard_kinds};

#[test]
fn a_note_that_has_the_keys_of_every_kind_still_reaches_its_queue() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/queue/version-0.1.0");
    let [note] = &Ledger::read(&folder)[..] else {
        panic!("the note was not read");
    };
    assert_eq!(
        (&*note.runner, &note.tasks[0][0].trials),
        ("cluster", &(0..6))
    );
    let mut keys = json!({
        "kind": "slurm", "folder": "scratch/spinsweep", "partition": "short", "time": 30,
        "cores": 4, "timeout": 20, "options": ["--exclusive"],
    });
    assert_eq!(RunnerConfig::from_keys(&keys).unwrap(), note.config);
    for (key, is_same) in [("partition", true), ("login", false)] {
        keys[key] = "other".into();
        let changed = RunnerConfig::from_keys(&keys).unwrap();
        assert_eq!(changed.reaches_same_queue(&note.config), is_same);
    }
    let worker = WorkerSetup {
        kinds: standard_kinds(),
        installation: spinsweep_runners::Installation::of_library(),
    };
    assert!(note.config.open(&worker).unwrap().queue().is_some());
}
