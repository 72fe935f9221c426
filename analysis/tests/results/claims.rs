//! Verdicts on trials whose chances are known.

use serde_json::{Value, json};
use spinsweep_analysis::*;

use crate::synthetic::*;

fn runs(p: f64) -> f64 {
    0.01_f64.ln() / (1.0 - p).ln()
}

fn results(experiment: &mut Experiment, x: &str, claims: Vec<Claim>) -> Results {
    experiment.contents.claims = claims;
    experiment.results(&[json!({ "kind": "steps-to-target", "name": "stt", "x": x })])
}

fn judge(experiment: &mut Experiment, x: &str, checks: &[Value]) -> Value {
    json!(results(experiment, x, vec![claim("C", checks)]).verdicts[0])
}

/// A needs 664 sweeps and B twice as many, and C never has a hit.
fn race() -> Experiment {
    let solvers = vec![
        solver("A", 100, 0.3),
        solver("B", 200, 0.3),
        solver("C", 100, 0.3),
    ];
    Experiment::new(numbered(4), solvers, |_, solver| {
        trials(if solver.label == "C" { 0 } else { 500 }, 1000)
    })
}

#[test]
fn the_verdict_is_where_the_whole_interval_lies() {
    let over = |other: &str| json!({ "solver": other });
    for (check, verdict) in [
        (
            json!({ "solver": "A", "stated": 664, "tolerance": 100 }),
            "reproduced",
        ),
        (
            json!({ "solver": "A", "stated": 664, "tolerance": 1 }),
            "inconclusive",
        ),
        (
            json!({ "solver": "A", "stated": 300, "factor": 2 }),
            "not reproduced",
        ),
        (
            json!({ "solver": "B", "over": over("A"), "stated": 2, "factor": 1.2 }),
            "reproduced",
        ),
        (
            json!({ "solver": "B", "over": over("A"), "at-most": 1 }),
            "not reproduced",
        ),
        (
            json!({ "solver": "B", "minus": over("A"), "at-least": 500, "at-most": 800 }),
            "reproduced",
        ),
        // A bound decides only on its own side.
        (json!({ "solver": "C", "at-least": 1e5 }), "reproduced"),
        (json!({ "solver": "C", "at-most": 1e9 }), "inconclusive"),
        (
            json!({ "solver": "A", "over": over("C"), "at-most": 0.1 }),
            "reproduced",
        ),
        (
            json!({ "solver": "A", "over": over("C"), "at-least": 1e-9 }),
            "inconclusive",
        ),
        (
            json!({ "solver": "C", "over": over("C"), "at-least": 1e-9 }),
            "not testable",
        ),
        // A size that was not run decides nothing.
        (
            json!({ "solver": "A", "n": [10, 20], "at-least": 0 }),
            "not testable",
        ),
        (
            json!({ "solver": "A", "n": [10, 20], "at-most": 1 }),
            "not reproduced",
        ),
        (
            json!({ "solver": "A", "over": { "n": 20 }, "at-least": 0 }),
            "not testable",
        ),
    ] {
        assert_eq!(
            judge(&mut race(), "n", std::slice::from_ref(&check))["verdict"],
            verdict,
            "{check}"
        );
    }
}

#[test]
fn steps_to_a_weak_reference_are_only_a_bound() {
    let mut experiment = race();
    experiment.input.instances[0].reference.evidence = Evidence::BestFound {
        reached: 1,
        searches: 9,
        is_unconfirmed: false,
    };
    experiment.contents.claims = vec![claim("C", &[json!({ "solver": "A", "at-most": 1e6 })])];
    let results = experiment.results(&[json!({ "kind": "steps-to-solution", "name": "stt" })]);
    assert_eq!(results.verdicts[0].verdict.name(), "inconclusive");
}

