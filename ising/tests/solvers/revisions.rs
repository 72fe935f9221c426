//! The second revisions: which instances they are for, and that they solve the same problem.

use std::collections::HashMap;

use serde_json::{Value, json};
use spinsweep_ising::{Family, Instance, Isa, Solver, State};

use crate::support::*;

fn solver(kind: &str, settings: &Value) -> Solver {
    crate::kinds().parse(kind, settings).unwrap()
}

#[test]
fn only_the_instances_that_gain_have_a_second_revision() {
    let random =
        |size, density, couplings| Plain::random(1, size, density, couplings, NONE).instance();
    let (exact, generalised) = (json!({}), json!({ "form": "generalised" }));
    for (kind, settings, instance, revisions) in [
        ("emvl", &exact, random(100, 0.99, TEN_BITS), &[2, 1][..]),
        ("emvl", &exact, random(100, 1.0, TEN_BITS), &[1]),
        ("emvl", &exact, random(100, 0.99, SIGNS), &[1]),
        ("emvl", &exact, random(500, 0.05, TEN_BITS), &[1]),
        (
            "emvl",
            &json!({ "sampler": "normal" }),
            random(100, 0.99, TEN_BITS),
            &[1],
        ),
        ("sb", &generalised, random(200, 0.5, SIGNS), &[2, 1]),
        ("sb", &generalised, random(200, 1.0, TEN_BITS), &[1]),
        ("sb", &exact, random(200, 1.0, SIGNS), &[1]),
        ("sa", &exact, random(200, 0.02, SIGNS), &[1]),
    ] {
        let first = solver(kind, settings);
        let latest = first.latest_for(&instance.outline()).revision();
        let all = Vec::from_iter((1..=latest).rev().filter_map(|old| first.at_revision(old)));
        assert_eq!(
            all.iter().map(Solver::revision).collect::<Vec<_>>(),
            revisions,
            "{first:?}"
        );
        assert_eq!(
            (&all[0], all.last()),
            (&first.latest_for(&instance.outline()), Some(&first))
        );
        assert_eq!(all[0].settings(), first.settings());
        assert_eq!(all[0].with_sweeps(50).unwrap().revision(), revisions[0]);
        assert_eq!(first.at_revision(4), None);
    }
}

#[test]
fn a_family_has_the_outline_of_its_instances() {
    for name in Family::names() {
        let family = Family::parse(name, &json!({ "n": 64 })).unwrap();
        let (stated, drawn) = (family.outline(), family.generate(1, 0).outline());
        assert_eq!(
            stated.may_have_penalties(),
            drawn.may_have_penalties(),
            "{name}"
        );
        assert_eq!(stated.is_quadratic(), drawn.is_quadratic(), "{name}");
        // These two draw their graphs, and can state only the expected number of edges.
        if stated.is_quadratic() && !["xorsat", "independent-set"].contains(&name) {
            assert_eq!(stated, drawn, "{name}");
        }
    }
}

#[test]
fn second_revisions_are_pinned_on_every_instruction_set() {
    let instances = [
        (140, 0.9, SIGNS, NONE),
        (130, 1.0, SIGNS, SMALL),
        (200, 0.4, TEN_BITS, TEN_BITS),
        (90, 0.2, REALS, NONE),
    ]
    .map(|(size, density, couplings, fields)| {
        Plain::random(7, size, density, couplings, fields).instance()
    });
    for isa in Isa::available() {
        let digests = [
            ("emvl", json!({ "sweeps": 12 })),
            ("sb", json!({ "sweeps": 12, "form": "generalised" })),
        ]
        .map(|(kind, settings)| {
            let solver = solver(kind, &settings).at_revision(2).unwrap();
            let states: Vec<State> = instances
                .iter()
                .flat_map(|instance| run_solver(isa, instance, &solver, 4))
                .collect();
            digest(&states)
        });
        assert_eq!(digests, ["b2b4ecf53f3b", "882023a88fa6"], "{isa:?}");
    }
}

