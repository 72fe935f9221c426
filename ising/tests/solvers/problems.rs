//! Scoring, formulations and families of problems with constraints or long terms, against enumeration.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use spinsweep_ising::{Family, Formulation, Instance, Isa, Problem, Sense, State};

use crate::stated::{Dice, Domain, Stated, all_states, mixed, point};
use crate::support::*;

#[test]
fn every_state_is_scored_as_its_variables_are_and_every_value_has_a_state() {
    for stated in (0..200).map(mixed) {
        let built = stated.instance();
        let (instance, mut reached) = (
            Instance::from_bytes(&built.to_bytes()).unwrap(),
            BTreeSet::new(),
        );
        let mut total = 0.0;
        for state in all_states(&instance) {
            let point = point(&instance, &state);
            let (energy, is_feasible) = (
                stated.energy_at(&point),
                stated.squared_violations(&point) == 0.0,
            );
            assert!(
                (stated.sense.apply(instance.objective(&state)) - energy).abs() < 1e-9,
                "{stated:?}"
            );
            assert_eq!(
                instance.is_feasible(&state),
                is_feasible,
                "{stated:?} {point:?}"
            );
            assert_eq!(instance.energy(&state).is_finite(), is_feasible);
            assert_eq!(
                self::point(&instance, &instance.state_of(&point).unwrap()),
                point
            );
            total += energy;
            reached.insert(point);
        }
        assert_eq!(reached, BTreeSet::from_iter(stated.points()));
        assert_eq!(instance.variables(), stated.domains.len());
        assert!((instance.baseline() - total / f64::from(1 << instance.spins())).abs() < 1e-9);
    }
}

#[test]
fn the_order_of_terms_is_no_part_of_a_problem_and_a_quadratic_one_is_its_qubo() {
    for mut stated in (0..40).map(mixed) {
        let before = stated.instance().identity();
        stated.objective.reverse();
        stated.constraints.reverse();
        assert_eq!(stated.instance().identity(), before);
        stated.objective.push((1.0, vec![(0, false)]));
        assert_ne!(stated.instance().identity(), before);
    }
    let mut problem = Problem::new(Sense::Minimise);
    let (x, y) = (problem.binary("x"), problem.integer("y", 0..=1));
    problem.add_term(3.0, [x, !y]);
    problem.constrain("always", [(1.0, [x]), (1.0, [y])], ..=2.0);
    let qubo = Instance::from_qubo(2, [(0, 0, 3.0), (0, 1, -3.0)]).unwrap();
    assert_eq!(problem.build().unwrap().identity(), qubo.identity());
}

#[test]
fn a_problem_that_cannot_be_solved_is_refused_by_the_name_of_its_fault() {
    type Fault = fn(&mut Problem, spinsweep_ising::Variable);
    let faults: [(Fault, &str); 6] = [
        (
            |problem, _| _ = problem.spin("x"),
            "two variables are called `x`",
        ),
        (
            |problem, _| _ = problem.integer("n", std::ops::RangeInclusive::new(3, 2)),
            "`n` has no value",
        ),
        (
            |problem, x| problem.add_term(f64::NAN, [x]),
            "the objective has the weight NaN",
        ),
        (
            |problem, x| problem.constrain("far", [(1.0, [x])], 2.0..),
            "no state meets the constraint `far`",
        ),
        (
            |problem, x| problem.constrain("open", [(1.0, [x])], ..1.0),
            "`open` has a bound that is left out",
        ),
        (
            |problem, _| {
                let n = problem.integer("n", 0..=1 << 40);
                problem.add_term(1.0, [n; 9])
            },
            "the limit",
        ),
    ];
    for (fault, cause) in faults {
        let mut problem = Problem::new(Sense::Minimise);
        let x = problem.binary("x");
        fault(&mut problem, x);
        let error = problem.build().unwrap_err();
        assert!(error.problem.contains(cause), "{error}");
    }
}

fn model(instance: &Instance, formulation: Value) -> Instance {
    Formulation::read(&formulation)
        .unwrap()
        .apply(instance)
        .unwrap()
}

/// For each state of the problem, the model's lowest energy over the spins that it adds. `None` if those are many.
fn lowest_energies(instance: &Instance, formulation: Value) -> Option<Vec<f64>> {
    let model = Some(model(instance, formulation)).filter(|model| model.spins() <= 15)?;
    let mut lowest = vec![f64::INFINITY; 1 << instance.spins()];
    for (bits, state) in all_states(&model).enumerate() {
        let own = &mut lowest[bits % (1 << instance.spins())];
        *own = own.min(model.energy(&state));
    }
    Some(lowest)
}