#[test]
fn a_median_bears_a_few_weak_references() {
    for (weak, verdict) in [(2, Verdict::Reproduced), (11, Verdict::Inconclusive)] {
        let solvers = vec![solver("A", 100, 0.3)];
        let mut experiment = Experiment::new(numbered(20), solvers, |_, _| trials(50, 100));
        for instance in &mut experiment.input.instances[..weak] {
            instance.reference.evidence = Evidence::BestFound {
                reached: 1,
                searches: 9,
                is_unconfirmed: false,
            };
        }
        experiment.contents.claims = vec![claim("C", &[json!({ "at-most": 1e6 })])];
        let analysis =
            json!({ "kind": "steps-to-solution", "name": "stt", "x": "n", "statistic": "median" });
        assert_eq!(experiment.results(&[analysis]).verdicts[0].verdict, verdict);
    }
}

#[test]
fn only_what_is_published_is_reproduced() {
    for (kind, words) in [
        (ClaimKind::Published, ["reproduced", "not reproduced"]),
        (ClaimKind::Reading, ["holds", "refuted"]),
        (ClaimKind::Hypothesis, ["holds", "refuted"]),
    ] {
        let claims = [1000, 100].map(|most| Claim {
            kind,
            ..claim("C", &[json!({ "solver": "A", "at-most": most })])
        });
        let verdicts = results(&mut race(), "n", claims.into()).verdicts;
        for (judged, word) in verdicts.iter().zip(words) {
            let judged = json!(judged);
            assert_eq!(
                [&judged["verdict"], &judged["parts"][0]["verdict"]],
                [word; 2]
            );
        }
    }
}

#[test]
fn an_open_claim_is_decided_by_about_as_many_instances_as_it_asks_for() {
    let check = json!({ "solver": "A", "over": { "solver": "B" }, "at-most": 1 });
    let judged = |instances: usize| {
        let solvers = vec![solver("A", 100, 0.3), solver("B", 100, 0.4)];
        let mut experiment = Experiment::new(numbered(instances), solvers, |instance, solver| {
            let is_even = instance.name.parse::<usize>().unwrap() % 2 == 0;
            let of_a = if is_even { 70 } else { 38 };
            trials(if solver.label == "A" { of_a } else { 50 }, 100)
        });
        let claims = vec![claim("C", std::slice::from_ref(&check))];
        results(&mut experiment, "n", claims).verdicts.remove(0)
    };
    let open = judged(20);
    assert_eq!(open.verdict, Verdict::Inconclusive);
    let needed = 20.0 * open.parts[0].growth_to_decide.unwrap();
    let [fewer, enough] = [0.35, 0.5].map(|share| judged(2 * (share * needed).ceil() as usize));
    assert_eq!(fewer.verdict, Verdict::Inconclusive);
    assert_eq!(enough.verdict, Verdict::Reproduced);
    assert_eq!(enough.core_seconds_to_decide, None);
}

#[test]
fn paired_ratios_are_covered_and_ignore_how_hard_the_instances_are() {
    let (mut covered, mut widest) = (0, 0.0_f64);
    for seed in 0..100 {
        let mut random = uniform(seed);
        let chances: Vec<f64> = (0..6).map(|_| 0.1 + 0.5 * random()).collect();
        let solvers = vec![solver("A", 100, 0.3), solver("B", 300, 0.3)];
        let mut experiment = Experiment::new(numbered(6), solvers, |instance, _| {
            let p = chances[instance.name.parse::<usize>().unwrap()];
            trials((0..1000).filter(|_| random() < p).count(), 1000)
        });
        let judged = judge(
            &mut experiment,
            "n",
            &[json!({ "solver": "B", "over": { "solver": "A" }, "at-least": 1 })],
        );
        let [low, high]: [f64; 2] =
            serde_json::from_value(judged["parts"][0]["interval"].clone()).unwrap();
        covered += usize::from((low..high).contains(&3.0));
        widest = widest.max(high / low);
    }
    println!("paired ratios: {covered} of 100 covered");
    assert!(covered >= 92 && widest < 2.0, "{covered}, {widest}");
}

