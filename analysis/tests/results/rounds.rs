//! What a run in rounds needs: repeated looks, uneven groups, and where to add instances.

use serde_json::{Value, json};
use spinsweep_analysis::*;

use crate::synthetic::*;

/// A has 1 hit in 4. B's trials are twice as long: as likely to hit at N = 10, far more at N = 20
/// so that its work is A's, and never at N = 30. Sizes have different numbers of instances, and
/// the solvers of trials.
fn uneven() -> Experiment {
    let groups = [(10, 32), (20, 4), (30, 8)];
    let instances = groups
        .iter()
        .flat_map(|&(n, count)| (0..count).map(move |index| instance("f", n, &index.to_string())));
    let mut random = uniform(8);
    Experiment::new(
        instances.collect(),
        vec![solver("A", 100, 0.3), solver("B", 200, 0.3)],
        |each, solver| {
            let (p, count) = match (solver.label.as_str(), each.n) {
                ("A", _) => (0.25, 60),
                (_, 10) => (0.25, 100),
                (_, 20) => (0.4375, 100),
                _ => (0.0, 100),
            };
            trials((0..count).filter(|_| random() < p).count(), count)
        },
    )
}

fn groups(sizes: &[usize]) -> std::collections::BTreeSet<Group> {
    sizes.iter().map(|&n| ("f".to_owned(), n)).collect()
}

fn stt() -> Value {
    json!({ "kind": "steps-to-target", "name": "stt" })
}

#[test]
fn wide_points_are_those_with_wide_intervals_or_bounds() {
    let results = uneven().results(&[stt()]);
    assert_eq!(results.wide_points(0.01), groups(&[10, 20, 30]));
    assert_eq!(results.wide_points(0.2), groups(&[20, 30]));
    assert_eq!(results.wide_points(f64::INFINITY), groups(&[30]));
    let by_instance = uneven().results(&[json!({ "kind": "steps-to-target", "x": "instance" })]);
    assert_eq!(by_instance.wide_points(0.2), groups(&[20, 30]));
    let only_a = uneven().results(&[json!({ "kind": "scaling", "solvers": "A" })]);
    assert_eq!(only_a.wide_points(10.0), groups(&[]));
    assert_eq!(
        uneven()
            .results(&[json!({ "kind": "accuracy" })])
            .wide_points(0.0),
        groups(&[])
    );
}

#[test]
fn open_points_are_those_of_undecided_parts_of_undecided_claims() {
    let open = |checks: &[Value]| {
        let mut experiment = uneven();
        experiment.contents.claims = vec![claim("C", checks)];
        experiment
            .results(&[stt(), json!({ "kind": "scaling", "name": "growth" })])
            .open_points()
    };
    let faster = json!({ "solver": "A", "over": { "solver": "B" }, "at-most": 1 });
    assert_eq!(open(std::slice::from_ref(&faster)), groups(&[20]));
    assert_eq!(
        open(&[faster, json!({ "solver": "A", "at-most": 1 })]),
        groups(&[])
    );
    assert_eq!(
        open(&[json!({ "solver": "A", "n": 30, "over": { "n": 10 }, "at-most": 1 })]),
        groups(&[10, 30])
    );
    assert_eq!(
        open(&[json!({ "analysis": "growth", "solver": "A", "at-most": 0 })]),
        groups(&[10, 20, 30])
    );
    assert_eq!(
        open(&[json!({ "solver": "A", "n": 99, "at-most": 1 })]),
        groups(&[])
    );
}

#[test]
fn more_looks_widen_every_interval_and_the_results_say_so() {
    let with_looks = |looks| {
        let mut experiment = uneven();
        experiment.input.looks = looks;
        experiment.contents.claims = vec![claim(
            "C",
            &[json!({ "solver": "A", "over": { "solver": "B" }, "at-most": 1 })],
        )];
        experiment.results(&[
            stt(),
            json!({ "kind": "accuracy" }),
            json!({ "kind": "scaling" }),
        ])
    };
    let all = [1, 5, 50].map(with_looks);
    assert!(
        all[0]
            .notices()
            .iter()
            .all(|notice| !notice.contains("looked at"))
    );
    assert!(all[1].notices()[0].contains("at 99%, because the results may be looked at 5 times"));
    for (table, low) in [
        ("stt", "low"),
        ("accuracy", "low"),
        ("claims", "low"),
        ("scaling-steps-to-99", "b_low"),
        ("scaling-steps-to-99-exponents", "b_low"),
    ] {
        let lows = all.each_ref().map(|results| {
            rows(results.table(table).unwrap())[0][low]
                .as_f64()
                .unwrap()
        });
        assert!(lows[0] > lows[1] && lows[1] > lows[2], "{table}: {lows:?}");
    }
    let never = Input {
        looks: 0,
        ..Input::default()
    };
    assert!(Analyser::new(&never, Contents::default()).is_err());
}

#[test]
fn the_log_cost_is_the_logarithm_of_the_steps_less_a_constant() {
    let steps = |hits, trials| stats::log_cost(100.0, hits, trials).exp() * 100_f64.ln();
    assert!((steps(4, 8) - 664.385_619).abs() < 1e-6);
    assert!((steps(1000, 1000) - 100.0).abs() < 1e-9);
    assert!(steps(0, 40).is_finite() && steps(0, 40) > steps(1, 40));
}