#[test]
fn rounding_the_positions_leaves_bifurcation_as_good() {
    let instance = generate("sk-bimodal", 200, 0);
    let first = solver("sb", &json!({ "sweeps": 200, "form": "generalised" }));
    let [(plain, plain_error), (rounded, rounded_error)] = [1, 2].map(|revision| {
        let states = run_solver(
            Isa::best(),
            &instance,
            &first.at_revision(revision).unwrap(),
            640,
        );
        mean_and_error(
            &states
                .iter()
                .map(|state| instance.energy(state))
                .collect::<Vec<_>>(),
        )
    });
    assert!(
        (plain - rounded).abs() < 4.0 * plain_error.hypot(rounded_error),
        "{plain} {rounded}"
    );
}

/// The chance that the sum of `drawn` of the `votes` is positive, with a tie counting half.
fn chance_of_up(votes: &[i64], drawn: usize) -> f64 {
    let mut sets = vec![HashMap::new(); drawn + 1];
    sets[0].insert(0, 1.0);
    for vote in votes {
        for size in (0..drawn).rev() {
            for (sum, count) in sets[size].clone() {
                *sets[size + 1].entry(sum + vote).or_insert(0.0) += count;
            }
        }
    }
    let ups = sets[drawn]
        .iter()
        .map(|(sum, count): (&i64, &f64)| count * (sum.signum() + 1) as f64 / 2.0);
    ups.sum::<f64>() / sets[drawn].values().sum::<f64>()
}

/// A strong ferromagnet stays aligned, so a probe that is coupled only to it has known votes. This
/// tests the masks at sizes where no table of all the states could.
#[test]
fn probes_on_a_large_graph_with_gaps_draw_exactly_their_own_votes() {
    const MAGNET: usize = 100;
    const TRIALS: u64 = 6000;
    let weight =
        |probe: usize, k: usize| [1, -2, 3, -1, 1, -3, 2][(k * k + probe) % 7] + i64::from(k == 0);
    let degrees = [1, 4, 6, 7, 9, 20, 45, 70, 100];
    let mut edges: Vec<_> = (0..MAGNET)
        .flat_map(|j| (0..j).map(move |i| (i, j, 500.0)))
        .collect();
    let mut probes = Vec::new();
    for (probe, degree) in degrees.into_iter().enumerate() {
        // The last vote evens out the others, so that the chances are far from 0 and 1.
        let mut votes: Vec<i64> = (0..degree).map(|k| weight(probe, k)).collect();
        votes[degree - 1] += 2 - votes.iter().sum::<i64>();
        edges.extend(
            (0..degree).map(|k| ((13 * k + probe) % MAGNET, MAGNET + probe, votes[k] as f64)),
        );
        probes.push([votes, vec![0]].concat());
    }
    let instance = Instance::from_ising(&vec![0.0; MAGNET + probes.len()], edges).unwrap();
    for percent in [10, 30, 75] {
        let schedule = json!({ "shape": "constant", "from": percent as f64 / 100.0 });
        let solver = solver("emvl", &json!({ "sweeps": 10, "schedule": schedule }))
            .latest_for(&instance.outline());
        assert_eq!(solver.revision(), 2);
        let states = run_solver(Isa::best(), &instance, &solver, TRIALS);
        // The largest deviation in standard errors, if each probe had this many more votes of 0.
        let deviation = |zeros: &dyn Fn(usize) -> usize| {
            let deviation = |(probe, votes): (usize, &Vec<i64>)| {
                let votes = [votes.clone(), vec![0; zeros(votes.len())]].concat();
                let chance = chance_of_up(&votes, ((100 - percent) * votes.len() / 100).max(1));
                let follows = |state: &&State| state.spins()[MAGNET + probe] == state.spins()[0];
                let share = states.iter().filter(follows).count() as f64 / TRIALS as f64;
                (share - chance).abs() / ((chance * (1.0 - chance) + 1e-9) / TRIALS as f64).sqrt()
            };
            probes.iter().enumerate().map(deviation).fold(0.0, f64::max)
        };
        let (right, with_gaps_as_votes) = (
            deviation(&|_| 0),
            deviation(&|votes| instance.spins() - votes),
        );
        assert!(
            right < 4.0 && with_gaps_as_votes > 6.0,
            "{percent}: {right} {with_gaps_as_votes}"
        );
    }
}