/// 100 and 200 sweeps need the same work, 10 needs 14 times as much, and 1000 three times.
fn lengths() -> Experiment {
    let chances = [(10, 0.005), (100, 0.5), (200, 0.749), (1000, 0.9)];
    assert!((100.0 * runs(0.5) / (200.0 * runs(0.749)) - 1.0).abs() < 0.01);
    let solvers = chances.map(|(sweeps, _)| solver("A", sweeps, 0.3)).into();
    Experiment::new(numbered(6), solvers, |_, solver| {
        let (_, p) = chances
            .iter()
            .find(|(sweeps, _)| *sweeps == solver.solver.sweeps())
            .unwrap();
        trials((p * 1000.0) as usize, 1000)
    })
}

#[test]
fn the_best_range_is_judged_by_what_is_lost_in_it() {
    for (range, verdict, loss) in [
        // The optimum is flat, so it does not matter on which side of 150 it lies.
        (json!({ "at-most": 150 }), "reproduced", Some(1.0)),
        (json!({ "at-least": 150 }), "reproduced", Some(1.0)),
        (
            json!({ "at-most": 150, "margin": 0 }),
            "inconclusive",
            Some(1.0),
        ),
        (json!({ "at-least": 500 }), "not reproduced", Some(3.0)),
        (
            json!({ "at-least": 500, "margin": 3 }),
            "reproduced",
            Some(3.0),
        ),
        (json!({ "at-least": 1 }), "not testable", None),
        (json!({ "at-least": 5000 }), "not testable", None),
    ] {
        let mut check = range.clone();
        check["quantity"] = "best-x".into();
        let part = &judge(&mut lengths(), "sweeps", &[check])["parts"][0];
        assert_eq!(part["verdict"], verdict, "{range}");
        match loss {
            Some(loss) => {
                assert_near(&part["value"], loss, 0.01);
                assert!(part["where"].as_str().unwrap().contains("best at 100"));
            }
            None => assert!(
                part["reason"]
                    .as_str()
                    .unwrap()
                    .contains("add one to the grid")
            ),
        }
    }
}

#[test]
fn a_low_bound_is_not_the_best_setting() {
    // One sweep never hits, and so few trials bound its work below that of 1000 sweeps.
    let solvers = vec![solver("A", 1, 0.3), solver("A", 1000, 0.3)];
    let mut experiment = Experiment::new(numbered(4), solvers, |_, solver| {
        trials(if solver.solver.sweeps() == 1 { 0 } else { 20 }, 40)
    });
    let part = &judge(
        &mut experiment,
        "sweeps",
        &[json!({ "quantity": "best-x", "at-most": 10 })],
    )["parts"][0];
    assert_eq!(part["verdict"], "inconclusive");
    assert!(part["where"].as_str().unwrap().contains("best at 1000"));
}

#[test]
fn a_result_within_the_margin_of_a_limit_is_a_tie() {
    let twice = json!({ "solver": "B", "over": { "solver": "A" }, "at-most": 2 });
    let less = json!({ "solver": "A", "over": { "solver": "B" }, "at-most": 1 });
    for (margin, checks, expected) in [
        (None, vec![twice.clone()], Verdict::Inconclusive),
        (Some(0.01), vec![twice.clone()], Verdict::Inconclusive),
        (Some(0.1), vec![less.clone()], Verdict::Reproduced),
        (Some(0.1), vec![twice, less], Verdict::Tie),
    ] {
        let claims = vec![Claim {
            margin,
            ..claim("C", &checks)
        }];
        assert_eq!(
            results(&mut race(), "n", claims).verdicts[0].verdict,
            expected
        );
    }
}

