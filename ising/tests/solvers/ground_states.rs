//! Every solver, with its default settings, against known ground states.

use serde_json::{Value, json};
use spinsweep_ising::{Instance, Isa};

use crate::support::*;

const KINDS: [&str; 9] = ["emvl", "sa", "sqa", "ma", "sb", "pt", "pa", "tabu", "cac"];

/// The settings that select other equations than the default ones.
fn variants() -> Vec<(&'static str, Value)> {
    vec![
        ("emvl", json!({ "sampler": "normal" })),
        ("sa", json!({ "order": "random" })),
        ("ma", json!({ "cooling": "logarithmic" })),
        ("sb", json!({ "form": "ballistic" })),
        ("sb", json!({ "form": "generalised" })),
        ("pt", json!({ "clusters": true })),
        ("pa", json!({ "clusters": true })),
    ]
}

pub fn heuristics() -> Vec<(&'static str, Value)> {
    KINDS
        .into_iter()
        .map(|kind| (kind, json!({})))
        .chain(variants())
        .collect()
}

/// The kinds that do not reach `ground` within `most` trials.
fn missing(instance: &Instance, ground: f64, most: u64) -> Vec<&'static str> {
    let tolerance = instance.published_tolerance(ground);
    let misses = |kind: &&str| {
        [2, 20, most].into_iter().all(|trials| {
            let best = least(energies(instance, kind, &json!({}), trials));
            assert!(best >= ground - tolerance, "{kind} beats the ground state");
            best > ground + tolerance
        })
    };
    KINDS.into_iter().filter(misses).collect()
}

fn assert_all_reach(name: &str, instance: &Instance, ground: f64, most: u64) {
    let missing = missing(instance, ground, most);
    assert!(missing.is_empty(), "{missing:?} miss {ground} on {name}");
}

#[test]
fn every_variant_anneals_far_better_than_a_quench() {
    let instance = generate("sk-gaussian", 200, 0);
    let mean = |kind, settings: &Value| mean_and_error(&energies(&instance, kind, settings, 10)).0;
    let ground = least(energies(&instance, "pt", &json!({}), 5));
    assert!(mean("sa", &json!({ "schedule": { "from": 0, "to": 0 } })) > 0.95 * ground);
    for (kind, settings) in heuristics() {
        let accuracy = mean(kind, &settings) / ground;
        assert!(accuracy > 0.96, "{kind} {settings}: {accuracy}");
    }
}

fn small_models(size: usize) -> impl Iterator<Item = Plain> {
    let kinds = [
        (SIGNS, NONE),
        (SIGNS, SMALL),
        (TEN_BITS, NONE),
        (REALS, REALS),
        (TRILLIONS, SMALL),
    ];
    (0..)
        .zip(kinds)
        .flat_map(move |(seed, (couplings, fields))| {
            [0.2, 1.0].map(|density| {
                Plain::random(100 * size as u64 + seed, size, density, couplings, fields)
            })
        })
}

#[test]
fn exhaustive_search_agrees_with_trying_every_state() {
    for model in [1, 2, 8, 9, 10, 11, 14].into_iter().flat_map(small_models) {
        let instance = model.instance();
        let ground = least((0..1 << model.size()).map(|state| model.energy(state)));
        for isa in Isa::available() {
            let found = instance.energy(&run_on(isa, &instance, "exact", &json!({}), 1)[0]);
            assert!(
                (found - ground).abs() <= 1e-14 * ground.abs(),
                "{found} against {ground}"
            );
        }
    }
}

#[test]
fn every_heuristic_agrees_with_exhaustive_search() {
    // On a sparse graph with unequal weights, E-MVL's rule can leave the ground state and be
    // unable to leave a worse one. Long trials then never end there, although short ones do.
    const TRAPS_EMVL: usize = 36;
    for (index, model) in [1, 2, 5, 12, 22]
        .into_iter()
        .flat_map(small_models)
        .enumerate()
    {
        let instance = model.instance();
        let ground = energies(&instance, "exact", &json!({}), 1)[0];
        if index == TRAPS_EMVL {
            assert_eq!(missing(&instance, ground, 1000), ["emvl"]);
            assert_eq!(
                least(energies(&instance, "emvl", &json!({ "sweeps": 10 }), 1000)),
                ground
            );
        } else {
            assert_all_reach(&format!("model {index}"), &instance, ground, 1000);
        }
    }
}

