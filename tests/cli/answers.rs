//! Studies that invite a confident and wrong answer.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::lab::{Lab, Row, distinct, expect, read_csv};

fn fixture(name: &str) -> Vec<u8> {
    fs::read(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/fixtures")
            .join(name),
    )
    .unwrap()
}

fn case(name: &str) -> Lab {
    let lab = Lab::with("");
    lab.write("spec.toml", fixture(&format!("answers/{name}.toml")));
    lab
}

fn report(lab: &Lab) -> Value {
    lab.result("run spec.toml")["report"].take()
}

fn table(lab: &Lab, name: &str) -> Vec<Row> {
    let path = lab.path(&format!("results/reports/spec/tables/{name}.csv"));
    read_csv(&fs::read_to_string(path).unwrap())
}

#[track_caller]
fn assert_says(said: &Value, phrases: &[&str]) {
    let said = said.to_string();
    assert!(phrases.iter().all(|each| said.contains(each)), "{said}");
}

/// Twenty rings on 42 vertices. The best cut of ring `k` is `2k + 4`.
fn rings(rest: &str) -> Lab {
    let lab = Lab::with(&format!(
        "reference = true\n{rest}\n[[problem]]\nfile = 'ring*.txt'\nformat = 'maxcut'"
    ));
    for ring in 0..20 {
        let n = 2 * ring + 4;
        let edges = String::from_iter((0..n).map(|i| format!("{} {} 1\n", i + 1, (i + 1) % n + 1)));
        lab.write(&format!("ring{ring}.txt"), format!("42 {n}\n{edges}"));
    }
    lab
}

const COLUMNS: &str = "instance,objective,sweeps";

/// A uniform number that follows from its arguments.
fn uniform(of: impl std::fmt::Debug) -> f64 {
    let hash = blake3::hash(format!("{of:?}").as_bytes());
    f64::from(u32::from_le_bytes(hash.as_bytes()[..4].try_into().unwrap())) / 2f64.powi(32)
}

/// Trials of 100 sweeps on each ring, with `rest` after each.
fn tosses(chance: impl Fn(usize) -> f64, trials: usize, rest: &str) -> String {
    let row = |(ring, trial): (usize, usize)| {
        let is_hit = uniform((ring, trial, rest, chance(ring))) < chance(ring);
        format!(
            "ring{ring}.txt,{},100{rest}\n",
            usize::from(is_hit) * (2 * ring + 4)
        )
    };
    String::from_iter(
        (0..20)
            .flat_map(|ring| (0..trials).map(move |trial| (ring, trial)))
            .map(row),
    )
}

const A_AND_B: &str = "solver = [{ kind = 'recorded', file = ['A.csv', 'B.csv'] }]
    default-analyses = true
    analysis = [{ name = 's', kind = 'steps-to-solution' }]
    claim = [{ id = 'H', kind = 'hypothesis', text = '', check = { analysis = 's', solver = 'A', over.solver = 'B', at-most = 1 } }]";

fn a_and_b(a: String, b: String) -> Lab {
    let lab = rings(A_AND_B);
    lab.write("A.csv", format!("{COLUMNS}\n{a}"));
    lab.write("B.csv", format!("{COLUMNS}\n{b}"));
    lab
}

#[test]
fn one_size_is_pooled_and_paired_by_instance() {
    let lab = case("one-size");
    let claim = &report(&lab)["claims"][0];
    assert_eq!(claim["verdict"], "holds");
    let [part] = &claim["parts"].as_array().unwrap()[..] else {
        panic!("{claim}")
    };
    assert!(
        (0.72..0.8).contains(&part["value"].as_f64().unwrap()),
        "{part}"
    );
    assert!(claim["doubts"].is_null());

    let each =
        lab.result("report spec.toml --set s.x=instance")["report"]["claims"][0]["parts"].take();
    assert_eq!(each.as_array().unwrap().len(), 20);
}

#[test]
fn an_exponent_from_the_edge_of_a_grid_is_only_a_bound() {
    let lab = case("edge");
    let report = report(&lab);
    assert_eq!(report["claims"][0]["verdict"], "inconclusive");
    let phrases = [
        "SA, long grid may be too low",
        "1000, is the shortest tried",
    ];
    assert_says(&report["claims"][0]["doubts"], &phrases);
    assert_says(&report["notices"], &phrases);
    let exponents = &table(&lab, "g-exponents")[..];
    let power_law = Vec::from_iter(
        exponents
            .iter()
            .filter(|row| row["law"] == "power-law")
            .cloned(),
    );
    assert_eq!(
        distinct(&power_law, &["relation"]),
        ["lower bound", "estimate"]
    );
    assert_eq!(power_law[0]["b"], power_law[0]["b_low"]);
}