#[test]
fn a_narrow_miss_refutes_one_part_but_not_one_of_many() {
    let miss = json!({ "solver": "B", "over": { "solver": "A" }, "at-most": 1.88 });
    assert_eq!(
        judge(&mut race(), "n", std::slice::from_ref(&miss))["verdict"],
        "not reproduced"
    );
    let mut checks = vec![json!({ "solver": "A", "at-least": 0 }); 13];
    checks.push(miss);
    let judged = judge(&mut race(), "n", &checks);
    assert_eq!(judged["verdict"], "inconclusive");
    assert!(
        judged["parts"][13]["reason"]
            .as_str()
            .unwrap()
            .contains("14 parts")
    );
}

#[test]
fn a_claim_on_all_solvers_does_not_pass_over_one_without_a_fit() {
    let instances = [10, 20, 40].map(|n| ["0", "1", "2", "3"].map(|name| instance("f", n, name)));
    let solvers = vec![solver("A", 100, 0.3), solver("C", 100, 0.3)];
    let mut experiment = Experiment::new(instances.concat(), solvers, |_, solver| {
        trials(if solver.label == "C" { 0 } else { 500 }, 1000)
    });
    experiment.contents.claims = vec![claim("C", &[json!({ "at-most": 1 })])];
    let scaling = json!({ "kind": "scaling", "name": "stt", "statistic": "median" });
    let results = experiment.results(&[scaling]);
    let verdicts = Vec::from_iter(results.verdicts[0].parts.iter().map(|part| part.verdict));
    assert_eq!(verdicts, [Verdict::Reproduced, Verdict::NotTestable]);
}

#[test]
fn a_missing_result_is_not_testable_unless_it_is_still_to_run() {
    let check = [json!({ "solver": "A", "n": 20, "at-least": 0 })];
    let judged = judge(&mut race(), "n", &check);
    assert_eq!(judged["verdict"], "not testable");
    assert!(
        judged["reason"]
            .as_str()
            .unwrap()
            .contains("no such result")
    );
    let mut unfinished = race();
    unfinished.input.unstarted.insert(("f".into(), 20));
    let results = results(&mut unfinished, "n", vec![claim("C", &check)]);
    assert_eq!(results.verdicts[0].verdict, Verdict::Inconclusive);
    assert_eq!(Vec::from_iter(results.open_points()), [("f".into(), 20)]);
}

#[test]
fn a_large_grid_does_not_flatter_a_claim() {
    // Both solvers have the same chance at every setting, but A has twenty settings to pick from.
    let grid = |count| {
        let mut random = uniform(9);
        let mut solvers =
            Vec::from_iter((0..20).map(|index| solver("A", 100, f64::from(index) / 32.0)));
        solvers.push(solver("B", 100, 0.3));
        let instances = (0..240).map(|index| instance("f", 10 + index / 4, &index.to_string()));
        Experiment::new(instances.collect(), solvers, |_, _| {
            (0..count)
                .map(|_| if random() < 0.3 { GROUND } else { MISS })
                .collect()
        })
    };
    let check = [json!({ "solver": "A", "over": { "solver": "B" }, "at-most": 1 })];
    let results = results(&mut grid(60), "n", vec![claim("C", &check)]);
    let typical =
        |ratios: Vec<f64>| (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / 60.0).exp();
    let points = rows(results.table("stt").unwrap());
    let value = |row: usize| points[row]["value"].as_f64().unwrap();
    assert!(
        typical(
            (0..60)
                .map(|size| value(2 * size) / value(2 * size + 1))
                .collect()
        ) < 0.85
    );
    let judged = results.verdicts[0]
        .parts
        .iter()
        .map(|part| part.value.unwrap());
    assert_near(&json!(typical(judged.collect())), 1.0, 0.07);
    assert_eq!(judge(&mut grid(1), "n", &check)["verdict"], "not testable");
}

