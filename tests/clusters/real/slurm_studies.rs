//! Studies of several specs and rounds: how often they wait in the queue, and who takes them on.

use std::path::Path;

use crate::lab::distinct;
use crate::rig::{DETACH, RUN, Site, files_below, scripted, shell, wait_until};

/// Too hard for so few sweeps, so its ladder has 20 rungs.
const LONG_LADDER: &str = "trials = 20_000
    stop = { hits = 10, target = 1.0 }
    problem = [{ family = 'sk-gaussian', n = 60, instances = 2 }]
    solver = [{ kind = 'sa', sweeps = [1, 6] }]";
const MISSING_PEER: &str = "
    [[solver]]
    label = 'peer'
    kind = 'command'
    command = ['no-such-solver']
    version = '1'
    optional = true";

fn with_rounds() -> String {
    format!("stop = {{ hits = 2, target = 1.0 }}\n{}", scripted(2, 3))
}

/// The paper without dwave-samplers, and without Yosys for its attachment.
fn paper() -> (Site, String) {
    let site = Site::new("").on_slurm("");
    let paper = Path::new(env!("CARGO_MANIFEST_DIR")).join("experiments/paper");
    shell(&format!("cp -r {paper:?} {:?}", site.path("paper")));
    site.write(
        "paper/_neal.toml",
        site.read("paper/_neal.toml")
            .replacen("dwave.samplers.", "absent.", 1),
    );
    site.count_calls_of("sbatch");
    (site, "paper --profile tiny".into())
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn the_tiny_paper_finishes_from_one_detached_run_in_six_waits() {
    let (site, specs) = paper();
    site.call(&format!("run {specs} --runner far --detach"), 0);
    site.wait_for_empty_queue();
    let log = site.read("results/follow-up.log");
    assert!(site.path("results/reports/index.html").exists(), "{log}");
    assert!(log.contains("dwave-neal is optional"));
    // Each array and each follow-up job is one wait.
    println!("{} waits", site.calls("sbatch"));
    assert!(site.calls("sbatch") <= 6);
    site.assert_is_cleared();
    site.assert_trials_of(&specs);
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_long_ladder_takes_few_waits_and_stores_only_the_trials_that_it_asks_for() {
    let site = Site::new(LONG_LADDER).on_slurm("");
    site.count_calls_of("sbatch");
    site.call(RUN, 0);
    println!("{} waits", site.calls("sbatch"));
    assert!(site.calls("sbatch") <= 3);
    let rows = site.rows("spec.toml");
    assert!(rows.iter().any(|row| row["trial"] == "19999") && rows.len() < 80_000);
    site.assert_trials_are_right();
    site.assert_is_cleared();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn tuning_and_rounds_go_on_by_themselves_whatever_the_arguments_hold() {
    const TITLE: &str = r#"title="it's$(touch${IFS}ran)`x`;%j""#;
    let site = Site::new(
        "trials = 10\ntuning = { instances = 2 }\nrounds = { first = 2, precision = 0.01 }
        problem = [{ family = 'sk-gaussian', n = 14, instances = 4 }]
        solver = [{ kind = 'sa', sweeps = [2, 4, 8] }]",
    )
    .on_slurm("");
    let detached = site.call(&format!("{DETACH} --set {TITLE}"), 0).result;
    assert!(detached["queue"]["follow_up"].is_string());
    site.wait_for_empty_queue();
    assert!(
        site.read("results/reports/spec/index.html")
            .contains("$(touch${IFS}ran)`x`;%j")
    );
    site.assert_is_cleared();
    site.assert_trials_are_right();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn an_optional_solver_that_fails_does_not_keep_a_detached_run_from_its_report() {
    // Either command may be the one that learns of the failure.
    for asks_for_status in [false, true] {
        let site = Site::new(&(scripted(2, 2) + MISSING_PEER)).on_slurm("");
        site.count_calls_of("sbatch");
        site.call(DETACH, 0);
        site.wait_for_empty_queue();
        if asks_for_status {
            site.call("status spec.toml", 0);
        }
        let second = site.call(DETACH, 0);
        second.assert_says("peer is optional");
        assert!(second.result["page"].is_string() && second.result["queue"].is_null());
        assert_eq!(site.calls("sbatch"), 1);
        site.assert_is_cleared();
    }
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_job_that_fails_or_kills_its_tasks_does_not_keep_a_study_going_for_ever() {
    for (fault, words) in [("fail", "2 jobs failed"), ("crash", "finished no trial")] {
        let site =
            Site::new(&(with_rounds() + "parameters.mode = 'fragile'")).on_slurm("timeout = 2");
        site.write(fault, "");
        // Only tasks are to be killed, and not the job that times the solver before it submits them.
        let solver = site.read("solver.sh").replace(
            "place=${place:-$RIG_HOST}",
            "grep -q detach /proc/$PPID/cmdline && place=",
        );
        site.write("solver.sh", solver);
        site.call(DETACH, 0);
        site.wait_for_empty_queue();
        let log = site.read("results/follow-up.log");
        assert!(log.contains(words), "{log}");
    }
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn status_shows_a_follow_up_job_and_cancel_or_another_run_ends_it() {
    let site = Site::new(&with_rounds()).on_slurm("");
    site.write("hold", "0");
    let follow_up = || site.call(DETACH, 0).result["queue"]["follow_up"].clone();
    let (first, second) = (follow_up(), follow_up());
    assert!(first.is_string() && first != second && site.queued("%i").len() <= 2);
    let status = site.call("status spec.toml", 0).result;
    assert_eq!(status["queues"][0]["follow_up"], second);
    site.call("cancel spec.toml", 0);
    site.wait_for_empty_queue();
    assert!(!site.path("results/follow-up.log").exists());
    site.assert_is_cleared();

    follow_up();
    let run = site.start(RUN);
    run.wait_to_say("picking up");
    site.remove("hold");
    run.end(0);
    site.wait_for_empty_queue();
    assert!(!site.path("results/follow-up.log").exists());
    site.assert_trials_are_right();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn without_a_follow_up_job_status_stores_what_ran_ahead() {
    let site = Site::new(LONG_LADDER).on_slurm("follow-up = false");
    site.count_calls_of("sbatch");
    while site.call(DETACH, 0).result["page"].is_null() {
        site.wait_for_empty_queue();
        site.call("status spec.toml", 0);
        assert!(site.calls("sbatch") <= 4);
    }
    site.assert_trials_are_right();
    site.assert_is_cleared();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn specs_of_one_name_keep_their_own_tasks() {
    let site = Site::new("").on_slurm("options = ['--hold']");
    // They have one job in common.
    for (folder, sweeps) in [("a", "[1, 2]"), ("b", "[2, 3]")] {
        let spec = "trials = 2\nproblem = [{ family = 'sk-gaussian', n = 8, instances = 1 }]";
        let solver = format!("solver = [{{ kind = 'sa', sweeps = {sweeps} }}]");
        site.write(&format!("{folder}/spec.toml"), format!("{spec}\n{solver}"));
    }
    let first = site.call("run a/spec.toml --runner far --detach", 0).result;
    site.call("run b/spec.toml --runner far --detach", 0);
    assert_eq!(
        site.call("cancel b/spec.toml", 0).result["tasks_cancelled"],
        1
    );
    wait_until("one task to go", || site.queued("%F").len() == 1);
    assert_eq!(first["queue"]["arrays"][0], site.queued("%F")[0]);

    shell(&format!("scontrol release {}", site.queued("%F")[0]));
    site.call("run a/spec.toml --runner far", 0);
    assert_eq!(distinct(&site.rows("a/spec.toml"), &["sweeps"]), ["1", "2"]);
    assert_eq!(files_below(&site.path("cluster/arrays")).len(), 0);
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_note_that_was_copied_here_starts_nothing_until_its_runner_is_named() {
    let site = Site::new(&scripted(1, 2)).on_slurm("");
    site.call(DETACH, 0);
    site.wait_for_empty_queue();
    let note = files_below(&site.path("results/store/submissions")).remove(0);
    let mut json: serde_json::Value =
        serde_json::from_slice(&std::fs::read(&note).unwrap()).unwrap();
    json["created"]["secs_since_epoch"] = 1_700_000_000.into();
    std::fs::write(note, json.to_string()).unwrap();

    site.count_calls_of("squeue");
    site.call("status spec.toml", 0)
        .assert_says("add `--runner far`");
    site.call("cancel spec.toml", 1)
        .assert_says("add `--runner far`");
    assert_eq!(site.calls("squeue"), 0);
    assert_eq!(
        site.call("status spec.toml --runner far", 0).result["done"],
        1
    );
}