#[test]
fn lower_bounds_and_lower_ends_lie_below_the_truth() {
    let lab = rings(
        "solver = [{ kind = 'recorded', file = 'alike.csv', settings = ['repeat'] }]
        analysis = [{ name = 's', kind = 'steps-to-solution', x = 'repeat' }]",
    );
    let repeats = (0..100).map(|repeat| tosses(|_| 0.03, 100, &format!(",{repeat}")));
    lab.write(
        "alike.csv",
        format!("{COLUMNS},repeat\n{}", String::from_iter(repeats)),
    );
    lab.json("run spec.toml");
    let rows = table(&lab, "s");
    let least = |row: &Row| {
        row[if row["is_bound"] == "true" {
            "value"
        } else {
            "low"
        }]
        .parse::<f64>()
        .unwrap()
    };
    assert!(rows.iter().filter(|row| row["is_bound"] == "true").count() > 40);
    assert!(rows.iter().filter(|row| least(row) > 15_119.0).count() <= 5);
    assert!(rows.iter().all(|row| least(row) > 5000.0));
}

#[test]
fn a_solver_that_never_solves_some_instances_does_not_lead() {
    let lab = a_and_b(
        tosses(|ring| if ring < 18 { 0.5 } else { 0.0 }, 200, ""),
        tosses(|_| 0.1, 200, ""),
    );
    let (report, counts) = (
        report(&lab),
        "A never solved 2 of 20 instances, and B solved all.",
    );
    assert_says(&report["answer"], &["No solver clearly leads", counts]);
    assert_eq!(report["claims"][0]["verdict"], "inconclusive");
    assert_says(&report["claims"][0]["doubts"], &[counts]);
}

#[test]
fn a_clear_study_of_files_has_one_part_and_no_doubt_but_its_source() {
    let lab = a_and_b(tosses(|_| 0.4, 100, ""), tosses(|_| 0.2, 100, ""));
    let report = report(&lab);
    assert_says(&report["answer"], &["A leads"]);
    let claim = &report["claims"][0];
    assert_eq!(
        (
            claim["verdict"].as_str(),
            claim["parts"].as_array().unwrap().len()
        ),
        (Some("holds"), 1)
    );
    assert_eq!(
        claim["doubts"],
        serde_json::json!(["Caveat for A, B: unverified."])
    );
    assert_eq!(report["notices"].as_array().unwrap().len(), 1);
}

#[test]
fn one_row_for_each_instance_gives_no_ratio() {
    let lab = a_and_b(tosses(|_| 1.0, 1, ""), tosses(|_| 0.6, 100, ""));
    let report = report(&lab);
    assert_says(&report["answer"], &["too few", "A on ring*.txt"]);
    assert_eq!(distinct(&table(&lab, "ranking"), &["behind"]), [""]);
    assert_eq!(report["claims"][0]["verdict"], "inconclusive");
}

#[test]
fn where_every_trial_hits_the_ratio_is_that_of_the_table() {
    let lab = a_and_b(
        tosses(|_| 1.0, 5, ""),
        tosses(|_| 1.0, 100, "").replace(",100\n", ",500\n"),
    );
    assert_says(
        &report(&lab)["answer"],
        &["B needs 5 times", "Nearly every trial hits"],
    );
}

#[test]
fn a_column_of_outcomes_is_no_setting() {
    let lab = rings("solver = [{ kind = 'recorded', file = 'guess.csv' }]");
    let write = |heading: &str, cell: &dyn Fn(usize, usize) -> String, is_sorted: bool| {
        let mut cuts = Vec::from_iter((0..600).map(|row| 2 * (3.0 * uniform(row)) as usize));
        if is_sorted {
            cuts.sort_unstable();
        }
        let rows = cuts
            .iter()
            .enumerate()
            .map(|(row, &cut)| format!("ring0.txt,{cut},1,{}\n", cell(row, cut)));
        lab.write(
            "guess.csv",
            format!("{COLUMNS},{heading}\n{}", String::from_iter(rows)),
        );
    };
    let refusal = || lab.stderr("run spec.toml", 2);
    write("cut", &|_, cut| cut.to_string(), false);
    assert!(refusal().contains("`cut` repeats the objective"));
    write("success", &|_, cut| (cut == 4).to_string(), true);
    assert!(refusal().contains("`success` follows from the objective"));
    for (heading, values) in [("time", 20.0), ("broken_chains", 1.05)] {
        write(
            heading,
            &|row, _| ((values * uniform((row, 1))).floor() / 8.0).to_string(),
            true,
        );
        assert!(refusal().contains("as if by chance"), "{heading}");
    }

    // Settings come in blocks, in a cycle with a row lost, or shuffled and equally often.
    let plans: [fn(usize) -> usize; 3] = [
        |row| usize::from(row >= 500),
        |row| (row + usize::from(row > 90) + usize::from(row > 302) + usize::from(row > 400)) % 3,
        |row| row * 77 % 601 % 2,
    ];
    for plan in plans {
        write("Power", &|row, _| plan(row).to_string(), false);
        assert_says(
            &report(&lab)["notices"],
            &["were taken as settings", "`Power`"],
        );
    }
}

