//! Input that is valid, but would mislead if it were taken without a word.

use crate::lab::{Lab, SMALL, TRIANGLE};

#[test]
fn two_instances_cannot_share_a_name() {
    let lab = Lab::with(
        "problem = [{ file = ['x/g', 'y/g'], format = 'ising' }]\nsolver = [{ kind = 'sa' }]",
    );
    lab.write("x/g", TRIANGLE);
    lab.write("y/g", TRIANGLE.replace("0.5", "0.75"));
    assert!(
        lab.stderr("run spec.toml", 2)
            .contains("two different instances")
    );
    lab.json("run spec.toml --set file=*/g");
}

#[test]
fn one_number_for_a_sparsity_and_a_temperature_is_pointed_out() {
    let lab = Lab::with(SMALL);
    assert!(
        lab.stderr("status spec.toml --set schedule.from=0.3", 0)
            .contains("sparsity")
    );
    assert_eq!(
        lab.stderr("status spec.toml --set E-MVL.schedule.from=0.3", 0),
        ""
    );
}

#[test]
fn a_default_that_follows_the_sweeps_is_not_tuned() {
    let lab = Lab::with(
        "trials = 4\nproblem = [{ family = 'sk-bimodal', n = 20, instances = 2 }]\nsolver = [{ kind = 'sa', sweeps = [5, 50] }]",
    );
    let figure = lab.path("results/reports/spec/figures/tuning-steps-to-99-closing-sweeps.svg");
    lab.json("run spec.toml");
    assert!(!figure.exists());
    lab.json("run spec.toml --set closing-sweeps=[1,5]");
    assert!(figure.exists());
}

#[test]
fn times_from_another_runner_than_was_asked_for_are_pointed_out() {
    let lab = Lab::with(SMALL);
    lab.json("run spec.toml --set trials=1");
    let report = lab.result("report spec.toml --set trials=1 --runner nope");
    assert!(
        report["report"]["notices"]
            .to_string()
            .contains("`nope` has timed none")
    );
}

#[test]
fn a_faulty_first_weight_is_not_taken_for_a_header() {
    let lab = Lab::with("");
    for (text, cell) in [
        ("3 2 l.5\n2 3 1\n1 2 1\n", "l.5"),
        ("0 1 NA\n1 2 1\n", "NA"),
    ] {
        lab.write("a", text);
        let error = lab.stderr("solve a --format spin", 2);
        assert!(
            error.contains(cell) && error.contains("is not a number"),
            "{error}"
        );
    }
    lab.write("a", TRIANGLE);
    assert!(
        lab.stderr("solve a --format spin --set trials=3", 2)
            .contains("use --trials")
    );
}

#[test]
fn specs_of_one_name_keep_their_own_reports() {
    let lab = Lab::with("");
    for folder in ["a", "b"] {
        let spec = format!("title = 'of {folder}'\n{}", crate::lab::SMALL);
        lab.write(&format!("{folder}/spec.toml"), spec);
    }
    let page = |arguments: &str| lab.result(&format!("{arguments} --set trials=1"))["page"].clone();
    let [first, second] =
        ["spec", "spec-2"].map(|name| format!("results/reports/{name}/index.html"));
    assert_eq!(
        [page("run b"), page("run a"), page("report b")],
        [&*first, &second, &first]
    );
    assert_eq!([page("run b a"), page("run a b")], [&*second, &first]);
    assert!(
        std::fs::read_to_string(lab.path(&first))
            .unwrap()
            .contains("of b")
    );

    // A spec that is moved takes over the report that it left behind.
    std::fs::rename(lab.path("b"), lab.path("c")).unwrap();
    assert_eq!([page("run a"), page("run c")], [&*second, &first]);
}
