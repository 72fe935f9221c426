//! What every runner must do, checked against trials run one by one without any runner.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::Mutex;

use serde_json::json;
use spinsweep_ising::{Family, Isa, State, TrialSeeds};

use crate::remote::protocol::SentJob;
use crate::{Cancel, CpuRunner, Event, InstanceSource, Job, Runner, standard_kinds};

fn job(tag: usize, trials: Range<u64>) -> Job {
    let family = Family::parse("sk-gaussian", &json!({ "n": 30 })).unwrap();
    let solver = standard_kinds()
        .parse("emvl", &json!({ "sweeps": 3 }))
        .unwrap();
    Job {
        tag,
        instance: InstanceSource::Generated {
            family,
            seed: 1,
            index: 2,
        },
        solver,
        seed: 3,
        trials,
    }
}

/// Jobs and events pass through JSON, as they would between machines.
fn events(runner: &dyn Runner, jobs: &[Job], cancel: &Cancel) -> Vec<Event> {
    let send = |job: &Job| {
        let sent: SentJob = serde_json::from_value(json!(SentJob::from(job))).unwrap();
        sent.receive(&standard_kinds(), "".as_ref()).unwrap()
    };
    let jobs: Vec<Job> = jobs.iter().map(send).collect();
    let lines = Mutex::new(Vec::new());
    let emit = |event| {
        lines
            .lock()
            .unwrap()
            .push(serde_json::to_string(&event).unwrap())
    };
    runner
        .run(Box::new(jobs.into_iter()), &emit, cancel)
        .unwrap();
    lines
        .into_inner()
        .unwrap()
        .iter()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn conforms(runner: &dyn Runner) {
    let whole = job(0, 0..40);
    let instance = whole.instance.load().unwrap();
    let sampler = whole.solver.prepare(&instance, Isa::best()).unwrap();
    let seeds = TrialSeeds::new(instance.identity(), &whole.solver, whole.seed);
    let alone = |trial| {
        (
            trial,
            instance.energy(&sampler.run(&[seeds.trial(trial)]).unwrap()[0]),
        )
    };

    let absent = InstanceSource::File {
        path: "absent".into(),
        options: Default::default(),
        position: 0,
        identity: [0; 32],
    };
    let jobs = [
        job(0, 33..40),
        Job {
            instance: absent,
            ..job(1, 5..9)
        },
        job(2, 0..1),
        job(3, 1..33),
    ];
    let (mut energies, mut failed) = (BTreeMap::new(), Vec::new());
    for event in events(runner, &jobs, &Cancel::default()) {
        match event {
            Event::Finished { outcome, .. } => {
                let best = State::from_bits(&outcome.trials.best_state, 30).unwrap();
                assert_eq!(
                    Some(instance.energy(&best)),
                    outcome.trials.energies.iter().copied().reduce(f64::min)
                );
                for (trial, energy) in outcome.trials.numbers().zip(outcome.trials.energies) {
                    assert_eq!(energies.insert(trial, energy), None);
                }
            }
            Event::Failed { tag, failure } => failed.push((tag, failure.trials)),
        }
    }
    assert_eq!(energies, (0..40).map(alone).collect());
    assert_eq!(failed, [(1, 5..9)]);

    let cancel = Cancel::default();
    cancel.set();
    assert!(events(runner, &jobs, &cancel).is_empty());
}

#[test]
fn the_cpu_runner_conforms() {
    for threads in [1, 3] {
        conforms(&CpuRunner::new(NonZeroUsize::new(threads)).unwrap());
    }
}
