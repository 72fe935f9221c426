//! Defaults that come from a pilot: which instances get them, and what they gain.

use serde_json::{Value, json};
use spinsweep_ising::{Instance, Isa, Solver};

use crate::support::*;

const KINDS: [&str; 5] = ["sa", "pt", "sb", "sqa", "ma"];

fn solver(kind: &str, settings: &Value) -> Solver {
    crate::kinds().parse(kind, settings).unwrap()
}

/// A weighted independent set, whose penalty is a hundred times what a vertex can gain.
fn with_penalties() -> Instance {
    let edges = Plain::random(3, 80, 0.2, SIGNS, NONE).edges;
    let gains = (0..80).map(|i| (i, i, -((1 + i * 7 % 10) as f64)));
    Instance::from_qubo(
        80,
        edges
            .into_iter()
            .map(|(i, j, _)| (i, j, 1000.0))
            .chain(gains),
    )
    .unwrap()
}

#[test]
fn only_open_settings_on_problems_that_may_have_penalties_are_piloted() {
    let is_piloted = |kind, settings, instance: &Instance| {
        solver(kind, &settings)
            .latest_for(&instance.outline())
            .revision()
            > 1
    };
    let balanced = Plain::random(1, 30, 1.0, |x| 1.0 + x.abs(), NONE).instance();
    for kind in KINDS {
        assert!(
            is_piloted(kind, json!({}), &with_penalties())
                && is_piloted(kind, json!({}), &balanced)
        );
        assert!(!is_piloted(
            kind,
            json!({}),
            &generate("sk-gaussian", 30, 0)
        ));
    }
    let given = json!({ "schedule": { "from": 3, "to": 1 } });
    for (kind, settings) in [
        ("sa", given.clone()),
        ("pt", given),
        ("sb", json!({ "coupling": 1 })),
    ] {
        assert!(!is_piloted(kind, settings, &with_penalties()), "{kind}");
    }
}

#[test]
fn no_kind_loses_by_its_pilot_and_annealing_and_tempering_gain() {
    let instance = with_penalties();
    for kind in KINDS {
        let first = solver(kind, &json!({ "sweeps": 200 }));
        let [(before, before_error), (after, after_error)] =
            [first.clone(), first.latest_for(&instance.outline())].map(|solver| {
                let states = run_solver(Isa::best(), &instance, &solver, 64);
                mean_and_error(&Vec::from_iter(
                    states.iter().map(|state| instance.energy(state)),
                ))
            });
        let least_gain = if ["sa", "pt"].contains(&kind) {
            5.0
        } else {
            -3.0
        };
        assert!(
            before - after >= least_gain * before_error.hypot(after_error),
            "{kind}: {before} then, {after} now"
        );
    }
}

#[test]
fn piloted_trials_are_pinned_on_every_instruction_set() {
    let instances = [
        with_penalties(),
        Plain::random(2, 70, 0.5, REALS, REALS).instance(),
    ];
    for isa in Isa::available() {
        let digests = KINDS.map(|kind| {
            let first = solver(kind, &json!({ "sweeps": 12 }));
            let run = |instance: &Instance| {
                run_solver(isa, instance, &first.latest_for(&instance.outline()), 4)
            };
            digest(&Vec::from_iter(instances.iter().flat_map(run)))
        });
        assert_eq!(
            digests,
            [
                "cb00eab3f0aa",
                "c361b55837b6",
                "37a82315f220",
                "d06a9e4ad69c",
                "9fcdea79c892"
            ],
            "{isa:?}"
        );
    }
}

#[test]
fn a_problem_with_nothing_to_measure_still_gets_temperatures() {
    for entries in [
        vec![(0, 0, 0.0)],
        vec![(0, 0, -1.0)],
        vec![(0, 1, 1e12), (1, 1, -1e-3)],
    ] {
        let instance = Instance::from_qubo(2, entries).unwrap();
        for kind in KINDS {
            let solver = solver(kind, &json!({ "sweeps": 8 })).latest_for(&instance.outline());
            let chosen = solver.chosen_for(&instance);
            let is_usable = |&(_, value): &(&str, f64)| value > 0.0 && value.is_finite();
            assert!(
                !chosen.is_empty() && chosen.iter().all(is_usable),
                "{kind}: {chosen:?}"
            );
        }
    }
}
