//! A kind of solver that is written outside the crate.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use spinsweep_ising::{Algorithm, Instance, Isa, Kinds, SolveError, State, TrialRng, TrialSeeds};

use crate::chains::{p_value, uniform};
use crate::support::generate;

/// Guesses, and then sets the spins in `up`.
#[derive(Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
struct Guess {
    sweeps: u64,
    up: Vec<usize>,
    missing: usize,
    #[serde(skip)]
    spins: usize,
}

impl Algorithm for Guess {
    const REVISION: u32 = 3;

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn prepare(&mut self, instance: &Instance) -> Result<(), SolveError> {
        self.spins = instance
            .spins()
            .checked_sub(self.missing)
            .ok_or("too few spins")?;
        Ok(())
    }

    fn solve(&self, _: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        let mut state = rng.state(self.spins);
        for &spin in &self.up {
            if state.spins()[spin] < 0 {
                state.flip(spin);
            }
        }
        Ok(state)
    }
}

fn kinds() -> Kinds {
    let mut kinds = Kinds::built_in();
    kinds.register::<Guess>("guess").unwrap();
    kinds
}

fn run(settings: Value, trials: std::ops::Range<u64>) -> Result<Vec<State>, SolveError> {
    let instance = generate("sk-bimodal", 5, 0);
    let solver = kinds().parse("Guess", &settings).unwrap();
    let seeds = TrialSeeds::new(instance.identity(), &solver, 1);
    let seeds: Vec<_> = trials.map(|trial| seeds.trial(trial)).collect();
    solver.prepare(&instance, Isa::best())?.run(&seeds)
}

#[test]
fn each_trial_has_random_numbers_of_its_own() {
    let states = run(json!({}), 0..4000).unwrap();
    assert!(p_value(&states, &uniform(5)) > 1e-3);
    assert_eq!(run(json!({}), 70..90).unwrap(), states[70..90]);
}

#[test]
fn a_panic_or_a_wrong_length_is_an_error_that_names_the_solver() {
    for (settings, message) in [
        (
            json!({ "up": [9] }),
            "the solver `guess` panicked: index out of bounds",
        ),
        (
            json!({ "missing": 1 }),
            "`guess` gave a state of 4 spins for an instance of 5",
        ),
        (json!({ "missing": 6 }), "too few spins"),
    ] {
        let error = run(settings, 0..2).unwrap_err();
        assert!(error.message.contains(message), "{error}");
    }
}

#[test]
fn its_keys_come_from_its_schema() {
    let kinds = kinds();
    assert!(kinds.has_key("guess", "up") && !kinds.has_key("guess", "spins"));
    assert!(kinds.has_key("sa", "trace") && !kinds.has_key("sb", "trace"));
    assert_eq!(kinds.literal_keys("guess"), ["up"]);
    let error = kinds.parse("guess", &json!({ "sweep": 1 })).unwrap_err();
    assert!(
        error.is_unknown_key() && error.fix.contains("`sweeps`"),
        "{error}"
    );
    let [short, long] = [5, 50].map(|sweeps| kinds.parse("guess", &json!({ "sweeps": sweeps })));
    assert_eq!(long.unwrap().with_sweeps(5), short.ok());
    assert_eq!(
        kinds.parse("exact", &json!({})).unwrap().with_sweeps(5),
        None
    );
}

#[test]
fn a_name_or_a_key_that_specs_cannot_use_is_refused() {
    #[derive(Clone, Serialize, Deserialize, JsonSchema)]
    struct Labelled {
        label: String,
    }
    impl Algorithm for Labelled {
        const REVISION: u32 = 1;
        fn sweeps(&self) -> u64 {
            0
        }
        fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
            Ok(rng.state(instance.spins()))
        }
    }
    let (before, mut kinds) = (kinds(), kinds());
    for name in ["sa", "guess", "e-mvl", "", "My Solver", "2opt", "a.b"] {
        assert!(kinds.register::<Guess>(name).is_err(), "{name}");
    }
    let error = kinds.register::<Labelled>("labelled").unwrap_err();
    assert!(error.problem.contains("`label`"), "{error}");
    assert_eq!(kinds.names(), before.names());
    before.clone().register::<Guess>("again").unwrap();
    assert!(!before.names().contains(&"again"));
    // Programs had this name for their own solvers before we did.
    kinds.register::<Guess>("tabu").unwrap();
    assert!(kinds.is_replaced("tabu") && !before.is_replaced("tabu") && !kinds.is_replaced("sa"));
    assert_eq!(kinds.keys("tabu"), kinds.keys("guess"));
    assert!(kinds.register::<Guess>("tabu").is_err());
}
