//! A cluster's limits, and what can go wrong around `sbatch`.

use crate::rig::{RUN, Site, scripted, wait_until};

/// Nine tasks of one trial each.
fn nine_tasks(keys: &str) -> Site {
    Site::new(&scripted(9, 1)).on_slurm(&format!("task-seconds = 0.001\n{keys}"))
}

fn assert_each_ran_once(site: &Site, trials: usize) {
    site.wait_for_empty_queue();
    assert_eq!(site.logged("finished").len(), trials);
    site.assert_trials_are_right();
    site.assert_is_cleared();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn arrays_are_cut_to_max_array_size() {
    let site = nine_tasks("");
    site.count_calls_of("sbatch");
    site.call(RUN, 0).assert_says("an array of 4");
    assert_eq!(site.calls("sbatch"), 3);
    assert_each_ran_once(&site, 9);
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_hidden_max_array_size_is_found_by_trying() {
    let site = nine_tasks("");
    site.wrap("scontrol", "echo 'Access denied' >&2; exit 1");
    site.count_calls_of("sbatch");
    site.call(RUN, 0);
    assert_eq!(site.calls("sbatch"), 4);
    assert_each_ran_once(&site, 9);
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_limit_on_submitted_jobs_is_waited_out() {
    // Slurm needs an accounting database to enforce such a limit itself.
    const THREE_AT_MOST: &str = r#"
        for word; do case $word in --array=*) last=${word##*-};; esac; done
        if [ $(($(squeue --noheader --array --format=%Z | grep -c "^$lab") + last)) -ge 3 ]; then
            echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2
            echo 'sbatch: error: Job violates accounting/QOS policy' >&2
            exit 1
        fi
        exec "$real" "$@""#;
    let site = nine_tasks("");
    site.wrap("sbatch", THREE_AT_MOST);
    site.write("hold", "0");
    let detached = site.call(&format!("{RUN} --detach"), 0);
    assert_eq!(detached.result["queue"]["trials_unsubmitted"], 6);
    let run = site.start(RUN);
    run.wait_to_say("6 wait for room");
    site.remove("hold");
    run.end(0);
    assert_each_ran_once(&site, 9);
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn max_tasks_bounds_the_queue() {
    let site = nine_tasks("max-tasks = 5");
    site.write("hold", "0");
    site.call(&format!("{RUN} --detach"), 0);
    assert_eq!(site.queued("%i").len(), 5);
    site.remove("hold");
    site.call(RUN, 0);
    assert_each_ran_once(&site, 9);
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn an_sbatch_that_times_out_is_repeated_only_if_it_did_not_submit() {
    for (first_call, keys, calls) in [
        (r#""$real" "$@" >/dev/null"#, "", 1),
        (":", "timeout = 5", 2),
    ] {
        let site = Site::new(&scripted(3, 1)).on_slurm(keys);
        site.wrap(
            "sbatch",
            &format!(
                r#"[ -e "$lab/once" ] && exec "$real" "$@"
                touch "$lab/once"; {first_call}
                echo 'sbatch: error: Socket timed out on send/recv operation' >&2
                exit 1"#
            ),
        );
        site.call(RUN, 0)
            .assert_says("sbatch did not say whether it took");
        assert_eq!(site.calls("sbatch"), calls);
        assert_each_ran_once(&site, 3);
    }
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_kill_just_before_or_after_submitting_doubles_nothing() {
    for (first_call, keys, calls) in [(r#""$real" "$@""#, "", 1), (":", "timeout = 5", 2)] {
        let site = Site::new(&scripted(3, 1)).on_slurm(keys);
        site.wrap(
            "sbatch",
            &format!(
                r#"[ -e "$lab/once" ] && exec "$real" "$@"
                {first_call}; touch "$lab/once" "$lab/stay"
                while [ -e "$lab/stay" ]; do sleep 0.1; done"#
            ),
        );
        site.write("hold", "0");
        let run = site.start(RUN);
        wait_until("sbatch", || site.path("stay").exists());
        run.kill();
        site.remove("stay");

        site.count_calls_of("squeue");
        let run = site.start(RUN);
        wait_until("a look at the queue", || site.calls("squeue") > 1);
        site.remove("hold");
        run.end(0);
        assert_eq!(site.calls("sbatch"), calls);
        assert_each_ran_once(&site, 3);
    }
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_controller_that_stops_answering_is_waited_for() {
    let site = Site::new(&scripted(3, 1)).on_slurm("");
    site.wrap(
        "squeue",
        r#"[ -e "$lab/down" ] || exec "$real" "$@"
        echo 'slurm_load_jobs error: Unable to contact slurm controller' >&2; exit 1"#,
    );
    site.write("hold", "1");
    let run = site.start(RUN);
    site.held_at("");
    site.write("down", "");
    run.wait_to_say("trying again");
    site.call("status spec.toml", 0)
        .assert_says("its jobs count as running");
    site.remove("down");
    site.remove("hold");
    run.end(0);
    assert_each_ran_once(&site, 3);
}