/// `check` gets a state's energy, its squared violations, and the model's lowest energy there.
fn check_models(
    problems: impl Iterator<Item = Stated>,
    formulation: Value,
    check: fn(f64, f64, f64) -> bool,
) {
    let mut with_added_spins = 0;
    for stated in problems {
        let instance = stated.instance();
        let Some(lowest) = lowest_energies(&instance, formulation.clone()) else {
            continue;
        };
        with_added_spins +=
            usize::from(model(&instance, formulation.clone()).spins() > instance.spins());
        for (state, lowest) in all_states(&instance).zip(lowest) {
            let point = point(&instance, &state);
            let (energy, violations) =
                (stated.energy_at(&point), stated.squared_violations(&point));
            assert!(
                check(energy, violations, lowest),
                "{stated:?} at {point:?}: {lowest}"
            );
        }
    }
    assert!(with_added_spins >= 15, "{with_added_spins}");
}

#[test]
fn the_penalty_multiplies_each_squared_violation() {
    let problem = |seed| {
        let (mut dice, unit) = (Dice::new(seed), [1.0, 0.1, 2.5][seed as usize % 3]);
        let domains = vec![
            Domain::Binary,
            Domain::Binary,
            Domain::Spin,
            Domain::Integer(-1, 1),
        ];
        Stated::unconstrained(&mut dice, domains, 6, 2, 1.0)
            .constrained(&mut dice, 2, 1, unit)
            .with_bounds_drawn_in(unit)
    };
    check_models(
        (0..90).map(problem),
        json!({ "penalty": 3.5 }),
        |energy, violations, lowest| (lowest - energy - 3.5 * violations).abs() < 1e-6,
    );
}

#[test]
fn by_default_the_spins_added_for_long_terms_change_no_energy() {
    let problem = |seed| {
        let domains = vec![[Domain::Binary, Domain::Spin][seed as usize % 2]; 6];
        Stated::unconstrained(&mut Dice::new(seed), domains, 6, 6, 1.0)
    };
    check_models((0..60).map(problem), json!({}), |energy, _, lowest| {
        (lowest - energy).abs() < 1e-9
    });
}

#[test]
fn a_high_penalty_keeps_feasible_energies_and_raises_all_others() {
    check_models(
        (0..200).map(mixed),
        json!({ "penalty": 1e7 }),
        |energy, violations, lowest| {
            if violations == 0.0 {
                (lowest - energy).abs() < 1e-3
            } else {
                lowest > energy + 1e3
            }
        },
    );
}

fn numbers(instance: &Instance) -> Vec<f64> {
    let ising = instance.ising();
    ising
        .couplings()
        .map(|pair| pair.2)
        .chain(ising.fields().iter().copied())
        .collect()
}

#[test]
fn bits_round_to_signed_integers_and_leave_temperatures_in_the_problems_units() {
    let instance = Plain::random(3, 30, 1.0, REALS, REALS).instance();
    let largest = numbers(&instance)
        .into_iter()
        .fold(0.0, |most, number| number.abs().max(most));
    for (bits, top) in [(2, 1.0), (4, 7.0), (10, 511.0)] {
        let expected = Vec::from_iter(
            numbers(&instance)
                .iter()
                .map(|number| (number / largest * top).round()),
        );
        assert_eq!(
            numbers(&model(&instance, json!({ "bits": bits }))),
            expected
        );
    }
    let signs = Vec::from_iter(numbers(&instance).into_iter().map(f64::signum));
    assert_eq!(numbers(&model(&instance, json!({ "bits": 1 }))), signs);
    let ratio = model(&instance, json!({ "bits": 10 })).natural_temperature()
        / instance.natural_temperature();
    assert!((ratio - 1.0).abs() < 1e-3, "{ratio}");

    let small = Plain::random(3, 30, 1.0, SMALL, SMALL).instance();
    assert_eq!(
        numbers(&model(&small, json!({ "bits": 4 }))),
        numbers(&small)
    );
}

