//! What a reproduction needs: chains, values handed on, budgets, claims, and tools that may be missing.

use std::fs;

use serde_json::Value;

use crate::lab::{Lab, SMALL, read_csv};

const CHAINS: &str = "trials = 2
    problem = [{ family = 'sk-bimodal', n = 10, instances = 1 }]
    analysis = [{ kind = 'temperature-fit', name = 'fit' }, { kind = 'equilibrium', solvers = 'sa' }]
    [[solver]]
    kind = 'emvl'
    sweeps = 5000
    trace = 1
    schedule = { shape = 'constant', from = [0.3, 0.4] }
    [[solver]]
    kind = 'sa'
    order = 'random'
    sweeps = 5000
    trace = 1
    schedule = { shape = 'constant', from = [1, 2, 3, 5] }";

fn table(lab: &Lab, path: &str) -> Vec<crate::lab::Row> {
    read_csv(&fs::read_to_string(lab.path(&format!("results/reports/{path}"))).unwrap())
}

#[test]
fn metropolis_chains_give_the_mean_of_the_boltzmann_distribution() {
    use spinsweep_ising::{Family, State};
    let lab = Lab::with(CHAINS);
    lab.json("run spec.toml");
    let instance = Family::parse("sk-bimodal", &serde_json::json!({ "n": 10 }))
        .unwrap()
        .generate(1, 0);
    let energy =
        |bits: u32| instance.energy(&State::from_ups((0..10).map(|spin| bits >> spin & 1 == 1)));
    let energies: Vec<f64> = (0..1024).map(energy).collect();
    let rows = table(&lab, "spec/tables/equilibrium.csv");
    assert_eq!(rows.len(), 4);
    for row in rows {
        let [temperature, mean, high] =
            ["at", "mean", "mean_high"].map(|key| row[key].parse::<f64>().unwrap());
        let sum = |power| {
            energies
                .iter()
                .map(|energy| energy.powi(power) * (-energy / temperature).exp())
                .sum::<f64>()
        };
        assert!(
            (mean - sum(1) / sum(0)).abs() < 2.0 * (high - mean) && high - mean < 0.5,
            "{row:?}"
        );
    }
}

#[test]
fn a_fitted_temperature_is_taken_at_a_tuned_sparsity() {
    let problem = "problem = [{ family = 'sk-bimodal', n = 10, instances = 1 }]";
    let lab = Lab::with(&format!(
        "{problem}
        [[solver]]
        kind = 'sa'
        schedule.to = 0
        [solver.schedule.from]
        spec = 'chains.toml'
        analysis = 'fit'
        solver = 'emvl'
        value = 'temperature'
        at = {{ spec = 'tune.toml', analysis = 'best', solver = 'emvl', value = 'schedule.from' }}"
    ));
    lab.write("chains.toml", CHAINS);
    lab.write("tune.toml", format!("{problem}\nsolver = [{{ kind = 'emvl', schedule.from = 0.4 }}]\nanalysis = [{{ kind = 'tuning', name = 'best' }}]"));
    lab.json("run spec.toml");
    let fitted: f64 = table(&lab, "chains/tables/fit.csv")[1]["temperature"]
        .parse()
        .unwrap();
    let used: f64 = lab.rows("spec.toml")[0]["schedule.from"].parse().unwrap();
    assert_eq!(used, (100.0 * fitted).round() / 100.0);
    assert!(lab.path("results/reports/index.html").is_file());
}

#[test]
fn an_optional_solver_does_not_hold_up_a_spec_that_needs_the_others() {
    let problem = "problem = [{ family = 'sk-bimodal', n = 10, instances = 1 }]";
    let lab = Lab::with(&format!(
        "{problem}
        solver = [{{ kind = 'sa', sweeps = {{ spec = 'tune.toml', analysis = 'best', solver = 'sa', value = 'sweeps' }} }}]"
    ));
    let tune = "analysis = [{ kind = 'tuning', name = 'best' }]
        solver = [{ kind = 'sa', sweeps = 7 }, { kind = 'command', command = ['no-such-solver'], version = '1', optional = true }]";
    lab.write("tune.toml", format!("{problem}\n{tune}"));
    lab.json("run spec.toml");
    assert_eq!(lab.rows("spec.toml")[0]["sweeps"], "7");
}

#[test]
fn a_budget_gives_long_runs_fewer_trials() {
    let lab = Lab::with(
        "trials = 30
        problem = [{ family = 'sk-bimodal', n = 8, instances = 1, budget = 100 }, { family = 'sk-bimodal', n = 9, instances = 1 }]
        solver = [{ kind = 'sa', sweeps = [2, 20, 200] }]",
    );
    lab.json("run spec.toml");
    let rows = lab.rows("spec.toml");
    let count = |n: &str, sweeps: &str| {
        rows.iter()
            .filter(|row| row["n"] == n && row["sweeps"] == sweeps)
            .count()
    };
    assert_eq!(
        [
            count("8", "2"),
            count("8", "20"),
            count("8", "200"),
            count("9", "200")
        ],
        [30, 5, 2, 30]
    );
}