#[test]
fn settings_are_read_as_other_columns_are() {
    let lab = rings(
        "solver = [{ kind = 'recorded', file = 'a.csv', settings = ['power', 'mode'] }]
        analysis = [{ name = 'a', kind = 'accuracy', x = 'power', series = 'mode' }]",
    );
    let write = |cells: [&str; 2]| {
        let rows = cells.map(|cells| format!("ring0.txt;4;{cells}\n")).concat();
        lab.write("a.csv", format!("instance;objective;POWER;Mode\n{rows}"));
    };
    write(["0,5;Fast", "0,50;fast"]);
    lab.json("run spec.toml");
    assert_eq!(
        distinct(&table(&lab, "a"), &["curve", "setting_value", "trials"]),
        ["a, mode = Fast 0.5 2"]
    );
    for slip in ["1.200", "20 us"] {
        write(["5;fast", &format!("{slip};fast")]);
        assert!(
            lab.stderr("run spec.toml", 2)
                .contains(&format!("line 3: `{slip}` is not a number"))
        );
    }
}

#[test]
fn an_empty_target_ranks_nothing_and_decides_nothing() {
    let lab = Lab::with("problem = [{ file = 'knapsack.json', best-known = -390 }]
        solver = [{ kind = 'recorded', file = ['near.csv', 'far.csv'] }]
        default-analyses = true
        analysis = [{ name = 's', kind = 'steps-to-target' }]
        claim = [{ id = 'H', text = '', check = { analysis = 's', solver = 'far', over.solver = 'near', at-most = 1 } }]");
    lab.write("knapsack.json", fixture("penalties/knapsack.json"));
    for (name, objective, sweeps) in [("near", -380, 1000), ("far", -270, 10)] {
        let rows = (0..20).map(|row| format!("knapsack.json,{},{sweeps}\n", objective + row % 5));
        lab.write(
            &format!("{name}.csv"),
            format!("{COLUMNS}\n{}", String::from_iter(rows)),
        );
    }
    let report = report(&lab);
    assert_says(
        &report["answer"],
        &[
            "near leads: its gap",
            "is 3.08%",
            "by 28.2%",
            "100 times as much",
        ],
    );
    assert_eq!(report["claims"][0]["verdict"], "inconclusive");
    assert_says(
        &report["claims"][0]["parts"][0]["reason"],
        &["target is empty"],
    );
}

fn public_problem(name: &str) -> String {
    let instances = std::env::var_os("SPINSWEEP_INSTANCES").expect("SPINSWEEP_INSTANCES is set");
    let path = Path::new(&instances)
        .canonicalize()
        .unwrap()
        .join("../problems")
        .join(name);
    format!("[[problem]]\nfile = '{}'\n", path.display())
}

#[test]
#[ignore = "needs SPINSWEEP_INSTANCES and SPINSWEEP_PYTHON"]
fn tabu_search_leads_on_a_tour() {
    let lab = Lab::with(&format!("trials = 5\n{}best-known = 3323
        [[solver]]\nlabel = 'tabu'\nkind = 'command'\ndimod = 'dwave.samplers.TabuSampler'\nversion = '1.8.0'
        parameters = {{ timeout = [100, 1000] }}
        [[solver]]\nkind = 'sa'\nsweeps = [1000, 100000]", public_problem("tsp-burma14.json.gz")));
    // The search stops by the clock, so how clearly it leads depends on the machine.
    lab.json("run spec.toml");
    let first = &table(&lab, "ranking")[0];
    assert!(
        first["solver"] == "tabu" && !first["metric"].contains("99%"),
        "{first:?}"
    );
}

#[test]
#[ignore = "needs SPINSWEEP_INSTANCES"]
fn bifurcation_that_is_stuck_on_an_assignment_confirms_nothing() {
    let lab = Lab::with(&(public_problem("assignment.json.gz") + "[[solver]]\nkind = 'sb'"));
    assert_says(
        &report(&lab)["notices"],
        &["reference is weak", "do not vary", "descent beats"],
    );
}

#[test]
fn copies_of_one_state_are_one_search() {
    let lab = Lab::with(
        "problem = [{ family = 'sk-bimodal', n = 4, instances = 1 }]
        solver = [{ kind = 'recorded', file = 'a.csv', sweeps = 10 }]",
    );
    lab.write(
        "a.csv",
        format!("instance,state\n{}", "0,+-+-\n".repeat(100)),
    );
    assert_says(
        &report(&lab)["notices"],
        &["reference is weak", "do not vary"],
    );
    assert_eq!(
        distinct(&table(&lab, "references"), &["reached", "weak"]),
        ["1 true"]
    );
}

#[test]
fn a_trial_that_beats_a_proven_optimum_is_an_error() {
    let lab = case("beats-proven");
    lab.write("weak-penalty.txt", fixture("answers/weak-penalty.txt"));
    for command in ["run", "report"] {
        let said = lab.stderr(&format!("{command} spec.toml"), 1);
        assert!(
            said.contains("trial 0 of sa")
                && said.contains("objective 1, which beats the proven optimum 3"),
            "{said}"
        );
    }
    assert_eq!(
        lab.result("run spec.toml --set best-known=1")["trials_run"],
        0
    );

    let lab = a_and_b(
        "ring0.txt,4,1\nring0.txt,6,1\n".into(),
        tosses(|_| 1.0, 1, ""),
    );
    let spec = fs::read_to_string(lab.path("spec.toml")).unwrap();
    lab.write(
        "spec.toml",
        spec + "\nevidence = 'proven'\nbest-known = { 'ring0.txt' = 4 }",
    );
    assert!(lab.stderr("run spec.toml", 1).contains("trial 1 of A"));
}

#[test]
fn a_depth_that_has_not_been_run_says_how_to_run_it() {
    let lab = case("depth");
    lab.json("run spec.toml");
    let notices = |command: &str| {
        lab.result(&format!("{command} spec.toml --depth 1"))["report"]["notices"].take()
    };
    assert_says(&notices("report"), &["`spinsweep run --depth 1` runs them"]);
    assert_says(&notices("run"), &["gives these numbers again"]);
}

#[test]
fn a_race_on_files_is_not_another_spec() {
    // The race has many more trials than are scored, and so finds the lowest energy.
    let lab = Lab::with(
        "trials = 2\ntuning = { budget = 5000 }\nproblem = [{ file = 'instances/*.txt' }]
        solver = [{ kind = 'sa', sweeps = [1, 2] }]",
    );
    lab.write(
        "family.toml",
        "problem = [{ family = 'sk-gaussian', n = 80, instances = 1 }]\nsolver = [{ kind = 'sa' }]",
    );
    lab.json("convert --spec family.toml --to instances");
    let notices = report(&lab)["notices"].to_string();
    assert_eq!(table(&lab, "references")[0]["reached"], "0");
    assert!(!notices.contains("another spec"), "{notices}");
}

#[test]
fn edges_are_those_of_the_race_and_not_of_its_winners() {
    let lab = Lab::with("trials = 60\nreference = true\ntuning = { keep = 'sweeps' }
        problem = [{ family = 'sk-bimodal', n = 100, instances = 8 }]
        solver = [{ kind = 'emvl', sweeps = [20, 100], schedule.from = [0.001, 0.1, 0.2, 0.4, 1] }]");
    let notices = report(&lab)["notices"].to_string();
    assert!(distinct(&table(&lab, "tuned-settings"), &["settings"]).len() > 1);
    assert!(
        distinct(&table(&lab, "tuned-settings"), &["settings"])
            .iter()
            .all(|each| !each.contains("= 0.001,") && !each.contains("= 1,"))
    );
    assert!(!notices.contains("schedule.from"), "{notices}");
}

#[test]
fn the_terminal_has_the_answer_one_table_and_the_doubts() {
    let lab = Lab::with(include_str!("../../experiments/quickstart.toml"));
    let printed = String::from_utf8(expect(&mut lab.command("run spec.toml"), 0).stdout).unwrap();
    assert!(
        printed.lines().count() <= 20 && printed.contains("share of a batch"),
        "{printed}"
    );
    assert!(!printed.contains("edge"), "{printed}");
}

#[test]
#[ignore = "needs SPINSWEEP_PYTHON"]
fn a_short_call_of_python_is_named() {
    let lab = Lab::with("problem = [{ family = 'sk-bimodal', n = 4, instances = 3 }]
        solver = [{ kind = 'sa', sweeps = 2 }, { label = 'mine', kind = 'command', function = 'mine.py:guess' }]");
    lab.write(
        "mine.py",
        "def guess(problem, rng):\n    return rng.integers(0, 2, problem.n)\n",
    );
    assert_says(
        &report(&lab)["answer"],
        &["A trial of mine is a call of interpreted Python"],
    );
}
