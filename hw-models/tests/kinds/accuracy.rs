//! What the FPGA cores compute, against the exact methods in software.
//!
//! `SPINSWEEP_SAMPLES` multiplies the trials, to measure a bias too small for the usual run.

use serde_json::{Value, json};
use spinsweep_hw_models::{ORDER_GROUP, program_for};
use spinsweep_ising::{Instance, Isa, State, TrialSeeds};

use crate::chains::{Distribution, Rule, p_value, uniform};
use crate::kinds;
use crate::support::*;

const MOST_ERRORS: f64 = 4.0;

fn scaled(trials: u64) -> u64 {
    trials * std::env::var("SPINSWEEP_SAMPLES").map_or(1, |factor| factor.parse().unwrap())
}

fn spin_glasses() -> impl Iterator<Item = (String, Instance)> {
    let sizes = |family| [100, 400].map(|n| (format!("{family} {n}"), generate(family, n, 0)));
    ["sk-bimodal", "sk-gaussian"].into_iter().flat_map(sizes)
}

/// Prints the means of the software's and the core's samples, and returns their gap in standard errors.
fn gap(what: &str, samples: [Vec<f64>; 2]) -> f64 {
    let [(exact, exact_error), (core, core_error)] = samples.map(|values| mean_and_error(&values));
    let error = exact_error.hypot(core_error);
    let (percent, gap) = (100.0 / exact, (core - exact) / error);
    println!(
        "{what}: {exact:.4} and {core:.4}, {:+.3}% ± {:.3}%, {gap:+.1} errors",
        (core - exact) * percent,
        error * percent.abs()
    );
    gap.abs()
}

fn both(instance: &Instance, kind: &str, settings: &Value, trials: u64) -> [Vec<f64>; 2] {
    let trials = scaled(trials / instance.spins() as u64);
    [kind, &format!("{kind}-hw")].map(|kind| energies(instance, kind, settings, trials))
}

#[test]
fn energies_at_a_fixed_sparsity_or_temperature_are_those_of_the_exact_method() {
    for (name, instance) in spin_glasses() {
        for tenths in 1..=9_u32 {
            let held = |value: f64| json!({ "sweeps": 200 / tenths, "schedule": { "shape": "constant", "from": value } });
            let sparsity = f64::from(tenths) / 10.0;
            let samples = both(&instance, "emvl", &held(sparsity), 8000 * u64::from(tenths));
            assert!(gap(&format!("energy, emvl, {name}, Ps {sparsity}"), samples) < MOST_ERRORS);
            let temperature = f64::from(tenths + 1) / 5.0;
            let mut settings = held(temperature);
            settings["unit"] = "natural".into();
            let samples = both(&instance, "sa", &settings, 8000 * u64::from(tenths));
            assert!(gap(&format!("energy, sa, {name}, T {temperature} u"), samples) < MOST_ERRORS);
        }
    }
}

#[test]
fn success_rates_are_those_of_the_exact_method() {
    for (name, instance) in spin_glasses() {
        let ground = least(energies(&instance, "sb", &json!({ "sweeps": 5000 }), 20));
        for kind in ["emvl", "sa"] {
            let hit = |energy: f64| f64::from(energy <= 0.99 * ground);
            let samples = both(&instance, kind, &json!({ "sweeps": 100 }), 150_000);
            let hits = samples.map(|energies| energies.into_iter().map(hit).collect());
            assert!(gap(&format!("success, {kind}, {name}"), hits) < MOST_ERRORS);
        }
    }
}

/// The first `each` trials of each of so many groups that share an order.
fn in_groups(instance: &Instance, settings: &Value, groups: u64, each: u64) -> Vec<State> {
    let solver = kinds().parse("emvl-hw", settings).unwrap();
    let seeds = TrialSeeds::new(instance.identity(), &solver, 1);
    let numbers = (0..groups)
        .flat_map(|group| (0..each).map(move |trial| group * ORDER_GROUP as u64 + trial));
    let seeds = Vec::from_iter(numbers.map(|trial| seeds.trial(trial)));
    solver
        .prepare(instance, Isa::best())
        .unwrap()
        .run(&seeds)
        .unwrap()
}

/// The correlation of two values of one group, from the scatter of the groups' means, and its
/// standard error if there is none.
fn correlation(values: &[f64], each: usize) -> (f64, f64) {
    let means = Vec::from_iter(values.chunks(each).map(|group| mean_and_error(group).0));
    let inflation = (mean_and_error(&means).1 / mean_and_error(values).1).powi(2);
    let others = each as f64 - 1.0;
    (
        (inflation - 1.0) / others,
        (2.0 / (means.len() as f64 - 1.0)).sqrt() / others,
    )
}