#[test]
fn missing_tools_are_left_out_and_the_rest_is_judged() {
    let lab = Lab::with(&format!(
        "{SMALL}
        [[solver]]
        label = 'peer'
        kind = 'command'
        command = ['no-such-solver']
        version = '1'
        optional = true
        [[analysis]]
        kind = 'accuracy'
        name = 'a'
        [[attachment]]
        title = 'Counts'
        command = ['sh', 'count.sh']
        version = '1'
        [[claim]]
        id = 'ours'
        text = 'Better than chance'
        check = {{ analysis = 'a', solver = 'SA', at-most = 1 }}
        [[claim]]
        id = 'theirs'
        text = 'The same'
        check = {{ analysis = 'a', solver = 'peer', at-most = 1 }}"
    ));
    let page = || fs::read_to_string(lab.path("results/reports/spec/index.html")).unwrap();
    lab.write("count.sh", "echo 'get it from the shop' >&2; exit 3");
    assert_eq!(lab.result("run spec.toml")["jobs_failed"], 0);
    lab.json("status spec.toml");
    lab.json("report spec.toml");
    assert!(page().contains("Left out: 8 jobs of peer") && page().contains("no-such-solver"));
    assert!(page().contains("get it from the shop") && !page().contains("ncomplete"));
    let claims: Value =
        serde_json::from_slice(&fs::read(lab.path("results/reports/spec/claims.json")).unwrap())
            .unwrap();
    assert_eq!(
        [&claims[0]["verdict"], &claims[1]["verdict"]],
        ["reproduced", "not testable"]
    );

    let once = "[ -e made ] && exit 1; touch made; echo part,count; echo '=<i>,7'";
    lab.write("count.sh", once);
    lab.json("run spec.toml");
    lab.json("run spec.toml");
    assert_eq!(table(&lab, "spec/tables/counts.csv")[0]["part"], "'=<i>");
    assert!(page().contains("=&lt;i&gt;") && !page().contains("the shop"));
}

#[test]
fn the_pooled_temperature_serves_problems_that_had_no_chains() {
    let lab = Lab::with(
        "trials = 2
        problem = [{ family = 'sk-gaussian', n = 12, instances = 1 }]
        [[solver]]
        kind = 'sa'
        unit = 'natural'
        schedule.from = { spec = 'chains.toml', analysis = 'fit', solver = 'emvl', value = 'pooled', at = 0.4 }",
    );
    lab.write("chains.toml", CHAINS);
    lab.json("run spec.toml");
    let fitted: f64 = table(&lab, "chains/tables/fit.csv")[1]["relative"]
        .parse()
        .unwrap();
    let taken: f64 = lab.rows("spec.toml")[0]["schedule.from"].parse().unwrap();
    assert!((taken / fitted - 1.0).abs() < 0.005, "{taken} {fitted}");
}

#[test]
fn a_job_has_the_least_budget_of_the_limits_that_it_meets() {
    let spec = "trials = 100
        problem = [{ family = 'sk-bimodal', n = [8, 12], instances = 1, budget = 700 }]
        solver = [{ kind = ['emvl', 'sa'], sweeps = 10 }]
        limit = [{ kind = 'sa', budget = 300 }, { n.above = 8, budget = 500 }, { budget = 900 }]
        profile.whole.limit = []";
    let lab = Lab::with(spec);
    let trials = |options: &str| {
        lab.json(&format!("run spec.toml {options}"));
        let rows = lab.rows(&format!("spec.toml {options}"));
        [["8", "emvl"], ["8", "sa"], ["12", "emvl"], ["12", "sa"]].map(|job| {
            rows.iter()
                .filter(|row| [&*row["n"], &*row["kind"]] == job)
                .count()
        })
    };
    assert_eq!(trials(""), [70, 30, 50, 30]);
    assert_eq!(trials("--profile whole"), [70; 4]);
    for (wrong, message) in [
        ("kinds = 'sa', budget = 300", "did you mean `kind`?"),
        ("kind = 'sa'", "budget"),
    ] {
        lab.write(
            "spec.toml",
            spec.replace("kind = 'sa', budget = 300", wrong),
        );
        let stderr = lab.stderr("run spec.toml", 2);
        assert!(
            stderr.contains(message) && stderr.contains("spec.toml:4"),
            "{stderr}"
        );
    }
}

