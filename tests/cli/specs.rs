//! What specs expand to.

use crate::lab::{Lab, SMALL, TRIANGLE, distinct};

/// The distinct combinations of `columns` after a run with `arguments`.
fn ran(lab: &Lab, arguments: &str, columns: &[&str]) -> Vec<String> {
    lab.json(&format!("run {arguments}"));
    distinct(&lab.rows(arguments), columns)
}

#[test]
fn ranges_joint_axes_and_exclusions() {
    let lab = Lab::with(
        r#"
        trials = 1
        problem = [{ family = "sk-bimodal", n = [10, 20], instances = 1 }]
        exclude = [{ n = { above = 10 }, schedule.from = [0.1, 0.3] }, { solver = "EMVL", n = 10, sweeps = 20 }]

        [[solver]]
        kind = "emvl"
        sweeps = { start = 10, stop = 40, factor = 2 }
        schedule.from = { start = 0.1, stop = 0.3, step = 0.1 }
        together = ["sweeps", "schedule.from"]
        "#,
    );
    assert_eq!(
        ran(&lab, "spec.toml", &["n", "sweeps", "schedule.from"]),
        ["10 10 0.1", "10 40 0.3", "20 20 0.2"]
    );
}

#[test]
fn profiles_and_set_reach_particular_tables() {
    let profile = "[profile.quick]\ntrials = 1\nproblem = { n = 12, family = 'sk-bimodal' }\nsolver.E-MVL.sweeps = 7\n";
    let lab = Lab::with(&format!("{SMALL}\n{profile}"));
    let columns = ["n", "solver", "sweeps", "trial"];
    assert_eq!(
        ran(&lab, "spec.toml --profile quick", &columns),
        ["12 E-MVL 7 0", "12 SA 10 0"]
    );
    assert!(lab.path("results/reports/spec-quick/index.html").exists());
    let changed = "spec.toml --profile quick --set n=[8,9] --set sweeps=3 --set solver.sa.sweeps=4";
    assert_eq!(
        ran(&lab, changed, &columns),
        ["8 E-MVL 3 0", "8 SA 4 0", "9 E-MVL 3 0", "9 SA 4 0"]
    );
    let one_kind = "spec.toml --profile quick --set order=random --set E-MVL.schedule.from=0.25";
    assert_eq!(
        ran(&lab, one_kind, &["order", "schedule.from", "schedule.to"]),
        [" 0.25 0", "random  "]
    );
}

#[test]
fn fragments_are_shared_and_a_folder_is_its_specs() {
    let lab = Lab::with("");
    lab.write("study/shared/triangle.txt", TRIANGLE);
    lab.write(
        "study/shared/base.toml",
        "trials = 2\nproblem = [{ file = 'triangle.txt', format = 'ising' }]",
    );
    lab.write("study/shared/sa.toml", "include = 'base.toml'\ntrials = 9");
    lab.write(
        "study/a.toml",
        "include = ['shared/base.toml', 'shared/sa.toml']\ntrials = 1\n[[solver]]\nkind = 'sa'",
    );
    lab.write(
        "study/b.toml",
        "include = 'shared/base.toml'\n[[solver]]\nkind = 'emvl'",
    );
    lab.write("study/runners.toml", "[two]\nkind = 'CPU'\nthreads = 2");
    lab.json("run study --runner two");
    let trials = distinct(
        &lab.rows("study"),
        &["spec", "instance", "kind", "trial", "runner"],
    );
    assert_eq!(
        trials,
        [
            "a triangle.txt sa 0 two",
            "b triangle.txt emvl 0 two",
            "b triangle.txt emvl 1 two"
        ]
    );
}

#[test]
fn nearer_runner_files_add_to_the_users_own() {
    let lab = Lab::with(SMALL);
    lab.write(
        "config/spinsweep/runners.toml",
        "[mine]\nkind = 'cpu'\nthreads = 3",
    );
    assert_eq!(lab.result("plan spec.toml --runner mine")["threads"], 3);
    lab.write("runners.toml", "[mine]\nthreads = 5");
    assert_eq!(lab.result("plan spec.toml --runner mine")["threads"], 5);
    assert_eq!(
        lab.result("plan spec.toml --runner mine --threads 1")["threads"],
        1
    );
}

#[test]
fn a_spec_saved_by_windows_reads_the_same() {
    let lab = Lab::with(SMALL);
    let text = format!("\u{feff}{}", SMALL.replace('\n', "\r\n"));
    lab.write(
        "wide.toml",
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    assert_eq!(lab.result("status wide.toml")["trials"], 960);
}

#[test]
fn a_value_from_another_spec_runs_that_spec_first() {
    let lab = Lab::with(
        r#"
        trials = 3
        problem = [{ family = "sk-bimodal", n = [20, 30], instances = 2 }]

        [[solver]]
        kind = "emvl"
        sweeps = 7
        schedule.to = { spec = "tune.toml", analysis = "best", solver = "E", value = "schedule.to", digits = 2 }
        "#,
    );
    // Ending near Ps = 1 leaves the spins all but random, so each size has one good setting.
    lab.write(
        "tune.toml",
        r#"
        trials = 20
        problem = [{ family = "sk-bimodal", n = [20, 30], instances = 2 }]
        solver = [{ label = "E", kind = "emvl", sweeps = 30, schedule.to = [0.01234, 0.05678, 0.99] }]
        exclude = [{ n = 20, schedule.to = 0.05678 }, { n = 30, schedule.to = 0.01234 }]
        analysis = [{ kind = "tuning", name = "best", metric = "accuracy" }]
        "#,
    );
    assert_eq!(lab.result("plan spec.toml")["jobs_waiting"], 4);
    assert_eq!(
        ran(&lab, "spec.toml", &["n", "schedule.to"]),
        ["20 0.012", "30 0.057"]
    );
    assert_eq!(lab.result("status tune.toml")["done"], 8);
    assert_eq!(lab.result("run spec.toml")["trials_run"], 0);
}
