//! Final states on small models against the distributions that the update rules imply.

use serde_json::{Value, json};
use spinsweep_ising::{Isa, State};

use crate::chains::{Distribution, Rule, p_value, uniform};
use crate::support::*;

const TRIALS: u64 = 20_000;
/// Several hundred samples are tested, so a true kernel passes them all 99 times in 100.
const PLAUSIBLE: f64 = 2e-5;
const IMPOSSIBLE: f64 = 1e-9;

/// Between them these reach every sampler, layout and integer width.
fn models() -> Vec<(&'static str, Plain)> {
    let decimals: Weights = |x| (3.4 * x).round() / 10.0;
    let doubled: Weights = |x| 2.0 * x.signum();
    let wide_path = Plain {
        fields: vec![3e11, 0.0, -5e11, 0.0, 1.0, 0.0, 2e11],
        edges: vec![
            (0, 1, 7e11),
            (1, 2, -4e11),
            (2, 3, 6e11),
            (1, 4, 5e11),
            (1, 5, -3e11),
            (1, 6, 2e11),
        ],
    };
    vec![
        ("complete ±1", Plain::random(1, 7, 1.0, SIGNS, NONE)),
        ("complete ±1, even", Plain::random(2, 6, 1.0, SIGNS, NONE)),
        (
            "complete ±1, fields",
            Plain::random(3, 7, 1.0, SIGNS, SMALL),
        ),
        (
            "complete ±2, fields",
            Plain::random(4, 6, 1.0, doubled, SMALL),
        ),
        (
            "complete, ties and zeros",
            Plain::random(5, 7, 1.0, SMALL, SMALL),
        ),
        (
            "complete, decimal ties",
            Plain::random(6, 6, 1.0, decimals, decimals),
        ),
        (
            "complete, ten bits",
            Plain::random(7, 7, 1.0, TEN_BITS, NONE),
        ),
        (
            "complete, millions",
            Plain::random(8, 5, 1.0, MILLIONS, MILLIONS),
        ),
        ("complete, reals", Plain::random(9, 7, 1.0, REALS, REALS)),
        ("sparse ±1", Plain::random(10, 7, 0.5, SIGNS, NONE)),
        ("sparse ±1, fields", Plain::random(11, 7, 0.5, SIGNS, SIGNS)),
        (
            "sparse, ties and zeros",
            Plain::random(12, 7, 0.6, SMALL, SMALL),
        ),
        ("sparse, reals", Plain::random(13, 7, 0.5, REALS, REALS)),
        ("tree, 64 bits", wide_path),
    ]
}

/// A sample that every instruction set agrees on.
fn sample(model: &Plain, kind: &str, settings: &Value) -> Vec<State> {
    sample_of_revision(model, kind, settings, 1)
}

fn sample_of_revision(model: &Plain, kind: &str, settings: &Value, revision: u32) -> Vec<State> {
    let (instance, solver) = (
        model.instance(),
        crate::kinds().parse(kind, settings).unwrap(),
    );
    let solver = solver.at_revision(revision).unwrap();
    let states = run_solver(Isa::best(), &instance, &solver, TRIALS);
    for isa in Isa::available()
        .into_iter()
        .filter(|&isa| isa != Isa::best())
    {
        assert!(
            run_solver(isa, &instance, &solver, TRIALS) == states,
            "{isa:?} {settings}"
        );
    }
    states
}

fn after_emvl(model: &Plain, percents: &[usize], miscount: isize) -> Distribution {
    let sweep = |so_far, &percent| Rule::emvl(model, percent, miscount).sweep_shuffled(so_far);
    percents.iter().fold(uniform(model.size()), sweep)
}

fn check_emvl(sampler: &str, revision: u32) {
    let schedules: [(Value, &[usize]); 5] = [
        (
            json!({ "shape": "linear", "from": 0.2, "to": 0.7 }),
            &[20, 70, 0],
        ),
        (json!({ "shape": "constant", "from": 0.25 }), &[25, 25]),
        (
            json!({ "shape": "linear", "from": 1.0, "to": 0.6 }),
            &[100, 80, 60],
        ),
        (
            json!({ "shape": "exponential", "from": 0.9, "to": 0.4 }),
            &[90, 60, 40],
        ),
        (
            json!({ "shape": "reverse-exponential", "from": 0.8, "to": 0.2 }),
            &[60, 40, 0],
        ),
    ];
    for (name, model) in models() {
        let mut miscounted = [1.0_f64; 2];
        for (index, (schedule, percents)) in schedules.iter().enumerate() {
            // The first schedule rises, and a closing sweep follows it.
            let closing = usize::from(index == 0);
            let settings = json!({ "sweeps": percents.len(), "closing-sweeps": closing, "schedule": schedule, "sampler": sampler });
            let states = sample_of_revision(&model, "emvl", &settings, revision);
            let p = p_value(&states, &after_emvl(&model, percents, 0));
            assert!(p > PLAUSIBLE, "{name}, {settings}: p = {p}");
            for (least, miscount) in miscounted.iter_mut().zip([-1, 1]) {
                *least = least.min(p_value(&states, &after_emvl(&model, percents, miscount)));
            }
        }
        assert!(
            miscounted.iter().all(|&p| p < IMPOSSIBLE),
            "{name}: n ± 1 would pass"
        );
    }
}

#[test]
fn tuned_emvl_follows_its_rule_and_not_one_with_n_off_by_one() {
    check_emvl("exact", 1);
    check_emvl("exact", 2);
}

#[test]
fn literal_emvl_follows_its_rule_and_not_one_with_n_off_by_one() {
    check_emvl("literal", 1);
}

fn largest_coupling(model: &Plain) -> f64 {
    model
        .edges
        .iter()
        .map(|edge| edge.2.abs())
        .fold(0.0, f64::max)
}

