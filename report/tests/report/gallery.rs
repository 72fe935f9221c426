//! Whole reports, ordinary and awkward. Set `SPINSWEEP_GALLERY` to a folder to keep and view them.

use std::path::PathBuf;

use serde_json::json;
use spinsweep_analysis::*;
use spinsweep_ising::Configuration;
use spinsweep_report::Report;

use crate::synthetic::*;
use crate::write;

/// Writes the report, checks that every coordinate lies on its sheet, and returns the page.
fn publish(name: &str, report: &Report) -> String {
    let scratch = tempfile::tempdir().unwrap();
    let folder = std::env::var_os("SPINSWEEP_GALLERY")
        .map_or(scratch.path().to_owned(), PathBuf::from)
        .join(name);
    let page = std::fs::read_to_string(write(report, &folder, &[]).unwrap()).unwrap();
    std::fs::write(folder.join("summary.txt"), report.summary()).unwrap();
    let numbers = |text: &str| -> Vec<f64> {
        text.split('"')
            .next()
            .unwrap()
            .split([' ', ','])
            .filter_map(|word| word.parse().ok())
            .collect()
    };
    for svg in page.split("viewBox=\"").skip(1) {
        let sheet = numbers(svg);
        for spot in svg
            .split("points=\"")
            .skip(1)
            .map(numbers)
            .collect::<Vec<_>>()
            .concat()
            .chunks(2)
        {
            assert!(
                0.0 < spot[0] && spot[0] < sheet[2] && 0.0 < spot[1] && spot[1] < sheet[3],
                "{name}: {spot:?}"
            );
        }
    }
    assert!(!page.contains("NaN"));
    page
}

/// Trials that get better with sweeps and worse with size, as annealing does.
fn annealed(
    instances: Vec<ScoredInstance>,
    solvers: Vec<Configuration>,
    count: usize,
) -> Experiment {
    let mut random = uniform(5);
    Experiment::new(instances, solvers, |each, solver| {
        let from = start(solver);
        let hardness = (0.8 + 0.4 * random()) * (1.0 + 20.0 * (from - 0.3).powi(2));
        let growth = (each.n as f64 / 100.0).powf(if solver.label == "SA" { 0.55 } else { 0.3 });
        let gap = 130.0 * hardness * growth / (solver.solver.sweeps() as f64).powf(0.4);
        let spread = gap / (each.n as f64 / 100.0).powf(0.25);
        let mut trial =
            || GROUND + (gap + spread * 1.1 * (random() + random() + random() - 1.5)).max(0.0);
        (0..count).map(|_| trial()).collect()
    })
}

#[test]
fn an_experiment_like_the_papers() {
    let mut instances = Vec::new();
    for family in ["sk-bimodal", "sk-gaussian"] {
        for n in [100, 225, 400, 625, 900] {
            instances
                .extend((0..6).map(|index| instance(family, n, &format!("{family}-{n}-{index}"))));
        }
    }
    instances[59].reference.evidence = Evidence::BestFound {
        reached: 1,
        searches: 8,
        is_unconfirmed: false,
    };
    let mut solvers = Vec::new();
    for sweeps in [50, 100, 500, 1000] {
        solvers.extend([0.2, 0.3, 0.4].map(|from| solver("E-MVL", sweeps, from)));
        solvers.push(solver("SA", sweeps, 0.35));
    }
    let fast = json!({ "sweeps": 1000, "schedule": { "from": 0.4 }, "sampler": "normal" });
    solvers.push(configuration("Fast E-MVL", "emvl", fast));
    let mut experiment = annealed(instances, solvers, 200);
    experiment.contents.provenance = vec![("Version".into(), "0.1.0".into())];
    let page = publish("paper", &experiment.report(&[]));
    assert!(
        page.contains("Scaling: steps to 99%")
            && page.contains("held-out")
            && page.contains("lower bound")
    );
}

#[test]
fn many_long_names() {
    let long = "a rather long name that someone chose in order to describe everything about it";
    let instances = (0..14)
        .map(|index| instance("Max-Cut", 800, &format!("{} G{index}", &long[..index * 5])))
        .collect();
    let solvers = (1..10)
        .map(|index| {
            solver(
                &format!("Solver {index} {}", long.repeat(index / 4)),
                60 * (index * index) as u64,
                0.3,
            )
        })
        .collect();
    let analyses = [
        json!({ "kind": "steps-to-target", "x": "instance" }),
        json!({ "kind": "accuracy", "x": "sweeps" }),
    ];
    assert!(publish("long", &annealed(instances, solvers, 50).report(&analyses)).contains('…'));
}

#[test]
fn one_point_only_bounds_and_nothing() {
    let one =
        |energies: &[f64]| Experiment::single(instance("f", 10, "only"), energies).report(&[]);
    assert!(publish("one", &one(&[GROUND])).contains("1 trial of 100 sweeps"));
    assert!(publish("bounds", &one(&[MISS; 9])).contains("lower bound"));
    assert!(publish("no-trials", &one(&[])).contains("no results yet"));
    assert!(
        publish(
            "nothing",
            &Experiment::new(Vec::new(), Vec::new(), |_, _| Vec::new()).report(&[])
        )
        .contains("no results yet")
    );
}

#[test]
fn a_low_bound_is_drawn_at_its_own_value() {
    // The solver with no hit has a bound of 150 sweeps, and the other needs 6,600.
    let solvers = vec![solver("solved", 1000, 0.3), solver("unsolved", 1, 0.3)];
    let experiment = Experiment::new(numbered(1), solvers, |_, solver| {
        trials(if solver.label == "solved" { 50 } else { 0 }, 100)
    });
    let page = publish(
        "low-bound",
        &experiment.report(&[json!({ "kind": "steps-to-target", "x": "n" })]),
    );
    // The first shape with this fill is a marker in the panel. Its y grows downwards.
    let depth = |fill: &str| -> f64 {
        let shape = page
            .lines()
            .find(|line| line.starts_with("<polygon") && line.contains(fill));
        let (_, corners) = shape.unwrap().split_once("points=\"").unwrap();
        corners.split([',', ' ']).nth(1).unwrap().parse().unwrap()
    };
    assert!(depth("#FFFFFF") > depth("#0072B2"));
}

#[test]
fn captions_and_the_method_give_the_level_of_repeated_looks() {
    let mut experiment = annealed(numbered(3), vec![solver("A", 100, 0.3)], 20);
    experiment.input.looks = 5;
    let page = publish("looks", &experiment.report(&[]));
    assert!(page.contains("bars are 99% intervals") && page.contains("<dd>99%, from"));
    assert_eq!(page.matches("95%").count(), 1, "only the notice has it");
}
