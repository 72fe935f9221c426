//! The same trials, however and however often they are run.

use spinsweep_ising::Isa;

use crate::lab::{Lab, SMALL, clean_export, distinct, expect};

#[test]
fn threads_change_nothing() {
    let lab = Lab::with(SMALL);
    let exports = [1, 2, 7].map(|threads| {
        assert_eq!(
            lab.result(&format!(
                "run spec.toml --threads {threads} --out {threads}"
            ))["trials_run"],
            960
        );
        lab.export(&format!("spec.toml --out {threads}"))
    });
    assert_eq!(exports[0].lines().count(), 961);
    assert!(exports.iter().all(|export| *export == exports[0]));
}

#[test]
fn the_instruction_set_changes_nothing() {
    let expected = clean_export(SMALL);
    for isa in Isa::available() {
        let lab = Lab::with(SMALL);
        expect(
            lab.command("run spec.toml")
                .env("SPINSWEEP_ISA", isa.name()),
            0,
        );
        assert!(lab.export("spec.toml") == expected, "{}", isa.name());
    }
}

#[test]
fn a_second_run_does_no_work() {
    let lab = Lab::with(SMALL);
    let first = lab.result("run spec.toml");
    let files = lab.store_files();
    let second = lab.result("run spec.toml");
    assert_eq!(second["trials_run"], 0);
    assert_eq!(second["report"], first["report"]);
    assert_eq!(lab.store_files(), files);
}

#[test]
fn a_raised_count_runs_only_the_new_trials() {
    let lab = Lab::with(SMALL);
    lab.json("run spec.toml --set trials=13");
    let few = lab.export("spec.toml --set trials=13");
    assert_eq!(lab.result("run spec.toml")["trials_run"], 24 * (40 - 13));
    assert!(lab.export("spec.toml") == clean_export(SMALL));
    assert!(lab.export("spec.toml --set trials=13") == few);
}

#[test]
fn spelling_labels_and_order_are_no_part_of_a_job() {
    let lab = Lab::with(SMALL);
    lab.json("run spec.toml");
    lab.write(
        "other.toml",
        r#"
        trials = 4e1  # a comment
        seed = 1.0
        solver = [{ schedule = { to = 0, from = 0.30, shape = "Linear" }, sweeps = 20.0, kind = "EMVL", label = "x" }]
        problem = [{ instances = 1, n = [70, 30], family = "SK-Gaussian" }]
        "#,
    );
    assert_eq!(
        lab.result("run other.toml")["trials_run"],
        40,
        "only the new size runs"
    );
    assert_eq!(lab.result("run other.toml --set seed=2")["trials_run"], 80);
}

#[test]
fn a_job_under_two_labels_runs_once() {
    let lab = Lab::with(
        r#"
        problem = [{ family = "sk-bimodal", n = [20, 20], instances = 1 }]
        solver = [{ kind = "sa", label = "a", trials = 5 }, { kind = "sa", label = "b", trials = 8 }]
        "#,
    );
    assert_eq!(lab.result("run spec.toml")["trials_run"], 8);
    let rows = lab.rows("spec.toml");
    assert_eq!((rows.len(), distinct(&rows, &["job"]).len()), (13, 1));
}
