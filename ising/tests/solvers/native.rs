//! The solvers that take constraints and long terms as they are.

use serde_json::{Value, json};
use spinsweep_ising::{Instance, Isa, Sense, State};

use crate::chains::{Rule, p_value, uniform};
use crate::stated::{Dice, Domain, Stated, mixed};
use crate::support::*;

const TRIALS: u64 = 20_000;
const PLAUSIBLE: f64 = 1e-4;
const IMPOSSIBLE: f64 = 1e-9;

/// An assignment with random costs between its cells, of which some are `missing`.
fn assignment(seed: u64, side: usize, missing: &[usize]) -> Stated {
    let cells = Vec::from_iter((0..side * side).filter(|cell| !missing.contains(cell)));
    let mut stated = Stated::unconstrained(
        &mut Dice::new(seed),
        vec![Domain::Binary; cells.len()],
        60,
        2,
        1.0,
    );
    for line in 0..2 * side {
        let is_on_it = |at: &usize| [cells[*at] / side, side + cells[*at] % side].contains(&line);
        let members = (0..cells.len())
            .filter(is_on_it)
            .map(|at| (1.0, vec![(at, false)]));
        stated.constraints.push((members.collect(), 1.0, 1.0));
    }
    stated
}

#[test]
fn each_finds_the_feasible_optimum_of_small_problems() {
    let assignments = [
        assignment(1, 3, &[]),
        assignment(2, 4, &[1, 6, 8]),
        assignment(3, 4, &[0, 1, 7, 14]),
    ];
    for stated in (0..120).map(mixed).chain(assignments) {
        let (instance, optimum) = (stated.instance(), stated.optimum());
        for (kind, settings, trials) in [
            ("exact", json!({}), 1),
            ("sa", json!({ "sweeps": 200 }), 32),
            ("pt", json!({ "sweeps": 200 }), 8),
        ] {
            let found = least(energies(&instance, kind, &settings, trials));
            assert!(
                (found - optimum).abs() < 1e-9,
                "{kind} found {found}, not {optimum}: {stated:?}"
            );
        }
    }
}

#[test]
fn a_trial_gives_the_best_feasible_state_that_it_saw() {
    // At this temperature a trial is a random walk, which passes all 24 assignments.
    let (stated, hot) = (
        assignment(5, 4, &[]),
        json!({ "shape": "constant", "from": 1e6 }),
    );
    let settings = json!({ "sweeps": 100, "schedule": hot, "order": "with-replacement" });
    assert_eq!(
        energies(&stated.instance(), "sa", &settings, 20),
        [stated.optimum(); 20]
    );
}

/// Small whole weights run in lanes, and the others one trial at a time.
fn polynomials() -> impl Iterator<Item = Stated> {
    let sorts = [Domain::Binary, Domain::Spin]
        .into_iter()
        .flat_map(|domain| [(domain, 1.0), (domain, 0.5), (domain, 0.9_f64.sqrt())]);
    (0..).zip(sorts).map(|(seed, (domain, unit))| {
        let mut stated = Stated::unconstrained(&mut Dice::new(seed), vec![domain; 6], 14, 5, unit);
        stated.objective.push((
            2.0 * unit,
            (0..5).map(|variable| (variable, variable == 1)).collect(),
        ));
        stated
    })
}

#[test]
fn annealing_with_long_terms_follows_its_rule_and_not_a_warmer_one() {
    for stated in polynomials() {
        let scale = stated.instance().natural_temperature().max(1.0);
        let temperatures = [2.0 * scale, scale];
        for (rule, order) in [
            ("metropolis", "index"),
            ("metropolis", "random"),
            ("heat-bath", "index"),
            ("heat-bath", "with-replacement"),
        ] {
            let settings =
                json!({ "schedule": { "list": temperatures }, "rule": rule, "order": order });
            let states = run_on(Isa::best(), &stated.instance(), "sa", &settings, TRIALS);
            let [right, warmer] = [1.0, 1.5].map(|factor| {
                let rule = if rule == "metropolis" {
                    Rule::metropolis
                } else {
                    Rule::heat_bath
                };
                let sweep = |so_far, temperature: f64| {
                    rule(&stated, factor * temperature).sweep(order, so_far)
                };
                p_value(&states, &temperatures.into_iter().fold(uniform(6), sweep))
            });
            assert!(
                right > PLAUSIBLE && warmer < IMPOSSIBLE,
                "{settings}: {right} {warmer} {stated:?}"
            );
        }
    }
}