#[test]
fn annealing_follows_the_metropolis_rule_and_not_a_warmer_one() {
    for (name, model) in models() {
        let scale = largest_coupling(&model);
        for (order, delta, closing) in [
            ("index", "cached", 0),
            ("index", "fresh", 0),
            ("random", "cached", 0),
            ("random", "fresh", 0),
            ("with-replacement", "cached", 0),
            ("with-replacement", "fresh", 0),
            ("index", "cached", 1),
        ] {
            let schedule = json!({ "from": 2.5 * scale, "to": 1.5 * scale });
            let settings = json!({
                "sweeps": 2 + closing, "closing-sweeps": closing,
                "order": order, "delta": delta, "schedule": schedule,
            });
            let states = sample(&model, "sa", &settings);
            let [right, warmer] = [1.0, 1.3].map(|factor| {
                let rules = [2.5, 1.5, 0.0].map(|t| Rule::metropolis(&model, t * factor * scale));
                let start = uniform(model.size());
                p_value(
                    &states,
                    &rules[..2 + closing]
                        .iter()
                        .fold(start, |d, rule| rule.sweep(order, d)),
                )
            });
            assert!(right > PLAUSIBLE, "{name}, {settings}: p = {right}");
            assert!(
                closing > 0 || warmer < IMPOSSIBLE,
                "{name}, {settings}: no power"
            );
        }
    }
}

#[test]
fn the_heat_bath_follows_its_rule_and_not_that_of_metropolis() {
    for (name, model) in models() {
        // With replacement, the two rules differ enough only in a hotter last sweep.
        for (order, delta, last) in [
            ("index", "cached", 4.0),
            ("index", "fresh", 4.0),
            ("random", "cached", 4.0),
            ("with-replacement", "cached", 16.0),
        ] {
            let temperatures = [2.5, 0.0, last].map(|times| times * largest_coupling(&model));
            let settings = json!({
                "rule": "heat-bath", "order": order, "delta": delta,
                "schedule": { "list": temperatures },
            });
            let states = sample(&model, "sa", &settings);
            let [right, other] = [Rule::heat_bath, Rule::metropolis].map(|rule| {
                let sweep = |so_far, temperature| rule(&model, temperature).sweep(order, so_far);
                p_value(
                    &states,
                    &temperatures.into_iter().fold(uniform(model.size()), sweep),
                )
            });
            assert!(
                right > PLAUSIBLE && other < IMPOSSIBLE,
                "{name}, {settings}: {right} {other}"
            );
        }
    }
}

#[test]
fn annealing_takes_its_initial_states_in_turn_and_follows_lists_and_linear_beta() {
    let model = Plain::random(5, 6, 1.0, SMALL, SMALL);
    let starts = [[1, 1, 0, 1, 0, 0], [-1, 1, 1, -1, -1, 1]];
    for (schedule, temperatures) in [
        (
            json!({ "shape": "linear-beta", "from": 12, "to": 3 }),
            [12.0, 6.0, 4.0, 3.0],
        ),
        (json!({ "list": [2, 5] }), [2.0, 2.0, 5.0, 5.0]),
    ] {
        let settings = json!({ "sweeps": 4, "schedule": schedule, "initial-states": starts });
        let states = sample(&model, "sa", &settings);
        let after = |start: usize| {
            let certain = (0..64).map(|state| f64::from(state == start)).collect();
            let sweep = |so_far, t| Rule::metropolis(&model, t).sweep_in_order(so_far);
            temperatures.into_iter().fold(certain, sweep)
        };
        for (turn, (own, other)) in [(0b001011, 0b100110), (0b100110, 0b001011)]
            .into_iter()
            .enumerate()
        {
            let states: Vec<State> = states[turn..].iter().step_by(2).cloned().collect();
            assert!(p_value(&states, &after(own)) > PLAUSIBLE, "{settings}");
            assert!(p_value(&states, &after(other)) < IMPOSSIBLE, "{settings}");
        }
    }
}

#[test]
fn quantum_annealing_samples_the_path_integral() {
    const SLICES: usize = 3;
    let model = Plain::random(1, 4, 1.0, REALS, REALS);
    let (size, temperature, transverse) = (model.size(), 0.9, 1.2);
    let best_slice_at = |transverse: f64| {
        let k = -0.5 * (transverse / (SLICES as f64 * temperature)).tanh().ln();
        let mut weights = vec![0.0; 1 << size];
        for path in 0_usize..1 << (size * SLICES) {
            let slice = |index: usize| path >> (size * (index % SLICES)) & ((1 << size) - 1);
            let action = (0..SLICES).map(|index| {
                let overlap =
                    size as f64 - 2.0 * f64::from((slice(index) ^ slice(index + 1)).count_ones());
                model.energy(slice(index)) / (SLICES as f64 * temperature) - k * overlap
            });
            let best = (0..SLICES)
                .map(slice)
                .min_by(|&a, &b| model.energy(a).total_cmp(&model.energy(b)));
            weights[best.unwrap()] += (-action.sum::<f64>()).exp();
        }
        let total: f64 = weights.iter().sum();
        weights.into_iter().map(|weight| weight / total).collect()
    };
    let schedule = json!({ "shape": "constant", "from": transverse });
    let settings =
        json!({ "sweeps": 60, "slices": SLICES, "temperature": temperature, "schedule": schedule });
    let states = run_on(Isa::best(), &model.instance(), "sqa", &settings, TRIALS);
    assert!(p_value(&states, &best_slice_at(transverse)) > PLAUSIBLE);
    assert!(p_value(&states, &best_slice_at(transverse / 1.5)) < IMPOSSIBLE);
}
