//! The analyses that set solvers against each other, and the intervals of times.

use serde_json::{Value, json};
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::synthetic::*;

/// A has trials of 100 sweeps and B of 50. Each list has the hits in 100 trials of each instance.
fn race(a: &[usize], b: &[usize]) -> Experiment {
    let solvers = vec![solver("A", 100, 0.3), solver("B", 50, 0.3)];
    Experiment::new(numbered(a.len()), solvers, |each, solver| {
        let hits = if solver.label == "A" { a } else { b };
        trials(hits[each.name.parse::<usize>().unwrap()], 100)
    })
}

fn untimed(mut experiment: Experiment, configuration: usize) -> Experiment {
    let cells = experiment.input.cells.iter_mut();
    let own = cells.filter(|cell| cell.configuration == configuration);
    own.for_each(|cell| cell.times.clear());
    experiment
}

fn column(rows: &[std::collections::BTreeMap<String, Value>], name: &str) -> Value {
    rows.iter().map(|row| row[name].clone()).collect()
}

#[test]
fn the_paired_ratio_is_students_on_the_log_ratios() {
    let (a, b) = ([50, 20, 70, 35, 60], [10, 5, 30, 4, 25]);
    let work = |sweeps: f64, hits: usize| sweeps / -(1.0 - (hits as f64 + 0.5) / 101.0).ln();
    let logs = [0, 1, 2, 3, 4].map(|index| (work(50.0, b[index]) / work(100.0, a[index])).ln());
    let mean = logs.iter().sum::<f64>() / 5.0;
    let variance = logs.iter().map(|log| (log - mean).powi(2)).sum::<f64>() / 4.0;
    let reach = StudentsT::new(0.0, 1.0, 4.0).unwrap().inverse_cdf(0.975) * (variance / 5.0).sqrt();

    let experiment = race(&a, &b);
    let analysis = json!({ "kind": "comparison", "solvers": ["B", "A"] });
    let ratio = &experiment.rows(analysis.clone())[0];
    let second = &experiment.rows(json!({ "kind": "ranking", "cost": "sweeps" }))[1];
    assert_eq!([&ratio["solver"], &second["solver"]], ["B", "B"]);
    for (column, log) in [("", mean), ("low", mean - reach), ("high", mean + reach)] {
        let [plain, behind] = match column {
            "" => ["value".into(), "behind".into()],
            end => [end.to_owned(), format!("behind_{end}")],
        };
        assert_near(&ratio[&plain], log.exp(), 1e-3);
        assert_near(&second[&behind], log.exp(), 1e-3);
    }
    // Half the trials hit, so 6.64 trials of 100 sweeps give 99%.
    assert_near(
        &experiment.rows_of_table(analysis, 1)[0]["other_value"],
        664.3856,
        1e-6,
    );
}

#[test]
fn a_low_bound_wins_nothing() {
    // B's bounds are 7,700 sweeps, and A needs 46,000.
    let experiment = race(&[1; 4], &[0; 4]);
    let ranking = experiment
        .rows(json!({ "kind": "ranking", "cost": "sweeps", "metric": "steps-to-solution" }));
    assert_eq!(column(&ranking, "solver"), json!(["A", "B"]));
    assert_eq!(ranking[1]["behind_is_bound"], true);
    let profile = experiment.rows(json!({ "kind": "performance-profile" }));
    assert_eq!(column(&profile, "within"), json!([4, 0]));
    let ratio = &experiment.rows(json!({ "kind": "comparison" }))[0];
    assert_eq!(
        [&ratio["relation"], &ratio["low"]],
        [&json!("upper bound"), &Value::Null]
    );
    let neither = &race(&[0; 4], &[0; 4]).rows(json!({ "kind": "comparison" }))[0];
    assert_eq!(
        [&neither["relation"], &neither["value"]],
        [&json!("unknown"), &Value::Null]
    );
}

#[test]
fn a_profile_counts_the_instances_within_each_factor() {
    // 90 hits need two trials and 100 need one. So A needs 100, 100, 200 and B 50, 100, a bound.
    let steps =
        race(&[100, 100, 90, 0], &[100, 90, 0, 0]).rows(json!({ "kind": "performance-profile" }));
    assert_eq!(column(&steps, "solver"), json!(["A", "A", "B"]));
    assert_eq!(column(&steps, "factor"), json!([1.0, 2.0, 1.0]));
    assert_eq!(column(&steps, "share"), json!([0.5, 0.75, 0.5]));
    // Wilson's interval for 2 of 4.
    assert_near(&steps[0]["share_low"], 0.150_039, 1e-5);
    assert_near(&steps[0]["share_high"], 0.849_961, 1e-5);
}