#[test]
fn noise_is_normal_and_the_same_errors_are_scaled_to_each_level() {
    let instance = generate("sk-bimodal", 100, 0);
    let errors = |noise: f64| {
        let noisy = numbers(&model(&instance, json!({ "noise": noise })));
        Vec::from_iter(
            noisy
                .iter()
                .zip(numbers(&instance))
                .map(|(noisy, exact)| (noisy - exact) / noise),
        )
    };
    for (power, moment) in [(1, 0.0), (2, 1.0), (4, 3.0)] {
        let (mean, error) = mean_and_error(&Vec::from_iter(
            errors(0.1).iter().map(|error| error.powi(power)),
        ));
        assert!(
            (mean - moment).abs() < 4.0 * error,
            "moment {power} is {mean}"
        );
    }
    assert!(
        errors(0.1)
            .iter()
            .zip(errors(0.3))
            .all(|(low, high)| (low - high).abs() < 1e-9)
    );
}

#[test]
fn every_kind_is_scored_on_the_problem_and_only_an_unformulated_search_is_a_proof() {
    let stated = mixed(4).constrained(&mut Dice::new(1), 1, 1, 1.0);
    let instance = stated.instance();
    for kind in crate::kinds()
        .names()
        .into_iter()
        .filter(|&kind| kind != "exact")
    {
        let states = run_on(
            Isa::best(),
            &instance,
            kind,
            &json!({ "sweeps": 100, "formulation": { "bits": 16 } }),
            300,
        );
        assert!(
            states
                .iter()
                .all(|state| state.spins().len() == instance.spins())
        );
        assert!(
            least(states.iter().map(|state| instance.energy(state))) >= stated.optimum() - 1e-9
        );
    }
    let parse = |settings| crate::kinds().parse("exact", &settings);
    assert_eq!(parse(json!({ "formulation": {} })), parse(json!({})));
    assert!(
        !parse(json!({ "formulation": { "bits": 2 } }))
            .unwrap()
            .is_exhaustive()
    );
    assert_eq!(
        parse(json!({ "formulation": { "bits": 0 } }))
            .unwrap_err()
            .key,
        "formulation.bits"
    );
}

fn family(name: &str, parameters: Value) -> Instance {
    Family::parse(name, &parameters).unwrap().generate(1, 3)
}

#[test]
fn labs_is_the_sum_of_squared_correlations_and_has_its_published_optima() {
    for (n, optimum) in [(3, 1.0), (7, 3.0), (11, 5.0), (13, 6.0), (16, 24.0)] {
        let instance = family("labs", json!({ "n": n }));
        for state in all_states(&instance).step_by(37) {
            let spins = state.spins();
            let correlation = |distance: usize| {
                spins
                    .iter()
                    .zip(&spins[distance..])
                    .map(|(a, b)| f64::from(a * b))
                    .sum::<f64>()
            };
            assert_eq!(
                instance.energy(&state),
                (1..n)
                    .map(|distance| correlation(distance).powi(2))
                    .sum::<f64>()
            );
        }
        assert_eq!(energies(&instance, "exact", &json!({}), 1), [optimum]);
    }
}

#[test]
fn cubic_xorsat_has_the_instances_of_the_quadratic_family() {
    let (cubic, quadratic) = (
        family("xorsat-cubic", json!({ "n": 7 })),
        family("xorsat", json!({ "n": 14 })),
    );
    let mut lowest = vec![f64::INFINITY; 1 << 7];
    for (bits, state) in all_states(&quadratic).enumerate() {
        lowest[bits % 128] = lowest[bits % 128].min(quadratic.energy(&state));
    }
    // There a clause has -4 if it holds, and -2 if not.
    assert_eq!(
        Vec::from_iter(all_states(&cubic).map(|state| 2.0 * cubic.energy(&state) - 28.0)),
        lowest
    );
    assert_eq!(cubic.planted_energy(), Some(0.0));
}

#[test]
fn random_sat_and_the_p_spin_glass_have_their_terms() {
    for (parameters, mean) in [
        (json!({ "n": 100 }), 427.0 / 8.0),
        (json!({ "n": 12, "k": 4, "alpha": 2 }), 1.5),
        (json!({ "n": 9, "k": 2 }), 2.25),
    ] {
        assert_eq!(family("random-sat", parameters).baseline(), mean);
    }
    // The mean square of the energy is the sum of the squared couplings, one for each set of spins.
    for (p, sets) in [(2, 28.0), (3, 56.0), (4, 70.0)] {
        let instance = family("p-spin", json!({ "n": 8, "p": p }));
        let energy = |state: State| instance.energy(&state).powi(2);
        assert_eq!(all_states(&instance).map(energy).sum::<f64>() / 256.0, sets);
    }
}
