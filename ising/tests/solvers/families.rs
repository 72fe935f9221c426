//! The generators, read back through nothing but energies.

use serde_json::json;
use spinsweep_ising::{Family, Instance, Isa, State};

use crate::support::*;

/// The matrix of couplings, from the energies of states with up to two spins down.
fn couplings(instance: &Instance) -> Vec<Vec<f64>> {
    let size = instance.spins();
    let energy = |i, j| instance.energy(&State::from_ups((0..size).map(|k| k != i && k != j)));
    let singles: Vec<f64> = (0..=size).map(|i| energy(i, size)).collect();
    let coupling = |i: usize, j: usize| {
        if i == j {
            0.0
        } else {
            (singles[i] + singles[j] - singles[size] - energy(i, j)) / 4.0
        }
    };
    (0..size)
        .map(|i| (0..size).map(|j| coupling(i, j)).collect())
        .collect()
}

fn upper(matrix: &[Vec<f64>]) -> Vec<f64> {
    matrix
        .iter()
        .enumerate()
        .flat_map(|(i, row)| row[i + 1..].to_vec())
        .collect()
}

#[test]
fn sk_couplings_have_their_distributions() {
    let signs = upper(&couplings(&generate("sk-bimodal", 150, 0)));
    let (mean, error) = mean_and_error(&signs);
    assert!(signs.iter().all(|sign| sign.abs() == 1.0) && mean.abs() < 4.0 * error);

    let normals = upper(&couplings(&generate("SK-Gaussian", 150, 0)));
    assert!(
        normals
            .iter()
            .all(|w| w.fract() == 0.0 && (-512.0..=511.0).contains(w))
    );
    for (power, moment) in [(1, 0.0), (2, 1.0), (4, 3.0)] {
        let powers: Vec<f64> = normals.iter().map(|w| (w / 128.0).powi(power)).collect();
        let (mean, error) = mean_and_error(&powers);
        assert!(
            (mean - moment).abs() < 4.0 * error,
            "moment {power} is {mean}"
        );
    }
}

#[test]
fn sparse_families_have_the_right_neighbours() {
    for (name, parameters, degree) in [
        ("random-regular", json!({ "n": 50 }), 3),
        ("random-regular", json!({ "n": 12, "degree": 10 }), 10),
        ("random-regular", json!({ "n": 8, "degree": 7 }), 7),
        ("edwards-anderson", json!({ "n": 64 }), 6),
        ("edwards-anderson", json!({ "n": 9, "dimensions": 2 }), 4),
    ] {
        let family = Family::parse(name, &parameters).unwrap();
        let instance = family.generate(1, 0);
        assert_eq!(instance.couplings(), family.couplings());
        for row in couplings(&instance) {
            assert_eq!(
                row.iter().filter(|w| w.abs() == 1.0).count(),
                degree,
                "{parameters}"
            );
        }
    }
    let lattice = Family::parse("edwards-anderson", &json!({ "n": 16, "dimensions": 2 })).unwrap();
    let row = &couplings(&lattice.generate(1, 0))[3];
    assert_eq!(
        (0..16).filter(|&j| row[j] != 0.0).collect::<Vec<_>>(),
        [0, 2, 7, 15]
    );
}

#[test]
fn the_planted_state_is_a_hidden_ground_state() {
    for (index, alpha) in (0..).zip([0.3, 0.75, 2.0]) {
        let family = Family::parse("wishart", &json!({ "n": 20, "alpha": alpha })).unwrap();
        let instance = family.generate(1, index);
        let ground = &run_on(Isa::best(), &instance, "exact", &json!({}), 1)[0];
        let gap = instance.energy(ground) - instance.planted_energy().unwrap();
        assert!(gap.abs() <= instance.tolerance(), "{gap}");
        assert!(ground.spins().contains(&1) && ground.spins().contains(&-1));
    }
}

#[test]
fn enumeration_finds_nothing_below_the_other_planted_states() {
    // Each ground-state energy follows from the construction.
    for (name, parameters, energy) in [
        ("xorsat", json!({ "n": 6 }), -12.0),
        ("xorsat", json!({ "n": 20 }), -40.0),
        ("tile-planting", json!({ "n": 16, "p1": 1 }), -40.0),
        ("tile-planting", json!({ "n": 16 }), -32.0),
        ("tile-planting", json!({ "n": 16, "p3": 1 }), -24.0),
        ("tile-planting", json!({ "n": 16, "p2": 0 }), -16.0),
        (
            "independent-set",
            json!({ "n": 20, "clique": 4, "density": 0.5 }),
            -5.0,
        ),
        ("independent-set", json!({ "n": 20 }), -2.0),
    ] {
        let family = Family::parse(name, &parameters).unwrap();
        for instance in (0..4).map(|index| family.generate(1, index)) {
            let ground = &run_on(Isa::best(), &instance, "exact", &json!({}), 1)[0];
            assert_eq!(
                (instance.energy(ground), instance.planted_energy()),
                (energy, Some(energy)),
                "{name} {parameters}"
            );
        }
    }
    for (name, parameters) in [
        ("xorsat", json!({ "n": 7 })),
        ("tile-planting", json!({ "n": 25 })),
        ("tile-planting", json!({ "n": 16, "p1": 0.7, "p2": 0.7 })),
        ("independent-set", json!({ "n": 25, "density": 2 })),
        ("independent-set", json!({ "n": 20, "clique": 0 })),
    ] {
        assert!(
            Family::parse(name, &parameters).is_err(),
            "{name} {parameters}"
        );
    }
}

#[test]
fn an_identity_follows_the_recipe_and_nothing_else() {
    let identity = |name, parameters, seed, index| {
        Family::parse(name, &parameters)
            .unwrap()
            .identity(seed, index)
    };
    let base = identity("sk-gaussian", json!({ "n": 100 }), 1, 0);
    assert_eq!(
        base,
        identity("SK_Gaussian", json!({ "scale": 128, "n": 1e2 }), 1, 0)
    );
    assert_eq!(base, generate("sk-gaussian", 100, 0).identity());
    assert_ne!(
        base,
        identity("sk-gaussian", json!({ "n": 100, "scale": 64 }), 1, 0)
    );
    assert_ne!(base, identity("sk-gaussian", json!({ "n": 100 }), 2, 0));
    assert_ne!(base, identity("sk-gaussian", json!({ "n": 100 }), 1, 1));
}
