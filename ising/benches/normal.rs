//! How far E-MVL's `sampler = "normal"` is from `"exact"`, in steps to 99% of the ground state.
//!
//! `cargo bench -p spinsweep-ising --bench normal -- MINUTES` runs on one core, by default for one.

#[allow(dead_code)]
mod support;

use serde_json::json;
use spinsweep_ising::{Family, Instance, Isa};
use support::{Prepared, heading, thread_seconds};

const INSTANCES: u64 = 4;
/// Each size, a length of trial near its best, and its share of the time.
const SIZES: [(usize, u64, f64); 3] = [(100, 50, 0.04), (400, 250, 0.26), (1600, 1000, 0.7)];
/// The approximation's trials for each exact one. They cost far less.
const MORE: u64 = 3;

/// An estimate and its variance.
type Estimate = (f64, f64);

/// The logarithm of the steps to target, but for a constant. `None` if all or no trials hit.
fn log_steps(accuracies: &[f64]) -> Option<Estimate> {
    let trials = accuracies.len() as f64;
    let share = hit_share(accuracies);
    let rate = -(1.0 - share).ln();
    (share > 0.0 && share < 1.0)
        .then(|| (-rate.ln(), share / (1.0 - share) / trials / (rate * rate)))
}

fn hit_share(accuracies: &[f64]) -> f64 {
    accuracies
        .iter()
        .filter(|&&accuracy| accuracy >= 0.99)
        .count() as f64
        / accuracies.len() as f64
}

fn mean(values: &[f64]) -> Estimate {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (mean, squares / count / (count - 1.0))
}

/// The weighted mean of the instances' differences, and the half-width of its 95% interval.
fn pooled(pairs: impl Iterator<Item = (Estimate, Estimate)>) -> (f64, f64) {
    let (mut sum, mut weights) = (0.0, 0.0);
    for (exact, normal) in pairs {
        let weight = 1.0 / (exact.1 + normal.1);
        (sum, weights) = (sum + weight * (normal.0 - exact.0), weights + weight);
    }
    (sum / weights, 1.96 / weights.sqrt())
}

/// The accuracies of the exact and of the approximate trials.
fn sample(instance: &Instance, sweeps: u64, seconds: f64) -> [Vec<f64>; 2] {
    let started = thread_seconds();
    let energies = |solver: &Prepared, trials| -> Vec<f64> {
        solver
            .run(trials)
            .iter()
            .map(|state| instance.energy(state))
            .collect()
    };
    let search = Prepared::new(
        instance,
        "sb",
        &json!({ "sweeps": 6 * instance.spins() }),
        Isa::best(),
    );
    let ground = energies(&search, 0..12).into_iter().fold(0.0, f64::min);
    let [exact, normal] = ["exact", "normal"].map(|sampler| {
        Prepared::new(
            instance,
            "emvl",
            &json!({ "sweeps": sweeps, "sampler": sampler }),
            Isa::best(),
        )
    });
    let (mut samples, mut trial) = ([Vec::new(), Vec::new()], 0);
    while trial < 2 || thread_seconds() - started < seconds {
        samples[0].extend(energies(&exact, trial..trial + 1));
        samples[1].extend(energies(&normal, MORE * trial..MORE * (trial + 1)));
        trial += 1;
    }
    samples.map(|energies| energies.into_iter().map(|energy| energy / ground).collect())
}

fn main() {
    let minutes = std::env::args().find_map(|argument| argument.parse::<f64>().ok());
    let seconds = 60.0 * minutes.unwrap_or(1.0) / INSTANCES as f64;
    let heads = [
        "N",
        "Sweeps",
        "Exact trials",
        "Hits, exact",
        "Hits, normal",
        "STT, normal over exact",
        "Mean accuracy, normal less exact",
    ];
    heading(
        "The normal approximation on `sk-gaussian`, with 95% intervals",
        &heads,
    );
    for (n, sweeps, share) in SIZES {
        let family = Family::parse("sk-gaussian", &json!({ "n": n })).unwrap();
        let samples: Vec<_> = (0..INSTANCES)
            .map(|index| sample(&family.generate(1, index), sweeps, share * seconds))
            .collect();
        let (log_ratio, width) = pooled(
            samples
                .iter()
                .filter_map(|[exact, normal]| log_steps(exact).zip(log_steps(normal))),
        );
        let (gap, gap_width) = pooled(
            samples
                .iter()
                .map(|[exact, normal]| (mean(exact), mean(normal))),
        );
        let [exact, normal] = [0, 1].map(|k| {
            samples
                .iter()
                .flat_map(|pair| pair[k].clone())
                .collect::<Vec<_>>()
        });
        println!(
            "| {n} | {sweeps} | {} | {:.3} | {:.3} | {:.3} ({:.3} to {:.3}) | {:+.3}% ± {:.3}% |",
            exact.len(),
            hit_share(&exact),
            hit_share(&normal),
            log_ratio.exp(),
            (log_ratio - width).exp(),
            (log_ratio + width).exp(),
            100.0 * gap,
            100.0 * gap_width,
        );
    }
}
