//! Accuracy, steps and what qualifies them.

use serde_json::json;
use spinsweep_analysis::*;
use spinsweep_ising::Sense;

use crate::synthetic::*;

#[test]
fn a_trial_that_equals_the_target_is_a_hit() {
    for baseline in [0, 7, -4321, 1_000_000_007] {
        for span in (1000..40_000).step_by(1000) {
            for permille in [570, 900, 990, 995, 999] {
                let mut each = instance("f", 10, "i");
                (each.baseline, each.reference.energy) =
                    (baseline as f64, (baseline - span) as f64);
                let equal = (baseline - span * permille / 1000_i64) as f64;
                let threshold = each.threshold(spinsweep_analysis::Target::Accuracy(
                    permille as f64 / 1000.0,
                ));
                assert!(
                    equal <= threshold && threshold < equal + 1e-4,
                    "{each:?} {permille}"
                );
            }
        }
    }
}

#[test]
fn accuracy_suits_maximised_positive_and_zero_objectives() {
    for (baseline, ground) in [
        (0.0, -200.0),
        (-9588.0, -11624.0),
        (50.0, 0.0),
        (900.0, 100.0),
    ] {
        let mut each = instance("f", 10, "i");
        (each.baseline, each.reference.energy, each.sense) = (baseline, ground, Sense::Maximise);
        let experiment = Experiment::single(each, &[ground, (ground + baseline) / 2.0]);
        let row = &experiment.rows(json!({ "kind": "accuracy" }))[0];
        assert_near(&row["value"], 0.75, 1e-12);
        assert_near(&row["standard_error"], 0.25, 1e-12);
        let best = experiment.results(&[]).best_objectives.rows().unwrap();
        assert_eq!(best[0].best_objective, -ground);
    }
}

#[test]
fn a_flat_problem_is_solved_by_every_trial() {
    let mut each = instance("f", 10, "i");
    each.baseline = GROUND;
    let experiment = Experiment::single(each, &trials(4, 4));
    assert_eq!(
        experiment.rows(json!({ "kind": "accuracy" }))[0]["value"],
        1.0
    );
    assert!(
        experiment
            .notices(&[])
            .contains("no better than a random state")
    );
}

#[test]
fn steps_are_counted_in_three_costs() {
    let experiment = Experiment::single(instance("f", 10, "i"), &trials(90, 100));
    for (cost, expected) in [
        ("sweeps", 200.0),
        ("spin-updates", 2000.0),
        ("seconds", 4e-6),
    ] {
        let row = &experiment.rows(json!({ "kind": "steps-to-solution", "cost": cost }))[0];
        assert_near(&row["value"], expected, 1e-12);
        assert_eq!((&row["hits"], &row["trials"]), (&json!(90), &json!(100)));
        assert_eq!(
            row["time_source"],
            if cost == "seconds" { "measured" } else { "" }
        );
    }
    assert_eq!(
        experiment.rows(json!({ "kind": "steps-to-target", "target": 0.9 }))[0]["value"],
        100.0
    );
}

#[test]
fn bounds_weak_references_and_missing_trials_are_marked() {
    let mut each = instance("f", 10, "i");
    each.reference.evidence = Evidence::BestFound {
        reached: 1,
        searches: 8,
        is_unconfirmed: false,
    };
    each.reference.beaten = Some(-998.0);
    let mut experiment = Experiment::single(each, &trials(0, 100));
    experiment.input.cells[0].planned_trials = 130;
    let row = &experiment.rows(json!({ "kind": "steps-to-solution" }))[0];
    assert_eq!(
        [
            &row["is_bound"],
            &row["weak_reference"],
            &row["missing_trials"],
            &row["high"]
        ],
        [&json!(true), &json!(true), &json!(30), &json!(null)]
    );
    let notices = experiment.notices(&[]);
    for expected in [
        "30 planned trials missing",
        "-1000 replaces -998",
        "reference is weak",
    ] {
        assert!(notices.contains(expected), "{expected} in {notices}");
    }
}

#[test]
fn the_order_of_trials_changes_nothing() {
    let mut random = uniform(1);
    let solvers = vec![solver("A", 10, 0.1), solver("A", 20, 0.1)];
    let instances = vec![instance("f", 10, "a"), instance("f", 10, "b")];
    let mut experiment = Experiment::new(instances, solvers, |_, _| {
        (0..301).map(|_| GROUND + 37.0 * random()).collect()
    });
    // Two cells reach the rule's hits, and the other two end at their cap.
    experiment.input.stop = Some(StopRule {
        hits: 60,
        target: spinsweep_analysis::Target::Accuracy(0.99),
    });
    for cell in [1, 2] {
        experiment.energies[cell]
            .iter_mut()
            .for_each(|energy| *energy += 7.0);
    }
    for cell in [0, 3] {
        let hits = experiment.energies[cell]
            .iter()
            .enumerate()
            .filter(|(_, energy)| **energy <= -990.0);
        let last = hits.map(|(trial, _)| trial).nth(59).unwrap();
        experiment.energies[cell].truncate(last + 1);
    }
    // Batches go in the order of `batch * stride % 43`, and one may be lost.
    let results = |stride: usize, lost: Option<usize>| {
        let mut analyser = Analyser::new(&experiment.input, Contents::default()).unwrap();
        for batch in (0..43)
            .map(|step| (step * stride + stride - 1) % 43)
            .filter(|&batch| Some(batch) != lost)
        {
            for (cell, energies) in experiment.energies.iter().enumerate() {
                let energies = energies.chunks(7).nth(batch).unwrap_or_default();
                analyser.push(cell, 7 * batch as u64, energies).unwrap();
            }
        }
        everything(&analyser.finish().unwrap())
    };
    for stride in [17, 42] {
        assert_eq!(results(stride, None), everything(&experiment.results(&[])));
        assert_eq!(results(stride, Some(2)), results(1, Some(2)));
    }
}

