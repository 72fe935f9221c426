//! Reference energies, the search for them, and early stopping.

use std::fs;

use crate::lab::{Lab, Row, TRIANGLE, energy, read_csv};

/// The report's table of references.
fn references(lab: &Lab) -> Vec<Row> {
    read_csv(&fs::read_to_string(lab.path("results/reports/spec/tables/references.csv")).unwrap())
}

#[test]
fn given_values_stand_until_a_trial_beats_them() {
    let lab = Lab::with(
        r#"
        trials = 20
        solver = [{ kind = "sa" }]

        [[problem]]
        file = "in/*.txt"
        format = "ising"
        best-known = { "a.txt" = { value = -4.75, evidence = "proven" }, "b.txt" = -1, "c.txt" = -9 }
        "#,
    );
    for (name, text) in [
        ("a", TRIANGLE),
        ("b", "1 2 2\n2 3 1\n"),
        ("c", "1 2 5\n2 3 1\n"),
        ("d", "1 2 7\n2 3 1\n"),
    ] {
        lab.write(&format!("in/{name}.txt"), text);
    }
    let notices = lab.result("run spec.toml")["report"]["notices"].to_string();
    assert!(notices.contains("b.txt"), "{notices}");
    let found = crate::lab::distinct(&references(&lab), &["instance", "energy", "evidence"]);
    assert_eq!(
        found,
        [
            "a.txt -4.75 proven",
            "b.txt -3.0 best-found",
            "c.txt -9.0 published",
            "d.txt -8.0 best-found"
        ]
    );
}

#[test]
fn a_planted_reference_needs_no_search() {
    let lab = Lab::with(
        "trials = 2\nreference = true\nproblem = [{ family = 'wishart', n = 16, instances = 1 }]\nsolver = [{ kind = 'sa' }]",
    );
    assert_eq!(lab.result("run spec.toml")["trials_run"], 2);
    assert_eq!(references(&lab)[0]["evidence"], "proven");
}

#[test]
fn the_search_stops_in_the_first_round_with_enough_agreement() {
    let problem = "problem = [{ family = 'sk-gaussian', n = 60, instances = 6 }]";
    let searcher = "{ kind = 'sa', sweeps = 25 }";
    let lab = Lab::with(&format!(
        "trials = 1\n{problem}\nsolver = [{{ kind = 'emvl', sweeps = 1 }}]\nreference = {{ agree = 3, searches = 20, solver = [{searcher}] }}"
    ));
    // The same runs as a plain spec, from which the search can be followed by hand.
    lab.write(
        "plain.toml",
        format!("trials = 20\n{problem}\nsolver = [{searcher}]"),
    );
    lab.json("run plain.toml --out plain");
    let follow = |runs: &[Row]| {
        let outcome = |total: usize| {
            let best = runs[..total]
                .iter()
                .map(energy)
                .fold(f64::INFINITY, f64::min);
            (
                best,
                runs[..total]
                    .iter()
                    .filter(|run| energy(run) == best)
                    .count(),
                total,
            )
        };
        [3, 6, 12]
            .map(outcome)
            .into_iter()
            .find(|&(_, reached, _)| reached >= 3)
            .unwrap_or(outcome(20))
    };
    let expected: Vec<_> = lab
        .rows("plain.toml --out plain")
        .chunks(20)
        .map(follow)
        .collect();
    assert!(expected.iter().any(|&(.., total)| total > 3));

    assert_eq!(
        lab.result("run spec.toml")["trials_run"],
        6 + expected.iter().map(|&(.., total)| total).sum::<usize>()
    );
    let reported = |row: &Row| {
        (
            energy(row),
            row["reached"].parse().unwrap(),
            // The spec's one trial counts as a run too.
            row["searches"].parse::<usize>().unwrap() - 1,
        )
    };
    assert_eq!(
        references(&lab)
            .iter()
            .map(reported)
            .collect::<Vec<(f64, usize, usize)>>(),
        expected
    );
    assert_eq!(lab.result("run spec.toml")["trials_run"], 0);
    assert_eq!(
        lab.rows("spec.toml").len(),
        6,
        "searches are not trials of the spec"
    );
}

const STOPPING: &str = r#"
trials = 300
stop = { hits = 7, target = 0.97 }
problem = [{ family = "sk-bimodal", n = 120, instances = 3 }]
solver = [{ kind = "sa", sweeps = [2, 6, 15] }]
"#;

/// Of `all` 300 trials of each job, those up to the seventh within 3% of the instance's `best`.
fn up_to_last_hit(all: &[Row], best: impl Fn(&str) -> f64) -> Vec<Row> {
    let counted = |job: &[Row]| {
        let mut hits = job
            .iter()
            .enumerate()
            .filter(|(_, row)| 100.0 * energy(row) <= 97.0 * best(&row["instance"]));
        job[..hits.nth(6).map_or(300, |(last, _)| last + 1)].to_vec()
    };
    all.chunks(300).flat_map(counted).collect()
}

