//! The summary for a terminal.

use serde_json::json;
use spinsweep_analysis::Evidence;
use spinsweep_ising::{Sense, TimeSource};

use crate::synthetic::*;

#[test]
fn the_best_objective_is_in_the_problems_own_terms() {
    for (baseline, ground) in [
        (0.0, -200.0),
        (-9588.0, -11624.0),
        (50.0, 0.0),
        (900.0, 100.0),
    ] {
        let mut each = instance("f", 10, "i");
        (each.baseline, each.reference.energy, each.sense) = (baseline, ground, Sense::Maximise);
        let experiment = Experiment::single(each, &[ground, (ground + baseline) / 2.0]);
        let summary = experiment
            .report(&[json!({ "kind": "accuracy" })])
            .summary();
        assert!(
            summary.contains(&format!(" {}  0.7500", 0.0 - ground)),
            "{summary}"
        );
    }
}

#[test]
fn bounds_weak_references_and_missing_trials_are_marked() {
    let mut each = instance("f", 10, "i");
    each.reference.evidence = Evidence::BestFound {
        reached: 1,
        searches: 8,
        is_unconfirmed: false,
    };
    let mut experiment = Experiment::single(each, &trials(0, 100));
    experiment.input.cells[0].planned_trials = 130;
    let summary = experiment
        .report(&[json!({ "kind": "steps-to-solution" })])
        .summary();
    for expected in [
        "> 15,400†",
        "30 planned trials missing",
        "100 trials of 1 solver",
        "Notice: The reference is weak",
    ] {
        assert!(summary.contains(expected), "{expected} in {summary}");
    }
}

#[test]
fn a_time_that_was_not_measured_says_so() {
    let mut experiment = Experiment::single(instance("f", 10, "i"), &trials(2, 2));
    experiment.input.cells[0].times[0].seconds = 0.25;
    experiment.input.timers[0].source = TimeSource::RtlSim;
    let timed = json!({ "kind": "steps-to-solution", "cost": "seconds" });
    assert!(
        experiment
            .report(&[timed])
            .summary()
            .contains("0.25† (rtl-sim)")
    );
}
