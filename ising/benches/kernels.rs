//! The kernels against the plain forms, and against what the processor allows. One core.
//!
//! `cargo bench -p spinsweep-ising --bench kernels`

use std::hint::black_box;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use spinsweep_ising::{Family, Instance, Isa, Kinds, State, TrialSeeds};

const SWEEPS: u64 = 1000;
const AT_LEAST: Duration = Duration::from_millis(400);

fn generate(family: &str, n: usize) -> Instance {
    Family::parse(family, &json!({ "n": n }))
        .unwrap()
        .generate(1, 0)
}

/// Nanoseconds for each attempted update, and the final states.
fn time(instance: &Instance, kind: &str, settings: &Value, isa: Isa) -> (f64, Vec<State>) {
    let solver = Kinds::built_in().parse(kind, settings).unwrap();
    let sampler = solver.prepare(instance, isa).unwrap();
    let seeds = TrialSeeds::new(instance.identity(), &solver, 1);
    let (mut states, started) = (Vec::new(), Instant::now());
    while started.elapsed() < AT_LEAST {
        states.extend(sampler.run(&[seeds.trial(states.len() as u64)]).unwrap());
    }
    let updates = solver.spin_updates(instance.spins()) as f64 * states.len() as f64;
    (started.elapsed().as_nanos() as f64 / updates, states)
}

fn emvl(from: f64, sampler: &str) -> Value {
    json!({ "sweeps": SWEEPS, "sampler": sampler, "schedule": { "from": from, "to": 0 } })
}

fn sa(sweeps: u64, from: f64, to: f64) -> Value {
    json!({ "sweeps": sweeps, "unit": "natural", "schedule": { "from": from, "to": to } })
}

fn heading(title: &str, heads: &[&str]) {
    println!(
        "\n### {title}\n\n| {} |\n|{}",
        heads.join(" | "),
        "---|".repeat(heads.len())
    );
}

fn against_the_literal_form() {
    let heads = [
        "Instance",
        "Instructions",
        "Literal, ns",
        "Tuned, ns",
        "Ratio",
    ];
    heading("E-MVL against its literal form, N = 1600", &heads);
    for family in ["sk-bimodal", "sk-gaussian"] {
        let instance = generate(family, 1600);
        let (literal, _) = time(&instance, "emvl", &emvl(0.3, "literal"), Isa::best());
        for isa in Isa::available().into_iter().rev() {
            let (tuned, _) = time(&instance, "emvl", &emvl(0.3, "exact"), isa);
            let ratio = literal / tuned;
            println!(
                "| {family} | {} | {literal:.0} | {tuned:.1} | {ratio:.0}× |",
                isa.name()
            );
        }
    }
}

fn every_kind() {
    let instances = [100, 400, 1600].map(|n| ["sk-bimodal", "sk-gaussian"].map(|f| generate(f, n)));
    heading(
        "Every kind, ns for each update, bimodal / Gaussian",
        &["Solver", "N = 100", "400", "1600"],
    );
    for (kind, settings) in [
        ("emvl", json!({})),
        ("emvl", json!({ "sampler": "normal" })),
        ("sa", json!({})),
        ("sa", json!({ "order": "random" })),
        ("sa", json!({ "order": "random", "delta": "fresh" })),
        ("sqa", json!({})),
        ("ma", json!({})),
        ("sb", json!({})),
        ("sb", json!({ "form": "generalised" })),
        ("pt", json!({})),
    ] {
        let cell = |instance| format!("{:.1}", time(instance, kind, &settings, Isa::best()).0);
        let cells = instances
            .each_ref()
            .map(|pair| pair.each_ref().map(cell).join(" / "));
        let chosen = settings.as_object().unwrap().iter();
        let chosen: String = chosen
            .map(|(key, value)| format!(", `{key} = {value}`"))
            .collect();
        println!("| `{kind}`{chosen} | {} |", cells.join(" | "));
    }
}