#[test]
fn exponents_are_judged_on_the_geometric_mean_and_respect_bounds() {
    // The work grows as N, except where a size has no hit at all.
    let exponent = |unsolved_trials: usize, check: Value| {
        let sizes = [10, 20, 40, 80].into_iter();
        let instances =
            sizes.flat_map(|n| (0..4).map(move |index| instance("f", n, &index.to_string())));
        let mut experiment = Experiment::new(
            instances.collect(),
            vec![solver("A", 100, 0.3)],
            |each, _| match each.n {
                80 => trials(0, unsolved_trials),
                n => trials(
                    (2000.0 * (1.0 - 0.01_f64.powf(1.0 / n as f64))) as usize,
                    2000,
                ),
            },
        );
        experiment.contents.claims = vec![claim("C", &[check])];
        json!(
            experiment
                .results(&[json!({ "kind": "scaling", "name": "stt" })])
                .verdicts[0]
                .parts[0]
        )
    };
    let linear = json!({ "stated": 1, "tolerance": 0.2 });
    let part = exponent(2, linear.clone());
    assert_near(&part["value"], 1.0, 0.01);
    assert_eq!(
        [&part["verdict"], &part["where"]],
        ["reproduced", "A, f, N from 10 to 40"]
    );
    let part = exponent(2000, linear);
    assert_eq!([&part["verdict"], &part["relation"]], ["inconclusive", ">"]);
}

#[test]
fn unsolved_instances_are_counted_unless_a_reference_or_missing_trials_could_change_the_count() {
    let mut experiment = Experiment::new(numbered(4), vec![solver("A", 100, 0.3)], |each, _| {
        trials(usize::from(each.name != "0"), 50)
    });
    let judged = |experiment: &mut Experiment| {
        experiment.contents.claims = Vec::from_iter(
            [0, 1].map(|most| claim("C", &[json!({ "quantity": "unsolved", "at-most": most })])),
        );
        let results = experiment.results(&[json!({ "kind": "steps-to-solution", "name": "stt" })]);
        assert_eq!(results.verdicts[0].parts[0].value, Some(1.0));
        [0, 1].map(|claim| results.verdicts[claim].verdict.name())
    };
    assert_eq!(judged(&mut experiment), ["not reproduced", "reproduced"]);
    experiment.input.instances[1].reference.evidence = Evidence::BestFound {
        reached: 1,
        searches: 9,
        is_unconfirmed: false,
    };
    assert_eq!(judged(&mut experiment), ["not reproduced", "inconclusive"]);
    experiment.input.is_partial = true;
    assert_eq!(judged(&mut experiment), ["inconclusive"; 2]);
    experiment.input.is_partial = false;
    experiment.input.cells[0].planned_trials += 1;
    assert_eq!(judged(&mut experiment), ["inconclusive"; 2]);
}

#[test]
fn no_setting_that_lost_is_thought_to_need_less_than_one_of_its_trials() {
    // The long trials all hit, but are too few to tell their two settings apart.
    let solvers = vec![
        solver("A", 100, 0.3),
        solver("A", 2000, 0.3),
        solver("A", 2000, 0.4),
    ];
    let mut experiment = Experiment::new(numbered(20), solvers, |_, each| {
        match each.solver.sweeps() {
            100 => trials(500, 1000),
            _ => trials(8, 8),
        }
    });
    let mut upper_end = |regret| {
        let winner = (experiment.input.configurations[1].solver.clone(), regret);
        let group = (
            experiment.input.instances[0].family.clone(),
            experiment.input.instances[0].n,
        );
        let race = Race {
            target: Target::SOLUTION,
            kept: vec!["sweeps".into()],
            candidates: experiment.input.configurations.clone(),
            winners: vec![winner],
        };
        experiment.input.races.insert((group, "A".into()), race);
        let check = json!({ "at": 100, "over": { "at": 2000 }, "at-most": 1 });
        judge(&mut experiment, "sweeps", &[check])["parts"][0]["interval"][1].clone()
    };
    assert_eq!(upper_end(0.0), upper_end(3.0));
}
