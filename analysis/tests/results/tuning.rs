//! Choosing the best configuration, handing it on, and fitting its growth.

use serde_json::json;
use spinsweep_analysis::*;

use crate::synthetic::*;

/// 0.3 is best at N = 10, and 0.4 at N = 20.
fn grid() -> Experiment {
    let solvers = [0.2, 0.3, 0.4].map(|from| solver("A", 100, from)).to_vec();
    Experiment::new(
        vec![instance("f", 10, "a"), instance("f", 20, "b")],
        solvers,
        |each, solver| {
            let best = if each.n == 10 { 0.3 } else { 0.4 };
            trials(if start(solver) == best { 90 } else { 20 }, 100)
        },
    )
}

#[test]
fn the_best_settings_are_found_and_an_edge_is_reported() {
    let rows = grid().rows(json!({ "kind": "tuning" }));
    assert_eq!(
        [
            &rows[0]["best_settings"],
            &rows[0]["on_edge"],
            &rows[1]["on_edge"]
        ],
        ["schedule.from = 0.3", "", "schedule.from"]
    );
    assert_near(&rows[0]["held_out"], 200.0, 1e-12);
    let notices = grid().notices(&[json!({ "kind": "tuning" })]);
    assert!(
        notices.contains("schedule.from for steps to 99%, 0.4, is the greatest tried, on the edge of the grid: A on f N = 20. Try higher"),
        "{notices}"
    );
}

#[test]
fn other_specs_can_look_settings_up() {
    for analysis in [
        json!({ "kind": "tuning", "name": "t" }),
        json!({ "kind": "accuracy", "name": "t", "x": "schedule.from" }),
    ] {
        let results = grid().results(&[analysis]);
        let query = Query {
            analysis: "t",
            solver: "A",
            key: "schedule.from",
            family: "f",
            n: 10,
        };
        assert_eq!(results.lookup(&query).unwrap().as_number(), Some(0.3));
        assert_eq!(
            results
                .lookup(&Query { n: 20, ..query })
                .unwrap()
                .as_number(),
            Some(0.4)
        );
        let error = |query| results.lookup(&query).unwrap_err().to_string();
        assert!(error(Query { n: 30, ..query }).contains("n = 10, 20, not 30"));
        assert!(
            error(Query {
                key: "schedule.form",
                ..query
            })
            .contains("did you mean `schedule.from`?")
        );
        assert!(
            error(Query {
                analysis: "u",
                ..query
            })
            .contains("no analysis is named `u`")
        );
    }
}

#[test]
fn neither_a_low_bound_nor_an_unfinished_configuration_wins() {
    let solvers = vec![
        solver("A", 1, 0.1),
        solver("A", 2, 0.1),
        solver("A", 5000, 0.1),
    ];
    let experiment = Experiment::new(
        vec![instance("f", 10, "easy"), instance("f", 10, "hard")],
        solvers,
        |each, solver| match (solver.solver.sweeps(), each.name.as_str()) {
            (1, "hard") => trials(0, 100),
            (2, "hard") => Vec::new(),
            _ => trials(50, 100),
        },
    );
    for statistic in ["mean", "median"] {
        assert_eq!(
            experiment.rows(json!({ "kind": "tuning", "statistic": statistic }))[0]["sweeps"],
            5000
        );
    }
}

#[test]
fn held_out_scoring_removes_the_flattery_of_a_large_grid() {
    const TRUTH: f64 = 2063.77;
    for stop in [
        None,
        Some(StopRule {
            hits: 40,
            target: spinsweep_analysis::Target::Accuracy(0.99),
        }),
    ] {
        // Twenty equal configurations, tuned afresh for each of 200 instances.
        let mut random = uniform(3);
        let instances = numbered(200);
        let solvers = (0..20)
            .map(|index| solver("A", 100, f64::from(index) / 32.0))
            .collect();
        let mut experiment = Experiment::new(instances, solvers, |_, _| match stop {
            Some(_) => until_hits(40, 0.2, &mut random),
            None => (0..200)
                .map(|_| if random() < 0.2 { GROUND } else { MISS })
                .collect(),
        });
        if let Some(rule) = stop {
            experiment.stop_at(rule.hits, 0.99);
        }
        let rows = experiment.rows(json!({ "kind": "steps-to-target", "x": "instance" }));
        let typical = |column: &str| {
            (rows
                .iter()
                .map(|row| row[column].as_f64().unwrap().ln())
                .sum::<f64>()
                / 200.0)
                .exp()
        };
        assert!(typical("value") < 0.8 * TRUTH);
        assert_near(&json!(typical("held_out")), TRUTH, 0.06);
        let covered = rows
            .iter()
            .filter(|row| {
                row["held_out_low"].as_f64() < Some(TRUTH)
                    && Some(TRUTH) < row["held_out_high"].as_f64()
            })
            .count();
        println!(
            "held-out, {stop:?}: {covered} of 200, {} against {}",
            typical("held_out"),
            typical("value")
        );
        assert!((182..=198).contains(&covered), "{covered}");
    }
}

