//! Faults that have been reported against other tools, ruled out for every kind of solver with
//! its default settings.

use std::collections::HashSet;

use serde_json::json;
use spinsweep_ising::{Instance, Kinds, Solver, State};

use crate::{read, trials};

/// The kinds that take this instance.
fn solvers(instance: &Instance) -> impl Iterator<Item = Solver> {
    let kinds = Kinds::built_in().names().into_iter();
    kinds
        .map(|kind| Kinds::built_in().parse(kind, &json!({})).unwrap())
        .filter(|solver| solver.check_size(instance.spins()).is_ok())
}

#[track_caller]
fn every_solver_finds(text: &str, flags: &str, wanted: f64) -> Instance {
    let instance = read(text, flags);
    let count = if instance.spins() > 1000 { 2 } else { 20 };
    let found = solvers(&instance).map(|solver| {
        let states = trials(&instance, solver.kind(), json!({}), count);
        let best = states
            .iter()
            .min_by(|a, b| instance.energy(a).total_cmp(&instance.energy(b)));
        (solver.kind(), instance.objective(best.unwrap()))
    });
    let wrong: Vec<_> = found
        .filter(|&(_, objective)| objective != wanted)
        .collect();
    assert!(wrong.is_empty(), "wanted {wanted}, found {wrong:?}");
    instance
}

#[test]
fn default_temperatures_follow_the_scale() {
    for (field, wanted) in [("0.001", -0.003), ("1e-9", -3e-9), ("1000", -3000.0)] {
        every_solver_finds(
            &format!("0 0 {field}\n1 1 -{field}\n2 2 {field}"),
            "spin",
            wanted,
        );
    }
}

#[test]
fn no_couplings_one_variable_and_zero_weights() {
    every_solver_finds("0 0 3", "spin", -3.0);
    for zeros in [
        "0 0 0",
        "0 1 0\n1 2 0",
        "0 0 0\n1 1 0\n2 2 0",
        "0 1 0\n1 2 0\n0 2 0",
    ] {
        every_solver_finds(zeros, "spin", 0.0);
    }
}

#[test]
fn the_last_temperature_follows_the_size() {
    let fields: String = (0..10_000).map(|i| format!("{i} {i} 1\n")).collect();
    every_solver_finds(&fields, "spin", -10_000.0);
}

#[test]
fn fractions_are_kept() {
    every_solver_finds("0 0 0.4\n1 1 -0.3\n0 1 0.2", "spin", -0.9);
}

#[test]
fn large_weights_keep_their_low_digits() {
    every_solver_finds(
        "0 1 3000000000\n1 2 -3000000000\n0 2 1",
        "spin",
        -6_000_000_001.0,
    );
}

#[test]
fn exponents_are_read() {
    assert_eq!(
        every_solver_finds("0 1 1e-3\n1 2 1.5", "spin", -1.501).spins(),
        3
    );
}

#[test]
fn the_offset_is_kept() {
    let triangle = json!({
        "variable_labels": ["a", 7, [0, 1]], "variable_type": "SPIN", "offset": 10,
        "linear_biases": [0, 0, 0], "quadratic_head": [0, 1, 0], "quadratic_tail": [1, 2, 2],
        "quadratic_biases": [1, 1, 1],
    });
    let instance = every_solver_finds(&triangle.to_string(), "", 9.0);
    assert_eq!([0, 1, 2].map(|i| instance.label(i)), ["a", "7", "[0,1]"]);
}

#[test]
fn the_best_is_the_maximum_when_maximising() {
    every_solver_finds("0 0 2\n1 1 3\n0 1 -4", "qubo --maximize", 3.0);
}

#[test]
fn both_orders_of_a_pair_add() {
    every_solver_finds("0 0 -1\n1 1 -1\n0 1 3\n1 0 -2.5", "qubo", -1.5);
}

#[test]
fn triangular_matrices_are_read_whole() {
    for matrix in ["[[-3,4],[0,-2]]", "-3,0\n4,-2", "-3 2\n2 -2"] {
        let instance = every_solver_finds(matrix, "qubo", -3.0);
        assert_eq!(instance.objective(&State::from_ups([true, true])), -1.0);
    }
}

#[test]
fn a_seed_leaves_trials_different_and_repeatable() {
    let instance = read(
        (0..64)
            .map(|i| format!("{i} {} 0\n", (i + 1) % 64))
            .collect::<String>(),
        "spin",
    );
    let alike = solvers(&instance)
        .map(|solver| solver.kind())
        .filter(|kind| {
            let states = trials(&instance, kind, json!({}), 20);
            assert_eq!(states, trials(&instance, kind, json!({}), 20));
            states.iter().collect::<HashSet<_>>().len() != 20
        });
    assert_eq!(alike.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn line_order_changes_nothing() {
    let line = |k: u32| format!("{} {} {}\n", k * 7 % 13, k * k % 11, f64::from(k).sin());
    let [ordered, shuffled] = [1, 77].map(|stride| {
        read(
            (0..200).map(|k| line(k * stride % 200)).collect::<String>(),
            "spin",
        )
    });
    assert_eq!(ordered.identity(), shuffled.identity());
    for solver in solvers(&ordered) {
        let run = |instance| trials(instance, solver.kind(), json!({}), 5);
        assert_eq!(run(&ordered), run(&shuffled));
    }
}