#[test]
fn impossible_trials_are_refused_and_add_nothing() {
    let experiment = Experiment::single(instance("f", 10, "i"), &trials(1, 2));
    let mut analyser = Analyser::new(&experiment.input, Contents::default()).unwrap();
    let cases = [
        (0, 0, GROUND - 1.0, "below the reference"),
        (0, 0, f64::NAN, "NaN"),
        (0, 1, MISS, "beyond the 2 planned"),
        (5, 0, MISS, "no cell 5"),
    ];
    for (cell, first, energy, expected) in cases {
        let error = analyser
            .push(cell, first, &[MISS, energy])
            .unwrap_err()
            .to_string();
        assert!(error.contains(expected), "{error}");
    }
    assert!(
        analyser
            .finish()
            .unwrap()
            .extent
            .contains("0 trials of 1 solver")
    );
}

#[test]
fn stopping_early_biases_neither_accuracy_nor_steps() {
    let mut random = uniform(2);
    let instances = numbered(1500);
    let mut experiment = Experiment::new(instances, vec![solver("A", 100, 0.3)], |_, _| {
        until_hits(3, 0.1, &mut random)
    });
    experiment.stop_at(3, 1.0);
    // Counting the stopping trial would give 0.914.
    assert_near(
        &experiment.rows(json!({ "kind": "accuracy", "x": "n" }))[0]["value"],
        0.91,
        0.001,
    );
    let row = &experiment.rows(json!({ "kind": "steps-to-solution", "x": "n" }))[0];
    assert_near(&row["value"], 4371.0, 0.05);
    assert_eq!(
        (&row["missing_trials"], &row["stopped_early"]),
        (&json!(0), &json!(true))
    );
}

#[test]
fn the_default_axis_follows_what_varies() {
    let against = |instances: &[(usize, &str)], solvers: &[(u64, f64)]| {
        let instances = instances
            .iter()
            .map(|(n, name)| instance("f", *n, name))
            .collect();
        let solvers = solvers
            .iter()
            .map(|(sweeps, from)| solver("A", *sweeps, *from))
            .collect();
        let row = &Experiment::new(instances, solvers, |_, _| trials(1, 2))
            .rows(json!({ "kind": "accuracy" }))[0];
        json!([row["instance"], row["setting"]])
    };
    assert_eq!(
        against(&[(10, "a"), (20, "b")], &[(5, 0.1), (9, 0.1)]),
        json!([null, null])
    );
    assert_eq!(
        against(&[(10, "a"), (10, "b")], &[(5, 0.1), (9, 0.1)]),
        json!([null, "sweeps"])
    );
    // Generated instances are pooled, while the user's own have a point each.
    assert_eq!(
        against(&[(10, "a"), (10, "b")], &[(5, 0.1)]),
        json!([null, null])
    );
    let mut own = Experiment::new(numbered(2), vec![solver("A", 5, 0.1)], |_, _| trials(1, 2));
    own.input.has_own_instances = true;
    assert_eq!(own.rows(json!({ "kind": "accuracy" }))[1]["instance"], "1");
    assert_eq!(
        against(&[(10, "a")], &[(5, 0.1), (5, 0.2)]),
        json!([null, "schedule.from"])
    );
}

#[test]
fn a_setting_can_be_the_axis_or_part_the_curves() {
    let mut solvers = vec![
        solver("A", 200, 0.1),
        solver("A", 50, 0.1),
        solver("A", 50, 0.2),
    ];
    solvers.push(configuration("exact", "exact", json!({})));
    let experiment = Experiment::new(numbered(1), solvers, |_, _| trials(2, 2));
    let analysis = json!({ "kind": "steps-to-solution", "x": "sweeps", "series": "schedule.from" });
    let rows = experiment.rows(analysis.clone());
    let points: Vec<_> = rows
        .iter()
        .map(|row| json!([row["curve"], row["value"]]))
        .collect();
    let (low, high) = ("A, schedule.from = 0.1", "A, schedule.from = 0.2");
    assert_eq!(
        json!(points),
        json!([[low, 50.0], [low, 200.0], [high, 50.0]])
    );
    assert!(
        experiment
            .notices(&[analysis])
            .contains("exact is left out wherever a value for sweeps")
    );
    assert_eq!(
        experiment
            .rows(json!({ "kind": "accuracy", "solvers": "exact" }))
            .len(),
        1
    );
}

#[test]
fn instances_without_a_hit_pool_their_trials() {
    let experiment = Experiment::new(numbered(5), vec![solver("A", 10, 0.3)], |_, _| {
        trials(0, 1000)
    });
    let row = &experiment.rows(json!({ "kind": "steps-to-target", "x": "n" }))[0];
    // Each instance alone gives 15,372.
    assert_near(&row["value"], 76_862.0, 1e-4);
    assert_near(&row["median"], 38_420.0, 1e-3);
    assert_eq!(
        (&row["is_bound"], &row["low"]),
        (&json!(true), &row["value"])
    );
}