/// The share of SA's updates that flip, from the Metropolis rule at points along the schedule.
fn share_of_flips(instance: &Instance, hot: f64, cold: f64) -> f64 {
    const POINTS: u64 = 10;
    let size = instance.spins();
    let costs = |state: &State| -> Vec<f64> {
        let flipped = |i| State::from_ups((0..size).map(|k| (state.spins()[k] > 0) != (k == i)));
        let energy = instance.energy(state);
        (0..size)
            .step_by(size.div_ceil(400))
            .map(|i| instance.energy(&flipped(i)) - energy)
            .collect()
    };
    let run = |settings| {
        let solver = Kinds::built_in().parse("sa", &settings).unwrap();
        let seeds = TrialSeeds::new(instance.identity(), &solver, 1);
        let seeds: Vec<_> = (0..4).map(|trial| seeds.trial(trial)).collect();
        solver
            .prepare(instance, Isa::best())
            .unwrap()
            .run(&seeds)
            .unwrap()
    };
    let mean = |values: Vec<f64>| values.iter().sum::<f64>() / values.len() as f64;
    // In a random state the cost of a flip is twice a field of mean square u².
    let random_costs = run(sa(1, 1e6, 1e6))
        .iter()
        .flat_map(costs)
        .map(|cost| cost * cost)
        .collect();
    let natural = mean(random_costs).sqrt() / 2.0;
    let at_point = |point: u64| {
        let sweeps = (2 * point + 1) * SWEEPS / (2 * POINTS);
        let reached = hot - (hot - cold) * sweeps as f64 / SWEEPS as f64;
        let accepted = |cost: f64| (-cost / (reached * natural)).exp().min(1.0);
        mean(
            run(sa(sweeps, hot, reached))
                .iter()
                .flat_map(costs)
                .map(accepted)
                .collect(),
        )
    };
    mean((0..POINTS).map(at_point).collect())
}

/// Nanoseconds to bring one row of a matrix to the core, reading a byte of each cache line.
fn row_fetch(rows: usize, row_bytes: usize) -> f64 {
    let matrix = vec![1_u8; rows * row_bytes];
    let (mut fetched, started) = (0, Instant::now());
    while started.elapsed() < AT_LEAST {
        for step in 0..rows {
            let row = &black_box(&matrix)[step * 997 % rows * row_bytes..][..row_bytes];
            black_box(
                row.as_chunks::<64>()
                    .0
                    .iter()
                    .fold(0, |sum, line| sum ^ line[0]),
            );
        }
        fetched += rows;
    }
    started.elapsed().as_nanos() as f64 / fetched as f64
}

fn bounds() {
    let heads = [
        "Kernel",
        "Instance",
        "ns an update",
        "With no flips",
        "Flips",
        "ns a flip",
        "Fetching its row",
    ];
    heading("Where the time goes", &heads);
    for (family, n, bytes) in [
        ("sk-bimodal", 100, 1),
        ("sk-bimodal", 400, 1),
        ("sk-bimodal", 1600, 1),
        ("sk-gaussian", 100, 2),
        ("sk-gaussian", 1600, 2),
    ] {
        let instance = generate(family, n);
        let fetch = row_fetch(n, n.next_multiple_of(64) * bytes);
        let [whole, frozen] = [sa(SWEEPS, 0.72, 0.1), sa(10 * SWEEPS, 0.0, 0.0)]
            .map(|settings| time(&instance, "sa", &settings, Isa::best()).0);
        let flips = share_of_flips(&instance, 0.72, 0.1);
        let each = (whole - frozen) / flips;
        let percent = 100.0 * flips;
        println!(
            "| SA | {family} {n} | {whole:.2} | {frozen:.2} | {percent:.0}% | {each:.1} | {fetch:.1} |"
        );
        let [whole, frozen] =
            [0.3, 0.0].map(|from| time(&instance, "emvl", &emvl(from, "exact"), Isa::best()).0);
        let fetch = row_fetch(n, n.next_multiple_of(64));
        println!("| E-MVL | {family} {n} | {whole:.2} | {frozen:.2} | | | {fetch:.1} |");
    }
}

fn main() {
    against_the_literal_form();
    every_kind();
    bounds();
}
