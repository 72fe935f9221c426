//! Planning, detaching, picking up and cancelling, and the load put on a cluster.

use serde_json::json;

use crate::rig::{DETACH, RUN, Site, files_below, scripted, shell, wait_until};

/// One task of six trials.
fn held_after_two() -> Site {
    let site = Site::new(&scripted(6, 1)).on_slurm("");
    site.count_calls_of("sbatch");
    site.write("hold", "2");
    site
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn plan_shows_the_options_that_slurm_then_gets() {
    let keys = "partition = 'short'\naccount = 'lab'\ntime = 20\ncores = 3\nmemory = '100M'
        options = ['--comment=two words', '--hold']";
    let site = Site::new(&scripted(2, 3)).on_slurm(keys);
    site.count_calls_of("sbatch");
    let planned = site.call("plan spec.toml --runner far", 0).result;
    let (batch, calls) = (&planned["batch"], site.calls("sbatch"));
    assert_eq!(
        (&batch["tasks"], &batch["cores"], calls),
        (&json!(1), &json!(3), 0)
    );
    // Each of the six trials sleeps for 0.02 s.
    assert!(batch["core_hours"].as_f64().unwrap() * 3600.0 >= 0.12);
    assert!(
        batch["script"]
            .as_str()
            .unwrap()
            .contains("#SBATCH --partition=short\n")
    );

    site.call(DETACH, 0);
    assert_eq!(
        site.queued("%P %a %l %c %m %k"),
        ["short lab 20:00 3 100M two words"]
    );
    assert_eq!(
        site.call("cancel spec.toml", 0).result["tasks_cancelled"],
        1
    );
    site.assert_is_cleared();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn status_and_run_pick_up_a_detached_run() {
    let site = held_after_two();
    let arrays = site.call(DETACH, 0).result["queue"]["arrays"].clone();
    assert_eq!(arrays, json!(site.queued("%F")));
    site.held_at("");

    let status = site.call("status spec.toml", 0).result;
    assert_eq!(
        [
            &status["done"],
            &status["running"],
            &status["queues"][0]["tasks_running"]
        ],
        [2, 4, 1]
    );
    assert_eq!(site.call(DETACH, 0).result["queue"]["arrays"], arrays);

    let run = site.start(RUN);
    run.wait_to_say("picking up");
    site.remove("hold");
    assert_eq!(run.end(0).result["trials_run"], 4);
    assert_eq!(
        (site.calls("sbatch"), site.logged("finished").len()),
        (1, 6)
    );
    site.assert_trials_are_right();
    site.assert_is_cleared();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn cancel_keeps_finished_trials_and_ends_a_run_that_waits() {
    let site = held_after_two();
    let run = site.start(RUN);
    site.held_at("");
    assert_eq!(
        site.call("cancel spec.toml", 0).result["tasks_cancelled"],
        1
    );
    run.end(1).assert_says("the submission was cancelled");
    assert_eq!((site.queued("%i").len(), site.calls("sbatch")), (0, 1));
    let status = site.call("status spec.toml", 0).result;
    assert_eq!(
        [&status["done"], &status["running"], &status["missing"]],
        [2, 0, 4]
    );

    site.remove("hold");
    assert_eq!(site.call(RUN, 0).result["trials_run"], 4);
    site.assert_trials_are_right();
    site.assert_is_cleared();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn tasks_outlive_an_interrupted_or_killed_coordinator() {
    let site = held_after_two();
    let run = site.start(RUN);
    site.held_at("");
    run.signal("INT");
    run.end(130).assert_says("what is submitted goes on");

    let run = site.start(RUN);
    run.wait_to_say("picking up");
    site.write("hold", "4");
    wait_until("two more trials", || site.logged("finished").len() == 4);
    run.kill();

    site.remove("hold");
    site.call(RUN, 0);
    assert_eq!(
        (site.calls("sbatch"), site.logged("finished").len()),
        (1, 6)
    );
    site.assert_trials_are_right();
    site.assert_is_cleared();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn results_are_collected_with_no_sacct_after_slurm_has_forgotten_the_job() {
    shell("! sacct");
    let site = Site::new(&scripted(3, 2)).on_slurm("");
    site.wrap("squeue", r#""$real" "$@" | sed /COMPLETED/d"#);
    site.call(DETACH, 0);
    site.wait_for_empty_queue();
    assert_eq!(site.call("status spec.toml", 0).result["done"], 3);
    site.assert_trials_are_right();
    site.assert_is_cleared();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn thousands_of_jobs_make_a_few_files() {
    let spec = "trials = 1
        problem = [{ family = 'sk-bimodal', n = 10, instances = 20 }]
        solver = [{ kind = 'sa', sweeps = { start = 1, stop = 100, step = 1 } }]";
    let site = Site::new(spec).on_slurm("");
    site.call(DETACH, 0);
    site.wait_for_empty_queue();
    // The worker, the script, the list of tasks and the one task's results.
    assert_eq!(files_below(&site.path("cluster")).len(), 4);
    assert_eq!(site.call("status spec.toml", 0).result["done"], 2000);
    assert!(site.store_files().len() <= 16);
    site.assert_is_cleared();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn the_controller_is_asked_once_for_all_arrays_and_not_before_poll() {
    let site = Site::new(&scripted(9, 1)).on_slurm("poll = 3600\ntask-seconds = 0.001");
    site.count_calls_of("squeue");
    site.write("hold", "0");
    let detached = site.call(DETACH, 0).result;
    assert_eq!(detached["queue"]["arrays"].as_array().unwrap().len(), 3);
    let run = site.start(RUN);
    wait_until("every task to start", || {
        site.logged("held").len() == 9 && site.calls("squeue") > 0
    });
    site.remove("hold");
    assert_eq!(run.end(0).result["trials_run"], 9);
    assert_eq!(site.calls("squeue"), 1);
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn check_and_run_say_what_to_mend() {
    let last_finding = |site: &Site| {
        let checked = site.call("check --runner far", 1).result;
        checked["findings"]
            .as_array()
            .unwrap()
            .last()
            .unwrap()
            .to_string()
    };
    let site = Site::new(&scripted(1, 1)).on_slurm("partition = 'absent'");
    let finding = last_finding(&site);
    assert!(
        finding.contains("invalid partition") && finding.contains("`sinfo`"),
        "{finding}"
    );
    site.call(RUN, 1).assert_says("invalid partition");
    site.assert_is_cleared();

    let site = site.on_slurm("partition = 'closed'");
    let run = site.start(RUN);
    run.wait_to_say("may never start: PartitionDown");
    site.call("cancel spec.toml", 0);
    run.end(1);

    let site = site.on_slurm("options = ['--begin=now+1hour']\ntimeout = 4");
    assert!(last_finding(&site).contains("was withdrawn"));
    site.wait_for_empty_queue();

    site.wrap(
        "squeue",
        "echo 'Unable to contact slurm controller' >&2; exit 1",
    );
    assert!(last_finding(&site).contains("scontrol ping"));
}
