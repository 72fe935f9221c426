//! Trials that run side by side end as they do alone, and have nothing to do with one another.

use serde_json::{Value, json};
use spinsweep_ising::{Instance, Isa, Solver, State};

use crate::support::*;

fn solver(kind: &str, settings: &Value) -> Solver {
    crate::kinds().parse(kind, settings).unwrap()
}

/// Runs the seeds of `batched` together on every instruction set, and one at a time with `alone`.
#[track_caller]
fn assert_same_states(instance: &Instance, batched: &Solver, alone: &Solver, trials: u64) {
    let seeds = seeds(instance, batched, trials);
    let sampler = alone.prepare(instance, Isa::best()).unwrap();
    let expected: Vec<State> = seeds
        .iter()
        .flat_map(|&seed| sampler.run(&[seed]).unwrap())
        .collect();
    let is_batched = |isa| batched.prepare(instance, isa).unwrap().batch_width() > 1;
    assert!(
        Isa::available() == [Isa::best()] || is_batched(Isa::best()),
        "{instance:?} {batched:?}"
    );
    for isa in Isa::available() {
        let states = run_solver(isa, instance, batched, trials);
        assert!(states == expected, "{instance:?} {batched:?} {isa:?}");
    }
}

#[test]
fn annealing_in_lanes_ends_where_the_plain_form_does() {
    let gaussian: Weights = |x| (400.0 * x * x * x).round();
    let mostly_signs: Weights = |x| if x > 0.98 { 300.0 } else { x.signum() };
    let one_dwarfs_all: Weights = |x| if x > 0.99 { 1e9 } else { x.signum() };
    for (size, density, couplings, fields) in [
        (333, 0.012, SIGNS, NONE),
        (200, 0.1, SIGNS, SMALL),
        (300, 0.05, (|x| (15.0 * x).round()) as Weights, SMALL),
        (257, 0.02, mostly_signs, NONE),
        (250, 0.02, one_dwarfs_all, NONE),
        (130, 0.04, TEN_BITS, TEN_BITS),
        (150, 0.03, REALS, REALS),
        (65, 0.1, TRILLIONS, NONE),
        (100, 1.0, SIGNS, NONE),
        (131, 0.8, SMALL, SMALL),
        (201, 1.0, gaussian, TEN_BITS),
    ] {
        let instance = Plain::random(3, size, density, couplings, fields).instance();
        let start: Vec<i8> = (0..size).map(|i| i8::from(i % 3 == 0)).collect();
        // A full batch and one that is a little more than half full; and one that is less.
        for (mut settings, trials) in [
            (json!({ "sweeps": 60 }), 64 + 37),
            (
                json!({ "sweeps": 40, "unit": "natural", "schedule": { "from": 3, "to": 0 }, "initial-states": [start] }),
                31,
            ),
        ] {
            let in_lanes = solver("sa", &settings);
            settings["delta"] = json!("fresh");
            assert_same_states(&instance, &in_lanes, &solver("sa", &settings), trials);
        }
    }
}

#[test]
fn bifurcation_in_a_batch_ends_where_it_does_alone() {
    let doubled: Weights = |x| 2.0 * x.signum();
    for (size, density, couplings, fields) in [
        (261, 1.0, SIGNS, NONE),
        (150, 0.4, doubled, SMALL),
        (67, 1.0, TEN_BITS, TEN_BITS),
        (70, 1.0, REALS, REALS),
        (300, 0.01, SIGNS, NONE),
        (120, 0.2, TEN_BITS, SMALL),
    ] {
        let instance = Plain::random(4, size, density, couplings, fields).instance();
        for (form, revision) in [("generalised", 1), ("generalised", 2), ("ballistic", 2)] {
            let settings = json!({ "sweeps": 30, "form": form });
            let solver = solver("sb", &settings).at_revision(revision).unwrap();
            assert_same_states(&instance, &solver, &solver, 32 + 9);
        }
    }
}

#[test]
fn sums_of_positions_do_not_overflow_when_every_particle_is_at_the_same_wall() {
    let ferromagnet = Plain::random(1, 400, 1.0, |_| 1.0, NONE).instance();
    let settings = json!({ "sweeps": 60, "form": "generalised", "closing-sweeps": 0 });
    let solver = solver("sb", &settings).latest_for(&ferromagnet.outline());
    for state in run_solver(Isa::best(), &ferromagnet, &solver, 8) {
        assert_eq!(ferromagnet.energy(&state), -400.0 * 399.0 / 2.0);
    }
}

/// Each spin has a field of its own and a few weak neighbours, so shared random numbers or a
/// shared start would show as spins that stray from their means together.
#[test]
fn the_trials_of_one_batch_are_uncorrelated() {
    const SIZE: usize = 1500;
    let instance = Plain::random(5, SIZE, 0.001, SIGNS, SIGNS).instance();
    for (kind, settings) in [
        (
            "sa",
            json!({ "sweeps": 6, "schedule": { "shape": "constant", "from": 3 } }),
        ),
        ("sb", json!({ "sweeps": 2, "form": "ballistic", "dt": 0.2 })),
    ] {
        let states = run_on(Isa::best(), &instance, kind, &settings, 64 + 1024);
        let (batch, others) = states.split_at(64);
        let mean = |i: usize| {
            others
                .iter()
                .map(|state| f64::from(state.spins()[i]))
                .sum::<f64>()
                / 1024.0
        };
        let means: Vec<f64> = (0..SIZE).map(mean).collect();
        let stray = |state: &State| {
            state
                .spins()
                .iter()
                .zip(&means)
                .map(|(&spin, mean)| f64::from(spin) - mean)
                .collect()
        };
        let strays: Vec<Vec<f64>> = batch.iter().map(stray).collect();
        let dot = |a: usize, b: usize| {
            strays[a]
                .iter()
                .zip(&strays[b])
                .map(|(a, b)| a * b)
                .sum::<f64>()
        };
        let correlations: Vec<f64> = (0..64)
            .flat_map(|a| (0..a).map(move |b| (a, b)))
            .map(|(a, b)| dot(a, b) / (dot(a, a) * dot(b, b)).sqrt())
            .collect();
        // Chance gives each about ±0.03, and the error of the means adds 1/1024 to all.
        let largest = correlations
            .iter()
            .fold(0.0, |most: f64, r| most.max(r.abs()));
        let (mean, _) = mean_and_error(&correlations);
        assert!(
            largest < 0.14 && mean.abs() < 0.004,
            "{kind}: {largest} {mean}"
        );
    }
}
