//! The same seed gives the same state: on every instruction set, and in every release.

use serde_json::{Value, json};
use spinsweep_ising::{Family, Isa, Kinds, Solver, State, TrialSeeds};

use crate::ground_states::heuristics;
use crate::support::*;

fn with(mut settings: Value, key: &str, value: Value) -> Value {
    settings[key] = value;
    settings
}

/// If a digest changes, raise that kind's revision: stores would mix old and new trials.
#[test]
fn streams_are_pinned_on_every_instruction_set() {
    let instances = instances();
    let mut solvers = heuristics();
    solvers.push(("emvl", json!({ "sampler": "literal" })));
    for isa in Isa::available() {
        let mut lines = String::new();
        for (kind, settings) in &solvers {
            let settings = with(settings.clone(), "sweeps", json!(12));
            let solver = Kinds::built_in().parse(kind, &settings).unwrap();
            let states: Vec<State> = instances
                .iter()
                .flat_map(|instance| run_on(isa, instance, kind, &settings, 2))
                .collect();
            let revision = solver.revision();
            lines += &format!(
                "{} {kind} revision {revision} {settings}\n",
                digest(&states)
            );
        }
        assert!(
            lines == include_str!("streams.txt"),
            "{isa:?} gives\n{lines}"
        );
    }
}

#[test]
fn generated_instances_are_pinned() {
    let states: Vec<State> = [3, 5]
        .map(|period| State::from_ups((0..64).map(|i| i % period == 0)))
        .into();
    let mut lines = String::new();
    for name in Family::names() {
        let instance = generate(name, 64, 2);
        let energies: Vec<f64> = states.iter().map(|state| instance.energy(state)).collect();
        lines += &format!("{name} {:02x?} {energies:?}\n", &instance.identity()[..4]);
    }
    assert!(
        lines == include_str!("families.txt"),
        "the families give\n{lines}"
    );
}

#[test]
fn tuned_annealing_ends_where_the_plain_form_does() {
    for (instance, order) in instances()
        .iter()
        .flat_map(|i| [(i, "index"), (i, "random"), (i, "with-replacement")])
    {
        let [tuned, plain] = ["cached", "fresh"]
            .map(|delta| json!({ "sweeps": 30, "order": order, "delta": delta }))
            .map(|settings| Kinds::built_in().parse("sa", &settings).unwrap());
        let seeds = [TrialSeeds::new(instance.identity(), &tuned, 1).trial(0)];
        let run = |solver: &Solver| {
            solver
                .prepare(instance, Isa::best())
                .unwrap()
                .run(&seeds)
                .unwrap()
        };
        assert_eq!(run(&tuned), run(&plain), "{instance:?} in {order} order");
    }
}

#[test]
fn annealing_on_a_rounded_copy_ends_where_the_plain_form_does() {
    let one_dwarfs_all: Weights = |x| if x > 0.9995 { 1e6 } else { x };
    for (couplings, fields) in [
        (REALS, REALS),
        (MILLIONS, TRILLIONS),
        (one_dwarfs_all, NONE),
    ] {
        let instance = Plain::random(2, 190, 1.0, couplings, fields).instance();
        for schedule in [
            json!({}),
            json!({ "from": 8, "to": 0 }),
            json!({ "from": 1e300, "to": 1e-30, "shape": "exponential" }),
        ] {
            let [tuned, plain] = ["cached", "fresh"]
                .map(|delta| json!({ "sweeps": 200, "schedule": schedule, "delta": delta }))
                .map(|settings| Kinds::built_in().parse("sa", &settings).unwrap());
            let sampler = plain.prepare(&instance, Isa::best()).unwrap();
            let expected = sampler.run(&seeds(&instance, &tuned, 2)).unwrap();
            for isa in Isa::available() {
                assert!(
                    run_solver(isa, &instance, &tuned, 2) == expected,
                    "{instance:?} {schedule} {isa:?}"
                );
            }
        }
    }
}

#[test]
fn a_trial_does_not_depend_on_its_batch_and_differs_from_the_others() {
    let instance = Plain::random(1, 64, 1.0, NONE, NONE).instance();
    for (kind, settings) in heuristics() {
        let settings = with(settings, "sweeps", json!(20));
        let batch = run_on(Isa::best(), &instance, kind, &settings, 20);
        assert_eq!(
            batch.iter().collect::<std::collections::HashSet<_>>().len(),
            20,
            "{kind}"
        );
        let solver = Kinds::built_in().parse(kind, &settings).unwrap();
        let seed = TrialSeeds::new(instance.identity(), &solver, 1).trial(13);
        assert_eq!(
            solver
                .prepare(&instance, Isa::best())
                .unwrap()
                .run(&[seed])
                .unwrap(),
            batch[13..14]
        );
    }
}