#[test]
fn claims_say_whose_they_are_why_they_cannot_be_tested_and_what_deciding_would_cost() {
    let spec = "trials = 20
        problem = [{ family = 'sk-gaussian', n = 30, instances = 2 }]
        solver = [{ kind = 'sa', sweeps = 4 }]
        analysis = [{ kind = 'accuracy', name = 'a' }]
        claim = [
            { id = 'C1', text = 'T', not-testable = 'no <settings> are given' },
            { id = 'C1-reading', text = 'T', kind = 'reading', check = { analysis = 'a', at-most = 2 } },
            { id = 'C2', text = 'T', kind = 'Hypothesis', check = { analysis = 'a', at-least = 0.9 } },
        ]";
    let lab = Lab::with(spec);
    let claims = lab.result("run spec.toml")["report"]["claims"].take();
    let verdicts = [0, 1, 2].map(|index| &claims[index]["verdict"]);
    assert_eq!(verdicts, ["not testable", "holds", "inconclusive"]);
    assert!(claims[2]["core_seconds_to_decide"].as_f64().unwrap() > 0.0);
    let page = fs::read_to_string(lab.path("results/reports/spec/index.html")).unwrap();
    for words in [
        "no &lt;settings&gt; are given",
        "a reading found afterwards",
        "would decide it",
    ] {
        assert!(page.contains(words), "{words}");
    }
    for (right, wrong, message) in [
        (
            "kind = 'reading'",
            "kind = 'readng'",
            "did you mean `reading`?",
        ),
        (
            "kind = 'reading'",
            "not-testable = 'why'",
            "a claim of its own",
        ),
        (
            ", not-testable = 'no <settings> are given'",
            "",
            "nothing would decide",
        ),
    ] {
        lab.write("spec.toml", spec.replace(right, wrong));
        assert!(
            lab.stderr("run spec.toml", 2).contains(message),
            "{message}"
        );
    }
}

#[test]
fn a_claim_that_cannot_be_judged_is_refused_before_anything_runs() {
    for (check, message) in [
        ("analysis = 'best', at-most = 1", "use one of `a`"),
        (
            "analysis = 'a', quantity = 'held_out', at-most = 1",
            "did you mean `held-out`?",
        ),
        (
            "analysis = 'a', over.solver = 'E-MVl', at-most = 1",
            "did you mean `E-MVL`?",
        ),
        ("analysis = 'a', stated = 1", "one way to tell"),
        ("analysis = 'a', tolerance = 1", "add `stated`"),
        (
            "analysis = 'a', stated = 1, factor = 0.1",
            "for 10%, write 1.1",
        ),
        ("analysis = 'a', at-least = 2, at-most = 1", "swap the two"),
        ("analysis = 'a', n = [], at-most = 1", "the list is empty"),
        ("analysis = 'a', at_most = 1", "did you mean `at-most`?"),
        (
            "analysis = 'a', at-most = 1, margin = -1",
            "cannot be negative",
        ),
        ("at-most = 1", "needs an analysis"),
        (
            &format!(
                "analysis = 'a', n = {0:?}, at = {0:?}, at-most = 1",
                [1; 101]
            ),
            "combinations",
        ),
    ] {
        let lab = Lab::with(&format!(
            "analysis = [{{ kind = 'accuracy', name = 'a' }}]\nclaim = [{{ id = 'C', text = 'T', check = {{ {check} }} }}]\n{SMALL}"
        ));
        let stderr = lab.stderr("run spec.toml", 2);
        assert!(
            stderr.contains(message) && stderr.contains("spec.toml:2"),
            "{stderr}"
        );
        assert!(lab.store_files().is_empty());
    }
    let lab = Lab::with(&format!("analysis = [{{ kind = 'collapse' }}]\n{SMALL}"));
    assert!(lab.stderr("run spec.toml", 2).contains("trace = 1"));
}

#[test]
fn the_shipped_specs_can_be_written_out_but_replace_nothing() {
    let lab = Lab::with("");
    lab.json("init --experiments copy");
    lab.json("run copy/experiments/paper/fig1b-schedule.toml");
    assert!(lab.path("copy/hw-models/synth/resources.py").is_file());
    lab.write("copy/experiments/quickstart.toml", "mine");
    assert!(lab.stderr("init --experiments copy", 2).contains("--force"));
    assert_eq!(
        fs::read(lab.path("copy/experiments/quickstart.toml")).unwrap(),
        b"mine"
    );
}

#[test]
fn a_solver_called_limit_can_still_be_set_by_its_label() {
    let lab = Lab::with(
        "trials = 1
        problem = [{ family = 'sk-bimodal', n = 8, instances = 1 }]
        solver = [{ label = 'limit', kind = 'sa' }]",
    );
    lab.json("run spec.toml --set limit.sweeps=7");
    assert_eq!(lab.rows("spec.toml --set limit.sweeps=7")[0]["sweeps"], "7");
}
