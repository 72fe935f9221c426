//! Hosts that die, freeze or crawl, and a coordinator that is killed.

use std::fs;

use crate::lab::distinct;
use crate::rig::{RUN, Site, scripted, signal, wait_for_exit, wait_until};

/// 96 trials on two hosts, half of them scripted, which are held once 20 of those have finished.
fn held_site(keys: &str) -> Site {
    let spec = scripted(6, 8) + "[[solver]]\nkind = 'sa'\nsweeps = 3";
    let site = Site::new(&spec).on_hosts(&["node1", "node2"], keys);
    site.write("hold", "20");
    site
}

fn parent_of(process: &str) -> String {
    let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    let parent = status.lines().find_map(|line| line.strip_prefix("PPid:"));
    parent.unwrap().trim().to_owned()
}

/// The sshd process that serves this worker's connection, and no other.
fn connection_of(worker: &str) -> String {
    let mut ancestors = std::iter::successors(Some(worker.to_owned()), |id| Some(parent_of(id)));
    let is_sshd = |id: &String| {
        fs::read_to_string(format!("/proc/{id}/comm"))
            .unwrap()
            .starts_with("sshd")
    };
    ancestors.find(is_sshd).unwrap()
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_killed_worker_is_replaced() {
    let site = held_site("");
    let run = site.start(RUN);
    signal("KILL", &site.held_at("node1").1);
    run.wait_to_say("node1 is back");
    site.remove("hold");
    let ended = run.end(0);
    ended.assert_says("lost node1: the worker ended with exit code 137");
    assert_eq!(ended.result["trials_run"], 96);
    site.assert_trials_are_right();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_frozen_host_loses_its_work_and_is_tried_again() {
    let site = held_site("timeout = 5");
    let run = site.start(RUN);
    let worker = site.held_at("node1").1;
    let frozen = format!("{worker} {}", connection_of(&worker));
    signal("STOP", &frozen);
    run.wait_to_say("lost node1: no answer for 5 s");
    run.wait_to_say("node1 is back");
    // It wakes with trials in hand that others now have.
    signal("CONT", &frozen);
    site.remove("hold");
    assert_eq!(run.end(0).result["trials_run"], 96);
    wait_for_exit(&worker);
    site.assert_trials_are_right();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_run_waits_for_its_only_host_to_return() {
    let site = held_site("").on_hosts(&["node1"], "");
    let run = site.start(RUN);
    let worker = site.held_at("node1").1;
    signal("KILL", &connection_of(&worker));
    wait_for_exit(&worker);
    site.remove("hold");
    let ended = run.end(0);
    ended.assert_says("lost node1: the connection closed");
    assert_eq!(ended.result["trials_run"], 96);
    site.assert_trials_are_right();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn neither_a_slow_host_nor_a_dead_one_holds_up_the_run() {
    let site = held_site("").on_hosts(&["dead", "node1", "node2"], "");
    site.write("hold-node1", "0");
    let run = site.start(RUN);
    let worker = site.held_at("node1").1;
    // A dropped login is first tried again for some seconds, in which the run could end.
    run.wait_to_say("cannot reach dead");
    site.remove("hold");
    let ended = run.end(0);
    assert_eq!(ended.result["trials_run"], 96);
    assert!(
        site.logged("finished")
            .iter()
            .all(|(host, _)| host == "node2")
    );
    wait_for_exit(&worker);
    site.assert_trials_are_right();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn workers_exit_with_a_killed_coordinator_and_the_next_run_resumes() {
    let site = held_site("");
    let run = site.start(RUN);
    let workers = ["node1", "node2"].map(|host| site.held_at(host).1);
    wait_until("stored trials", || !site.store_files().is_empty());
    run.kill();
    workers.iter().for_each(|worker| wait_for_exit(worker));

    let stored = site.call("status spec.toml", 0).result["trials_stored"]
        .as_u64()
        .unwrap();
    assert!((1..96).contains(&stored), "{stored}");
    site.remove("hold");
    assert_eq!(site.call(RUN, 0).result["trials_run"], 96 - stored);
    site.assert_trials_are_right();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_job_that_kills_its_workers_fails_alone() {
    let spec = scripted(1, 1) + "parameters.mode = ['a', 'fragile', 'b', 'c']";
    let site = Site::new(&spec).on_hosts(&["node1", "node2"], "");
    site.write("crash", "");
    let ended = site.call(RUN, 1);
    ended.assert_says("even with this job alone");
    assert_eq!(ended.result["jobs_failed"], 1);
    assert_eq!(
        distinct(&site.rows("spec.toml"), &["parameters.mode"]),
        ["a", "b", "c"]
    );
}