#[test]
fn emvl_takes_a_long_term_as_one_vote() {
    let term =
        |weight: f64, spins: &[usize]| (weight, spins.iter().map(|&spin| (spin, false)).collect());
    let long = [
        term(2.0, &[0, 1, 2]),
        term(-1.0, &[1, 2, 3, 4]),
        term(1.0, &[0, 3, 4]),
        term(-3.0, &[0, 2, 4]),
        term(1.0, &[1, 3, 4]),
    ];
    let short = [term(1.0, &[0, 1]), term(-2.0, &[2, 3]), term(1.0, &[4])];
    for (domain, sense, terms) in [
        (Domain::Spin, Sense::Minimise, [&long[..], &short].concat()),
        (Domain::Binary, Sense::Maximise, long.to_vec()),
    ] {
        let stated = Stated {
            sense,
            domains: vec![domain; 5],
            objective: terms,
            constraints: Vec::new(),
        };
        let settings = json!({ "sweeps": 2, "schedule": { "from": 0.5, "to": 0.2 } });
        let states = run_on(Isa::best(), &stated.instance(), "emvl", &settings, TRIALS);
        let [right, fewer] = [0, -1].map(|miscount| {
            let sweep =
                |so_far, percent| Rule::emvl(&stated, percent, miscount).sweep_shuffled(so_far);
            p_value(&states, &[50, 20].into_iter().fold(uniform(5), sweep))
        });
        assert!(
            right > PLAUSIBLE && fewer < IMPOSSIBLE,
            "{domain:?}: {right} {fewer}"
        );
    }
}

/// If a digest changes, raise that kind's revision for such problems.
#[test]
fn native_streams_are_pinned_whatever_the_instruction_set_and_the_batch() {
    let mut instances: Vec<Instance> = ["random-sat", "xorsat-cubic", "labs"]
        .map(|name| generate(name, 21, 0))
        .into();
    instances.extend(
        [
            assignment(1, 4, &[2]),
            mixed(2),
            mixed(7),
            polynomials().last().unwrap(),
        ]
        .iter()
        .map(Stated::instance),
    );
    let formulated = json!({ "sweeps": 8, "formulation": { "bits": 6, "noise": 0.05 } });
    let solvers: [(&str, Value); 5] = [
        ("sa", json!({ "sweeps": 8 })),
        ("pt", json!({ "sweeps": 8 })),
        ("emvl", json!({ "sweeps": 8 })),
        ("sb", json!({ "sweeps": 8 })),
        ("sa", formulated),
    ];
    for isa in Isa::available() {
        let digests = solvers.each_ref().map(|(kind, settings)| {
            let solver = crate::kinds().parse(kind, settings).unwrap();
            let of_instance = |instance: &Instance| -> Vec<State> {
                let (sampler, seeds) = (
                    solver.prepare(instance, isa).unwrap(),
                    seeds(instance, &solver, 41),
                );
                let states = sampler.run(&seeds).unwrap();
                assert_eq!(
                    sampler.run(&seeds[11..14]).unwrap(),
                    states[11..14],
                    "{kind}"
                );
                states
            };
            digest(&Vec::from_iter(instances.iter().flat_map(of_instance)))
        });
        assert_eq!(
            digests,
            [
                "810de41e3064",
                "d04960c44b6d",
                "da1159b5a5c2",
                "d6f0a863416a",
                "6fbc99f85531"
            ],
            "{isa:?}"
        );
    }
}
