//! Every kind over densities and weights, to find where a small change costs much time. One core.
//!
//! `cargo bench -p spinsweep-ising --bench cliffs`

mod support;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use serde_json::{Value, json};
use spinsweep_ising::{Instance, Isa};
use support::{Prepared, heading};

const SPINS: usize = 1000;
const SWEEPS: u64 = 50;
const SECONDS: f64 = 0.01;
const DENSITIES: [f64; 7] = [0.001, 0.01, 0.03, 0.1, 0.15, 0.4, 1.0];
const WEIGHTS: [&str; 3] = ["±1", "whole", "real"];
const CHANGES: [&str; 4] = ["", "fields", "odd edge", "odd weight"];

/// Each kernel's name, kind and settings, and the position of its plain form.
fn kernels() -> Vec<(&'static str, &'static str, Value, Option<usize>)> {
    vec![
        (
            "emvl literal",
            "emvl",
            json!({ "sampler": "literal" }),
            None,
        ),
        ("emvl", "emvl", json!({}), Some(0)),
        (
            "emvl normal",
            "emvl",
            json!({ "sampler": "normal" }),
            Some(0),
        ),
        ("sa fresh", "sa", json!({ "delta": "fresh" }), None),
        ("sa", "sa", json!({}), Some(3)),
        ("sqa", "sqa", json!({}), None),
        ("ma", "ma", json!({}), None),
        ("sb", "sb", json!({}), None),
        (
            "sb generalised",
            "sb",
            json!({ "form": "generalised" }),
            None,
        ),
        ("pt", "pt", json!({ "replicas": 8 }), None),
    ]
}

/// The odd edge is left out of a complete graph, and added to any other. The odd weight is a
/// thousand times its usual size.
fn instance(density: f64, weights: &str, change: &str) -> Instance {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut uniform = move || (random.next_u64() >> 11) as f64 / (1_u64 << 53) as f64;
    let weight = |[a, b, c]: [f64; 3]| match (weights, 2.0 * (a + b + c) - 3.0) {
        ("±1", bell) => bell.signum(),
        ("whole", bell) => (128.0 * bell).round(),
        (_, bell) => bell,
    };
    let mut edges = Vec::new();
    for (i, j) in (0..SPINS).flat_map(|j| (0..j).map(move |i| (i, j))) {
        if (uniform() < density) != (change == "odd edge" && j == 1) {
            edges.push((i, j, weight([(); 3].map(|()| uniform()))));
        }
    }
    if change == "odd weight" {
        edges[0].2 *= 1000.0;
    }
    let field = |_| f64::from(change == "fields") * weight([(); 3].map(|()| uniform()));
    Instance::from_ising(&(0..SPINS).map(field).collect::<Vec<_>>(), edges).unwrap()
}

fn nanoseconds(instance: &Instance) -> Vec<f64> {
    let time = |(_, kind, mut settings, _): (_, _, Value, _)| {
        settings["sweeps"] = SWEEPS.into();
        let prepared = Prepared::new(instance, kind, &settings, Isa::best());
        // The first run also builds what all batches share.
        let first = prepared.nanoseconds(SPINS, SECONDS);
        if first > 500.0 {
            first
        } else {
            first.min(prepared.nanoseconds(SPINS, SECONDS))
        }
    };
    kernels().into_iter().map(time).collect()
}

fn main() {
    let kernels = kernels();
    let names = kernels.iter().map(|kernel| kernel.0);
    let heads: Vec<&str> = ["Weights", "Density", "Change"]
        .into_iter()
        .chain(names)
        .collect();
    heading(
        &format!("ns for each update, {SPINS} spins, {SWEEPS} sweeps"),
        &heads,
    );
    for (weights, density) in WEIGHTS.iter().flat_map(|&w| DENSITIES.map(|d| (w, d))) {
        let mut unchanged = Vec::new();
        for change in CHANGES {
            let times = nanoseconds(&instance(density, weights, change));
            if change.is_empty() {
                unchanged.clone_from(&times);
            }
            let cell = |(k, &time): (usize, &f64)| {
                let jump = if time > 2.0 * unchanged[k] { "\\*" } else { "" };
                let is_slower = kernels[k].3.is_some_and(|plain| time > times[plain]);
                format!("{time:.1}{jump}{}", if is_slower { "!" } else { "" })
            };
            let cells: Vec<String> = times.iter().enumerate().map(cell).collect();
            println!(
                "| {weights} | {}% | {change} | {} |",
                100.0 * density,
                cells.join(" | ")
            );
        }
    }
    println!(
        "\nA star marks over twice the unchanged time, and ! a kernel slower than its plain form."
    );
}
