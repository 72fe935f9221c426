//! Problems with penalty terms: defaults, references, targets and the table of instances.

use std::fs;
use std::path::Path;

use crate::lab::{Lab, Row, read_csv};

const SET: &str = "independent-set-120.txt.gz";

fn lab(spec: &str) -> Lab {
    let lab = Lab::with(spec);
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/penalties");
    for name in [SET, "knapsack.json"] {
        lab.write(name, fs::read(fixtures.join(name)).unwrap());
    }
    lab
}

fn table(lab: &Lab, name: &str) -> Vec<Row> {
    let path = lab.path(&format!("results/reports/spec/tables/{name}.csv"));
    read_csv(&fs::read_to_string(path).unwrap())
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

fn objectives(lab: &Lab) -> Vec<f64> {
    Vec::from_iter(
        lab.rows("spec.toml")
            .iter()
            .map(|row| number(row, "objective")),
    )
}

#[test]
fn defaults_find_the_largest_independent_set_and_say_what_they_chose() {
    let lab = lab("");
    for options in ["--solver sa", "--solver pt --trials 10"] {
        let solved = lab.json(&format!("solve {SET} {options}"));
        assert_eq!(solved["objective"], -11.0, "{options}");
        // Good states are 1 apart, where random ones have fields of about 20.
        let coldest = solved["chosen"]["schedule.to"].as_f64().unwrap();
        assert!((0.02..0.5).contains(&coldest), "{options}: {coldest}");
    }
    let given = lab.json(&format!("solve {SET} --trials 1 --set schedule.from=3"));
    assert_eq!(
        Vec::from_iter(given["chosen"].as_object().unwrap().keys()),
        ["schedule.to"]
    );
}

#[test]
fn the_search_does_not_agree_on_a_trap() {
    let lab = lab(&format!(
        "trials = 5\nreference = true\nproblem = [{{ file = '{SET}' }}]\nsolver = [{{ kind = 'sa', sweeps = 1 }}]"
    ));
    let notices = lab.result("run spec.toml")["report"]["notices"].to_string();
    let reference = &table(&lab, "references")[0];
    assert_eq!(
        (number(reference, "objective"), reference["weak"].as_str()),
        (-11.0, "false")
    );
    assert!(notices.contains("Plain descent"), "{notices}");
    assert_eq!(table(&lab, "chosen-temperatures").len(), 2);
}

#[test]
fn a_reference_that_one_searcher_alone_reached_is_weak() {
    // The budget allows the first searcher one run, and the spec's trials agree with it.
    let lab = Lab::with(
        "reference = { agree = 1, searches = 1 }\nproblem = [{ file = 'a.txt', format = 'qubo' }]\nsolver = [{ kind = 'sa', sweeps = 50 }]",
    );
    lab.write("a.txt", "0 0 -1\n1 1 -2\n0 1 5\n1 2 1\n");
    let notices = lab.result("run spec.toml")["report"]["notices"].to_string();
    let reference = &table(&lab, "references")[0];
    assert!(number(reference, "reached") > 3.0 && reference["weak"] == "true");
    assert!(
        notices.contains("Only one of the search's methods"),
        "{notices}"
    );
}

#[test]
fn the_report_leads_with_objectives_and_warns_of_a_target_that_descent_meets() {
    let lab = lab(
        "problem = [{ file = 'knapsack.json', best-known = -390 }]\nsolver = [{ kind = 'sa', sweeps = 100 }]",
    );
    let report = lab.result("run spec.toml")["report"].take();
    assert_eq!(report["analyses"][0]["title"], "Instances");
    assert!(
        report["notices"]
            .to_string()
            .contains("reaches an accuracy of 0.99")
    );

    let (row, objectives) = (&table(&lab, "instances")[0], objectives(&lab));
    let mean = objectives.iter().sum::<f64>() / objectives.len() as f64;
    let best = objectives.iter().copied().fold(f64::INFINITY, f64::min);
    let hits = objectives.iter().filter(|&&each| each == -390.0).count();
    let expected = [
        ("best_known", -390.0),
        ("best", best),
        ("mean", mean),
        ("gap", (mean + 390.0) / 390.0),
        ("hits", hits as f64),
    ];
    for (column, value) in expected {
        assert!(
            (number(row, column) - value).abs() < 1e-6,
            "{column}: {row:?}"
        );
    }
}

#[test]
fn gaps_and_objectives_count_hits_in_the_problems_own_sense() {
    let spec = "problem = [{ file = 'ring.txt', format = 'maxcut', best-known = 40 }]
        solver = [{ kind = 'sa', sweeps = 2 }]
        analysis = [
            { name = 'gap', kind = 'steps-to-target', gap = 0.2 },
            { name = 'value', kind = 'instances', objective = 30 },
        ]";
    let lab = Lab::with(spec);
    let edges = (0..40).map(|i| format!("{} {} 1\n", i * 7 % 40, (i + 1) * 7 % 40));
    lab.write("ring.txt", String::from_iter(edges));
    lab.json("run spec.toml");
    let cuts = objectives(&lab);
    for (name, least) in [("gap", 32.0), ("value", 30.0)] {
        let hits = cuts.iter().filter(|&&cut| cut >= least).count();
        assert!(0 < hits && hits < cuts.len(), "{cuts:?}");
        assert_eq!(number(&table(&lab, name)[0], "hits"), hits as f64);
    }

    lab.write(
        "spec.toml",
        format!("stop = {{ hits = 3, gap = 0.2 }}\n{spec}"),
    );
    lab.json("run spec.toml");
    let third_hit = (0..cuts.len()).filter(|&trial| cuts[trial] >= 32.0).nth(2);
    assert_eq!(Some(objectives(&lab).len() - 1), third_hit);

    for (change, message) in [
        ("stop.target=0.9", "`target` already says"),
        ("stop.gap=5", "such as 0.05"),
    ] {
        assert!(
            lab.stderr(&format!("plan spec.toml --set {change}"), 2)
                .contains(message)
        );
    }
}

#[test]
fn best_known_values_come_from_a_file() {
    let lab = Lab::with(
        "trials = 2\nproblem = [{ file = 'set/*.txt', format = 'maxcut', best-known = 'best.csv' }]\nsolver = [{ kind = 'sa' }]",
    );
    for (name, weight) in [("a", "1"), ("b", "2.5"), ("c", "3")] {
        lab.write(&format!("set/{name}.txt"), format!("2 1\n1 2 {weight}\n"));
    }
    for text in [
        "instance,best-known,evidence\na.txt,1,proven\n  \nb,2.5,\nother,7,\n",
        "\u{feff}Status;Name;Best known\r\nproven;a;1\r\n;b.txt;2,5\r\n;c;\r\n",
    ] {
        lab.write("best.csv", text);
        lab.json("run spec.toml");
        let rows = table(&lab, "references");
        let evidence = Vec::from_iter(rows.iter().map(|row| row["evidence"].as_str()));
        assert_eq!(evidence, ["proven", "published", "best-found"]);
    }
    for (text, message) in [
        ("a,2,1\n", "`instance,best-known`"),
        ("name,value\na,many\n", "line 2: `many` is not a number"),
        ("name,value\na,1\na,2\n", "already has another value"),
        ("name;value\na;1.200\n", "separators of thousands"),
        ("name,value\nz,1\n", "no row of this file"),
    ] {
        lab.write("best.csv", text);
        assert!(lab.stderr("plan spec.toml", 2).contains(message), "{text}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn work_that_cannot_fit_in_memory_is_refused_with_its_size() {
    let lab = Lab::with(
        "trials = 1\nproblem = [{ family = 'sk-bimodal', n = 60000, instances = 1 }]\nsolver = [{ kind = 'sa', sweeps = 1 }]",
    );
    lab.write("huge.txt", "100000000 1\n1 2 1\n");
    lab.write("wide.txt", "1000000 1\n1 2 1\n");
    lab.write("long.txt", "20000000 1\n1 2 1\n");
    for (arguments, code) in [
        ("run spec.toml --threads 1", 1),
        ("solve huge.txt --format spin --threads 1", 2),
        (
            "solve long.txt --format maxcut --trials 2 --sweeps 1 --threads 2",
            1,
        ),
        (
            "solve wide.txt --format spin --solver pt --set replicas=1000",
            1,
        ),
    ] {
        let mut limited = std::process::Command::new("sh");
        limited
            .args([
                "-c",
                r#"ulimit -v 2000000 && exec "$0" "$@""#,
                env!("CARGO_BIN_EXE_spinsweep"),
            ])
            .args(arguments.split(' '))
            .env("POLARS_MAX_THREADS", "1")
            .current_dir(lab.path(""));
        let stderr = crate::lab::expect(&mut limited, code).stderr;
        assert!(
            String::from_utf8_lossy(&stderr).contains("GB of memory"),
            "{arguments}"
        );
    }
}