#[test]
fn objectives_are_those_of_the_users_numbers() {
    for model in small_models(9) {
        let instance = model.instance();
        for bits in 0..1 << 9 {
            let (ours, plain) = (instance.objective(&state_of(bits, 9)), model.energy(bits));
            assert!(
                (ours - plain).abs() <= instance.tolerance(),
                "{ours} against {plain}"
            );
        }
    }
}

#[test]
fn scales_and_odd_shapes_do_not_defeat_the_defaults() {
    let independent: String = (0..10_000).map(|i| format!("{i} {i} 1\n")).collect();
    for (text, ground) in [
        ("0 0 1e-9\n1 1 -1e-9\n2 2 1e-9", -3e-9),
        ("0 0 1e140\n1 1 -1e140\n0 1 1e140", -1e140),
        ("0 0 1e-250\n1 1 -1e-250\n0 1 1e-250", -1e-250),
        ("0 1 0\n1 2 0", 0.0),
        ("0 0 0.4\n1 1 -0.3\n0 1 -0.2", -0.9),
        ("0 1 3000000000\n1 2 -3000000000\n0 2 -1", -6_000_000_001.0),
        (&independent, -10_000.0),
    ] {
        assert_all_reach(
            &text[..text.len().min(40)],
            &read_ising(text.as_bytes()),
            ground,
            20,
        );
    }
}

#[test]
fn a_small_term_survives_beside_huge_ones() {
    // The pairs are locked, and only a field 10^13 times weaker says which way they point.
    let pair = |k: usize| {
        format!(
            "{} {} 31415926.535897932\n{0} {0} 0.0000027182818284590452\n",
            2 * k,
            2 * k + 1
        )
    };
    let instance = read_ising((0..6).map(pair).collect::<String>().as_bytes());
    let state = &run_on(Isa::best(), &instance, "exact", &json!({}), 1)[0];
    assert_eq!(state.spins(), [1; 12]);
}

#[test]
#[ignore = "needs the public instances in SPINSWEEP_INSTANCES"]
fn every_heuristic_reaches_the_proven_ground_states_of_public_sk_instances() {
    let folder =
        std::path::PathBuf::from(std::env::var_os("SPINSWEEP_INSTANCES").expect("it is set"));
    let index = std::fs::read_to_string(folder.join("INDEX.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = index
        .lines()
        .filter(|row| row.starts_with("sk/"))
        .map(|row| row.split('\t').collect())
        .collect();
    assert!(!rows.is_empty());
    for row in rows {
        let instance = read_ising(&std::fs::read(folder.join(row[0])).unwrap());
        assert_all_reach(row[0], &instance, row[3].parse().unwrap(), 1000);
    }
}

#[test]
fn clusters_and_selection_each_lower_the_energies_on_a_lattice() {
    let instance = generate("tile-planting", 1024, 0);
    let mean = |kind, settings| mean_and_error(&energies(&instance, kind, &settings, 12));
    let cold = json!({ "from": 1.5, "to": 0.2 });
    for (kind, with, without) in [
        (
            "pa",
            json!({ "sweeps": 600, "clusters": true }),
            json!({ "sweeps": 600, "selection": 0 }),
        ),
        (
            "pa",
            json!({ "sweeps": 300 }),
            json!({ "sweeps": 300, "selection": 0 }),
        ),
        (
            "pt",
            json!({ "sweeps": 300, "replicas": 12, "schedule": cold, "clusters": true }),
            json!({ "sweeps": 600, "replicas": 12, "schedule": cold }),
        ),
    ] {
        let (with, without) = (mean(kind, with), mean(kind, without));
        assert!(
            with.0 + 3.0 * with.1.hypot(without.1) < without.0,
            "{kind}: {with:?} {without:?}"
        );
    }
}
