//! A program with a solver of its own is sent as the worker, and gets an instance from memory.
//!
//! Shell scripts stand in for `ssh` and Slurm, and run everything on this machine.

use std::path::Path;
use std::process::{Command, ExitCode};
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use spinsweep_ising::{Algorithm, Instance, SolveError, State, TrialRng};
use spinsweep_runners::{
    Cancel, Event, InstanceSource, Job, RunnerConfig, WorkerSetup, standard_kinds, worker,
};

const SCRIPTS: [(&str, &str); 4] = [
    ("ssh", r#"for last; do :; done; exec sh -c "$last""#),
    (
        "sbatch",
        "SLURM_ARRAY_TASK_ID=0 sh batch.sh >>0.out 2>&1 && echo 1",
    ),
    ("squeue", ""),
    ("scontrol", ""),
];
const IN_RIG: &str = "--in-rig";

#[derive(Clone, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
struct Guess {}

impl Algorithm for Guess {
    const REVISION: u32 = 1;

    fn sweeps(&self) -> u64 {
        0
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        Ok(rng.state(instance.spins()))
    }
}

fn main() -> ExitCode {
    let mut kinds = standard_kinds();
    kinds.register::<Guess>("guess").unwrap();
    if let Some(code) = worker::run_if_asked(&kinds) {
        return code;
    }
    if std::env::args().any(|argument| argument == IN_RIG) {
        compare_runners(&WorkerSetup {
            kinds,
            installation: spinsweep_runners::Installation::of_command(),
        });
    } else if cfg!(unix) {
        run_again_in_rig();
    }
    ExitCode::SUCCESS
}

fn run_again_in_rig() {
    let home = tempfile::tempdir().unwrap();
    for (name, script) in SCRIPTS {
        let path = home.path().join(name);
        std::fs::write(&path, format!("#!/bin/sh\n{script}\n")).unwrap();
        assert!(
            Command::new("chmod")
                .arg("+x")
                .arg(path)
                .status()
                .unwrap()
                .success()
        );
    }
    let path = [home.path(), Path::new("/usr/bin"), Path::new("/bin")];
    let status = Command::new(std::env::current_exe().unwrap())
        .arg(IN_RIG)
        .env("HOME", home.path())
        .env("PATH", std::env::join_paths(path).unwrap())
        .status();
    assert!(status.unwrap().success());
}

fn compare_runners(worker: &WorkerSetup) {
    let edges = (1..30).map(|i| (i - 1, i, 1.0 / i as f64));
    let job = Job {
        tag: 0,
        instance: InstanceSource::InMemory(Arc::new(Instance::from_max_cut(30, edges).unwrap())),
        solver: worker.kinds.parse("guess", &json!({})).unwrap(),
        seed: 1,
        trials: 0..6,
    };
    let energies = |keys: Value| {
        let runner = RunnerConfig::from_keys(&keys)
            .unwrap()
            .open(worker)
            .unwrap();
        let energies = Mutex::new([None; 6]);
        let note = |event| match event {
            Event::Finished { outcome, .. } => {
                for (trial, energy) in outcome.trials.numbers().zip(outcome.trials.energies) {
                    energies.lock().unwrap()[trial as usize] = Some(energy);
                }
            }
            Event::Failed { failure, .. } => panic!("{keys}: {failure:?}"),
        };
        let jobs = Box::new([job.clone()].into_iter());
        runner.run(jobs, &note, &Cancel::default()).unwrap();
        energies.into_inner().unwrap().map(Option::unwrap)
    };
    let here = energies(json!({ "kind": "cpu" }));
    assert_eq!(
        energies(json!({ "kind": "ssh", "hosts": ["a"], "folder": "ssh-files" })),
        here
    );
    assert_eq!(
        energies(json!({ "kind": "slurm", "folder": "slurm-files" })),
        here
    );
}
