//! The sentences that open a report, and the abbreviations after them.

use serde_json::json;
use spinsweep_analysis::ScoredInstance;

use crate::synthetic::*;
use crate::write;

/// Both solvers have trials of equal length. `hits` gives those of A and of B in 200 trials.
fn race(
    instances: Vec<ScoredInstance>,
    hits: impl Fn(&ScoredInstance) -> [usize; 2],
) -> Experiment {
    let solvers = vec![solver("A", 100, 0.3), solver("B", 100, 0.3)];
    Experiment::new(instances, solvers, |each, solver| {
        trials(hits(each)[usize::from(solver.label == "B")], 200)
    })
}

fn answer(experiment: &Experiment) -> String {
    let report = serde_json::to_value(experiment.report(&[])).unwrap();
    report["answer"].as_str().unwrap().to_owned()
}

#[track_caller]
fn assert_says(experiment: &Experiment, phrases: &[&str]) {
    let answer = answer(experiment);
    assert!(
        phrases.iter().all(|phrase| answer.contains(phrase)),
        "{answer}"
    );
}

#[test]
fn a_lead_is_stated_only_if_its_interval_shows_one() {
    // ln(1 - 150.5 / 201) / ln(1 - 100.5 / 201) is 1.99.
    let clear = race(numbered(6), |_| [100, 150]);
    let lead =
        "B leads: to reach the best known solution, A needs 1.99 times as long (95% interval";
    assert_says(&clear, &[lead, "on 6 instances"]);
    assert_says(
        &race(numbered(6), |_| [100, 102]),
        &["No solver clearly leads"],
    );
    assert_says(
        &race(numbered(6), |_| [100, 0]),
        &[
            "A leads",
            "B needs at least",
            "B never solved 6 of 6 instances, and A solved all",
        ],
    );
    assert_says(
        &race(numbered(6), |_| [0, 0]),
        &["No solver clearly leads", "accuracy"],
    );
}

#[test]
fn a_bound_that_shows_nothing_is_not_quoted() {
    let solvers = vec![solver("A", 1000, 0.3), solver("B", 1, 0.3)];
    let experiment = Experiment::new(numbered(4), solvers, |_, solver| {
        trials(if solver.label == "A" { 5 } else { 0 }, 10)
    });
    assert_says(
        &experiment,
        &[
            "No solver clearly leads",
            "B has too few trials to show",
            "B never solved 4 of 4",
        ],
    );
}

#[test]
fn a_size_at_which_another_solver_wins_is_named() {
    let mut instances = numbered(12);
    instances[8..].iter_mut().for_each(|each| each.n = 20);
    let experiment = race(
        instances,
        |each| if each.n == 20 { [60, 120] } else { [160, 20] },
    );
    assert_says(
        &experiment,
        &["A ", "ahead in places: B on f with 20 spins"],
    );
}

#[test]
fn a_solver_without_the_cost_is_named() {
    let mut solvers = vec![solver("A", 100, 0.3), solver("B", 100, 0.3)];
    solvers.push(configuration("Device", "exact", json!({})));
    let mut experiment = Experiment::new(numbered(3), solvers, |_, _| trials(5, 10));
    let cells = experiment.input.cells.iter_mut();
    (cells.filter(|cell| cell.configuration == 2)).for_each(|cell| cell.times.clear());
    assert_says(&experiment, &["Device has no seconds, and is left out."]);
}

#[test]
fn the_page_opens_with_the_answer_and_explains_each_abbreviation_once() {
    let folder = tempfile::tempdir().unwrap();
    let page = write(
        &race(numbered(3), |_| [20, 150]).report(&[]),
        folder.path(),
        &[],
    );
    let page = std::fs::read_to_string(page.unwrap()).unwrap();
    let place = |text: &str| page.find(text).unwrap_or_else(|| panic!("{text}"));
    assert!(place("B leads") < place("<figure>") && place("<figure>") < place("<h2"));
    for term in ["STT", "STS", "TTT", "TTS"] {
        assert_eq!(place(term), place(&format!("{term} is ")));
        assert_eq!(page.matches(&format!("{term} is ")).count(), 1);
    }
}
