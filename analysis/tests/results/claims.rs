//! Verdicts on trials whose chances are known.

use serde_json::{Value, json};
use spinsweep_analysis::*;

use crate::synthetic::*;

fn runs(p: f64) -> f64 {
    0.01_f64.ln() / (1.0 - p).ln()
}

fn claim(id: &str, checks: &[Value]) -> Claim {
    let check = |keys: &Value| {
        let mut keys = keys.clone();
        keys["analysis"] = "stt".into();
        Check::parse(&keys).unwrap()
    };
    Claim {
        id: id.into(),
        text: "<b>so</b>".into(),
        note: String::new(),
        checks: checks.iter().map(check).collect(),
    }
}

fn results(experiment: &mut Experiment, x: &str, claims: Vec<Claim>) -> Results {
    experiment.outline.claims = claims;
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
            "inconclusive",
        ),
        // So does a size that was not run, on neither.
        (
            json!({ "solver": "A", "n": [10, 20], "at-least": 0 }),
            "inconclusive",
        ),
        (
            json!({ "solver": "A", "n": [10, 20], "at-most": 1 }),
            "not reproduced",
        ),
        (
            json!({ "solver": "A", "over": { "n": 20 }, "at-least": 0 }),
            "inconclusive",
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
    };
    experiment.outline.claims = vec![claim("C", &[json!({ "solver": "A", "at-most": 1e6 })])];
    let results = experiment.results(&[json!({ "kind": "steps-to-solution", "name": "stt" })]);
    assert_eq!(results.verdicts[0].verdict.name(), "inconclusive");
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

#[test]
fn the_best_place_spans_those_that_are_not_clearly_worse() {
    let chances = [(10, 0.005), (100, 0.5), (200, 0.749), (1000, 0.9)];
    assert!((100.0 * runs(0.5) / (200.0 * runs(0.749)) - 1.0).abs() < 0.01);
    let solvers = chances.map(|(sweeps, _)| solver("A", sweeps, 0.3)).into();
    let mut experiment = Experiment::new(numbered(3), solvers, |_, solver| {
        let (_, p) = chances
            .iter()
            .find(|(sweeps, _)| *sweeps == solver.solver.sweeps())
            .unwrap();
        trials((p * 1000.0) as usize, 1000)
    });
    let part = &judge(
        &mut experiment,
        "sweeps",
        &[json!({ "quantity": "best-x", "at-most": 150 })],
    )["parts"][0];
    assert_eq!(
        (&part["value"], &part["interval"]),
        (&json!(100.0), &json!([100.0, 200.0]))
    );
    assert_eq!(part["verdict"], "inconclusive");
}
