//! Instances that are built from numbers, and the numbers that an instance gives back.

use spinsweep_ising::{Instance, State};

use crate::read;

const ENTRIES: [(usize, usize, f64); 5] = [
    (2, 0, 1.5),
    (0, 1, -2.0),
    (0, 2, 0.25),
    (1, 3, 0.0),
    (3, 2, 0.1),
];

/// Each constructor's instance, and a file of the same numbers.
fn built_and_read() -> [(Instance, Instance); 3] {
    let with_diagonal = || ENTRIES.into_iter().chain([(1, 1, -0.5)]);
    let lines: String = with_diagonal()
        .map(|(i, j, w)| format!("{i} {j} {w}\n"))
        .collect();
    [
        (
            Instance::from_ising(&[0.0, -0.5, 0.0, 0.0], ENTRIES),
            "ising",
        ),
        (Instance::from_qubo(4, with_diagonal()), "qubo"),
        (Instance::from_max_cut(4, with_diagonal()), "maxcut"),
    ]
    .map(|(built, format)| (built.unwrap(), read(&lines, format)))
}

fn states() -> impl Iterator<Item = State> {
    (0..16).map(|bits| State::from_ups((0..4).map(|i| bits >> i & 1 == 1)))
}

#[test]
fn the_same_numbers_have_one_identity_in_memory_in_a_file_and_as_bytes() {
    for (built, read) in built_and_read() {
        let bytes = built.to_bytes();
        for other in [read, Instance::from_bytes(&bytes).unwrap()] {
            assert_eq!(built.identity(), other.identity());
            assert!(states().all(|state| built.objective(&state) == other.objective(&state)));
        }
        assert!(Instance::from_bytes(&bytes[..bytes.len() - 1]).is_none());
    }
}

#[test]
fn the_ising_form_gives_every_energy_and_every_flip_cost() {
    for (instance, _) in built_and_read() {
        let ising = instance.ising();
        for state in states() {
            let spin = |i: usize| f64::from(state.spins()[i]);
            let pairs: f64 = ising
                .couplings()
                .map(|(i, j, w)| w * spin(i) * spin(j))
                .sum();
            let fields: f64 = (0..4).map(|i| ising.fields()[i] * spin(i)).sum();
            let energy = instance.energy(&state);
            assert!((ising.offset() - pairs - fields - energy).abs() < 1e-12);
            for i in 0..4 {
                let mut flipped = state.clone();
                flipped.flip(i);
                let cost = instance.energy(&flipped) - energy;
                assert!((ising.flip_cost(&state, i) - cost).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn numbers_that_make_no_instance_are_refused() {
    for (built, key, cause) in [
        (Instance::from_ising(&[], []), "fields", "out of range"),
        (
            Instance::from_ising(&[f64::NAN], []),
            "fields",
            "spin 0 is NaN",
        ),
        (
            Instance::from_ising(&[0.0; 2], [(1, 1, 1.0)]),
            "couplings",
            "itself",
        ),
        (
            Instance::from_qubo(2, [(0, 2, 1.0)]),
            "entries",
            "does not exist",
        ),
        (
            Instance::from_qubo(usize::MAX, []),
            "variables",
            "out of range",
        ),
        (
            Instance::from_max_cut(2, [(0, 1, f64::INFINITY)]),
            "edges",
            "inf",
        ),
        (Instance::from_max_cut(2, [(0, 1, 1e200)]), "edges", "limit"),
    ] {
        let error = built.unwrap_err();
        assert!(error.key == key && error.problem.contains(cause), "{error}");
    }
}
