//! The specs that ship, and public instances with proven ground states.

use std::fs;
use std::path::{Path, PathBuf};

use crate::lab::{Lab, distinct, energy, expect, json_of};

#[test]
fn every_shipped_spec_runs_in_its_tiny_profile() {
    let lab = Lab::with("");
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("experiments");
    let plans = expect(lab.command("status --profile tiny --json").arg(&folder), 0);
    assert_eq!(
        String::from_utf8_lossy(&plans.stderr),
        "",
        "each spec has the profile"
    );
    // Specs that start other programs need more than Rust, and have tests of their own.
    let plans = json_of(&plans);
    let specs = plans["specs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|plan| plan["spec"].as_str().unwrap());
    let specs = specs.filter(|spec| {
        !fs::read_to_string(lab.path(spec))
            .unwrap()
            .contains("kind = \"command\"")
    });
    let runs = json_of(&expect(
        lab.command("run --profile tiny --json").args(specs),
        0,
    ));
    let runs = runs["specs"].as_array().unwrap();
    assert!(
        runs.iter()
            .any(|run| run["spec"].as_str().unwrap().ends_with("quickstart.toml"))
    );
    assert!(
        runs.iter()
            .all(|run| lab.path(run["page"].as_str().unwrap()).is_file())
    );
    // At full size, each is at least valid.
    expect(lab.command("status").arg(&folder), 0);
}

#[test]
fn the_readme_shows_the_quickstart_and_the_figure_that_it_gives() {
    let spec = include_str!("../../experiments/quickstart.toml");
    let (shown, _) = spec.split_once("\n[profile").unwrap();
    assert!(include_str!("../../README.md").contains(shown));
    let lab = Lab::with(spec);
    lab.json("run spec.toml");
    let drawn = fs::read_to_string(lab.path("results/reports/spec/figures/steps-to-99.svg"));
    assert!(
        drawn.unwrap() == include_str!("../../docs/quickstart.svg"),
        "copy the quickstart's steps-to-99.svg to docs/quickstart.svg"
    );
}

#[test]
#[ignore = "needs SPINSWEEP_INSTANCES"]
fn both_solvers_find_the_proven_ground_states() {
    let folder =
        PathBuf::from(std::env::var_os("SPINSWEEP_INSTANCES").expect("SPINSWEEP_INSTANCES is set"));
    let folder = folder.canonicalize().unwrap();
    let index = fs::read_to_string(folder.join("INDEX.tsv")).unwrap();
    let lines = index
        .lines()
        .filter_map(|line| line.strip_prefix("sk/"))
        .map(|line| line.split('\t').collect::<Vec<_>>());
    let proven: Vec<(&str, f64)> = lines
        .map(|fields| (fields[0], fields[3].parse().unwrap()))
        .collect();
    assert!(!proven.is_empty());

    let values: String = proven
        .iter()
        .map(|(name, value)| format!("best-known.'{name}' = {value}\n"))
        .collect();
    let lab = Lab::with(&format!(
        "trials = 200
        solver = [{{ kind = ['emvl', 'sa'], sweeps = [100, 500] }}]
        analysis = [{{ kind = 'steps-to-solution' }}]
        [[problem]]
        file = '{}/sk/*.txt'
        format = 'ising'
        evidence = 'proven'
        {values}",
        folder.display()
    ));
    lab.json("run spec.toml");
    let mut rows = lab.rows("spec.toml");
    rows.retain(|row| {
        let ground = proven
            .iter()
            .find(|(name, _)| *name == row["instance"])
            .unwrap()
            .1;
        assert!(energy(row) > ground - 1e-8);
        energy(row) < ground + 1e-8
    });
    assert_eq!(
        distinct(&rows, &["instance", "kind"]).len(),
        2 * proven.len()
    );
    let figures = fs::read_dir(lab.path("results/reports/spec/figures")).unwrap();
    let mut figures = figures.map(|figure| fs::read_to_string(figure.unwrap().path()).unwrap());
    assert!(figures.any(|svg| svg.contains("Steps to solution") && svg.contains("emvl")));
}