#[test]
fn trials_count_up_to_the_last_hit_whatever_else_is_stored() {
    let lab = Lab::with(STOPPING);
    let best_reported = |lab: &Lab| {
        let references = references(lab);
        move |instance: &str| {
            energy(
                references
                    .iter()
                    .find(|row| row["instance"] == instance)
                    .unwrap(),
            )
        }
    };
    let ran = lab.result("run spec.toml --threads 1")["trials_run"]
        .as_u64()
        .unwrap();
    let (stopped, first_best) = (lab.rows("spec.toml"), best_reported(&lab));
    assert!(ran < 2700 && stopped.len() as u64 <= ran);

    let resumed = Lab::with(STOPPING);
    resumed.json("run spec.toml --set trials=9 --threads 3");
    resumed.json("run spec.toml --threads 2");
    assert!(resumed.rows("spec.toml") == stopped);

    lab.json("run spec.toml --set stop=false");
    let all = lab.rows("spec.toml --set stop=false");
    assert!(stopped == up_to_last_hit(&all, &first_best));
    assert!(lab.rows("spec.toml") == up_to_last_hit(&all, best_reported(&lab)));
}

#[test]
fn stopping_follows_a_better_reference() {
    let lab = Lab::with(&STOPPING.replace("[2, 6, 15]", "1").replace("0.97", "0.9"));
    lab.json("run spec.toml");
    let before = lab.rows("spec.toml").len();
    lab.json("run spec.toml --set sweeps=500 --set trials=3");
    assert_ne!(lab.result("status spec.toml")["missing"], 0);
    lab.json("run spec.toml");
    assert!(lab.rows("spec.toml").len() > before);
}

#[test]
fn enumeration_by_any_spec_proves_a_reference() {
    let lab = Lab::with(
        "trials = 5\nproblem = [{ file = 'a', format = 'ising', best-known = -9 }]\nsolver = [{ kind = 'sa' }]",
    );
    lab.write("a", TRIANGLE);
    assert_eq!(
        lab.result("run spec.toml --set solver.kind=exact")["trials_run"],
        1
    );
    let notices = lab.result("run spec.toml")["report"]["notices"].to_string();
    assert!(
        notices.contains("no state reaches the best-known value -9"),
        "{notices}"
    );
    let reference = &references(&lab)[0];
    assert_eq!(
        (energy(reference), reference["evidence"].as_str()),
        (-4.75, "proven")
    );
}

#[test]
fn a_solver_that_cannot_take_a_size_is_refused_unless_excluded() {
    let spec = "problem = [{ family = 'sk-bimodal', n = [8, 200], instances = 1 }]\nsolver = [{ kind = 'exact' }]\n";
    assert!(
        Lab::with(spec)
            .stderr("run spec.toml", 2)
            .contains("n = 200")
    );
    let lab = Lab::with(&format!("{spec}exclude = [{{ n = 200 }}]"));
    assert_eq!(lab.result("run spec.toml")["trials_run"], 1);
}

#[test]
fn a_large_term_does_not_blur_a_given_value() {
    let spec = |best: f64| {
        let solver = "{ kind = 'sa', sweeps = 5, schedule = { from = 100, to = 100 } }";
        format!(
            "trials = 40\nsolver = [{solver}]\nproblem = [{{ file = 'a', format = 'qubo', best-known = {best} }}]"
        )
    };
    let lab = Lab::with(&spec(-1_000_000.75));
    lab.write("a", "0 0 -1000000\n1 1 -0.5\n2 2 -0.25\n0 1 0\n");
    lab.json("run spec.toml");
    let optimal = lab
        .rows("spec.toml")
        .iter()
        .filter(|row| energy(row) == -1_000_000.75)
        .count();
    let table = fs::read_to_string(lab.path("results/reports/spec/tables/steps-to-solution.csv"));
    assert!((1..30).contains(&optimal));
    assert_eq!(read_csv(&table.unwrap())[0]["hits"], optimal.to_string());

    lab.write("spec.toml", spec(-1_000_000.25));
    let notices = lab.result("run spec.toml")["report"]["notices"].to_string();
    assert!(
        notices.contains("-1000000.75 replaces -1000000.25"),
        "{notices}"
    );
}

#[test]
fn trials_that_repeat_one_another_are_no_evidence() {
    for (form, weak) in [("ballistic", "true"), ("discrete", "false")] {
        let lab = Lab::with(&format!(
            "trials = 30\nproblem = [{{ family = 'sk-bimodal', n = 12, instances = 1 }}]\nsolver = [{{ kind = 'sb', form = '{form}' }}]"
        ));
        lab.json("run spec.toml");
        assert_eq!(references(&lab)[0]["weak"], weak);
    }
}

#[test]
fn every_trial_that_counts_under_a_stopping_rule_is_evidence_for_the_reference() {
    let lab = Lab::with(
        "trials = 2000
        stop.hits = 4
        reference = { agree = 3, searches = 3, solver = [{ kind = 'sa', sweeps = 1 }] }
        problem = [{ family = 'sk-gaussian', n = 60, instances = 2 }]
        solver = [{ kind = 'sa', sweeps = 12 }]",
    );
    lab.json("run spec.toml");
    let trials = lab.rows("spec.toml");
    for found in references(&lab) {
        let own = trials
            .iter()
            .filter(|row| row["instance"] == found["instance"]);
        assert_eq!([&*found["reached"], &*found["weak"]], ["4", "false"]);
        assert_eq!(found["searches"], (own.count() + 3).to_string());
    }
}