#[test]
fn trials_that_share_an_order_are_correlated_only_in_very_short_runs_on_few_spins() {
    const EACH: usize = 128;
    let measure = |family, n: usize, sweeps: u64| {
        let instance = generate(family, n, 0);
        let groups = scaled(150_000 / (n as u64 * sweeps)).clamp(30, 1000);
        let states = in_groups(&instance, &json!({ "sweeps": sweeps }), groups, EACH as u64);
        let energies = Vec::from_iter(states.iter().map(|state| instance.energy(state)));
        let target = 0.99 * least(energies.iter().copied());
        let hits = Vec::from_iter(energies.iter().map(|&energy| f64::from(energy <= target)));
        [("energy", energies), ("success", hits)].map(|(what, values)| {
            let (correlation, error) = correlation(&values, EACH);
            println!(
                "correlation, {what}, {family} {n}, {sweeps} sweeps: {correlation:.5} ± {error:.5}"
            );
            correlation / error
        })
    };
    assert!(measure("sk-gaussian", 12, 1)[0] > MOST_ERRORS);
    for (family, n, sweeps) in [
        ("sk-gaussian", 100, 10),
        ("sk-bimodal", 100, 100),
        ("sk-gaussian", 100, 100),
        ("sk-bimodal", 400, 30),
    ] {
        assert!(
            measure(family, n, sweeps)
                .iter()
                .all(|&errors| errors < MOST_ERRORS)
        );
    }
}

/// Half the summed differences: the most by which the chance of any event can differ.
fn distance(states: &[State], exact: &Distribution) -> f64 {
    let mut differences = exact.clone();
    for state in states {
        differences[usize::from(state.to_bits()[0])] -= 1.0 / states.len() as f64;
    }
    differences.into_iter().map(f64::abs).sum::<f64>() / 2.0
}

/// The updates of a sweep take each turn of one ring of votes, which shows where there are very few.
#[test]
fn on_tiny_models_emvl_is_near_its_rule_and_far_from_a_miscounted_one() {
    let settings = json!({ "sweeps": 3, "schedule": { "from": 0.7, "to": 0.3 } });
    for (seed, couplings) in [(1, SIGNS), (2, TEN_BITS)] {
        let model = Plain::random(seed, 7, 1.0, couplings, couplings);
        let states = in_groups(&model.instance(), &settings, scaled(200_000), 1);
        let [fewer, right, more] = [-1, 0, 1].map(|miscount| {
            let sweep =
                |so_far, percent| Rule::emvl(&model, percent, miscount).sweep_shuffled(so_far);
            distance(&states, &[70, 50, 30].into_iter().fold(uniform(7), sweep))
        });
        println!("distance at 7 spins: {right:.4}; with n off by one {fewer:.4} and {more:.4}");
        assert!(right < 0.04 && 1.5 * right < fewer.min(more));
    }
}

#[test]
fn on_tiny_models_annealing_follows_the_metropolis_rule() {
    for (seed, couplings, temperature) in [(1, SIGNS, 3.0), (2, TEN_BITS, 700.0)] {
        let model = Plain::random(seed, 6, 1.0, couplings, couplings);
        let settings =
            json!({ "sweeps": 2, "schedule": { "from": 2.0 * temperature, "to": temperature } });
        let states = run_on(Isa::best(), &model.instance(), "sa-hw", &settings, 20_000);
        let [right, warmer] = [1.0, 1.3].map(|factor| {
            let sweep = |so_far, times: f64| {
                Rule::metropolis(&model, times * factor * temperature).sweep_in_order(so_far)
            };
            p_value(&states, &[2.0, 1.0].into_iter().fold(uniform(6), sweep))
        });
        assert!(right > 1e-3 && warmer < 1e-9, "{right} {warmer}");
    }
}

#[test]
fn numbers_beyond_the_cores_are_refused_and_decimals_are_not() {
    let program = |text: &str| {
        let instance = read_ising(format!("# layout: triples\n{text}").as_bytes());
        program_for(&kinds().parse("sa-hw", &json!({})).unwrap(), &instance)
            .map(drop)
            .map_err(|error| error.message)
    };
    assert_eq!(program("0 1 5.11\n1 2 -5.12\n0 0 5242.87"), Ok(()));
    assert!(
        program("0 1 512\n1 2 1")
            .unwrap_err()
            .contains("a coupling of 512, outside -512 to 511")
    );
    assert!(
        program("0 1 1\n1 1 524288")
            .unwrap_err()
            .contains("a field of 524288")
    );
    let solver = kinds().parse("emvl-hw", &json!({})).unwrap();
    assert!(solver.check_size(16_384).is_ok() && solver.check_size(16_385).is_err());
}
