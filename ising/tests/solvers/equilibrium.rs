//! E-MVL's mean energy at fixed sparsity, at sizes that span several vector blocks.

use serde_json::{Value, json};

use crate::support::*;

fn at_sparsity(sparsity: f64, sweeps: u64, sampler: &str) -> Value {
    json!({ "sweeps": sweeps, "sampler": sampler, "schedule": { "shape": "constant", "from": sparsity } })
}

#[test]
fn energies_at_100_spins_match_an_independent_implementation() {
    // E / N^1.5 for Ps = 0.1 to 1 from a separate program in C, as the mean of three instances.
    let table = [
        -0.706, -0.668, -0.597, -0.512, -0.425, -0.345, -0.273, -0.203, -0.132, -0.051,
    ];
    let instances: Vec<_> = (0..12)
        .map(|index| generate("sk-bimodal", 100, index))
        .collect();
    for (tenths, expected) in (1..).zip(table) {
        let settings = at_sparsity(f64::from(tenths) / 10.0, 600 / tenths as u64, "exact");
        let all = instances
            .iter()
            .flat_map(|instance| energies(instance, "emvl", &settings, 150));
        let (mean, error) = mean_and_error(&all.map(|energy| energy / 1000.0).collect::<Vec<_>>());
        println!("Ps = {tenths}/10: {mean:.4} against {expected}");
        // Instances differ by about 3%.
        assert!(
            (mean - expected).abs() < 0.03 * -expected + 3.0 * error,
            "Ps = {tenths}/10: {mean}"
        );
    }
}

fn assert_like_literal(name: &str, model: &Plain, sampler: &str) {
    let instance = model.instance();
    for sparsity in [0.04, 0.3, 0.5, 0.85] {
        let [(literal, literal_error), (other, other_error)] = [("literal", 500), (sampler, 2000)]
            .map(|(sampler, trials)| {
                energies(
                    &instance,
                    "emvl",
                    &at_sparsity(sparsity, 4, sampler),
                    trials,
                )
            })
            .map(|energies| mean_and_error(&energies));
        let gap = (other - literal).abs() / literal_error.hypot(other_error);
        assert!(
            gap < 4.0,
            "{name} at Ps = {sparsity}: {other} against {literal}"
        );
    }
}

#[test]
fn the_exact_samplers_agree_with_the_literal_form() {
    let heavy_tailed: Weights = |x| (4000.0 * x.powi(15)).round();
    for (name, model) in [
        ("±1", Plain::random(1, 150, 1.0, SIGNS, NONE)),
        (
            "ten bits, fields",
            Plain::random(2, 150, 1.0, TEN_BITS, TEN_BITS),
        ),
        (
            "heavy tails",
            Plain::random(3, 129, 1.0, heavy_tailed, NONE),
        ),
        ("sparse ±1", Plain::random(4, 400, 0.02, SIGNS, SMALL)),
        ("sparse reals", Plain::random(5, 300, 0.1, REALS, REALS)),
    ] {
        assert_like_literal(name, &model, "exact");
    }
}

#[test]
fn the_normal_approximation_is_close_at_150_spins() {
    assert_like_literal(
        "ten bits",
        &Plain::random(6, 150, 1.0, TEN_BITS, TEN_BITS),
        "normal",
    );
}