#[test]
fn the_gap_is_of_the_objective_and_has_a_point_for_each_length() {
    let mut instances = numbered(2);
    // With this baseline, the gap is not one less the accuracy.
    instances.iter_mut().for_each(|each| each.baseline = -500.0);
    let solvers = vec![solver("A", 1000, 0.3), solver("A", 10, 0.3)];
    let experiment = Experiment::new(instances, solvers, |_, solver| {
        trials(if solver.solver.sweeps() == 10 { 2 } else { 8 }, 10)
    });
    let points = experiment.rows(json!({ "kind": "gap" }));
    assert_eq!(
        column(&points, "settings"),
        json!(["sweeps = 10", "sweeps = 1000"])
    );
    for (point, (gap, seconds)) in points.iter().zip([(0.08, 1.1e-6), (0.02, 1.1e-5)]) {
        assert_near(&point["gap"], gap, 1e-9);
        assert_near(&point["cost"], seconds, 1e-9);
        assert!(point["gap_low"].as_f64() < Some(gap) && point["gap_high"].as_f64() > Some(gap));
    }
}

#[test]
fn a_solver_without_seconds_is_named_and_the_ranking_turns_to_sweeps() {
    let experiment = untimed(race(&[50; 3], &[20; 3]), 1);
    for kind in ["comparison", "performance-profile", "gap"] {
        let notices = experiment.notices(&[json!({ "kind": kind, "cost": "seconds" })]);
        assert!(
            notices.contains("B is left out wherever a value for seconds"),
            "{kind}"
        );
    }
    let ranking = experiment.rows(json!({ "kind": "ranking" }));
    assert_eq!(column(&ranking, "unit"), json!(["sweeps", "sweeps"]));
}

#[test]
fn solvers_with_no_cost_in_common_are_ranked_by_accuracy() {
    let solvers = vec![
        solver("A", 100, 0.3),
        configuration("B", "exact", json!({})),
    ];
    let experiment = Experiment::new(numbered(3), solvers, |_, solver| {
        trials(if solver.label == "A" { 2 } else { 7 }, 10)
    });
    let ranking = untimed(experiment, 0).rows(json!({ "kind": "ranking" }));
    assert_eq!(column(&ranking, "solver"), json!(["B", "A"]));
    assert_near(&ranking[1]["behind"], 0.05, 1e-9);
}

#[test]
fn the_defaults_can_be_kept_and_are_not_repeated() {
    let mut experiment = race(&[50; 3], &[20; 3]);
    experiment.contents.keeps_defaults = true;
    let results = experiment.results(&[json!({ "kind": "accuracy", "name": "mine" })]);
    let ids = Vec::from_iter(results.sections.iter().map(|section| &section.id));
    let expected = "mine steps-to-99 steps-to-solution time-to-99 time-to-solution ranking";
    assert_eq!(ids, Vec::from_iter(expected.split(' ')));
}

#[test]
fn a_time_is_covered_when_the_clock_is_noisy() {
    let (mut random, rounds) = (uniform(3), 60);
    let mut covered = [0; 2];
    for _ in 0..rounds {
        // Every trial is a hit, so only the clock is uncertain. Its mean is 1.5 s.
        let solvers = vec![solver("A", 100, 0.3)];
        let mut experiment = Experiment::new(numbered(6), solvers, |_, _| trials(500, 500));
        for cell in &mut experiment.input.cells {
            cell.times[0].seconds = 1.0 + random();
        }
        let row = &experiment.rows(json!({ "kind": "timing", "x": "n" }))[0];
        for (count, prefix) in covered.iter_mut().zip(["trial_seconds_", ""]) {
            let [low, high] =
                ["low", "high"].map(|end| row[&format!("{prefix}{end}")].as_f64().unwrap());
            *count += usize::from(low <= 1.5 && 1.5 <= high && high < 2.0 * low);
        }
    }
    println!("trial and time to target: {covered:?} of {rounds}");
    assert!(covered.iter().all(|&count| count >= 52), "{covered:?}");
}
