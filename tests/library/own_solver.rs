//! A kind of solver that this crate does not have.

use std::cell::RefCell;

use spinsweep::{Algorithm, ErrorKind, Event, Experiment, Instance, SolveError, State, TrialRng};

use crate::{reals, texts};

/// Gives a random state, or fails on request.
#[derive(Clone, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
struct Guess {
    fails: bool,
}

impl Algorithm for Guess {
    const REVISION: u32 = 1;

    fn sweeps(&self) -> u64 {
        1
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        if self.fails {
            return Err("no idea".into());
        }
        Ok(rng.state(instance.spins()))
    }
}

const SPEC: &str = r#"
    trials = 400
    problem = [{ family = "sk-bimodal", n = 16, instances = 2 }]
    solver = [{ kind = "guess", fails = false }, { kind = "sa", sweeps = 50 }]
    analysis = [{ name = "accuracy", kind = "accuracy" }]
"#;

fn with_guess(folder: &tempfile::TempDir) -> Experiment {
    let mut kinds = spinsweep::standard_kinds();
    kinds.register::<Guess>("guess").unwrap();
    Experiment::parse("guess", SPEC)
        .unwrap()
        .kinds(kinds)
        .out(folder)
}

#[test]
fn a_registered_kind_is_run_and_reported_and_stays_in_its_experiment() {
    let folder = tempfile::tempdir().unwrap();
    let results = with_guess(&folder).run(&()).unwrap();
    let table = results.table("accuracy").unwrap();
    assert_eq!(texts(&table, "solver"), ["guess", "sa"]);
    // Accuracy is measured from the mean of random states.
    let accuracy = reals(&table, "value");
    assert!(
        accuracy[0].abs() < 0.05 && accuracy[1] > 0.9,
        "{accuracy:?}"
    );
    assert!(
        std::fs::read_to_string(results.page().unwrap())
            .unwrap()
            .contains("guess")
    );

    let without = Experiment::parse("guess", SPEC)
        .unwrap()
        .out(&folder)
        .plan();
    assert!(
        without
            .err()
            .unwrap()
            .to_string()
            .contains("unknown solver kind `guess`")
    );
}

#[test]
fn its_failure_is_an_event_and_an_error_and_spares_the_other_jobs() {
    let (folder, messages) = (tempfile::tempdir().unwrap(), RefCell::new(Vec::new()));
    let experiment = with_guess(&folder).set("fails=true");
    let ran = experiment.run(&|event: &Event| {
        if let Event::JobFailed { message, .. } = event {
            messages.borrow_mut().push(message.clone());
        }
    });
    assert_eq!(ran.err().unwrap().kind(), ErrorKind::Failed);
    assert_eq!(messages.into_inner(), ["no idea"; 2]);
    let results = experiment.results().unwrap();
    assert_eq!(results.trials().unwrap().len(), 800);
    assert!(
        results
            .notices()
            .iter()
            .any(|notice| notice.contains("2 failed"))
    );
}