#[test]
fn each_law_is_recovered_and_bounds_stay_out_of_the_fit() {
    let runs_under = |law, n: f64| match law {
        0 => 3e-4 * n * n,
        1 => 2.0 * (0.005 * n).exp(),
        _ => 0.5 * (0.2 * n.sqrt()).exp(),
    };
    for (law, (name, a, b)) in [
        ("power-law", 0.03, 2.0),
        ("exponential", 200.0, 0.005),
        ("root-exponential", 50.0, 0.2),
    ]
    .into_iter()
    .enumerate()
    {
        let instances = [100, 225, 400, 625, 900, 1600]
            .map(|n| instance("f", n, "i"))
            .to_vec();
        let experiment =
            Experiment::new(
                instances,
                vec![solver("A", 100, 0.3)],
                |each, _| match each.n {
                    1600 => trials(0, 4),
                    n => trials(
                        (5e4 * (1.0 - 0.01f64.powf(1.0 / runs_under(law, n as f64)))).round()
                            as usize,
                        50_000,
                    ),
                },
            );
        for row in experiment.rows(json!({ "kind": "scaling" })) {
            assert_eq!(row["sizes"], 5);
            if row["law"] == name {
                assert_near(&row["a"], a, 0.01);
                assert_near(&row["b"], b, 0.002);
                assert_eq!(row["notes"], "1 bound left out");
            } else {
                assert_eq!(row["notes"], "poor fit; 1 bound left out");
            }
        }
    }
}

#[test]
fn held_out_scoring_is_unbiased_when_trials_stop_at_a_few_hits() {
    let mut random = uniform(4);
    let instances = numbered(600);
    let solvers = (0..10)
        .map(|index| solver("A", 100, f64::from(index) / 32.0))
        .collect();
    let mut experiment =
        Experiment::new(instances, solvers, |_, _| until_hits(6, 0.1, &mut random));
    experiment.stop_at(6, 0.99);
    let rows = experiment.rows(json!({ "kind": "steps-to-target", "x": "instance" }));
    let mean = |column: &str| {
        rows.iter()
            .map(|row| row[column].as_f64().unwrap())
            .sum::<f64>()
            / 600.0
    };
    assert!(mean("value") < 0.6 * 4371.0);
    assert_near(&json!(mean("held_out")), 4371.0, 0.07);
}

/// Two solvers with one curve, whose work grows as `exp(N / 20)`. `B` has no hit at the largest size.
fn exponential_twins() -> Experiment {
    let instances =
        [10, 20, 40, 80, 120].map(|n| ["0", "1", "2", "3"].map(|name| instance("f", n, name)));
    let solvers = vec![solver("A", 100, 0.3), solver("B", 100, 0.4)];
    Experiment::new(instances.concat(), solvers, |each, solver| {
        let chance = 1.0 - 0.01f64.powf(0.5 * (each.n as f64 / -20.0).exp());
        match (each.n, solver.label.as_str()) {
            (120, "B") => trials(0, 4),
            _ => trials((2e4 * chance) as usize, 20_000),
        }
    })
}

#[test]
fn exponents_are_compared_on_the_same_sizes_and_a_poor_fit_is_named() {
    let mut experiment = exponential_twins();
    let check = json!({ "solver": "B", "minus": { "solver": "A" }, "at-most": 0 });
    experiment.contents.claims = vec![claim("C", &[check])];
    let results = experiment.results(&[json!({ "kind": "scaling", "name": "stt" })]);
    let judged = &results.verdicts[0];
    assert!(judged.verdict == Verdict::Inconclusive && judged.parts[0].value == Some(0.0));
    assert!(
        judged
            .doubts
            .iter()
            .any(|doubt| doubt.contains("The law fits A, B poorly"))
    );
}

#[test]
fn one_law_serves_all_solvers() {
    let law = |experiment: &Experiment, analysis| match &experiment.results(&[analysis]).sections[0]
        .frames
    {
        Frames::Scaling { laws, .. } => laws["f"].name(),
        _ => unreachable!(),
    };
    let mut experiment = exponential_twins();
    assert_eq!(
        law(&experiment, json!({ "kind": "scaling" })),
        "exponential"
    );
    assert_eq!(
        law(
            &experiment,
            json!({ "kind": "scaling", "law": "power-law" })
        ),
        "power-law"
    );
    experiment.contents.claims = vec![claim(
        "C",
        &[json!({ "solver": "A", "stated": 0.05, "factor": 1.1 })],
    )];
    let results =
        experiment.results(&[json!({ "kind": "scaling", "name": "stt", "law": "exponential" })]);
    assert_eq!(results.verdicts[0].verdict, Verdict::Reproduced);

    // Few trials fit every law, so the closest is no evidence.
    let instances = [10, 20, 30, 40].map(|n| instance("f", n, "0")).into();
    let vague = Experiment::new(instances, vec![solver("A", 100, 0.3)], |each, _| {
        trials(32 >> (each.n / 10), 60)
    });
    assert_eq!(law(&vague, json!({ "kind": "scaling" })), "power-law");
}
